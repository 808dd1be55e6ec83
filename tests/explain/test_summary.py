"""Summaries, of chords that are given."""

import pytest
from music import chords, voices

from tonalgraph.explain import briefs
from tonalgraph.findings.enrich import enrich

TONIC, DOMINANT = "C3 E4 G4 C5", "G2 D4 G4 B4"


@pytest.fixture
def second(labelled):
    """The summary of the second chord."""
    return lambda score, text: briefs(enrich(labelled(score, text)))[1].summary


@pytest.mark.parametrize(
    ("middle", "last", "numerals", "said"),
    [
        ("Ab2 Eb4 F#4 C5", DOMINANT, "Ger65; m2 V", "Ab, C, Eb and F# make a German augmented sixth"),
        ("Ab2 Eb4 F#4 C5", DOMINANT, "Ger65; m2 V", "Ab and F# resolve outwards to G."),
        ("Ab2 Eb4 Gb4 C5", DOMINANT, "Ger65; m2 V", "The score spells F# enharmonically, as Gb."),
        (
            "F#3 D4 A4 C5",
            "G3 D4 G4 B4",
            "V65/V; m2 V",
            "of V, F#, rises to G, and the seventh, C, falls to B.",
        ),
        ("G2 D4 G4 Bb4", TONIC, "c: v; m2 I", "v, the minor dominant in C minor"),
        ("G2 r r G4", TONIC, "V; m2 I", "G alone stands for a major triad: V"),
        ("C3 E4 G4 C5", "G2 E4 G4 C5 | G2 D4 G4 B4", "I6; m2 Cad64 b3 V", "It moves to Cad64"),
        ("D3 F4 A4 D5", "D3 F4 Ab4 D5", "ii; m2 iio", "It moves to iio"),
        ("F#3 Eb4 A4 C5", "G3 E4 G4 C5 | G2 D4 G4 B4", "viio7/V; m2 Cad64 b3 V", "applied (secondary)"),
        ("F3 F4 Ab4 C5", TONIC, "iv; m2 I", "It borrows Ab from C minor"),
        ("F3 F4 Ab4 Db5", DOMINANT, "N6; m2 V", "It is the Neapolitan"),
        ("G2 E4 G4 C5", DOMINANT, "Cad64; m2 V", "cadential six-four"),
        ("C3 F4 A4 C5", TONIC, "IV64; m2 I", "pedal (neighbour) six-four"),
        ("D3 D4 G4 B4", "E3 C4 G4 C5", "V64; m2 I6", "passing six-four"),
        ("C3 D#4 F#4 A4", TONIC, "#iio42; m2 I", "it shares C with the chord that it decorates"),
        ("G2 F4 G4 B4", TONIC, "V7; m2 I", "without its fifth"),
        ("G2 F4 G4 B4", TONIC, "V7; m2 I", "making a perfect authentic cadence"),
        ("G2 F4 G4 B4", TONIC, "V65; m2 I", "although the lowest note here is G"),
        ("A2 E4 A4 C5", "D3 D4 F#4 A4", "vi G: ii; m2 V", "pivot chord: it is also vi in C major"),
    ],
)
def test_a_chord_is_named_as_a_textbook_would(second, middle, last, numerals, said):
    assert said in second(chords(f"{TONIC} | {middle} | {last}", signature=0), f"m1 C: I b3 {numerals}")


def test_a_leading_tone_that_falls_is_not_said_to_rise(second):
    assert "rises" not in second(chords(f"{TONIC} | {DOMINANT} | C3 C4 E4 G4"), "m1 C: I b3 V; m2 I")


def test_a_suspension_is_named_with_its_figure(second):
    score = voices("C5:3 B4:1 C5:4", "E4:2 D4 E4:4", "C3:2 G2 C3:4")
    assert "C is a suspension (4-3)" in second(score, "m1 C: I b3 V; m2 I")


def test_the_pedal_is_the_note_that_stays_in_the_bass(second):
    score = voices("E5:2 D5 E5:4", "C5:2 B4 C5:4", "G4:8", "C3:8")
    summary = second(score, "m1 C: I b3 V; m2 I")
    assert "C is a pedal point" in summary and "G is a pedal" not in summary


def test_a_cadence_on_another_degree_does_not_establish_the_key(second):
    score = chords("A2 E4 A4 C5 | G2 F4 G4 B4 | C3 E4 G4 C5", signature=0)
    summary = second(score, "m1 a: i b3 V7/III; m2 III")
    assert "cadence on III" in summary and "no cadence in this passage confirms it" in summary


def test_a_common_tone_diminished_seventh_has_no_leading_tone(second):
    summary = second(chords(f"{TONIC} | C3 D#4 F#4 A4 | C3 E4 G4 G4"), "m1 C: I b3 viio43/V; m2 I")
    assert "common-tone" in summary and "leading tone" not in summary


def test_a_seventh_does_not_fall_by_a_diminished_third(second):
    score = chords(f"{TONIC} | F3 D4 Ab4 B4 | A2 Eb4 F#4 C5")
    assert "falls to F#" not in second(score, "m1 C: I b3 viio43; m2 viio65/V")


def test_a_note_that_skips_a_chord_is_not_carried_over_from_it(labelled):
    score = voices("C5:1.5 r:.5 C5:1 B4 C5:4", "E4:1.5 F4:.5 D4:2 E4:4", "C3:1.5 D3:.5 G2:2 C3:4")
    analysis = enrich(labelled(score, "m1 C: I b2.5 ii b3 V; m2 I"))
    assert "carried over" not in briefs(analysis)[2].summary


def test_a_half_cadence_shows_a_key_and_does_not_establish_it(labelled):
    score = voices(
        "E5:2 F5 D5:4 r E5:2 F5 D5:4", "G4:2 A4 B4:4 r G4:2 A4 B4:4", "C3:2 F3 G3:4 r C3:2 F3 G3:4"
    )
    analysis = enrich(labelled(score, "m1 C: I b3 ii6; m2 V; m4 I b3 ii6; m5 V"))
    assert {cadence.type for cadence in analysis.cadences} == {"HC"}
    assert "The key is shown by a half cadence" in briefs(analysis)[0].summary


def test_a_note_is_not_borrowed_from_a_scale_that_spells_it_otherwise(second):
    assert "borrows" not in second(chords(f"{TONIC} | B2 D4 F4 G#4 | {TONIC}"), "m1 C: I b3 viio7; m2 I")


def test_a_change_of_position_over_one_bass_is_no_pedal_six_four(second):
    assert "pedal (" not in second(chords("G2 E4 C5 | G2 C4 E5 | G2 D4 B4"), "m1 C: I b3 I64; m2 V")


def test_a_bass_that_leaps_a_seventh_does_not_pass_by_step(second):
    assert "passing six" not in second(chords(f"{TONIC} | D2 G4 B4 | E3 G4 C5"), "m1 C: I b3 V64; m2 I6")


def test_the_bass_is_named_as_the_lowest_part_spells_it(second):
    score = voices("B4:2 D#5", "G#4:4", "r:2 B3", "G#2:2 r:.5 Eb3:1.5")
    assert "With Eb in the bass" in second(score, "m1 g#: i b3 i64")


def test_a_note_that_the_next_chord_takes_up_is_said_to_be_held_into_it(second):
    score = voices("C5:8", "E4:2 F4:2 F4:.5 G4:3.5", "A3:2 F3:2 E3:4", "A2:6 C3:2")
    assert "E is held into the next chord" in second(score, "m1 a: i b3 VI6; m2 b3 III")
