"""One table of every chord in a corpus."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import BinaryIO, Self

from tonalgraph.corpora.pieces import PieceSummary, folders, standard
from tonalgraph.corpora.running import keeping, locks
from tonalgraph.errors import InputError, naming, require
from tonalgraph.model import Analysis
from tonalgraph.notation.labels import STRETCH_COLUMNS, stretch_cells
from tonalgraph.support.files import FilePath, by_extension
from tonalgraph.support.text import one_line
from tonalgraph.theory import Pitch
from tonalgraph.writers.delimited import dump

FORMATS = ("csv", "tsv", "parquet")
_ABOUT = dict.fromkeys(("piece", "folder", "composer", "title"), "string")
COLUMNS = {
    **_ABOUT,
    "measure": "string",
    "beat": "float64",
    "offset": "float64",
    "start": "float64",
    "end": "float64",
    "key": "string",
    "mode": "string",
    "numeral": "string",
    "symbol": "string",
    "root": "string",
    "quality": "string",
    "inversion": "int8",
    "confidence": "float64",
    "pivot": "string",
    "cadence": "string",
    **dict.fromkeys(STRETCH_COLUMNS, "string"),
    **dict.fromkeys(("bass", "bass_note", "top_note"), "string"),
}
_ROWS_AT_ONCE = 65536
_UNFINISHED = "unfinished"  # in place of the digest of a table that is growing


def rows(pieces: Iterable[PieceSummary]) -> Iterator[tuple]:
    """The values of :data:`COLUMNS` for each chord. ``cadence`` has those that arrive during it."""
    for piece in pieces:
        about = [one_line(text) for text in (piece.name, piece.folder, piece.composer, piece.title)]
        ahead = sorted(piece.cadences or (), key=lambda cadence: -cadence.time)
        found = (piece.suspensions or (), piece.pedals or (), piece.phrases or ())
        outer = piece.outer_notes or [(None, None)] * len(piece.chords)
        for chord, cells, notes in zip(piece.chords, stretch_cells(piece.chords, *found), outer, strict=True):
            arrivals = []
            while ahead and ahead[-1].time < chord.end:
                arrivals.append(ahead.pop().type)
            reading, (key, numeral) = standard(chord.key, chord.numeral), chord.parsed()
            yield (
                *about,
                *(chord.measure, chord.beat, chord.offset, chord.start, chord.end),
                *(reading.key, key.mode, reading.numeral, chord.symbol),
                *(Pitch(key.tonic + numeral.root).name, numeral.quality.name, numeral.inversion),
                *(chord.confidence, chord.pivot.label if chord.pivot else None, " ".join(arrivals) or None),
                *(text or None for text in cells),
                *(Pitch(key.tonic + numeral.bass).name, *notes),
            )


def level_columns() -> dict[str, str]:
    """Those of a table of a level above the chords."""
    from tonalgraph.writers import levels

    return _ABOUT | {name: COLUMNS.get(name, "string") for name in levels.COLUMNS}


def level_rows(name: str, analysis: Analysis, level: str) -> list[tuple]:
    """The values of :func:`level_columns` for each span of a level."""
    from tonalgraph.writers import levels

    about = [one_line(text) for text in (name, ".", analysis.composer, analysis.title)]
    return [
        (*about, *(span[column] for column in levels.COLUMNS)) for span in levels.records(analysis, level)
    ]


class _Parquet:
    """Rows are held back until they fill a row group."""

    def __init__(self, file: BinaryIO, columns: Mapping[str, str]) -> None:
        self._arrow = require("pyarrow", extra="tables")
        self._schema = self._arrow.schema(columns.items())
        self._writer = require("pyarrow.parquet", extra="tables").ParquetWriter(file, self._schema)
        self._held: list[Sequence] = []

    def add(self, rows: Iterable[Sequence]) -> None:
        for row in rows:
            self._held.append(row)
            if len(self._held) >= _ROWS_AT_ONCE:
                self._flush()

    def _flush(self) -> None:
        if self._held:
            columns, self._held = list(map(list, zip(*self._held, strict=True))), []
            self._writer.write_table(self._arrow.table(columns, schema=self._schema))

    def close(self) -> None:
        self._flush()
        self._writer.close()


class _Delimited:
    def __init__(self, file: BinaryIO, columns: Mapping[str, str], separator: str) -> None:
        self._file, self._columns = file, list(columns)
        self._dump = partial(dump, self._columns, separator=separator)
        self._heading = file.write(self._dump([]))

    def add(self, rows: Iterable[Sequence]) -> None:
        self._file.write(
            self._dump(dict(zip(self._columns, row, strict=True)) for row in rows)[self._heading :]
        )
        self._file.flush()

    def close(self) -> None:
        """Nothing is held back."""


def _writer(file: BinaryIO, format: str, columns: Mapping[str, str] = COLUMNS) -> _Parquet | _Delimited:
    if format == "parquet":
        return _Parquet(file, columns)
    return _Delimited(file, columns, "," if format == "csv" else "\t")


def render(pieces: Iterable[PieceSummary], format: str) -> bytes:
    """The whole table, in one of :data:`FORMATS`."""
    with closing(_writer(file := io.BytesIO(), format)) as writer:
        writer.add(rows(pieces))
    return file.getvalue()


class Table:
    """A table of ``scores`` that is written as their analyses come.

    It grows as ``x.partial.csv``, and becomes ``x.csv`` when the run ends. So a run that is cut off leaves what
    it had, under a name that says so, and any earlier table as it was. A second run on the same table is
    refused.
    """

    def __init__(self, path: FilePath, scores: Sequence[Path], columns: Mapping[str, str]) -> None:
        self.path, self.count, self._columns = Path(path), 0, columns
        self._format = by_extension(path, {f".{format}": format for format in FORMATS})
        self._partial = self.path.with_suffix(f".partial{self.path.suffix}")
        self.files = (self.path, self._partial)
        self._folders = dict(zip(map(str, scores), folders(scores), strict=True))
        if self._format == "parquet":
            require("pyarrow", extra="tables")

    def __enter__(self) -> Self:
        with naming(self.path):
            if self.path.is_dir():
                raise InputError("is a folder, not a file")
            self.path.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            lock = self.path.with_name(f".{self.path.name}.lock")
            stack.enter_context(locks.holding(lock, self.path, wait=False))
            if (ours := keeping.recalled(self._partial)) != [_UNFINISHED]:
                keeping.make_room(self._partial, "", ours)
            with naming(self.path):
                self._file = self._partial.open("wb")
                self._writer = _writer(self._file, self._format, self._columns)
            keeping.remember(self._partial, _UNFINISHED)
            self._lock = stack.pop_all()
        return self

    def add(self, name: str, rows: Iterable[Sequence]) -> None:
        """Add the rows of the score ``name``, under that name whatever they had."""
        place = (one_line(name), one_line(self._folders[name]))
        with naming(self.path):
            self._writer.add((*place, *row[2:]) for row in rows)
        self.count += 1

    def __exit__(self, kind: type | None, *_: object) -> None:
        with self._lock:
            with naming(self.path), self._file:
                self._writer.close()
            written = keeping.digest_of(self._partial)
            keeping.remember(self._partial, written)
            if not self.count:
                self._partial.unlink(missing_ok=True)
            elif kind is None:
                keeping.make_room(self.path, written, keeping.recalled(self.path))
                with naming(self.path):
                    self._partial.replace(self.path)
                keeping.remember(self.path, written)
