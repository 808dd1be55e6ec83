"""The rhythm tree: every stretch of a bar that could carry one chord (Li, section 4.3).

Each bar from the first note on is a root. A node is cut where notes start on the next finer level of the
metre. The tree is kept in arrays, with its nodes in order of their end and, among those that end together,
the shortest first.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tonalgraph.model import Score
from tonalgraph.support.ranges import distinct, expand
from tonalgraph.surface.metre import BEAT, FINER, SUBDIVISION, metrical_levels


@dataclass(frozen=True, eq=False)
class RhythmTree:
    """Leaf ``i`` runs from ``times[i]`` to ``times[i + 1]``. Node ``n`` has leaves ``first[n]:last[n]``."""

    times: np.ndarray  # [leaves + 1]
    level: np.ndarray  # [leaves] the metrical level at which each leaf starts
    bar: np.ndarray  # [leaves] the index of its bar
    first: np.ndarray  # [nodes]
    last: np.ndarray  # [nodes]
    parent: np.ndarray  # [nodes] -1 for a bar
    depth: np.ndarray  # [nodes] 0 for a bar

    @classmethod
    def build(
        cls, score: Score, *, most_leaves: int = 12, finest: int = SUBDIVISION, cuts: Iterable[float] = ()
    ) -> "RhythmTree":
        """Each bar keeps the finest level, down to ``finest``, that gives it at most ``most_leaves``.

        Beats are always kept, and so are the times in ``cuts``. A note struck alone on a subdivision of a
        beat starts no leaf: chords almost never change there.
        """
        bars = score.bars
        onsets = score.notes["onset"]
        forced = np.array([time for time in cuts if onsets[0] <= time < bars.end])
        times = distinct(np.concatenate((bars.starts[bars.starts > onsets[0]], onsets, forced)))
        level, bar = metrical_levels(bars, times), bars.indices_at(times)
        alone = np.searchsorted(onsets, times, "right") - np.searchsorted(onsets, times) < 2
        level[alone & (level == SUBDIVISION)] = FINER
        counts = np.zeros((len(bars), FINER + 1), int)
        np.add.at(counts, (bar, level), 1)
        room = most_leaves * np.array([max(1.0, b.duration / b.metre.length) for b in bars])
        kept_level = ((counts.cumsum(axis=1) <= room[:, None]).sum(axis=1) - 1).clip(BEAT, finest)
        barline = np.diff(bar, prepend=-1) != 0
        keep = barline | (level <= kept_level[bar])
        keep[np.searchsorted(times, forced)] = True
        times, level, bar, barline = times[keep], level[keep], bar[keep], barline[keep]

        rank = np.where(barline, 0, np.maximum(level, 1))
        edges = np.append(np.flatnonzero(barline), len(times))
        firsts, lasts = [edges[:-1]], [edges[1:]]
        total = len(edges) - 1
        parents, depths = [np.full(total, -1)], [np.zeros(total, int)]
        node, depth = np.arange(total), depths[0]  # of each span between edges
        for grade in range(1, FINER + 1):
            finer = np.append(np.flatnonzero(rank <= grade), len(times))
            above = np.searchsorted(edges, finer[:-1], "right") - 1
            new = np.diff(finer) < np.diff(edges)[above]
            firsts.append(finer[:-1][new])
            lasts.append(finer[1:][new])
            parents.append(node[above][new])
            node, depth = np.where(new, total + np.cumsum(new) - 1, node[above]), depth[above] + new
            depths.append(depth[new])
            edges, total = finer, total + int(new.sum())
        first, last, parent, depth = map(np.concatenate, (firsts, lasts, parents, depths))
        order = np.lexsort((-first, last))
        renumbered = np.append(np.argsort(order), -1)
        times = np.append(times, bars.end)
        return cls(times, level, bar, first[order], last[order], renumbered[parent[order]], depth[order])

    @property
    def leaves(self) -> int:
        return len(self.level)

    @property
    def start(self) -> np.ndarray:
        """When each node starts."""
        return self.times[self.first]

    @property
    def end(self) -> np.ndarray:
        """When each node ends."""
        return self.times[self.last]

    def span(self, bars: range) -> tuple[slice, slice]:
        """The leaves and the nodes of some bars, and at least those of the first bar with a note."""
        first, last = np.searchsorted(self.bar, (bars.start, max(bars.stop, self.bar[0] + 1))).tolist()
        return slice(first, last), slice(*np.searchsorted(self.last, (first, last), "right").tolist())

    @cached_property
    def of_leaf(self) -> np.ndarray:
        """The node of each leaf."""
        return np.flatnonzero(self.last - self.first == 1)

    def leaf_at(self, time: float) -> int:
        return int(np.searchsorted(self.times[1:-1], time, "right"))

    def leaves_between(self, start: float, end: float) -> range:
        """The leaves that overlap a span of time."""
        return range(self.leaf_at(start), self.leaf_at(end - 1e-6) + 1)

    def sounding(self, notes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a node and a note that sounds in it, as two arrays of indices."""
        start, end = self.start, self.end
        nodes, members = [], []
        for depth in range(int(self.depth.max()) + 1):
            row = np.flatnonzero(self.depth == depth)
            note, place = expand(
                np.searchsorted(end[row], notes["onset"], "right"), np.searchsorted(start[row], notes["end"])
            )
            nodes.append(row[place])
            members.append(note)
        return np.concatenate(nodes), np.concatenate(members)

    def select(self, best: np.ndarray) -> np.ndarray:
        """The nodes that tile the piece, chosen by each node's ``best`` chord score (algorithm 1).

        A node stands if it scores at least the geometric mean of its children, taken either at their own
        scores or at the best that their subtrees reach. NaN marks a node of rests, which has no vote.
        """
        voting = ~np.isnan(best)
        own = np.log(np.maximum(np.nan_to_num(best), 1e-9))
        below = own.copy()
        for depth in range(int(self.depth.max()), 0, -1):
            children = np.flatnonzero((self.depth == depth) & voting)
            parent = self.parent[children]
            count = np.bincount(parent, minlength=len(own))[parent]
            means = [np.bincount(parent, values[children] / count)[parent] for values in (own, below)]
            below[parent] = np.maximum(*means)
        stands = own >= below - 1e-9
        open_ = self.depth == 0
        for depth in range(1, int(self.depth.max()) + 1):
            row = self.depth == depth
            open_[row] = (open_ & ~stands)[self.parent[row]]
        return np.flatnonzero(open_ & stands)
