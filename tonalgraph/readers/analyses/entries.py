"""From the rows of a table, each with its place, to :class:`Analysis`."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from tonalgraph.errors import InputError, warn
from tonalgraph.model import Analysis, Cadence, Span
from tonalgraph.model.time import snap
from tonalgraph.readers.analyses.places import Place, bar_number, lay_out
from tonalgraph.readers.analyses.stretches import Timed, with_stretches


class TableRow(NamedTuple):
    """A row. ``length`` is 0 if it is not given, and ``span`` is None if no chord begins.

    ``marks`` has what the row marks, each with the quarter notes by which it follows the row's place.
    """

    place: Place
    length: float
    span: Span | None
    cadence: str
    cadence_reason: str
    marks: Timed = ()


def tell_first(doubts: Sequence[tuple[int, str]]) -> None:
    """One warning for these lines and their causes."""
    if doubts:
        others = [str(line) for line in sorted({line for line, _ in doubts} - {doubts[0][0]})]
        listed = ", ".join(others[:5]) + f" and {len(others) - 5} more" * (len(others) > 5)
        more = f" (see also line{'s' * (len(others) > 1)} {listed})" if others else ""
        warn(f"line {doubts[0][0]}: {doubts[0][1]}{more}")


def in_order(entries: list[TableRow]) -> list[TableRow]:
    """The rows in order of time, however they were sorted. Bar numbers that come twice stay as they are."""
    places = [entry.place for entry in entries]
    if all(place.time is not None for place in places):
        return sorted(entries, key=lambda entry: entry.place.time or 0)
    distinct = len({(place.measure, place.offset) for place in places}) == len(places)
    if distinct and all(place.measure.isdecimal() and not place.ending for place in places):
        return sorted(entries, key=lambda entry: (bar_number(entry.place.measure), entry.place.offset))
    return entries


def assemble(entries: Sequence[TableRow], *, stated: Collection[str]) -> Analysis:
    """The analysis of rows that are in order. ``stated`` is as for :func:`with_stretches`."""
    if not any(entry.span for entry in entries):
        raise InputError("the table has no chords")
    harmonies = [e for e in entries if e.span or (e.length and any(marks.harmony for _, marks in e.marks))]
    last, sounding = entries[-1], harmonies[-1]
    since = (last.place.time or 0) - (sounding.place.time or 0)
    bars, times = lay_out(
        [entry.place for entry in entries], last_length=max(last.length, sounding.length - since)
    )
    timed = sorted(zip(times, entries, strict=True), key=lambda pair: pair[0])
    analysis = Analysis.build([e.span._replace(start=time) for time, e in timed if e.span], bars, merge=False)
    analysis = replace(
        analysis,
        cadences=tuple(
            Cadence(time, entry.place.measure, entry.place.offset, kind, None, entry.cadence_reason)
            for time, entry in timed
            for kind in entry.cadence.split()
        ),
    )
    marked = [(snap(time + delay), marks) for time, entry in timed for delay, marks in entry.marks]
    return with_stretches(analysis, sorted(marked, key=lambda pair: pair[0]), stated=stated)
