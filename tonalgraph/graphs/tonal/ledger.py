"""A path's merit, taken apart into the facts that make it up."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.evidence.segments import LINE
from tonalgraph.graphs.tonal import terms
from tonalgraph.graphs.tonal.lattice import Lattice
from tonalgraph.graphs.tonal.search import Step
from tonalgraph.graphs.tonal.tables import FACTS, Table
from tonalgraph.graphs.tonal.terms import ENTER, ENTERING, FIRST, LAST, LEAVE, LEAVING, SPELLED, STAYING
from tonalgraph.graphs.tonal.weights import DIALS, GraphWeights, dial_merit


class Entry(NamedTuple):
    """One fact's merit at one step of a path. ``pitch`` is on the line of fifths, modulo 12 unless spelled."""

    step: int
    target: str
    family: str
    fact: str
    pitch: int | None
    merit: float


class _Ledger:
    def __init__(self, lattice: Lattice, weights: GraphWeights) -> None:
        self.lattice, self.weights = lattice, weights
        self.tables: dict[str, list[Table]] = {}
        for table in terms.tables(lattice.palette):
            self.tables.setdefault(table.target, []).append(table)

    def weigh(
        self, step: int, target: str, cell: tuple, values: np.ndarray, pitches: Sequence[int | None] = (None,)
    ) -> Iterator[Entry]:
        """The entries of one cell of a target. ``values`` is [pitch, fact], or [fact] where there are none."""
        names, values = list(FACTS[target]), np.atleast_2d(values).astype(float)
        merits: dict[tuple[str, ...], np.ndarray] = {}
        for table in self.tables[target]:
            share = table.spread(self.weights.scaled[table.name], cell) * values
            merits[tuple(table.families)] = merits.get(tuple(table.families), 0) + share
        for families, table_merits in merits.items():
            for row, column in zip(*np.nonzero(table_merits), strict=True):
                yield Entry(
                    step, target, families[column], names[column], pitches[row], table_merits[row, column]
                )
        for dial, dialled in DIALS.items():
            if dialled == target and (merit := dial_merit(self.weights.gains[dial])):
                yield Entry(step, "dial", dial, dial, None, merit)

    def turned(self, step: int, target: str, cell: tuple, facts: np.ndarray, key: int) -> Iterator[Entry]:
        places = (np.arange(12) + key) % 12
        return self.weigh(step, target, cell, facts[places], places.tolist())

    def end(self, step: int, state: Step, which: int) -> Iterator[Entry]:
        return self.weigh(step, "ends", (state.key // 12, state.numeral), np.eye(4)[which])

    def segment(self, step: int, state: Step) -> Iterator[Entry]:
        lattice, evidence = self.lattice, self.lattice.evidence
        node, mode, first = state.node + lattice.nodes.start, state.key // 12, lattice.first[state.node]
        cell = (mode, state.numeral)
        yield from self.turned(step, "segment_pitches", cell, evidence.segment_pitches[node], state.key)
        yield from self.weigh(step, "segments", cell, evidence.segments[node])
        start = lattice.spelling_starts[first].ravel()[lattice.keys[first] == state.key][0]
        places = np.arange(start, start + len(SPELLED))
        yield from self.weigh(
            step, "spellings", cell, evidence.spellings[node, places, None], (places - LINE // 2).tolist()
        )
        leaves = slice(evidence.tree.first[node], evidence.tree.last[node])
        context = np.tensordot(evidence.beats[leaves], evidence.context[leaves], 1)
        yield from self.turned(step, "context", (STAYING, mode), context, state.key)

    def edge(self, step: int, before: Step | None, state: Step) -> Iterator[Entry]:
        evidence, mode = self.lattice.evidence, state.key // 12
        leaf = self.lattice.first[state.node] + self.lattice.leaves.start
        if (before and before[1:] == state[1:]) or not (before or self.lattice.opens_piece):
            return
        cell = (mode, state.numeral)
        yield from self.turned(step, "opening_pitches", cell, evidence.opening_pitches[leaf], state.key)
        yield from self.weigh(step, "boundaries", cell, evidence.boundaries[leaf])
        if before is None:
            yield from self.end(step, state, FIRST)
        elif before.key == state.key:
            yield from self.weigh(step, "progression", (mode, before.numeral, state.numeral), np.ones(1))
        else:
            yield from self.end(step, before, LEAVE)
            yield from self.end(step, state, ENTER)
            yield from self.weigh(
                step, "key_change", (before.key // 12, mode, (state.key - before.key) % 12), np.ones(1)
            )
            yield from self.weigh(step, "key_boundaries", (0,), evidence.boundaries[leaf])
            yield from self.turned(
                step, "context", (LEAVING, before.key // 12), evidence.context[leaf], before.key
            )
            yield from self.turned(step, "context", (ENTERING, mode), evidence.context[leaf], state.key)


def entries(
    lattice: Lattice, weights: GraphWeights, path: Sequence[Step], steps: Sequence[int]
) -> Iterator[Entry]:
    """The entries of some steps of a path, each with the edge into it. Those of all steps add up to its merit."""
    ledger = _Ledger(lattice, weights)
    for step in steps:
        yield from ledger.edge(step, path[step - 1] if step else None, path[step])
        yield from ledger.segment(step, path[step])
        if step == len(path) - 1 and lattice.closes_piece:
            yield from ledger.end(step, path[step], LAST)
