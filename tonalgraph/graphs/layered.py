"""Shortest paths through a chain of bipartite graphs."""

from collections.abc import Iterable

import numpy as np


def shortest_path(first: np.ndarray, edges: Iterable[np.ndarray]) -> tuple[list[int], float]:
    """The cheapest way to take one node from each layer, and its cost.

    ``first`` is the cost of starting at each node of layer 0. Each of ``edges`` is a matrix of costs from one
    layer's nodes to the next's.

    >>> shortest_path(np.array([0.0, 1.0]), [np.array([[5.0, 4.0], [1.0, 9.0]])])
    ([1, 0], 2.0)
    """
    cost, pointers = first, []
    for matrix in edges:
        through = cost[:, None] + matrix
        pointers.append(through.argmin(axis=0))
        cost = np.minimum.reduce(through)
    path = [int(cost.argmin())]
    for back in reversed(pointers):
        path.append(int(back[path[-1]]))
    return path[::-1], float(cost.min())
