"""A part's notes grouped into strikes: the notes that it begins together, as a chord or alone."""

import itertools
from dataclasses import dataclass

import numpy as np

from tonalgraph.model import Score

TOGETHER = 0.1  # quarter notes by which a player may spread a chord: 75 ms at 80 to the minute
EARLY = 0.125  # a note up to a 32nd before a barline belongs to the next bar


def bars_of(score: Score, onsets: np.ndarray) -> np.ndarray:
    """The index of the bar that each onset belongs to."""
    return score.bars.indices_at(onsets + EARLY)


@dataclass(frozen=True)
class Strikes:
    """Arrays with a row for each strike, in order of part and then of time.

    ``top`` and ``bottom`` index ``Score.notes``. ``size`` counts the notes and ``length`` adds their lengths.
    """

    part: np.ndarray
    bar: np.ndarray
    onset: np.ndarray
    top: np.ndarray
    bottom: np.ndarray
    size: np.ndarray
    length: np.ndarray

    @classmethod
    def of(cls, score: Score) -> "Strikes":
        order = np.argsort(score.notes["part"], kind="stable")
        notes = score.notes[order]
        # Notes close in time are a run, not a chord, if one gives way to the next.
        gaps, lengths = np.diff(notes["onset"]), notes["end"] - notes["onset"]
        apart = (gaps >= TOGETHER) | (gaps > lengths[:-1] / 2) | (np.diff(notes["part"]) != 0)
        opens = np.concatenate(([True], apart))
        firsts = np.flatnonzero(opens)
        lasts = np.append(firsts[1:], len(notes)) - 1
        rising = order[np.lexsort((notes["pitch"], np.cumsum(opens)))]
        onset = notes["onset"][firsts]
        return cls(
            notes["part"][firsts].astype(np.int64),
            bars_of(score, onset),
            onset,
            rising[lasts],
            rising[firsts],
            lasts - firsts + 1,
            np.add.reduceat(lengths, firsts),
        )

    def outer_line(self, score: Score, *, top: bool) -> np.ndarray:
        """Which strikes belong to their part's top line, or to its bottom line.

        In a part that plays one note at a time, all do. Elsewhere a strike is an inner voice if the line's
        last note is held on beyond it, or if it lies far inside the notes on both sides of it.
        """
        notes = score.notes[self.top if top else self.bottom]
        height, end = notes["pitch"].astype(int) * (1 if top else -1), notes["end"]
        keep = np.ones(len(notes), bool)
        edges = np.flatnonzero(np.diff(self.part, prepend=-1, append=-1))
        for first, last in itertools.pairwise(edges):
            part = slice(first, last)
            if not _is_single_line(self.onset[part], end[part], self.size[part]):
                keep[part] = _outer(self.onset[part], end[part], height[part], top=top)
        return keep


def _is_single_line(onset: np.ndarray, end: np.ndarray, size: np.ndarray) -> bool:
    overlapped = np.append(end[:-1] > np.minimum(end[1:], onset[1:] + 0.5) - TOGETHER / 2, False)
    return bool(np.mean((size > 1) | overlapped) < 0.05)


_REACH = 2.0  # quarter notes on each side in which a strike is compared with its neighbours
_NEIGHBOURS = 12


def _outer(onset: np.ndarray, end: np.ndarray, height: np.ndarray, *, top: bool) -> np.ndarray:
    """The strikes of one part that are on its outside. ``height`` grows outwards."""
    before, after = height.copy(), height.copy()
    for step in range(1, min(_NEIGHBOURS + 1, len(height))):
        near = onset[step:] - onset[:-step] < _REACH + TOGETHER
        before[step:] = np.where(near, np.maximum(before[step:], height[:-step]), before[step:])
        after[:-step] = np.where(near, np.maximum(after[:-step], height[step:]), after[:-step])
    keep = np.minimum(before, after) - height <= (12 if top else 7)
    if not top:  # a broken chord climbs away from its bass; a bass seldom leaps past an octave
        keep &= before - height <= 12
    middles = np.minimum((onset + end) / 2, onset + 0.5).tolist()
    held_height, held_end = 0, -np.inf
    for index, (high, middle, until) in enumerate(zip(height.tolist(), middles, end.tolist(), strict=True)):
        if held_end > middle and held_height > high + 2:
            keep[index] = False
        elif keep[index]:
            held_height, held_end = high, until
    return keep
