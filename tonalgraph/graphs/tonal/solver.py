"""A score's tonal graph under some weights and pins, and the probability of each reading in it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal.composing import palette_for
from tonalgraph.graphs.tonal.lattice import Lattice, Merits, key_slots
from tonalgraph.graphs.tonal.sums import PathSums
from tonalgraph.graphs.tonal.vocabulary import code_of
from tonalgraph.graphs.tonal.weights import GraphWeights
from tonalgraph.model import Pin, Score

CANDIDATES = 6
# A long piece is solved in overlapping windows, so that memory does not grow with it. Sizes are in leaves.
_WINDOW = 768
_MARGIN = 48


class Candidates(NamedTuple):
    """The likeliest readings of each leaf, as [leaf, rank].

    ``key`` and ``numeral`` are numbered as in the module ``vocabulary``. A posterior is the share of all paths'
    weight that has this reading, or this key, on this leaf.
    """

    key: np.ndarray
    numeral: np.ndarray
    posterior: np.ndarray
    key_posterior: np.ndarray


@dataclass(frozen=True, eq=False)
class TonalGraph:
    """Use :meth:`of`. The evidence must have been gathered with the pins' boundaries as cuts."""

    evidence: Evidence
    weights: GraphWeights
    pins: tuple[Pin, ...]
    slots: np.ndarray
    guests: tuple[Pin, ...] = ()  # readings that are let into the graph, and bind nothing

    @classmethod
    def of(
        cls, evidence: Evidence, weights: GraphWeights, pins: Sequence[Pin] = (), guests: Sequence[Pin] = ()
    ) -> "TonalGraph":
        likelihood, bars = evidence.likely_keys.copy(), evidence.score.bars
        for pin in (*pins, *guests):
            first, last, key = bars.index_at(pin.start), bars.index_at(pin.end - 1e-6), pin.key
            likelihood[max(0, first - 2) : last + 3, int(key.minor), key.tonic % 12] += 1
            likelihood[first : last + 1, int(key.minor), key.tonic % 12] = np.inf
        return cls(evidence, weights, tuple(pins), key_slots(likelihood, evidence.keys_to_try), tuple(guests))

    def recipe(self) -> Callable[[], "TonalGraph"]:
        """A way to make this graph again that does not keep its evidence, which takes most of the memory."""
        return partial(_made_again, self.evidence.score, self.evidence.cuts, self.weights, self.pins)

    def leaves_of(self, pin: Pin) -> range:
        return self.evidence.tree.leaves_between(pin.start, pin.end)

    @property
    def pinned(self) -> np.ndarray:
        """[leaf]: whether a pin holds there."""
        found = np.zeros(self.evidence.tree.leaves, bool)
        for pin in self.pins:
            found[self.leaves_of(pin)] = True
        return found

    def lattice(self, bars: range, *, within: range | None = None) -> tuple[Lattice, Merits]:
        """The graph of some bars, with every node that breaks a pin ruled out.

        Its numerals are those that these bars call for, or those of a window that they lie ``within``.
        """
        leaves = self.evidence.tree.span(bars)[0]
        spans = [(pin, self.leaves_of(pin)) for pin in (*self.pins, *self.guests)]
        spans = [(pin, span) for pin, span in spans if span.start < leaves.stop and span.stop > leaves.start]
        pinned = [(pin.key.minor, code_of(pin.numeral)) for pin, _ in spans if pin.numeral]
        palette = palette_for(self.weights.vocabulary, [(self.evidence, within or bars, self.slots)], pinned)
        lattice = Lattice(self.evidence, bars, self.slots, palette, self.weights.habit)
        merits, barred = lattice.merits(self.weights.targets(palette)), lattice.unpicked()
        first, last = lattice.first + leaves.start, lattice.last + leaves.start
        for pin, span in spans:
            nodes, mode = np.flatnonzero((first < span.stop) & (last > span.start)), int(pin.key.minor)
            allowed = np.zeros((len(nodes), *merits.segment.shape[1:]), bool)
            allowed[:, mode] = (lattice.tonics[lattice.first[nodes], mode] == pin.key.tonic % 12)[:, :, None]
            if pin.numeral:
                allowed &= np.arange(len(palette)) == palette.rank(mode, code_of(pin.numeral))
                barred[nodes] &= ~allowed[..., palette.vocabulary.common :]
            if pin not in self.guests:
                merits.segment[nodes] = np.where(allowed, merits.segment[nodes], -np.inf)
        merits.segment[..., palette.vocabulary.common :][barred] = -np.inf
        _keep_edges(
            lattice, merits, [(pin, span) for pin, span in spans if pin.numeral and pin not in self.guests]
        )
        return lattice, merits

    def windows(self) -> Iterator[tuple[range, slice]]:
        """The bars of each window, and the leaves for which it answers."""
        bar, leaves = self.evidence.tree.bar, self.evidence.tree.leaves
        edges = np.linspace(0, leaves, -(-leaves // _WINDOW) + 1).astype(int).tolist()
        for start, stop in pairwise(edges):
            yield (
                range(bar[max(0, start - _MARGIN)], bar[min(leaves, stop + _MARGIN) - 1] + 1),
                slice(start, stop),
            )

    def candidates(self) -> Candidates:
        """Run forward-backward over the whole piece."""
        parts = []
        for bars, leaves in self.windows():
            lattice, merits = self.lattice(bars)
            kept = slice(leaves.start - lattice.leaves.start, leaves.stop - lattice.leaves.start)
            chances = PathSums(lattice, merits).posteriors()[kept]
            parts.append(_likeliest(chances, lattice.keys[kept], lattice.palette.codes))
        return Candidates(*map(np.concatenate, zip(*parts, strict=True)))


def _made_again(
    score: Score, cuts: frozenset[float], weights: GraphWeights, pins: tuple[Pin, ...]
) -> TonalGraph:
    return TonalGraph.of(Evidence.gather(score, cuts=cuts, roles=weights.roles), weights, pins)


def _keep_edges(lattice: Lattice, merits: Merits, spans: Sequence[tuple[Pin, range]]) -> None:
    """Rule each pinned chord out just beyond its edges, unless a numeral is pinned there too."""
    named = {leaf for _, span in spans for leaf in span}
    for pin, span in spans:
        assert pin.numeral is not None
        mode = int(pin.key.minor)
        for edge, beyond in ((pin.start, span.start - 1), (pin.end, span.stop)):
            leaf = beyond - lattice.leaves.start
            if edge in pin.edges and beyond not in named and 0 <= leaf < len(lattice.tonics):
                nodes = np.flatnonzero((lattice.first <= leaf) & (leaf < lattice.last))
                slot = np.flatnonzero(lattice.tonics[leaf, mode] == pin.key.tonic % 12)
                rank = lattice.palette.rank(mode, code_of(pin.numeral))
                merits.segment[nodes[:, None], mode, slot, rank] = -np.inf


def _likeliest(probabilities: np.ndarray, keys: np.ndarray, codes: np.ndarray) -> Candidates:
    leaves, numerals = len(keys), probabilities.shape[-1]
    flat = probabilities.reshape(leaves, -1)
    of_keys = (flat.reshape(-1, numerals) @ np.ones(numerals, flat.dtype)).reshape(leaves, -1)
    total = np.maximum(of_keys.sum(axis=1, keepdims=True), 1e-30)
    leaf, states, values = np.arange(leaves), [], []
    for _ in range(CANDIDATES):
        states.append(flat.argmax(axis=1))
        values.append(flat[leaf, states[-1]])
        flat[leaf, states[-1]] = -1
    slot, numeral = np.divmod(np.stack(states, axis=1), numerals)
    key, of_key = keys[leaf[:, None], slot], of_keys[leaf[:, None], slot]
    return Candidates(key, codes[key // 12, numeral], np.stack(values, axis=1) / total, of_key / total)
