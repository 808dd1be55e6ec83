"""The cheapest path through each candidate of the thesis's tonal graph, which ranks a chord's rivals."""

from dataclasses import dataclass

import numpy as np

from tonalgraph.explain import Rival, Term
from tonalgraph.methods import thesis
from tonalgraph.model import Reading

from .study import Study


@dataclass(frozen=True, eq=False)
class ThesisPaths:
    """``before[layer][candidate]`` is the least cost from the start of the piece, and ``after`` to its end."""

    graph: thesis.ThesisGraph
    chosen: list[int]
    before: list[np.ndarray]
    after: list[np.ndarray]

    @staticmethod
    def of(study: Study) -> "ThesisPaths":
        return study.memo.get("thesis", lambda: _solve(study))

    @property
    def starts(self) -> np.ndarray:
        """When each layer starts."""
        return self.graph.tree.start[[layer.node for layer in self.graph.layers]]

    def layer_at(self, time: float) -> int:
        return max(0, int(np.searchsorted(self.starts, time + 1e-9, "right")) - 1)

    def reading_at(self, time: float) -> Reading:
        layer = self.layer_at(time)
        return self.graph.reading(self.graph.layers[layer], self.chosen[layer])

    def extra_costs(self, layer: int) -> np.ndarray:
        """How much more than the shortest path the cheapest one through each candidate costs."""
        through = self.before[layer] + self.after[layer]
        return through - through.min()

    def rivals(self, time: float) -> list[Rival]:
        """The other readings of the segment at ``time``, cheapest first, each less the chosen one."""
        index = self.layer_at(time)
        layer, ours = self.graph.layers[index], self.chosen[index]
        if layer.pin:
            return []
        scale = self.graph.weights.tables["coefficients"]["chord"]
        own, fit = scale * layer.cost, scale * (1 - layer.fit.astype(float))
        parts = {
            "how well the chord fits the notes": fit,
            "the weight of the numeral": own - fit,
            "the way here: keys, transitions and chords before": self.before[index] - own / 2,
            "the way on: keys, transitions and chords after": self.after[index] - own / 2,
        }
        found = []
        for other in np.argsort(self.extra_costs(index), kind="stable").tolist():
            if other != ours:
                terms = [Term(name, float(cost[other] - cost[ours]), "") for name, cost in parts.items()]
                terms.sort(key=lambda term: -abs(term.cost))
                reading, cost = self.graph.reading(layer, other), sum(term.cost for term in terms)
                found.append(Rival(reading.key, reading.numeral, None, cost, tuple(terms)))
        return found


def _solve(study: Study) -> ThesisPaths:
    graph = thesis.build(study.heard, weights=study.weights.get("thesis"), pins=study.pins)
    edges, half = list(graph.edges()), graph.weights.tables["coefficients"]["chord"] / 2
    before, after = [half * graph.layers[0].cost], [half * graph.layers[-1].cost]
    for onward, backward in zip(edges, reversed(edges), strict=True):
        before.append((before[-1][:, None] + onward).min(axis=0))
        after.append((backward + after[-1]).min(axis=1))
    return ThesisPaths(graph, graph.shortest_path()[0], before, after[::-1])
