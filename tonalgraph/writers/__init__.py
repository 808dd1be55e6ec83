"""One module for each format. Each has ``render(analysis) -> bytes``; those that show notes take options.
It may import ``notation`` and what that may."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from tonalgraph.errors import UsageError
from tonalgraph.model import Analysis
from tonalgraph.support.files import FilePath


class Format(NamedTuple):
    module: str
    extension: str
    media_type: str
    shows_notes: bool = False  # and so needs the analysis's score
    function: str = "render"


FORMATS = {
    "romantext": Format("romantext", ".rntxt", "text/plain"),
    "json": Format("json", ".json", "application/json"),
    "musicxml": Format("musicxml", ".musicxml", "application/vnd.recordare.musicxml+xml", True),
    "mxl": Format("mxl", ".mxl", "application/vnd.recordare.musicxml", True),
    "html": Format("html", ".html", "text/html", True),
    "svg": Format("svg", ".svg", "image/svg+xml", True),
    "csv": Format("delimited", ".csv", "text/csv", function="render_csv"),
    "tsv": Format("delimited", ".tsv", "text/tab-separated-values", function="render_tsv"),
    "dcml": Format("dcml", ".harmonies.tsv", "text/tab-separated-values"),
    "lab": Format("lab", ".lab", "text/plain"),
    "dez": Format("dez", ".dez", "application/json"),
    "table": Format("table", ".table.txt", "text/plain"),
}
ALIASES = {"rntxt": "romantext"}
LABELS = ("numerals", "lyrics", "symbols")
_EXTENSIONS = {known.extension: name for name, known in FORMATS.items()}
_EXTENSIONS |= {".txt": "romantext", ".xml": "musicxml", ".htm": "html"}


def format_named(name: str) -> str:
    """The key in :data:`FORMATS` for a name or an alias, in either case."""
    known = ALIASES.get(str(name).lower(), str(name).lower())
    if known not in FORMATS:
        raise UsageError(f"no format named {name!r}; there are: {', '.join(FORMATS)}")
    return known


def format_of(path: FilePath) -> str:
    """The format that a file's extension asks for.

    >>> format_of("k279.TSV"), format_of("k279.harmonies.tsv")
    ('tsv', 'dcml')
    """
    name = Path(path).name.lower()
    if matches := [extension for extension in _EXTENSIONS if name.endswith(extension)]:
        return _EXTENSIONS[max(matches, key=len)]
    extensions = ", ".join(known.extension for known in FORMATS.values())
    raise UsageError(f"{path}: cannot tell the format from the extension; use one of {extensions}")


def render(
    analysis: Analysis, format: str = "romantext", *, labels: str = "numerals", non_chord_tones: bool = False
) -> bytes:
    """The content of a file in ``format``.

    In the formats that show notes, ``labels`` is one of :data:`LABELS`, and ``non_chord_tones`` colours and
    names those notes. It also lists them in ``table``.
    """
    known = FORMATS[format_named(format)]
    if labels not in LABELS:
        raise UsageError(f"labels cannot be {labels!r}; choose from: {', '.join(LABELS)}")
    function = getattr(import_module(f"tonalgraph.writers.{known.module}"), known.function)
    if known.shows_notes:
        return function(analysis, labels=labels, non_chord_tones=non_chord_tones)
    if known.module == "table":
        return function(analysis, non_chord_tones=non_chord_tones)
    return function(analysis)
