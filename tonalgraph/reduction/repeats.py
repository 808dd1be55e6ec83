"""Turning fast repeated notes and tremolos into held ones."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.reduction import texture
from tonalgraph.reduction.pace import Pace

_FAST = 0.26  # seconds between strikes: eighths at 120 a minute are fast
_FAST_TREMOLO = 0.17
_SIXTEENTH = 0.25  # these and shorter notes are fast at any tempo
_FEWEST_REPEATS = 4  # three are a motif, as in Beethoven's Fifth
_FEWEST_IN_TREMOLO = 6


def _runs(linked: np.ndarray) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], linked, [0]))))
    return zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True)


def _close(notes: np.ndarray, line: np.ndarray, pace: Pace, seconds: float) -> np.ndarray:
    """For notes in order of line and time, whether each is quickly followed by another of its line."""
    quick = (np.diff(pace.seconds(notes["onset"])) <= seconds) | (
        np.diff(notes["onset"]) <= _SIXTEENTH + 1e-9
    )
    return quick & (np.diff(line) == 0)


def _hold(notes: np.ndarray, run: np.ndarray, bar: np.ndarray, keep: np.ndarray, *, voices: int) -> None:
    """In each bar, keep the run's first ``voices`` notes, and let them sound for all of it."""
    for _, members in groupby(run.tolist(), key=bar.__getitem__):
        within = list(members)
        held = within[:voices]
        notes["onset"][held], notes["end"][held] = notes["onset"][within[0]], notes["end"][within[-1]]
        keep[within[voices:]] = False


def hold_repeats(notes: np.ndarray, bars: BarMap, pace: Pace) -> np.ndarray:
    """The notes, with each fast repetition held and struck again only at barlines.

    A tremolo becomes a chord. A written-out trill, whose notes would clash, becomes its first note.
    """
    notes, keep = notes.copy(), np.ones(len(notes), bool)
    bar = bars.indices_at(notes["onset"])

    line = texture.strands(notes)
    order = np.lexsort((notes["onset"], line))
    pitch, close = notes["pitch"][order], _close(notes[order], line[order], pace, _FAST_TREMOLO)
    done = 0
    for start, stop in _runs(close[:-1] & close[1:] & (pitch[2:] == pitch[:-2]) & (pitch[1:-1] != pitch[2:])):
        start = max(start, done)
        if len(run := order[start : stop + 2]) >= _FEWEST_IN_TREMOLO:
            _hold(notes, run, bar, keep, voices=1 if abs(pitch[start] - pitch[start + 1]) <= 2 else 2)
            done = stop + 2

    line = texture.groups(notes["part"], notes["staff"], notes["voice"], notes["pitch"])
    order = np.lexsort((notes["onset"], line))
    order = order[keep[order]]
    strike = texture.groups(notes["part"], notes["staff"], notes["voice"], notes["onset"])
    for start, stop in _runs(_close(notes[order], line[order], pace, _FAST) & (np.diff(strike[order]) == 1)):
        if len(run := order[start : stop + 1]) >= _FEWEST_REPEATS:
            _hold(notes, run, bar, keep, voices=1)
    notes = notes[keep]
    return notes[np.lexsort((notes["pitch"], notes["onset"]))]
