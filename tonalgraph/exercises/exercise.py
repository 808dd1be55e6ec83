"""An exercise with its answer key, and the files that hold them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from tonalgraph import writers
from tonalgraph.corpora.running import keeping
from tonalgraph.errors import UsageError, naming, one_of, warn
from tonalgraph.exercises import KINDS, cutting, given, pages, worksheet
from tonalgraph.exercises.practice import answers
from tonalgraph.marking.figuring import derived_figures
from tonalgraph.model import Analysis, Score
from tonalgraph.model.printed import Figures
from tonalgraph.model.time import snap
from tonalgraph.notation import musicxml
from tonalgraph.notation.sheet import score_of
from tonalgraph.support.files import FilePath, by_extension, protect
from tonalgraph.writers.handout import bars_named, title_of

FORMATS = {".pdf": "pdf", ".musicxml": "musicxml", ".xml": "musicxml", ".html": "html", ".htm": "html"}


@dataclass(frozen=True)
class Exercise:
    """``score`` is what the student is given. ``key`` is the analysis of the passage, and has all its notes."""

    kind: str
    score: Score
    key: Analysis
    # The analysis of the whole piece, and the time in it at which the passage begins: reasons come from there.
    whole: Analysis = field(repr=False, compare=False)
    start: float = field(repr=False, compare=False)

    def render(self, format: str, *, practice: bool = False, paper: str = "a4") -> bytes:
        """What the student gets, as ``pdf``, ``musicxml`` or ``html``. A page for ``practice`` marks itself."""
        one_of("format", format, tuple(dict.fromkeys(FORMATS.values())))
        size = writers.page_options(format, paper=paper)
        if practice and format != "html":
            raise UsageError(f"practice is for html, not for {format}")
        if format == "html":
            marking = (
                answers(self.key, self.whole, self.start, composed=self.kind == "melody")
                if practice
                else None
            )
            return worksheet.render(self.kind, self.score, self.key, marking)
        return (
            pages.exercise(self.kind, self.score, self.key, **size)
            if format == "pdf"
            else self.score.musicxml or b""
        )

    def files(self, path: FilePath, *, practice: bool = False, paper: str = "a4") -> dict[Path, bytes]:
        """The content of the exercise at ``path``, and of each file of its key, by name."""
        format = by_extension(path, FORMATS)
        numerals, notes, *printed = key_names(path)
        files = {Path(path): self.render(format, practice=practice, paper=paper)}
        files |= {numerals: writers.render(self.key), notes: writers.render(self.key, "musicxml")}
        return files | {name: pages.answers(self.key, paper.lower()) for name in printed}

    def write(self, path: FilePath, *, practice: bool = False, paper: str = "a4") -> list[Path]:
        """Write ``x.pdf``, ``x.musicxml`` or ``x.html`` and its key, and return the names of all the files.

        The key is ``x-key.rntxt``. ``x-key.musicxml`` is the passage with those numerals, and a PDF has
        ``x-key.pdf`` too. Someone's own file that has one of these names is set aside, with a warning.
        """
        files = self.files(path, practice=practice, paper=paper)
        protect([self.score.path], files)
        save(files)
        return list(files)


def save(files: Mapping[Path, bytes]) -> None:
    """Write exercises and their keys. A warning names an earlier exercise that loses its key to one of them."""
    for path in files:
        key = key_names(path)[0] if path.suffix.lower() in FORMATS else None
        if key and key in files and keeping.digest_of(key) not in ("", keeping.digest(files[key])):
            for other in map(path.with_suffix, FORMATS):
                if other not in files and other.is_file():
                    warn(f"{other}: {key.name} is now another exercise's key; give each a name of its own")
    for path, content in files.items():
        keeping.write(path, content)


def key_names(path: FilePath) -> list[Path]:
    """The files of the key to the exercise at ``path``.

    >>> [name.name for name in key_names("week3.pdf")]
    ['week3-key.rntxt', 'week3-key.musicxml', 'week3-key.pdf']
    """
    suffixes = [".rntxt", ".musicxml"] + [".pdf"] * (by_extension(path, FORMATS) == "pdf")
    return [Path(path).with_name(f"{Path(path).stem}-key{suffix}") for suffix in suffixes]


def _figures(analysis: Analysis, start: float, end: float) -> list[Figures]:
    """Those of a passage, in its own time. A chord that is held into it is figured again where it begins."""
    score = score_of(analysis)
    notes = score.notes.copy()
    notes["onset"][(notes["onset"] < start) & (notes["end"] > start)] = start
    rows = np.argsort(np.lexsort((notes["part"], notes["pitch"], notes["onset"]))).tolist()
    tones = tuple(replace(tone, note=rows[tone.note]) for tone in analysis.non_chord_tones)
    struck = replace(analysis, score=score.with_notes(notes), bars=score.bars, non_chord_tones=tones)
    return [
        replace(one, time=snap(one.time - start))
        for one in derived_figures(struck)
        if start <= one.time < end
    ]


def _adds_notes(heard: Score, written: Score, start: float, end: float) -> bool:
    added = heard.notes[heard.notes["part"] >= len(written.parts)]
    return bool(((added["onset"] < end) & (added["end"] > start)).any())


def set_exercise(analysis: Analysis, heard: Score | None, kind: str, bars: str | None) -> Exercise:
    """``heard`` has the score's notes and those of its chord symbols and figures, if the analysis needed them."""
    one_of("kind", kind, KINDS)
    written = score_of(analysis)
    shown = bars_named(written.bars, bars) or range(len(written.bars))
    start, end = written.bars[shown.start].start, written.bars[shown.stop - 1].end
    title = title_of(analysis)
    with naming(written.path.name if written.path else "the score"):
        passage = full = cutting.cut(replace(written, title=title), shown)
        if heard and not _adds_notes(heard, written, start, end):
            heard = None
        if heard:
            played = replace(heard, title=title, bars=written.bars, source=None)
            full = cutting.cut(musicxml.notated(played), shown)
    if kind == "figured-bass":
        figured = replace(analysis, score=heard, non_chord_tones=()) if heard else analysis
        score = given.figured_bass(full, _figures(figured, start, end))
    else:
        score = given.melody(passage) if kind == "melody" else full
    return Exercise(kind, score, cutting.key_of(analysis, shown, full), analysis, start)
