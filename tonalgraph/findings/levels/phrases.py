"""The phrases within which chords have a function, and the periods and sentences among them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tonalgraph.findings.levels.piece import FunctionalReading
from tonalgraph.model.findings import a_cadence
from tonalgraph.model.levels import LevelSpan


class Unit(NamedTuple):
    """A phrase, or what lies between two. ``arrival`` is the chord of its cadence, if it has one."""

    start: float
    end: float
    chords: range
    arrival: int | None
    cadence: str
    is_phrase: bool


def _end_after(piece: FunctionalReading, arrival: int) -> float:
    """Where the phrase of a cadence ends. It keeps the chords that only repeat its last one over the same bass."""
    steps, last = piece.steps, arrival
    while last + 2 < len(steps) and piece.cadences[arrival].type == "HC":
        over, back = steps[last + 1 : last + 3]
        if not (over.bass == back.bass == back.root == steps[arrival].root) or last + 2 in piece.cadences:
            break
        last += 2
    bar = piece.bars[piece.bars.index_at(max(steps[last].start, piece.cadences[arrival].time))]
    opens_the_next = last + 1 < len(steps) and steps[last].end - bar.end >= bar.metre.length
    return bar.end if opens_the_next else steps[last].end


def _extents(piece: FunctionalReading) -> Iterator[tuple[float, float, float, str]]:
    """The start, arrival, end and cadence of the analysis's phrases or, if it has none, from cadence to cadence."""
    for phrase in piece.analysis.phrases:
        yield phrase.start, phrase.arrival, phrase.end, phrase.cadence
    start = piece.steps[0].start
    for index, cadence in () if piece.analysis.phrases else piece.cadences.items():
        if cadence.type != "EC" and cadence.time >= start:
            yield start, cadence.time, (end := _end_after(piece, index)), cadence.type
            start = end


def phrases(piece: FunctionalReading) -> list[Unit]:
    """Units in order and without overlap. Music in no phrase is one too, if a chord begins in it."""
    index_at, units, reached = piece.analysis.index_at, [], piece.steps[0].start

    def add(start: float, end: float, arrival: int | None = None, cadence: str = "") -> None:
        chords = range(index_at(start), max(index_at(end - 1e-6), arrival or 0) + 1)
        if end > start and (arrival is not None or piece.steps[chords[-1]].start >= start):
            units.append(Unit(start, end, chords, arrival if cadence else None, cadence, arrival is not None))

    for start, arrival, end, cadence in _extents(piece):
        add(reached, start)
        add(max(start, reached), end, index_at(max(arrival, reached)), cadence)
        reached = max(reached, end)
    add(reached, piece.steps[-1].end)
    return units


def _downbeat(piece: FunctionalReading, unit: Unit) -> float:
    bar, offset = piece.bars.locate(unit.start)
    return bar.end if offset else unit.start


def _is_period(piece: FunctionalReading, first: Unit, second: Unit) -> bool:
    """Whether two phrases of like length begin alike, and the second has the stronger cadence."""
    if first.cadence not in ("HC", "IAC") or second.cadence != "PAC":
        return False
    bar, (one, other) = piece.bar_length(first.start), (unit.end - unit.start for unit in (first, second))
    shift = piece.transposition(_downbeat(piece, first), _downbeat(piece, second), 1.5 * bar)
    return shift is not None and shift % 7 == 0 and 2 * bar <= one <= 1.5 * other <= 3 * one


def _is_sentence(piece: FunctionalReading, unit: Unit) -> bool:
    """Whether a two-bar idea is repeated, at any pitch, and other music of about four bars leads to a cadence."""
    start, bar = _downbeat(piece, unit), piece.bar_length(unit.start)
    if not unit.cadence or not 7 * bar <= unit.end - start <= 12 * bar:
        return False
    repeated, again = (piece.transposition(start, start + bars * bar, 1.75 * bar) for bars in (2, 4))
    return repeated is not None and again is None


def phrase_spans(piece: FunctionalReading, units: list[Unit]) -> Iterator[LevelSpan]:
    periods = {index for index, pair in enumerate(pairwise(units)) if _is_period(piece, *pair)}
    for index, unit in enumerate(units):
        name, reason = "phrase" if unit.is_phrase else "passage", "No cadence was found at its end."
        if unit.arrival is not None:
            goal = f"{a_cadence(unit.cadence)} in {piece.steps[unit.arrival].key.full_name}"
            name, reason = "phrase", f"It leads to {goal}."
        if _is_sentence(piece, unit):
            name = "sentence"
            reason = f"A two-bar idea is stated and repeated, and a continuation leads to {goal}."
        if index in periods:
            name = "antecedent"
            reason += " The next phrase begins alike and closes more firmly, so the two make a period."
        elif index - 1 in periods:
            name = "consequent"
            reason += " It begins like the phrase before, and answers its weaker cadence."
        text = f"{name}, {unit.cadence}" if unit.cadence else name
        yield piece.within(piece.span("phrase", unit.chords, text, name, reason), unit.start, unit.end)
