"""The lines in which notes move: those written, and those that an arpeggio or other figuration implies."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tonalgraph.model.time import ticks
from tonalgraph.support import kernel

if TYPE_CHECKING:
    from tonalgraph.surface import Surface

REST, HELD, STEP, LEAP = range(4)
LARGEST_STEP, OCTAVE = 2, 12  # in semitones
# The search for a neighbour sorts notes by one number: their line, then their time, then their pitch.
_TIMES, _PITCHES, _BELOW_ALL = 2**34, 512, 128
_STRIKES_TRIED = 3  # another voice of the same part may strike during this one's rest
_FIGURE = 4  # notes after which a broken chord, such as an Alberti bass, comes back to the same line
_LONGEST_GAP = 3.0  # quarter notes for which the ear keeps an implied line


class Lines(NamedTuple):
    """For each note, the one before it and the one after it, or -1."""

    previous: np.ndarray
    following: np.ndarray


def letter_heights(notes: np.ndarray) -> np.ndarray:
    """Lines and spaces above the C of MIDI note 0."""
    fifths = notes["fifths"].astype(int)
    return 7 * ((notes["pitch"] - (fifths + 1) // 7) // 12) + 4 * fifths % 7


def in_order(notes: np.ndarray, line: np.ndarray) -> Lines:
    """The neighbours in lines that have one note at a time, however far apart their notes lie."""
    order = np.lexsort((notes["onset"], line))
    same = line[order][1:] == line[order][:-1]
    before, after = np.full(len(notes), -1), np.full(len(notes), -1)
    before[order[1:][same]], after[order[:-1][same]] = order[:-1][same], order[1:][same]
    return Lines(before, after)


def nearest_in_line(notes: np.ndarray, line: np.ndarray, *, gap: float = 1.0) -> Lines:
    """The neighbours in lines that may hold chords. ``line`` has a small number for each note, such as its part.

    The neighbour is the nearest in pitch, within an octave, among the line's notes that start as this one ends;
    failing that, among those across a rest of at most ``gap`` quarter notes.
    """
    onset, end = ticks(notes["onset"]), ticks(notes["end"])
    pitch, reach, last = notes["pitch"].astype(np.int64), int(ticks(np.array(gap))), int(end.max())
    return Lines(
        _nearest(line, last - onset, last - end, pitch, reach), _nearest(line, end, onset, pitch, reach)
    )


def _nearest(
    line: np.ndarray, leaving: np.ndarray, arriving: np.ndarray, pitch: np.ndarray, reach: int
) -> np.ndarray:
    """For each note, the nearest in pitch of those in its line that arrive soonest after it leaves."""
    base = line.astype(np.int64) * _TIMES
    places = (base + arriving) * _PITCHES + pitch + _BELOW_ALL
    order = np.argsort(places, kind="stable")
    places = np.append(places[order], np.iinfo(np.int64).max)
    found, asking = np.full(len(pitch), -1), np.arange(len(pitch))
    moment = left = base + leaving
    if kernel.is_there():
        kernel.run("nearest", len(found), reach, places, order, left, pitch, found)
        return found
    for _ in range(_STRIKES_TRIED):
        moment = places[np.searchsorted(places, moment * _PITCHES)] // _PITCHES
        near = moment - left[asking] <= reach
        asking, moment = asking[near], moment[near]
        wanted = moment * _PITCHES + pitch[asking] + _BELOW_ALL
        above = np.searchsorted(places, wanted)
        below = np.maximum(above - 1, 0)
        best = np.where(np.abs(places[below] - wanted) <= np.abs(places[above] - wanted), below, above)
        fits = np.abs(places[best] - wanted) <= OCTAVE
        found[asking[fits]] = order[best[fits]]
        asking, moment = asking[~fits], moment[~fits] + 1
    return found


def through(links: np.ndarray, notes: np.ndarray, joined: np.ndarray) -> np.ndarray:
    """For each of ``notes``, the one reached by following ``links`` for as long as ``joined`` holds."""
    reached = np.where(joined, links, np.arange(len(links)))
    while joined[reached[notes]].any():
        reached = reached[reached]
    return reached[notes]


def motion(surface: "Surface", first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The kind and the direction of each move. An augmented second is a step."""
    semitones = surface.pitch[second] - surface.pitch[first]
    size, letters = np.abs(semitones), np.abs(surface.letter[second] - surface.letter[first])
    kind = np.where((size <= LARGEST_STEP) | (letters == 1), np.where(size == 0, HELD, STEP), LEAP)
    there = (first >= 0) & (second >= 0)
    return kind * there, np.sign(semitones) * there


def implied(surface: "Surface", notes: np.ndarray) -> Lines:
    """The written lines, except that each of ``notes`` is joined across its leaps to the next note near it.

    In C G D G E G, the D lies between C and E. So it does in the broken thirds C E D F E G.
    """
    onset, end = surface.score.notes["onset"], surface.score.notes["end"]
    links = np.array(surface.neighbours)
    side, reached = np.arange(2)[:, None], np.empty((_FIGURE, 2, len(notes)), np.int64)
    reached[0] = links[:, notes]
    for count in range(1, _FIGURE):
        reached[count] = np.where(reached[count - 1] >= 0, links[side, reached[count - 1]], -1)
    kind, direction = motion(surface, notes, reached)
    gap = np.maximum(onset[reached] - end[notes], onset[notes] - end[reached])
    near = ((kind == HELD) | (kind == STEP)) & (gap <= _LONGEST_GAP)
    alternates = (near[1] & (kind[1] == STEP)).all(axis=0) & (direction[1, 0] != direction[1, 1])
    near[0] &= ~alternates
    links[:, notes] = np.take_along_axis(reached, near.argmax(axis=0)[None], axis=0)[0]
    return Lines(*links)
