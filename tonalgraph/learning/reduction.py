"""Learning which notes to keep, from pairs of a score and its reduction."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from tonalgraph import readers
from tonalgraph.errors import InputError, UsageError
from tonalgraph.model import Analysis, Score
from tonalgraph.model.time import ticks
from tonalgraph.readers import ScoreSource
from tonalgraph.reduction.choosing.markings import mark
from tonalgraph.reduction.choosing.model import ReductionModel
from tonalgraph.reduction.choosing.network import EPOCHS, MOST_EPOCHS, fit
from tonalgraph.reduction.harmony import ChordTones

_LEAST_MATCH = 0.6  # the share of a reduction's notes that must come from its score


def _strikes(score: Score, by_bar: bool) -> list[tuple[int, int, int]]:
    """Each note's bar, time and pitch class."""
    onsets = score.notes["onset"]
    bar = score.bars.indices_at(onsets) if by_bar else np.zeros(len(onsets), int)
    time = ticks(onsets - score.bars.barlines[bar])
    return list(zip(bar.tolist(), time.tolist(), (score.notes["pitch"] % 12).tolist(), strict=True))


def kept_notes(score: Score, reduction: Score) -> tuple[np.ndarray, float]:
    """Which of a score's notes a reduction keeps, and the share of the reduction that they account for.

    A note of the reduction stands for the nearest pitch of its class that the score strikes at that time.
    """
    by_bar = len(score.bars) == len(reduction.bars)
    struck: dict[tuple[int, int, int], list[int]] = {}
    for index, strike in enumerate(_strikes(score, by_bar)):
        struck.setdefault(strike, []).append(index)
    kept, matched = np.zeros(len(score.notes), bool), 0
    for strike, pitch in set(
        zip(_strikes(reduction, by_bar), reduction.notes["pitch"].tolist(), strict=True)
    ):
        if strike in struck:
            sources = np.array(struck[strike])
            distance = np.abs(score.notes["pitch"][sources] - pitch)
            kept[sources[distance == distance.min()]] = True
            matched += 1
    return kept, matched / len(set(reduction.notes[["onset", "pitch"]].tolist()))


def learn(
    pairs: Iterable[tuple[ScoreSource, ScoreSource]],
    analyze: Callable[[Score], Analysis],
    settings: ReductionModel,
    epochs: int | None,
) -> ReductionModel:
    """A model with these ``settings``, and a network that is learned from pairs of a score and its reduction."""
    epochs = EPOCHS if epochs is None else epochs
    if epochs not in range(1, MOST_EPOCHS + 1):
        raise UsageError(f"epochs must be a whole number from 1 to {MOST_EPOCHS}, not {epochs!r}")
    if not settings.markings:
        raise UsageError("every marking is off, so there is nothing to learn from")
    inputs, labels = [], []
    for number, (source, reduced) in enumerate(pairs, 1):
        score, reduction = readers.read_score(source), readers.read_score(reduced)
        kept, matched = kept_notes(score, reduction)
        if matched < _LEAST_MATCH:
            raise InputError(
                f"{reduction.path or f'sample {number}'}: not a reduction of {score.path or 'its score'}, "
                f"which strikes only {matched:.0%} of its notes; the two need the same bars and key"
            )
        covered = score.bars.indices_at(score.notes["onset"]) < len(reduction.bars)
        harmony = ChordTones(analyze(score))
        marks = mark(score, harmony, division=settings.division, window=settings.window)
        inputs.append(settings.inputs(marks)[covered])
        labels.append(kept[covered])
    if not inputs:
        raise UsageError("learning needs at least one pair of a score and its reduction")
    return replace(settings, network=fit(np.concatenate(inputs), np.concatenate(labels), int(epochs)))
