"""Reading what a teacher grades by: a key and a rubric."""

from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from tonalgraph import readers
from tonalgraph.errors import InputError, UsageError, naming, warn
from tonalgraph.marking.answers.placing import PlacedAnswer
from tonalgraph.marking.answers.reading import read_answer
from tonalgraph.marking.grades.answer_key import AnswerKey, read_key
from tonalgraph.marking.grades.grading import Scheme
from tonalgraph.marking.grades.rubric import Rubric, parse_rubric
from tonalgraph.model import Analysis, Score
from tonalgraph.readers import assumptions, formats
from tonalgraph.readers.analyses import in_score
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath, decode
from tonalgraph.theory import Key


class Content(NamedTuple):
    """A file that is already in memory. Its ``name`` is for messages, and is never opened."""

    name: str
    data: bytes


KeySource = FilePath | Content | Analysis
RubricSource = FilePath | Content | Rubric


def content(source: FilePath | Content) -> Content:
    return source if isinstance(source, Content) else Content(str(source), stored.read(source, bytes))


def _whole(text: str, score: Score, ours: Analysis) -> Analysis:
    """A key of which a line cannot be read would cost every student, so it is refused."""
    analysis, problems = read_answer(text, score, ours)
    if problems:
        raise InputError(problems[0].text)
    if isinstance(analysis, PlacedAnswer):
        warn(analysis.placement)
    return analysis


def _typed_in_score(name: str, data: bytes) -> Analysis:
    score = readers.parse_score(data, name=name)
    with naming(name):
        if not ((texts := in_score.numeral_texts(score)) and in_score.names_key(texts)):
            raise InputError(
                "a score that is the key needs Roman numerals that begin with a key, such as 'G: I'"
            )
        analysis, unread = in_score.read(score, texts, Key(0, False))
        if unread:
            raise InputError(unread[0].text)
    return analysis


def answer_key(source: KeySource, score: Score, ours: Analysis) -> AnswerKey:
    """The key from any analysis that we read, or from a score with numerals in it.

    ``ours`` places the labels that name no beat.
    """
    if isinstance(source, Analysis):
        return AnswerKey(source, score)
    name, data = content(source)
    if PurePath(name).suffix.lower() in readers.SCORE_SUFFIXES:
        analysis = _typed_in_score(name, data)
    else:
        with assumptions.reported(name):
            if formats.analysis_format(data) == "romantext":
                return read_key(decode(data), score, partial(_whole, score=score, ours=ours))
        analysis = readers.parse_analysis(data, name=name)
    with naming(name):
        return AnswerKey(analysis, score)


def rubric_of(source: RubricSource | None) -> Rubric:
    if source is None:
        return parse_rubric()
    if isinstance(source, Rubric):
        return source
    name, data = content(source)
    with naming(name):
        return parse_rubric(data)


def require_key(key: KeySource | None, rubric: RubricSource | None) -> None:
    if key is None and rubric is not None:
        raise UsageError("a rubric says how to grade against a key; give the key too")


def scheme(score: Score, ours: Analysis, key: KeySource | None, rubric: RubricSource | None) -> Scheme | None:
    require_key(key, rubric)
    return None if key is None else Scheme(answer_key(key, score, ours), rubric_of(rubric))
