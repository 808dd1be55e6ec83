"""Learning which suspensions and pedal points analysts write down, from the brackets of DCML tables."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tonalgraph import methods
from tonalgraph.errors import InputError, naming
from tonalgraph.findings.held.facts import delay_facts, pedal_facts
from tonalgraph.findings.held.weights import Facts, HeldWeights, Judge
from tonalgraph.findings.pivots import with_pivots
from tonalgraph.learning.corpus import analysed_scores
from tonalgraph.model import Analysis
from tonalgraph.model.stretches import TimedFinding
from tonalgraph.support.files import FilePath
from tonalgraph.support.network import Network
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.surface.ornaments import ornaments
from tonalgraph.surface.ornaments.delays import Delays
from tonalgraph.surface.ornaments.pedals import Runs

# F1 is highest when a finding is reported from a chance of about half its F1.
SUSPENSION_THRESHOLD, PEDAL_THRESHOLD = 0.3, 0.35
NETWORKS, UNITS, DECAY, PASSES = 4, 16, 0.02, 12


class Example(NamedTuple):
    """One piece's candidates of one kind: their facts, their lengths, and which of them the analyst wrote."""

    facts: Facts
    lengths: np.ndarray
    answers: np.ndarray

    @classmethod
    def of(
        cls, facts: Facts, starts: np.ndarray, ends: np.ndarray, labels: Sequence[TimedFinding]
    ) -> "Example":
        """A candidate is right if the labels cover half of it."""
        edges = [0.0, *(time for label in labels for time in (label.start, label.end))]
        covered = np.cumsum([0.0, *(amount for label in labels for amount in (0, label.end - label.start))])
        shared = np.interp(ends, edges, covered) - np.interp(starts, edges, covered)
        return cls(facts, ends - starts, shared >= (ends - starts) / 2 - 1e-6)


def examples(ours: Analysis, reference: Analysis, surface: Surface) -> tuple[Example, Example]:
    """The suspensions and the pedals that our chords allow, judged by the reference."""
    harmony = ChordArrays.of(with_pivots(ours).chords)
    delays, runs = Delays.of(ornaments(surface, harmony), surface, harmony), Runs.of(surface, harmony)
    return (
        Example.of(delay_facts(delays), delays.start, delays.end, reference.suspensions),
        Example.of(pedal_facts(runs), harmony.start[runs.chord], harmony.end[runs.chord], reference.pedals),
    )


def _judge(pieces: Sequence[Example], threshold: float, seed: int) -> Judge:
    """The mean of a few networks. Each sees its own draw of the candidates, the longer ones more often."""
    rows = np.hstack([np.array(list(piece.facts.values()), np.float32) for piece in pieces]).T
    answers = np.concatenate([piece.answers for piece in pieces])
    if not answers.any():
        raise InputError("it needs DCML tables with both suspensions and pedal points to learn from")
    weights = np.sqrt(np.concatenate([piece.lengths for piece in pieces]))
    random, networks = np.random.default_rng(seed), []
    for _ in range(NETWORKS):
        drawn = random.choice(len(rows), max(2 * len(rows), 200), p=weights / weights.sum())
        own_seed = int(random.integers(2**31))
        networks.append(
            Network.fit(rows[drawn], answers[drawn], units=UNITS, decay=DECAY, passes=PASSES, seed=own_seed)
        )
    return Judge(tuple(pieces[0].facts), Network.average(networks), threshold)


def fit(by_piece: Iterable[tuple[Example, Example]], *, seed: int = 0) -> HeldWeights:
    suspensions, pedals = zip(*by_piece, strict=True)
    return HeldWeights(_judge(suspensions, SUSPENSION_THRESHOLD, seed), _judge(pedals, PEDAL_THRESHOLD, seed))


def train(corpus: FilePath, *, split: str = "train", seed: int = 0) -> bytes:
    """The weights file. It learns on our chords, which are those that it will be given."""
    analyze = methods.method(methods.DEFAULT)
    by_piece = [
        examples(analyze(score), references[0], Surface.of(score))
        for score, references in analysed_scores(corpus, split=split)
    ]
    with naming(corpus):
        return fit(by_piece, seed=seed).to_bytes()
