"""Our own JSON to :class:`Analysis`.

A chord needs only ``start``, ``measure``, ``offset``, ``key`` and ``numeral``. Unknown fields are ignored.
"""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeVar

from tonalgraph.errors import InputError
from tonalgraph.model import Alternative, Analysis, Bar, BarMap, Cadence, Metre, NonChordTone, Reading, Span
from tonalgraph.model.stretches import KINDS, NotTonal, Pedal, Phrase, Suspension
from tonalgraph.model.time import snap
from tonalgraph.readers.analyses.places import Place, bar_number, lay_out, parse_metre, with_metres
from tonalgraph.support import limits
from tonalgraph.support.stored import check_version
from tonalgraph.theory import Pitch
from tonalgraph.theory.changes import CHANGES
from tonalgraph.theory.typed import LONGEST_FIGURE

NEWEST_VERSION = (
    3  # version 2 has no warnings or not_tonal, and version 1 no suspensions, pedals or phrases either
)
_REQUIRED: Any = object()
_KINDS = {str: "text", float: "a number", int: "a whole number", bool: "true or false", dict: "an object"}
_EDITED = re.compile(
    r'(?P<string>"(?:[^"\\]|\\.)*+"?)|(?://|#|```)[^\n]*|/\*.*?(?:\*/|\Z)|,(?=\s*[]}])', re.DOTALL
)
Item = TypeVar("Item")
Record = dict[str, Any]


def _as_number(value: Any, kind: type) -> Any:
    """A number that another program stored as text, or a whole number that it gave a decimal point."""
    if isinstance(value, str) and re.fullmatch(r"-?\d{1,9}(\.\d{1,24})?([eE]-\d{1,3})?", value):
        value = float(value)
    return int(value) if kind is int and isinstance(value, float) and value.is_integer() else value


def _field(record: Record, name: str, kind: type, default: Any = _REQUIRED, *, least: float = 0) -> Any:
    if (value := record.get(name)) is None:
        if default is _REQUIRED:
            raise InputError(f'"{name}" is missing')
        return default
    if kind in (int, float):
        value = _as_number(value, kind)
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise InputError(f'"{name}" must be {_KINDS.get(kind, "a list")}')
    if kind in (int, float) and not least <= value <= limits.MAX_NOTES:
        raise InputError(f'"{name}" must be from {least} to {limits.MAX_NOTES:,}')
    return float(value) if kind is float else value


def _each(record: Record, name: str, parse: Callable[[Record], Item]) -> tuple[Item, ...]:
    items, listed = [], _field(record, name, list, [])
    limits.check(len(listed), limits.MAX_NOTES, name)
    for index, item in enumerate(listed):
        try:
            if not isinstance(item, dict):
                raise InputError("must be an object")
            items.append(parse(item))
        except ValueError as error:
            raise InputError(f"{name}[{index}]: {error}") from None
    return tuple(items)


def _measure(record: Record, name: str = "measure") -> str:
    number = str(record[name]) if type(record.get(name)) is int else _field(record, name, str)
    bar_number(number)
    return number


def _reading(record: Record) -> Reading:
    reading = Reading(_field(record, "key", str), _field(record, "numeral", str))
    if len(reading.numeral) > LONGEST_FIGURE or reading.numeral.split() != [reading.numeral]:
        raise InputError(f"{reading.numeral[:40]!r} is not a Roman numeral")
    return Reading(reading.parsed()[0].name, reading.numeral)


def _alternative(record: Record) -> Alternative:
    reading = _reading(record)
    return Alternative(reading.key, reading.numeral, _field(record, "confidence", float))


def _span(record: Record) -> Span:
    pivot = _field(record, "pivot", dict, None)
    return Span(
        snap(_field(record, "start", float)),
        _reading(record),
        _field(record, "confidence", float, None),
        _each(record, "alternatives", _alternative),
        _reading(pivot) if pivot else None,
        _field(record, "pinned", bool, False),
        _field(record, "modulation", str, ""),
    )


def _bar(record: Record) -> Bar:
    bar = Bar(
        _measure(record, "number"),
        snap(_field(record, "start", float)),
        snap(_field(record, "end", float)),
        parse_metre(_field(record, "metre", str)),
        snap(_field(record, "offset", float, 0.0)),
        _field(record, "key_signature", int, None, least=-100),
        _field(record, "repeat_start", bool, False),
        _field(record, "repeat_end", bool, False),
        _field(record, "ending", str, ""),
    )
    limits.check(bar.offset + bar.duration, 2 * limits.MAX_BAR_QUARTERS, "quarter notes in one bar")
    return bar


def _stated_bars(document: Record) -> BarMap:
    bars = _each(document, "bars", _bar)
    limits.check(len(bars), limits.MAX_BARS, "bars")
    limits.check(bars[-1].end if bars else 0, limits.MAX_QUARTERS, "quarter notes")
    for index, bar in enumerate(bars):
        if not bar.end > bar.start == (bars[index - 1].end if index else 0):
            raise InputError(f"bars[{index}]: must start where the bar before ends, and end later")
    return BarMap(bars)


def _implied_bars(document: Record) -> tuple[BarMap, list[float]]:
    """Bars from the chords alone. The beat shows in their offsets, and the bar in their starts."""

    def place(record: Record) -> Place:
        return Place(
            _measure(record), _field(record, "offset", float), Metre(), _field(record, "start", float)
        )

    places = _each(document, "chords", place)
    beats = _each(document, "chords", lambda record: _field(record, "beat", float, 1.0))
    last = document["chords"][-1]
    length = max(0.0, _field(last, "end", float, 0.0) - last["start"])
    return lay_out(
        with_metres(places, zip((p.offset for p in places), beats, strict=True)), last_length=length
    )


def _cadence(record: Record, bars: BarMap) -> Cadence:
    measure, offset = _measure(record), _field(record, "offset", float)
    time = _field(record, "time", float, bars.time_of(measure, offset))
    if time is None or time > bars.end:
        raise InputError(f"lies outside the piece, in bar {measure}")
    words = (_field(record, "type", str), _field(record, "confidence", float, None))
    return Cadence(time, measure, offset, *words, _field(record, "reason", str, ""))


def _non_chord_tone(record: Record) -> NonChordTone:
    return NonChordTone(
        _field(record, "note", int),
        _field(record, "start", float),
        _field(record, "end", float),
        _measure(record),
        _field(record, "offset", float),
        _field(record, "pitch", str),
        _field(record, "type", str),
        _field(record, "figure", str, ""),
        _field(record, "reason", str, ""),
    )


def _stretch(record: Record, bars: BarMap, *texts: str, instant: bool = False) -> Record:
    """The fields that every stretch has, and those named in ``texts``. An ``instant`` may have no length."""
    start, end = (snap(_field(record, name, float)) for name in ("start", "end"))
    if not start <= end <= bars.end or (start == end and not instant):
        raise InputError("must end after it starts, and within the bars")
    bar, offset = bars.locate(start)
    place = {"start": start, "end": end, "measure": bar.number, "offset": offset}
    words = {name: _field(record, name, str, "") for name in (*texts, "reason")}
    return place | words | {"confidence": _field(record, "confidence", float, None)}


def _suspension(record: Record, bars: BarMap) -> Suspension:
    suspension = Suspension(**_stretch(record, bars, "changes", "figure"))
    if not CHANGES.fullmatch(suspension.changes):
        raise InputError('"changes" must be figures such as "4" or "9#7"')
    return suspension


def _pedal(record: Record, bars: BarMap) -> Pedal:
    harmony = _field(record, "harmony", list, [])
    if not all(isinstance(numeral, str) for numeral in harmony):
        raise InputError('"harmony" must be a list of numerals')
    Pitch.parse(_field(record, "pitch", str))
    return Pedal(**_stretch(record, bars, "pitch", "key", "numeral"), harmony=tuple(harmony))


def _phrase(record: Record, bars: BarMap) -> Phrase:
    phrase = Phrase(
        **_stretch(record, bars, "cadence", instant=True), arrival=snap(_field(record, "arrival", float))
    )
    if not phrase.start <= phrase.arrival <= phrase.end:
        raise InputError("must arrive between its start and its end")
    return phrase


def _not_tonal(document: Record, bars: BarMap) -> tuple[NotTonal, ...]:
    found = _each(document, "not_tonal", lambda record: _stretch(record, bars))
    if any(first["end"] > second["start"] for first, second in pairwise(found)):
        raise InputError('"not_tonal" must be in order of time, with no overlap')
    return tuple(NotTonal(each["start"], each["end"], each["measure"], each["offset"]) for each in found)


def _warnings(document: Record) -> tuple[str, ...]:
    told = _field(document, "warnings", list, [])
    if not all(isinstance(message, str) for message in told):
        raise InputError('"warnings" must be a list of sentences')
    return tuple(told)


def _load(text: str) -> Any:
    """The document, though it was edited by hand and has comments, a last comma or a Markdown fence."""
    try:
        return json.loads(text)
    except ValueError as error:
        with suppress(ValueError):
            return json.loads(_EDITED.sub(lambda found: found["string"] or "", text))
        raise InputError(f"the JSON is damaged or cut short: {error}") from None


def read(text: str) -> Analysis:
    try:
        document = _load(text)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    if not isinstance(document, dict) or "chords" not in document:
        raise InputError('not an analysis: the JSON has no "chords"')
    check_version(_as_number(document.get("format_version"), int), NEWEST_VERSION)
    if not (spans := _each(document, "chords", _span)):
        raise InputError("the analysis has no chords")
    if not len(bars := _stated_bars(document)):
        bars, times = _implied_bars(document)
        spans = tuple(span._replace(start=time) for span, time in zip(spans, times, strict=True))
    for index, span in enumerate(spans):
        if not (spans[index - 1].start if index else -1) < span.start < bars.end:
            raise InputError(f"chords[{index}]: must start after the chord before, and within the bars")
    analysis = Analysis.build(spans, bars, method=_field(document, "method", str, ""), merge=False)
    return replace(
        analysis,
        title=_field(document, "title", str, ""),
        composer=_field(document, "composer", str, ""),
        cadences=_each(document, "cadences", lambda record: _cadence(record, bars)),
        non_chord_tones=_each(document, "non_chord_tones", _non_chord_tone),
        suspensions=_each(document, "suspensions", lambda record: _suspension(record, bars)),
        pedals=_each(document, "pedals", lambda record: _pedal(record, bars)),
        phrases=_each(document, "phrases", lambda record: _phrase(record, bars)),
        unstated=frozenset(kind for kind in KINDS if document.get(kind) is None),
        not_tonal=_not_tonal(document, bars),
        warnings=_warnings(document),
    )
