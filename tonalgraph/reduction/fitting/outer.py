"""The two outer lines: which notes lead each hand, and in which octave."""

import numpy as np

from tonalgraph.graphs import ranges
from tonalgraph.model import BarMap
from tonalgraph.reduction.choosing import texture
from tonalgraph.reduction.fitting.pace import Pace
from tonalgraph.reduction.levels import HIGHEST_KEY, LOWEST_KEY, RINGS, SPAN, Level

_LOW_SOLO = 55  # a bar of melody that lies below this G, with nothing under it, is the left hand's
_OCTAVES = 12 * np.arange(1, 10)
_FORBIDDEN = 1e6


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
    melody that is itself the bass stays in the left hand.
    """
    lowest, highest = texture.outer_pitches(notes)
    pitch, bar = notes["pitch"], bars.indices_at(notes["onset"])
    bottom, top = pitch == lowest, pitch == highest

    def mostly(fact: np.ndarray, among: np.ndarray) -> np.ndarray:
        return (2 * np.bincount(bar, fact & among) > np.bincount(bar, among))[bar]

    sunk = mostly(bottom & (~top | (pitch < _LOW_SOLO)), notes["melody"])
    melody = notes["melody"] & ~sunk
    alone = top & bottom
    high_solo = alone & ~mostly(pitch < _LOW_SOLO + 5, alone) & ~notes["melody"]
    resting = _in_rests_of(notes[_one_at_a_time(notes, melody)], notes, bars)
    right = _one_at_a_time(notes, melody | resting & (top & ~bottom & (pitch >= _LOW_SOLO) | high_solo))
    key = ranges.groups(notes["onset"], pitch)
    return right, _one_at_a_time(notes, bottom & ~np.isin(key, key[right]))


def as_line(notes: np.ndarray, rows: np.ndarray, others: np.ndarray, bars: BarMap) -> np.ndarray:
    """``notes[rows]``, each released by the time that the next is struck.

    Within its bar a note lasts as long as its doublings do, as when the winds hold what the strings pluck.
    The other hand's line, ``others``, does not count as a doubling.
    """
    line, key = notes[rows], ranges.groups(notes["onset"], notes["pitch"])
    ends = np.where(np.isin(key, key[others]), 0, notes["end"])
    doubled = ranges.highest(ends, ranges.groups(notes["onset"], notes["pitch"] % 12))[rows]
    barline = np.append(bars.starts, bars.end)[bars.indices_at(line["onset"]) + 1]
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


def _cheapest_octaves(line: np.ndarray, keys: np.ndarray, cost: np.ndarray, pace: Pace) -> np.ndarray:
    """One of its ``keys`` for each note, by Viterbi: phrases move whole, and fast leaps stay small."""
    onset, end = pace.seconds(line["onset"]), pace.seconds(line["end"])
    hurry = np.clip(0.1 / np.maximum(np.diff(onset), 1e-3), 0, 1) ** 1.5
    breath = (onset[1:] - end[:-1] > 0.2) | (np.diff(onset) > 0.9)
    same_part = np.diff(line["part"]) == 0
    stepwise = np.abs(np.diff(line["pitch"])) <= 4
    breaking = np.select([~same_part, breath, stepwise], [0.5, 2.0, 9.0], 5.0)
    shift = keys - line["pitch"][:, None]
    total, came_from = cost[0], np.zeros(keys.shape, np.int8)
    for note in range(1, len(line)):
        leap = np.abs(keys[note][:, None] - keys[note - 1])
        step = (0.05 + 1.5 * hurry[note - 1]) * np.maximum(leap - SPAN, 0) + total
        step += breaking[note - 1] * (shift[note][:, None] != shift[note - 1])
        if not same_part[note - 1]:
            step += (0.03 + 0.3 * hurry[note - 1]) * leap
        came_from[note], total = step.argmin(axis=1), step.min(axis=1) + cost[note]
    path = [int(total.argmin())]
    for row in came_from[:0:-1].tolist():
        path.append(row[path[-1]])
    return keys[np.arange(len(line)), path[::-1]]


def _octave_costs(line: np.ndarray, notes: np.ndarray, low: int, high: int) -> tuple[np.ndarray, np.ndarray]:
    """Each note's pitch in every octave, with a cost for leaving the written one or the range given."""
    keys = line["pitch"][:, None] % 12 + _OCTAVES
    places = np.searchsorted(notes["onset"], notes["onset"]) * 256 + notes["pitch"]
    doubled = np.isin(np.searchsorted(notes["onset"], line["onset"])[:, None] * 256 + keys, places)
    cost = np.abs(keys - line["pitch"][:, None]) / 12 * np.where(doubled, 0.05, 0.45)
    cost += 0.3 * (np.maximum(low - keys, 0) + np.maximum(keys - high, 0)) ** 1.3
    return keys, cost + _FORBIDDEN * ((keys < LOWEST_KEY) | (keys > HIGHEST_KEY))


def place_bass(line: np.ndarray, notes: np.ndarray, level: Level, pace: Pace) -> None:
    """Move the bass line by octaves to where the left hand plays it well."""
    if len(line):
        keys, cost = _octave_costs(line, notes, level.lowest_bass, 76)
        cost += 0.03 * np.maximum(level.lowest_bass + 9 - keys, 0)  # of cellos and basses, take the cellos
        line["pitch"] = _cheapest_octaves(line, keys, cost + _FORBIDDEN * (keys > HIGHEST_KEY - 12), pace)


def place_melody(
    line: np.ndarray, covered: np.ndarray, bass: np.ndarray, notes: np.ndarray, pace: Pace
) -> None:
    """Move the top line by octaves, above the bass. ``covered`` notes need room for what lay over them."""
    if len(line):
        keys, cost = _octave_costs(line, notes, 55, 88)
        firsts = np.searchsorted(bass["end"], line["onset"], side="right")
        lasts = np.searchsorted(bass["onset"], line["end"])
        floor = np.array([bass["pitch"][a:b].max(initial=0) for a, b in zip(firsts, lasts, strict=True)])
        room = keys - floor[:, None]
        cost += covered[:, None] * 0.12 * (np.maximum(64 - keys, 0) + np.maximum(8 - room, 0))
        line["pitch"] = _cheapest_octaves(line, keys, cost + _FORBIDDEN * (room <= 0), pace)
