"""The pieces of a corpus, from scores or from stored analyses."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from tonalgraph import methods, readers
from tonalgraph.corpora import planning, runner
from tonalgraph.corpora.analyzing import Analyser
from tonalgraph.errors import InputError, ScoreWarning, UsageError
from tonalgraph.model import Analysis, Cadence, Chord, Reading
from tonalgraph.model.stretches import KINDS, Pedal, Phrase, Suspension
from tonalgraph.readers.analyses import romantext
from tonalgraph.support.files import FilePath, decode

USES = ("auto", "scores", "analyses")
_STORED = (".json", ".rntxt", "analysis.txt", ".harmonies.tsv")  # in order of preference
_FOLDER_NAMES_THE_PIECE = ("score", "analysis")  # as in When in Rome


@dataclass(frozen=True)
class Piece:
    """What a report keeps of one file. A kind of finding is None if the file does not say."""

    name: str
    title: str
    composer: str
    bars: int
    chords: tuple[Chord, ...]
    cadences: tuple[Cadence, ...] | None
    folder: str = "."
    suspensions: tuple[Suspension, ...] | None = None
    pedals: tuple[Pedal, ...] | None = None
    phrases: tuple[Phrase, ...] | None = None
    phrase_lengths: tuple[int, ...] = ()  # in bars


def _phrase_lengths(analysis: Analysis) -> tuple[int, ...]:
    """Each phrase's bars, from the barline nearest to its start up to the bar in which it arrives."""
    bars, lengths = analysis.bars, []
    counted = list(accumulate(bar.offset == 0 for bar in bars))
    for phrase in analysis.phrases:
        bar, offset = bars.locate(phrase.start)
        first = counted[bars.index_at(phrase.start)] + (2 * offset >= bar.metre.length)
        lengths.append(max(1, counted[bars.index_at(phrase.arrival)] - first + 1))
    return tuple(lengths)


def _read(analyser: Analyser, keep: Callable[[Piece], Any] | None, name: str, data: bytes) -> Any:
    """A file's :class:`Piece`, analysing it if it is a score; or what ``keep`` makes of that."""
    stored = _is_stored(name)
    analysis = _stored_analysis(name, data) if stored else analyser(name, data)
    chords = tuple(replace(chord, alternatives=()) for chord in analysis.chords)
    silent = stored and not analysis.cadences and not name.lower().endswith(".json")
    bars = sum(bar.offset == 0 for bar in analysis.bars)  # pickups and second halves are no new bars
    stretches = {kind: getattr(analysis, kind) for kind in KINDS if kind not in analysis.unstated}
    cadences = None if silent else tuple(analysis.cadences)
    piece = Piece(name, analysis.title, analysis.composer, bars, chords, cadences, **stretches)
    piece = replace(piece, phrase_lengths=_phrase_lengths(analysis))
    return keep(piece) if keep else piece


def _is_stored(name: str) -> bool:
    return name.lower().endswith((*_STORED, ".txt"))


def _stored_analysis(name: str, data: bytes) -> Analysis:
    """Published RomanText has stray marks: they cost a warning, and not the piece."""
    try:
        return readers.parse_analysis(data, name=name)
    except InputError:
        if not name.lower().endswith("txt"):
            raise
    analysis, problems = romantext.read_leniently(decode(data))
    for problem in problems[:1]:
        more = f" (and {len(problems) - 1} more)" * (len(problems) > 1)
        warnings.warn(f"passed over line {problem.line}{more}: {problem.cause}", ScoreWarning, stacklevel=2)
    return analysis


def _identity(path: Path) -> Path:
    """What a score and its analyses share."""
    stem = path.stem.removesuffix(".second").removesuffix(".harmonies")
    return path.parent / ("score" if stem in _FOLDER_NAMES_THE_PIECE else stem)


def _once_each(paths: Sequence[Path]) -> list[Path]:
    """Of the files that are one piece, its best stored analysis, or else its scores.

    The analysis of ``x.mxl`` is ``x.rntxt``, or ``x.mxl.rntxt`` where ``x`` has several scores.
    """
    best: dict[Path, Path] = {}
    for ending in _STORED:
        for path in sorted(paths, key=lambda path: len(path.name)):
            if path.name.lower().endswith(ending):
                best.setdefault(_identity(path), path)
    return [path for path in paths if path == (best.get(_identity(path)) or best.get(path) or path)]


def gather(
    sources: planning.Sources,
    keep: Callable[[Piece], Any] | None = None,
    *,
    use: str,
    method: str | None,
    weights: FilePath | None,
    printed: str,
    style: str,
    jobs: int,
    scheduler: str | None,
) -> tuple[dict[Path, Any], list[str]]:
    """Read each piece once: the :class:`Piece` of each file, or None if it failed; and what went wrong.

    Asking for a ``method``, ``weights``, ``printed`` or a ``style`` means that scores are to be analysed. With
    ``keep``, only what that makes of a piece leaves its worker, so that the corpus is never in memory.
    """
    if use not in USES:
        raise UsageError(f"use cannot be {use!r}; choose from: {', '.join(USES)}")
    if method or weights or printed != "auto" or style != "classical":
        if use == "analyses":
            raise UsageError(
                "a method and weights, like a style and printed harmony, are for scores, not for stored analyses"
            )
        use = "scores"
    endings = (readers.SCORE_SUFFIXES if use != "analyses" else ()) + (_STORED if use != "scores" else ())
    named = planning.listed(sources)
    inputs, failures = planning.find(named, endings)
    found = [item.path for item in inputs]
    kept = {*_once_each(found), *named}
    paths = [path for path in found if path in kept]
    analyser = Analyser(
        {"method": method or methods.DEFAULT, "weights": weights, "printed": printed, "style": style}
    ).prepared(remote=bool(scheduler))
    if not all(_is_stored(path.name) for path in paths):
        analyser.rehearse()
    outcomes = list(
        runner.run_in_order(partial(_read, analyser, keep), paths, jobs=jobs, scheduler=scheduler, bar=True)
    )
    failures += [str(outcome.error) for outcome in outcomes if outcome.error]
    return {path: outcome.value for path, outcome in zip(paths, outcomes, strict=True)}, failures


def folders(paths: Sequence[Path]) -> list[str]:
    """The folder that holds each piece, from the one that holds them all."""
    pieces = [planning.absolute(path) for path in paths]
    pieces = [path.parent if path.stem in _FOLDER_NAMES_THE_PIECE else path for path in pieces]
    return [place.parent.as_posix() for place in planning.below_common_folder(pieces)]


class Passage(NamedTuple):
    """Chords in one key, with each repeated numeral taken once. ``indices`` are those of their chords."""

    key: str
    figures: list[str]
    indices: list[int]

    @property
    def minor(self) -> bool:
        return self.key[0].islower()


@lru_cache(maxsize=16384)
def standard(key: str, numeral: str) -> Reading:
    """One spelling for each reading: ``V4/3`` is ``V43``, and ``V9`` is ``V7``."""
    return Reading.of(*Reading(key, numeral).parsed())


def passages(chords: Sequence[Chord]) -> list[Passage]:
    """A piece, cut at each change of key. A pivot chord ends one passage and begins the next."""
    found: list[Passage] = []
    for index, chord in enumerate(chords):
        for written in filter(None, (chord.pivot, chord)):
            reading = standard(written.key, written.numeral)
            if not found or found[-1].key != reading.key:
                found.append(Passage(reading.key, [], []))
            if found[-1].figures[-1:] != [reading.numeral]:
                found[-1].figures.append(reading.numeral)
                found[-1].indices.append(index)
    return found
