"""The cheapest way to lay a row of labels and barlines along a row of places and barlines: an edit distance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Passing over many chords at once costs this much, and a share of what each would cost alone.
_LEAP, _LEAP_SHARE = 1.5, 0.3
_TIE = 1e-9


class Step(NamedTuple):
    """Something written: its cost at each column, which is infinite where it cannot go, and that of leaving it out."""

    costs: np.ndarray
    left_out: float


def aligned(steps: Sequence[Step], skips: np.ndarray, endings: np.ndarray) -> tuple[list[int | None], float]:
    """The column of each step, or None if it is left out, and the cost of the whole.

    ``skips[c]`` is the cost of passing over column ``c``, and ``endings[c]`` that of stopping before it.
    """
    passed = np.concatenate([[0.0], np.cumsum(skips)])
    ways = ((0.0, passed), (_LEAP, _LEAP_SHARE * passed))
    # After each step, the least cost of having used up each number of columns.
    totals = [np.where(np.arange(len(passed)) == 0, 0.0, np.inf)]
    for step in steps:
        before = totals[-1]
        reached = np.minimum(*(fee + sums + np.minimum.accumulate(before - sums) for fee, sums in ways))
        after = before + step.left_out
        after[1:] = np.minimum(after[1:], reached[:-1] + step.costs)
        totals.append(after)

    used = int(np.argmin(totals[-1] + endings))
    cost = float(totals[-1][used] + endings[used])
    columns: list[int | None] = []
    for step, before, after in zip(steps[::-1], totals[-2::-1], totals[:0:-1], strict=True):
        if not used or after[used] > before[used] + step.left_out - _TIE:
            columns.append(None)
            continue
        columns.append(used - 1)
        arrivals = np.minimum(*(fee + sums[used - 1] - sums[:used] for fee, sums in ways))
        used = int(np.argmin(before[:used] + arrivals))
    return columns[::-1], cost
