"""A network of one hidden layer that answers a question of yes or no. Only learning needs scikit-learn."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from tonalgraph.errors import InputError, require
from tonalgraph.support.stored import Arrays, checked

_FURTHEST = 5.0  # standard deviations at which a feature is cut off, so that strange music stays in range


@dataclass(frozen=True)
class Network:
    mean: np.ndarray
    scale: np.ndarray
    hidden: np.ndarray
    bias: np.ndarray
    output: np.ndarray
    prior: np.ndarray

    def log_odds(self, features: np.ndarray) -> np.ndarray:
        """For each row: ``max(0, standardised row @ hidden + bias) @ output + prior``."""
        standard = ((features.astype(np.float32) - self.mean) / self.scale).clip(-_FURTHEST, _FURTHEST)
        return np.maximum(standard @ self.hidden + self.bias, 0) @ self.output + self.prior

    def probability(self, features: np.ndarray) -> np.ndarray:
        return 0.5 + 0.5 * np.tanh(self.log_odds(features) / 2)

    @classmethod
    def fit(
        cls, features: np.ndarray, answers: np.ndarray, *, units: int, decay: float, passes: int, seed: int
    ) -> "Network":
        """Learn by Adam, with ``decay`` as the penalty on large weights."""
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
        return cls(mean, scale, net.coefs_[0], net.intercepts_[0], net.coefs_[1][:, 0], net.intercepts_[1])

    @classmethod
    def average(cls, networks: Sequence["Network"]) -> "Network":
        """One wider network whose log odds are the mean of theirs."""
        mean, scale = networks[0].mean, networks[0].scale
        return cls(
            mean,
            scale,
            np.hstack([net.hidden * (scale / net.scale)[:, None] for net in networks]),
            np.hstack([net.bias + ((mean - net.mean) / net.scale) @ net.hidden for net in networks]),
            np.hstack([net.output for net in networks]) / len(networks),
            np.mean([net.prior for net in networks], axis=0),
        )

    def arrays(self, name: str) -> dict[str, np.ndarray]:
        """The network as the named arrays of a weights file."""
        return {f"{name}.{field.name}": getattr(self, field.name) for field in fields(self)}

    @classmethod
    def of(cls, arrays: Arrays, name: str, *, inputs: int) -> "Network":
        """The inverse of :meth:`arrays`, for a network that must take ``inputs`` features."""
        units = np.size(arrays.get(f"{name}.bias", 0))
        shapes = [(inputs,), (inputs,), (inputs, units), (units,), (units,), (1,)]
        named = zip(fields(cls), shapes, strict=True)
        network = cls(*(checked(arrays, f"{name}.{field.name}", shape) for field, shape in named))
        if network.scale.min() < 1e-3:
            raise InputError(f"the weights are damaged: {name}.scale must be positive")
        return network
