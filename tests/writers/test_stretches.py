"""Suspensions, pedal points and phrases, written out and read back."""

import json
from dataclasses import replace

import music21
import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import labels

from tonalgraph import writers
from tonalgraph.errors import InputError
from tonalgraph.model import Analysis, BarMap, Reading, Score, Span, WrittenBar, WrittenNote
from tonalgraph.model.stretches import Pedal, Phrase, Suspension
from tonalgraph.readers import parse_analysis
from tonalgraph.theory import Pitch, changes

FIGURES = [
    "I",
    "i",
    "V",
    "V7",
    "V65",
    "ii6",
    "viio6",
    "iv",
    "IV64",
    "V7/V",
    "V/ii",
    "viio7/V",
    "N6",
    "It6",
    "Ger65",
    "V9",
    "V65[add9]",
    "V43[b5]",
    "bVI",
]
CHANGES = ["4", "9", "2", "6", "7", "#7", "94", "b6", "#4", "#2", "b9", "9#74", "42", "^2"]


def dcml(text):
    """An analysis with a label on each half note."""
    rows = [f"{index // 2 + 1}\t{index % 2}/2\t{label}" for index, label in enumerate(text.split())]
    return parse_analysis("\n".join(["mn\tmn_onset\tlabel", *rows]).encode(), name="x.tsv")


def read_back(analysis, format):
    return parse_analysis(writers.render(analysis, format), name="x" + writers.FORMATS[format].extension)


def column(analysis, format, name):
    head, *rows = (line.split("\t") for line in writers.render(analysis, format).decode().splitlines())
    return [row[head.index(name)] for row in rows]


def suspended(key, figure, written):
    """One bar of one chord, whose first half has a suspension."""
    analysis = Analysis.build([Span(0, Reading(key, figure))], BarMap.build([WrittenBar()]))
    named = changes.figure(written, analysis.chords[0].parsed()[1])
    return replace(analysis, suspensions=(Suspension(0, 2, "1", 0, written, named),))


PERIOD = "C.I{ ii6 V(4) V|HC} I{ V7 I[I|PAC}{ IV viio I(9)] I }"


@st.composite
def analyses(draw):
    bars = BarMap.build([WrittenBar()] * 6)

    def stretches():
        times = sorted(draw(st.sets(st.integers(0, 48), max_size=6)))
        return [
            (a / 2, b / 2, str(a // 8 + 1), a % 8 / 2) for a, b in zip(times[::2], times[1::2], strict=False)
        ]

    starts = sorted({0, *draw(st.sets(st.integers(0, 23), max_size=8))})
    readings = st.builds(Reading, st.sampled_from(["C", "a", "Eb", "f#"]), st.sampled_from(FIGURES))
    analysis = Analysis.build([Span(start, Reading.of(*draw(readings).parsed())) for start in starts], bars)
    suspensions = []
    for start, end, *place in stretches():
        chord, written = analysis.chord_at(start), draw(st.sampled_from(CHANGES))
        numeral = chord.parsed()[1]
        if not ("9" in written and len(numeral.quality.tones) > 4):
            figure = changes.figure(written, numeral)
            suspensions.append(Suspension(start, min(end, chord.end), *place, written, figure))
    pedals = [Pedal(*place, draw(st.sampled_from(["C", "G", "F#", "Bb"]))) for place in stretches()]
    phrases = [Phrase(*place, arrival=place[1] - 0.25) for place in stretches()]
    return replace(analysis, suspensions=tuple(suspensions), pedals=tuple(pedals), phrases=tuple(phrases))


def test_a_dcml_table_keeps_what_the_analyst_marked():
    analysis = dcml(PERIOD)
    assert [(s.start, s.end, s.figure) for s in analysis.suspensions] == [(4, 6, "4-3"), (18, 20, "9-8")]
    assert [(p.start, p.end, p.pitch, p.harmony) for p in analysis.pedals] == [
        (12, 20, "C", ("I", "IV", "viio", "I"))
    ]
    assert [(p.start, p.arrival, p.end, p.cadence) for p in analysis.phrases] == [
        (0, 6, 8, "HC"),
        (8, 12, 12, "PAC"),
        (12, 22, 24, ""),
    ]
    assert column(analysis, "dcml", "label") == PERIOD.split()


@pytest.mark.parametrize("label", ["V(64)", "I(+6)", "V7(b5)", "I(13)"])
def test_a_six_four_and_an_added_or_altered_note_are_no_suspensions(label):
    assert dcml(f"C.{label} I").suspensions == ()


@pytest.mark.parametrize(
    ("label", "tones", "added"),
    [
        ("V(97)", "1, 5, 2", "3, -1"),
        ("I6(7)", "4, 1, 5", ""),
        ("V7(#7)", "1, 5, 2, 6", ""),
        ("I(4-5)", "0, -1", ""),
    ],
)
def test_the_tones_of_a_label_are_those_that_ms3_gives(label, tones, added):
    analysis = dcml(f"C.{label}")
    assert column(analysis, "dcml", "chord_tones") + column(analysis, "dcml", "added_tones") == [tones, added]


def test_a_sharp_before_the_leading_tone_of_a_major_key_is_a_slip():
    assert labels(dcml("a.#viio7/V #viio/III #viio")) == "a: viio7/V viio/III viio"


def test_a_suspension_ends_where_there_is_no_chord():
    assert dcml("C.V(4) @none I").suspensions[0].end == 2


@given(analyses())
def test_dcml_reads_back_the_same(analysis):
    def kept(analysis):
        pedals = [(pedal.start, pedal.end, pedal.pitch) for pedal in analysis.pedals]
        return analysis.chords, analysis.suspensions, pedals, [(p.start, p.arrival) for p in analysis.phrases]

    assert kept(read_back(analysis, "dcml")) == kept(analysis)


@given(analyses())
def test_json_reads_back_the_same(analysis):
    assert read_back(analysis, "json") == analysis


@given(analyses())
def test_romantext_keeps_suspensions_and_plain_chords(analysis):
    again = read_back(analysis, "romantext")
    assert again.chords == analysis.chords
    assert [(s.start, s.end, s.figure) for s in again.suspensions] == [
        (s.start, s.end, s.figure) for s in analysis.suspensions
    ]


@given(analyses(), st.sampled_from(["csv", "tsv"]))
def test_a_table_keeps_suspensions_exactly_and_pedals_and_phrases_to_the_chord(analysis, format):
    again = read_back(analysis, format)
    assert (again.chords, again.suspensions) == (analysis.chords, analysis.suspensions)
    assert [(p.start, p.arrival) for p in again.phrases] == [
        (analysis.chord_at(p.start).start, analysis.chord_at(p.arrival).start) for p in analysis.phrases
    ]
    assert column(again, "tsv", "pedal") == [
        cell and cell.split()[-1] for cell in column(analysis, "tsv", "pedal")
    ]


@pytest.mark.parametrize("format", ["csv", "dcml", "json"])
def test_findings_that_begin_with_their_chords_read_back_whole(format):
    analysis = dcml(PERIOD.replace(" }", "}"))
    again = read_back(analysis, format)
    assert (again.suspensions, again.pedals, again.phrases) == (
        analysis.suspensions,
        analysis.pedals,
        analysis.phrases,
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("(4) 4 to 6", "(4) 9 to 10", "within its chord"),
        ("(4) 4 to 6", "yes", "not such as"),
        (",end,", ",middle,", "'start' or 'end'"),
    ],
)
def test_a_damaged_cell_is_refused_by_its_line(old, new, cause):
    text = writers.render(dcml(PERIOD), "csv").decode().replace(old, new)
    with pytest.raises(InputError, match=rf"line \d.*{cause}"):
        parse_analysis(text.encode(), name="x.csv")


def test_a_file_that_is_silent_on_pedals_stays_so_in_json():
    analysis = read_back(parse_analysis(b"m1 C: V[no3][add4] b3 V", name="x.rntxt"), "json")
    assert analysis.unstated == {"pedals", "phrases"}


@given(analyses())
def test_ms3_takes_every_label(analysis):
    constants = pytest.importorskip("ms3.utils.constants", reason="needs ms3, which is no dependency")
    assert all(map(constants.DCML_REGEX.match, column(analysis, "dcml", "label")))


def test_a_resolution_is_a_new_label_but_the_same_chord():
    analysis = suspended("C", "V7/V", "4")
    assert column(analysis, "dcml", "label") == ["C.V7(4)/V", "V7/V"]
    assert column(analysis, "dcml", "chord_tones") == ["2, 1, 3, 0", "2, 6, 3, 0"]
    assert b"m1 C: V7[no3][add4]/V b3 V7/V" in writers.render(analysis)
    assert labels(read_back(analysis, "romantext")) == "C: V7/V"


@pytest.mark.parametrize(
    ("key", "figure", "written", "sounding"),
    [
        ("C", "V", "4", "G C D"),
        ("c", "V7", "b6", "G B Ebb F"),
        ("c", "V7", "9", "G B D F Ab"),
        ("c", "viio6", "2", "D F C"),
        ("a", "i", "9#74", "A D E G# B"),
        ("C", "V7/ii", "6", "A C# F G"),
        ("C", "bVI", "4", "Ab D Eb"),
        ("c", "N6", "2", "F Ab Eb"),
        ("C", "I", "#4#2", "C D# F#"),
        ("c", "viio7/V", "2", "G A C Eb"),
    ],
)
def test_music21_reads_the_notes_that_sound(key, figure, written, sounding):
    text = writers.render(suspended(key, figure, written)).decode()
    first = music21.converter.parseData(text, format="romantext")[music21.roman.RomanNumeral].first()
    assert {Pitch.parse(pitch.name).name for pitch in first.pitches} == set(sounding.split())


def test_an_analysts_own_brackets_stay_chords_of_their_own():
    analysis = parse_analysis(b"m1 C: V[no3][add4] b3 V\nm2 I[add6]", name="x.rntxt")
    assert labels(analysis) == labels(read_back(analysis, "romantext")) == "C: V[no3][add4] V I[add6]"
    assert [(s.start, s.end, s.changes, s.figure) for s in analysis.suspensions] == [(0, 2, "4", "4-3")]


def test_tables_show_them():
    analysis = dcml(PERIOD)
    assert column(analysis, "tsv", "suspension")[1:4] == ["", "4-3", ""]
    assert column(analysis, "tsv", "pedal")[5:] == ["", "C", "C", "C", "C", ""]
    assert column(analysis, "tsv", "phrase")[:7] == ["start", "", "", "end", "start", "", "end start"]
    text = writers.render(analysis, "table").decode()
    assert all(
        words in text for words in ("4-3 in V", "tonic pedal on C  Under I IV viio I.", "to m2 b3, HC")
    )


@pytest.mark.parametrize(
    ("kind", "change", "cause"),
    [
        ("suspensions", {"changes": "=1+1"}, "must be figures"),
        ("suspensions", {"end": 1}, "must end after it starts"),
        ("pedals", {"pitch": "H"}, "not a pitch name"),
        ("pedals", {"harmony": [1]}, "list of numerals"),
        ("phrases", {"arrival": 20}, "must arrive between"),
    ],
)
def test_a_damaged_finding_is_refused_by_name(kind, change, cause):
    document = json.loads(writers.render(dcml(PERIOD), "json"))
    document[kind][0] |= change
    with pytest.raises(InputError, match=rf"{kind}\[0\].*{cause}"):
        parse_analysis(json.dumps(document).encode(), name="x.json")


def test_a_last_phrase_is_kept_though_the_table_has_no_row_in_the_last_ending():
    bars = BarMap.build(
        [WrittenBar("1"), WrittenBar("2", ending="1", repeat_end=True), WrittenBar("2", ending="2")]
    )
    score = Score.build([WrittenNote(0, 12, 60, 0)], bars)
    table = (
        b"mn\tmn_onset\tvolta\ttimesig\tduration_qb\tlabel\n1\t0\t\t4/4\t4\tC.V{\n2\t0\t1\t4/4\t8\tI|PAC}\n"
    )
    (phrase,) = parse_analysis(table, name="x.tsv").placed_on(score).phrases
    assert (phrase.start, phrase.arrival, phrase.cadence) == (0, 4, "PAC")


def test_the_ninth_of_a_ninth_chord_is_not_added_to_it():
    assert writers.render(suspended("C", "V9", "9")).decode().splitlines()[-1] == "m1 C: V9"
