"""One loader in front, and one module for each format behind it.
It may import ``model`` and what that may."""

import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.model import Analysis, Score
from tonalgraph.model.score import Source
from tonalgraph.readers import assumptions, formats
from tonalgraph.support import limits
from tonalgraph.support.files import FilePath, decode, read_bytes

if TYPE_CHECKING:
    import music21.stream


class PartituraScore(Protocol):
    """A partitura ``Score`` or ``Part``. That library has no types, so its own names would admit anything."""

    def note_array(self) -> object: ...


ScoreSource: TypeAlias = "FilePath | Score | music21.stream.Stream | PartituraScore"
SCORE_SUFFIXES = (".mxl", ".musicxml", ".xml", ".mscz", ".mscx", ".mei", ".krn", ".abc", ".mid", ".midi")
_LIBRARIES = ("music21", "partitura")


def parse_score(
    data: bytes,
    *,
    name: str = "score",
    quantise: bool = True,
    pedal: bool = False,
    tune: int | str | None = None,
    style: bytes = b"",
) -> Score:
    """A score from a file's content, which tells its format. ``name`` is for messages, and is never opened."""
    with assumptions.reported(name) as told:
        limits.check(len(data), limits.MAX_BYTES, "bytes")
        given, data = data, unpacked(data)
        kind = formats.score_format(data)
        options: dict[str, dict] = {"midi": {"quantise": quantise, "pedal": pedal}, "abc": {"number": tune}}
        if kind == "musescore":
            sheet = _reader("scores.xml").style_sheet(given) if formats.is_archive(given) else style
            options[kind] = {"style": sheet}
        if tune is not None and kind != "abc":
            raise UsageError(f"{name}: is not ABC, and only an ABC file has tunes to choose from")
        try:
            score = _reader(f"scores.{kind}").read(data, **options.get(kind, {}))
        except UsageError as error:
            raise UsageError(f"{name}: {error}") from None
    source = None if kind in ("musicxml", "midi") else Source(kind, given, tune)
    return replace(score, warnings=tuple(dict.fromkeys(told)), source=source)


def unpacked(data: bytes) -> bytes:
    """The score inside an archive. Anything else is returned as it is."""
    for _ in range(2):  # an .mxl may have been zipped once more
        if formats.is_archive(data):
            data = _reader("scores.xml").unpack(data)
    return data


def read_score(
    source: ScoreSource, *, quantise: bool = True, pedal: bool = False, tune: int | None = None
) -> Score:
    """Read a score from a path, a music21 ``Stream`` or a partitura ``Score``. Our own is returned as it is.

    Two options concern MIDI alone. Without ``quantise``, notes keep the times at which they were played.
    With ``pedal``, the sustain pedal holds a note after its key is released. ``tune`` is the ``X:`` number of a
    tune in an ABC file.

    >>> import tonalgraph
    >>> [part.name for part in tonalgraph.read_score(tonalgraph.example("chorale")).parts]
    ['Soprano', 'Alto', 'Tenor', 'Bass']
    """
    if tune is not None and not isinstance(source, str | os.PathLike):
        raise UsageError("tune is for the path of an ABC file, not for a score that is already read")
    if isinstance(source, Score):
        return source
    if isinstance(source, str | os.PathLike):
        score = parse_score(
            _content(source),
            name=os.fspath(source),
            quantise=quantise,
            pedal=pedal,
            tune=tune,
            style=_style_beside(source),
        )
        return replace(score, path=Path(source).absolute())
    for kind in type(source).__mro__:
        if (library := kind.__module__.partition(".")[0]) in _LIBRARIES:
            name = f"the {library} {type(source).__name__}"
            with assumptions.reported(name) as told:
                score = _reader(f"scores.{library}").read(source)
            return replace(score, warnings=tuple(dict.fromkeys(told)))
    raise UsageError(f"a score is a path, a music21 Stream or a partitura Score, not {type(source).__name__}")


def parse_analysis(data: bytes, *, name: str = "analysis") -> Analysis:
    """An analysis from RomanText, a table or our JSON. ``name`` is for messages, and is never opened."""
    with assumptions.reported(name):
        return _reader(f"analyses.{formats.analysis_format(data)}").read(decode(data))


def read_analysis(path: FilePath) -> Analysis:
    """Read an analysis from a file.

    >>> import tonalgraph
    >>> analysis = tonalgraph.read_analysis(tonalgraph.example("chorale").with_suffix(".rntxt"))
    >>> [chord.numeral for chord in analysis.chords[-4:]]
    ['ii65', 'V', 'V7', 'I']
    """
    return parse_analysis(_content(path), name=str(path))


def _reader(name: str) -> Any:
    """Each reader is imported on first use, so no format pays for another's library."""
    return import_module(f"{__name__}.{name}")


def _style_beside(path: FilePath) -> bytes:
    """MuseScore 4 saves an uncompressed score as a folder, with its settings in a file of their own."""
    if Path(path).suffix.lower() != ".mscx":
        return b""
    sheet = Path(path).with_name("score_style.mss")
    return _content(sheet) if sheet.is_file() else b""


def _content(path: FilePath) -> bytes:
    name = os.fspath(path)
    with naming(name[:300]):
        if "\0" in name or not name:
            raise InputError("not the name of a file")
        if "://" in name and not Path(name).exists():
            raise InputError("no such file; addresses are never fetched, so download it first")
        return read_bytes(path)
