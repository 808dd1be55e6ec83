"""The suspensions, pedal points and phrases of a written analysis, from what it marks at each place."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from tonalgraph.model import Analysis
from tonalgraph.model.stretches import KINDS, Pedal, Phrase, Suspension
from tonalgraph.theory import Pitch, changes


class StretchSigns(NamedTuple):
    """What stands at one place. ``changes`` and ``pedal`` last until the next place that names a ``harmony``."""

    harmony: bool = False  # a chord, or the statement that there is none
    changes: str = ""  # of a suspension, as DCML writes them
    pedal: Pitch | None = None
    pedal_numeral: str = ""
    opens_pedal: bool = False
    opens_phrase: bool = False
    arrives: bool = False


class _Harmony(NamedTuple):
    start: float
    end: float
    marks: StretchSigns


Timed = Sequence[tuple[float, StretchSigns]]


def _place(analysis: Analysis, start: float, end: float) -> tuple[float, float, str, float]:
    bar, offset = analysis.bars.locate(start)
    return start, end, bar.number, offset


def _suspensions(analysis: Analysis, harmonies: list[_Harmony]) -> list[Suspension]:
    return [
        Suspension(
            *_place(analysis, start, end),
            marks.changes,
            changes.figure(marks.changes, analysis.chord_at(start).parsed()[1]),
        )
        for start, end, marks in harmonies
        if marks.changes
    ]


def _pedals(analysis: Analysis, harmonies: list[_Harmony]) -> list[Pedal]:
    runs: list[list[_Harmony]] = []
    for _, same_note in groupby(harmonies, key=lambda harmony: harmony.marks.pedal):
        for index, harmony in enumerate(same_note):
            if not index or harmony.marks.opens_pedal:
                runs.append([])
            runs[-1].append(harmony)
    pedals = []
    for run in runs:
        if note := run[0].marks.pedal:
            chords = [analysis.chord_at(harmony.start) for harmony in run]
            above = tuple(numeral for numeral, _ in groupby(chord.numeral for chord in chords))
            place = _place(analysis, run[0].start, run[-1].end)
            pedals.append(Pedal(*place, note.name, chords[0].key, run[0].marks.pedal_numeral, above))
    return pedals


def _phrases(analysis: Analysis, timed: Timed) -> list[Phrase]:
    """A phrase sounds on until the next opens. One that is not opened begins after the last chord of arrival."""
    cadences = {cadence.time: cadence.type for cadence in analysis.cadences}
    phrases: list[Phrase] = []
    opened: float | None = analysis.chords[0].start
    for time, marks in timed:
        if marks.arrives:
            if opened is None:
                opened = min(time, analysis.chord_at(phrases[-1].arrival).end)
                phrases[-1] = replace(phrases[-1], end=opened)
            place = _place(analysis, min(opened, time), analysis.bars.end)
            phrases.append(Phrase(*place, time, cadences.get(time, "")))
            opened = None
        if marks.opens_phrase:
            if opened is None:
                phrases[-1] = replace(phrases[-1], end=time)
            opened = time
    return phrases


def with_stretches(analysis: Analysis, timed: Timed, *, stated: Collection[str] = ()) -> Analysis:
    """The analysis with the findings of these marks, which are in order of time.

    The file would show the ``stated`` kinds if the piece had any. Of the others, finding none tells nothing.
    """
    named = [(time, marks) for time, marks in timed if marks.harmony]
    harmonies = [
        _Harmony(start, end, marks)
        for (start, marks), (end, _) in pairwise([*named, (analysis.bars.end, StretchSigns())])
        if start < end
    ]
    analysis = replace(
        analysis,
        suspensions=tuple(_suspensions(analysis, harmonies)),
        pedals=tuple(_pedals(analysis, harmonies)),
        phrases=tuple(_phrases(analysis, timed)),
    )
    silent = (kind for kind in KINDS if kind not in stated and not getattr(analysis, kind))
    return replace(analysis, unstated=frozenset(silent))
