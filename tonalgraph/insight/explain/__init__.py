"""Why the learned tonal graph chose a reading.
It may import the rest of ``insight``, and what that may.

An explanation lists the terms of the cheapest path through a reading, found in the bars around it. A rival is
explained by its own cheapest path, less that one. A low cost is good, so a positive term counts against a
reading. The analysis takes the reading that most paths agree on, so now and then a rival's single best path is
the cheaper.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import fsum
from typing import Any

import numpy as np

from tonalgraph.errors import UsageError
from tonalgraph.graphs.tonal import ledger
from tonalgraph.graphs.tonal.decoding import is_cadential
from tonalgraph.graphs.tonal.lattice import spelled_tonic
from tonalgraph.graphs.tonal.search import cheapest_path
from tonalgraph.graphs.tonal.solver import TonalGraph
from tonalgraph.graphs.tonal.vocabulary import numeral_of
from tonalgraph.graphs.tonal.weights import GAINS
from tonalgraph.insight.explain.words import Wording
from tonalgraph.model import Chord, Pin, Reading
from tonalgraph.model.pins import parse_reading
from tonalgraph.theory import Key

_AROUND = 64  # leaves on each side in which the paths may differ
_NOTHING = 1e-9


@dataclass(frozen=True)
class Term:
    """A musical fact and what it costs. ``family`` names its gain; ``role`` says what its pitch is there."""

    name: str
    cost: float
    family: str
    role: str = ""


@dataclass(frozen=True)
class Rival(Reading):
    """Another reading. ``cost`` and ``terms`` are its own less the chosen one's."""

    confidence: float | None
    cost: float
    terms: tuple[Term, ...] = field(repr=False)


@dataclass(frozen=True)
class Explanation:
    """``terms`` add up to ``cost``, largest first. With ``instead``, both are that rival's less the chord's."""

    chord: Chord
    cost: float
    terms: tuple[Term, ...] = field(repr=False)
    rivals: tuple[Rival, ...]
    instead: Rival | None = None

    def document(self) -> dict[str, Any]:
        """The JSON of ``tonalgraph explain``."""

        def rival(rival: Rival) -> dict[str, Any]:
            return vars(rival) | {"symbol": rival.symbol, "terms": [vars(term) for term in rival.terms]}

        names = ("start", "end", "measure", "offset", "beat", "key", "numeral", "symbol", "confidence")
        return {name: getattr(self.chord, name) for name in names} | {
            "instead": {"key": self.instead.key, "numeral": self.instead.numeral} if self.instead else None,
            "cost": self.cost,
            "terms": [vars(term) for term in self.terms],
            "rivals": [rival(other) for other in self.rivals],
        }


class _Route:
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
        self.starts, ends = tree.start[nodes], tree.end[nodes]
        self.inside = np.flatnonzero((self.starts < end) & (ends > start)).tolist()

    def reading_at(self, step: int) -> Reading:
        if step in self.inside:
            return self.reading
        (key, numeral), *following = (self._state(s) for s in (step, step + 1) if s < len(self.path))
        return Reading.of(
            key, replace(numeral, cadential=bool(following) and is_cadential(key, numeral, *following))
        )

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

    def terms(self, wording: Wording, elsewhere: Iterable[int] = ()) -> list[Term]:
        """The chord's own terms, and those of other steps summed by family."""
        terms = []
        for entry in ledger.entries(self.lattice, self.pinned.weights, self.path, [*self.inside, *elsewhere]):
            leads_on = entry.step == self.inside[-1] + 1 and entry.target in ("progression", "key_change")
            if entry.step in self.inside or leads_on:
                reading = self.reading_at(entry.step)
                name = wording.name(entry, self.reading_at(entry.step - 1) if entry.step else None, reading)
                terms.append(Term(name, -float(entry.merit), entry.family, wording.role(entry, reading)))
            else:
                name = f"the music around it is then read differently: {GAINS[entry.family][0].lower()}"
                terms.append(Term(name, -float(entry.merit), entry.family))
        return terms

    def differing(self, other: "_Route") -> list[int]:
        """The steps outside the chord that ``other`` does not share."""
        shared = {other.signature(step) for step in range(len(other.path)) if step not in other.inside}
        return [s for s in range(len(self.path)) if s not in self.inside and self.signature(s) not in shared]


def _merged(terms: Iterable[Term]) -> tuple[float, tuple[Term, ...]]:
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


def _wording(graph: TonalGraph, chord: Chord) -> Wording:
    """Pitches are spelled as the nearest notes spell them, and otherwise as the key would."""
    notes, key = graph.evidence.score.notes, chord.parsed()[0]
    spellings = {fifths % 12: fifths for fifths in range(key.signature - 3, key.signature + 9)}
    distance = np.maximum(notes["onset"] - chord.end + 1e-3, chord.start - notes["end"] + 1e-3)
    near = np.flatnonzero(distance < 8)
    return Wording(
        spellings | {f % 12: f for f in notes["fifths"][near[np.argsort(-distance[near])]].tolist()}
    )


def _typed(text: str, chord: Chord) -> Reading:
    key, numeral = parse_reading(text, key=chord.key)
    if numeral is None:
        raise UsageError(f"{text!r} is not a reading such as 'G: V7'")
    return Reading.of(key, numeral)


def explain_chord(graph: TonalGraph, chord: Chord, *, instead: str | None = None) -> Explanation:
    """Explain a chord of an analysis that was decoded from ``graph``."""
    wording, chosen = _wording(graph, chord), _Route(graph, chord, Reading(chord.key, chord.numeral))

    def rival(reading: Reading, confidence: float | None) -> Rival:
        route = _Route(graph, chord, reading)
        ours = [replace(term, cost=-term.cost) for term in chosen.terms(wording, chosen.differing(route))]
        cost, terms = _merged([*route.terms(wording, route.differing(chosen)), *ours])
        return Rival(reading.key, reading.numeral, confidence, cost, terms)

    rivals = tuple(rival(Reading(other.key, other.numeral), other.confidence) for other in chord.alternatives)
    if instead is None:
        return Explanation(chord, *_merged(chosen.terms(wording)), rivals)
    typed = _typed(instead, chord)
    asked = next((other for other in rivals if other.label == typed.label), None) or rival(typed, None)
    return Explanation(chord, asked.cost, asked.terms, rivals, asked)
