"""The two outer lines: which notes lead each hand."""

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.reduction.choosing import texture
from tonalgraph.reduction.fitting.pace import Pace
from tonalgraph.reduction.levels import RINGS, SPAN
from tonalgraph.support import ranges

_HIGH_BASS = 67
_CHAMBER = 6  # parts, up to which the highest is too exposed to be folded under the melody
_BURIED = 64  # a covered melody below this E leaves no room under it for what covers it
_LOW_SOLO = 55  # a bar of melody that lies below this G, with nothing under it, is the left hand's


def _one_at_a_time(notes: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The index of one wanted note for each onset: the highest, and of equals the longest."""
    order = np.flatnonzero(wanted)
    order = order[np.lexsort((notes["end"][order], notes["pitch"][order], notes["onset"][order]))]
    return order[np.diff(notes["onset"][order], append=np.inf) > 0]


def _in_rests_of(line: np.ndarray, notes: np.ndarray, bars: BarMap) -> np.ndarray:
    """Whether each note is struck where ``line`` rests for more than a beat."""
    place = np.searchsorted(line["onset"], notes["onset"], side="right")
    start = np.concatenate(([-np.inf], line["end"]))[place]
    end = np.concatenate((line["onset"], [np.inf]))[place]
    beat = np.array([bar.metre.beat for bar in bars])[bars.indices_at(notes["onset"])]
    return (notes["onset"] >= start) & (end - start > beat + 1e-6)


def outer_lines(notes: np.ndarray, bars: BarMap) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the right hand's top line and the left hand's bottom line.

    The right hand has the melody, and the highest notes where that rests. The left has the lowest notes. A
    melody that is itself the bass stays in the left hand, and in chamber music a low one that cannot be lifted
    is an inner line. Where notes are written for a hand, each hand leads with the outermost of its own.
    """
    lowest, highest = texture.outer_pitches(notes)
    pitch, bar = notes["pitch"], bars.indices_at(notes["onset"])
    bottom, top = pitch == lowest, pitch == highest

    def mostly(fact: np.ndarray, among: np.ndarray) -> np.ndarray:
        return (2 * np.bincount(bar, fact & among) > np.bincount(bar, among))[bar]

    sunk = mostly(bottom & (~top | (pitch < _LOW_SOLO)), notes["melody"])
    if len(ranges.distinct(notes["part"])) <= _CHAMBER:
        sunk |= mostly(~top & (pitch < _BURIED) & (pitch + SPAN > notes["ceiling"]), notes["melody"])
    melody = notes["melody"] & ~sunk
    alone = top & bottom
    high_solo = alone & ~mostly(pitch < _LOW_SOLO + 5, alone) & ~notes["melody"]
    resting = _in_rests_of(notes[_one_at_a_time(notes, melody)], notes, bars)
    leads = melody | resting & (top & ~bottom & (pitch >= _LOW_SOLO) | high_solo)
    if (hand := notes["hand"]).any():
        apart = notes.copy()
        apart["pitch"] = np.where(hand > 0, pitch, -1)
        leads = np.where(hand == 0, leads, pitch == texture.outer_pitches(apart)[1])
        apart["pitch"] = np.where(hand < 0, pitch, 200)
        bottom = np.where(hand == 0, bottom, pitch == texture.outer_pitches(apart)[0])
        leads, bottom = leads & (hand >= 0), bottom & (hand <= 0)
    right = _one_at_a_time(notes, leads)
    key = ranges.groups(notes["onset"], pitch)
    left = _one_at_a_time(notes, bottom & ~np.isin(key, key[right]))
    # A high upbeat in thirds or sixths is the right hand's, when the left is about to enter far below.
    leaps = (np.diff(pitch[left], append=0) < -SPAN) & (np.diff(notes["onset"][left], append=np.inf) <= 1)
    with_tune = np.isin(notes["onset"][left], notes["onset"][right]) & (highest - pitch <= SPAN)[left]
    return right, left[~(leaps & with_tune & (pitch[left] >= _HIGH_BASS) & (hand[left] == 0))]


def as_line(notes: np.ndarray, rows: np.ndarray, others: np.ndarray, bars: BarMap) -> np.ndarray:
    """``notes[rows]``, each released by the time that the next is struck.

    Within its bar a note lasts as long as its doublings do, as when the winds hold what the strings pluck.
    The other hand's line, ``others``, does not count as a doubling.
    """
    line, key = notes[rows], ranges.groups(notes["onset"], notes["pitch"])
    ends = np.where(np.isin(key, key[others]), 0, notes["end"])
    doubled = ranges.highest(ends, ranges.groups(notes["onset"], notes["pitch"] % 12))[rows]
    barline = bars.edges[bars.indices_at(line["onset"]) + 1]
    line["end"] = np.maximum(line["end"], np.minimum(doubled, barline))
    return one_after_another(line)


def one_after_another(line: np.ndarray) -> np.ndarray:
    """``line``, with each note cut where the next begins."""
    line["end"][:-1] = np.minimum(line["end"][:-1], line["onset"][1:])
    return line


def restruck(line: np.ndarray, bars: BarMap, pace: Pace) -> tuple[np.ndarray, np.ndarray]:
    """``line`` with its pedal points struck again at barlines as they fade, and each note's place in ``line``."""
    onset, end, barlines = (pace.seconds(times) for times in (line["onset"], line["end"], bars.starts))
    strikes = list(zip(line["onset"].tolist(), range(len(line)), strict=True))
    for note in np.flatnonzero(end - onset > 2 * RINGS).tolist():
        time, fading = onset[note], end[note] - RINGS / 2
        while (bar := np.searchsorted(barlines, time + RINGS)) < len(bars) and barlines[bar] < fading:
            strikes.append((bars.starts[bar], note))
            time = barlines[bar]
    strikes.sort()
    source = np.array([note for _, note in strikes], int)
    again = line[source]
    again["onset"] = [time for time, _ in strikes]
    return one_after_another(again), source
