"""How likely each part is to carry the melody in each bar.

Jiang's Bayesian model (*Automatic Analysis of Music in Standard MIDI Files*, chapter 4) takes six features of
a five-bar window as independent and normal. Its verdict is one input of a small network, beside the features
that compare a part with the others.
"""

from dataclasses import dataclass

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.song.melody_features import FEATURES, REPORT_FEATURES, Cells
from tonalgraph.song.network import Network, checked
from tonalgraph.song.weights import Arrays

_NARROWEST = 0.01


@dataclass(frozen=True)
class Bayes:
    """Each feature's mean and standard deviation, in accompaniments (row 0) and in melodies (row 1)."""

    mean: np.ndarray
    deviation: np.ndarray

    @classmethod
    def fit(cls, report: np.ndarray, is_melody: np.ndarray) -> "Bayes":
        if is_melody.all() or not is_melody.any():
            raise InputError("learning the melody needs both bars with a melody and parts without one")
        classes = report[~is_melody], report[is_melody]
        means, deviations = [each.mean(axis=0) for each in classes], [each.std(axis=0) for each in classes]
        return cls(np.array(means), np.array(deviations) + _NARROWEST)

    def log_odds(self, report: np.ndarray) -> np.ndarray:
        """The log of P(features | melody) / P(features | accompaniment), for each cell."""
        deviation = np.maximum(self.deviation, _NARROWEST)
        density = -0.5 * ((report[:, None] - self.mean) / deviation) ** 2 - np.log(deviation)
        return (density[:, 1] - density[:, 0]).sum(axis=1)

    def inputs(self, cells: Cells) -> np.ndarray:
        """What the network reads: the cells' features, and this model's verdict."""
        return np.column_stack([cells.features, self.log_odds(cells.report).clip(-10, 10).astype(np.float32)])


@dataclass(frozen=True)
class MelodyModel:
    bayes: Bayes
    network: Network

    def probability(self, cells: Cells) -> np.ndarray:
        return self.network.probability(self.bayes.inputs(cells))

    def arrays(self) -> Arrays:
        bayes = {"melody.bayes.mean": self.bayes.mean, "melody.bayes.deviation": self.bayes.deviation}
        return bayes | self.network.arrays("melody")

    @classmethod
    def of(cls, arrays: Arrays) -> "MelodyModel":
        shape = (2, len(REPORT_FEATURES))
        bayes = Bayes(*(checked(arrays, f"melody.bayes.{name}", shape) for name in ("mean", "deviation")))
        return cls(bayes, Network.of(arrays, "melody", inputs=FEATURES + 1))
