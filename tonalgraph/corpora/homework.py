"""A folder of homework, marked into one table."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tonalgraph.corpora.running import planning
from tonalgraph.errors import InputError, UsageError
from tonalgraph.marking.grades.grade import Grade, Missed, missed_chords, most_missed
from tonalgraph.marking.grades.rubric import PARTS
from tonalgraph.marking.review import Review
from tonalgraph.readers import SCORE_SUFFIXES, read_score
from tonalgraph.support.files import FilePath, identity

ANSWER_SUFFIXES = (".txt", ".rntxt", ".json", ".tsv", ".csv")
COLUMNS = (
    *("file", "right", "out_of", "percent", "contradicted", "unlabelled", "unmarked"),
    *("voice_leading", "misspellings", "faults", "error"),
)
# Against a key. The grade is a percentage, and its parts are in points.
GRADED_COLUMNS = (
    *("file", "grade", "points", "out_of", *PARTS, "deducted", "flagged", "unlabelled", "unmarked"),
    *("voice_leading", "misspellings", "most_missed", "faults", "error"),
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
                re.match(
                    rb'file\s*[,\t ] *(?:right|grade)|\{\s*"format_version": \d+,\s*"papers"', file.read(400)
                )
            )
    except OSError:
        return False


def papers(
    folder: FilePath,
    score: FilePath | None = None,
    *,
    skip: Path | None = None,
    tune: int | None = None,
    apart: Iterable[FilePath | None] = (),
) -> list[Paper]:
    """Each score below a folder, with the answer of the same name; and each other answer, to the set ``score``.

    The files that are ``apart``, such as the key, are no one's homework.
    """
    found, failures = planning.find(folder, (*SCORE_SUFFIXES, *ANSWER_SUFFIXES), skip=skip)
    if failures:
        raise InputError(failures[0])
    teachers = {identity(path) for path in (score, *apart) if path}
    found = [item for item in found if identity(item.path) not in teachers]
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


class Result(NamedTuple):
    """A paper's cells of the table, and its grade if it has one."""

    cells: dict[str, Any]
    grade: Grade | None = None


def result(name: str, review: Callable[[], Review]) -> Result:
    """A paper that cannot be read has its ``error``, so that the rest are still marked."""
    try:
        found = review()
    except InputError as error:
        return Result({"file": name, "error": str(error)})
    cells: dict[str, Any] = {"file": name}
    if marking := found.marking:
        cells |= {
            "right": marking.right,
            "out_of": marking.out_of,
            "percent": round(100 * marking.right / (marking.out_of or 1)),
            "contradicted": marking.counts["contradicted"],
            "unlabelled": len(marking.unlabelled),
            "unmarked": len(marking.unmarked),
        }
    if grade := marking.grade if marking else None:
        cells |= {"grade": grade.percent, "points": grade.points, "out_of": grade.out_of}
        cells |= {name: part.points for name, part in grade.parts.items() if part.out_of}
        cells |= {"deducted": grade.deducted, "flagged": len(grade.flagged)}
    if notes := found.proofreading:
        cells["voice_leading"] = len(notes.voice_leading) if notes.voices else None
        cells["misspellings"] = len(notes.misspellings)
    faults = (f"{found.score.bars.place(one.time)} {one.name}" for one in found.corrections())
    return Result(cells | {"faults": "; ".join(faults)}, grade)


class ClassTable(NamedTuple):
    """The results of a class, which were ``graded`` if there was a key."""

    results: Sequence[Result]
    graded: bool

    @property
    def columns(self) -> tuple[str, ...]:
        return GRADED_COLUMNS if self.graded else COLUMNS

    def most_missed(self) -> list[Missed]:
        return most_missed([one.grade for one in self.results if one.grade])

    def rows(self) -> list[dict[str, Any]]:
        """A row for each paper. Its ``most_missed`` are the chords that it missed along with most of the class."""
        common, rows = self.most_missed(), []
        for cells, grade in self.results:
            if grade:
                own = set(missed_chords(grade))
                cells = cells | {"most_missed": "; ".join(one.text for one in common if one[:4] in own)}
            rows.append({name: cells.get(name) for name in self.columns})
        return rows

    def document(self) -> dict[str, Any]:
        """The JSON as plain Python values. A paper's ``grade`` is as in the JSON of that paper alone."""
        if not self.graded:
            return {"format_version": 1, "papers": self.rows()}
        grades = [one.grade.document() if one.grade else None for one in self.results]
        papers = [row | {"grade": grade} for row, grade in zip(self.rows(), grades, strict=True)]
        return {
            "format_version": 1,
            "papers": papers,
            "most_missed": [one._asdict() for one in self.most_missed()],
        }
