"""A DCML harmonies table to :class:`Analysis`.
It may import what ``readers.analyses`` shares, and what that may.

The table needs a place (``mn`` and ``mn_onset``) and a ``label`` or ``chord`` in each row. Keys come from
``globalkey`` and ``localkey``, or else from the labels. The older columns of the Annotated Beethoven Corpus
(``measure``, ``beat``, ``global_key``, ``local_key``) are read too.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from string import ascii_lowercase
from typing import NamedTuple

from tonalgraph.errors import InputError
from tonalgraph.model import Analysis, Cadence, Metre, Reading, Span
from tonalgraph.readers.analyses.dcml import labels as dcml_labels
from tonalgraph.readers.analyses.places import Place, bar_number, lay_out, parse_metre
from tonalgraph.readers.assumptions import tell
from tonalgraph.support import limits
from tonalgraph.theory import Key

_OLDER_NAMES = {"measure": "mn", "global_key": "globalkey", "local_key": "localkey"}
_BLANKS = ("", "NA", "<NA>", "nan", "NaN", "N/A", "n/a", "NULL")
Row = dict[str, str]


class _Entry(NamedTuple):
    place: Place
    length: float
    span: Span | None
    modulation: str
    cadence: str
    cadence_reason: str


def _rows(text: str) -> Iterator[tuple[int, Row]]:
    """The rows under the header, with their line numbers. A spreadsheet may have changed the separator."""
    header = re.search(r'(?im)^(?:.{0,2000}?[\t;,])? *"?(?:mn|measure)"? *(?:[\t;,].*)?$', text[:100_000])
    if not header:
        raise InputError("not a DCML table: there is no column 'mn'")
    above = text.count("\n", 0, header.start())
    table = csv.reader(io.StringIO(text[header.start() :]), delimiter=max("\t;,", key=header[0].count))
    try:
        names = ["_".join(name.lower().split()) for name in next(table)]
        names = [name if _OLDER_NAMES.get(name) in names else _OLDER_NAMES.get(name, name) for name in names]
        if not {"label", "chord"} & {*names} or not {"mn_onset", "mc_onset", "beat"} & {*names}:
            raise InputError(
                "not a DCML table: it needs the columns 'mn', 'mn_onset', and 'label' or 'chord'"
            )
        for cells in table:
            limits.check(table.line_num, limits.MAX_NOTES, "rows")
            row = {name: c.strip() for name, c in zip(names, cells, strict=False) if c.strip() not in _BLANKS}
            if "label" in row or "chord" in row or "cadence" in row:
                yield above + table.line_num, row
    except csv.Error as error:
        raise InputError(f"line {above + table.line_num}: the table is damaged: {error}") from None


def _amount(row: Row, name: str) -> float | None:
    """A cell such as ``3/4`` or ``0.75``."""
    if name not in row:
        return None
    if not (
        found := re.fullmatch(
            r"(\d{1,9}(?:[.,]\d{1,24})?(?:[eE](?:-\d{1,3}|\+?0?\d))?)(?:/([1-9]\d{0,8}))?", row[name]
        )
    ):
        raise ValueError(f"{name} is {row[name][:20]!r}, not a number or a fraction such as 3/4")
    return float(found[1].replace(",", ".")) / int(found[2] or 1)


def _place(row: Row, metre: Metre) -> Place:
    measure, volta = row.get("mn", "").removesuffix(".0"), int(_amount(row, "volta") or 0)
    measure = f"{bar_number(measure)}{ascii_lowercase[volta - 1]}" if 0 < volta <= 26 else measure
    bar_number(measure)
    onset = _amount(row, "mn_onset" if "mn_onset" in row else "mc_onset")
    if onset is None and "beat" not in row:
        raise ValueError("mn_onset is missing")
    offset = 4 * onset if onset is not None else max(0.0, (_amount(row, "beat") or 1) - 1)
    return Place(measure, offset, metre, _amount(row, "quarterbeats_all_endings"))


def _label(text: str) -> re.Match[str]:
    if not (found := dcml_labels.LABEL.fullmatch(text)):
        raise ValueError(f"{text[:40]!r} is not a DCML label such as V7, ii%65 or #viio7/V")
    return found


def _reading(label: re.Match[str], key: Key) -> Reading | None:
    numeral = dcml_labels.parse(label, minor=key.minor)
    return Reading.of(key, numeral) if numeral else None


def _entries(text: str) -> Iterator[_Entry]:
    home: Key | None = None
    key: Key | None = None
    metre = Metre()
    for line, row in _rows(text):
        try:
            metre = parse_metre(row["timesig"]) if "timesig" in row else metre
            label = _label(row.get("label") or row.get("chord", ""))
            if name := row.get("globalkey") or label["globalkey"]:
                home = Key.parse(name)
            if home is None:
                raise ValueError("no key is given; add the column 'globalkey', or begin as in 'C.I'")
            before, local = key, row.get("localkey") or label["localkey"]
            key = dcml_labels.key_within(local, home) if local else key or home
            if label["localkey"] and dcml_labels.key_within(label["localkey"], home) != key:
                tell("a label and the column 'localkey' name different keys; the column was followed")
            reading = _reading(_label(row["chord"]) if "chord" in row else label, key)
            other, pivot = dcml_labels.LABEL.fullmatch(row.get("alt_label", "")), None
            if (
                other
                and other["localkey"]
                and key != before == dcml_labels.key_within(other["localkey"], home)
            ):
                pivot = _reading(other, dcml_labels.key_within(other["localkey"], home))
            yield _Entry(
                _place(row, metre),
                _amount(row, "duration_qb") or 0.0,
                Span(0, reading, _amount(row, "confidence"), pivot=pivot) if reading else None,
                row.get("modulation", ""),
                (label["cadence"] or row.get("cadence", "")).partition(".")[0],
                row.get("cadence_reason", ""),
            )
        except ValueError as error:
            raise InputError(f"line {line}: {error}") from None


def read(text: str) -> Analysis:
    entries = list(_entries(text))
    if not any(entry.span for entry in entries):
        raise InputError("the table has no chords")
    last, sounding = entries[-1].place, next(entry for entry in reversed(entries) if entry.span)
    since = (last.time or 0) - (sounding.place.time or 0)
    bars, times = lay_out([entry.place for entry in entries], last_length=max(0.0, sounding.length - since))
    timed = sorted(zip(times, entries, strict=True), key=lambda pair: pair[0])
    analysis = Analysis.build([e.span._replace(start=time) for time, e in timed if e.span], bars, merge=False)
    modulations = {time: entry.modulation for time, entry in timed if entry.span}
    return replace(
        analysis,
        chords=tuple(replace(chord, modulation=modulations[chord.start]) for chord in analysis.chords),
        cadences=tuple(
            Cadence(time, entry.place.measure, entry.place.offset, entry.cadence, None, entry.cadence_reason)
            for time, entry in timed
            if entry.cadence
        ),
    )
