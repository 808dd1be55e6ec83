"""One table of every chord in a corpus."""

import io
from collections.abc import Iterable, Iterator
from itertools import islice

from tonalgraph.corpora.pieces import Piece, standard
from tonalgraph.errors import require
from tonalgraph.notation.labels import STRETCH_COLUMNS, stretch_cells
from tonalgraph.support.text import one_line
from tonalgraph.theory import Pitch
from tonalgraph.writers.delimited import dump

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


def rows(pieces: Iterable[Piece]) -> Iterator[tuple]:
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


def delimited(pieces: Iterable[Piece], separator: str) -> bytes:
    return dump(
        list(COLUMNS), (dict(zip(COLUMNS, row, strict=True)) for row in rows(pieces)), separator=separator
    )


def parquet(pieces: Iterable[Piece]) -> bytes:
    arrow, tables = require("pyarrow", extra="tables"), require("pyarrow.parquet", extra="tables")
    schema, file, remaining = arrow.schema(COLUMNS.items()), io.BytesIO(), rows(pieces)
    with tables.ParquetWriter(file, schema) as writer:
        while batch := list(islice(remaining, _ROWS_AT_ONCE)):
            writer.write_table(arrow.table(list(map(list, zip(*batch, strict=True))), schema=schema))
    return file.getvalue()
