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


def test_a_chord_with_both_diminished_signs_is_half_diminished():
    assert labels(romantext.read("m1 c: iioø65")) == "c: iiø65"


def test_copies_cannot_multiply_without_bound():
    with pytest.raises(InputError, match="too large"):
        romantext.read("m1 C: " + "I " * 5000 + "\nm2-15000 = m1-14999")


def test_repeat_signs_are_written_for_music21_and_read_back():
    halves = [WrittenBar("4", 3, repeat_end=True), WrittenBar("X", 1, repeat_start=True)]
    bars = [WrittenBar("1", repeat_start=True), WrittenBar("2", repeat_end=True), WrittenBar("3"), *halves]
    text = text_of(bars, {0: "I", 8: "IV", 12: "V"})
    assert text.splitlines()[1:] == ["m1 ||: C: I", "m2 ( I ) :||", "m3 IV", "m4 V :|| b4 ||: ( V )"]
    theirs = music21.converter.parseData(text, format="romantext")
    assert ([sign.direction for sign in theirs["Repeat"]], theirs.highestTime) == (["start", "end"], 16)
    assert (romantext.read(text).bars, labels(romantext.read(text))) == (BarMap.build(bars), "C: I IV V")


@pytest.mark.parametrize(
    "text",
    [
        "m1 G: I\nm2 vi ?(D: ii b3 V\nm3 I ?)D: b4 IV",
        "Time Signature: 2+3/8\nm1 C: I b2 V b2.5 V7\nm2 I",
        "Time Signature: 2/4+3/8\nm1 C: I b1.5 IV b2 V",
        "m1 c: i#7 b3 V43[b5]\nm2 iiø65\nm3I",
    ],
)
def test_it_is_read_as_music21_reads_it(text):
    ours = [(c.start, {*c.parsed()[1].pitch_classes(c.parsed()[0])}) for c in romantext.read(text).chords]
    assert ours == [(numeral.offset, {*numeral.pitchClasses}) for numeral in in_music21(text)]


@pytest.mark.parametrize(("slip", "meant"), [("V7/ii6", "V7/ii"), ("V6/", "V6"), ("VIII", "VII")])
def test_a_slip_is_mended_with_a_warning(slip, meant):
    with pytest.warns(ScoreWarning, match=f"line 1: {slip} .* read as {meant}"):
        assert labels(romantext.read(f"m1 C: {slip}")) == f"C: {meant}"


@pytest.mark.parametrize(
    "text",
    [
        "m1 G: I | IV | V | D: I",
        "m1 G: |I|IV|\nm3 V|D: I||",
        "m1-4 G: I IV V D: I",
        "m1 G: I m2 IV, m3 V | m4 D: I",
        "Key of G\nmm. 1-3 I-IV-V\nKey change: D major\nm4 I",
        "Tonality: G-Dur\nm1 I\nm2 IV\nm3 V\nModulation: to D major\nm4 I",
    ],
)
def test_several_bars_on_a_line_and_keys_in_headers(text):
    analysis, problems = romantext.read_leniently(text)
    assert places(analysis) == [("1", 0, "G: I"), ("2", 0, "G: IV"), ("3", 0, "G: V"), ("4", 0, "D: I")]
    assert not problems


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("m1 G: I IV V I\nm5 vi", "all put in bar 1"),
        ("m1-4 G: I IV V\nm5 I", "do not divide into the 4 bars"),
        ("m1-2 G: I IV V I", "2 chords were put in each bar"),
        ("m1 G: I | IV\nm2 V", "runs into bar 2"),
        ("m1 G: I / IV / V / I", "a / stands alone"),
        ("Second theme: D major\nm1 G: I", "does not set the key"),
        ("Second theme: in D\nm1 G: I", "does not set the key"),
        ("Coda: Bb\nm1 G: I", "does not set the key"),
        ("m1 G: I [D:] V", "'[D:]' was passed over"),
        ("m1 G: I [m2] V", "'[m2]' was passed over"),
        ("m1 G: I CT°7", "#iio7 before I"),
        ("Key change: the dominant\nm1 G: I", "does not set the key"),
    ],
)
def test_a_doubtful_place_or_key_is_never_silent(text, cause):
    assert any(p.line == 1 and cause in p.cause for p in romantext.read_leniently(text)[1])


@pytest.mark.parametrize(
    ("typed", "symbols"),
    [
        ("Ia Ib Ic vii°b", "C C/E C/G Bdim/D"),
        ("V7b V7c V7d iiø7b", "G7/B G7/D G7/F Dm7b5/F"),
        ("V7(♭9) V43(♭5) V7(♯5) V65/V(♭9)", "G7b9 G7b5/Db Gaug7 D7b9/F#"),
        ("Vb9 Vb/V V7b9 I△7", "G7b9 D/F# G7b9 Cmaj7"),
    ],
)
def test_inversions_by_letter_and_alterations_in_brackets(typed, symbols):
    assert [chord.symbol for chord in romantext.read(f"m1 C: {typed}").chords] == symbols.split()
