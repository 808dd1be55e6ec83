"""The report's network: markings in, one sigmoid layer twice as wide, and a sigmoid output for "keep"."""

from dataclasses import dataclass

import numpy as np

_DECAY = 1e-4  # keeps the weights finite when the examples follow a rule exactly
_STEPS = 300


def _sigmoid(x: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(x / 2)


def _with_bias(rows: np.ndarray) -> np.ndarray:
    return np.column_stack((rows, np.ones(len(rows))))


@dataclass(frozen=True, eq=False)
class Network:
    """``hidden`` is (inputs + 1, units) and ``output`` is (units + 1,); each ends with its biases."""

    hidden: np.ndarray
    output: np.ndarray

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        """The probability of keeping each row's note."""
        return _sigmoid(_with_bias(_sigmoid(_with_bias(inputs) @ self.hidden)) @ self.output)

    @classmethod
    def fit(cls, inputs: np.ndarray, kept: np.ndarray) -> "Network":
        """Minimise the cross-entropy by L-BFGS, from random weights that are the same on every run."""
        from scipy.optimize import minimize

        patterns, pattern = np.unique(inputs, axis=0, return_inverse=True)
        share = np.bincount(pattern.ravel()) / len(inputs)
        target = np.bincount(pattern.ravel(), kept) / np.bincount(pattern.ravel())
        rows, units = _with_bias(patterns), 2 * inputs.shape[1]
        split = rows.shape[1] * units

        def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
            hidden, output = weights[:split].reshape(-1, units), weights[split:]
            active = _sigmoid(rows @ hidden)
            logit = _with_bias(active) @ output
            error = share * (_sigmoid(logit) - target)
            back = np.outer(error, output[:-1]) * active * (1 - active)
            gradient = np.concatenate(((rows.T @ back).ravel(), error @ _with_bias(active)))
            entropy = share @ (np.logaddexp(0, logit) - target * logit)
            return entropy + _DECAY / 2 * weights @ weights, gradient + _DECAY * weights

        start = np.random.default_rng(0).normal(0, 0.5, split + units + 1)
        best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _STEPS}).x.round(6)
        return cls(best[:split].reshape(-1, units), best[split:])
