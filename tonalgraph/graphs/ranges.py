"""Index arithmetic that the graphs share."""

import numpy as np


def expand(firsts: np.ndarray, lasts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair (i, j) with ``firsts[i] <= j < lasts[i]``, as two arrays.

    >>> expand(np.array([0, 5]), np.array([2, 6]))
    (array([0, 0, 1]), array([0, 1, 5]))
    """
    counts = np.maximum(lasts - firsts, 0)
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (firsts - (np.cumsum(counts) - counts))[owners]


def distinct(values: np.ndarray) -> np.ndarray:
    """The sorted distinct values. Unlike ``np.unique`` it imports nothing more on first use."""
    ordered = np.sort(values)
    return ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))[: len(ordered)]]


def median(values: np.ndarray) -> float:
    """``np.median``, without the slow import that it makes on first use."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
