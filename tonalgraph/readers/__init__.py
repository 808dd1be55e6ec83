"""One loader in front, and one module for each format behind it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from tonalgraph.errors import naming
from tonalgraph.files import FilePath, decode, read_bytes
from tonalgraph.model import Analysis, Score

SCORE_SUFFIXES = (".mxl", ".musicxml", ".xml", ".krn", ".mid", ".midi")


def parse_score(data: bytes, *, name: str = "score", quantise: bool = True, pedal: bool = True) -> Score:
    """A score from a file's content. ``name`` is for messages, and is never opened."""
    from tonalgraph.readers import assumptions, kern, midi, musicxml, xml

    with assumptions.reported(name), naming(name):
        if b"MThd" in data[:256]:
            return midi.read(data, quantise=quantise, pedal=pedal)
        if name.lower().endswith(".krn"):
            return kern.read(data)
        return musicxml.read(xml.unpack(data) if data.startswith(b"PK") else data)


def read_score(source: Any, *, quantise: bool = True, pedal: bool = True) -> Score:
    """Read a score from a path. A :class:`Score` is returned as it is."""
    if isinstance(source, Score):
        return source
    with naming(source):
        data = read_bytes(source)
    score = parse_score(data, name=str(source), quantise=quantise, pedal=pedal)
    return replace(score, path=Path(source).absolute())


def parse_analysis(data: bytes, *, name: str = "analysis") -> Analysis:
    """An analysis from a file's content. ``name`` is for messages, and is never opened."""
    from tonalgraph.readers import romantext

    with naming(name):
        return romantext.read(decode(data))


def read_analysis(path: FilePath) -> Analysis:
    """Read an analysis from a file."""
    with naming(path):
        data = read_bytes(path)
    return parse_analysis(data, name=str(path))
