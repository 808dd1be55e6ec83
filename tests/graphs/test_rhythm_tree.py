"""The rhythm tree, and the chord scores on it."""

import numpy as np
import pytest
from music import chords, voices

from tonalgraph.graphs.chord_scores import NoteWeights, chord_scores
from tonalgraph.graphs.rhythm_tree import RhythmTree
from tonalgraph.theory import QUALITIES, Pitch


def spans(tree, nodes):
    return list(zip(tree.start[nodes].tolist(), tree.end[nodes].tolist(), strict=True))


@pytest.mark.parametrize(
    ("metre", "eighths", "cuts"),
    [
        ("4/4", 8, [0, 2]),
        ("3/4", 6, [0, 1, 2]),
        ("6/8", 6, [0, 1.5]),
        ("12/8", 12, [0, 3]),
        ("5/8", 5, [0, 1.5]),
        ("7/8", 7, [0, 1, 2]),
    ],
)
def test_a_bar_divides_by_its_metre(metre, eighths, cuts):
    tree = RhythmTree.build(voices("C4:.5 " * eighths, metre=metre))
    assert tree.start[tree.depth == 1].tolist() == cuts
    assert tree.leaves == eighths


def test_a_pickup_counts_back_from_its_barline():
    tree = RhythmTree.build(voices("C4 D4 E4 | F4:4", pickup=3))
    assert spans(tree, tree.depth == 1) == [(0, 1), (1, 3)]


def test_a_busy_bar_stops_at_a_coarser_level():
    assert RhythmTree.build(voices("C4:.25 " * 16)).leaves == 8


def test_children_tile_their_parent():
    tree = RhythmTree.build(voices("C4:1.5 D4:.5 E4:1/3 F4 G4 A4:1 | B4:4", "C3:3 D3:1"))
    for node in set(tree.parent.tolist()) - {-1}:
        children = spans(tree, tree.parent == node)
        assert len(children) > 1
        assert [start for start, _ in children] == [tree.start[node], *(end for _, end in children[:-1])]
        assert children[-1][1] == tree.end[node]


def scored(score, **weights):
    tree = RhythmTree.build(score)
    return tree, chord_scores(score.notes, tree, NoteWeights(**weights))


def possible(scores, node):
    roots, qualities = np.nonzero(scores.scores[node])
    return {
        Pitch(r + scores.lowest).name + QUALITIES[q].symbol for r, q in zip(roots, qualities, strict=True)
    }


def test_the_score_is_the_weighted_iou_of_formula_4_3():
    _, scores = scored(voices("E5:2 D5:2", "C4+G4:4", "C3:4"), leap_rule=0, onset_rule=0)
    octave = {n: 1 / (1 + np.exp(n - 6)) for n in (3, 4, 5)}
    c, e, g = (2 / 3) ** 0.5 * octave[3], (1 / 3) ** 0.5 * octave[5] * 0.5**0.5, (1 / 3) ** 0.5 * octave[4]
    assert scores.scores[-1, -scores.lowest, 0] == pytest.approx((c + e + g) / 4)


def test_the_onset_rule_keeps_the_chords_that_hold_c_e_and_g():
    _, scores = scored(chords("C4 E4 G4", each=4))
    assert possible(scores, -1) == {"C", "Cmaj7", "C7", "Am7", "A#Ger"}


def test_the_leap_rule_keeps_the_chords_that_hold_a_leaping_note():
    score = voices("G4 E4 C4 D4")
    assert "G" in possible(scored(score, leap_rule=0)[1], -1)
    kept = possible(scored(score)[1], -1)
    assert {"C", "Am", "Em"} <= kept
    assert not {"G", "Dm", "Cm"} & kept


def test_selection_keeps_an_arpeggio_whole_and_parts_two_chords():
    tree, scores = scored(voices("C4 E4 G4 C5 | C4+E4+G4:2 B3+D4+G4"))
    assert spans(tree, tree.select(scores.best)) == [(0, 4), (4, 6), (6, 8)]
