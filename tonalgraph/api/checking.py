"""Checking a score, and marking someone's analysis of it."""

from collections.abc import Iterable

from tonalgraph import methods, readers
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.errors import naming
from tonalgraph.insight.checking import marking
from tonalgraph.insight.checking.proofreading import ScoreCheck, proofread
from tonalgraph.methods import Weights
from tonalgraph.model import Analysis, Score
from tonalgraph.model.findings import Unmarked
from tonalgraph.readers import ScoreSource, formats
from tonalgraph.readers.analyses import romantext
from tonalgraph.support.files import FilePath, decode, read_bytes


def check(
    source: ScoreSource,
    *,
    method: str = methods.DEFAULT,
    weights: Weights = None,
    printed: str = "auto",
    style: str = "classical",
    strict: bool = False,
) -> ScoreCheck:
    """Find a score's misspelled notes and passages and, in separate voices, its faults of voice leading.

    >>> import tonalgraph
    >>> found = tonalgraph.check(tonalgraph.example("chorale"))
    >>> len(found.voices), found.misspellings
    (4, ())
    """
    pipeline, written = (
        Pipeline(method, weights, respell=True, printed=printed, style=style),
        readers.read_score(source),
    )
    corrected = pipeline.prepare(written)
    return proofread(written, corrected, pipeline.find_chords(corrected).analysis, strict=strict)


def _read_to_mark(path: FilePath, score: Score) -> tuple[Analysis, Iterable[tuple[int, str]]]:
    """An analysis file, and the lines of it that cannot be read."""
    with naming(path):
        data = read_bytes(path)
        if formats.analysis_format(data) == "romantext":
            return romantext.read_leniently(decode(data), bars=score.bars)
    return readers.parse_analysis(data, name=str(path)), ()


def mark(
    source: ScoreSource,
    analysis: FilePath | Analysis,
    *,
    method: str = methods.DEFAULT,
    weights: Weights = None,
    printed: str = "auto",
    style: str = "classical",
    strict: bool = False,
) -> marking.Marking:
    """Say of each label of ``analysis`` whether it agrees with ours, is defensible or is contradicted.

    >>> import tonalgraph
    >>> chorale = tonalgraph.example("chorale")
    >>> last = tonalgraph.mark(chorale, chorale.with_suffix(".rntxt")).marks[-1]
    >>> last.numeral, last.verdict
    ('I', 'agrees')
    """
    score = readers.read_score(source)
    theirs, unread = (analysis, ()) if isinstance(analysis, Analysis) else _read_to_mark(analysis, score)
    pipeline = Pipeline(method, weights, printed=printed, style=style)
    return marking.mark(
        theirs,
        pipeline.run(score).analysis,
        pipeline.heard(score),
        unread=[Unmarked(*u) for u in unread],
        strict=strict,
    )
