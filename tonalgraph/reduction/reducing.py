"""From an analysis to its score's reduction."""

from collections.abc import Iterable
from typing import Any

from tonalgraph.errors import UsageError, one_of
from tonalgraph.model import Analysis
from tonalgraph.notation.musicxml.conversion import with_key_signature
from tonalgraph.reduction.choosing.markings import mark
from tonalgraph.reduction.choosing.model import ReductionModel
from tonalgraph.reduction.fitting.arrangement import arrange
from tonalgraph.reduction.fitting.performance import legato
from tonalgraph.reduction.harmony import ChordTones
from tonalgraph.reduction.levels import LEVEL_NAMES, LEVELS, PLAIN
from tonalgraph.reduction.marks import marked
from tonalgraph.reduction.output import Reduction
from tonalgraph.reduction.plain import keep_or_drop
from tonalgraph.support.files import FilePath


def chosen_model(
    model: ReductionModel | FilePath | None, without: Iterable[str], **settings: Any
) -> ReductionModel:
    """The model that is given, or the one in its file, or else one of the ``settings``."""
    if model is None:
        return ReductionModel.of(without=without, **settings)
    if tuple(without) or any(value is not None for value in settings.values()):
        raise UsageError("a model has its own markings and settings; give either the model or those")
    return model if isinstance(model, ReductionModel) else ReductionModel.load(model)


def reduced(analysis: Analysis, level: str, model: ReductionModel) -> Reduction:
    """The analysis's score for the piano, with the notes that ``model`` chooses and ``level`` allows."""
    one_of("level", level, LEVEL_NAMES)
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
    performed = analysis.score.musicxml is None and analysis.score.notes["velocity"].any()
    score = with_key_signature(legato(analysis.score) if performed else analysis.score, analysis)
    if level == PLAIN:
        piano = keep_or_drop(score, worth > 0)
    else:
        piano = arrange(score, worth, melody, harmony, LEVELS[level], selective=model.is_selective)
    return Reduction(marked(piano, score, marks["Melody"], plain=level == PLAIN), level, analysis)
