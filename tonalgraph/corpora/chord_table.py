"""One table of every chord in a corpus."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import BinaryIO, Self

from tonalgraph.corpora.pieces import PieceSummary, folders, standard
from tonalgraph.errors import InputError, naming, require
from tonalgraph.notation.labels import STRETCH_COLUMNS, stretch_cells
from tonalgraph.support.files import FilePath, by_extension
from tonalgraph.support.text import one_line
from tonalgraph.theory import Pitch
from tonalgraph.writers.delimited import dump

FORMATS = ("csv", "tsv", "parquet")
COLUMNS = {
    "piece": "string",
    "folder": "string",
    "composer": "string",
    "title": "string",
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
}
_ROWS_AT_ONCE = 65536


def rows(pieces: Iterable[PieceSummary]) -> Iterator[tuple]:
    """The values of :data:`COLUMNS` for each chord. ``cadence`` has those that arrive during it."""
    for piece in pieces:
        about = [one_line(text) for text in (piece.name, piece.folder, piece.composer, piece.title)]
        ahead = sorted(piece.cadences or (), key=lambda cadence: -cadence.time)
        found = (piece.suspensions or (), piece.pedals or (), piece.phrases or ())
        for chord, cells in zip(piece.chords, stretch_cells(piece.chords, *found), strict=True):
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
            )


class _Parquet:
    """Rows are held back until they fill a row group."""

    def __init__(self, file: BinaryIO) -> None:
        self._arrow = require("pyarrow", extra="tables")
        self._schema = self._arrow.schema(COLUMNS.items())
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
    def __init__(self, file: BinaryIO, separator: str) -> None:
        self._file, self._dump = file, partial(dump, list(COLUMNS), separator=separator)
        self._heading = file.write(self._dump([]))

    def add(self, rows: Iterable[Sequence]) -> None:
        self._file.write(self._dump(dict(zip(COLUMNS, row, strict=True)) for row in rows)[self._heading :])
        self._file.flush()

    def close(self) -> None:
        """Nothing is held back."""


def _writer(file: BinaryIO, format: str) -> _Parquet | _Delimited:
    return _Parquet(file) if format == "parquet" else _Delimited(file, "," if format == "csv" else "\t")


def render(pieces: Iterable[PieceSummary], format: str) -> bytes:
    """The whole table, in one of :data:`FORMATS`."""
    with closing(_writer(file := io.BytesIO(), format)) as writer:
        writer.add(rows(pieces))
    return file.getvalue()


class Table:
    """A table of ``scores`` that is written as their analyses come.

    It grows as ``x.partial.csv``, and becomes ``x.csv`` when the run ends. So a run that is cut off leaves what
    it had, under a name that says so, and any earlier table as it was.
    """

    def __init__(self, path: FilePath, scores: Sequence[Path]) -> None:
        self.path, self.count = Path(path), 0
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
            self._file = self._partial.open("wb")
            self._writer = _writer(self._file, self._format)
        return self

    def add(self, name: str, rows: Iterable[Sequence]) -> None:
        """Add the rows of the score ``name``, under that name whatever they had."""
        place = (one_line(name), one_line(self._folders[name]))
        with naming(self.path):
            self._writer.add((*place, *row[2:]) for row in rows)
        self.count += 1

    def __exit__(self, kind: type | None, *_: object) -> None:
        with naming(self.path):
            with self._file:
                self._writer.close()
            if not self.count:
                self._partial.unlink()
            elif kind is None:
                self._partial.replace(self.path)
