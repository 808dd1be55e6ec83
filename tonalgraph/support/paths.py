"""Shortest paths through a chain of bipartite graphs: Viterbi's algorithm, on costs."""

from collections.abc import Iterable

import numpy as np

from tonalgraph.support import kernel

_MOST_EDGES = 2**18  # that are held at once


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


def _followed_back(pointers: list, cost: np.ndarray) -> list[int]:
    path = [int(cost.argmin())]
    for back in reversed(pointers):
        path.append(int(back[path[-1]]))
    return path[::-1]


def shortest_path(first: np.ndarray, edges: Iterable[np.ndarray]) -> tuple[list[int], float]:
    """The cheapest way to take one node from each layer, and its cost.

    ``first`` is the cost of starting at each node of layer 0. Each of ``edges`` is a matrix of costs from one
    layer's nodes to the next's.

    >>> shortest_path(np.array([0.0, 1.0]), [np.array([[5.0, 4.0], [1.0, 9.0]])])
    ([1, 0], 2.0)
    """
    pointers, cost = _pointers(first, edges)
    return _followed_back(pointers, cost), float(cost.min())


def cheapest_states(costs: np.ndarray, changes: np.ndarray | float) -> np.ndarray:
    """The state at each step on the shortest path, where every step offers the same states.

    ``costs`` is [step, state]. ``changes`` is the cost of moving: [from, to], or [step - 1, from, to] if it varies.
    A number is the cost of any change of state, and the time is then linear in the number of states.

    >>> cheapest_states(np.array([[0.0, 5.0], [1.0, 0.0], [0.0, 5.0], [9.0, 0.0]]), 2.0).tolist()
    [0, 0, 0, 1]
    """
    cost, states = costs[0], np.arange(costs.shape[1])
    pointers: list = []
    if isinstance(changes, np.ndarray):
        changes = np.broadcast_to(changes, (len(costs) - 1, len(states), len(states)))
        block = max(1, _MOST_EDGES // len(states) ** 2)
        for step in range(0, len(changes), block):
            found, cost = _pointers(cost, changes[step : step + block] + costs[1:][step : step + block, None])
            pointers += found
    else:
        for row in costs[1:]:
            changed = cost.min() + changes
            pointers.append(np.where(changed < cost, cost.argmin(), states))
            cost = np.minimum(cost, changed) + row
    return np.array(_followed_back(pointers, cost))
