"""Turning fast repeated notes and tremolos into slower or held ones."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.reduction.choosing import texture
from tonalgraph.reduction.fitting.pace import Pace
from tonalgraph.support.ranges import groups
from tonalgraph.surface.metre import FINER, metrical_levels

_FAST = 0.26  # seconds between strikes: eighths at 120 a minute are fast
_FAST_TREMOLO = 0.17
_FAST_SIXTEENTH = 0.32  # sixteenths are fast at all but the slowest tempos
_FEWEST_REPEATS = 4  # three are a motif, as in Beethoven's Fifth
_FEWEST_IN_TREMOLO = 6
_MOST_HALVINGS = 4
_MOST_JOINED = 3  # in one step: a triplet


def _runs(linked: np.ndarray) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], linked, [0]))))
    return zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True)


def _quick(notes: np.ndarray, pace: Pace, seconds: float) -> np.ndarray:
    """Whether the next in the array is struck soon after each note."""
    sixteenths = np.diff(notes["onset"]) <= 0.25 + 1e-9
    return np.diff(pace.seconds(notes["onset"])) <= np.where(sixteenths, _FAST_SIXTEENTH, seconds)


def _repetitions(notes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The notes' order by voice, pitch and time; and in it, whether the voice's next strike repeats each."""
    voice = groups(notes["part"], notes["staff"], notes["voice"])
    line, strike = groups(voice, notes["pitch"]), groups(voice, notes["onset"])
    order = np.lexsort((notes["onset"], line))
    return order, (np.diff(line[order]) == 0) & (np.diff(strike[order]) == 1)


def _hold(notes: np.ndarray, run: np.ndarray, bar: np.ndarray, keep: np.ndarray, *, voices: int) -> None:
    """In each bar, keep the run's first ``voices`` notes, and let them sound for all of it."""
    for _, members in groupby(run.tolist(), key=bar.__getitem__):
        within = list(members)
        held = within[:voices]
        notes["onset"][held], notes["end"][held] = notes["onset"][within[0]], notes["end"][within[-1]]
        notes["worth"][held], keep[within[voices:]] = notes["worth"][within].max(), False


def hold_repeats(notes: np.ndarray, bars: BarMap, pace: Pace) -> np.ndarray:
    """The notes, with each fast repetition held and struck again only at barlines.

    A tremolo becomes a chord. A written-out trill, whose notes would clash, becomes its first note.
    """
    notes, keep = notes.copy(), np.ones(len(notes), bool)
    bar = bars.indices_at(notes["onset"])

    line = texture.strands(notes)
    order = np.lexsort((notes["onset"], line))
    pitch = notes["pitch"][order]
    close = _quick(notes[order], pace, _FAST_TREMOLO) & (np.diff(line[order]) == 0)
    done = 0
    for start, stop in _runs(close[:-1] & close[1:] & (pitch[2:] == pitch[:-2]) & (pitch[1:-1] != pitch[2:])):
        start = max(start, done)
        if len(run := order[start : stop + 2]) >= _FEWEST_IN_TREMOLO:
            _hold(notes, run, bar, keep, voices=1 if abs(pitch[start] - pitch[start + 1]) <= 2 else 2)
            done = stop + 2

    notes, bar, keep = notes[keep], bar[keep], keep[keep]
    order, again = _repetitions(notes)
    for start, stop in _runs(again & _quick(notes[order], pace, _FAST)):
        if len(run := order[start : stop + 1]) >= _FEWEST_REPEATS:
            _hold(notes, run, bar, keep, voices=1)
    notes = notes[keep]
    return notes[np.lexsort((notes["pitch"], notes["onset"]))]


def slow_repeats(notes: np.ndarray, bars: BarMap, pace: Pace, quickest: float) -> np.ndarray:
    """The notes, with repetitions less than ``quickest`` seconds apart slowed to longer note values.

    A bow repeats faster than a key does. The less stressed of two such notes joins the one before it.
    """
    notes = notes.copy()
    for _ in range(_MOST_HALVINGS):
        order, again = _repetitions(notes)
        ordered = notes[order]
        offset = ticks(ordered["onset"] - bars.barlines[bars.indices_at(ordered["onset"])])
        # Among the finest places, which the metre does not rank, the rounder offset is the more stressed.
        level = metrical_levels(bars, ordered["onset"])
        level = level - (level == FINER) * np.gcd(offset, TICKS) / (2 * TICKS)
        joins = again & (np.diff(pace.seconds(ordered["onset"])) < quickest) & (np.diff(level) >= 0)
        if not joins.any():
            break
        keep = np.ones(len(notes), bool)
        for start, stop in _runs(joins):
            for first in range(start, stop, _MOST_JOINED):
                run = order[first : min(first + _MOST_JOINED, stop + 1)]
                notes["end"][run[0]] = notes["end"][run[-1]]
                notes["worth"][run[0]] = notes["worth"][run].max()
                keep[run[1:]] = False
        notes = notes[keep]
    return notes
