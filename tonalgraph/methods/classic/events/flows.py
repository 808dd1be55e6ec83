"""The flow tables: a weight for each numeral that may follow each other, in major and in minor.

Their file is CSV or an Excel workbook, whose sheets are read one after another::

    format_version,1
    look_ahead,4
    tolerance,-0.5
    major,I,IV,V,V7
    I,,0.4,0.9,
    IV,0.2,,0.8,
    ...
    minor,i,iv,V
    ...

A row is the chord left and a column the chord reached. An empty cell allows no flow. The columns are also the
method's whole vocabulary. Flows join triads, so a seventh's column only allows that seventh to be named.
A key is chosen by looking ``look_ahead`` bars on, and is left once its weights add up to less than ``tolerance``.
"""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

from tonalgraph.errors import InputError, require
from tonalgraph.methods.classic import vocabulary
from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.support import limits, stored
from tonalgraph.support.files import FilePath, decode
from tonalgraph.theory import ALL_QUALITIES, Key, Numeral

MODES = ("major", "minor")
KEYS = tuple(Key(sharps + 3 * minor, minor) for minor in (False, True) for sharps in range(-9, 10))
_SETTINGS = ("look_ahead", "tolerance")
_MOST_NUMERALS = 100
_MOST_ROWS = 5_000

Flows = dict[KeylessChord, dict[KeylessChord, float]]


@dataclass(frozen=True, eq=False)
class FlowTables:
    """``figures[minor]`` are a mode's numerals, and ``weights[minor][before, after]`` its flows."""

    figures: tuple[tuple[str, ...], ...]
    weights: tuple[dict[tuple[str, str], float], ...]
    look_ahead: float = 4
    tolerance: float = -0.5
    _in_key: dict[Key, Flows] = field(default_factory=dict, repr=False)

    def chords(self, key: Key) -> dict[KeylessChord, int]:
        """The chords of ``key``, each with its column."""
        return vocabulary.chords(self.figures[key.minor], key)

    def flows(self, key: Key) -> Flows:
        """``flows[before][after]`` for the triads of ``key``. Staying on a chord weighs nothing."""
        if key not in self._in_key:
            figures, weights = self.figures[key.minor], self.weights[key.minor]
            triads = {chord: figures[i] for chord, i in self.chords(key).items() if len(chord.tones) == 3}
            self._in_key[key] = {
                before: {after: weights[a, b] for after, b in triads.items() if (a, b) in weights}
                | {before: 0.0}
                for before, a in triads.items()
            }
        return self._in_key[key]

    @cached_property
    def keys_of(self) -> dict[KeylessChord, list[Key]]:
        """Every chord that the tables know, with the keys that have it.

        Both are in an order that transposition keeps, since the first wins a tie.
        """
        keys: dict[KeylessChord, list[Key]] = {}
        for key in KEYS:
            for chord in self.chords(key):
                keys.setdefault(chord, []).append(key)
        return {
            chord: sorted(keys[chord], key=lambda key: (self.chords(key)[chord], key.minor))
            for chord in sorted(keys, key=lambda chord: (ALL_QUALITIES.index(chord.quality), chord.root))
        }

    def to_bytes(self) -> bytes:
        """The tables as CSV. The byte-order mark tells a spreadsheet that it is UTF-8."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerows([["format_version", 1], *([name, getattr(self, name)] for name in _SETTINGS)])
        for mode, figures, weights in zip(MODES, self.figures, self.weights, strict=True):
            writer.writerows([[], [mode, *figures]])
            for before in figures:
                if any((before, after) in weights for after in figures):
                    writer.writerow([before, *(weights.get((before, after), "") for after in figures)])
        return text.getvalue().encode("utf-8-sig")


def _workbook_rows(data: bytes) -> Iterator[list[str]]:
    openpyxl = require("openpyxl", extra="tables")
    with stored.damaged("not an Excel workbook (.xlsx) of flow tables"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check(sum(member.file_size for member in archive.infolist()), 2**23, "bytes unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                for row in sheet.iter_rows(values_only=True, max_col=2 * _MOST_NUMERALS):
                    yield ["" if cell is None else str(cell) for cell in row]


def _csv_rows(data: bytes) -> Iterator[list[str]]:
    text = decode(data)
    found = re.search(r'major"? *([,;\t|])', text, re.IGNORECASE)
    with stored.damaged("not a CSV file of flow tables: {error}"):
        yield from csv.reader(io.StringIO(text), delimiter=found[1] if found else ",", skipinitialspace=True)


def _filled(rows: Iterable[list[str]]) -> list[tuple[int, list[str]]]:
    """The rows that hold anything, numbered from 1, without the empty cells at their ends."""
    listed = list(islice(rows, _MOST_ROWS + 1))
    limits.check(len(listed), _MOST_ROWS, "rows")
    filled = []
    for line, row in enumerate(listed, start=1):
        used = [place for place, cell in enumerate(row) if cell.strip()]
        if used:
            filled.append((line, [cell.strip() for cell in row[used[0] : used[-1] + 1]]))
    return filled


def _heading(cells: list[str], minor: bool) -> tuple[str, ...]:
    limits.check(len(cells), _MOST_NUMERALS, "numerals")
    try:
        chords = [vocabulary.harmony(Numeral.parse(cell, minor=minor), Key(0, minor)) for cell in cells]
    except ValueError as error:
        raise InputError(str(error)) from None
    for place, chord in enumerate(chords):
        if chords.index(chord) < place:
            raise InputError(f"{cells[chords.index(chord)]} and {cells[place]} are the same chord")
        if not -8 <= chord.root <= 12:
            raise InputError(f"{cells[place]} is too far from the key")
    if all(len(chord.tones) > 3 for chord in chords):
        raise InputError("a table needs a triad among its columns")
    return tuple(cells)


def _number(cell: str) -> float:
    try:
        if abs(weight := float(cell.replace(",", ".").replace("−", "-"))) <= stored.LARGEST:
            return weight
    except ValueError:
        pass
    raise InputError(f"{cell[:20]!r} is not a number from -{stored.LARGEST:g} to {stored.LARGEST:g}")


@lru_cache(maxsize=2)
def parse(data: bytes) -> FlowTables:
    """Tables from the content of a CSV or Excel file. Any rows above the first table are a title."""
    figures: dict[bool, tuple[str, ...]] = {}
    rows: dict[tuple[bool, str], dict[str, float]] = {}
    chosen: dict[str, Any] = {}
    minor = None
    for line, (name, *cells) in _filled(_workbook_rows(data) if data.startswith(b"PK") else _csv_rows(data)):
        try:
            if name.lower() == "format_version":
                version = _number(cells[0]) if cells else 0
                stored.check_version(int(version) if version % 1 == 0 else None, 1)
            elif name.lower() in _SETTINGS:
                chosen[name.lower()] = _number(cells[0] if cells else "")
                if chosen.get("look_ahead", 1) < 1:
                    raise InputError("look_ahead must be at least 1 bar")
            elif name.lower() in MODES and cells:
                if (minor := name.lower() == "minor") in figures:
                    raise InputError(f"there is already a {name} table")
                figures[minor] = _heading(cells, minor)
            elif minor is not None and (cells or name in figures[minor]):
                if name not in figures[minor] or (minor, name) in rows or len(cells) > len(figures[minor]):
                    raise InputError(
                        f"{name[:20]!r} must be a numeral of the heading, once, with a cell for each"
                    )
                pairs = zip(figures[minor], cells, strict=False)
                rows[minor, name] = {after: _number(cell) for after, cell in pairs if cell}
        except InputError as error:
            raise InputError(f"row {line}: {error}") from None
    if {minor for minor, _ in rows} != {False, True}:
        raise InputError("flow tables for the method 'events' need a 'major' table and a 'minor' table")
    weights = tuple(
        {(a, b): weight for (of, a), row in rows.items() if of == mode for b, weight in row.items()}
        for mode in (False, True)
    )
    return FlowTables((figures[False], figures[True]), weights, **chosen)


def load(weights: FilePath | None = None) -> FlowTables:
    return stored.load(weights, FlowTables, parse, shipped="events.csv")
