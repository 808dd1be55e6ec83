"""By how much a rival lost, in the quantity that :mod:`~tonalgraph.graphs.tonal.decoding` minimises.

A margin is in *points*: hundredths of the chord's length that the analysis would expect to get wrong with the
rival, beyond what it expects now, with the charges for changes. The rival takes the chosen path's place wherever
it was a candidate. That is a path too, so it cannot cost less. Wherever it was none, it earns nothing.

A pin, a printed chord and the notes' veto are rules, and are not weighed: under one, the rival is certainly wrong.
"""

from typing import NamedTuple

import numpy as np

from tonalgraph.explain.contrast import Contrast
from tonalgraph.explain.passage import ChordInScore
from tonalgraph.explain.values import Reason
from tonalgraph.graphs.tonal import decoding, veto
from tonalgraph.graphs.tonal.decoding import CHORD_CHANGE, KEY_CHANGE, KEY_WEIGHT
from tonalgraph.graphs.tonal.solver import CANDIDATES, Candidates, TonalGraph
from tonalgraph.graphs.tonal.vocabulary import code_of, key_number, numeral_of
from tonalgraph.model import Reading

POINTS = 100.0
_CHARGED = ("change", "modulation", "false bass")


class Margin(NamedTuple):
    """The margin is ``lead`` and the ``charges``. The two readings have ``stake`` points between them.

    ``rest`` words the part of the lead that their two cheapest paths do not account for: when it counts against
    the rival, and when for it. It is a rule if ``ruled``: that of the notes if ``vetoed``. Each charge comes
    with the idea that it belongs to.
    """

    lead: float
    stake: float
    rest: tuple[str, str]
    charges: tuple[tuple[str, Reason], ...] = ()
    ruled: bool = False
    vetoed: bool = False


def state_of(reading: Reading) -> tuple[int, int]:
    """A reading's key and numeral as candidates have them. Two spellings of one reading have one state."""
    key, numeral = reading.parsed()
    return key_number(key), code_of(numeral)


class Contest:
    """How one chord was decided. ``winner`` is its reading, or for a pivot the one of its two that was decoded."""

    def __init__(self, graph: TonalGraph, candidates: Candidates, at: ChordInScore) -> None:
        self.graph, self.candidates, self.at = graph, candidates, at
        tree, chord = graph.evidence.tree, at.chord
        self.leaves = np.arange(tree.leaf_at(chord.start), tree.leaf_at(chord.end - 1e-6) + 1)
        self.beats = graph.evidence.beats[self.leaves].astype(float)
        self.points = POINTS / self.beats.sum()
        self.path = decoding.chosen_path(graph, candidates)
        self.surcharges = (decoding.false_basses(graph, candidates),)
        answer = decoding.answer(graph, candidates)
        cells = self.leaves, answer.chosen[self.leaves]
        answered = set(zip(answer.candidates.key[cells], answer.candidates.numeral[cells], strict=True))
        self.winner = chord.pivot if chord.pivot and state_of(chord.pivot) in answered else chord
        self.from_print = answered != {state_of(self.winner)}
        heard = graph.evidence.score.notes
        heard = heard[(heard["onset"] < chord.end) & (heard["end"] > chord.start)]
        self.printed = frozenset((heard["pitch"] % 12).tolist()) - at.notes.keys()

    def _vetoed(self, reading: Reading) -> bool:
        edges = [0, self.leaves[0], self.leaves[-1] + 1]
        starts = np.unique([leaf for leaf in edges if leaf < self.graph.evidence.tree.leaves])
        heard = veto.outlines(self.graph.evidence, starts)[int(self.leaves[0] > 0)]
        return veto.ruled_out(reading.parsed()[0].tonic, state_of(reading)[1], heard) is not None

    def _rule(self, contrast: Contrast) -> str | None:
        chord, rival = self.at.chord, contrast.rival
        for pin in self.graph.pins:
            other_key = not pin.key.sounds_like(rival.parsed()[0])
            other_chord = pin.numeral is not None and code_of(pin.numeral) != state_of(rival)[1]
            if pin.start < chord.end and chord.start < pin.end and (other_key or other_chord):
                pinned = contrast.name(self.winner) if pin.numeral else f"the key of {pin.key.full_name}"
                return f"You pinned {pinned} here, and a pin is never overruled."
        if self.from_print:
            return f"The printed chord symbols or figures name {chord.symbol}, and they are followed."
        return None

    def _ranks(self, reading: Reading) -> np.ndarray:
        """[leaf of the chord]: a reading's rank among the candidates, or -1."""
        key, code = state_of(reading)
        keys, codes, probability = (values[self.leaves] for values in self.candidates[:3])
        found = (keys == key) & (codes == code) & (probability > 0)
        return np.where(found.any(axis=1), found.argmax(axis=1), -1)

    def _credit(self, ranks: np.ndarray, with_key: np.ndarray) -> float:
        """The points that these candidates earn. Their key counts only where it is in dispute."""
        probability, of_key = (values[self.leaves, ranks] for values in self.candidates[2:])
        earned = (probability + KEY_WEIGHT * of_key * with_key.astype(of_key.dtype)) * (ranks >= 0)
        return float(earned @ self.beats * self.points)

    def _charges(self, path: np.ndarray) -> np.ndarray:
        """What a path pays in and beside the chord: for new chords, new keys and a false bass."""
        leaf = np.arange(max(self.leaves[0] - 1, 0), min(self.leaves[-1] + 1, len(path) - 1))
        new_key, new_numeral = (
            values[leaf, path[leaf]] != values[leaf + 1, path[leaf + 1]] for values in self.candidates[:2]
        )
        extra = (table[leaf, path[leaf], path[leaf + 1]].sum() for table in self.surcharges)
        paid = CHORD_CHANGE * (new_key | new_numeral).sum(), KEY_CHANGE * new_key.sum(), *extra
        return np.array(paid) * self.points

    def _charged(self, contrast: Contrast, ranks: np.ndarray) -> list[tuple[str, Reason]]:
        swapped = self.path.copy()
        swapped[self.leaves] = np.where(ranks < 0, self.path[self.leaves], ranks)
        charges = []
        for kind, cost in enumerate((self._charges(swapped) - self._charges(self.path)).tolist()):
            payer = contrast.name(contrast.sides(cost > 0)[1])
            if cost > 0 and (ranks < 0).any():
                payer += " is likely for only part of the chord, so it"
            words = (
                f"{payer} means more changes of chord, and the simpler reading is preferred.",
                f"{payer} means more changes of key, and a key is not left without good cause.",
                f"{payer} makes the bass change on a short note, which may be just part of a broken chord.",
            )
            charges.append((_CHARGED[kind], Reason(words[kind], cost)))
        return charges

    def _inherited(self, contrast: Contrast, cost: float) -> Reason:
        """What the winner has from the reading that the notes ruled out in its favour."""
        decoded = self.path[self.leaves]
        leaf = self.leaves[(decoded != self._ranks(self.winner)).argmax()]
        key = self.winner.parsed()[0]
        first = Reading.of(key, numeral_of(int(self.candidates.numeral[leaf, self.path[leaf]])))
        words = f"The context suggests {contrast.name(first)}, but the notes rule that out."
        return Reason(f"{words} {contrast.name(self.winner)} corrects it, and takes over its support.", cost)

    def margin(self, contrast: Contrast) -> Margin:
        rule = self._rule(contrast)
        if vetoed := not rule and self._vetoed(contrast.rival) and not self._vetoed(self.winner):
            rule = f"The notes rule out {contrast.name(contrast.rival)}, whatever else speaks for it."
        if rule:
            whole = POINTS * (1 + KEY_WEIGHT * (not contrast.same_key))
            return Margin(whole, whole, (rule, rule), ruled=True, vetoed=vetoed)
        decoded, ranks = self.path[self.leaves], self._ranks(contrast.rival)
        with_key = self.candidates.key[self.leaves, decoded] != state_of(contrast.rival)[0]
        first, ours, theirs = (self._credit(r, with_key) for r in (decoded, self._ranks(self.winner), ranks))
        charges = (*self._charged(contrast, ranks), ("veto", self._inherited(contrast, first - ours)))
        return Margin(ours - theirs, ours + theirs, self._other_ways(contrast, ranks), charges)

    def _other_ways(self, contrast: Contrast, ranks: np.ndarray) -> tuple[str, str]:
        ours, rival = contrast.name(self.winner), contrast.name(contrast.rival)
        ways = "The passage can be analysed in many other ways too, and together they add support to"
        if (ranks < 0).all():
            return f"{rival} is never among the {CANDIDATES} likeliest readings here.", f"{ways} {rival}."
        own = self._ranks(self.winner)[0]
        if 0 <= ranks[0] < own and len(ranks) > 1 and not (ranks < self._ranks(self.winner)).all():
            return f"{rival} is likelier as the chord begins, but it does not stay so.", f"{ways} {rival}."
        return f"{ways} {ours}.", f"{ways} {rival}."
