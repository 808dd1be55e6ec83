"""One table of every chord in a corpus."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from tonalgraph.corpora.pieces import Piece, standard
from tonalgraph.errors import require
from tonalgraph.theory import Pitch
from tonalgraph.writers.text import cell, decimal, one_line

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
}
_ROWS_AT_ONCE = 65536


def rows(pieces: Iterable[Piece]) -> Iterator[tuple]:
    """The values of :data:`COLUMNS` for each chord. ``cadence`` is that which arrives during the chord."""
    for piece in pieces:
        about = [one_line(text) for text in (piece.name, piece.folder, piece.composer, piece.title)]
        ahead = sorted(piece.cadences or (), key=lambda cadence: -cadence.time)
        for chord in piece.chords:
            cadence = None
            while ahead and ahead[-1].time < chord.end:
                cadence = ahead.pop().type
            reading, (key, numeral) = standard(chord.key, chord.numeral), chord.parsed()
            yield (
                *about,
                *(chord.measure, chord.beat, chord.offset, chord.start, chord.end),
                *(reading.key, key.mode, reading.numeral, chord.symbol),
                *(Pitch(key.tonic + numeral.root).name, numeral.quality.name, numeral.inversion),
                *(chord.confidence, chord.pivot.label if chord.pivot else None, cadence),
            )


def _text(value: Any) -> Any:
    return cell(value) if isinstance(value, str) else decimal(value) if isinstance(value, float) else value


def delimited(header: Iterable[str], table: Iterable[Sequence[Any]], delimiter: str = ",") -> bytes:
    """CSV or TSV in UTF-8, in which no text can pass for a spreadsheet's formula."""
    file = io.StringIO()
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_text, row) for row in table)
    return file.getvalue().encode()


def parquet(pieces: Iterable[Piece]) -> bytes:
    arrow, tables = require("pyarrow", extra="tables"), require("pyarrow.parquet", extra="tables")
    schema, file, remaining = arrow.schema(COLUMNS.items()), io.BytesIO(), rows(pieces)
    with tables.ParquetWriter(file, schema) as writer:
        while batch := list(islice(remaining, _ROWS_AT_ONCE)):
            writer.write_table(arrow.table(list(map(list, zip(*batch, strict=True))), schema=schema))
    return file.getvalue()
