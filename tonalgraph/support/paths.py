"""Shortest paths through a chain of bipartite graphs."""

from collections.abc import Iterable

import numpy as np

from tonalgraph.support import kernel


def _pointers(cost: np.ndarray, edges: Iterable[np.ndarray]) -> tuple[list, np.ndarray]:
    """For each node past the first layer, the best node before it. And the costs of reaching the last layer."""
    if (
        isinstance(edges, np.ndarray)
        and edges.shape[1:] == 2 * cost.shape
        and kernel.takes(edges, np.float64)
    ):
        cost, back = cost.astype(np.float64), np.empty(edges.shape[:2], np.int64)
        kernel.run("pointers", *back.shape, edges, cost, back)
        return back.tolist(), cost
    pointers = []
    for matrix in edges:
        through = cost[:, None] + matrix
        pointers.append(through.argmin(axis=0))
        cost = np.minimum.reduce(through)
    return pointers, cost


def shortest_path(first: np.ndarray, edges: Iterable[np.ndarray]) -> tuple[list[int], float]:
    """The cheapest way to take one node from each layer, and its cost.

    ``first`` is the cost of starting at each node of layer 0. Each of ``edges`` is a matrix of costs from one
    layer's nodes to the next's.

    >>> shortest_path(np.array([0.0, 1.0]), [np.array([[5.0, 4.0], [1.0, 9.0]])])
    ([1, 0], 2.0)
    """
    pointers, cost = _pointers(first, edges)
    path = [int(cost.argmin())]
    for back in reversed(pointers):
        path.append(int(back[path[-1]]))
    return path[::-1], float(cost.min())
