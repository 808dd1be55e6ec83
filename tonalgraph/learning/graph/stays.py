"""Learning which stays are keys and which are tonicizations: a logistic regression on the paths of the examples."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tonalgraph.graphs.tonal.decoding import chosen_path
from tonalgraph.graphs.tonal.solver import TonalGraph
from tonalgraph.graphs.tonal.stays import weighed
from tonalgraph.graphs.tonal.weights import GraphWeights
from tonalgraph.learning.graph.examples import Example
from tonalgraph.support.network import sigmoid
from tonalgraph.support.progress import track

_DECAY, _NEWTON_STEPS = 1.0, 12
_LENGTH_POWER = 0.5  # a beat counts for less in a long piece, by this power of its length
LEANING = -0.2  # added to the log odds of folding; chosen on the dev split


def lessons(example: Example, weights: GraphWeights) -> np.ndarray:
    """A row for each stay: the time for which the reference has its host, that for its own key, and its facts."""
    graph = TonalGraph.of(example.evidence, replace(weights, habit=example.habit))
    candidates = graph.candidates()
    chosen, beats = chosen_path(graph, candidates), example.evidence.beats
    if not np.ptp(candidates.key[np.arange(len(chosen)), chosen]):
        return np.zeros((0, 0))
    stays, wanted = weighed(graph, candidates, chosen), example.wanted.key
    times = [
        [beats[first:last] @ (wanted[first:last] == key) for key in (host, own)]
        for first, last, own, host in zip(*stays[:4], strict=True)
    ]
    return np.hstack((np.array(times) * example.weight / beats.sum() ** _LENGTH_POWER, stays.facts))


def fitted(rows: np.ndarray) -> np.ndarray:
    """The weights for some :func:`lessons`, by Newton's method."""
    folds, total, facts = rows[:, 0], rows[:, 0] + rows[:, 1], rows[:, 2:]
    values = np.zeros(facts.shape[1])
    for _ in range(_NEWTON_STEPS):
        chance = sigmoid(facts @ values)
        curvature = facts.T * (total * chance * (1 - chance)) @ facts + _DECAY * np.eye(len(values))
        values -= np.linalg.solve(curvature, facts.T @ (total * chance - folds) + _DECAY * values)
    values[0] += LEANING
    return values


def fit_stays(examples: Sequence[Example], weights: GraphWeights) -> GraphWeights:
    """The weights, with those for stays if any example changes key."""
    rows = [found for example in track(examples, "Learning keys") if len(found := lessons(example, weights))]
    return replace(weights, stays=fitted(np.concatenate(rows))) if rows else weights
