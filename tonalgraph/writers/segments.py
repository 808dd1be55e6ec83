"""The chords of an analysis, cut where a format needs a new label to begin or end a suspension."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from tonalgraph.model import Analysis, Chord
from tonalgraph.model.stretches import holding
from tonalgraph.theory.changes import can_suspend


class Segment(NamedTuple):
    """``chord`` has the segment's own times. One that ``continues`` is not the first of its chord."""

    chord: Chord
    continues: bool
    changes: str


def segments(analysis: Analysis, cuts: Iterable[float] = ()) -> list[Segment]:
    """The chords, cut at the ends of each suspension and at ``cuts``."""
    if not analysis.chords:
        return []
    suspensions = sorted(analysis.suspensions, key=lambda suspension: suspension.start)
    needed = {*cuts, *(chord.start for chord in analysis.chords)}
    edges = {time for suspension in suspensions for time in (suspension.start, suspension.end)}
    starts = sorted(time for time in needed | edges if analysis.chords[0].start <= time < analysis.bars.end)
    found: list[Segment] = []
    by_start = {chord.start: chord for chord in analysis.chords}
    for start in starts:
        chord, held = by_start.get(start) or analysis.chord_at(start), holding(suspensions, start)
        changes = held.changes if held and can_suspend(chord.parsed()[1]) else ""
        if start == chord.start:
            found.append(Segment(chord, False, changes))
        elif start in needed or changes or found[-1].changes:
            found[-1] = found[-1]._replace(chord=replace(found[-1].chord, end=start))
            found.append(Segment(replace(chord, start=start, pivot=None, modulation=""), True, changes))
    return found
