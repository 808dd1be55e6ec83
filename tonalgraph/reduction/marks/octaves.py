"""Octave lines, in place of many ledger lines."""

from itertools import groupby

import numpy as np

from tonalgraph.model import Score
from tonalgraph.model.time import ticks
from tonalgraph.notation.musicxml.marks import StaffMark
from tonalgraph.support.ranges import groups

# For each staff, measured outwards: a key that needs a line, one that may lie under it, and the last that can.
_LINES = {1: ("8va", 1, (91, 81, 65)), 2: ("8vb", -1, (-28, -38, -53))}
_LONGEST_REST = 2.0  # quarter notes that a line runs on over


def _in_run(notes: np.ndarray, side: int) -> np.ndarray:
    """Whether each note is struck less than a quarter note after the strike before, and within an octave of it."""
    strike = groups(notes["onset"])
    firsts = np.flatnonzero(np.diff(strike, prepend=-1))
    outermost = np.maximum.reduceat(side * notes["pitch"], firsts)
    runs_on = (np.diff(notes["onset"][firsts]) < 1) & (np.abs(np.diff(outermost)) < 12)
    return np.append(False, runs_on)[strike]


def octave_lines(piano: Score) -> list[StaffMark]:
    """A line over each passage that reaches G6 in the right hand, or under one that reaches E1 in the left.

    It never starts or ends inside a run, nor under a beam. A run that goes too far for a line gets none.
    """
    marks = []
    for staff, (kind, side, (needs, suits, bears)) in _LINES.items():
        notes = piano.notes[(piano.notes["staff"] == staff) & (piano.notes["end"] > 0)]
        if not len(notes) or (side * notes["pitch"]).max() < needs:
            continue
        bar = piano.bars.indices_at(notes["onset"])
        beat = np.array([max(b.metre.beat, 1) for b in piano.bars])[bar]
        in_beat = np.floor((notes["onset"] - piano.bars.barlines[bar]) / beat + 1e-6)
        released = np.append(-np.inf, np.maximum.accumulate(notes["end"])[:-1])
        new_beat = (np.diff(bar, prepend=-1) != 0) | (np.diff(in_beat, prepend=-1) != 0)
        free = (notes["onset"] == released) & new_beat & ~_in_run(notes, side)
        firsts = np.flatnonzero(free | (notes["onset"] > released))  # nothing is held across these
        top, bottom = (f.reduceat(side * notes["pitch"], firsts) for f in (np.maximum, np.minimum))
        starts, ends = ticks(notes["onset"][firsts]), ticks(np.maximum.reduceat(notes["end"], firsts))
        fits = (top >= suits) & (bottom >= bears)
        passage = np.cumsum(~fits | (notes["onset"][firsts] - released[firsts] > _LONGEST_REST))
        for _, members in groupby(np.flatnonzero(fits).tolist(), key=passage.__getitem__):
            run = np.array(list(members))
            if top[run].max() >= needs:
                first, last = run[top[run] >= (needs + suits) // 2][[0, -1]]
                marks.append(StaffMark(int(starts[first]), staff - 1, kind))
                marks.append(StaffMark(int(ends[last]), staff - 1, kind, stops=True))
    return marks
