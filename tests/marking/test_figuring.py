"""Figures derived from the notes."""

import pytest
from music import chords, voices

import tonalgraph
from tonalgraph.marking.figuring import derived_figures
from tonalgraph.model import Analysis, Reading, Span
from tonalgraph.model.printed import Figure


def figures(score):
    found = derived_figures(tonalgraph.analyze(score))
    return {each.time: " ".join(f"{sign}{number}" for number, sign in each.stack) for each in found}


def test_inversions_have_their_short_forms_and_a_root_position_has_none():
    score = chords(
        "C3 G3 E4 C5 | D3 G3 F4 B4 | E3 G3 G4 C5 | F3 A3 D4 C5 | G3 G3 E4 C5 | G2 F3 D4 B4 | C3 E3 E4 C5",
        signature=0,
    )
    assert figures(score) == {2: "4 3", 4: "6", 6: "6 5", 8: "6 4", 10: "7"}


@pytest.mark.parametrize(("signature", "expected"), [(-3, {2: "n3"}), (0, {0: "b3", 4: "b3"})])
def test_accidentals_are_counted_against_the_key_signature(signature, expected):
    assert figures(chords("C3 G3 Eb4 C5 | G2 G3 D4 B4 | C3 G3 Eb4 C5", signature=signature)) == expected


def test_a_suspension_is_figured_with_its_resolution():
    score = voices("C5:2 C5:3 B4:1 C5:2", "E4:2 F4 D4 E4", "G3:2 A3 G3 G3", "C3:2 F3 G2 C3", signature=0)
    assert figures(score) == {4: "4", 5: "3"}


def test_a_seventh_is_figured_when_it_enters():
    score = voices("C5:2 C5 B4 C5", "E4:2 F4 G4:1 F4 E4:2", "G3:2 A3 D4 C4", "C3:2 F3 G2 C3", signature=0)
    spans = [
        Span(time, Reading("C", numeral)) for time, numeral in ((0, "I"), (2, "IV"), (4, "V7"), (6, "I"))
    ]
    found = derived_figures(Analysis.build(spans, score))
    assert [(each.time, each.stack) for each in found] == [(4, (Figure(8),)), (5, (Figure(7),))]
