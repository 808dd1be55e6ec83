"""Cadences, each at its point of arrival.
It may import the rest of ``insight``, and what that may.

The chords and the outer voices say which types an arrival could be (:mod:`~tonalgraph.insight.cadences.arrivals`).
Learned weights on named facts say whether it ends a phrase, and as which type: first for each arrival alone,
then again knowing how far it lies from the other likely cadences. A fermata or the final chord ends a phrase
in any style, so there the textbook type stands even if the weights, which saw no chorales, are in doubt.
"""

import numpy as np

from tonalgraph.graphs.metre import BEAT, LEVELS
from tonalgraph.insight.cadences.arrivals import Arrivals
from tonalgraph.insight.cadences.facts import facts, spacing
from tonalgraph.insight.cadences.weights import CadenceWeights, load
from tonalgraph.insight.harmony import Harmony
from tonalgraph.insight.surface import Surface
from tonalgraph.model import Analysis, Cadence
from tonalgraph.model.findings import CADENCE_TYPES
from tonalgraph.support.files import FilePath

_NAMES = ("Perfect authentic", "Imperfect authentic", "Half", "Deceptive", "Evaded", "Plagal")
PAC, IAC, HC, DC, EC, PC = range(len(CADENCE_TYPES))


def arrivals(analysis: Analysis, surface: Surface) -> Arrivals:
    """A cadence on a pivot chord closes the old key."""
    return Arrivals(surface, Harmony.of(analysis.chords, old_keys=True))


def chances(log_odds: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """[chord, type]: the probability of each type. What a row lacks of 1 is that of no cadence."""
    odds = np.exp(np.minimum(log_odds, 60)) * allowed
    return odds / (1 + odds.sum(axis=1, keepdims=True))


def _weigh(at: Arrivals, allowed: np.ndarray, weights: CadenceWeights) -> np.ndarray:
    chords, log_odds = np.flatnonzero(allowed.any(axis=1)), np.zeros(allowed.shape)
    log_odds[chords] = weights.terms(facts(at), chords).sum(axis=0)
    log_odds[chords] += weights.terms(spacing(at, chances(log_odds, allowed)), chords).sum(axis=0)
    return chances(log_odds, allowed)


def _choose(at: Arrivals, allowed: np.ndarray, chance: np.ndarray, thresholds: list[float]) -> dict[int, int]:
    """The type at each chord that has a cadence. A harmony has one at most."""
    merit = chance / thresholds
    best, chosen = merit.max(axis=1), {}
    likely = (best > 1).nonzero()[0]
    for chord in likely[best[likely].argsort(kind="stable")].tolist():
        chosen[at.first[chord]] = chord, int(merit[chord].argmax())
    ends = at.fermata & (at.harmony.inversion <= 1)
    ends[-1] = True
    for end in ends.nonzero()[0].tolist():
        opening = at.first[end] + (at.six_four[at.first[end] : end]).sum()
        if at.first[end] not in chosen and allowed[opening].any():
            chosen[at.first[end]] = int(opening), _textbook_type(at, allowed[opening], opening)
    return dict(sorted(chosen.values()))


def _textbook_type(at: Arrivals, allowed: np.ndarray, chord: int) -> int:
    order = (HC, PAC, IAC, DC, PC, EC) if at.degree[chord] else (PAC, IAC, PC, EC)
    return next(kind for kind in (*order, HC, DC) if allowed[kind])


def _reason(analysis: Analysis, at: Arrivals, index: int, kind: int) -> str:
    surface, chord = at.surface, analysis.chords[index]
    goal = chord.pivot or chord
    before = analysis.chords[index - 1 if kind == HC else at.approach[index]]
    source = before.pivot if before.pivot and before.key != goal.key else before
    approach = source.numeral if source.key == goal.key else source.label
    level, moment = surface.levels[at.moment[index]], at.moment[index]
    signs = [f"on {'the' if level == 0 else 'a'} {LEVELS[level]}" if level <= BEAT else "off the beat"]
    signs += ["under a fermata"] * bool(at.fermata[index])
    signs += ["as the last harmony"] * bool(at.last[index] == at.index[-1])
    melody, root = at.melody[index], at.harmony.root[index]
    top = melody if (surface.pitch[melody] - root) % 12 == 0 else at.top[index]
    voices = f"{surface.name(surface.bass[moment])} in the bass and {surface.name(top)} on top"
    if kind == PAC and (surface.pitch[top] - root) % 12:
        voices += ", which reaches the root within a beat"
    if kind == EC:
        voices += ", but the phrase goes on without closing"
    progression = f"{approach} to {goal.numeral} in {goal.parsed()[0].full_name}"
    return f"{_NAMES[kind]} cadence: {progression}, {', '.join(signs)}, with {voices}."


def cadences(
    analysis: Analysis, surface: Surface, weights: FilePath | CadenceWeights | None = None
) -> tuple[Cadence, ...]:
    """The cadences of an analysis of ``surface``'s score. One found by the textbook rule has no confidence."""
    at, model = arrivals(analysis, surface), load(weights)
    allowed = at.shapes()
    chance = _weigh(at, allowed, model)
    found = []
    for index, kind in _choose(at, allowed, chance, model.thresholds).items():
        chord, odds = analysis.chords[index], float(chance[index, kind])
        confidence = round(odds, 3) if odds > model.thresholds[kind] else None
        reason = _reason(analysis, at, index, kind)
        found.append(
            Cadence(chord.start, chord.measure, chord.offset, CADENCE_TYPES[kind], confidence, reason)
        )
    return tuple(found)
