"""One module for each format. Each has ``render(analysis) -> bytes``; those that show notes take options.
It may import ``notation`` and what that may."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from tonalgraph.errors import UsageError, one_of
from tonalgraph.model import Analysis
from tonalgraph.model.stretches import not_tonal_warning
from tonalgraph.support.files import FilePath
from tonalgraph.support.text import one_line, sentence


class Format(NamedTuple):
    module: str
    extension: str
    media_type: str
    shows_notes: bool = False  # and so needs the analysis's score


FORMATS = {
    "romantext": Format("romantext", ".rntxt", "text/plain"),
    "json": Format("json", ".json", "application/json"),
    "musicxml": Format("musicxml", ".musicxml", "application/vnd.recordare.musicxml+xml", True),
    "mxl": Format("mxl", ".mxl", "application/vnd.recordare.musicxml", True),
    "mscz": Format("originals", ".mscz", "application/x-musescore", True),
    "mscx": Format("originals", ".mscx", "application/x-musescore+xml", True),
    "kern": Format("originals", ".krn", "text/x-humdrum", True),
    "mei": Format("originals", ".mei", "application/mei+xml", True),
    "html": Format("html", ".html", "text/html", True),
    "svg": Format("svg", ".svg", "image/svg+xml", True),
    "pdf": Format("pdf", ".pdf", "application/pdf", True),
    "csv": Format("delimited", ".csv", "text/csv"),
    "tsv": Format("delimited", ".tsv", "text/tab-separated-values"),
    "dcml": Format("dcml", ".harmonies.tsv", "text/tab-separated-values"),
    "lab": Format("lab", ".lab", "text/plain"),
    "dez": Format("dez", ".dez", "application/json"),
    "table": Format("table", ".table.txt", "text/plain"),
}
ALIASES = {"rntxt": "romantext", "krn": "kern"}
# The formats that give back the user's own file, each with the kind of file that it must be.
ORIGINALS = {"mscz": "musescore", "mscx": "musescore", "kern": "kern", "mei": "mei"}
PAGES = ("pdf", "svg", "html")  # the formats that we engrave
PAPERS = {"a4": (595.28, 841.89), "letter": (612.0, 792.0)}  # in points
LEVELS = ("chords", "functions", "keys")
LEVEL_FORMATS = ("table", "json", "csv", "tsv", *PAGES)  # those that hold a level above the chords
LABELS = ("numerals", "lyrics", "symbols")
_SCORES = tuple(name for name, known in FORMATS.items() if known.shows_notes and name not in ORIGINALS)
# Each option of writing: its value when it is not asked for, and the formats that follow it.
OPTIONS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "labels": ("numerals", _SCORES),
    "non_chord_tones": (False, (*_SCORES, "mscz", "mscx", "table", "json")),
    "findings": (False, PAGES),
    "blank": (False, PAGES),
    "bars": (None, PAGES),
    "paper": ("a4", ("pdf",)),
}
EXTENSIONS = {known.extension: name for name, known in FORMATS.items()}
EXTENSIONS |= {".txt": "romantext", ".xml": "musicxml", ".htm": "html"}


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
    if matches := [extension for extension in EXTENSIONS if name.endswith(extension)]:
        return EXTENSIONS[max(matches, key=len)]
    extensions = ", ".join(known.extension for known in FORMATS.values())
    raise UsageError(f"{path}: cannot tell the format from the extension; use one of {extensions}")


def format_for(level: str, format: str | None = None, path: FilePath | None = None) -> str:
    """The format that is named, or else that of ``path``, or else plain text. Raises if it cannot hold ``level``.

    >>> format_for("chords"), format_for("keys"), format_for("keys", path="plan.txt")
    ('romantext', 'table', 'table')
    """
    one_of("level", level, LEVELS)
    if not format and (not path or Path(path).suffix.lower() == ".txt") and level != "chords":
        return "table"
    format = format_named(format or (format_of(path) if path else "romantext"))
    if level != "chords" and format not in LEVEL_FORMATS:
        raise UsageError(f"{format} cannot hold the level {level!r}; choose from: {', '.join(LEVEL_FORMATS)}")
    return format


def not_followed(format: str, **options: Any) -> list[str]:
    """Those of some :data:`OPTIONS` that are asked for, and that ``format`` cannot follow.

    >>> not_followed("musicxml", labels="symbols", blank=True, paper="a4")
    ['blank']
    """
    return [
        name
        for name, value in options.items()
        if value != OPTIONS[name][0] and format not in OPTIONS[name][1]
    ]


def check_options(format: str, level: str = "chords", **options: Any) -> None:
    """Raises if ``format`` cannot follow one of some :data:`OPTIONS`."""
    for name in not_followed(format, **options):
        raise UsageError(f"{name.replace('_', '-')} is for {', '.join(OPTIONS[name][1])}, not for {format}")
    if options.get("labels") == "lyrics" and format in PAGES:
        raise UsageError(f"lyrics are for musicxml and mxl, not for {format}, which engraves the numerals")
    if options.get("non_chord_tones") and level != "chords" and format not in PAGES:
        raise UsageError(f"a {format} of the level {level!r} has no place for non-chord tones")


def page_options(
    format: str, *, paper: str = "a4", bars: str | None = None, **switches: Any
) -> dict[str, Any]:
    """The options of a page that were asked for. Raises if ``format`` cannot follow one of them."""
    if str(paper).lower() not in PAPERS:
        raise UsageError(f"paper cannot be {paper!r}; choose from: {', '.join(PAPERS)}")
    asked = {name: value for name, value in switches.items() if value}
    if bars is not None:
        asked["bars"] = bars
    if asked and format not in PAGES:
        raise UsageError(
            f"{next(iter(asked))} is for an engraved page ({', '.join(PAGES)}), not for {format}"
        )
    check_options(format, paper=paper.lower())
    if bars is not None:
        import_module("tonalgraph.writers.handout").bar_numbers(bars)
    return asked | ({"paper": paper.lower()} if format == "pdf" else {})


def timing_options(format: str, **switches: bool) -> dict[str, Any]:
    """Those of ``seconds`` and ``play_repeats`` that were asked for. Raises unless ``format`` is ``lab``."""
    asked = {name: True for name, value in switches.items() if value}
    if asked and format != "lab":
        raise UsageError(f"{next(iter(asked)).replace('_', '-')} is for the format lab, not for {format}")
    return asked


def titled(analysis: Analysis, format: str, name: str) -> Analysis:
    """On a page, a score with no title takes the ``name`` of its file."""
    untitled = format in PAGES and not analysis.title.strip()
    return replace(analysis, title=Path(name).stem) if untitled else analysis


def cautions(analysis: Analysis, *, not_tonal: bool = True) -> list[str]:
    """An analysis's warnings, one to a line. That of music that is ``not_tonal`` is first, or left to the caller."""
    keyless = [sentence(not_tonal_warning(analysis.not_tonal, analysis.bars))] if analysis.not_tonal else []
    return keyless * not_tonal + [one_line(text) for text in analysis.warnings if text not in keyless]


def render(
    analysis: Analysis,
    format: str = "romantext",
    *,
    labels: str = "numerals",
    non_chord_tones: bool = False,
    level: str = "chords",
    seconds: bool = False,
    play_repeats: bool = False,
    **page: Any,
) -> bytes:
    """The content of a file in ``format``.

    In the formats that show notes, ``labels`` is one of :data:`LABELS`, and ``non_chord_tones`` marks and
    names those notes. It also lists them in ``table``, as ``json`` always does.
    ``page`` is for :data:`PAGES`: ``findings``, ``blank``, ``bars`` and ``paper`` as in :meth:`Analysis.write`.
    A ``level`` above the chords takes their place in a table, and is added to them on a page.
    An option that the format cannot follow is refused.
    """
    known = FORMATS[format := format_for(level, format_named(format))]
    if labels not in LABELS:
        raise UsageError(f"labels cannot be {labels!r}; choose from: {', '.join(LABELS)}")
    check_options(format, level, labels=labels, non_chord_tones=non_chord_tones)
    page = page_options(format, **page)
    timing = timing_options(format, seconds=seconds, play_repeats=play_repeats)
    if level != "chords":
        if format not in PAGES:
            return import_module("tonalgraph.writers.levels").render(analysis, format, level)
        page["level"] = level
    function = import_module(f"tonalgraph.writers.{known.module}").render
    if format in ORIGINALS:
        return function(analysis, format, non_chord_tones=non_chord_tones)
    if known.shows_notes:
        return function(analysis, labels=labels, non_chord_tones=non_chord_tones, **page)
    if known.module == "table":
        return function(analysis, non_chord_tones=non_chord_tones)
    return function(analysis, format) if known.module == "delimited" else function(analysis, **timing)
