"""Where a hymn pauses, when its file has no fermatas to say so. It may import what ``surface`` may.

A small network weighs each note of the ``tune``, and a shortest path chooses among them so that the phrases have
usual lengths. An inferred pause is evidence for the analysis. It is never written, and never called a fermata.
"""

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.support.paths import cheapest_states
from tonalgraph.surface.pauses.tune import Tune
from tonalgraph.surface.pauses.weights import PauseWeights, load
from tonalgraph.surface.slices import Slices

_NEVER = 1e6


def inferred(tune: Tune, weights: PauseWeights) -> np.ndarray:
    """The notes that end the phrases of a hymn. A state of the path counts the pulses since the last of them."""
    odds, states = weights.log_odds(tune.facts()), len(weights.lengths)
    by_odds = np.argsort(odds, kind="stable")
    best = np.full(tune.ends[-1] + 1, -1)  # for each pulse, the likeliest note that ends with it
    best[tune.ends[by_odds]] = by_odds
    costs = np.zeros((len(best), states))
    costs[:, 0] = np.where(best < 0, _NEVER, -odds[best])
    costs[[0, -1]] = np.where(np.arange(states) == 0, 0, _NEVER)
    changes = np.full((states, states), _NEVER)
    changes[np.arange(states), np.minimum(np.arange(states) + 1, states - 1)] = 0
    changes[:, 0] = -weights.lengths
    return tune.notes[best[1:][cheapest_states(costs, changes)[1:] == 0]]


def paused_notes(moments: Slices, bars: BarMap, weights: PauseWeights | None = None) -> np.ndarray:
    """[note]: whether it bears a fermata or, in a hymn that has none, ends a phrase of the tune."""
    paused = moments.notes["fermata"].copy()
    if not paused.any() and (tune := Tune(moments, bars)).is_hymn:
        paused[inferred(tune, load(weights))] = True
    return paused
