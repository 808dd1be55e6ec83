"""A folder of homework, marked into one table."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from tonalgraph.corpora.running import planning
from tonalgraph.errors import InputError, UsageError
from tonalgraph.marking.review import Review
from tonalgraph.readers import SCORE_SUFFIXES, read_score
from tonalgraph.support.files import FilePath, identity

ANSWER_SUFFIXES = (".txt", ".rntxt", ".json", ".tsv", ".csv")
COLUMNS = (
    *("file", "right", "out_of", "percent", "contradicted", "unlabelled", "unmarked"),
    *("voice_leading", "misspellings", "faults", "error"),
)


class Paper(NamedTuple):
    """One student's work. ``answer`` is None where the numerals are in the score, or there are none."""

    source: planning.Input
    score: Path
    answer: Path | None


def _is_our_table(path: Path) -> bool:
    """Whether a file is the table of an earlier run, which may have been saved among the answers."""
    try:
        with path.open("rb") as file:
            return bool(
                re.match(rb'file\s*[,\t ]right|\{\s*"format_version": \d+,\s*"papers"', file.read(400))
            )
    except OSError:
        return False


def papers(
    folder: FilePath, score: FilePath | None = None, *, skip: Path | None = None, tune: int | None = None
) -> list[Paper]:
    """Each score below a folder, with the answer of the same name; and each other answer, to the set ``score``."""
    found, failures = planning.find(folder, (*SCORE_SUFFIXES, *ANSWER_SUFFIXES), skip=skip)
    if failures:
        raise InputError(failures[0])
    found = [item for item in found if not score or identity(item.path) != identity(score)]
    answers = [
        item for item in found if item.path.suffix.lower() in ANSWER_SUFFIXES and not _is_our_table(item.path)
    ]
    by_name = {item.path.with_suffix(""): item.path for item in answers}
    scores = [item for item in found if item.path.suffix.lower() in SCORE_SUFFIXES]
    listed = [Paper(item, item.path, by_name.get(item.path.with_suffix(""))) for item in scores]
    paired = {paper.answer for paper in listed}
    if score:
        read_score(score, tune=tune)  # a bad one is one error, and not one for each student
        listed += [Paper(item, Path(score), item.path) for item in answers if item.path not in paired]
    if not listed:
        raise UsageError(f"{folder}: has no scores; to mark answers to one score, give that score first")
    return sorted(listed, key=lambda paper: paper.source.place)


def row(paper: Paper, review: Review) -> dict[str, Any]:
    """The values of :data:`COLUMNS` that apply to a paper."""
    found: dict[str, Any] = {"file": paper.source.place.as_posix()}
    if marking := review.marking:
        found |= {
            "right": marking.right,
            "out_of": marking.out_of,
            "percent": round(100 * marking.right / (marking.out_of or 1)),
            "contradicted": marking.counts["contradicted"],
            "unlabelled": len(marking.unlabelled),
            "unmarked": len(marking.unmarked),
        }
    if notes := review.proofreading:
        found["voice_leading"] = len(notes.voice_leading) if notes.voices else None
        found["misspellings"] = len(notes.misspellings)
    faults = (f"{review.score.bars.place(one.time)} {one.name}" for one in review.corrections())
    return found | {"faults": "; ".join(faults)}


def rows(listed: list[Paper], review: Callable[[Paper], Review]) -> Iterator[dict[str, Any]]:
    """A row for each paper. One that cannot be read has its ``error``, and the rest are still marked."""
    for paper in listed:
        try:
            found = row(paper, review(paper))
        except InputError as error:
            found = {"file": paper.source.place.as_posix(), "error": str(error)}
        yield dict.fromkeys(COLUMNS) | found
