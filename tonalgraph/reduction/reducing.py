"""From a score to its reduction."""

from collections.abc import Iterable

from tonalgraph.api import pipeline
from tonalgraph.errors import UsageError, one_of
from tonalgraph.model import Analysis
from tonalgraph.notation.musicxml.conversion import with_key_signature
from tonalgraph.readers import ScoreSource
from tonalgraph.reduction.choosing.markings import mark
from tonalgraph.reduction.choosing.model import ReductionModel
from tonalgraph.reduction.fitting.arrangement import arrange
from tonalgraph.reduction.fitting.performance import is_performed, legato
from tonalgraph.reduction.harmony import ChordTones
from tonalgraph.reduction.levels import DEFAULT_LEVEL, LEVEL_NAMES, LEVELS, PLAIN
from tonalgraph.reduction.marks import marked
from tonalgraph.reduction.output import Reduction
from tonalgraph.reduction.plain import keep_or_drop
from tonalgraph.support.files import FilePath


def reduce(
    source: "ScoreSource | Analysis",
    *,
    level: str = DEFAULT_LEVEL,
    without: Iterable[str] = (),
    threshold: float | None = None,
    division: float | None = None,
    model: ReductionModel | FilePath | None = None,
    window: tuple[int, int] | None = None,
) -> Reduction:
    """Reduce a score for the piano.

    ``source`` is anything that :func:`~tonalgraph.analyze` takes, or an analysis that it returned. ``level``
    is ``easy``, ``medium`` or ``full``; or ``plain``, which only keeps or drops each note. Notes are chosen by
    the markings but those in ``without``, with a ``threshold`` (1), StrongBeats' ``division`` (1) and
    PitchClassStatistics' ``window`` (0 bars before, 0 after); or by a ``model`` or its file, which has its own.

    >>> import tonalgraph
    >>> sorted(set(tonalgraph.reduce(tonalgraph.example("chorale"), level="easy").score.notes["staff"].tolist()))
    [1, 2]
    """
    one_of("level", level, LEVEL_NAMES)
    if model is None:
        model = ReductionModel.of(without=without, division=division, threshold=threshold, window=window)
    elif tuple(without) or threshold is not None or division is not None or window is not None:
        raise UsageError("a model has its own markings and settings; give either the model or those")
    elif not isinstance(model, ReductionModel):
        model = ReductionModel.load(model)
    analysis = source if isinstance(source, Analysis) else pipeline.analyze(source)
    if analysis.score is None:
        raise UsageError("the analysis has no score to reduce; give it one with placed_on(score)")
    harmony = ChordTones(analysis)
    marks = mark(analysis.score, harmony, division=model.division, window=model.window)
    worth = model.choose(marks, plain=level == PLAIN)
    if not worth.any():
        cause = (
            "the model keeps" if model.network else f"these markings and threshold {model.threshold:g} keep"
        )
        raise UsageError(f"{cause} no note of the score")
    melody = marks["Melody"] & ("Melody" in model.markings)
    score = with_key_signature(
        legato(analysis.score) if is_performed(analysis.score) else analysis.score, analysis
    )
    if level == PLAIN:
        piano = keep_or_drop(score, worth > 0)
    else:
        piano = arrange(score, worth, melody, harmony, LEVELS[level], selective=model.is_selective)
    return Reduction(marked(piano, score, marks["Melody"], plain=level == PLAIN), level, analysis)
