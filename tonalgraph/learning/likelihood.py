"""The loss of the learned tonal graph on an excerpt, and its gradient.

The loss is the log of the sum over all paths, less the log of the same sum with each path discounted by its
mistakes. With a steep discount this is the conditional likelihood of a semi-Markov CRF, summed over every way
of cutting the reference's chords into nodes. The discount is finite so that a reading which the vocabulary
lacks still has its nearest stand-ins. In the first sum mistaken paths get a head start, the margin, so that
the reference must win by most where a mistake would last longest.
"""

from collections.abc import Mapping
from dataclasses import fields, replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from tonalgraph.graphs.tonal import terms
from tonalgraph.graphs.tonal.lattice import Lattice, Merits, Targets
from tonalgraph.graphs.tonal.sums import PathSums
from tonalgraph.graphs.tonal.vocabulary import Vocabulary


def loss_and_gradient(
    lattice: Lattice, targets: Targets, errors: np.ndarray, margin: np.ndarray
) -> tuple[float, dict[str, np.ndarray]]:
    """``errors`` and ``margin`` are for each state on each leaf. The gradient is by target."""
    merits = lattice.merits(targets)
    free = PathSums(lattice, replace(merits, segment=merits.segment + lattice.node_sums(margin)))
    bound = PathSums(lattice, replace(merits, segment=merits.segment - lattice.node_sums(errors)))
    expected, wanted = free.counts(), bound.counts()
    excess = Merits(*(getattr(expected, f.name) - getattr(wanted, f.name) for f in fields(Merits)))
    return free.log_total - bound.log_total, lattice.totals(excess)


@lru_cache(maxsize=128)
def _collector(table: terms.Table) -> sparse.csr_array:
    rows = table.rows.ravel()
    scale = np.ones(len(rows), np.float32) if table.scale is None else table.scale.ravel()
    count = int(np.prod(table.shape[:-1]))
    return sparse.csr_array((scale, (rows, np.arange(len(rows)))), shape=(count + 1, len(rows)))[:count]


def by_table(vocabulary: Vocabulary, gradient: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """A gradient by target, as one by table."""
    return {
        table.name: (_collector(table) @ gradient[table.target].reshape(-1, table.shape[-1])).reshape(
            table.shape
        )
        for table in terms.tables(vocabulary)
    }
