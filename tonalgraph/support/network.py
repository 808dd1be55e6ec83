"""A network of one hidden layer: songs, the committees and piano reduction all use it. Only learning needs more
than NumPy."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from tonalgraph.errors import InputError, require
from tonalgraph.support.stored import Arrays, checked

_FURTHEST = 5.0  # standard deviations at which a feature is cut off, so that strange music stays in range
_STORED = ("mean", "scale", "hidden", "bias", "output", "prior")


def sigmoid(x: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(x / 2)


def softmax(odds: np.ndarray) -> np.ndarray:
    """Each row of log odds as chances that sum to 1."""
    chances = np.exp(odds - odds.max(axis=1, keepdims=True))
    return chances / chances.sum(axis=1, keepdims=True)


def rectifier(x: np.ndarray) -> np.ndarray:
    return np.maximum(x, 0)


@dataclass(frozen=True, eq=False)
class Network:
    """``output`` is a vector for a question of yes or no, or has a column for each answer.

    With a ``mean`` and a ``scale``, features are standardised first.
    """

    hidden: np.ndarray
    bias: np.ndarray
    output: np.ndarray
    prior: np.ndarray
    mean: np.ndarray = field(default_factory=lambda: np.zeros(0))
    scale: np.ndarray = field(default_factory=lambda: np.zeros(0))
    activation: Callable[[np.ndarray], np.ndarray] = rectifier

    def log_odds(self, features: np.ndarray) -> np.ndarray:
        """For each row: ``activation(row @ hidden + bias) @ output + prior``."""
        rows = features.astype(self.hidden.dtype, copy=False)
        if self.scale.size:
            rows = ((rows - self.mean) / self.scale).clip(-_FURTHEST, _FURTHEST)
        return self.activation(rows @ self.hidden + self.bias) @ self.output + self.prior

    def probability(self, features: np.ndarray) -> np.ndarray:
        """For each row, the chance of yes, or of each answer."""
        odds = self.log_odds(features)
        return sigmoid(odds) if odds.ndim == 1 else softmax(odds)

    @classmethod
    def fit(
        cls, features: np.ndarray, answers: np.ndarray, *, units: int, decay: float, passes: int, seed: int
    ) -> "Network":
        """Learn a question of yes or no by Adam, with ``decay`` as the penalty on large weights."""
        if answers.all() or not answers.any():
            raise InputError("the labels give too few examples to learn from")
        classifier = require("sklearn.neural_network", extra="train").MLPClassifier
        features = features.astype(np.float32)
        mean, scale = features.mean(axis=0), features.std(axis=0) + np.float32(0.01)
        passes = max(passes, 20_000 // max(len(answers), 200))  # a small corpus needs as many steps
        net = classifier((units,), alpha=decay, max_iter=passes, random_state=seed)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # stopping before convergence is meant
            net.fit(((features - mean) / scale).clip(-_FURTHEST, _FURTHEST), answers)
        return cls(net.coefs_[0], net.intercepts_[0], net.coefs_[1][:, 0], net.intercepts_[1], mean, scale)

    @classmethod
    def average(cls, networks: Sequence["Network"]) -> "Network":
        """One wider network whose log odds are the mean of theirs."""
        mean, scale = networks[0].mean, networks[0].scale
        return cls(
            np.hstack([net.hidden * (scale / net.scale)[:, None] for net in networks]),
            np.hstack([net.bias + ((mean - net.mean) / net.scale) @ net.hidden for net in networks]),
            np.hstack([net.output for net in networks]) / len(networks),
            np.mean([net.prior for net in networks], axis=0),
            mean,
            scale,
        )

    def arrays(self, name: str) -> dict[str, np.ndarray]:
        """The network as the named arrays of a weights file."""
        return {f"{name}.{part}": getattr(self, part) for part in _STORED}

    @classmethod
    def of(cls, arrays: Arrays, name: str, *, inputs: int, answers: int = 0) -> "Network":
        """The inverse of :meth:`arrays`, for a network of ``inputs`` features. One with ``answers`` has that many
        outputs, and takes its features as they are."""
        units = np.size(arrays.get(f"{name}.bias", 0))
        shapes = [(inputs,), (inputs,), (inputs, units), (units,), (units,), (1,)]
        if answers:
            shapes = [(0,), (0,), (inputs, units), (units,), (units, answers), (answers,)]
        mean, scale, hidden, bias, output, prior = (
            checked(arrays, f"{name}.{part}", shape) for part, shape in zip(_STORED, shapes, strict=True)
        )
        if scale.min(initial=1) < 1e-3:
            raise InputError(f"the weights are damaged: {name}.scale must be positive")
        return cls(hidden, bias, output, prior, mean, scale)
