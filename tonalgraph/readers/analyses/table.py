"""A table of RomanText numerals to :class:`Analysis`: our own CSV and TSV, or one that was typed.

It needs the columns ``measure``, ``key`` and ``numeral``, and ``beat`` or ``offset``. An empty ``measure`` or
``key`` is that of the row above. The metre comes from ``metre``, or from ``start``, or else from the score.
A table with the column ``suspension_times`` is ours, and its suspensions, pedals and phrases are read too.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from tonalgraph.errors import InputError
from tonalgraph.model import Analysis, Metre, Reading, Span
from tonalgraph.model.findings import CADENCE_TYPES
from tonalgraph.model.pins import parse_reading
from tonalgraph.model.stretches import KINDS
from tonalgraph.model.time import snap
from tonalgraph.readers.analyses import rows
from tonalgraph.readers.analyses.dcml.labels import key_name
from tonalgraph.readers.analyses.entries import TableRow, assemble, in_order, tell_first
from tonalgraph.readers.analyses.places import Place, parse_metre, with_metres
from tonalgraph.readers.analyses.rows import Row, amount
from tonalgraph.readers.analyses.stretches import StretchSigns
from tonalgraph.theory import Key, Numeral, Pitch, typed
from tonalgraph.theory.changes import CHANGES

_SYNONYMS = {
    "measure": ("bar", "m", "measure_number", "bar_number", "measure_no", "bar_no"),
    "key": ("local_key", "tonality"),
    "numeral": ("roman_numeral", "rn", "roman", "figure", "chord", "label", "harmony"),
    "metre": ("meter", "time_signature", "timesig"),
}
_NAMES = {synonym: name for name, synonyms in _SYNONYMS.items() for synonym in synonyms}
_SUSPENSION = re.compile(rf"\(({CHANGES.pattern})\)\s+(\S+)\s+to\s+(\S+)", re.IGNORECASE)


def _beat(row: Row) -> float | None:
    if "beat" not in row:
        return None
    beat = typed.beat(f"b{row['beat'].removeprefix('b')}") or amount(row, "beat") or 0.0
    if beat < 1:
        raise ValueError(f"beat is {row['beat'][:20]!r}, but beats count from 1")
    return beat


def _span(row: Row, key: Key | None, doubts: list[str]) -> Span:
    *keys, word = typed.words(row["numeral"]) or [""]
    if keys and not (len(keys) == 1 and typed.KEY.fullmatch(keys[0])):
        raise ValueError(f"{row['numeral'][:40]!r} is not one Roman numeral such as V7, ii65 or viio7/V")
    if not (key := Key.parse(keys[0][:-1]) if keys else key):
        raise ValueError("key is missing")
    figure, doubt = typed.figure(word)
    Numeral.parse(figure, minor=key.minor)
    doubts += [doubt] * bool(doubt)
    old_key, old = parse_reading(row["pivot"]) if ":" in row.get("pivot", "") else (key, None)
    pivot = Reading.of(old_key, old) if old else None
    confidence, modulation = rows.share(row, "confidence"), row.get("modulation", "")
    return Span(0, Reading(key.name, figure), confidence, pivot=pivot, modulation=modulation)


def _marks(row: Row, key: Key, length: float) -> Iterator[tuple[float, StretchSigns]]:
    """A row's pedal and phrases stand at its chord, and its suspensions at their own times."""
    plain = StretchSigns(harmony=True)
    if "pedal" in row:
        note = Pitch.parse(row["pedal"].split()[-1])
        degree = key_name(Key(note.fifths, key.minor and note.fifths == key.tonic), key)
        plain = plain._replace(pedal=note, pedal_numeral=degree)
    yield 0.0, plain
    for text in filter(None, map(str.strip, row.get("suspension_times", "").split(";"))):
        found, start = _SUSPENSION.fullmatch(text), amount(row, "start")
        if not found or start is None:
            raise ValueError(
                f"suspension_times is {text[:30]!r}, not such as '(4) 8 to 9.5' in a row with a start"
            )
        begins, ends = (snap((amount({"a time": time}, "a time") or 0) - start) for time in found.group(2, 3))
        if not 0 <= begins < min(ends, length or ends):
            raise ValueError(f"the suspension {text[:30]!r} does not lie within its chord")
        yield begins, plain._replace(changes=found[1].lower())
        if not length or ends < snap(length):
            yield ends, plain
    for edge in row.get("phrase", "").lower().replace(",", " ").split():
        if edge not in ("start", "end"):
            raise ValueError(f"phrase is {row['phrase'][:20]!r}, not 'start' or 'end'")
        yield 0.0, StretchSigns(opens_phrase=edge == "start", arrives=edge == "end")


def _entries(table: list[tuple[int, Row]], columns: set[str]) -> Iterator[tuple[TableRow, float]]:
    """Each row that has a numeral, and its beat."""
    key: Key | None = None
    told: list[tuple[int, str]] = []
    measure, metre = "", Metre()
    for line, row in table:
        try:
            measure = (
                rows.measure(row, "measure")
                if "measure" in row or ("numeral" in row and not measure)
                else measure
            )
            metre = parse_metre(row["metre"]) if "metre" in row else metre
            key = Key.parse(row["key"].rstrip(":.")) if "key" in row else key
            if "numeral" not in row:
                continue
            doubts: list[str] = []
            span, beat, offset = _span(row, key, doubts), _beat(row), amount(row, "offset")
            if beat is None and offset is None and "measure" not in row:
                raise ValueError("beat is missing")
            key = span.reading.parsed()[0]
            told += [(line, doubt) for doubt in doubts]
            start, end = amount(row, "start"), amount(row, "end")
            offset = ((beat or 1) - 1) * metre.beat if offset is None else offset
            cadences = " ".join(word for word in row.get("cadence", "").split() if word in CADENCE_TYPES)
            length = max(0.0, end - start) if end and start is not None else 0.0
            place = Place(measure, snap(offset), metre, start if "offset" in columns else None)
            marks = list(_marks(row, key, length)) if "suspension_times" in columns else []
            yield TableRow(place, length, span, cadences, row.get("cadence_reason", ""), marks), beat or 1
        except ValueError as error:
            raise InputError(f"line {line}: {error}") from None
    tell_first(told)


def read(text: str) -> Analysis:
    header, separator, stated = rows.header(
        text, *((name, *_SYNONYMS[name]) for name in ("measure", "numeral"))
    )
    columns = {_NAMES.get(name, name) for name in stated}
    table = list(rows.rows(text, header=header, separator=separator, names=_NAMES))
    if "key" not in columns and not any(":" in row.get("numeral", "") for _, row in table):
        raise InputError("the table needs a column 'key'")
    found = list(_entries(table, columns))
    entries, beats = in_order([entry for entry, _ in found]), [(e.place.offset, beat) for e, beat in found]
    if len({(e.place.measure, e.place.offset) for e in entries}) < len(entries) and not columns & {
        "beat",
        "offset",
    }:
        raise InputError("a bar has several rows, so the table needs a column 'beat'")
    if "metre" not in columns and "offset" in columns:
        places = with_metres([entry.place for entry in entries], beats)
        entries = [entry._replace(place=place) for entry, place in zip(entries, places, strict=True)]
    analysis = assemble(entries, stated=KINDS if "suspension_times" in columns else ())
    return replace(analysis, assumes_metre=not columns & {"metre", "offset"})
