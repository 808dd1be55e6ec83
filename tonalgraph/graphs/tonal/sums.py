"""Forward-backward: sums over every path of a lattice.

The sums run on probabilities, so that a step is a small matrix product. Each vector is scaled to add up to about 1,
and the logarithm of its scale is kept beside it.
"""

from collections.abc import Callable
from functools import cached_property
from math import exp, log

import numpy as np

from tonalgraph.graphs.tonal.lattice import Lattice, Merits
from tonalgraph.graphs.tonal.terms import ENTER, FIRST, LAST, LEAVE
from tonalgraph.support import kernel

# An edge's merit is kept within the first of these, and that of an end within the second, so that products of
# 32-bit floats do not overflow. Doubles have so much more room.
_WIDEST, _WIDEST_END, _ROOM_IN_DOUBLES = 25.0, 8.0, 8
_NEGLIGIBLE = 16  # a node that is behind another by this much merit adds nothing to a float
_TINY = 1e-37


def _factor(merits: np.ndarray, widest: float) -> np.ndarray:
    return np.exp(merits.clip(-widest, widest)) * (merits > -np.inf)


class PathSums:
    """The sums over paths up to and from each leaf. ``log_partition`` is the log of the sum over whole paths."""

    def __init__(self, lattice: Lattice, merits: Merits) -> None:
        self.lattice = lattice
        room = _ROOM_IN_DOUBLES if merits.opening.dtype == np.float64 else 1
        widest, self._tiny, self._negligible = room * _WIDEST, _TINY**room, room * _NEGLIGIBLE
        peaks = np.maximum(merits.segment.max(axis=(1, 2, 3)), -1e4)
        self._segment = merits.segment - peaks[:, None, None, None]
        np.exp(self._segment, out=self._segment)
        self._peaks = peaks
        self._opening = merits.opening.clip(-widest, widest)
        np.exp(self._opening, out=self._opening)
        self._progression, self._modulation = (
            _factor(merits.progression, widest),
            _factor(merits.modulation, widest),
        )
        self._ends = np.ascontiguousarray(_factor(merits.ends, room * _WIDEST_END).transpose(2, 0, 1))

        leaves, *shape = self._opening.shape
        self._arrived, self._rest = np.empty((2, leaves + 1, *shape), self._opening.dtype)
        self._ready, self._ahead = np.empty_like(self._opening), np.empty_like(self._opening)
        self._arrived[0], self._rest[leaves] = 0, self._ends[LAST][:, None, :]
        self._ready[0] = self._opening[0] * self._ends[FIRST][:, None, :] if lattice.opens_piece else 1
        self._before, self._after = self._forward(), self._backward()
        closing = float((self._arrived[-1] * self._rest[-1]).sum())
        self.log_partition = float(self._before[-1]) + log(closing + self._tiny)

    @cached_property
    def _carries(self) -> dict[int, np.ndarray]:
        """At each leaf whose slots differ from the last leaf's, a matrix [mode, slot, slot before] of equal keys."""
        tonics = self.lattice.tonics
        changed = np.flatnonzero((tonics[1:] != tonics[:-1]).any(axis=(1, 2))) + 1
        same = tonics[changed][:, :, :, None] == tonics[changed - 1][:, :, None, :]
        return dict(zip(changed.tolist(), same.astype(np.float32), strict=True))

    def _compiled(
        self, loop: str, near: np.ndarray, far: np.ndarray, progression: np.ndarray, *sums: np.ndarray
    ) -> np.ndarray:
        """Fill ``sums`` by a loop of the kernel, and return their scales. It meets each node at its ``near`` end."""
        leaves, _, slots, numerals = self._opening.shape
        order, scales = np.argsort(near, kind="stable"), np.empty(leaves + 1)
        nodes = (order, np.searchsorted(near[order], np.arange(leaves + 2)), far, self._segment, self._peaks)
        edges = (self._opening, progression, self._modulation, self._ends[LEAVE], self._ends[ENTER])
        kernel.run(
            loop, len(order), leaves, slots, numerals, *nodes, self.lattice.keys, *edges, *sums, scales
        )
        return scales

    def _by_key(self, end: int) -> np.ndarray:
        """[mode * slot, state]: each key's row has the factors for leaving or entering it."""
        slots = self._opening.shape[2]
        factors = np.repeat(self._ends[end], slots, axis=0)
        return (np.eye(2 * slots, dtype=factors.dtype)[:, :, None] * factors).reshape(2 * slots, -1)

    def _gatherer(self, far_ends: np.ndarray, vectors: list, scales: list[float]) -> Callable[..., float]:
        """A function that sets ``out`` to the sum of some nodes' factors times the vectors at their far ends.

        It returns the logarithm of the scale.
        """
        segment, peaks, far = _rows(self._segment), self._peaks.tolist(), far_ends.tolist()
        add_up = np.ones_like(segment[0]).dot

        def gather(nodes: list[int], out: np.ndarray) -> float:
            node = nodes[0]
            np.multiply(vectors[far[node]], segment[node], out)
            scale, total = scales[far[node]] + peaks[node], float(add_up(out)) + self._tiny
            for node in nodes[1:]:
                share = vectors[far[node]] * segment[node]
                if not (size := float(add_up(share))) > self._tiny:
                    continue
                gap = scales[far[node]] + peaks[node] - scale
                lead = gap + log(size / total)
                if lead > self._negligible:
                    out[...], scale, total = share, scale + gap, size
                elif lead > -self._negligible:
                    share *= exp(gap)
                    out += share
                    total += size * exp(gap)
            if 0.01 < total < 100:  # near enough to 1, and this is the inner loop
                return scale
            out *= 1 / total
            return scale + log(total)

        return gather

    def _forward(self) -> np.ndarray:
        """``_arrived[b]`` sums the paths that end at leaf b's start, and ``_ready[b]`` adds the edge there.

        It returns the logarithms of their scales.
        """
        first, last, leaves = self.lattice.first, self.lattice.last, len(self._opening)
        if kernel.takes(self._opening):
            return self._compiled("forward", last, first, self._progression, self._arrived, self._ready)
        arrived, ready, opening = _rows(self._arrived), _rows(self._ready), _rows(self._opening)
        scales, ending = [0.0], _grouped(last, leaves + 1)
        gather = self._gatherer(first, ready, scales)
        leave, enter = self._by_key(LEAVE), self._by_key(ENTER)
        for leaf in range(1, leaves):
            here, states, out = arrived[leaf], self._arrived[leaf], ready[leaf]
            scales.append(gather(ending[leaf], here))
            entering = leave.dot(here).dot(self._modulation[leaf]).dot(enter)
            if leaf in self._carries:
                states = self._carries[leaf] @ states
                here = states.reshape(-1)
            np.matmul(states, self._progression, self._ready[leaf])
            out += entering
            out *= opening[leaf]
            out += here
        return np.array([*scales, gather(ending[leaves], arrived[leaves])])

    def _backward(self) -> np.ndarray:
        """``_ahead[b]`` sums the paths that start with a node at leaf b, and ``_rest[b]`` adds the edge there."""
        first, last, leaves = self.lattice.first, self.lattice.last, len(self._opening)
        backwards = np.ascontiguousarray(self._progression.transpose(0, 2, 1))
        if kernel.takes(self._opening):
            return self._compiled("backward", first, last, backwards, self._ahead, self._rest)
        ahead, rest, opening = _rows(self._ahead), _rows(self._rest), _rows(self._opening)
        scales, starting = [0.0] * (leaves + 1), _grouped(first, leaves)
        gather, states = self._gatherer(last, rest, scales), np.empty_like(self._opening[0])
        leave, enter, begun = self._by_key(LEAVE), self._by_key(ENTER), states.reshape(-1)
        for leaf in range(leaves - 1, -1, -1):
            here, out = ahead[leaf], rest[leaf]
            scales[leaf] = gather(starting[leaf], here)
            np.multiply(here, opening[leaf], begun)
            np.matmul(states, backwards, self._rest[leaf])
            out += here
            if leaf in self._carries:
                self._rest[leaf] = self._carries[leaf].transpose(0, 2, 1) @ self._rest[leaf]
            out += self._modulation[leaf].dot(enter.dot(begun)).dot(leave)
        return np.array(scales)

    def _weights(self, logs: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(logs - self.log_partition, -log(self._tiny))).astype(self._segment.dtype)[
            :, None, None, None
        ]

    def _node_weights(self) -> np.ndarray:
        return self._weights(self._before[self.lattice.first] + self._peaks + self._after[self.lattice.last])

    def segments(self) -> np.ndarray:
        """[node, mode, slot, numeral]: the probability that a path has this node in this state."""
        first, last = self.lattice.first, self.lattice.last
        used = self._ready[first]
        used *= self._segment
        used *= self._node_weights()
        used *= self._rest[last]
        return used

    def posteriors(self) -> np.ndarray:
        """[leaf, mode, slot, numeral]: the posterior probability that this state holds on this leaf."""
        if not kernel.takes(self._opening):
            return self.lattice.leaf_sums(self.segments())
        first, last, chances = self.lattice.first, self.lattice.last, np.zeros_like(self._opening)
        factors = (self._segment, self._node_weights(), self._ready, self._rest)
        kernel.run("leaf_chances", len(first), len(chances), chances[0].size, first, last, *factors, chances)
        return chances

    def counts(self) -> Merits:
        """How often a path uses each node and edge, on average."""
        arrived = self._arrived[:-1]
        carried = arrived.copy()
        for leaf, carry in self._carries.items():
            carried[leaf] = carry @ arrived[leaf]
        ahead = self._ahead * self._weights(self._before[:-1] + self._after[:-1])
        begun = ahead * self._opening
        leaves, _, slots, numerals = begun.shape
        pairs = [carried[:, m].reshape(-1, numerals).T @ begun[:, m].reshape(-1, numerals) for m in range(2)]
        leave, enter = self._ends[LEAVE], self._ends[ENTER]
        leaving = (arrived @ leave[:, :, None]).reshape(leaves, -1, 1)
        entering = (begun @ enter[:, :, None]).reshape(leaves, 1, -1)
        onward = (self._modulation @ entering.transpose(0, 2, 1)).reshape(leaves, 2, 1, slots)
        inward = (leaving.transpose(0, 2, 1) @ self._modulation).reshape(leaves, 2, 1, slots)
        left, entered = (
            leave * (onward @ arrived).sum(axis=0)[:, 0],
            enter * (inward @ begun).sum(axis=0)[:, 0],
        )
        opening = np.maximum(self._ready - carried, 0) * ahead
        closing = self._arrived[-1] * self._rest[-1] * self._weights(self._before[-1:])[0]
        ends = np.stack((opening[0].sum(axis=1), closing.sum(axis=1), left, entered), axis=-1)
        opening[0] *= self.lattice.opens_piece
        modulation = leaving * self._modulation * entering
        return Merits(self.segments(), opening, np.stack(pairs) * self._progression, modulation, ends)


def _rows(table: np.ndarray) -> list[np.ndarray]:
    """Flat views of each row, which are the quickest to compute with."""
    return list(table.reshape(len(table), -1))


def _grouped(values: np.ndarray, size: int) -> list[list[int]]:
    """For each value below ``size``, the indices that have it, in order."""
    groups: list[list[int]] = [[] for _ in range(size)]
    for index, value in enumerate(values.tolist()):
        groups[value].append(index)
    return groups
