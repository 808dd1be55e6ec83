"""Reading the pieces of a corpus, from scores or from stored analyses."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from tonalgraph import readers
from tonalgraph.corpora.analyzing import AnalysisTask
from tonalgraph.corpora.pieces import FOLDER_NAMES_THE_PIECE, PieceSummary, piece_of
from tonalgraph.corpora.running import ledger, planning, runner, tunes
from tonalgraph.errors import InputError, UsageError, warn
from tonalgraph.model import Analysis
from tonalgraph.readers.analyses import romantext
from tonalgraph.support.files import decode
from tonalgraph.support.lists import counted, joined

USES = ("auto", "scores", "analyses")
_STORED = (".json", ".rntxt", "analysis.txt", ".harmonies.tsv")  # in order of preference


class Gathered(NamedTuple):
    """The :class:`PieceSummary` of each file, or None if it failed; what went wrong; and the warnings given."""

    pieces: dict[Path, Any]
    failures: list[str]
    warnings: list[str]


def _read(
    analyser: AnalysisTask, keep: Callable[[PieceSummary], Any] | None, name: str, data: bytes
) -> tuple[str, Any]:
    """A file's method, and its :class:`PieceSummary` or what ``keep`` makes of that. A score is analysed."""
    stored = _is_stored(name)
    analysis = _stored_analysis(name, data) if stored else analyser(name, data)
    piece = piece_of(name, analysis, stored=stored)
    for message in analysis.warnings if stored else ():
        warn(message)
    return piece.method, keep(piece) if keep else piece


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
        warn(f"passed over line {problem.line}{more}: {problem.cause}")
    return analysis


def _identity(path: Path) -> Path:
    """What a score and its analyses share."""
    file, tune = tunes.split(path)
    stem = f"{file.stem}-{tune}" if tune else path.stem.removesuffix(".second").removesuffix(".harmonies")
    return path.parent / ("score" if stem in FOLDER_NAMES_THE_PIECE else stem)


def _once_each(paths: Sequence[Path]) -> list[Path]:
    """Of the files that are one piece, its best stored analysis, or else its scores.

    The analysis of ``x.mxl`` is ``x.rntxt``, or ``x.mxl.rntxt`` where ``x`` has several scores. That of a tune of
    ``x.abc`` is ``x-3.rntxt``, or for the first also ``x.rntxt``.
    """
    best: dict[Path, Path] = {}
    for ending in _STORED:
        for path in sorted(paths, key=lambda path: len(path.name)):
            if path.name.lower().endswith(ending):
                best.setdefault(_identity(path), path)
    firsts = {file: path for path in reversed(paths) if (file := tunes.split(path)[0]) != path}
    for file, first in firsts.items():
        if whole := best.get(_identity(file)):
            best[_identity(file)] = best.setdefault(_identity(first), whole)
    return [path for path in paths if path == (best.get(_identity(path)) or best.get(path) or path)]


def _outdated(paths: Sequence[Path]) -> tuple[set[Path], list[str]]:
    """The results of scores that have been renamed and are among ``paths`` again, and what to say of lost scores.

    Where the scores' whole folder is gone, as when results are sent to someone else, there is nothing to say.
    """
    origins = ledger.origins(path for path in paths if _is_stored(path.name))
    gone = {path: origin for path, origin in origins.items() if origin.is_gone}
    if not gone:
        return set(), []
    present = {origin.music: path for path, origin in origins.items() if path not in gone}
    present |= {ledger.music_of(path): path for path in paths if not _is_stored(path.name)}
    latest = {origin.music: path for path, origin in gone.items() if not origin.renamed}
    outdated, told = set(), []
    for path, origin in gone.items():
        if twin := present.get(origin.music) or (origin.renamed and latest.get(origin.music)):
            outdated.add(path)
            told.append(f"{path}: is left out, since its score has been renamed and is counted as {twin}")
        elif planning.is_folder(origin.source.parent) and len(gone) < len(paths):
            told.append(f"{path}: is counted, though its score {origin.source.name} is no longer there")
    return outdated, told


def _mixture(methods: Counter[str]) -> list[str]:
    """A warning, if the pieces were not all analysed in one way."""
    shares = [
        counted(count, "piece")
        + (f" by the method {method}" if method else " from files that name no method")
        for method, count in methods.most_common()
    ]
    return [f"different analyses are counted together: {joined(shares)}"] if len(shares) > 1 else []


def gather(
    sources: planning.Sources,
    analyser: AnalysisTask,
    use: str,
    crew: runner.Crew,
    keep: Callable[[PieceSummary], Any] | None = None,
) -> Gathered:
    """Read each piece once.

    With ``keep``, only what that makes of a piece leaves its worker, so that the corpus is never in memory.
    """
    if use not in USES:
        raise UsageError(f"use cannot be {use!r}; choose from: {', '.join(USES)}")
    endings = (readers.SCORE_SUFFIXES if use != "analyses" else ()) + (_STORED if use != "scores" else ())
    named = planning.listed(sources)
    inputs, failures = planning.find(named, endings)
    found = [item.path for item in planning.each_tune(inputs, only=analyser.tune)]
    files = set(named)
    given = {path for path in found if tunes.split(path)[0] in files}
    kept = {*_once_each(found), *given}
    outdated, told = _outdated([path for path in found if path in kept])
    paths = [path for path in found if path in kept and path not in outdated]
    analyser = analyser.prepared(remote=bool(crew.scheduler))
    if not all(_is_stored(path.name) for path in paths):
        analyser.rehearse()
    outcomes = list(runner.run_in_order(partial(_read, analyser, keep), paths, crew, bar=True))
    failures += [str(outcome.error) for outcome in outcomes if outcome.error]
    told += _mixture(Counter(outcome.value[0] for outcome in outcomes if outcome.value))
    for message in told:
        warn(message)
    pieces = {path: outcome.value and outcome.value[1] for path, outcome in zip(paths, outcomes, strict=True)}
    return Gathered(
        pieces, failures, [*told, *(message for outcome in outcomes for message in outcome.warnings)]
    )
