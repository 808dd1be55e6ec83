"""Cutting a score into slices of time, and what sounds in each."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from tonalgraph.model import Score
from tonalgraph.support.ranges import distinct

# A set of spelled pitch classes is an int with one bit for each, so that & and | work on sets.
Pitches = int
_C = 64  # the bit of C, with room for chords on the flattest root


def pitches(tones: Iterable[int]) -> Pitches:
    """The set of some places on the line of fifths."""
    return sum(1 << (tone + _C) for tone in set(tones))


@lru_cache(maxsize=4096)
def members(tones: Pitches) -> tuple[int, ...]:
    """The inverse of :func:`pitches`.

    >>> members(pitches([4, 0, 1]) & pitches([1, 5, 4]))
    (1, 4)
    """
    return tuple(bit - _C for bit in range(tones.bit_length()) if tones >> bit & 1)


def _reach(notes: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first slice in which each note sounds, and the one after its last."""
    return np.searchsorted(times, notes["onset"], "right") - 1, np.searchsorted(times, notes["end"])


def sounding_time(
    notes: np.ndarray, times: np.ndarray, columns: np.ndarray, width: int, weights: np.ndarray | float = 1.0
) -> np.ndarray:
    """[slices, width]: the weighted time for which the notes of each column sound. ``times`` span them all."""
    first, last = _reach(notes, times)

    def total(rows: np.ndarray, amounts: np.ndarray | float) -> np.ndarray:
        values = np.broadcast_to(weights * amounts, rows.shape)
        return np.bincount(rows * width + columns, values, len(times) * width).reshape(-1, width)[:-1]

    whole = (total(first, 1.0) - total(last, 1.0)).cumsum(axis=0) * np.diff(times)[:, None]
    return whole - total(first, notes["onset"] - times[first]) - total(last - 1, times[last] - notes["end"])


@dataclass(frozen=True, eq=False)
class Slices:
    """Slice ``i`` runs from ``times[i]`` to ``times[i + 1]``. Together they span ``notes``."""

    notes: np.ndarray
    times: np.ndarray

    @classmethod
    def cut(cls, score: Score, starts: np.ndarray) -> Self:
        """Slices that start at 0 and at each of ``starts``."""
        starts = starts[(starts > 0) & (starts < score.end)]
        return cls(score.notes, distinct(np.concatenate(([0.0], starts, [score.end]))))

    def __len__(self) -> int:
        return len(self.times) - 1

    @property
    def starts(self) -> np.ndarray:
        return self.times[:-1]

    @cached_property
    def chroma(self) -> np.ndarray:
        """[slices, 12]: quarter notes for which each pitch class sounds, summed over the notes."""
        return sounding_time(self.notes, self.times, self.notes["pitch"] % 12, 12).round(6)

    @cached_property
    def flattest(self) -> int:
        return int(self.notes["fifths"].min())

    @cached_property
    def spelled(self) -> np.ndarray:
        """The same by spelled pitch class. Column 0 is ``flattest``."""
        columns = self.notes["fifths"] - self.flattest
        return sounding_time(self.notes, self.times, columns, int(columns.max()) + 1).round(6)

    @cached_property
    def pitches(self) -> list[Pitches]:
        """The spelled pitch classes of each slice."""
        packed = (self.spelled > 0) @ (1 << np.arange(self.spelled.shape[1]))
        shift = self.flattest + _C
        return [bits << shift for bits in packed.tolist()]

    @cached_property
    def bass(self) -> list[int | None]:
        """The lowest note of each slice on the line of fifths, or None in a rest."""
        first, last = _reach(self.notes, self.times)
        order = np.lexsort((self.notes["fifths"], -self.notes["pitch"]))
        kinds = self.notes[["pitch", "fifths"]][order]
        lowest = np.full(len(self.times), np.nan)
        for same in np.split(order, np.flatnonzero(kinds[1:] != kinds[:-1]) + 1):  # from the top down
            entering, leaving = (np.bincount(at[same], minlength=len(lowest)) for at in (first, last))
            lowest[(entering - leaving).cumsum() > 0] = self.notes["fifths"][same[0]]
        return [None if tone != tone else int(tone) for tone in lowest[:-1].tolist()]

    def basses(self, start: float, end: float) -> list[int | None]:
        """The bass of each slice that overlaps a span of time."""
        first = max(0, int(self.times.searchsorted(start, "right")) - 1)
        return self.bass[first : self.times.searchsorted(end)]


def sonorities(score: Score) -> Slices:
    """One slice for each moment at which a note is struck."""
    return Slices(score.notes, np.append(distinct(score.notes["onset"]), score.end))


def runs(values: np.ndarray) -> list[tuple[int, int]]:
    """The first index of each run of equal values, and the one after its last.

    >>> runs(np.array([7, 7, 2]))
    [(0, 2), (2, 3)]
    """
    edges = (np.flatnonzero(values[1:] != values[:-1]) + 1).tolist()
    return list(zip([0, *edges], [*edges, len(values)], strict=True)) if len(values) else []
