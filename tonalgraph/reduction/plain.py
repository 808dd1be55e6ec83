"""The report's own reduction: each note is kept as it is written or dropped, whatever two hands can play."""

from dataclasses import replace

import numpy as np

from tonalgraph.model import Score
from tonalgraph.reduction.levels import PIANO
from tonalgraph.support.ranges import groups, highest

_MIDDLE_C = 60


def keep_or_drop(score: Score, kept: np.ndarray) -> Score:
    """The ``kept`` notes on two staves, each with its row in ``score.notes`` as its ``element``.

    A bar of a part goes on the upper staff if it lies at middle C or above, on average. Of unisons, the
    longest stays.
    """
    rows = np.flatnonzero(kept)
    notes = score.notes[rows]
    in_bar = groups(notes["part"], notes["staff"], score.bars.indices_at(notes["onset"]))
    upper = (np.bincount(in_bar, notes["pitch"]) / np.bincount(in_bar))[in_bar] >= _MIDDLE_C
    notes["staff"] = notes["voice"] = np.where(upper, 1, 2)
    notes["part"], notes["element"] = 0, rows
    key = groups(notes["onset"], notes["pitch"])
    longest = np.flatnonzero(notes["end"] == highest(notes["end"], key))
    once = longest[np.unique(key[longest], return_index=True)[1]]
    return replace(score.with_notes(notes[once]), parts=(PIANO,), musicxml=None, source=None)
