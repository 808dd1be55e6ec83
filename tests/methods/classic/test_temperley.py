"""Each preference rule, and the chord types of Jiang's table 6.1."""

import numpy as np
import pytest
from music import chords, voices

from tonalgraph.methods.classic.temperley import analyze, chord_type


def symbols(score):
    return [chord.symbol for chord in analyze(score).chords]


@pytest.mark.parametrize(
    ("classes", "symbol"),
    [((0, 3, 7), "m"), ((0, 4, 7), ""), ((0, 4, 8), "aug"), ((0, 3, 6), "dim"), ((0, 5, 7), "sus4")],
)
def test_table_6_1(classes, symbol):
    assert chord_type(np.bincount(classes, minlength=12).tolist()).symbol == symbol


@pytest.mark.parametrize("classes", [(2, 5, 6, 7, 8, 11), (5, 6, 7, 8, 11)])
def test_g7_under_passing_notes_is_g_major_with_or_without_its_fifth(classes):
    assert chord_type(np.roll(np.bincount(classes, minlength=12), -7).tolist()).symbol == ""


def test_the_scores_spelling_is_ignored():
    assert symbols(chords("A2 C4 E4 | E3 Ab3 B3 | A2 C4 E4", each=4)) == ["Am", "E", "Am"]


def test_a_bare_fifth_has_its_lower_note_as_root():
    assert symbols(chords("D3 A3 D4", each=4))[0] in ("D", "Dm")


def test_a_chord_on_a_weak_eighth_is_passed_over_but_not_on_a_downbeat():
    assert symbols(voices("C3+E4+G4:1.5 C3+F4+A4:.5 C3+E4+G4:2")) == ["C"]
    assert symbols(voices("C3+E4+G4:4 C3+F4+A4:2 C3+E4+G4:2")) == ["C", "F/C", "C"]


def test_a_third_takes_the_root_nearer_to_its_neighbours():
    assert symbols(chords("C3 E3 G3 | F3 A3 C4 | C3 E3 G3 | C3 E3", each=4))[-1] == "C"


def test_a_scale_over_a_chord_is_ornament():
    assert symbols(voices("C5:.5 D5 E5 F5 G5 F5 E5 D5", "C3+E3+G3:4")) == ["C"]
