"""The examples of Li's chapter 3."""

from itertools import pairwise

import numpy as np
import pytest
from music import chords, voices

from tonalgraph.errors import UsageError
from tonalgraph.methods.classic.erosion import FIGURES, analyze, element, erode
from tonalgraph.theory import Numeral


def shape(figure, minor=False):
    return element(Numeral.parse(figure, minor=minor))


def tonics(classes, figure):
    roll = np.isin(np.arange(12), classes)[None]
    return np.flatnonzero(erode(roll, shape(figure))[0]).tolist()


def test_the_structuring_element_of_the_dominant():
    assert shape("V").tolist() == [0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1]


def test_table_3_1_in_minor():
    table = {"i": {0, 3, 7}, "iio": {2, 5, 8}, "III": {3, 7, 10}, "III+": {3, 7, 11}, "iv": {5, 8, 0}}
    table |= {"V": {7, 11, 2}, "v": {7, 10, 2}, "vio": {9, 0, 3}, "VI": {8, 0, 3}, "viio": {11, 2, 5}}
    table |= {"VII": {10, 2, 5}, "N": {1, 5, 8}, "Fr": {8, 0, 2, 6}, "Ger": {8, 0, 3, 6}, "It": {8, 0, 6}}
    assert {figure: set(np.flatnonzero(shape(figure, True))) for figure in FIGURES[1]} == table


def test_a_c_major_chord_is_in_c_g_and_f():
    assert [tonics([0, 4, 7], figure) for figure in ("I", "IV", "V")] == [[0], [7], [5]]


def test_a_chord_with_a_missing_note_is_not_found():
    assert tonics([0, 4], "I") == []


def test_a_scale_activates_every_numeral_of_its_key():
    assert all(0 in tonics([0, 2, 4, 5, 7, 9, 11], figure) for figure in FIGURES[0])


def test_an_e_in_a_g_major_chord_adds_e_minor():
    assert tonics([7, 11, 2], "i") == []
    assert tonics([7, 11, 2, 4], "i") == [4]


def test_one_modulation_is_enough_for_c_major_then_e_major():
    score = chords(
        "C3 E4 G4 | F3 A4 C5 | G3 B4 D5 | D3 F4 A4 | E3 G#4 B4 | C#3 E4 G#4 | B2 D#4 F#4 | F#3 A4 C#5"
    )
    keys = [chord.key for chord in analyze(score).chords]
    assert sum(a.upper() != b.upper() for a, b in pairwise(keys)) == 1


def test_the_harmonic_rhythm_gathers_an_arpeggio():
    score = voices("C4:1 E4 G4 E4 | B3 D4 G4 D4 | C4 E4 G4 E4 | F4 A4 C5 A4")
    assert [chord.symbol for chord in analyze(score, harmonic_rhythm=4).chords] == ["C", "G/B", "C", "F"]
    assert {chord.start for chord in analyze(score, harmonic_rhythm=8).chords} <= {0, 8}
    assert len(analyze(score).chords) == 1


@pytest.mark.parametrize("rhythm", [0, -1, 1e-9, float("nan"), float("inf")])
def test_an_impossible_harmonic_rhythm_is_refused(rhythm):
    with pytest.raises(UsageError, match="harmonic rhythm"):
        analyze(chords("C3 E4 G4"), harmonic_rhythm=rhythm)
