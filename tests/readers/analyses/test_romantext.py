"""RomanText, written for music21 and read as people type it."""

import music21
import pytest
from music import labels, voices

from tonalgraph import writers
from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.model import Analysis, BarMap, Metre, Reading, Span, WrittenBar
from tonalgraph.readers.analyses import romantext


def text_of(bars, chords, key="C"):
    spans = [Span(start, Reading(key, figure)) for start, figure in chords.items()]
    return writers.render(Analysis.build(spans, BarMap.build(bars))).decode()


def in_music21(text):
    return list(music21.converter.parseData(text, format="romantext").flatten()["RomanNumeral"])


def places(analysis):
    return [(chord.measure, round(chord.offset, 3), chord.label) for chord in analysis.chords]


@pytest.mark.parametrize(
    ("metre", "time", "line"),
    [
        ((4, 4), 2.5, "b3.5"),
        ((6, 8), 1, "b1.67"),
        ((6, 8), 2.75, "b2.83"),
        ((12, 8), 0.125, "b1.0833333"),
        ((3, 8), 1, "b3"),
        ((2, 2), 3, "b2.5"),
        ((7, 8), 3, "b7"),
    ],
)
def test_beats_are_those_of_the_metre(metre, time, line):
    text = text_of([WrittenBar("1", 0, Metre(*metre))], {0: "I", time: "V"})
    assert text.endswith(f"m1 C: I {line} V\n")
    assert float(in_music21(text)[1].offset) == pytest.approx(time)
    assert romantext.read(text).chords[1].start == time


def test_pickups_and_endings_are_numbered_as_printed():
    bars = [WrittenBar("0", 1), WrittenBar("1"), WrittenBar("2", ending="1"), WrittenBar("X1", ending="2")]
    lines = text_of(bars, {0: "V", 1: "I", 5: "V", 9: "IV"}).splitlines()
    assert lines[1:] == ["m0 b4 C: V", "m1 I", "m2a V", "m2b IV"]


def test_a_chord_held_into_a_new_metre_does_not_stretch_the_bar_before():
    bars = [WrittenBar("1"), WrittenBar("2", 0, Metre(3, 4)), WrittenBar("3", 0, Metre(3, 4))]
    text = text_of(bars, {0: "I", 3: "V", 7: "I"})
    assert [(n.offset, n.figure) for n in in_music21(text)] == [(0, "I"), (3, "V"), (4, "V"), (7, "I")]
    assert labels(romantext.read(text)) == "C: I V I"


def test_a_cadenza_lengthens_its_bar():
    assert in_music21(text_of([WrittenBar("1", 9)], {0: "Cad64", 5.5: "V7"}))[1].offset == 5.5


def test_many_uncounted_bars_do_not_turn_into_chords():
    bars = [WrittenBar("1"), WrittenBar("2"), *[WrittenBar("X")] * 10, WrittenBar("3")]
    numerals = in_music21(text_of(bars, {0: "I", 40: "V", 48: "I"}))
    assert [(n.offset, n.figure) for n in numerals if n.figure != "I"] == [(40, "V")]


def test_degrees_six_and_seven_in_minor():
    figures = ["VI", "vi", "bvi", "VII", "viio7", "bvii", "#VI", "V7/VII"]
    text = text_of([WrittenBar("1"), WrittenBar("2")], dict(enumerate(figures)), key="a")
    assert [n.root().name for n in in_music21(text)] == ["F", "F#", "F", "G", "G#", "G", "F#", "D"]
    assert [chord.numeral for chord in romantext.read(text).chords] == figures


@pytest.mark.parametrize("rule", ["flat", "sharp", "harmonic", "quality", "cautionary"])
def test_headers_for_the_minor_degrees_are_read_as_music21_reads_them(rule):
    text = f"Sixth Minor: {rule}\nSeventh Minor: {rule}\nm1 a: VI b2 vi b3 #viio b4 VII\nm2 bVI b2 viio\n"
    roots = [chord.parsed()[1].tones(chord.parsed()[0])[0] * 7 % 12 for chord in romantext.read(text).chords]
    assert roots == [numeral.root().pitchClass for numeral in in_music21(text)]


@pytest.mark.parametrize(
    "typed",
    [
        "m1 f#: i b3 viio7\nm2 V65/iv b3 Ger6",
        "m.1 F# minor: i, beat 3 vii°7\nm.2 V6/5/iv, beat 3 Gr+6",
        "Key: F sharp minor\nBar 1: i b.3 vii07\nBar 2: V 6/5 of iv B3 German6",
        "F♯m\n1. i viiº⁷\n2. V⁶₅/iv ger6",
        "  M1\tf♯:i   b3:viidim7  # a comment\r\nM2 | V(6/5)/iv; b3 Ger+6 (HC) |",
    ],
)
def test_students_may_type_it_their_own_way(typed):
    analysis, problems = romantext.read_leniently(typed)
    assert [(c.start, c.symbol) for c in analysis.chords] == [
        (0, "F#m"),
        (2, "E#dim7"),
        (4, "F#7/A#"),
        (6, "D(Ger)"),
    ]
    assert not problems


def test_without_a_time_signature_the_beats_are_those_of_the_score():
    bars = voices("C4:3", metre="6/8").bars
    assert romantext.read_leniently("m1 C: I b2 V", bars=bars)[0].chords[1].offset == 1.5


def test_plain_three_eight_has_one_beat_unless_a_line_counts_three():
    analysis = romantext.read("Time Signature: 3/8\nm1 C: I b1.67 V\nm2 I b3 V")
    assert [chord.offset for chord in analysis.chords] == [0, 1, 0, 1]


def test_pivots_copies_variants_and_ranges():
    analysis = romantext.read("m1 C: I b3 vi G: ii\nm1var1 IV\nm2 V\nm3 = m2\nmm. 4-6 I")
    assert places(analysis) == [
        ("1", 0, "C: I"),
        ("1", 2, "G: ii"),
        ("2", 0, "G: V"),
        ("3", 0, "G: V"),
        ("4", 0, "G: I"),
    ]
    assert (analysis.chords[1].pivot, analysis.bars.end) == (Reading("C", "vi"), 24)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("m2 Q7", "not a Roman numeral"),
        ("m2 b7 V", "past the bar"),
        ("m2 b3 V b2 IV", "out of order"),
        ("m2 ii V I", "needs its beat"),
        ("what comes next", "neither a bar"),
        ("Time Signature: fast", "not a time signature"),
        ("m2 = m9", "before it is written"),
        ("m99999999 V", "too far"),
    ],
)
def test_a_bad_line_is_named_and_the_rest_is_read(line, cause):
    analysis, problems = romantext.read_leniently(f"m1 C: I\n{line}\nm3 vi")
    assert {problem.line for problem in problems} == {2}
    assert any(cause in problem.cause for problem in problems)
    assert places(analysis)[-1] == ("3", 0, "C: vi")


def test_strict_reading_refuses_a_bad_label_and_warns_of_a_stray_line():
    with pytest.raises(InputError, match="line 2: 'Q7'"):
        romantext.read("m1 C: I\nm2 Q7")
    with pytest.warns(ScoreWarning, match="line 1"):
        assert labels(romantext.read("My homework\nm1 C: I")) == "C: I"


def test_copies_cannot_multiply_without_bound():
    with pytest.raises(InputError, match="too large"):
        romantext.read("m1 C: " + "I " * 5000 + "\nm2-15000 = m1-14999")
