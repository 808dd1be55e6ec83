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


def groups(*keys: np.ndarray) -> np.ndarray:
    """A number from 0 for each distinct combination of the keys, in their sorted order.

    >>> groups(np.array([5, 3, 5]), np.array([1, 1, 1]))
    array([1, 0, 1])
    """
    order = np.lexsort(keys[::-1])
    changes = np.zeros(len(order), bool)
    for key in keys:
        changes[1:] |= key[order][1:] != key[order][:-1]
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(changes)
    return numbers


def highest(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """For each item, the largest of the values in its group."""
    largest = np.full(group.max(initial=0) + 1, -np.inf)
    np.maximum.at(largest, group, values.astype(float))
    return largest[group]


def median(values: np.ndarray) -> float:
    """``np.median``, without the slow import that it makes on first use."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def least(values: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
    """For each group, the index of its least whole number, or -1 if it is empty. Of equals, the last.

    >>> least(np.array([5, 3, 3, 9]), np.array([0, 0, 0, 2]), 3)
    array([ 2, -1,  3])
    """
    smallest, found = np.full(groups, np.iinfo(values.dtype).max, values.dtype), np.full(groups, -1)
    np.minimum.at(smallest, group, values)
    winners = np.flatnonzero(values == smallest[group])
    np.maximum.at(found, group[winners], winners)
    return found


def runs(values: np.ndarray) -> list[tuple[int, int]]:
    """The first index of each run of equal values, and the one after its last.

    >>> runs(np.array([7, 7, 2]))
    [(0, 2), (2, 3)]
    """
    edges = (np.flatnonzero(values[1:] != values[:-1]) + 1).tolist()
    return list(zip([0, *edges], [*edges, len(values)], strict=True)) if len(values) else []
