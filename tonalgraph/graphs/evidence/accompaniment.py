"""The bass of an accompaniment. In a waltz, a march or an Alberti figure, a low note stands until another takes over.

A *figure* runs from one such note to the next. The lowest notes in between are its *afterbeats*.
"""

from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.evidence.circle import SILENT
from tonalgraph.graphs.evidence.texture import Texture
from tonalgraph.surface.lines import LARGEST_STEP
from tonalgraph.surface.metre import BEAT, DOWNBEAT, STRONG_BEAT

USUAL = 0.6  # the share of the bars nearby that makes afterbeats an accompaniment
_OCTAVE = 12
_WHOLE_FIGURE = 3  # the notes after which a figure may begin again on a weak beat


class Accompaniment(NamedTuple):
    """Each array but the last is by slice."""

    bass: np.ndarray  # the note that stands
    afterbeat: np.ndarray  # whether the lowest note only lies above it
    chord: np.ndarray  # whether that afterbeat is a chord, as in a waltz
    first: np.ndarray  # the figure's slices are first:last
    last: np.ndarray
    recurs: np.ndarray  # for an afterbeat on a leaf, how usual it is at that place in the bars nearby

    @classmethod
    def of(cls, t: Texture) -> "Accompaniment":
        strikes = np.flatnonzero(np.bincount(t.first[t.in_bass], minlength=t.slices))
        levels = np.zeros(t.slices, int)
        levels[t.first] = t.level
        bars = np.searchsorted(t.of_bar, strikes, "right")
        following = t.bass[strikes[np.minimum(np.searchsorted(bars, bars, "right"), len(strikes) - 1)]]
        to_come = np.minimum(t.lowest(strikes, t.of_bar[bars]), following)
        starts = strikes[_take_over(*(x.tolist() for x in (t.bass[strikes], levels[strikes], bars, to_come)))]
        figure = np.maximum(np.searchsorted(starts, np.arange(t.slices), "right") - 1, 0)
        bass = t.bass[starts][figure]
        afterbeat = (t.bass != SILENT) & (t.bass > bass + LARGEST_STEP)
        close = np.bincount(t.first, t.pitch < t.bass[t.first] + _OCTAVE, t.slices) > 1
        close[strikes[0] :] = close[strikes][
            np.searchsorted(strikes, np.arange(strikes[0], t.slices), "right") - 1
        ]
        ends, on_leaf = np.append(starts[1:], t.slices), afterbeat[t.of_leaf[:-1]]
        return cls(
            bass, afterbeat, afterbeat & close, starts[figure], ends[figure], on_leaf * t.usual(on_leaf)
        )


def _take_over(line: list[int], levels: list[int], bars: list[int], to_come: list[int]) -> list[int]:
    """Which of the lowest notes begin a figure. ``to_come`` is the lowest from each to the next bar's first.

    A note takes over if it opens a bar, lies no more than a step above the standing bass, is never left for a lower
    one, or is the foot of a new figure on a beat. The middle note of an Alberti figure, which *rocks*, does not.
    """
    found = [0]
    for index in range(1, len(line)):
        pitch, level, standing = line[index], levels[index], found[-1]
        before, after = line[index - 1], line[min(index + 1, len(line) - 1)]
        is_foot = level <= BEAT and pitch < before and after > pitch + LARGEST_STEP
        stays_up = (
            level <= BEAT and pitch - LARGEST_STEP <= to_come[index] and pitch < line[standing] + _OCTAVE
        )
        rocks = before == after > pitch and level > STRONG_BEAT and index - standing < _WHOLE_FIGURE
        opens_bar = level == DOWNBEAT or bars[index] != bars[standing]
        if opens_bar or pitch <= line[standing] + LARGEST_STEP or ((stays_up or is_foot) and not rocks):
            found.append(index)
    return found
