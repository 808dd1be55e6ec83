"""The tonal graph of a run of bars, as arrays of merits.

A state is [mode, slot, numeral]. Each bar has a few slots in each mode, filled with its likeliest keys: the
other keys are hopeless there, and leaving them out saves most of the time.

A path tiles the bars with nodes of the rhythm tree, and gives each a state. Between two nodes it *holds* its
state for nothing, or begins a new chord: then it earns ``opening``, and either ``progression`` within its key
or ``leave + modulation + enter`` into another.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.evidence.circle import TURNS
from tonalgraph.graphs.evidence.facts import BOUNDARY, CONTEXT, OF_HABIT, Fact
from tonalgraph.graphs.evidence.segments import LINE
from tonalgraph.graphs.tonal.terms import ENTERING, LEAVING, SPELLED, STAYING
from tonalgraph.graphs.tonal.vocabulary import Palette
from tonalgraph.support import kernel
from tonalgraph.theory import ALL_QUALITIES
from tonalgraph.theory.quality import FRENCH, SEVENTH_FLAT_FIFTH

KEY_CENTRES = np.array([2.0, -0.3])  # where the notes of C major and C minor lie, on average, in fifths
_FRENCH, _FLAT_FIFTH = map(ALL_QUALITIES.index, (FRENCH, SEVENTH_FLAT_FIFTH))
Targets = Mapping[str, np.ndarray]


def key_slots(likelihood: np.ndarray, least: int) -> np.ndarray:
    """[bar, mode, slot]: the tonics of each bar's likeliest keys. A key marked infinite always has a slot."""
    slots = max(least, int(np.isinf(likelihood).sum(axis=2).max()))
    likeliest = np.argsort(-likelihood, axis=2, kind="stable")[:, :, :slots].tolist()
    for before, bar in pairwise(likeliest):  # a key keeps its slot for as long as it has one
        for mode, (old, new) in enumerate(zip(before, bar, strict=True)):
            arriving = [tonic for tonic in new if tonic not in old]
            bar[mode] = [tonic if tonic in new else arriving.pop() for tonic in old] if arriving else old
    return np.array(likeliest)


def spelled_tonic(place: np.ndarray, minor: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """The tonic on the line of fifths whose key lies nearest to notes that centre on ``centre``."""
    return place + 12 * np.floor((centre - KEY_CENTRES[minor] - place) / 12 + 0.5).astype(int)


def _turned(facts: np.ndarray, tonics: np.ndarray) -> np.ndarray:
    """[row * slot, place * fact]: facts about pitches, counted from each slot's tonic."""
    rows, _, count = facts.shape
    twice = np.concatenate((facts, facts), axis=1).reshape(rows, -1)
    views = sliding_window_view(twice, 12 * count, axis=1)[:, ::count]
    return views[np.arange(rows)[:, None], tonics].reshape(-1, 12 * count)


def _pitch_merits(facts: np.ndarray, tonics: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """[row, mode, slot, numeral]: one matrix product for each run of rows in which a slot keeps its key."""
    rows, _, slots = tonics.shape
    flat, width = facts.reshape(rows, -1), facts.shape[2]
    merits = np.empty((rows, 2, slots, weights.shape[2]), weights.dtype)
    if kernel.takes(merits):
        kernel.run("pitch_merits", *flat.shape, *merits.shape[2:], flat, tonics, weights, merits)
        return merits
    for mode, slot in product(range(2), range(slots)):
        column = tonics[:, mode, slot]
        for start, stop in pairwise([0, *(np.flatnonzero(column[1:] != column[:-1]) + 1).tolist(), rows]):
            turn = (12 - int(column[start])) * width
            np.matmul(
                flat[start:stop], weights[mode, turn : turn + 12 * width], merits[start:stop, mode, slot]
            )
    return merits


def _by_habit(facts: Mapping[str, Fact], habit: float) -> np.ndarray:
    return np.array([habit if name in OF_HABIT else 1 for name in facts], np.float32)


def turnable(targets: Targets) -> dict[str, np.ndarray]:
    """The targets as :meth:`Lattice.merits` takes them.

    Those about pitches become [mode, place * fact, numeral], with the places twice over, so that the weights
    for any tonic are a slice.
    """
    ready = dict(targets)
    for name in ("segment_pitches", "opening_pitches"):
        once = targets[name].reshape(*targets[name].shape[:2], -1).transpose(0, 2, 1)
        ready[name] = np.ascontiguousarray(np.concatenate((once, once), axis=1))
    ready["context"] = np.ascontiguousarray(targets["context"][:, :, TURNS].reshape(3 * 24, -1).T)
    return ready


@dataclass(eq=False)
class Merits:
    """An array for each kind of node and edge. Expected counts have the same shapes, so they use this too."""

    segment: np.ndarray  # [node, mode, slot, numeral]
    opening: np.ndarray  # [leaf, mode, slot, numeral]
    progression: np.ndarray  # [mode, numeral, next numeral]
    modulation: np.ndarray  # [leaf, mode * slot of the leaf before, mode * slot]
    ends: np.ndarray  # [mode, numeral, first/last/leave/enter]


@dataclass(eq=False)
class Lattice:
    """Bars ``bars`` of a score, with the keys ``slots[bar]`` and the numerals of a ``palette``.

    Leaves and nodes count from its own start.
    """

    evidence: Evidence
    bars: range
    slots: np.ndarray = field(repr=False)
    palette: Palette = field(repr=False)
    habit: float = 0.0

    def __post_init__(self) -> None:
        tree = self.evidence.tree
        self.leaves, self.nodes = tree.span(self.bars)
        first, last = self.leaves.start, self.leaves.stop
        self.first, self.last = tree.first[self.nodes] - first, tree.last[self.nodes] - first
        self.opens_piece, self.closes_piece = first == 0, last == tree.leaves
        bar = tree.bar[self.leaves]
        self.tonics = self.slots[bar]  # [leaf, mode, slot]
        mode = np.arange(2)[:, None]
        spelled = spelled_tonic(self.tonics, mode, self.evidence.centres[bar][:, None, None])
        self.spelling_starts = (spelled + SPELLED[0] + LINE // 2).clip(0, LINE - len(SPELLED))
        self.keys = (self.tonics + 12 * mode).reshape(
            len(bar), -1
        )  # [leaf, mode * slot], as ``vocabulary.key_number``
        self.keys_before = np.concatenate((self.keys[:1], self.keys[:-1]))
        self.boundaries = self.evidence.boundaries[self.leaves] * _by_habit(BOUNDARY, self.habit)
        self.context = self.evidence.context[self.leaves] * _by_habit(CONTEXT, self.habit)

    def node_sums(self, values: np.ndarray) -> np.ndarray:
        """For each node, the sum of ``values`` over its leaves."""
        sums = np.zeros((len(values) + 1, *values.shape[1:]), values.dtype)
        np.cumsum(values, axis=0, out=sums[1:])
        return sums[self.last] - sums[self.first]

    def leaf_sums(self, values: np.ndarray) -> np.ndarray:
        """For each leaf, the sum of ``values`` over the nodes that cover it. ``values`` is overwritten."""
        tree = self.evidence.tree
        depth, parent = tree.depth[self.nodes], tree.parent[self.nodes] - self.nodes.start
        for level in range(1, int(depth.max()) + 1):
            row = np.flatnonzero(depth == level)
            values[row] += values[parent[row]]
        return values[self.last - self.first == 1]

    def unpicked(self) -> np.ndarray:
        """[node, mode, slot, numeral past the common ones]: whether no node of its bar picks that chord."""
        tree, picks, palette = self.evidence.tree, self.evidence.picks, self.palette
        bars = tree.bar[self.leaves]
        bar = bars[self.first] - bars[0]
        node, rank = np.nonzero(picks.score[self.nodes])
        root, quality = (values[self.nodes][node, rank] for values in (picks.root, picks.quality))
        picked = np.zeros((bar[-1] + 1, 12, len(ALL_QUALITIES)), bool)
        picked[bar[node], root % 12, quality] = True
        picked[..., _FRENCH] = picked[..., _FLAT_FIFTH]
        rare = np.s_[:, None, palette.vocabulary.common :]
        roots = (self.slots[bars[0] : bars[-1] + 1, :, :, None] + palette.traits["root"][rare]) % 12
        found = picked[np.arange(len(picked))[:, None, None, None], roots, palette.traits["quality"][rare]]
        return ~(found & palette.composed[rare])[bar]

    def spelling_facts(self, mode: int) -> np.ndarray:
        """[node * slot, spelled place]: the spellings, counted from each slot's tonic."""
        views = sliding_window_view(self.evidence.spellings[self.nodes], len(SPELLED), axis=1)
        start = self.spelling_starts[self.first, mode]
        return views[np.arange(len(start))[:, None], start].reshape(-1, len(SPELLED))

    def merits(self, targets: Targets) -> Merits:
        """Weigh the evidence."""
        evidence, leaves, nodes = self.evidence, self.leaves, self.nodes
        count, shape = len(self.keys), self.tonics.shape[1:]
        context = (self.context.reshape(count, -1) @ targets["context"]).reshape(count, 3, 24)
        leaf = np.arange(count)[:, None]
        staying = context[leaf, STAYING, self.keys] * evidence.beats[leaves, None]

        def by_numeral(facts: np.ndarray, weights: np.ndarray) -> np.ndarray:
            return (facts @ weights.reshape(-1, weights.shape[-1]).T).reshape(len(facts), 2, 1, -1)

        pitches = evidence.segment_pitches[nodes]
        segment = _pitch_merits(pitches, self.tonics[self.first], targets["segment_pitches"])
        for mode in range(2):
            spelled = self.spelling_facts(mode) @ targets["spellings"][mode, :, :, 0].T
            segment[:, mode] += spelled.reshape(len(segment), shape[1], -1)
        segment += by_numeral(evidence.segments[nodes], targets["segments"])
        segment += self.node_sums(staying.astype(float)).astype(segment.dtype).reshape(-1, *shape, 1)

        opening = _pitch_merits(evidence.opening_pitches[leaves], self.tonics, targets["opening_pitches"])
        opening += by_numeral(self.boundaries, targets["boundaries"])

        before, after = self.keys_before[:, :, None], self.keys[:, None, :]
        modulation = targets["key_change"][before // 12, after // 12, (after - before) % 12, 0]
        modulation += context[leaf, LEAVING, self.keys_before][:, :, None]
        modulation += context[leaf, ENTERING, self.keys][:, None, :]
        modulation += (self.boundaries @ targets["key_boundaries"].T)[:, :, None]
        modulation[before == after] = -np.inf
        progression = targets["progression"][..., 0].copy()
        progression[:, np.eye(progression.shape[1], dtype=bool)] = -np.inf  # staying is a hold
        ends = targets["ends"] * np.array([self.opens_piece, self.closes_piece, True, True])
        return Merits(segment, opening, progression, modulation, ends)

    def key_counts(self, counts: Merits) -> np.ndarray:
        """[leaf, stay/enter/leave, key]: the beats spent in each key, and how often it is entered and left."""
        count = len(self.keys)
        leaf, keys = np.arange(count)[:, None], np.zeros((count, 3, 24), counts.segment.dtype)
        staying = self.leaf_sums(counts.segment.sum(axis=3)).reshape(count, -1)
        keys[leaf, STAYING, self.keys] = staying * self.evidence.beats[self.leaves, None]
        keys[leaf, LEAVING, self.keys_before] = counts.modulation.sum(axis=2)
        keys[leaf, ENTERING, self.keys] = counts.modulation.sum(axis=1)
        return keys

    def plain_totals(self, counts: Merits) -> dict[str, np.ndarray]:
        """:meth:`totals`, for the targets whose facts are about no pitch."""
        segments, boundaries = self.evidence.segments[self.nodes], self.boundaries

        def by_numeral(used: np.ndarray, facts: np.ndarray) -> np.ndarray:
            return (used.sum(axis=2).reshape(len(facts), -1).T @ facts).reshape(2, used.shape[-1], -1)

        before, after = self.keys_before[:, :, None], self.keys[:, None, :]
        change = np.ravel_multi_index((before // 12, after // 12, (after - before) % 12), (2, 2, 12))
        return {
            "segments": by_numeral(counts.segment, segments),
            "boundaries": by_numeral(counts.opening, boundaries),
            "progression": counts.progression[..., None],
            "ends": counts.ends * np.array([self.opens_piece, self.closes_piece, True, True]),
            "key_change": np.bincount(change.ravel(), counts.modulation.ravel(), 2 * 2 * 12).reshape(
                2, 2, 12, 1
            ),
            "key_boundaries": counts.modulation.sum(axis=(1, 2))[None] @ boundaries,
        }

    def totals(self, counts: Merits) -> dict[str, np.ndarray]:
        """How much of each fact these nodes and edges have: the gradient of :meth:`merits`, by target."""
        evidence, leaves, nodes = self.evidence, self.leaves, self.nodes
        count, numerals = len(self.keys), counts.segment.shape[-1]

        def by_pitch(used: np.ndarray, facts: list[np.ndarray], last: int) -> np.ndarray:
            products = [used[:, mode].reshape(-1, numerals).T @ facts[mode] for mode in range(2)]
            return np.stack(products).reshape(2, numerals, -1, last)

        def turned(used: np.ndarray, facts: np.ndarray, tonics: np.ndarray) -> np.ndarray:
            return by_pitch(used, [_turned(facts, tonics[:, mode]) for mode in range(2)], facts.shape[-1])

        context = self.key_counts(counts).reshape(count, -1).T @ self.context.reshape(count, -1)
        tonic = np.arange(12)[:, None]
        return self.plain_totals(counts) | {
            "segment_pitches": turned(
                counts.segment, evidence.segment_pitches[nodes], self.tonics[self.first]
            ),
            "spellings": by_pitch(counts.segment, [self.spelling_facts(mode) for mode in range(2)], 1),
            "opening_pitches": turned(counts.opening, evidence.opening_pitches[leaves], self.tonics),
            "context": context.reshape(3, 2, 12, 12, -1)[:, :, tonic, (tonic + np.arange(12)) % 12].sum(
                axis=2
            ),
        }
