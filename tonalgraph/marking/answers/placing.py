"""A loosely typed answer as an analysis of its score, with a sentence on how its labels were placed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

from tonalgraph.marking.answers.passages import Laid, lay, renames
from tonalgraph.marking.answers.places import Places
from tonalgraph.model import Analysis, Bar, BarMap, Cadence, Score, Span
from tonalgraph.model.verdicts import Unmarked
from tonalgraph.readers.analyses.loose import LINE_BREAK, PICKUP, Answer, Label, Passage
from tonalgraph.readers.analyses.loose.words import BARLINE

_CLEARLY = 1.0  # by how much a less plain way of reading the answer must fit better


@dataclass(frozen=True)
class PlacedAnswer(Analysis):
    """An analysis whose writer named no beats. ``placement`` says how they were found."""

    placement: str = ""


def _has_pickup(bars: BarMap) -> bool:
    return len(bars) > 1 and bars[0].offset > 0


def _indices(bars: BarMap, number: str, shift: int) -> list[int]:
    """The one or more pieces of the bar that a student calls ``number``."""
    if number == PICKUP and _has_pickup(bars):
        return [0]
    if shift and number.isdecimal():
        number = str(int(number) - shift)
    return [bars.index_at(bar.start) for bar in bars.numbered(number)]


def _trimmed(items: Sequence[Label | str]) -> Sequence[Label | str]:
    """Without the barlines and dashes after the last bar that has a label."""
    end = max((index + 1 for index, item in enumerate(items) if isinstance(item, Label)), default=0)
    while end < len(items) and items[end] not in (BARLINE, LINE_BREAK):
        end += 1
    return items[:end]


def _bars_of(
    passages: Sequence[Passage], bars: BarMap, shift: int
) -> Iterator[tuple[Sequence[Bar], Sequence[Bar]]]:
    """The bars of each passage, and those together with the unnamed bars that follow them."""
    named = [_indices(bars, passage.first, shift) if passage.first else [0] for passage in passages]
    for index, (passage, own) in enumerate(zip(passages, named, strict=True)):
        if not own:
            yield (), ()
            continue
        start, end, items = own[0], own[-1] + 1, _trimmed(passage.items)
        following = (named[index + 1] if index + 1 < len(named) else []) or [len(bars)]
        reach = max(end, following[0])
        if passage.last:
            end = reach = max(_indices(bars, passage.last, shift), default=len(bars)) + 1
        elif not passage.first or BARLINE in items or LINE_BREAK in items:
            strokes = sum(item in (BARLINE, LINE_BREAK) for item in items)
            end = reach = max(reach, start + strokes + 1) if passage.first else reach
        if index == 0 and start == 1 and _has_pickup(bars):
            start = 0  # a pickup may be written with the first bar
        yield bars.bars[start:end], bars.bars[start:reach]


def _lay_passage(passage: Passage, bars: Sequence[Bar], places: Places) -> tuple[Laid, bool]:
    """The passage in its bars, and whether its barlines or lines were taken for those of the score."""
    items = _trimmed(passage.items)
    if not bars or not items:
        return Laid([], len(passage.labels), []), True
    lines = items.count(LINE_BREAK) + 1
    if BARLINE in items or lines == len(bars) or (passage.first and not passage.last and lines == 1):
        return lay(items, bars, places, barred=True), True
    as_row = lay(items, bars, places, barred=False)
    if lines > 1 and (as_bars := lay(items, bars, places, barred=True)).cost < as_row.cost + _CLEARLY:
        return as_bars, True
    return as_row, False


def _lay_all(answer: Answer, places: Places, shift: int) -> tuple[list[tuple[Laid, bool]], float]:
    laid = []
    for passage, (bars, onward) in zip(
        answer.passages, _bars_of(answer.passages, places.score.bars, shift), strict=True
    ):
        one, barred = _lay_passage(passage, bars, places)
        if (
            len(onward) > len(bars) and len(passage.labels) > 2
        ):  # "m1 I IV V I" may be a row that begins there
            as_row = lay(passage.items, onward, places, barred=False)
            left_over = sum(time is None for _, time in one.labels) - sum(
                time is None for _, time in as_row.labels
            )
            if left_over >= 2 and as_row.cost < one.cost - _CLEARLY:
                one, barred = as_row, False
        laid.append((one, barred))
    return laid, sum(one.cost for one, _ in laid)


def _named_times(answer: Answer, bars: BarMap) -> Iterator[float]:
    """In every bar, the beats that the student names anywhere."""
    for beat in sorted({label.beat for label in answer.labels if label.beat})[:64]:
        times = (bar.start - bar.offset + (beat - 1) * bar.metre.beat for bar in bars)
        yield from (time for time, bar in zip(times, bars, strict=True) if bar.start <= time < bar.end)


def _spans(labels: Sequence[tuple[Label, float | None]], bars: BarMap) -> tuple[list[Span], list[Unmarked]]:
    """The labels that have a chord, and those that are one too many."""
    spans: dict[float, Span] = {}
    lost: list[Unmarked] = []
    before, last = None, None
    for label, time in labels:
        if label.reading is None:
            before = None
        elif time is not None and time in spans:
            cause = f"{label.reading.numeral} is a second label for {bars.place(time)}"
            lost.append(Unmarked(label.line, cause, surplus=spans[time].reading != label.reading))
        elif time is not None:
            before, last = label, time
            spans[time] = Span(time, label.reading, pivot=label.pivot)
        elif last is not None and renames(label, before):
            if (old := spans[last].reading).key != label.reading.key:
                spans[last] = Span(last, label.reading, pivot=old)
        else:
            where = (
                "at the start"
                if last is None
                else f"after {spans[last].reading.numeral} at {bars.place(last)}"
            )
            cause = f"{label.reading.numeral}, {where}, has no chord of its own in the score"
            lost.append(Unmarked(label.line, cause, surplus=True))
    return [spans[time] for time in sorted(spans)], lost


def _cadences(labels: Sequence[tuple[Label, float | None]], guide: Analysis) -> Iterator[Cadence]:
    """Each at its label. Of the kinds that a loose name may mean, the guide's is taken."""
    known, arrival = {(cadence.time, cadence.type) for cadence in guide.cadences}, None
    for label, time in labels:
        arrival = arrival if time is None else time
        if label.cadence and arrival is not None:
            bar, offset = guide.bars.locate(arrival)
            kind = next((kind for kind in label.cadence if (arrival, kind) in known), label.cadence[0])
            yield Cadence(arrival, bar.number, offset, kind)


def _how(answer: Answer, laid: Sequence[tuple[Laid, bool]], bars: BarMap, shift: int) -> str:
    if not any(barred for one, barred in laid if one.labels):
        how = "in order along the chords of the score"
    elif any(passage.first for passage in answer.passages):
        how = "in order on the chords of the bars that they name"
    elif BARLINE in answer.passages[0].items:
        how = "in order on the chords of each bar, with | as a barline"
    else:
        how = "in order on the chords of each bar, with a line for each bar"
    told = [f"Labels without beats were placed {how}."]
    if any(barred for one, barred in laid if one.labels):
        rows = (passage for passage, (_, barred) in zip(answer.passages, laid, strict=True) if not barred)
        told += [f"Line {passage.line} runs through several bars." for passage in islice(rows, 3)]
    if shift:
        told.append("The answer counts the pickup as bar 1.")
    if miscounts := [time for one, _ in laid for time in one.miscounts]:
        numbers = [number for number, _ in groupby(bars.locate(time)[0].number for time in miscounts)]
        near = ", ".join(numbers[:5]) + " and others" * (len(numbers) > 5)
        told.append(f"Its barlines differ from the score's at bar {near}.")
    return " ".join(told)


def place(answer: Answer, score: Score, guide: Analysis) -> tuple[PlacedAnswer, list[Unmarked]]:
    """The answer on the score, and what could not be read or placed.

    ``guide`` is an analysis on the same score, ours or the teacher's, which says where its chords begin.
    """
    bars, shift = score.bars, 0
    places = Places(score, guide, _named_times(answer, bars))
    laid, cost = _lay_all(answer, places, shift)
    if _has_pickup(bars) and answer.passages[0].first == "1":
        from_pickup, other_cost = _lay_all(answer, places, 1)
        if other_cost < cost - _CLEARLY:
            laid, shift = from_pickup, 1
    labels = [pair for one, _ in laid for pair in one.labels]
    spans, surplus = _spans(labels, bars)
    problems = answer.problems + surplus
    for passage in answer.passages:
        if passage.first and passage.labels and not _indices(bars, passage.first, shift):
            lacks = "pickup" if passage.first == PICKUP else f"bar {passage.first}"
            problems.append(Unmarked(passage.line, f"its chords cannot be placed: the score has no {lacks}"))
    placement = _how(answer, laid, bars, shift)
    if spans and not answer.names_key:
        assumed = (spans[0].pivot or spans[0].reading).parsed()[0]
        placement += f" It begins with no key, so {assumed.full_name} is assumed."
    placed = PlacedAnswer.build(spans, score, merge=False)
    placed = replace(placed, cadences=tuple(_cadences(labels, guide)), placement=placement)
    return placed, sorted(problems, key=lambda problem: problem.line or 0)
