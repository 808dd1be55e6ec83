"""What acts after the odds, and may overrule them: pins, printed chords, slight stays, the veto and smoothing."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from tonalgraph.explain.contrast import Contrast
from tonalgraph.explain.passage import ChordInScore
from tonalgraph.graphs.tonal import decoding, veto
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.graphs.tonal.vocabulary import code_of, key_number, numeral_of
from tonalgraph.model import Chord, Pin, Reading
from tonalgraph.surface.fit.outline import Objection, Outline, Rule
from tonalgraph.theory import Key, Pitch
from tonalgraph.theory.quality import MINOR


def state_of(reading: Reading) -> tuple[int, int]:
    """A reading's key and numeral as candidates have them. Two spellings of one reading have one state."""
    key, numeral = reading.parsed()
    return key_number(key), code_of(numeral)


def _earlier_names(chord: Chord) -> list[Reading]:
    """What the decoder may have called a chord, before ``findings`` made it a pivot or gave it its mode."""
    names = []
    for reading in filter(None, (chord.pivot, chord)):
        key, numeral = reading.parsed()
        for target in (numeral.target, Key(numeral.root, numeral.quality == MINOR)):
            names += [
                Reading.of(Key(key.tonic, minor), replace(numeral, target=target))
                for minor in (key.minor, False)
            ]
    return names


def _objected(objection: Objection) -> str:
    note = Pitch(objection.tone)
    return {
        Rule.ALTERED_TONE: f"{note} sounds, and it has another form of that letter",
        Rule.LEFT_OUT: f"it leaves out {note}",
        Rule.MISSING_TONE: f"it needs {note}, which is not played here",
        Rule.WRONG_BASS: f"the lowest note as the chord begins is {note}",
    }[objection.rule]


class Decoding:
    """How the posteriors of a graph became its answer."""

    def __init__(self, graph: TonalGraph, candidates: Candidates) -> None:
        self.graph, self.candidates, self.tree = graph, candidates, graph.evidence.tree
        self.path, self.answer = decoding.chosen_path(graph, candidates), decoding.answer(graph, candidates)

    def leaves(self, at: ChordInScore) -> np.ndarray:
        return np.array(self.tree.leaves_between(at.chord.start, at.chord.end))

    def answered(self, leaf: int) -> tuple[int, int]:
        """The state that was chosen on a leaf, after the veto."""
        cell = leaf, self.answer.chosen[leaf]
        return int(self.answer.candidates.key[cell]), int(self.answer.candidates.numeral[cell])

    def ours(self, at: ChordInScore, rival: Reading | None = None) -> tuple[Reading, ...]:
        """The chord's reading. One that was found in another key or mode, and renamed, is ours under both names."""
        chord, own = at.chord, Reading(at.chord.key, at.chord.numeral)
        answered = self.answered(self.tree.leaf_at(chord.start))
        found = [name for name in _earlier_names(chord) if state_of(name) == answered != state_of(own)]
        return (own, found[0]) if found and not (rival and state_of(rival) == answered) else (own,)

    @cached_property
    def _pooled(self) -> Candidates:
        return decoding.with_repeats(self.graph, self.candidates)

    @cached_property
    def _onsets(self) -> np.ndarray:
        return self.graph.evidence.score.notes["onset"].copy()

    def contrast(self, at: ChordInScore, rival: Reading) -> Contrast:
        """Ours against a rival, knowing which notes the printed harmony added."""
        heard, chord = self.graph.evidence.score, at.chord
        if len(heard.notes) == len(at.piece.notes):
            return Contrast(at, chord, rival)
        bar_start = heard.bars.locate(chord.start)[0].start  # printed harmony is struck again in each bar
        notes = heard.notes[slice(*self._onsets.searchsorted((bar_start, chord.end)))]
        added = notes["pitch"][
            (notes["end"] > chord.start) & (notes["part"] == len(heard.parts) - 1)
        ].tolist()
        written = at.piece.surface.pitch[at.piece.sounding[at.index]].tolist()
        bass = min(added) % 12 if added and min(added) < min(written, default=np.inf) else None
        return Contrast(at, chord, rival, frozenset(pitch % 12 for pitch in added) - at.notes.keys(), bass)

    def _outline(self, at: ChordInScore) -> Outline:
        first, last = self.leaves(at)[[0, -1]].tolist()
        return veto.outlines(self.graph.evidence, np.array([first]), last + 1)[0]

    def pinned(self, contrast: Contrast) -> str | None:
        """A sentence, if a pin forbids the rival."""
        chord = contrast.at.chord
        rival = Pin(chord.start, chord.end, *contrast.other.parsed())
        for pin in self.graph.pins:
            if not pin.allows(rival):
                pinned = contrast.its if pin.numeral else f"the key of {pin.key.full_name}"
                return f"you pinned {pinned} here, and a pin is never overruled"
        return None

    def overruled(self, contrast: Contrast) -> str:
        """Why the rival was not taken, although it is the likelier at the chord's first moment."""
        at, leaves, (key, code) = contrast.at, self.leaves(contrast.at), state_of(contrast.other)
        ours = [state_of(reading) for reading in self.ours(at)]
        if self.answered(leaves[0]) not in ours:
            return f"the printed harmony names {at.chord.symbol}, and it is followed"
        walked = int(self.candidates.key[leaves[0], self.path[leaves[0]]])
        if walked != self.answered(leaves[0])[0]:
            if key != walked:
                return "the model first heard a slight stay in another key, and its chords are only renamed in this one"
            return f"so slight a stay in {contrast.other_key.full_name} is heard as a tonicization"
        heard, tonic = self._outline(at), contrast.other_key.tonic
        if objection := veto.ruled_out(tonic, code, heard):
            return f"the notes rule it out: {_objected(objection)}"
        cell = leaves[0], self.path[leaves[0]]
        if (first := (int(self.candidates.key[cell]), int(self.candidates.numeral[cell]))) not in ours:
            if first == (key, code):
                return "the notes rule it out over the longer stretch for which it would hold"
            wrong = contrast.name(Reading.of(self.ours(at)[-1].parsed()[0], numeral_of(first[1])))
            return f"the model's own choice was {wrong}, and the notes correct that to {contrast.its}"

        def held(states: list[tuple[int, int]], candidates: Candidates = self.candidates) -> float:
            keys, codes, posteriors = (values[leaves] for values in candidates[:3])
            own = np.any([(keys == state[0]) & (codes == state[1]) for state in states], axis=0)
            return float((posteriors * own).sum(axis=1) @ self.graph.evidence.beats[leaves])

        if held(ours) > held([(key, code)]):
            return f"{contrast.its} is the likelier over the chord as a whole"
        if held(ours, self._pooled) > held([(key, code)], self._pooled):
            return f"{contrast.its} is the likelier when the repeats of this passage are heard with it"
        if not contrast.same_key:
            return f"so small a lead does not move a chord out of {contrast.key.full_name}"
        return "so brief a lead is smoothed away, to keep the analysis steady"
