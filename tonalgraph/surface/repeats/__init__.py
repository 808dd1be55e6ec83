"""Passages that come again, at any transposition. It may import what ``surface`` may.

:class:`Repeats` has those with the same notes, whatever their octaves and doublings, and is found in linear time.
``returns`` finds any stretch again by it, and ``carrying`` takes a correction there. ``likeness`` measures how near
a varied return comes.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.model.time import ticks
from tonalgraph.surface.slices import Slices

PASSAGE = 2  # the fewest bars that make one
_KEY_NOTES = 6


def _shapes(moments: Slices, bars: BarMap) -> tuple[list[tuple | None], list[int]]:
    """What each bar holds, counted from its first bass note, and the pitch class of that note. A rest holds None."""
    pitch, (note, moment) = moments.notes["pitch"].astype(int), moments.sounding
    bar, bass = bars.indices_at(moments.starts), pitch[moments.bass]
    edges = np.searchsorted(bar, np.arange(len(bars) + 1))
    first_bass = np.append(bass, 0)[edges[:-1]] % 12
    rows = np.zeros((len(moments), 2 + 12), np.int32)
    rows[:, 0], rows[:, 1] = ticks(moments.starts - bars.barlines[bar]), (bass - first_bass[bar]) % 12
    rows[moment, 2 + (pitch[note] - first_bass[bar[moment]]) % 12] = 1
    shapes = [
        (each.metre, round(each.duration, 6), rows[start:stop].tobytes()) if start < stop else None
        for each, (start, stop) in zip(bars, pairwise(edges.tolist()), strict=True)
    ]
    return shapes, first_bass.tolist()


def _shows_key(moments: Slices, bars: BarMap) -> np.ndarray:
    """For the three bars from each, whether their harmony moves and they have notes enough to show a key."""
    heard = np.zeros((len(bars), 12), bool)
    heard[bars.indices_at(moments.notes["onset"]), moments.notes["pitch"] % 12] = True
    moves = (heard[1:] != heard[:-1]).any(axis=1)
    return ((heard[:-2] | heard[1:-1] | heard[2:]).sum(axis=1) >= _KEY_NOTES) & moves[1:] & moves[:-1]


class Repeats(NamedTuple):
    """For each bar, the ``earliest`` that it repeats or else itself, and the ``semitones`` that it lies above that."""

    earliest: np.ndarray
    semitones: np.ndarray

    @classmethod
    def of(cls, moments: Slices, bars: BarMap, *, with_key: bool = False) -> "Repeats":
        """``with_key`` asks for passages that are longer than a step of a sequence.

        One of those counts at another pitch only if its harmony moves and has notes enough to show a key, for a
        tonic and a dominant chord have one shape.
        """
        least = PASSAGE + with_key
        transposes = _shows_key(moments, bars) if with_key else np.ones(len(bars), bool)
        shapes, basses = _shapes(moments, bars)
        earliest, seen = list(range(len(bars))), dict[tuple, int]()

        def origin(bar: int) -> int:
            while earliest[bar] != bar:
                earliest[bar] = earliest[earliest[bar]]
                bar = earliest[bar]
            return bar

        for start in range(len(bars) - least + 1):
            run = range(start, start + least)
            passage = tuple(
                (shapes[bar], (basses[bar] - basses[start]) % 12 * bool(shapes[bar])) for bar in run
            )
            before = seen.setdefault((passage, None if transposes[start] else basses[start]), start)
            for step, bar in enumerate(run):
                if before != start and shapes[bar]:
                    first, second = sorted((origin(before + step), origin(bar)))
                    earliest[second] = first
        found = np.array([origin(bar) for bar in range(len(bars))])
        return cls(found, (np.array(basses) - np.array(basses)[found]) % 12)
