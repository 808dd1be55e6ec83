"""The cheapest path through a reading, found in the bars around it, and its terms."""

from collections.abc import Iterable
from dataclasses import replace
from math import fsum
from typing import Any

import numpy as np

from tonalgraph.explain.values import Term
from tonalgraph.explain.words import Wording
from tonalgraph.graphs.tonal import ledger
from tonalgraph.graphs.tonal.lattice import spelled_tonic
from tonalgraph.graphs.tonal.search import cheapest_path
from tonalgraph.graphs.tonal.solver import TonalGraph
from tonalgraph.graphs.tonal.vocabulary import numeral_of
from tonalgraph.graphs.tonal.weights import GAINS
from tonalgraph.model import Chord, Pin, Reading
from tonalgraph.theory import Key
from tonalgraph.theory.naming import is_cadential

_AROUND = 64  # leaves on each side in which the paths may differ
_NOTHING = 1e-9


class Route:
    """The cheapest path on which a reading holds for the whole of a chord."""

    def __init__(self, graph: TonalGraph, chord: Chord, reading: Reading) -> None:
        tree = graph.evidence.tree
        self.reading = reading
        first, last = tree.leaf_at(chord.start), tree.leaf_at(chord.end - 1e-6)
        start, end = float(tree.times[first]), chord.end
        free = [replace(pin, end=min(pin.end, start)) for pin in graph.pins if pin.start < start]
        free += [replace(pin, start=max(pin.start, end)) for pin in graph.pins if pin.end > end]
        self.pinned = TonalGraph.of(
            graph.evidence, graph.weights, [*free, Pin(start, end, *reading.parsed())]
        )
        bars = range(tree.bar[max(0, first - _AROUND)], tree.bar[min(tree.leaves - 1, last + _AROUND)] + 1)
        self.lattice, merits = self.pinned.lattice(bars)
        self.path = cheapest_path(self.lattice, merits)[0]
        nodes = [step.node + self.lattice.nodes.start for step in self.path]
        self.starts, self.ends = tree.start[nodes], tree.end[nodes]
        self.inside = np.flatnonzero((self.starts < end) & (self.ends > start)).tolist()

    def reading_at(self, step: int) -> Reading:
        if step in self.inside:
            return self.reading
        key, numeral = self._state(step)
        following = self._state(step + 1) if step + 1 < len(self.path) else None
        return Reading.of(key, replace(numeral, cadential=is_cadential(key, numeral, following)))

    def _state(self, step: int) -> tuple[Key, Any]:
        mode, place = divmod(self.path[step].key, 12)
        bar = self.pinned.evidence.score.bars.index_at(self.starts[step])
        tonic = spelled_tonic(np.array(place), np.array(mode), self.pinned.evidence.centres[bar])
        return Key(int(tonic), bool(mode)), numeral_of(self._code(step))

    def _code(self, step: int) -> int:
        return int(self.lattice.palette.codes[self.path[step].key // 12, self.path[step].numeral])

    def signature(self, step: int) -> tuple:
        """All that a step's merit depends on."""
        before = (self.path[step - 1].key, self._code(step - 1)) if step else None
        return self.path[step][:2], self._code(step), before

    def covers(self, start: float, end: float) -> bool:
        """Whether the chord's own steps, which may reach beyond it, sound between two times."""
        return bool(start < self.ends[self.inside[-1]] and self.starts[self.inside[0]] < end)

    def beside(self, side: int) -> Reading | None:
        """The reading just before the chord (-1) or just after it (1)."""
        step = self.inside[0] - 1 if side < 0 else self.inside[-1] + 1
        return self.reading_at(step) if 0 <= step < len(self.path) else None

    def modulates(self) -> bool:
        """Whether the key changes as the chord begins or ends."""
        return len({step.key for step in self.path[max(self.inside[0] - 1, 0) : self.inside[-1] + 2]}) > 1

    def joins(self, side: int) -> bool:
        """Whether that reading is the chord's own, so that no chord changes there."""
        step = self.inside[0] if side < 0 else self.inside[-1] + 1
        return 0 < step < len(self.path) and self.path[step - 1][1:] == self.path[step][1:]

    def entries(self, other: "Route | None" = None) -> list[ledger.Entry]:
        """The chord's own entries, and those of the steps that ``other`` does not share."""
        steps = [*self.inside, *(self.differing(other) if other else ())]
        return list(ledger.entries(self.lattice, self.pinned.weights, self.path, steps))

    def terms(self, wording: Wording, other: "Route | None" = None) -> list[Term]:
        """The :meth:`entries` by name. Those of other chords are named by their family alone."""
        terms = []
        for entry in self.entries(other):
            leads_on = entry.step == self.inside[-1] + 1 and entry.target in ("progression", "key_change")
            if entry.step in self.inside or leads_on:
                reading = self.reading_at(entry.step)
                name = wording.name(entry, self.reading_at(entry.step - 1) if entry.step else None, reading)
                terms.append(Term(name, -float(entry.merit), entry.family, wording.role(entry, reading)))
            else:
                name = f"the music around it is then read differently: {GAINS[entry.family][0].lower()}"
                terms.append(Term(name, -float(entry.merit), entry.family))
        return terms

    def differing(self, other: "Route") -> list[int]:
        """The steps outside the chord that ``other`` does not share."""
        shared = {other.signature(step) for step in range(len(other.path)) if step not in other.inside}
        return [s for s in range(len(self.path)) if s not in self.inside and self.signature(s) not in shared]


def merged(terms: Iterable[Term]) -> tuple[float, tuple[Term, ...]]:
    """The total, and one term for each name and family, largest first."""
    groups: dict[tuple[str, str], list[Term]] = {}
    for term in terms:
        groups.setdefault((term.name, term.family), []).append(term)
    merged = [
        Term(
            name,
            fsum(t.cost for t in group),
            family,
            ", against ".join(dict.fromkeys(t.role for t in group if t.role)),
        )
        for (name, family), group in groups.items()
    ]
    kept = sorted((term for term in merged if abs(term.cost) > _NOTHING), key=lambda term: -abs(term.cost))
    return fsum(term.cost for term in kept), tuple(kept)
