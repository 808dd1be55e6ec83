"""The low note of an accompaniment is the bass until another takes over."""

import pytest
from music import labels, voices

import tonalgraph
from tonalgraph.graphs.evidence.accompaniment import Accompaniment
from tonalgraph.graphs.evidence.texture import Texture
from tonalgraph.graphs.rhythm_tree import RhythmTree


@pytest.mark.parametrize(
    ("line", "metre", "standing"),
    [
        ("C2 E3+G3 E3+G3 | G2 F3+B3 F3+B3 | C2:3", "3/4", "C2 C2 C2 G2 G2 G2 C2"),
        ("C2 E3+G3 F2 F3+A3 | C2:4", "4/4", "C2 C2 F2 F2 C2"),
        ("C3:.5 G3 E3 G3 D3 G3 F3 G3 | C3:4", "4/4", "C3 C3 C3 C3 D3 D3 D3 D3 C3"),
        ("D3:.5 B3 F3 B3 E3 C4 G3 C4 | F3:4", "4/4", "D3 D3 D3 D3 E3 E3 E3 E3 F3"),
        ("C3 D3 E3 F3 | G3:4", "4/4", "C3 D3 E3 F3 G3"),
        ("C3:2 F3:1 G3 | G3:4", "4/4", "C3 F3 G3 G3"),
    ],
)
def test_which_note_stands(line, metre, standing):
    score = voices(line, metre=metre)
    figures = Accompaniment.of(Texture(score, RhythmTree.build(score), None))
    assert figures.bass.tolist() == voices(standing).notes["pitch"].tolist()


def test_a_waltz_has_one_chord_to_a_bar_over_its_low_note():
    left = "D2 A3+D4+F#4 A3+D4+F#4 | G2 B3+E4+G4 B3+E4+G4 | A2 G3+C#4+E4 G3+C#4+E4 | D2 A3+D4+F#4 A3+D4+F#4"
    found = tonalgraph.analyze(voices("A4:3 | B4 | C#5 | D5", left, metre="3/4", signature=2))
    assert labels(found) == "D: I ii6 V7 I"
