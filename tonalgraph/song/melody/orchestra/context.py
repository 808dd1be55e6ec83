"""What the first network's verdicts on the rest of a movement say of a cell."""

import numpy as np

from tonalgraph.song.melody.orchestra.features import Desks
from tonalgraph.support.ranges import groups, highest

CONTEXT = 44  # the width of in_context
_REACH = 8  # bars on each side


def chances(log_odds: np.ndarray, bar: np.ndarray) -> np.ndarray:
    """Each cell's chance of leading its bar: the softmax over the bar's cells."""
    odds = np.exp(log_odds - highest(log_odds, bar))
    return odds / np.bincount(bar, odds)[bar]


def in_context(desks: Desks, log_odds: np.ndarray) -> np.ndarray:
    """The verdicts on a cell, on its part in the bars around, and on its figure wherever else that is heard."""
    bar, part = desks.cells.bar, desks.cells.part
    own = chances(log_odds, bar)
    line = desks.of_line(own)
    columns = [(log_odds - highest(log_odds, bar)).clip(-8), own, line, highest(line, bar)]
    rhythm = desks.table(desks.figures[0] + 1, _REACH)
    for values in (own, line, np.ones(len(bar))):
        table = desks.table(values, _REACH)
        for side in (-1, 1):
            near = np.array([table[bar + _REACH + side * step, part] for step in range(1, _REACH + 1)])
            goes_on = rhythm[bar + _REACH + side, part] == desks.figures[0] + 1
            columns += [near[0], near[0] * goes_on, near[1], near[:4].mean(axis=0), near.mean(axis=0)]
    for figure in (*desks.figures, part, groups(desks.figures[1], bar // _REACH)):
        here = groups(figure, bar)
        others = np.bincount(figure)[figure] - np.bincount(here)[here]
        elsewhere = np.bincount(figure, line)[figure] - np.bincount(here, line)[here]
        columns += [(elsewhere + 0.3) / (others + 1), np.log1p(others)]
    return np.column_stack(columns).astype(np.float32)
