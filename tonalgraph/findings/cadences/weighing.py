"""The chance of each cadence and of a phrase's end at each chord: first alone, then knowing the others."""

import numpy as np

from tonalgraph.findings.cadences.arrivals import Arrivals
from tonalgraph.findings.cadences.breaks import breaks
from tonalgraph.findings.cadences.facts import Category, banded, facts, spacing
from tonalgraph.findings.cadences.weights import PHRASE, CadenceWeights

_CHANCES = (0.03, 0.1, 0.2, 0.35, 0.5, 0.7)


def chances(log_odds: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """[chord, question]. The cadences exclude each other, and what they lack of 1 is the chance of none."""
    odds = np.exp(np.minimum(log_odds, 60))
    cadences, phrases = odds[:, :PHRASE] * allowed, odds[:, PHRASE:]
    return np.hstack((cadences / (1 + cadences.sum(axis=1, keepdims=True)), phrases / (1 + phrases)))


def own_facts(at: Arrivals) -> dict[str, Category]:
    return facts(at) | breaks(at)


def company(at: Arrivals, chance: np.ndarray) -> dict[str, Category]:
    """What the other arrivals say about each, given the chances that :func:`own_facts` gave them."""
    time, bar, ends = at.time, at.bar_length, chance[:, PHRASE]
    found = spacing(at, chance[:, :PHRASE])
    total = np.concatenate(([0], ends.cumsum()))

    def between(start: float, end: float) -> np.ndarray:
        return total[time.searchsorted(time + end * bar)] - total[time.searchsorted(time + start * bar)]

    for start, end in ((0.01, 1.1), (1.1, 2.6), (2.6, 3.7), (3.7, 4.3), (4.3, 7.7), (7.7, 8.3)):
        for side, near in (("before", between(-end, -start)), ("after", between(start, end))):
            found[f"phrase ends from {start:g} to {end:g} bars {side}"] = banded(near, 0.05, 0.2, 0.5, 0.9)
    rivals = between(-2.1, -0.01), between(0.01, 2.1)
    found["phrase end, against the two bars before; after"] = banded(
        rivals[0] / (ends + 1e-6), 0.2, 0.6, 1, 2
    ) & banded(rivals[1] / (ends + 1e-6), 0.2, 0.6, 1, 2)
    found["share of the phrase ends within four bars"] = banded(ends / (between(-4.1, 4.1) + 1e-6), *_CHANCES)
    found["phrase ends in eight bars of this piece"] = banded(
        8 * bar * ends.sum() / at.harmony.end[-1], 0.5, 0.8, 1.1, 1.5
    )
    found["chance of a phrase end; of a cadence"] = banded(ends, *_CHANCES) & banded(
        chance[:, :PHRASE].sum(axis=1), 0.03, 0.2, 0.5
    )
    return found


def weigh(at: Arrivals, allowed: np.ndarray, weights: CadenceWeights) -> np.ndarray:
    """[chord, question]"""
    known = own_facts(at) if weights.network else facts(at)
    log_odds = weights.log_odds(known)
    if weights.network:
        log_odds += weights.network.log_odds(known)
    return chances(log_odds + weights.log_odds(company(at, chances(log_odds, allowed))), allowed)
