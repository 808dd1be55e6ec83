"""Laying one passage of an answer along its bars, so that a chord missed or added disturbs no other."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from tonalgraph.marking.answers.alignment import Step, aligned
from tonalgraph.marking.answers.places import AT_BLOCK_CHORD, Places
from tonalgraph.model import Bar
from tonalgraph.model.sound import sound
from tonalgraph.readers.analyses.loose import LINE_BREAK, Label
from tonalgraph.readers.analyses.loose.words import BARLINE, HOLD
from tonalgraph.support import limits
from tonalgraph.surface.fit.stretch import NEAR

MOST_PAIRS = 4_000_000  # of a label and a place, between one bar number and the next

# What each slip costs. A wrong label costs less than a chord missed and another added.
_MISSED, _ADDED, _BLANK = 0.7, 1.0, 0.5
_UNFINISHED = 0.25  # the share of its cost that a chord has if the answer stops before it
_SAID_AGAIN, _AS_PIVOT = 0.55, 0.1  # a label that only renames the chord before it
_MISSED_BARLINE, _ADDED_BARLINE, _LINE_RUNS_ON = 1.5, 2.0, 0.4
_UNEVEN, _LATER = 0.06, 1e-5  # these only decide between places that are otherwise alike


class Laid(NamedTuple):
    """Each label with its time, or None if it has no chord of its own. ``miscounts`` are barlines that differ."""

    labels: list[tuple[Label, float | None]]
    cost: float
    miscounts: list[float]


def renames(label: Label, before: Label | None) -> bool:
    """Whether a label is the chord before it again: held on, or heard in a new key as a pivot."""
    if not (before and before.reading and label.reading) or label.pivot:
        return False
    one, other = sound(before.reading), sound(label.reading)
    return one.chord[1] == other.chord[1] and (one.bass == other.bass or one.key != other.key)


def _shares_of_bar(items: Sequence[Label | str]) -> list[float]:
    """How far through its bar each item would be, if labels and dashes shared the bar evenly."""
    shares: list[float] = []
    for _, group in groupby(items, lambda item: item in (BARLINE, LINE_BREAK)):
        count = len(list(group))
        shares += [index / count for index in range(count)]
    return shares


class _Columns:
    """The places of some bars, with a column for each barline between them."""

    def __init__(self, places: Places, bars: Sequence[Bar]) -> None:
        self.places, self.within = places, places.between(bars[0].start, bars[-1].end)
        self.times = places.times[self.within.start : self.within.stop]
        self.prices = places.prices[self.within.start : self.within.stop]
        self.barlines = [bar.start for bar in bars[1:]]
        self._before = self.times.searchsorted(np.array(self.barlines) - NEAR)
        located = [places.score.bars.locate(time) for time in self.times.tolist()]
        self.beats = np.array([bar.beat_at(offset) for bar, offset in located])
        self.shares = np.array([(offset - bar.offset) / bar.duration for bar, offset in located])

    def row(self, at_places: np.ndarray | float, at_barlines: Sequence[float] | float) -> np.ndarray:
        return np.insert(np.zeros(len(self.times)) + at_places, self._before, at_barlines)

    def step(self, label: Label, before: Label | None, share: float | None) -> Step:
        if label.reading is None:
            costs, left_out = self.prices + _BLANK, _BLANK
        else:
            costs, left_out = self.prices + self.places.misfit(label.reading, self.within), _ADDED
        if before and before.reading and label.reading and renames(label, before):
            is_pivot = before.reading.key != label.reading.key
            costs = np.where(self.prices > AT_BLOCK_CHORD, np.inf, costs)
            left_out = _AS_PIVOT if is_pivot and share != 0 else _SAID_AGAIN
        if label.beat is not None:
            costs, left_out = np.where(abs(self.beats - label.beat) < 0.01, 0.0, np.inf), 10 * _ADDED
        if share is not None:
            costs = costs + _UNEVEN * (abs(self.shares - share) > NEAR)
        return Step(self.row(costs + _LATER * np.arange(len(costs)) / max(1, len(costs)), np.inf), left_out)


def lay(items: Sequence[Label | str], bars: Sequence[Bar], places: Places, *, barred: bool) -> Laid:
    """Place the labels in these bars. If ``barred``, barlines and line breaks stand for the score's barlines."""
    columns = _Columns(places, bars)
    pairs = len(items) * (len(columns.times) + len(bars))
    limits.check(pairs, MOST_PAIRS, "pairs of a label and a beat with no bar number between them")
    written: list[Label | str] = []
    steps: list[Step] = []
    before, barline = None, columns.row(np.inf, 0.0)
    for item, share in zip(items, _shares_of_bar(items), strict=True):
        if isinstance(item, Label):
            steps.append(columns.step(item, before, share if barred else None))
            before = item
        elif barred and item != HOLD:
            steps.append(Step(barline, _ADDED_BARLINE if item == BARLINE else _LINE_RUNS_ON))
        else:
            continue
        written.append(item)
    # The barline after a pickup, or within a bar that a repeat sign splits, is often not written.
    needed = [barred and not (bar.offset or (last.offset and not last.start)) for last, bar in pairwise(bars)]
    chords = _MISSED * (columns.prices == 0)
    skips = columns.row(chords, [_MISSED_BARLINE * is_needed for is_needed in needed])
    to_come = np.append(np.cumsum(columns.row(chords, 0.0)[::-1])[::-1], 0.0)
    found, cost = aligned(steps, skips, np.minimum(to_come, _MISSED + _UNFINISHED * to_come))

    times = columns.row(columns.times, columns.barlines).tolist()
    labels = [
        (item, None if column is None else times[column])
        for item, column in zip(written, found, strict=True)
        if isinstance(item, Label)
    ]
    miscounts, reached = [], 0
    for item, column in zip(written, found, strict=True):
        if column is not None:
            miscounts += [times[c] for c in range(reached, column) if skips[c] == _MISSED_BARLINE]
            reached = column + 1
        elif item == BARLINE and times:
            miscounts.append(times[max(0, reached - 1)])
    return Laid(labels, cost, miscounts)
