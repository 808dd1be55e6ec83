"""What all six classic methods owe their users."""

import warnings
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from music import SHARED, chords, needs_shared, voices

import tonalgraph
from tonalgraph import methods
from tonalgraph.errors import InputError, UsageError
from tonalgraph.methods.classic.key_finder import find_keys
from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.model import BarMap, Metre, Reading, Score, WrittenBar, WrittenNote
from tonalgraph.model.pins import parse_pins
from tonalgraph.readers import read_score
from tonalgraph.theory import ALL_QUALITIES, Key
from tonalgraph.theory.naming import numeral_in

CLASSIC = ("erosion", "events", "hmm", "ashes", "temperley", "committee")
every_method = pytest.mark.parametrize("method", CLASSIC)
BARS = "C3 G3 E4 C5 | F2 A3 F4 C5 | G2 G3 D4 B4 | C3 G3 E4 C5"
CADENCE = chords(BARS, each=4)


def run(method, score, *pins):
    return methods.method(method)(score, pins=parse_pins(pins, score.bars))


def assert_covers(analysis, score):
    assert analysis.chords[0].start == score.notes["onset"][0]
    assert analysis.chords[-1].end == score.end
    assert all(a.start < a.end == b.start for a, b in pairwise(analysis.chords))
    assert all(chord.symbol for chord in analysis.chords)


@every_method
def test_a_plain_cadence(method):
    analysis = run(method, CADENCE)
    assert [chord.label for chord in analysis.chords] == ["C: I", "C: IV", "C: V", "C: I"]
    assert analysis.method == method


@every_method
@pytest.mark.parametrize(("fifths", "semitones", "key"), [(6, 6, "F#"), (-6, 6, "Gb"), (-3, 3, "Eb")])
def test_the_key_is_spelled_as_the_notes_are(method, fifths, semitones, key):
    analysis = run(method, CADENCE.transposed(fifths=fifths, semitones=semitones))
    assert [chord.label for chord in analysis.chords] == [f"{key}: {n}" for n in ("I", "IV", "V", "I")]


@every_method
def test_the_bass_gives_the_inversion(method):
    assert run(method, chords("E3 G3 C4 C5 | " + BARS.partition("|")[2], each=4)).chords[0].symbol == "C/E"


@every_method
def test_a_key_pin_changes_the_numerals_and_not_the_chords(method):
    analysis = run(method, CADENCE, "m3-4 G:")
    assert [chord.label for chord in analysis.chords[2:]] == ["G: I", "G: IV"]
    assert [chord.pinned for chord in analysis.chords] == [False, False, True, True]


@every_method
def test_a_whole_reading_holds_where_it_is_pinned(method):
    analysis = run(method, CADENCE, "m2 b3 d: III", "m3 b2-m3 b4 f#: Ger65")
    assert [analysis.chord_at(time).label for time in (6, 7, 9, 10.5)] == ["d: III"] * 2 + ["f#: Ger65"] * 2
    assert [analysis.chord_at(time).symbol for time in (4, 12)] == ["F", "C"]
    assert not analysis.chord_at(11).pinned


@every_method
@pytest.mark.parametrize(
    "score",
    [
        voices("C4:1"),
        voices("r:9 F#4:.25 r:12 F#4"),
        voices("C4:1 D4 E4 F4 G4", "r:3 B##3"),
        chords("C4 C#4 D4"),
    ],
)
def test_music_with_hardly_a_chord(method, score):
    assert_covers(run(method, score), score)
    assert {chord.key for chord in run(method, score, f"m1-{score.bars[-1].number} bb:").chords} == {"bb"}


@st.composite
def scores(draw):
    metre = draw(st.sampled_from([Metre(4, 4), Metre(6, 8), Metre(5, 16), Metre(3, 2)]))
    bars = BarMap.build(
        [WrittenBar("", length, metre) for length in (draw(st.sampled_from([0, 0.5])), 0, 0, 0)]
    )
    note = st.tuples(st.integers(0, 47), st.integers(1, 30), st.integers(-20, 22), st.integers(0, 3))
    step = bars.end / 48
    notes = [
        WrittenNote(at * step, (at + length) * step, 7 * fifths % 12 + 36 + 12 * part, fifths, part)
        for at, length, fifths, part in draw(st.lists(note, min_size=1, max_size=40))
    ]
    return Score.build(notes, bars)


@every_method
@given(score=scores(), key=st.sampled_from(["C", "eb", "G#", "Fb"]))
def test_any_notes_get_an_analysis_that_keeps_its_pin(method, score, key):
    assert_covers(run(method, score), score)
    pinned, bar = run(method, score, f"m2 {key}:"), score.bars.numbered("2")[0]
    assert_covers(pinned, score)
    assert all(chord.key == key for chord in pinned.chords if chord.start < bar.end and chord.end > bar.start)


@pytest.mark.parametrize("key", ["C", "f#"])
def test_every_chord_has_a_numeral_that_reads_back_as_its_notes(key):
    key = Key.parse(key)
    for chord in (KeylessChord(root, quality) for root in range(-20, 21) for quality in ALL_QUALITIES):
        numeral = Reading.of(key, numeral_in(key, *chord)).parsed()[1]
        assert numeral.pitch_classes(key) == tuple(7 * tone % 12 for tone in chord.tones)


def test_the_key_finder_follows_a_lasting_modulation_but_not_one_chord():
    in_e = "E3 G#3 B3 E4 | A2 A3 C#4 E4 | B2 F#3 B3 D#4 | E3 G#3 B3 E4"
    score = chords(" | ".join([BARS, "D3 A3 D4 F#4", BARS, in_e, in_e]), each=4)
    found = find_keys(score)
    assert (found.starts, [key.name for key in found.keys]) == ([0, 36], ["C", "E"])


def test_a_long_dominant_is_not_taken_for_the_tonic():
    score = chords(" | ".join([BARS, *["G2 G3 D4 B4"] * 6, BARS]), each=4)
    assert [key.name for key in find_keys(score).keys] == ["C"]


def test_the_key_finder_hears_a_phrase_in_the_relative_minor_from_within_a_bar():
    in_a = "E3 G#3 E4 B4 | A2 A3 E4 C5 | D3 A3 F4 B4 | E3 G#3 E4 B4 | A2 A3 E4 A4"
    found = find_keys(chords(" | ".join([BARS, BARS, "F2 A3 F4 C5 | C3 G3 E4 C5", in_a, in_a]), each=1))
    assert (found.starts, [key.name for key in found.keys]) == ([0, 10], ["C", "a"])


@pytest.mark.parametrize("method", ["hmm", "ashes", "temperley"])
@pytest.mark.parametrize("unit", methods.TIME_UNITS)
@given(score=scores())
@settings(max_examples=10)
def test_any_notes_get_an_analysis_in_any_time_unit(method, unit, score):
    analysis = methods.method(method)(score, time_unit=unit)
    assert_covers(analysis, score)
    if unit == "bar":
        assert {chord.start for chord in analysis.chords[1:]} <= set(score.bars.starts)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"time_unit": "beat"}, "'hmm', 'ashes', 'temperley' only"),
        ({"method": "hmm", "time_unit": "week"}, "time unit"),
        ({"method": "hmm", "corrections": "all"}, "'committee' only"),
        ({"method": "committee", "corrections": "key,bass"}, "bass"),
        ({"method": "committee", "corrections": ["key", "none"]}, "no other"),
    ],
)
def test_a_setting_that_does_not_fit_is_refused(options, cause):
    with pytest.raises(UsageError, match=cause):
        tonalgraph.analyze(CADENCE, **options)


@pytest.mark.parametrize("method", ["erosion", "ashes", "temperley"])
def test_a_method_with_nothing_to_load_refuses_weights(method):
    with pytest.raises(UsageError, match="no weights"):
        tonalgraph.analyze(CADENCE, method=method, weights="mine.toml")


@pytest.mark.parametrize("method", ["events", "hmm", "committee"])
@pytest.mark.parametrize("content", [None, b"", b"hello", b"PK\x03\x04broken", bytes(range(256))])
def test_a_bad_weights_file_is_named(method, content, tmp_path):
    if content is not None:
        (tmp_path / "mine").write_bytes(content)
    with pytest.raises(InputError, match="mine: "):
        tonalgraph.analyze(CADENCE, method=method, weights=tmp_path / "mine")


@needs_shared
def test_the_musicxml_suite_and_an_orchestra():
    paths = [
        *sorted((SHARED / "formats/musicxml-suite").glob("*ml")),
        SHARED / "orchestra/brahms-op-90-3.mxl",
    ]
    read = 0
    for path in paths:
        try:
            with warnings.catch_warnings(action="ignore"):
                score = read_score(path)
        except InputError:
            continue
        read += 1
        for method in CLASSIC:
            assert_covers(run(method, score), score)
    assert read > 100
