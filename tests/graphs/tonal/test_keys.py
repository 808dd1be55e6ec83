"""Keys hold steady, by the analyst's habit, and a passage that comes again is heard alike."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from music import SHARED, chords, labels, needs_shared

import tonalgraph
from tonalgraph.graphs.evidence.facts import STAY
from tonalgraph.graphs.tonal import decoding, weights
from tonalgraph.graphs.tonal.solver import Candidates
from tonalgraph.graphs.tonal.vocabulary import code_of, key_number
from tonalgraph.learning.graph.stays import fitted
from tonalgraph.methods.graph import build
from tonalgraph.model import Reading
from tonalgraph.model.pins import parse_pins

HOME = "C3 E4 G4 C5 | F3 F4 A4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5"
AWAY = "E3 E4 G4 B4 | C3 E4 A4 C5 | D3 D4 G4 B4 | D3 C4 F#4 A4 | G2 B3 D4 G4 | G2 B3 D4 G4"
THERE_AND_BACK = chords(f"{HOME} | {AWAY} | {HOME}", signature=0)
ALWAYS_FOLD_THE_SHORT = np.array(
    [{"stay": -5, "returns": 10, "dominant": 5, "share": -9}.get(n, 0) for n in STAY]
)


def key_changes(analysis):
    return sum(a.key != b.key for a, b in pairwise(analysis.chords))


@pytest.mark.parametrize("stored", [None, Path(__file__).parents[2] / "stored/graph-2.npz"])
def test_the_habit_decides_how_often_the_key_changes(stored):
    few, usual, many = (
        sum(
            key_changes(tonalgraph.analyze(score, modulations=habit, weights=stored))
            for score in (THERE_AND_BACK, tonalgraph.example("chorale"), tonalgraph.example("sonatina"))
        )
        for habit in ("few", "usual", "many")
    )
    assert few <= usual <= many and few < many


def test_a_habit_is_refused_where_it_could_do_nothing():
    with pytest.raises(tonalgraph.UsageError, match="'graph' only"):
        tonalgraph.analyze(THERE_AND_BACK, method="thesis", modulations="few")


def test_a_folded_stay_keeps_its_chords_and_says_why_unless_it_is_pinned():
    eager = weights.load().with_gains({"modulates": 2})
    kept, folding = replace(eager, stays=None), replace(eager, stays=ALWAYS_FOLD_THE_SHORT)
    before, after = (tonalgraph.analyze(THERE_AND_BACK, weights=each) for each in (kept, folding))
    assert "G:" in labels(before) and key_changes(after) == 0 and "V7/V V" in labels(after)
    assert all(chord.symbol == after.chord_at(chord.start).symbol for chord in before.chords)
    rival = tonalgraph.explain(THERE_AND_BACK, at="m4 b3", instead="G: V7", weights=folding).instead
    assert rival.odds.log < 0 and "is heard as a tonicization" in rival.sentences[0]
    assert "G:" in labels(tonalgraph.analyze(THERE_AND_BACK, weights=folding, pins=["m4 G:"]))


def test_stays_are_learned_from_the_time_that_each_key_is_right():
    short = np.random.default_rng(0).random(400) < 0.5
    values = fitted(np.stack((short, ~short, np.ones(400), short), axis=1).astype(float))
    assert values[0] < -1 and values.sum() > 1


@pytest.mark.parametrize(("pins", "wanted"), [((), [0, 0]), (["m1 C:"], [0, 1])])
def test_a_slight_lead_in_one_repeat_gives_way_to_the_other_unless_that_is_pinned(pins, wanted):
    score = chords(f"{HOME} | {HOME}")
    graph = build(score, pins=parse_pins(pins, score.bars))
    readings = [Reading("C", numeral).parsed() for numeral in ("IV", "ii65")]
    keys, codes = np.array([[(key_number(key), code_of(numeral)) for key, numeral in readings]] * 8).T
    posteriors = np.tile([0.9, 0.1], (8, 1))
    posteriors[5] = 0.4, 0.6
    chosen = decoding.chosen_path(graph, Candidates(keys.T, codes.T, posteriors, np.ones((8, 2))))
    assert chosen[[1, 5]].tolist() == wanted


@needs_shared
def test_the_first_bars_of_a_period_are_heard_alike():
    found = tonalgraph.analyze(SHARED / "corpus/mozart-sonatas/mozart-k331-1.mxl")
    first, fifth = (
        [(c.offset, c.label) for c in found.chords if c.measure in bars] for bars in (("1", "2"), ("5", "6"))
    )
    assert first[1:] == [chord for chord in fifth if chord != first[0]]
