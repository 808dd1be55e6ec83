"""Plain facts about a note array: what is lowest, what is highest, and which note follows which."""

import numpy as np

from tonalgraph.support.ranges import distinct, groups


def outer_pitches(notes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and the highest pitch that sounds as each note is struck, held notes included."""
    times = distinct(notes["onset"])
    first, last = np.searchsorted(times, notes["onset"]), np.searchsorted(times, notes["end"])
    lowest, highest = np.full(len(times), 999), np.full(len(times), -999)
    for pitch in distinct(notes["pitch"]).tolist():
        ours, size = notes["pitch"] == pitch, len(times) + 1
        down = np.bincount(first[ours], minlength=size) - np.bincount(last[ours], minlength=size)
        sounding = np.cumsum(down)[:-1] > 0
        lowest[sounding], highest[sounding] = np.minimum(lowest[sounding], pitch), pitch
    return lowest[first], highest[first]


def strands(notes: np.ndarray) -> np.ndarray:
    """A number for each single line: a voice of a part, or one layer of its chords counted from the top."""
    voice = groups(notes["part"], notes["staff"], notes["voice"])
    chord = groups(voice, notes["onset"])
    order = np.lexsort((-notes["pitch"], chord))
    layer = np.empty(len(notes), np.int64)
    layer[order] = np.arange(len(notes)) - np.searchsorted(chord[order], chord[order])
    return groups(voice, layer)


def neighbours(notes: np.ndarray, line: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The note before and the note after each one in its ``line``, or -1."""
    order = np.lexsort((notes["onset"], line))
    same = line[order][1:] == line[order][:-1]
    before, after = np.full(len(notes), -1), np.full(len(notes), -1)
    before[order[1:][same]], after[order[:-1][same]] = order[:-1][same], order[1:][same]
    return before, after


def silence_before(notes: np.ndarray, line: np.ndarray) -> np.ndarray:
    """Quarter notes for which each note's ``line`` has rested; infinite for the line's first notes."""
    strike = groups(line, notes["onset"])
    apart = line * (2 * notes["end"].max() + 1)  # keeps a running maximum within each line
    released = np.zeros(strike.max() + 1)
    np.maximum.at(released, strike, notes["end"] + apart)
    earlier = np.concatenate(([-1.0], np.maximum.accumulate(released)[:-1]))[strike] - apart
    return np.where(earlier < 0, np.inf, np.maximum(np.round(notes["onset"] - earlier, 4), 0))
