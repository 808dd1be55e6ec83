"""The formats in which a song is written.
It may import what ``song`` shares, and what that may."""

import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tonalgraph import writers
from tonalgraph.errors import one_of
from tonalgraph.song.model import Findings
from tonalgraph.song.output import chart
from tonalgraph.song.output.tables import NAMES, tables
from tonalgraph.support.files import FilePath, by_extension, protect, write_atomically

FORMAT_VERSION = 1


def _json(song: Findings) -> bytes:
    head = {"format_version": FORMAT_VERSION, "title": song.title, "method": song.analysis.method}
    lists = {name: [asdict(row) for row in getattr(song, name)] for name in ("chords", "bars", "sections")}
    return (
        json.dumps({**head, "key": song.key, **lists, "warnings": song.analysis.warnings}, indent=1) + "\n"
    ).encode()


def _notated(song: Findings, format: str) -> bytes:
    from tonalgraph.song.output import lead_sheet

    return lead_sheet.render(song, format)


def _zipped_tables(song: Findings) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, table in tables(song).items():
            archive.writestr(zipfile.ZipInfo(f"{name}.csv"), table, zipfile.ZIP_DEFLATED)
    return content.getvalue()


class SongFormat(NamedTuple):
    extension: str
    media_type: str
    render: Callable[[Findings], bytes]


FORMATS = {
    "chart": SongFormat(".txt", "text/plain", chart.render),
    "json": SongFormat(".json", "application/json", _json),
    "lab": SongFormat(".lab", "text/plain", lambda song: writers.render(song.analysis, "lab")),
    "musicxml": SongFormat(
        ".musicxml", writers.FORMATS["musicxml"].media_type, partial(_notated, format="musicxml")
    ),
    "mxl": SongFormat(".mxl", writers.FORMATS["mxl"].media_type, partial(_notated, format="mxl")),
    "midi": SongFormat(".mid", "audio/midi", partial(_notated, format="midi")),
    "csv": SongFormat(".zip", "application/zip", _zipped_tables),
}
EXTENSIONS = {known.extension: name for name, known in FORMATS.items()}
EXTENSIONS |= {".csv": "csv", ".xml": "musicxml", ".midi": "midi"}


def render(song: Findings, format: str) -> bytes:
    return FORMATS[one_of("format for songs", format, FORMATS)].render(song)


def paths(path: FilePath, format: str) -> list[Path]:
    """What writing to ``path`` makes: that file, or for ``csv`` four beside it, unless it is a ``.zip``."""
    path = Path(path)
    if format != "csv" or path.suffix.lower() == ".zip":
        return [path]
    stem = path.stem if path.suffix.lower() == ".csv" else path.name
    return [path.parent / f"{stem}.{name}.csv" for name in NAMES]


def files(song: Findings, path: FilePath, format: str) -> dict[Path, bytes]:
    """The content of each of :func:`paths`."""
    made = paths(path, format)
    return dict(zip(made, tables(song).values() if len(made) > 1 else [render(song, format)], strict=True))


def write(song: Findings, path: FilePath, *, format: str | None = None) -> None:
    """Write each file whole or not at all, and never over the song."""
    made = files(song, path, format or by_extension(path, EXTENSIONS))
    protect([song.score.path], made)
    for target, data in made.items():
        write_atomically(target, data)
