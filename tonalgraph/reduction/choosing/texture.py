"""Plain facts about a note array: what is lowest, what is highest, and its single lines."""

import numpy as np

from tonalgraph.support.ranges import distinct, groups
from tonalgraph.surface.slices import Slices

_MOST_STRIKES = 256  # that are looked at during one held note


def outer_pitches(notes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and the highest pitch that sounds as each note is struck, held notes included."""
    moments = Slices.at_onsets(notes)
    lowest, highest = (
        notes["pitch"][outer[moments.first]].astype(int) for outer in (moments.bass, moments.top)
    )
    return lowest, highest


def ceilings(notes: np.ndarray) -> np.ndarray:
    """The highest key that each note could be moved to, and never lie above all that sounds with it."""
    moments = Slices.at_onsets(notes)
    tops = np.append(notes["pitch"][moments.top], 0).astype(int)
    last = np.searchsorted(distinct(notes["onset"]), notes["end"])
    edges = np.column_stack((moments.first, np.minimum(last, moments.first + _MOST_STRIKES)))
    return np.minimum.reduceat(tops, edges.ravel())[::2]


def strands(notes: np.ndarray) -> np.ndarray:
    """A number for each single line: a voice of a part, or one layer of its chords counted from the top."""
    voice = groups(notes["part"], notes["staff"], notes["voice"])
    chord = groups(voice, notes["onset"])
    order = np.lexsort((-notes["pitch"], chord))
    layer = np.empty(len(notes), np.int64)
    layer[order] = np.arange(len(notes)) - np.searchsorted(chord[order], chord[order])
    return groups(voice, layer)


def silence_before(notes: np.ndarray, line: np.ndarray) -> np.ndarray:
    """Quarter notes for which each note's ``line`` has rested; infinite for the line's first notes."""
    strike = groups(line, notes["onset"])
    apart = line * (2 * notes["end"].max() + 1)  # keeps a running maximum within each line
    released = np.zeros(strike.max() + 1)
    np.maximum.at(released, strike, notes["end"] + apart)
    earlier = np.concatenate(([-1.0], np.maximum.accumulate(released)[:-1]))[strike] - apart
    return np.where(earlier < 0, np.inf, np.maximum(np.round(notes["onset"] - earlier, 4), 0))
