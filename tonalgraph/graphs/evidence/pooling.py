"""Pooling the evidence of a passage with that of its repeats, so that they are heard alike.

What the network makes of a note depends on the music around it. Its answers are averaged over all the places where
the same passage comes. The facts that a rule reads off each place stay its own, so a repeat whose context really
differs may still be read another way.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tonalgraph.graphs.evidence.circle import place
from tonalgraph.graphs.evidence.facts import BOUNDARY, CONTEXT, FROM_ROLES, OPENING_PITCH, SEGMENT_PITCH, Fact
from tonalgraph.model import BarMap
from tonalgraph.model.time import ticks
from tonalgraph.support.ranges import groups
from tonalgraph.surface import Surface
from tonalgraph.surface.repeats import Repeats

if TYPE_CHECKING:
    from tonalgraph.graphs.evidence import Evidence


class Pools(NamedTuple):
    """The ``rows`` of a table that come more than once, the ``pool`` of each, and its ``fifths`` above the first."""

    rows: np.ndarray
    pool: np.ndarray
    fifths: np.ndarray

    @classmethod
    def of(cls, repeats: Repeats, bars: BarMap, start: np.ndarray, end: np.ndarray) -> "Pools":
        """For a table with a row for each of some spans of time, none of which crosses a barline."""
        bar = bars.indices_at(start)
        same = groups(repeats.earliest[bar], ticks(start - bars.barlines[bar]), ticks(end - start))
        rows = np.flatnonzero(np.bincount(same)[same] > 1)
        return cls(rows, groups(same[rows]), place(repeats.semitones[bar[rows]]))

    def mean(self, values: np.ndarray) -> np.ndarray:
        """For each of the rows, the mean over its pool of ``values``, which has an entry for each."""
        order, sizes = np.argsort(self.pool, kind="stable"), np.bincount(self.pool)
        sums = np.add.reduceat(values[order], np.cumsum(sizes) - sizes, dtype=np.float32)
        return (sums.T / sizes).T[self.pool]

    def average(self, table: np.ndarray, columns: list[int]) -> None:
        """Set some columns of a table to their pool's mean. In one of [row, place, column], pitches are transposed."""
        if len(self.rows):
            places = (np.arange(12) + self.fifths[:, None])[..., None] % 12
            cells = (self.rows[:, None, None], places) if table.ndim == 3 else (self.rows[:, None],)
            table[*cells, columns] = self.mean(table[*cells, columns])


def _columns(facts: Mapping[str, Fact]) -> list[int]:
    return [column for column, name in enumerate(facts) if name in FROM_ROLES]


def pool(evidence: "Evidence") -> None:
    """Average the facts about the notes' roles, and the likely keys, in place."""
    surface, tree, bars = Surface.of(evidence.score), evidence.tree, evidence.score.bars
    if (surface.repeats.earliest == np.arange(len(bars))).all():
        return
    leaves, nodes = evidence.pools, Pools.of(surface.repeats, bars, tree.start, tree.end)
    leaves.average(evidence.opening_pitches, _columns(OPENING_PITCH))
    leaves.average(evidence.boundaries, _columns(BOUNDARY))
    nodes.average(evidence.segment_pitches, _columns(SEGMENT_PITCH))
    evidence.key_pools.average(evidence.context, _columns(CONTEXT))
    whole_bars = Pools.of(surface.long_repeats, bars, bars.edges[:-1], bars.edges[1:])
    whole_bars.average(evidence.likely_keys.swapaxes(1, 2), [0, 1])
