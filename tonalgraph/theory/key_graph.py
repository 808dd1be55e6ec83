"""The graph of keys, from section 4.4.1 of Li, *Automatic harmonic analysis using the tonal graph*.

Its nodes are the 84 tonics of Z7 x Z12 in both modes. The distance between two keys is the length of the
shortest path, and depends only on their modes and the interval between their tonics.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from tonalgraph.theory.key import Key

if TYPE_CHECKING:
    import networkx

TONICS = 84


@dataclass(frozen=True)
class KeyEdges:
    """The length of each of the five kinds of edge."""

    neighbour: float = 1.0
    relative: float = 0.7
    parallel: float = 1.3
    enharmonic: float = 0.01
    dominant: float = 1.2


# Kind, minor at the start, minor at the end, and fifths between the tonics. Edges have no direction.
_EDGES = (
    ("neighbour", 0, 0, 1),
    ("neighbour", 1, 1, 1),
    ("relative", 1, 0, -3),
    ("parallel", 1, 0, 0),
    ("enharmonic", 0, 0, 12),
    ("enharmonic", 1, 1, 12),
    ("dominant", 1, 0, 1),
)
_DEFAULT = KeyEdges()


@lru_cache(maxsize=16)
def distance_table(edges: KeyEdges = _DEFAULT) -> np.ndarray:
    """Distances by [first key is minor, second key is minor, fifths between the tonics modulo 84]."""
    table = np.full((2, 2, TONICS), np.inf)
    table[0, 0, 0] = table[1, 1, 0] = 0
    places = np.arange(TONICS)
    while True:  # Bellman-Ford, from C major and C minor at once
        before = table.copy()
        for kind, first, second, fifths in _EDGES:
            for start, end, step in ((first, second, fifths), (second, first, -fifths)):
                reached = table[:, start, (places - step) % TONICS] + getattr(edges, kind)
                np.minimum(table[:, end], reached, out=table[:, end])
        if np.array_equal(before, table):
            table.flags.writeable = False
            return table


def key_distance(first: Key, second: Key, edges: KeyEdges = _DEFAULT) -> float:
    """The length of the shortest route between two keys.

    >>> round(key_distance(Key.parse("E"), Key.parse("gb")), 2)
    1.71
    """
    fifths = (second.tonic - first.tonic) % TONICS
    return float(distance_table(edges)[int(first.minor), int(second.minor), fifths])


def key_graph(edges: KeyEdges = _DEFAULT) -> "networkx.Graph":
    """The graph itself. Nodes are key names such as ``"f#"``; edges have a ``kind`` and a ``weight``."""
    import networkx

    def name(tonic: int, minor: int) -> str:
        return Key((tonic + 40) % TONICS - 40, bool(minor)).name

    graph: networkx.Graph = networkx.Graph()
    for tonic in range(TONICS):
        for kind, first, second, fifths in _EDGES:
            weight = getattr(edges, kind)
            graph.add_edge(name(tonic, first), name(tonic + fifths, second), kind=kind, weight=weight)
    return graph
