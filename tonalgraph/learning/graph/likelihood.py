"""The loss of the learned tonal graph on an excerpt, and its gradient.

The loss is the log of the sum over all paths, less the log of the sum over the reference's: the conditional
likelihood of a semi-Markov CRF, summed over every way of cutting the reference's chords into nodes. A reading
that the lattice lacks is replaced by its nearest stand-in. In the first sum mistaken paths get a head start, the
margin, so that the reference must win by most where a mistake would last longest.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from tonalgraph.graphs.tonal import terms
from tonalgraph.graphs.tonal.lattice import Lattice, Merits, Targets
from tonalgraph.graphs.tonal.sums import PathSums
from tonalgraph.graphs.tonal.terms import ENTER, FIRST, LAST, LEAVE
from tonalgraph.graphs.tonal.vocabulary import Palette


def nearest_states(lattice: Lattice, merits: Merits, errors: np.ndarray, begins: np.ndarray) -> np.ndarray:
    """[leaf]: the flat index of the state with the fewest ``errors``; of near equals, that which fits the notes.

    ``begins`` marks the leaves where the reference has a new chord. A chord is chosen for once in each bar.
    """
    starts = np.flatnonzero(begins | (np.diff(lattice.evidence.tree.bar[lattice.leaves], prepend=-1) != 0))
    fit = 0.1 * merits.segment[lattice.last - lattice.first == 1] - errors
    best = np.add.reduceat(fit.reshape(len(fit), -1), starts).argmax(axis=1)
    return np.repeat(best, np.diff(starts, append=len(fit)))


def _tilings(lattice: Lattice, merits: np.ndarray) -> tuple[float, np.ndarray]:
    """From a merit for each node: the log of the sum over all tilings, and the chance that each node is a tile."""
    tree = lattice.evidence.tree
    depth, parent = tree.depth[lattice.nodes], tree.parent[lattice.nodes] - lattice.nodes.start
    levels = [np.flatnonzero(depth == level) for level in range(int(depth.max()) + 1)]
    below, inside = np.where(lattice.last - lattice.first == 1, -np.inf, 0), np.zeros(len(merits))
    for level in reversed(levels):
        inside[level] = np.logaddexp(merits[level], below[level])
        if level is not levels[0]:
            np.add.at(below, parent[level], inside[level])
    stands, reached = np.exp(merits - inside), np.ones(len(merits))
    for level in levels[1:]:
        reached[level] = (reached * (1 - stands))[parent[level]]
    return float(inside[levels[0]].sum()), reached * stands


def _take_away(lattice: Lattice, merits: Merits, states: np.ndarray, counts: Merits) -> float:
    """Subtract from ``counts`` the paths that have these ``states`` on the leaves. Returns the log of their sum."""
    slots, numerals = merits.opening.shape[2:]
    (place, numeral), leaf = np.divmod(states, numerals), np.arange(len(states))
    (mode, slot), key = np.divmod(place, slots), lattice.keys[leaf, place]
    new_key = np.diff(key, prepend=key[0]) != 0
    new = new_key | (np.diff(numeral, prepend=numeral[0]) != 0)
    first, chord = lattice.first, np.cumsum(new)
    node = (np.arange(len(first)), mode[first], slot[first], numeral[first])
    whole = chord[first] == chord[lattice.last - 1]
    total, used = _tilings(lattice, np.where(whole, merits.segment[node], -np.inf).astype(float))
    counts.segment[node] -= used

    moves, turns = np.flatnonzero(new & ~new_key), np.flatnonzero(new_key)
    new[0] = lattice.opens_piece
    ends = ((FIRST, leaf[:1]), (LAST, leaf[-1:]), (LEAVE, turns - 1), (ENTER, turns))
    for name, edges in (
        ("opening", (leaf[new], mode[new], slot[new], numeral[new])),
        ("progression", (mode[moves], numeral[moves - 1], numeral[moves])),
        ("modulation", (turns, place[turns - 1], place[turns])),
        *(("ends", (mode[at], numeral[at], end)) for end, at in ends),
    ):
        total += float(getattr(merits, name)[edges].sum())
        np.subtract.at(getattr(counts, name), edges, 1)
    return total


def loss_and_gradient(
    lattice: Lattice, targets: Targets, errors: np.ndarray, margin: np.ndarray, begins: np.ndarray
) -> tuple[float, dict[str, np.ndarray]]:
    """``errors`` and ``margin`` are for each state on each leaf. The gradient is by target."""
    merits = lattice.merits(targets)
    merits.segment[..., lattice.palette.vocabulary.common :][lattice.unpicked()] = -np.inf
    free = PathSums(lattice, replace(merits, segment=merits.segment + lattice.node_sums(margin)))
    excess = free.counts()
    bound = _take_away(lattice, merits, nearest_states(lattice, merits, errors, begins), excess)
    return free.log_partition - bound, lattice.totals(excess)


def by_table(palette: Palette, gradient: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """A gradient by target, as one by table."""
    slopes = {}
    for table in terms.tables(palette):
        rows, count = table.rows.ravel(), math.prod(table.shape[:-1])
        cells = gradient[table.target].reshape(len(rows), -1)
        if table.scale is not None:
            cells = cells * table.scale.reshape(-1, 1)
        if cells.shape[1] == 1:
            sums = np.bincount(rows, cells[:, 0], count + 1)
        else:
            ones = np.ones(len(rows), cells.dtype)
            sums = (
                sparse.csc_array((ones, rows, np.arange(len(rows) + 1)), shape=(count + 1, len(rows))) @ cells
            )
        slopes[table.name] = sums[:count].reshape(table.shape)
    return slopes
