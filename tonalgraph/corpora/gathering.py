"""Reading the pieces of a corpus, from scores or from stored analyses."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from tonalgraph import readers
from tonalgraph.corpora.analyzing import AnalysisTask
from tonalgraph.corpora.pieces import FOLDER_NAMES_THE_PIECE, PieceSummary, piece_of
from tonalgraph.corpora.running import planning, runner
from tonalgraph.errors import InputError, UsageError, warn
from tonalgraph.model import Analysis
from tonalgraph.readers.analyses import romantext
from tonalgraph.support.files import decode

USES = ("auto", "scores", "analyses")
_STORED = (".json", ".rntxt", "analysis.txt", ".harmonies.tsv")  # in order of preference


def _read(analyser: AnalysisTask, keep: Callable[[PieceSummary], Any] | None, name: str, data: bytes) -> Any:
    """A file's :class:`PieceSummary`, analysing it if it is a score; or what ``keep`` makes of that."""
    stored = _is_stored(name)
    analysis = _stored_analysis(name, data) if stored else analyser(name, data)
    piece = piece_of(name, analysis, stored=stored)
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
        warn(f"passed over line {problem.line}{more}: {problem.cause}")
    return analysis


def _identity(path: Path) -> Path:
    """What a score and its analyses share."""
    stem = path.stem.removesuffix(".second").removesuffix(".harmonies")
    return path.parent / ("score" if stem in FOLDER_NAMES_THE_PIECE else stem)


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
    analyser: AnalysisTask,
    use: str,
    crew: runner.Crew,
    keep: Callable[[PieceSummary], Any] | None = None,
) -> tuple[dict[Path, Any], list[str]]:
    """Read each piece once: the :class:`PieceSummary` of each file, or None if it failed; and what went wrong.

    With ``keep``, only what that makes of a piece leaves its worker, so that the corpus is never in memory.
    """
    if use not in USES:
        raise UsageError(f"use cannot be {use!r}; choose from: {', '.join(USES)}")
    endings = (readers.SCORE_SUFFIXES if use != "analyses" else ()) + (_STORED if use != "scores" else ())
    named = planning.listed(sources)
    inputs, failures = planning.find(named, endings)
    found = [item.path for item in inputs]
    kept = {*_once_each(found), *named}
    paths = [path for path in found if path in kept]
    analyser = analyser.prepared(remote=bool(crew.scheduler))
    if not all(_is_stored(path.name) for path in paths):
        analyser.rehearse()
    outcomes = list(runner.run_in_order(partial(_read, analyser, keep), paths, crew, bar=True))
    failures += [str(outcome.error) for outcome in outcomes if outcome.error]
    return {path: outcome.value for path, outcome in zip(paths, outcomes, strict=True)}, failures
