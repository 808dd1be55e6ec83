"""One module for each format. Each has ``render(analysis) -> bytes``."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from tonalgraph.errors import UsageError
from tonalgraph.files import FilePath, write_atomically
from tonalgraph.model import Analysis


class Format(NamedTuple):
    module: str
    extension: str
    media_type: str


FORMATS = {
    "romantext": Format("romantext", ".rntxt", "text/plain"),
    "json": Format("json", ".json", "application/json"),
}


def format_of(path: FilePath) -> str:
    """The format that a file's extension asks for."""
    suffix = Path(path).suffix.lower().replace(".txt", ".rntxt")
    for name, known in FORMATS.items():
        if known.extension == suffix:
            return name
    extensions = ", ".join(known.extension for known in FORMATS.values())
    raise UsageError(f"{path}: cannot tell the format from the extension; use one of {extensions}")


def render(analysis: Analysis, format: str = "romantext") -> bytes:
    """The content of a file in ``format``."""
    if format not in FORMATS:
        raise UsageError(f"no format named {format!r}; there are: {', '.join(FORMATS)}")
    return import_module(f"tonalgraph.writers.{FORMATS[format].module}").render(analysis)


def write(analysis: Analysis, path: FilePath, *, format: str | None = None) -> None:
    """Write a file whole or not at all, and never over the analysed score."""
    data = render(analysis, format or format_of(path))
    write_atomically(path, data, inputs=[analysis.score.path if analysis.score else None])
