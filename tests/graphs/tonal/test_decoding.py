"""Each hand-set charge decides a case that the posteriors alone would get wrong."""

import numpy as np
import pytest
from music import voices

from tonalgraph.graphs.tonal import decoding
from tonalgraph.graphs.tonal.solver import Candidates
from tonalgraph.graphs.tonal.vocabulary import code_of, key_number
from tonalgraph.methods.graph import build
from tonalgraph.model import Reading

BLOCKS, ALBERTI = "C3+E3+G3:1 C3+E3+G3 C3+E3+G3 C3+E3+G3", "C3:.5 G3 E3 G3 C3 G3 E3 G3"


def rival_wins(music, rival, chance, chance_of_key):
    """Whether a rival takes the second beat from the C: I around it, given its posteriors there."""
    graph = build(voices(music))
    leaves, readings = (
        graph.evidence.tree.leaves,
        [Reading("C", "I").parsed(), Reading(*rival.split(": ")).parsed()],
    )
    there = np.floor(graph.evidence.tree.times[:-1]) == 1
    keys, codes = np.array([[(key_number(key), code_of(numeral)) for key, numeral in readings]] * leaves).T
    posteriors = (np.where(there[:, None], each, (0.99, 0.01)) for each in (chance, chance_of_key))
    return decoding.chosen_path(graph, Candidates(keys.T, codes.T, *posteriors)).any()


@pytest.mark.parametrize(
    ("charge", "music", "rival", "chance", "chance_of_key"),
    [
        ("CHORD_CHANGE", BLOCKS, "C: vi6", (0.49, 0.51), (1, 1)),
        ("KEY_CHANGE", BLOCKS, "G: IV", (0.4, 0.6), (0.4, 0.6)),
        ("FALSE_BASS", ALBERTI, "C: iii", (0.45, 0.55), (1, 1)),
        ("FALSE_INVERSION", ALBERTI, "C: Imaj7", (0.4, 0.6), (1, 1)),
        ("FALSE_INVERSION", ALBERTI, "C: I6", (0.4, 0.6), (1, 1)),
    ],
)
def test_a_charge_keeps_a_slightly_likelier_rival_out(
    monkeypatch, charge, music, rival, chance, chance_of_key
):
    assert not rival_wins(music, rival, chance, chance_of_key)
    monkeypatch.setattr(decoding, charge, 0.0)
    assert rival_wins(music, rival, chance, chance_of_key)


def test_of_two_readings_about_as_likely_that_in_the_likelier_key_is_taken():
    posteriors, of_keys = np.array([[0.35, 0.3]]), np.array([[0.35, 0.65]])
    candidates = Candidates(np.array([[1, 0]]), np.zeros((1, 2), int), posteriors, of_keys)
    assert decoding.minimum_risk(candidates, np.ones(1)).tolist() == [1]
