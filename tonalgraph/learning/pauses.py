"""Learning where a hymn pauses, from the hymns that have fermatas."""

from collections.abc import Iterable

import numpy as np

from tonalgraph.errors import InputError, naming
from tonalgraph.learning.corpus import analysed_scores
from tonalgraph.model import Score
from tonalgraph.support.files import FilePath
from tonalgraph.support.network import Network
from tonalgraph.surface import Surface
from tonalgraph.surface.pauses.tune import Tune
from tonalgraph.surface.pauses.weights import LONGEST_PHRASE, PauseWeights

NETWORKS, UNITS, DECAY, PASSES = 3, 16, 0.05, 30
_LENGTHS = 0.7  # how far the lengths count: the network already knows something of them
_FEWEST_PAUSES = 2


def written_pauses(tune: Tune) -> np.ndarray:
    """For each note of the tune, whether a fermata stands over it, or over a note that ends with it."""
    notes = tune.moments.notes
    return np.isin(notes["end"][tune.notes], notes["end"][notes["fermata"]])


def _lengths(hymns: list[Tune]) -> np.ndarray:
    """The log of how much likelier a phrase is to end after so many pulses than after any."""
    lengths = np.concatenate([np.diff(tune.ends[written_pauses(tune)], prepend=0) for tune in hymns])
    ended = np.bincount(lengths.clip(1, LONGEST_PHRASE) - 1, minlength=LONGEST_PHRASE) + 1
    return _LENGTHS * np.log(ended / ended[::-1].cumsum()[::-1] * lengths.mean()).astype(np.float32)


def fit(scores: Iterable[Score], *, seed: int = 0) -> PauseWeights:
    tunes = (Tune(Surface.of(score).moments, score.bars) for score in scores)
    hymns = [tune for tune in tunes if tune.is_hymn and written_pauses(tune).sum() >= _FEWEST_PAUSES]
    if not hymns:
        raise InputError("it needs hymns or chorales with fermatas to learn from")
    facts = [tune.facts() for tune in hymns]
    rows = np.hstack([np.array(list(each.values()), np.float32) for each in facts]).T
    answers = np.concatenate([written_pauses(tune) for tune in hymns])
    networks = [
        Network.fit(rows, answers, units=UNITS, decay=DECAY, passes=PASSES, seed=int(own))
        for own in np.random.default_rng(seed).integers(2**31, size=NETWORKS)
    ]
    return PauseWeights(tuple(facts[0]), Network.average(networks), _lengths(hymns))


def train(corpus: FilePath, *, split: str = "train", seed: int = 0) -> bytes:
    """The weights file."""
    scores = (score for score, _ in analysed_scores(corpus, split=split))
    with naming(corpus):
        return fit(scores, seed=seed).to_bytes()
