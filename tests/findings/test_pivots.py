from dataclasses import replace

import pytest
from music import chords

import tonalgraph
from tonalgraph import writers
from tonalgraph.findings.pivots import with_pivots
from tonalgraph.model import Alternative, Cadence, Reading
from tonalgraph.model.pins import parse_pins
from tonalgraph.readers.analyses import romantext

SCORE = chords("C3 E4 G4 | A2 E4 C5 | D3 F#4 A4 | G2 D4 B4", each=1)
LATE = "m1 C: I b2 vi b3 G: V b4 I"


def last_line(analysis):
    return writers.render(analysis).decode().splitlines()[-1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("m1 C: I b2 G: ii b3 V b4 I", "m1 C: I b2 vi G: ii b3 V b4 I"),  # I would fit too, but comes second
        (LATE, "m1 C: I b2 vi G: ii b3 V b4 I"),
        ("m1 C: I b2 ii6 b3 a: V b4 i", "m1 C: I b2 ii6 a: iv6 b3 V b4 i"),
        ("m1 C: I b2 V b3 c: i b4 V", "m1 C: I b2 V c: V b3 i b4 V"),
        ("m1 C: I b2 IV b3 G: V b4 I", "m1 C: I b2 IV b3 G: V b4 I"),
        ("m1 C: I b2 G: V b3 I", "m1 C: I b2 G: V b3 I"),  # the first key keeps its only chord
    ],
)
def test_where_the_pivot_falls(labelled, text, expected):
    analysis = with_pivots(labelled(SCORE, text))
    assert last_line(analysis) == expected
    assert with_pivots(analysis) == analysis


def test_a_pivot_has_the_new_key_and_keeps_the_old_reading(labelled):
    chord = with_pivots(labelled(SCORE, LATE)).chords[1]
    assert (chord.label, chord.pivot) == ("G: ii", Reading("C", "vi"))
    assert chord.modulation == "Pivot chord: Am is vi in C major and ii in G major."


def test_a_direct_modulation_says_so(labelled):
    chord = with_pivots(labelled(SCORE, "m1 C: I b2 V b3 Db: I")).chords[2]
    assert chord.pivot is None
    assert chord.modulation == "Direct modulation from C major to Db major: neither G nor Db belongs to both."


def test_a_chord_brought_forward_is_not_its_own_alternative(labelled):
    analysis = labelled(SCORE, LATE)
    rivals = (Alternative("G", "ii", 0.3), Alternative("a", "i", 0.1))
    doubtful = replace(analysis.chords[1], confidence=0.5, alternatives=rivals)
    chord = with_pivots(
        replace(analysis, chords=(analysis.chords[0], doubtful, *analysis.chords[2:]))
    ).chords[1]
    assert (chord.confidence, chord.alternatives) == (0.8, rivals[1:])


def test_a_chord_that_is_hardly_heard_in_the_new_key_stays_in_the_old(labelled):
    analysis = labelled(SCORE, LATE)
    sure = replace(analysis.chords[1], confidence=0.97, alternatives=(Alternative("G", "ii", 0.02),))
    found = with_pivots(replace(analysis, chords=(analysis.chords[0], sure, *analysis.chords[2:]))).chords
    assert found[1] == sure
    assert found[2].modulation.endswith("Am fits both but is still heard in the old key.")


def test_a_new_phrase_in_a_new_key_leaves_the_cadence_in_the_old(labelled):
    analysis = labelled(SCORE, "m1 C: V b2 I b3 G: V b4 I")
    closed = with_pivots(replace(analysis, cadences=(Cadence(1, "1", 1, "PAC"),)))
    assert with_pivots(analysis).chords[1].label == "G: IV"
    assert closed.chords[1].label == "C: I"
    assert closed.chords[2].modulation.endswith("C ends a phrase in the old key.")


def test_a_key_pin_keeps_its_chord(labelled):
    pins = parse_pins(["m1 b1-m1 b3 C:"], SCORE.bars)
    assert last_line(with_pivots(labelled(SCORE, LATE), pins)) == LATE


def test_analyze_keeps_a_pinned_chord():
    analysis = tonalgraph.analyze(SCORE, pins=["m1 b1 C: I", "m1 b2 C: vi", "m1 b3 G: V"])
    assert [chord.label for chord in analysis.chords[:3]] == ["C: I", "C: vi", "G: V"]


@pytest.mark.parametrize(
    ("text", "has_pivot"),
    [
        ("m1 C: I\nm2 vi\nm3 G: V\nm4 I", True),
        ("m1 C: I b3 V\nm2 vi\nm3 G: V\nm4 I", False),
        ("m1 C: I\nm2 vi\nm4 G: V\nm5 I", False),
    ],
)
def test_a_chord_that_is_dwelt_on_stays_in_its_key(text, has_pivot):
    assert any(chord.pivot for chord in with_pivots(romantext.read(text)).chords) == has_pivot
