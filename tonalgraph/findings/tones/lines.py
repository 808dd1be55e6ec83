"""The lines in which notes move: those written, and those that an arpeggio or other figuration implies."""

from typing import NamedTuple

import numpy as np

from tonalgraph.surface import Surface

REST, HELD, STEP, LEAP = range(4)
_FIGURE = 4  # notes after which a broken chord, such as an Alberti bass, comes back to the same line
_LONGEST_GAP = 3.0  # quarter notes for which the ear keeps an implied line


class Lines(NamedTuple):
    """For each note, the one before it and the one after it, or -1."""

    previous: np.ndarray
    following: np.ndarray


def through(links: np.ndarray, notes: np.ndarray, joined: np.ndarray) -> np.ndarray:
    """For each of ``notes``, the one reached by following ``links`` for as long as ``joined`` holds."""
    reached = np.where(joined, links, np.arange(len(links)))
    while joined[reached[notes]].any():
        reached = reached[reached]
    return reached[notes]


def motion(surface: Surface, first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The kind and the direction of each move. An augmented second is a step."""
    semitones = surface.pitch[second] - surface.pitch[first]
    size, letters = np.abs(semitones), np.abs(surface.letter[second] - surface.letter[first])
    kind = np.where((size <= 2) | (letters == 1), np.where(size == 0, HELD, STEP), LEAP)
    there = (first >= 0) & (second >= 0)
    return kind * there, np.sign(semitones) * there


def implied(surface: Surface, notes: np.ndarray) -> Lines:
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
