"""The single cheapest path through a lattice."""

from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.tonal.lattice import Lattice, Merits
from tonalgraph.graphs.tonal.terms import ENTER, FIRST, LAST, LEAVE


class Step(NamedTuple):
    """A node of the lattice, in a state. ``key`` is 12 * mode + the tonic's place on the circle of fifths.

    ``numeral`` is a rank in the lattice's palette.
    """

    node: int
    key: int
    numeral: int


def edge_merits(lattice: Lattice, merits: Merits, leaf: int, slot: int, numeral: int) -> np.ndarray:
    """[slot before, numeral before]: the merit of each edge into one state. Slots count through both modes."""
    slots = lattice.tonics.shape[2]
    mode, opening = slot // slots, merits.opening[leaf].reshape(2 * slots, -1)[slot, numeral]
    edges = np.repeat(merits.ends[:, :, LEAVE], slots, axis=0) + merits.modulation[leaf, :, slot, None]
    edges += merits.ends[mode, numeral, ENTER] + opening
    for same in np.flatnonzero(lattice.keys_before[leaf] == lattice.keys[leaf, slot]):
        edges[same] = merits.progression[mode, :, numeral] + opening
        edges[same, numeral] = 0
    return edges


def cheapest_path(lattice: Lattice, merits: Merits) -> tuple[list[Step], float]:
    """The steps of the path with the most merit, and its cost."""
    leaves, _, slots, numerals = merits.opening.shape
    segment, opening = (
        table.reshape(len(table), -1, numerals).astype(float) for table in (merits.segment, merits.opening)
    )
    first, last, leave, enter = (
        np.repeat(merits.ends[:, :, end], slots, axis=0) for end in (FIRST, LAST, LEAVE, ENTER)
    )
    progression = np.repeat(merits.progression, slots, axis=0)
    ready = [opening[0] + first if lattice.opens_piece else np.zeros_like(opening[0])]
    arrived, through = [ready[0]], [np.zeros(0, int)]
    for leaf in range(1, leaves + 1):
        nodes = np.flatnonzero(lattice.last == leaf)
        options = np.stack([ready[lattice.first[node]] + segment[node] for node in nodes])
        arrived.append(options.max(axis=0))
        through.append(nodes[options.argmax(axis=0)])
        if leaf < leaves:
            same = lattice.keys[leaf][:, None] == lattice.keys_before[leaf]
            held = np.where(same.any(axis=1)[:, None], arrived[leaf][same.argmax(axis=1)], -np.inf)
            entering = ((arrived[leaf] + leave).max(axis=1)[:, None] + merits.modulation[leaf]).max(axis=0)
            changed = np.maximum((held[:, :, None] + progression).max(axis=1), entering[:, None] + enter)
            ready.append(np.maximum(held, changed + opening[leaf]))

    steps, leaf, ending = [], leaves, arrived[leaves] + last
    cost = -float(ending.max())
    while leaf > 0:
        slot, numeral = divmod(int(ending.argmax()), numerals)
        node = int(through[leaf][slot, numeral])
        leaf = int(lattice.first[node])
        steps.append(Step(node, int(lattice.keys[leaf, slot]), numeral))
        ending = arrived[leaf] + edge_merits(lattice, merits, leaf, slot, numeral)
    return steps[::-1], cost
