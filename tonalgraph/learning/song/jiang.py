"""Estimating the Bayesian model, and the search for its features (section 4.3.2)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.learning.song.corpus import Labelled
from tonalgraph.learning.song.references import melody_labels
from tonalgraph.model import Score
from tonalgraph.song.jiang.lines import CHOSEN, FEATURES, REACH, Model, features

FOLDS = 5
REACHES = (0, 1, 2, 3, 4)
_SETS = (np.arange(1, 2 ** len(FEATURES))[:, None] >> np.arange(len(FEATURES)) & 1) > 0
Pieces = Sequence[tuple[Labelled, Score]]


class _Bars(NamedTuple):
    """The bars of a piece that have a melody: ``windows[bar, part, feature]``, and the parts that are ``right``."""

    windows: np.ndarray
    right: np.ndarray


class Trial(NamedTuple):
    """A set of features, and the mean and deviation over the folds of the bars that it gets right, in per cent."""

    used: np.ndarray
    mean: float
    deviation: float

    def __str__(self) -> str:
        return f"{self.mean:5.1f} ± {self.deviation:4.1f}  {' '.join(np.array(FEATURES)[self.used])}"


def _bars(pieces: Pieces, reach: int) -> list[_Bars]:
    found = []
    for piece, score in pieces:
        right, judged = melody_labels(piece, score)
        if (sung := judged & right.any(axis=1)).any():
            found.append(_Bars(features(score, reach)[sung], right[sung]))
    if not found:
        raise InputError("no bar has a labelled melody")
    return found


def _fit(pieces: Sequence[_Bars], used: np.ndarray) -> Model:
    windows = np.vstack([piece.windows.reshape(-1, len(FEATURES)) for piece in pieces])
    sounds = np.isfinite(windows[:, 0])
    return Model.fit(windows[sounds], np.concatenate([piece.right.ravel() for piece in pieces])[sounds], used)


def _hits(model: Model, piece: _Bars) -> np.ndarray:
    """For each set of features, the bars whose likeliest part is right."""
    log_odds = np.where(np.isnan(piece.windows[..., :1]), -np.inf, model.evidence(piece.windows) @ _SETS.T)
    return np.take_along_axis(piece.right, log_odds.argmax(axis=1), axis=1).sum(axis=0)


def search(pieces: Pieces, reach: int = REACH) -> list[Trial]:
    """All 127 sets of features, best first, each judged on five groups of pieces that are held out in turn."""
    bars = _bars(pieces, reach)
    if len(bars) < FOLDS:
        raise InputError(
            f"the search for features needs {FOLDS} pieces with a labelled melody, not {len(bars)}"
        )
    accuracy = []
    for fold in range(FOLDS):
        model = _fit([piece for index, piece in enumerate(bars) if index % FOLDS != fold], _SETS[-1])
        held = bars[fold::FOLDS]
        accuracy.append(100 * sum(_hits(model, p) for p in held) / sum(len(p.right) for p in held))
    trials = map(Trial, _SETS, np.mean(accuracy, axis=0).tolist(), np.std(accuracy, axis=0, ddof=1).tolist())
    return sorted(trials, key=lambda trial: (-trial.mean, trial.used.sum()))


def _account(trials: dict[int, list[Trial]]) -> list[str]:
    """Lines that tell of the search, as the report's tables 4.1 and 4.2 do."""
    window = f"a window of {2 * REACH + 1} bars"
    return [
        f"Bars whose likeliest track is the melody, in per cent, over {FOLDS} folds.",
        *("", f"The best sets for {window}. The first is saved."),
        *map(str, trials[REACH][:5]),
        *("", "The report's set."),
        *(str(trial) for trial in trials[REACH] if (trial.used == CHOSEN).all()),
        *("", "Each feature alone."),
        *(str(trial) for trial in trials[REACH] if trial.used.sum() == 1),
        *("", f"The best set for windows of {', '.join(str(2 * reach + 1) for reach in REACHES)} bars."),
        *(str(ranked[0]) for ranked in trials.values()),
    ]


def train(pieces: Pieces, tell: Callable[[str], None] | None = None) -> Model:
    """The model, estimated from all the pieces. With ``tell``, its features are searched for and told of."""
    used = CHOSEN
    if tell:
        trials = {reach: search(pieces, reach) for reach in REACHES}
        used = trials[REACH][0].used
        tell("\n".join(_account(trials)))
    return _fit(_bars(pieces, REACH), used)
