"""The units of time in which a method looks for one chord.

Rest filling and cut-off beats are section 4.3 of Jin, *Automatic Piano Reduction (Backend): Chord Identification*,
whose section 8.1 asks for other units. Both work bar by bar on lines. A line is one voice of one staff, and may
hold chords.
"""

import numpy as np

from tonalgraph.model import Metre, Score
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.support import limits
from tonalgraph.support.ranges import expand


def _by_line(score: Score, notes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The notes in order of bar, line and onset; their bars; and which open a line's bar, and a chord."""
    bar = score.bars.indices_at(notes["onset"])
    order = np.lexsort((notes["onset"], notes["voice"], notes["staff"], notes["part"], bar))
    notes, bar = notes[order], bar[order]
    line = notes[["part", "staff", "voice"]]
    opens = np.append(True, (line[1:] != line[:-1]) | (np.diff(bar) > 0))
    return notes, bar, opens, opens | np.append(True, np.diff(notes["onset"]) > 0)


def fill_rests(score: Score) -> Score:
    """The score cut at its barlines, with no rest left in any bar of a line that has a note there.

    A note lasts until its line's next note or the barline, and the first reaches back to the barline.
    """
    edges = score.bars.edges
    first, last = score.bars.indices_at(score.notes["onset"]), np.searchsorted(edges, score.notes["end"])
    limits.check((last - first).sum(), 4 * limits.MAX_NOTES, "notes once ties are cut at barlines")
    note, bar = expand(first, last)
    notes = score.notes[note]
    notes["onset"] = np.maximum(notes["onset"], edges[bar])
    notes["end"] = np.minimum(notes["end"], edges[bar + 1])

    notes, bar, opens, strikes = _by_line(score, notes)
    heads, chord = np.flatnonzero(strikes), np.cumsum(strikes) - 1
    closes = np.append(opens[heads][1:], True)
    until = np.where(closes, edges[bar[heads] + 1], np.append(notes["onset"][heads][1:], 0))
    longest = notes["end"] == np.maximum.reduceat(notes["end"], heads)[chord]
    notes["end"] = np.where(longest, np.maximum(notes["end"], until[chord]), notes["end"])
    notes["onset"] = np.where(opens[heads][chord], edges[bar], notes["onset"])
    return score.with_notes(notes)


def cutoff_beats(filled: Score) -> np.ndarray:
    """The barlines, and the times at which each bar's least moving line changes pitch class.

    Of lines that move equally little, the lowest counts. ``filled`` comes from :func:`fill_rests`.
    """
    notes, bar, opens, strikes = _by_line(filled, filled.notes)
    heads = np.flatnonzero(strikes)
    classes = np.bitwise_or.reduceat(1 << (notes["pitch"] % 12), heads)
    moves = ~opens[heads] & (classes != np.roll(classes, 1))
    line, line_bar = np.cumsum(opens[heads]) - 1, bar[opens]
    lowest = np.minimum.reduceat(notes["pitch"], np.flatnonzero(opens))
    ranked = np.lexsort((lowest, np.bincount(line, moves), line_bar))
    slowest = np.zeros(len(ranked), bool)
    slowest[ranked[np.append(True, np.diff(line_bar[ranked]) > 0)]] = True
    return np.sort(np.append(filled.bars.starts, notes["onset"][heads][moves & slowest[line]]))


def _division(metre: Metre) -> float:
    """A division of the beat, in quarter notes, that is near an eighth."""
    step = metre.beat / (3 if metre.compound else 2)
    while step > 0.75:
        step /= 2
    return max(step, 0.25)


def unit_starts(score: Score, unit: str) -> np.ndarray:
    """The times at which units start, in no order and with repeats. ``unit`` is one of ``methods.TIME_UNITS``.

    Divisions are those that a note starts nearest to, and beats those on either side of a note's start. So a
    long note or rest is one unit, and there are no more units than twice the notes.
    """
    onsets, bars = score.notes["onset"], score.bars
    if unit == "cutoff":
        return cutoff_beats(fill_rests(score))
    if unit in ("onset", "bar"):
        return onsets if unit == "onset" else bars.starts
    (metres, metre), bar = bars.metres, bars.indices_at(onsets)
    step = np.array([each.beat if unit == "beat" else _division(each) for each in metres])[metre[bar]]
    barline, start, end = bars.barlines[bar], bars.edges[bar], bars.edges[bar + 1]
    place = (onsets - barline) / step
    near = [np.floor(place + 1e-6), np.ceil(place - 1e-6)] if unit == "beat" else [np.ceil(place - 0.5)]
    return ticks((barline + step * np.array(near)).clip(start, end).ravel()) / TICKS
