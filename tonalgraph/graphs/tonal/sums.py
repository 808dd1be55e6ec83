"""Forward-backward: sums over every path of a lattice.

The sums run on probabilities, so that a step is a small matrix product. Each vector is scaled to add up to 1,
and the logarithm of its scale is kept beside it.
"""

from math import exp, log

import numpy as np

from tonalgraph.graphs.tonal.lattice import Lattice, Merits
from tonalgraph.graphs.tonal.terms import ENTER, FIRST, LAST, LEAVE

_WIDEST = 25.0  # an edge's merit is kept within this, so that products stay within 32-bit floats
_TINY = 1e-37


def _factor(merits: np.ndarray, widest: float = _WIDEST) -> np.ndarray:
    return np.exp(merits.clip(-widest, widest)) * (merits > -np.inf)


def carries(lattice: Lattice) -> dict[int, np.ndarray]:
    """At each leaf whose slots differ from the last leaf's, a matrix [mode, slot, slot before] of equal keys."""
    tonics = lattice.tonics
    changed = np.flatnonzero((tonics[1:] != tonics[:-1]).any(axis=(1, 2))) + 1
    same = tonics[changed][:, :, :, None] == tonics[changed - 1][:, :, None, :]
    return dict(zip(changed.tolist(), same.astype(np.float32), strict=True))


class PathSums:
    """The sums over paths up to and from each leaf. ``log_total`` is the log of the sum over whole paths."""

    def __init__(self, lattice: Lattice, merits: Merits) -> None:
        self.lattice = lattice
        peaks = np.maximum(merits.segment.max(axis=(1, 2, 3)), -1e4)
        self._segment = merits.segment - peaks[:, None, None, None]
        np.exp(self._segment, out=self._segment)
        self._peaks: list[float] = peaks.tolist()
        self._opening = merits.opening.clip(-_WIDEST, _WIDEST)
        np.exp(self._opening, out=self._opening)
        self._progression, self._modulation = _factor(merits.progression), _factor(merits.modulation)
        self._ends = np.ascontiguousarray(_factor(merits.ends, 8).transpose(2, 0, 1))
        self._carries = carries(lattice)
        self._ones = np.ones(self._opening[0].size, self._opening.dtype)
        self._forward()
        self._backward()

    def _gather(
        self, nodes: list[int], ends: list[int], vectors: list, scales: list[float], out: np.ndarray
    ) -> float:
        """Set ``out`` to the sum of each node's factor times the vector at its far end; return the log scale."""
        segment, peaks, ones, flat = self._segment, self._peaks, self._ones, out.reshape(-1)
        node = nodes[0]
        np.multiply(vectors[ends[node]], segment[node], out)
        scale, total = scales[ends[node]] + peaks[node], float(flat.dot(ones)) + _TINY
        for node in nodes[1:]:
            share = vectors[ends[node]] * segment[node]
            if not (size := float(share.reshape(-1).dot(ones))) > _TINY:
                continue
            gap = scales[ends[node]] + peaks[node] - scale
            lead = gap + log(size / total)
            if lead > 16:
                out[...], scale, total = share, scale + gap, size
            elif lead > -16:
                share *= exp(gap)
                out += share
                total += size * exp(gap)
        out *= 1 / total
        return scale + log(total)

    def _forward(self) -> None:
        """``_arrived[b]`` sums the paths that end at leaf b's start, and ``_ready[b]`` adds the edge there."""
        opening, progression, modulation = self._opening, self._progression, self._modulation
        leaves, _, slots, _ = opening.shape
        leave, enter = self._ends[LEAVE][:, :, None], self._ends[ENTER][:, None, :]
        self._arrived = np.zeros((leaves + 1, *opening.shape[1:]), opening.dtype)
        self._ready = np.empty_like(opening)
        self._ready[0] = opening[0] * self._ends[FIRST][:, None, :] if self.lattice.opens_piece else 1
        arrived, ready, scales = list(self._arrived), list(self._ready), [0.0]
        first, ending = self.lattice.first.tolist(), _grouped(self.lattice.last, leaves + 1)
        for leaf in range(1, leaves + 1):
            here = arrived[leaf]
            scales.append(self._gather(ending[leaf], first, ready, scales, here))
            if leaf == leaves:
                break
            entering = (here @ leave).reshape(-1).dot(modulation[leaf]).reshape(2, slots, 1)
            if leaf in self._carries:
                here = self._carries[leaf] @ here
            out = np.matmul(here, progression, ready[leaf])
            out += entering * enter
            out *= opening[leaf]
            out += here
        self._before = np.array(scales)
        self.log_total = scales[-1] + log(float((arrived[-1] * self._ends[LAST][:, None, :]).sum()) + _TINY)

    def _backward(self) -> None:
        """``_ahead[b]`` sums the paths that start with a node at leaf b, and ``_rest[b]`` adds the edge there."""
        opening, modulation = self._opening, self._modulation
        backwards = np.ascontiguousarray(self._progression.transpose(0, 2, 1))
        leaves, _, slots, _ = opening.shape
        leave, enter = self._ends[LEAVE][:, None, :], self._ends[ENTER][:, :, None]
        self._ahead, self._rest = np.empty_like(opening), np.empty_like(self._arrived)
        self._rest[leaves] = self._ends[LAST][:, None, :]
        ahead, rest, scales = list(self._ahead), list(self._rest), [0.0] * (leaves + 1)
        last, starting = self.lattice.last.tolist(), _grouped(self.lattice.first, leaves)
        for leaf in range(leaves - 1, -1, -1):
            here = ahead[leaf]
            scales[leaf] = self._gather(starting[leaf], last, rest, scales, here)
            begun = here * opening[leaf]
            leaving = modulation[leaf].dot((begun @ enter).reshape(-1)).reshape(2, slots, 1)
            out = np.matmul(begun, backwards, rest[leaf])
            out += here
            if leaf in self._carries:
                out[...] = self._carries[leaf].transpose(0, 2, 1) @ out
            out += leaving * leave
        self._after = np.array(scales)

    def _weights(self, logs: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(logs - self.log_total, 80)).astype(self._segment.dtype)[:, None, None, None]

    def segments(self) -> np.ndarray:
        """[node, mode, slot, numeral]: the probability that a path has this node in this state."""
        first, last = self.lattice.first, self.lattice.last
        used = self._ready[first]
        used *= self._segment
        used *= self._weights(self._before[first] + self._peaks + self._after[last])
        used *= self._rest[last]
        return used

    def leaves(self) -> np.ndarray:
        """[leaf, mode, slot, numeral]: the probability that this state holds on this leaf."""
        return self.lattice.leaf_sums(self.segments())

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


def _grouped(values: np.ndarray, size: int) -> list[list[int]]:
    """For each value below ``size``, the indices that have it, in order."""
    groups: list[list[int]] = [[] for _ in range(size)]
    for index, value in enumerate(values.tolist()):
        groups[value].append(index)
    return groups
