"""Checking a score, and marking someone's analysis of it."""

from typing import Any

from tonalgraph import readers
from tonalgraph.api.grading import Content, KeySource, RubricSource, content, scheme
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.errors import InputError, naming, warn
from tonalgraph.marking import verdicts as marking
from tonalgraph.marking.answers.reading import read_answer
from tonalgraph.marking.grades import grading
from tonalgraph.marking.proofreading import ScoreCheck, proofread
from tonalgraph.marking.review import Review
from tonalgraph.model import Analysis, Score
from tonalgraph.model.verdicts import Unmarked
from tonalgraph.readers import ScoreSource, formats
from tonalgraph.readers.analyses import in_score
from tonalgraph.support.files import FilePath, decode


def check(
    pipeline: Pipeline, written: Score, *, strict: bool, given: "ScoreSource | None" = None
) -> ScoreCheck:
    respelling: dict[str, Any] = {"respell": True}
    pipeline = Pipeline(**pipeline.chosen | respelling)
    corrected = pipeline.prepare(written)
    as_set = None if given is None else readers.read_score(given)
    return proofread(
        written, corrected, pipeline.find_chords(corrected).analysis, strict=strict, given=as_set
    )


def parse_to_mark(
    data: bytes, name: str, score: Score, guide: Analysis | None = None
) -> tuple[Analysis, list[Unmarked]]:
    """An analysis file's content, and the lines of it that cannot be read.

    Labels without beats are placed by the chords of ``guide``: the teacher's key on this score, or our analysis.
    """
    with naming(name):
        if formats.analysis_format(data) == "romantext":
            return read_answer(decode(data), score, guide or Pipeline().solve(score).analysis)
    return readers.parse_analysis(data, name=name), []


def typed_in(score: Score, ours: Analysis) -> tuple[Analysis, list[Unmarked]]:
    """The numerals in the score itself, and those of them that cannot be read."""
    name, key = score.path.name if score.path else "the score", ours.chords[0].parsed()[0]
    if not (texts := in_score.numeral_texts(score)):
        raise InputError(f"{name}: no Roman numerals are typed in it; give an analysis to mark")
    if not in_score.names_key(texts):
        warn(f"{name}: its numerals begin with no key, such as '{key}:', so {key.full_name} is assumed")
    return in_score.read(score, texts, key)


def marks_of(
    answer: FilePath | Content | Analysis | None,
    score: Score,
    ours: Analysis,
    heard: Score,
    *,
    strict: bool,
    by: grading.Scheme | None,
) -> marking.Marking:
    """Mark an answer, or else the numerals in the score, against the notes that are ``heard`` or ``by`` a key."""
    if answer is None:
        theirs, unread = typed_in(score, ours)
        text = "\n".join(one.text for one in in_score.numeral_texts(score))
    elif isinstance(answer, Analysis):
        theirs, unread, text = answer, [], ""
    else:
        name, data = content(answer)
        theirs, unread = parse_to_mark(data, name, score, by.key.analysis if by else ours)
        text = decode(data) if formats.analysis_format(data) == "romantext" else ""
    if by is None:
        return marking.mark(theirs, ours, heard, unread=unread, strict=strict)
    return grading.mark(theirs, ours, heard, by, unread=unread, text=text)


def mark(
    pipeline: Pipeline,
    score: Score,
    analysis: FilePath | Content | Analysis | None,
    *,
    strict: bool,
    key: KeySource | None = None,
    rubric: RubricSource | None = None,
) -> marking.Marking:
    score = pipeline.prepare(score)
    ours, heard = pipeline.solve(score).analysis, pipeline.heard(score)
    by = scheme(score, ours, key, rubric)
    if by and (doubt := grading.doubt_about(by.key, ours, heard)):
        warn(doubt)
    return marks_of(analysis, score, ours, heard, strict=strict, by=by)


def review(
    source: ScoreSource,
    analysis: FilePath | Content | None = None,
    *,
    strict: bool = False,
    key: KeySource | None = None,
    rubric: RubricSource | None = None,
    given: "ScoreSource | None" = None,
    **options: Any,
) -> Review:
    """What ``tonalgraph check`` finds. The notes are checked too, unless only an analysis of them is in question."""
    pipeline = Pipeline(**options)
    score = pipeline.read(source)
    in_it = analysis is None and bool(in_score.numeral_texts(score))
    marks = None
    if in_it or any(one is not None for one in (analysis, key, rubric)):
        marks = mark(pipeline, score, analysis, strict=strict, key=key, rubric=rubric)
    in_question = strict or given is not None or analysis is None
    notes = check(pipeline, score, strict=strict, given=given) if in_question else None
    return Review(score, marks, notes, labels_in_score=in_it)
