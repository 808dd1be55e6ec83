"""Adapting the learned graph to one user, from the pins in one score.

The loss is the log of the sum over all paths, less the log of the sum over those that keep the pins. So the chords
that nobody has looked at teach nothing, as they would if the whole analysis were taken for a reference.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import cycle

import numpy as np

from tonalgraph.errors import UsageError
from tonalgraph.graphs.tonal.lattice import Merits
from tonalgraph.graphs.tonal.solver import TonalGraph
from tonalgraph.graphs.tonal.sums import PathSums
from tonalgraph.graphs.tonal.weights import GraphWeights, layout
from tonalgraph.learning.graph.likelihood import by_table

_EXCERPT = 128  # leaves
_PASSES, _LEAST_STEPS, _MOST_STEPS = 8, 16, 120
# Chosen on the dev split. With _FEW pins the rate is halved, since a handful teach mostly their own accidents.
_RATE, _DAMPING, _FEW = 0.03, 2.0, 20


def _excerpts(graph: TonalGraph) -> list[range]:
    """Runs of the bars that have a pin, with a bar on each side."""
    bar = graph.evidence.tree.bar
    first, last, leaves = int(bar[0]), int(bar[-1]), np.bincount(bar)
    spans = (bar[span][[0, -1]].tolist() for span in map(graph.leaves_of, graph.pins))
    runs: list[range] = []
    for index in sorted(
        {i for start, end in spans for i in range(max(first, start - 1), min(last, end + 1) + 1)}
    ):
        if runs and runs[-1].stop == index and leaves[runs[-1]].sum() < _EXCERPT:
            runs[-1] = range(runs[-1].start, index + 1)
        else:
            runs.append(range(index, index + 1))
    return runs


def _slopes(graph: TonalGraph, bars: range) -> dict[str, np.ndarray]:
    """The gradient of the loss on some bars, by table."""
    lattice, pinned = graph.lattice(bars)
    free, rare = lattice.merits(graph.weights.targets(lattice.palette)), lattice.palette.vocabulary.common
    free.segment[..., rare:][lattice.unpicked() & np.isinf(pinned.segment[..., rare:])] = -np.inf
    expected, wanted = (vars(PathSums(lattice, merits).counts()) for merits in (free, pinned))
    excess = Merits(**{name: np.nan_to_num(expected[name] - wanted[name]).clip(-99, 99) for name in expected})
    return by_table(lattice.palette, lattice.totals(excess))


def adapted(graph: TonalGraph, *, progress: Callable[[float], object] | None = None) -> GraphWeights:
    """The graph's weights, moved towards its pins by AdaGrad. ``progress`` is told the share that is done."""
    if not graph.pins:
        raise UsageError("there is nothing to learn from; confirm or correct some chords first")
    excerpts, weights = _excerpts(graph), graph.weights
    steps = min(max(_PASSES * len(excerpts), _LEAST_STEPS), _MOST_STEPS)
    order = cycle(np.random.default_rng(0).permutation(len(excerpts)).tolist())
    rate = _RATE * len(graph.pins) / (len(graph.pins) + _FEW)
    squares = {name: np.zeros_like(table) for name, table in weights.tables.items()}
    for step in range(steps):
        slopes, tables = _slopes(replace(graph, weights=weights), excerpts[next(order)]), {}
        for table in layout(weights.vocabulary):
            slope = slopes[table.name].astype(np.float32)
            squares[table.name] += slope * slope
            move = rate * table.freedom * slope / (np.sqrt(squares[table.name]) + _DAMPING)
            tables[table.name] = weights.tables[table.name] - move
        weights = replace(weights, tables=tables)
        if progress:
            progress((step + 1) / steps)
    return weights
