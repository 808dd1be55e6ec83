"""Figures as people type them, and the printed harmony of a score."""

import pytest
from music import chords

from tonalgraph.model.printed import Figures, Printed, parse_figures
from tonalgraph.theory.symbols import parse_symbol


@pytest.mark.parametrize(
    ("texts", "stack"),
    [
        ("64|6 4|6/4|6,4", [(6, ""), (4, "")]),
        ("7 #|7 ♯|7 #3|7 3#", [(7, ""), (3, "#")]),
        ("6\\ 4|6+ 4|6/ 4", [(6, "+"), (4, "")]),
        ("6b5|6 5b|6 5/", [(6, ""), (5, "b")]),
        ("6 _", [(6, ""), (0, "_")]),
    ],
)
def test_a_stack_of_figures(texts, stack):
    for text in texts.split("|"):
        assert list(parse_figures(text)) == stack, text


def test_printed_harmony_is_transposed_with_its_score():
    score = chords("C3 E4 G4")
    printed = Printed((parse_symbol("C/E"),), (Figures(0, parse_figures("6")),))
    moved = type(score)(score.notes, score.bars, printed=printed).transposed(fifths=2, semitones=2).printed
    assert (moved.symbols, moved.figures[0].fifths) == ((parse_symbol("D/F#"),), 2)
