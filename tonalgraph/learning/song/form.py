"""Learning the form, from every analyst's reading of each song."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tonalgraph.learning.song.corpus import Labelled
from tonalgraph.learning.song.references import labelled_form, letter_of_bars
from tonalgraph.model import Score
from tonalgraph.song.form import FormModel, boundaries, letters, spans_of
from tonalgraph.support.network import Network
from tonalgraph.surface.repeats.likeness import Profiles

_FOLDS = 4


class _FormLesson(NamedTuple):
    fold: int
    score: Score
    profiles: Profiles
    evidence: boundaries.BarlineFacts
    sections: list[tuple[int, int, str]]

    @property
    def starts(self) -> np.ndarray:
        return np.isin(np.arange(len(self.score.bars)), [first for first, _, _ in self.sections])


def _pairs(lesson: _FormLesson, spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The features of each pair of ``spans``, and whether the analyst gave most of both one letter."""
    letter = letter_of_bars(lesson.sections)
    main = np.array(
        [Counter(letter.get(bar, "") for bar in range(*span)).most_common(1)[0][0] for span in spans]
    )
    one, other = np.triu_indices(len(spans), 1)
    # The labels do not say whether an introduction or an ending is heard elsewhere.
    known = ~np.isin(main, ["", "i", "o"])
    rows = known[one] & known[other]
    same = (main[one] == main[other]) & ~np.isin(main[one], ["x", "X"])
    return letters.pair_features(lesson.profiles, lesson.evidence.sung, spans)[rows], same[rows]


def train_form(pieces: Sequence[tuple[Labelled, Score, np.ndarray]]) -> FormModel:
    """Learn from pieces, each with the indices of its melody's notes."""
    lessons = []
    for index, (piece, score, melody) in enumerate(pieces):
        profiles = Profiles.of(score, melody)
        evidence = boundaries.evidence(score, melody, profiles)
        for form in filter(None, (piece.form, piece.second_form)):
            lessons.append(_FormLesson(index % _FOLDS, score, profiles, evidence, labelled_form(piece, form)))
    seen = [min(end - first, boundaries.LONGEST) - 1 for each in lessons for first, end, _ in each.sections]
    counts = np.bincount(seen, minlength=boundaries.LONGEST) + 1
    lengths = np.log(counts / counts.sum())

    def by_fold(inputs: list[np.ndarray]) -> tuple[Network, list[np.ndarray]]:
        """A network for barlines, and each lesson's log odds from those members that never saw it."""
        members = []
        for fold in range(_FOLDS):
            taken = [i for i, lesson in enumerate(lessons) if lesson.fold != fold] or range(len(lessons))
            features = np.vstack([inputs[i] for i in taken])
            answers = np.hstack([lessons[i].starts for i in taken])
            members.append(Network.fit(features, answers, units=48, decay=0.3, passes=8, seed=fold))
        unseen = [members[lesson.fold].log_odds(rows) for lesson, rows in zip(lessons, inputs, strict=True)]
        return Network.average(members), unseen

    barline, odds = by_fold([lesson.evidence.features for lesson in lessons])
    context, odds = by_fold([each.evidence.with_verdicts(o) for each, o in zip(lessons, odds, strict=True)])
    found = [spans_of(each.score, o, lengths)[:64] for each, o in zip(lessons, odds, strict=True)]
    pairs = [_pairs(lesson, spans) for lesson, spans in zip(lessons, found, strict=True)]
    features, answers = map(np.concatenate, zip(*pairs, strict=True))
    members = [
        Network.fit(features, answers, units=24, decay=0.03, passes=12, seed=seed) for seed in range(2)
    ]
    return FormModel(barline, context, Network.average(members), lengths)
