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


@pytest.mark.parametrize(
    ("notes", "text", "expected", "sentence"),
    [
        (
            "C3 E4 G4 | G2 D4 F4 B4 | F#2 D4 F#4 B4 | F#2 C#4 F#4 A#4",
            "m1 C: I b2 V7 b3 b: Cad64 b4 V",
            "m1 C: I b2 V7 b: Ger65 b3 Cad64 b4 V",
            "Enharmonic modulation from C major to B minor: one sound is V7 in C major and Ger65 in B minor, "
            "where its F is heard as E#.",
        ),
        (
            "C3 Eb4 G4 | B2 D4 F4 Ab4 | B2 D4 E#4 G#4 | A2 C#4 F#4",
            "m1 c: i b2 viio7 b3 f#: viio43 b4 i6",
            "m1 c: i b2 viio7 b3 viio7 f#: viio43 b4 i6",
            "its F is heard as E# and its Ab is heard as G#.",
        ),
        (
            "C3 E4 G4 | G2 B3 D#4 | G#2 B3 E4",
            "m1 C: I b2 V+ b3 E: I6",
            "m1 C: I b2 V+ E: V+64 b3 I6",
            "its G is heard as F##.",
        ),
        (
            "F3 A3 C4 | D3 F3 B3 | D3 F3 B3 | C3 E3 C4",
            "m1 F: I b2 viio6/V b3 C: viio6 b4 I",
            "m1 F: I b2 viio6/V b3 viio6/V C: viio6 b4 I",
            "Pivot chord: Bdim/D is viio6/V in F major and viio6 in C major.",
        ),
        (
            "A2 E4 C5 | D3 F4 Bb4 | F3 Eb4 A4",
            "m1 a: i b2 Bb: I6 b3 V7",
            "m1 a: i b2 N6 Bb: I6 b3 V7",
            "Pivot chord: Bb/D is N6 in A minor and I6 in Bb major.",
        ),
        (
            "Ab2 Eb4 C5 | C3 E4 G4 C5",
            "m1 Ab: I b2 C: I",
            "m1 Ab: I b2 C: I",
            "Common-tone modulation from Ab major to C major: C, the third of I in the old key, becomes the root "
            "of the new tonic.",
        ),
        (
            "Ab2 C4 Eb5 | C3 G4 E5",
            "m1 Ab: I b2 C: I",
            "m1 Ab: I b2 C: I",
            "neither Ab nor C belongs to both.",
        ),
    ],
)
def test_each_kind_of_modulation_is_named(labelled, notes, text, expected, sentence):
    analysis = with_pivots(labelled(chords(notes, each=1), text))
    assert last_line(analysis) == expected
    (reason,) = (chord.modulation for chord in analysis.chords if chord.modulation)
    assert reason.endswith(sentence)
    assert with_pivots(analysis) == analysis
