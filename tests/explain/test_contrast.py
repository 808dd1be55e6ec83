"""What the score is said to hold for one reading over another."""

import pytest
from music import chords, voices

from tonalgraph.explain.contrast import Contrast
from tonalgraph.explain.passage import ChordInScore, IndexedAnalysis
from tonalgraph.explain.reasons import other_name
from tonalgraph.model import Reading


@pytest.fixture
def contrast(labelled):
    """Of the second chord against a rival."""

    def against(music, numerals, key, numeral):
        at = ChordInScore(IndexedAnalysis(labelled(chords(music), numerals)), 1)
        return Contrast(at, at.chord, Reading(key, numeral))

    return against


def test_the_raised_sixth_is_not_denied_to_a_minor_key(contrast):
    found = contrast("G2 Bb3 D4 | D3 F#3 A3", "m1 g: i b3 V", "c", "V/V").keys()
    assert (
        contrast("G2 Bb3 D4 | D3 F#3 A3", "m1 g: i b3 V", "c", "II").keys().startswith("F# is in the scale")
    )
    assert found is None


def test_an_applied_chord_of_scale_notes_is_not_called_chromatic(contrast):
    said = contrast("A2 C4 E4 | G2 B3 D4", "m1 a: i b3 v6", "a", "V7/III").numerals()
    assert said == "v6 is a chord of the scale, and V7/III is a rarer, applied one"


def test_a_ninth_chord_is_not_the_seventh_chord_that_follows(contrast):
    assert contrast("C3 E4 G4 | G2 B3 D4 | G2 B3 F4", "m1 C: I b3 V; m2 V7", "C", "V9").rhythm() is None


def test_a_suspended_fourth_beside_the_fifth_is_no_cadential_six_four(labelled):
    score = voices("C5:3 B4:1", "E4:2 D4:.5 E4 D4:1", "C3:2 G2")
    at = ChordInScore(IndexedAnalysis(labelled(score, "m1 C: I b3 V")), 1)
    assert other_name(Contrast(at, at.chord, Reading("C", "Cad64"))) is None
