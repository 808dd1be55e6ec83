"""The odds of one reading against another on a leaf, and what each fact contributes to them.

Let Z(A) be the summed weight of all paths that give reading A there. Then log Z(A) is the expected merit of those
paths plus their entropy, so

    log odds = sum over facts of weight * (expected amount given A - expected amount given B)
               + (entropy given A - entropy given B)

Nothing is rescaled. The share of a group of facts is also the slope of the log odds as the group's weights are
scaled. :class:`Contest` takes one leaf apart by the first formula, and :func:`shares` many leaves by the second.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from tonalgraph.graphs.tonal import ledger
from tonalgraph.graphs.tonal.lattice import Lattice, Merits
from tonalgraph.graphs.tonal.solver import TonalGraph
from tonalgraph.graphs.tonal.sums import PathSums
from tonalgraph.graphs.tonal.vocabulary import code_of, key_number
from tonalgraph.model import Pin, Reading

_AROUND = 128  # leaves on each side: past them one chord has no say
_NUDGE = 0.005  # by which weights are scaled for a slope
_TOO_RARE = 1e-20  # a posterior that single precision no longer holds well
_NEGLIGIBLE = 1e-9  # of a node or an edge
Group = TypeVar("Group", bound=Hashable)


class Question(NamedTuple):
    """Our reading on a leaf, against a rival. A pivot chord may be ours under both its names."""

    leaf: int
    ours: tuple[Reading, ...]
    rival: Reading


def _states(lattice: Lattice, leaf: int, readings: Iterable[Reading]) -> np.ndarray:
    """[mode, slot, numeral]: the states of a leaf of the score that have one of these readings."""
    found = np.zeros((*lattice.tonics.shape[1:], len(lattice.palette)), bool)
    keys = lattice.keys[leaf - lattice.leaves.start].reshape(2, -1, 1)
    for key, numeral in map(Reading.parsed, readings):
        found |= (keys == key_number(key)) & (lattice.palette.codes[:, None] == code_of(numeral))
    return found


def _without(pins: Iterable[Pin], guests: Sequence[Pin]) -> Iterator[Pin]:
    """The pins, but for where one of the guests would break them."""
    start, end = guests[0].start, guests[0].end
    for pin in pins:
        if all(pin.allows(guest) for guest in guests):
            yield pin
            continue
        yield from [replace(pin, end=min(pin.end, start))] * (pin.start < start)
        yield from [replace(pin, start=max(pin.start, end))] * (pin.end > end)


class Contest:
    """The paths around a leaf, sorted by the reading that they give it.

    Any of the ``readings`` that the graph lacks there is let in until ``end``, and a pin that forbids one is lifted.
    """

    def __init__(self, graph: TonalGraph, leaf: int, end: float, readings: Sequence[Reading]) -> None:
        tree, self.leaf, self.weights = graph.evidence.tree, leaf, graph.weights
        window = next(bars for bars, leaves in graph.windows() if leaf < leaves.stop)
        first, last = tree.bar[max(0, leaf - _AROUND)], tree.bar[min(tree.leaves - 1, leaf + _AROUND)]
        bars = range(max(first, window.start), min(last + 1, window.stop))
        self.lattice, self.merits = graph.lattice(bars, within=window)
        if not all(np.isfinite(self._given([reading]).segment[self._nodes()]).any() for reading in readings):
            guests = [Pin(float(tree.times[leaf]), end, *reading.parsed()) for reading in readings]
            freed = TonalGraph.of(graph.evidence, graph.weights, list(_without(graph.pins, guests)), guests)
            self.lattice, self.merits = freed.lattice(bars, within=window)
        self._summed = cache(self._sum)

    def _nodes(self) -> np.ndarray:
        leaf = self.leaf - self.lattice.leaves.start
        return np.flatnonzero((self.lattice.first <= leaf) & (leaf < self.lattice.last))

    def _given(self, readings: Iterable[Reading]) -> Merits:
        """In double precision, since the amounts given two readings are the same but for a few leaves."""
        merits = Merits(**{name: values.astype(float) for name, values in vars(self.merits).items()})
        merits.segment[self._nodes()] += np.where(_states(self.lattice, self.leaf, readings), 0, -np.inf)
        return merits

    def _sum(self, readings: tuple[Reading, ...]) -> tuple[float, Merits]:
        sums = PathSums(self.lattice, self._given(readings))
        return sums.log_partition, sums.counts()

    def _entries(self, counts: dict[str, np.ndarray]) -> list[ledger.Entry]:
        kept = Merits(**{name: values * (abs(values) > _NEGLIGIBLE) for name, values in counts.items()})
        return list(ledger.entries(self.lattice, self.weights, kept))

    def odds(self, ours: tuple[Reading, ...], rival: Reading) -> tuple[float, list[ledger.Entry]]:
        """The log odds, and each fact's share. What the shares leave is the difference in entropy."""
        (log, counts), (rival_log, rival_counts) = self._summed(ours), self._summed((rival,))
        return log - rival_log, self._entries(
            {name: n - vars(rival_counts)[name] for name, n in vars(counts).items()}
        )

    def merits_of(self, ours: tuple[Reading, ...], end: float) -> list[ledger.Entry]:
        """The expected merit of each fact from the leaf until ``end``, given our reading. Edges aside."""
        counts, tree = self._summed(ours)[1], self.lattice.evidence.tree
        leaf = np.arange(tree.leaves)[self.lattice.leaves]
        inside = (leaf >= self.leaf) & (tree.times[leaf] < end)
        own = {name: np.zeros_like(values) for name, values in vars(counts).items()}
        own["opening"][inside] = counts.opening[inside]
        nodes = self.lattice.node_sums(inside.astype(int)) > 0
        own["segment"][nodes] = counts.segment[nodes]
        return self._entries(own)


def _log_odds(lattice: Lattice, merits: Merits, leaves: np.ndarray, states: np.ndarray) -> np.ndarray:
    """For each question, whose ``states`` are [question, ours/rival, state]. NaN where either is too rare."""
    posteriors = PathSums(lattice, merits).posteriors()[leaves].reshape(len(leaves), -1, 1)
    chances = (states @ posteriors)[..., 0].astype(float)
    logs = np.log(np.where(chances > _TOO_RARE, chances, np.nan))
    return logs[:, 0] - logs[:, 1]


def shares(
    graph: TonalGraph,
    questions: Sequence[Question],
    groups: Sequence[Group],
    group_of: Callable[[str, str], Group],
) -> dict[Question, tuple[float, dict[Group, float]]]:
    """The log odds of many questions at once, with the share of each group, in time linear in the score.

    ``group_of`` gives the group of a family and a fact. A question with a reading that the graph lacks is left out.
    """
    found = {}
    parts = [graph.weights.only(lambda *fact, own=group: group_of(*fact) == own) for group in groups]
    for bars, own_leaves in graph.windows():
        if not (asked := [each for each in questions if own_leaves.start <= each.leaf < own_leaves.stop]):
            continue
        lattice, merits = graph.lattice(bars)
        leaves = np.array([each.leaf for each in asked]) - lattice.leaves.start
        sides = [
            [_states(lattice, leaf, side).ravel() for side in (ours, [rival])] for leaf, ours, rival in asked
        ]
        states, slopes = np.array(sides, np.float32), []
        for part in parts:
            own = vars(lattice.merits(part.targets(lattice.palette)))
            nudges = {
                name: _NUDGE * (np.nan_to_num(n, neginf=0) if n.min() < -1e30 else n)
                for name, n in own.items()
            }
            up, down = (
                _log_odds(
                    lattice,
                    Merits(**{name: move(n, nudges[name]) for name, n in vars(merits).items()}),
                    leaves,
                    states,
                )
                for move in (np.add, np.subtract)
            )
            slopes.append((up - down) / (2 * _NUDGE))
        rows = np.stack((_log_odds(lattice, merits, leaves, states), *slopes), axis=1)
        for question, (log, *row) in zip(asked, rows.tolist(), strict=True):
            if np.isfinite([log, *row]).all():
                found[question] = log, dict(zip(groups, row, strict=True))
    return found
