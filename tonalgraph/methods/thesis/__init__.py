"""The method of Li, *Automatic harmonic analysis using the tonal graph*, chapter 4.
It may import what ``methods`` may, but no other method.

The rhythm tree fixes the segments. Each segment's best chords, read in every key that has them, are the
nodes of the tonal graph, and the analysis is its shortest path. We depart from the thesis in two ways:

- A change of key costs ``key * (1 + distance)``. Equation 4.7 has no ``1 +``, so there a change between keys
  that lie close together costs next to nothing.
- The leap rule of section 4.2 looks at every edge of a note in the note graph. Ours looks at the *follow* edges
  alone, and needs one on each side. It is waived for a segment that cannot be cut, if it would leave no chord.

Where the thesis is unclear:

- A node costs ``1 - chord score * numeral weight``, so a high numeral weight means preferred.
- Transition weights apply within a key.
- The rhythm tree stops at the divisions of a beat, as in figure 4.4.
- The inversion comes from the lowest chord tone that sounds in the segment.
- A segment of rests holds the chord before it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tonalgraph.graphs.chord_scores import ChordScores, NoteWeights, chord_scores
from tonalgraph.graphs.rhythm_tree import RhythmTree
from tonalgraph.methods.thesis.weights import ThesisWeights, load
from tonalgraph.model import Analysis, Pin, Reading, Score, Span
from tonalgraph.model.pin import from_first_note
from tonalgraph.support.files import FilePath
from tonalgraph.support.paths import shortest_path
from tonalgraph.surface.metre import DIVISION
from tonalgraph.theory import QUALITIES, Key, Numeral
from tonalgraph.theory.key_graph import TONICS, KeyEdges, distance_table

if TYPE_CHECKING:
    import networkx


class NumeralRow(NamedTuple):
    """A row of the numeral table."""

    minor: bool
    figure: str
    numeral: Numeral
    weight: float


class Layer(NamedTuple):
    """The candidates of one segment, which is node ``node`` of the rhythm tree."""

    node: int
    tonic: np.ndarray
    entry: np.ndarray  # indices into the numeral table
    fit: np.ndarray  # chord scores
    cost: np.ndarray
    pin: Pin | None = None  # that fixes the whole reading


@dataclass(frozen=True, eq=False)
class ThesisGraph:
    """The tonal graph of a score: one layer of candidates for each chosen segment."""

    score: Score
    weights: ThesisWeights
    tree: RhythmTree
    chords: ChordScores
    entries: list[NumeralRow]
    layers: list[Layer]

    def edges(self) -> Iterator[np.ndarray]:
        """The costs from each layer's candidates to the next's."""
        tables = self.weights.tables
        coefficients, distances = tables["coefficients"], distance_table(KeyEdges(**tables["key_edges"]))
        figures = [entry.figure for entry in self.entries]
        transitions = np.array(
            [[tables["transitions"].get(f"{a} {b}", 1.0) for b in figures] for a in figures]
        )
        minor = np.array([entry.minor for entry in self.entries], int)
        key_terms = coefficients["key"] * (1 + distances)
        key_terms[0, 0, 0] = key_terms[1, 1, 0] = 0
        factors = np.ones((len(figures), len(figures), TONICS))
        factors[:, :, 0] = np.where(minor[:, None] == minor, transitions, 1)
        key_terms = key_terms[minor[:, None], minor]
        for before, after in pairwise(self.layers):
            cell = before.entry[:, None], after.entry, (after.tonic - before.tonic[:, None]) % TONICS
            nodes = coefficients["chord"] * (before.cost[:, None] + after.cost) / 2
            yield (nodes + key_terms[cell]) * factors[cell]

    def shortest_path(self) -> tuple[list[int], float]:
        """The chosen candidate of each layer, and the cost. The two end nodes pay their other half too."""
        half = self.weights.tables["coefficients"]["chord"] / 2
        edges = [*self.edges(), half * self.layers[-1].cost[:, None]]
        path, cost = shortest_path(half * self.layers[0].cost, edges)
        return path[:-1], cost

    def reading(self, layer: Layer, candidate: int) -> Reading:
        """A candidate's key, and its numeral with the inversion."""
        if layer.pin and layer.pin.numeral:
            return Reading.of(layer.pin.key, layer.pin.numeral)
        entry = self.entries[layer.entry[candidate]]
        key, numeral = Key(int(layer.tonic[candidate]), entry.minor), entry.numeral
        inversion = self.chords.inversion(layer.node, key.tonic + numeral.root, numeral.quality.tones)
        return Reading.of(key, replace(numeral, inversion=inversion))

    def analysis(self) -> Analysis:
        starts = self.tree.start
        spans = [
            Span(float(starts[layer.node]), self.reading(layer, candidate), pinned=layer.pin is not None)
            for layer, candidate in zip(self.layers, self.shortest_path()[0], strict=True)
        ]
        return Analysis.build(spans, self.score, method="thesis")

    def to_networkx(self) -> "networkx.DiGraph":
        """Nodes are ``(layer, candidate)`` between ``"start"`` and ``"end"``; edges have a ``weight``."""
        import networkx

        graph: networkx.DiGraph = networkx.DiGraph()
        half, starts = self.weights.tables["coefficients"]["chord"] / 2, self.tree.start
        for index, layer in enumerate(self.layers):
            for candidate, cost in enumerate(layer.cost.tolist()):
                label = self.reading(layer, candidate).label
                graph.add_node((index, candidate), label=label, start=float(starts[layer.node]), cost=cost)
                if index == 0:
                    graph.add_edge("start", (index, candidate), weight=half * cost)
                if index == len(self.layers) - 1:
                    graph.add_edge((index, candidate), "end", weight=half * cost)
        for index, matrix in enumerate(self.edges()):
            for (first, second), weight in np.ndenumerate(matrix):
                graph.add_edge((index, first), (index + 1, second), weight=float(weight))
        return graph


def _entries(weights: ThesisWeights) -> list[NumeralRow]:
    return [
        NumeralRow(minor, figure, Numeral.parse(figure, minor=minor), weight)
        for minor, mode in ((False, "major"), (True, "minor"))
        for figure, weight in weights.tables[mode].items()
        if weight > 0
    ]


def _segments(tree: RhythmTree, best: np.ndarray, pins: Sequence[Pin]) -> np.ndarray:
    """The chosen nodes. None lies across the edge of a pin."""
    best = best.copy()
    for pin in pins:
        for time in pin.boundaries:
            best[(tree.start < time) & (time < tree.end)] = 0
    return tree.select(best + 1e-6 * (tree.last - tree.first == 1) * (best == 0))


def build(
    score: Score, *, weights: FilePath | ThesisWeights | None = None, pins: Sequence[Pin] = ()
) -> ThesisGraph:
    """Choose the segments and their candidates."""
    weights, pins = load(weights), from_first_note(pins, float(score.notes["onset"][0]))
    tree = RhythmTree.build(score, finest=DIVISION, cuts=[time for pin in pins for time in pin.boundaries])
    chords = chord_scores(score.notes, tree, NoteWeights(**weights.tables["notes"]))
    entries = _entries(weights)
    roots = np.array([entry.numeral.root for entry in entries])
    qualities = np.array([QUALITIES.index(entry.numeral.quality) for entry in entries])
    minor, preference = np.array([e.minor for e in entries]), np.array([e.weight for e in entries])
    known = np.bincount(qualities, minlength=len(QUALITIES)) > 0
    count = max(1, int(weights.tables["coefficients"]["candidates"]))
    best, starts, ends = chords.best, tree.start, tree.end

    layers = []
    for node in _segments(tree, best, pins).tolist():
        here = [pin for pin in pins if pin.start < ends[node] and starts[node] < pin.end]
        pin = max(here, key=lambda pin: pin.numeral is not None, default=None)
        scores = chords.scores[node] * known
        if pin:
            entry = np.flatnonzero(minor == pin.key.minor)
            tonic = np.full(len(entry), pin.key.tonic)
            place = tonic + roots[entry] - chords.lowest
            inside = (place >= 0) & (place < len(scores))
            fit = scores[place * inside, qualities[entry]] * inside
        if not np.isnan(best[node]) and not pin:
            top = np.argsort(-scores, axis=None, kind="stable")[:count]
            top = top[: max(1, np.count_nonzero(scores.flat[top]))]
            which, entry = np.nonzero(top[:, None] % len(QUALITIES) == qualities)
            tonic, fit = top[which] // len(QUALITIES) + chords.lowest - roots[entry], scores.flat[top[which]]
        elif not (pin and (pin.numeral or not np.isnan(best[node]))):
            continue
        cost = 1 - fit.astype(float) * preference[entry]
        layers.append(Layer(node, tonic, entry, fit, cost, pin if pin and pin.numeral else None))
    return ThesisGraph(score, weights, tree, chords, entries, layers)


def analyze(
    score: Score, *, weights: FilePath | ThesisWeights | None = None, pins: Sequence[Pin] = ()
) -> Analysis:
    return build(score, weights=weights, pins=pins).analysis()
