"""Cutting the inner parts into figures: a bar's worth of one line, which moves between octaves as a whole."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.reduction.fitting.pace import Pace
from tonalgraph.reduction.levels import Level
from tonalgraph.support.ranges import distinct, expand
from tonalgraph.surface.lines import in_order
from tonalgraph.surface.metre import BEAT, DIVISION, SUBDIVISION, metrical_levels

_LONGEST_FIGURE = 8 * TICKS
_MOST_BARS_HELD = 64  # of one inner note


class InnerTone(NamedTuple):
    """An inner note, or the part of one that lies in a bar. Times are in ticks."""

    note: int
    start: int
    end: int
    pitch: int
    worth: float
    chord_tone: bool
    latest: int  # the time to which it may be lengthened
    hand: int  # that it is written for: 1 for the right, -1 for the left, 0 for neither
    ceiling: int  # the highest key that it may be moved to


class Figuration(NamedTuple):
    line: int
    tones: list[InnerTone]


def beats(bars: BarMap) -> np.ndarray:
    """The times of all beats and barlines, in ticks."""
    times = [np.array([bars.end]), bars.starts]
    for bar in bars:
        inside = np.arange(bar.start - bar.offset, bar.end - 1e-6, max(bar.metre.beat, 0.25))
        times.append(inside[inside > bar.start])
    return distinct(ticks(np.concatenate(times)))


def slow_down(notes: np.ndarray, wanted: np.ndarray, bars: BarMap, level: Level, pace: Pace) -> np.ndarray:
    """Which of the wanted notes can be inner notes: of a line that is too fast, its stressed chord tones."""
    before, after = in_order(notes, notes["line"])
    onset = pace.seconds(notes["onset"])
    gap = np.minimum(*(np.where(near >= 0, np.abs(onset - onset[near]), np.inf) for near in (before, after)))
    bar = bars.indices_at(notes["onset"])
    beat = np.array([b.metre.beat / b.duration for b in bars]) * np.diff(pace.seconds(bars.edges))
    division = beat / np.array([3 if b.metre.compound else 2 for b in bars])
    finest = np.select(
        [division / 2 >= level.shortest, division >= level.shortest], [SUBDIVISION, DIVISION], BEAT
    )
    stressed = metrical_levels(bars, notes["onset"]) <= finest[bar]
    return wanted & ((gap >= level.shortest) | stressed & notes["chord_tone"])


def _ends(notes: np.ndarray, gone: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each note's end once it has taken over from those ``gone`` after it, and the latest end it may have."""
    after = in_order(notes, notes["line"])[1]
    end, until = ticks(notes["end"]).tolist(), ticks(notes["consonant_until"])
    onset, follows, dropped = ticks(notes["onset"]).tolist(), after.tolist(), gone.tolist()
    latest = until.tolist()
    for note in reversed(range(len(notes))):
        if (next_ := follows[note]) >= 0:
            if not dropped[next_]:
                latest[note] = min(latest[note], onset[next_])
            elif onset[next_] == end[note]:
                end[note] = end[next_]
    ends = np.maximum(np.minimum(end, until), ticks(notes["end"]))
    return ends, np.maximum(ends, latest)


def figures(
    notes: np.ndarray, inner: np.ndarray, gone: np.ndarray, bars: BarMap
) -> Iterator[list[Figuration]]:
    """The figures of each bar in turn, made of the ``inner`` notes. A very long bar counts as several."""
    starts, pulse = ticks(bars.starts), beats(bars)
    stretch = (pulse - starts[np.searchsorted(starts, pulse, side="right") - 1]) // _LONGEST_FIGURE
    edges = distinct(np.concatenate((starts, pulse[1:][np.diff(stretch) > 0], pulse[-1:])))
    rows = np.flatnonzero(inner)
    onset, (end, latest) = ticks(notes["onset"])[rows], (times[rows] for times in _ends(notes, gone))
    first = np.searchsorted(edges, onset, side="right") - 1
    piece, bar = expand(first, np.minimum(np.searchsorted(edges, end), first + _MOST_BARS_HELD))
    order = np.lexsort((onset[piece], notes["line"][rows[piece]], bar))
    piece, bar = piece[order], bar[order]
    own = notes[rows[piece]]
    columns = (
        rows[piece],
        np.maximum(onset[piece], edges[bar]),
        np.minimum(end[piece], edges[bar + 1]),
        own["pitch"],
        own["worth"],
        own["chord_tone"],
        np.minimum(latest[piece], edges[bar + 1]),
        own["hand"],
        own["ceiling"],
    )
    tones = zip(
        bar.tolist(), own["line"].tolist(), map(InnerTone, *(c.tolist() for c in columns)), strict=True
    )
    for _, in_bar in groupby(tones, key=lambda item: item[0]):
        yield [
            Figuration(line, [item[2] for item in run]) for line, run in groupby(in_bar, key=lambda i: i[1])
        ]
