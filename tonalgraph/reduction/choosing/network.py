"""The report's network: markings in, one sigmoid layer twice as wide, and a sigmoid output for "keep"."""

import numpy as np

from tonalgraph.support.network import Network, sigmoid

_DECAY = 1e-4  # keeps the weights finite when the examples follow a rule exactly
EPOCHS, MOST_EPOCHS = 300, 10_000


def _with_bias(rows: np.ndarray) -> np.ndarray:
    return np.column_stack((rows, np.ones(len(rows))))


def stacked(hidden: np.ndarray, output: np.ndarray) -> Network:
    """From arrays of (inputs + 1, units) and (units + 1,) that end with their biases, as a model's file has them."""
    return Network(hidden[:-1], hidden[-1], output[:-1], output[-1:], activation=sigmoid)


def fit(inputs: np.ndarray, kept: np.ndarray, epochs: int = EPOCHS) -> Network:
    """Minimise the cross-entropy by L-BFGS, from random weights that are the same on every run.

    An epoch is one step, which sees every example. Learning stops sooner once a step gains nothing.
    """
    from scipy.optimize import minimize

    patterns, pattern = np.unique(inputs, axis=0, return_inverse=True)
    share = np.bincount(pattern.ravel()) / len(inputs)
    target = np.bincount(pattern.ravel(), kept) / np.bincount(pattern.ravel())
    rows, units = _with_bias(patterns), 2 * inputs.shape[1]
    split = rows.shape[1] * units

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        hidden, output = weights[:split].reshape(-1, units), weights[split:]
        active = sigmoid(rows @ hidden)
        logit = _with_bias(active) @ output
        error = share * (sigmoid(logit) - target)
        back = np.outer(error, output[:-1]) * active * (1 - active)
        gradient = np.concatenate(((rows.T @ back).ravel(), error @ _with_bias(active)))
        entropy = share @ (np.logaddexp(0, logit) - target * logit)
        return entropy + _DECAY / 2 * weights @ weights, gradient + _DECAY * weights

    start = np.random.default_rng(0).normal(0, 0.5, split + units + 1)
    best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": epochs}).x.round(6)
    return stacked(best[:split].reshape(-1, units), best[split:])
