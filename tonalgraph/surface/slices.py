"""What sounds when: the notes cut into slices of time, with the bass and the top of each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tonalgraph.model import Score
from tonalgraph.support.ranges import distinct, expand, least

NO_NOTE = -1


@dataclass(frozen=True, eq=False)
class Slices:
    """Slice ``i`` runs from ``times[i]`` to ``times[i + 1]``. Together they span ``notes``.

    A note belongs to every slice in which it sounds at all. Each array is made when first used.
    """

    notes: np.ndarray
    times: np.ndarray

    @classmethod
    def at_onsets(cls, notes: np.ndarray, end: float | None = None) -> Self:
        """A slice for each moment at which a note is struck. The last runs to ``end``, or as far as the notes."""
        return cls(notes, np.append(distinct(notes["onset"]), notes["end"].max() if end is None else end))

    @classmethod
    def at_changes(cls, notes: np.ndarray, cuts: np.ndarray) -> Self:
        """Slices through which nothing changes: a new one at every onset and release, and at ``cuts``."""
        return cls(notes, distinct(np.concatenate((notes["onset"], notes["end"], cuts))))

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

    def during(self, start: float, end: float) -> slice:
        """The slices that overlap a span of time."""
        return slice(
            max(0, int(self.times.searchsorted(start, "right")) - 1), int(self.times.searchsorted(end))
        )

    @cached_property
    def first(self) -> np.ndarray:
        """[note]: the slice in which it starts."""
        return np.searchsorted(self.times, self.notes["onset"], "right") - 1

    @cached_property
    def last(self) -> np.ndarray:
        """[note]: the slice after the last in which it sounds."""
        return np.searchsorted(self.times, self.notes["end"])

    @cached_property
    def sounding(self) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a note and a slice in which it sounds."""
        return expand(self.first, self.last)

    def lowest(self, height: np.ndarray) -> np.ndarray:
        """[slice]: the note whose ``height`` is least, or ``NO_NOTE`` in a rest. Of equals, the later."""
        note, at = self.sounding
        return np.append(note, NO_NOTE)[least(height[note], at, len(self))]

    @cached_property
    def bass(self) -> np.ndarray:
        """[slice]: the lowest note."""
        return self.lowest(self.notes["pitch"])

    @cached_property
    def top(self) -> np.ndarray:
        """[slice]: the highest note."""
        return self.lowest(-self.notes["pitch"])

    def pitch_of(self, notes: np.ndarray, *, rest: int) -> np.ndarray:
        """The MIDI pitches of some notes, with ``rest`` for ``NO_NOTE``."""
        return np.where(notes == NO_NOTE, rest, self.notes["pitch"][notes]).astype(int)

    @cached_property
    def spelled_bass(self) -> list[int | None]:
        """[slice]: the bass on the line of fifths, or None in a rest."""
        spellings = self.notes["fifths"][self.bass].tolist()
        return [None if note == NO_NOTE else tone for note, tone in zip(self.bass, spellings, strict=True)]

    def sounding_time(self, columns: np.ndarray, width: int, weights: np.ndarray | None = None) -> np.ndarray:
        """[slice, width]: the quarter notes for which the notes of each column sound, summed over the notes."""
        note, at = self.sounding
        start = np.maximum(self.notes["onset"][note], self.times[at])
        time = np.minimum(self.notes["end"][note], self.times[at + 1]) - start
        amounts = time if weights is None else time * weights[note]
        return np.bincount(at * width + columns[note], amounts, len(self) * width).reshape(-1, width)

    @cached_property
    def chroma(self) -> np.ndarray:
        """[slice, 12]: :meth:`sounding_time` by pitch class."""
        return self.sounding_time(self.notes["pitch"] % 12, 12).round(6)

    @cached_property
    def flattest(self) -> int:
        return int(self.notes["fifths"].min())

    @cached_property
    def spelled(self) -> np.ndarray:
        """The same by spelled pitch class. Column 0 is ``flattest`` on the line of fifths."""
        columns = self.notes["fifths"] - self.flattest
        return self.sounding_time(columns, int(columns.max()) + 1).round(6)
