"""Cadences, each at its point of arrival, and the phrases that they end.
It may import the rest of ``findings``, and what that may.

The chords and the outer voices say which types an arrival could be (``arrivals``). Learned weights on named facts
(``facts``, ``breaks``) say whether it ends a phrase, and as which type: first for each arrival alone, then again
knowing how far it lies from the other likely ones (``weighing``). ``choosing`` makes cadences and phrases agree. A
fermata or the final chord ends a phrase in any style, so there the textbook type stands even if the weights,
which saw no chorales, are in doubt.
"""

from typing import NamedTuple

import numpy as np

from tonalgraph.findings.cadences import reasons
from tonalgraph.findings.cadences.arrivals import IAC, PAC, Arrivals
from tonalgraph.findings.cadences.choosing import choose
from tonalgraph.findings.cadences.phrases import Join, bars_between, join
from tonalgraph.findings.cadences.weighing import weigh
from tonalgraph.findings.cadences.weights import ELISION, PHRASE, CadenceWeights, load
from tonalgraph.model import Analysis, Cadence
from tonalgraph.model.findings import CADENCE_TYPES
from tonalgraph.model.stretches import Phrase
from tonalgraph.support.files import FilePath
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays


class Phrasing(NamedTuple):
    cadences: tuple[Cadence, ...]
    phrases: tuple[Phrase, ...]


def arrivals(analysis: Analysis, surface: Surface) -> Arrivals:
    """A cadence on a pivot chord closes the old key."""
    applied = np.array(["/" in (chord.pivot or chord).numeral for chord in analysis.chords])
    return Arrivals(surface, ChordArrays.of(analysis.chords, old_keys=True), applied)


def _confidence(chance: float, by_rule: bool, threshold: float) -> float | None:
    return None if by_rule and chance <= threshold else round(float(chance), 3)


def phrasing(
    analysis: Analysis, surface: Surface, weights: FilePath | CadenceWeights | None = None
) -> Phrasing:
    """The cadences and phrases of an analysis of ``surface``'s score.

    One that stands by the textbook rule alone has no confidence.
    """
    at, model = arrivals(analysis, surface), load(weights)
    allowed = at.shapes
    chance = weigh(at, allowed, model)
    kinds, ends = choose(at, allowed, chance, model.thresholds)
    certain = at.fermata | at.fermata[at.last] | (at.last == at.index[-1])
    cadences = []
    for index, kind in kinds.items():
        chord, reason = analysis.chords[index], reasons.of_cadence(analysis, at, index, kind)
        confidence = _confidence(chance[index, kind], certain[index], model.thresholds[kind])
        cadences.append(
            Cadence(chord.start, chord.measure, chord.offset, CADENCE_TYPES[kind], confidence, reason)
        )

    phrases, start = [], max(analysis.chords[0].start, float(surface.times[0]))
    for index, following in zip(ends, [*ends[1:], None], strict=False):
        cadence, arrival = kinds.get(index), analysis.chords[index].start
        confidence, elided = None, False
        if model.knows_phrases:
            odds = max(chance[index, PHRASE], 0 if cadence is None else chance[index, cadence])
            confidence = _confidence(odds, certain[index], model.thresholds[PHRASE])
            elided = cadence in (PAC, IAC, None) and chance[index, ELISION] > model.thresholds[ELISION]
        if following is None:
            end, sign = Join(analysis.chords[-1].end, "")
        else:
            end, sign = join(at, index, at.time[following], elided=elided)
        start = min(start, arrival)
        bars = max(1, round(bars_between(analysis.bars, start, end) + (end == arrival) * 0.49))
        (bar, offset), name = analysis.bars.locate(start), "" if cadence is None else CADENCE_TYPES[cadence]
        reason = reasons.of_phrase(analysis, at, index, cadence, bars, sign)
        phrases.append(Phrase(start, end, bar.number, offset, arrival, name, confidence, reason))
        start = end
    return Phrasing(tuple(cadences), tuple(phrases))
