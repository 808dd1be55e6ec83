"""An analysis as the levels read it: each chord in the key that its cadence gives it, with its outer voices."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from tonalgraph.model import Analysis, Cadence, Chord
from tonalgraph.model.levels import LevelSpan
from tonalgraph.surface import Surface
from tonalgraph.surface.six_fours import could_be_cadential
from tonalgraph.theory import Key, Numeral, Pitch
from tonalgraph.theory.naming import is_cadential
from tonalgraph.theory.quality import MAJOR, MINOR


def note_names(pitches: Iterable[int]) -> str:
    """Such as ``C–D–E``."""
    return "–".join(Pitch(pitch).name for pitch in pitches)


@dataclass(frozen=True)
class HeardChord:
    """One chord. ``bass`` and ``top`` are on the line of fifths; ``top`` is None where no melody is known."""

    start: float
    end: float
    key: Key
    numeral: Numeral
    bass: int
    top: int | None = None
    accented: bool = True  # false for a six-four that lacks the place or the bass of a cadential one
    struck: bool = True  # false if no note starts during it and no harmony is printed

    @property
    def figure(self) -> str:
        return self.numeral.figure(minor=self.key.minor)

    @property
    def root(self) -> int:
        return self.key.tonic + self.numeral.root

    @property
    def is_tonic(self) -> bool:
        return self.numeral.root == 0 and not self.numeral.target and self.numeral.quality.tones[2] == 1

    @property
    def is_five(self) -> bool:
        """Whether it is the key's own V, in any position."""
        return self.numeral.root == 1 and not self.numeral.target and self.numeral.quality.tones[1] != -3

    def is_cadential(self, following: "HeardChord | None") -> bool:
        """Whether it is the key's own tonic six-four on the way to its dominant, ``accented`` or not."""
        after = (following.key, following.numeral) if following else None
        return self.is_tonic and is_cadential(self.key, self.numeral, after)

    def read_in(self, key: Key) -> "HeardChord":
        shift, target = self.key.tonic - key.tonic, self.numeral.target
        target = Key(target.tonic + shift, target.minor) if target else None
        target = None if target and not target.tonic else target
        return replace(
            self, key=key, numeral=replace(self.numeral, root=self.numeral.root + shift, target=target)
        )

    def fits(self, key: Key) -> bool:
        return key.notes.issuperset(self.numeral.tones(self.key))


def _key_of_cadence(kind: str, chord: Chord, before: HeardChord, step: HeardChord) -> Key:
    """A cadence may arrive on a tonicized chord, or on a pivot that is already read in the next key."""
    target = step.numeral.target
    if kind in ("PAC", "IAC") and not step.is_tonic and step.numeral.quality in (MAJOR, MINOR):
        if before.root - step.root in (1, 5):
            return Key(step.root, step.numeral.quality == MINOR)
    elif kind == "HC" and not step.is_five:
        if chord.pivot and chord.pivot.parsed()[1].root == 1:
            return chord.pivot.parsed()[0]
        if target and step.numeral.root - target.tonic == 1:
            return Key(step.key.tonic + target.tonic, target.minor)
    elif kind in ("DC", "EC") and chord.pivot:
        return before.key
    return step.key


class FunctionalReading:
    """``steps`` match the analysis's chords one for one. ``cadences`` are by the index of their chord."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.bars = analysis, analysis.bars
        self.cadences: dict[int, Cadence] = {analysis.index_at(c.time): c for c in analysis.cadences}
        self._times: list[float] = []
        self._heights: list[int] = []
        self.steps = []
        for index, chord in enumerate(analysis.chords):
            key, numeral = chord.parsed()
            accented = numeral.cadential or not numeral.is_six_four or could_be_cadential(analysis, index)
            bass = key.tonic + numeral.bass
            self.steps.append(HeardChord(chord.start, chord.end, key, numeral, bass, accented=accented))
        if analysis.score:
            self._listen(Surface.of(analysis.score))
        for index, cadence in self.cadences.items():
            if index:
                self._follow(cadence, index)

    def _listen(self, surface: Surface) -> None:
        """Take the outer voices from the notes, so that a reason never names a bass that is not there."""
        fifths = surface.score.notes["fifths"]
        struck = surface.melody[surface.moment[surface.melody] == np.arange(len(surface.times))]
        self._times = surface.score.notes["onset"][struck].tolist()
        self._heights = surface.letter[struck].tolist()
        times, pitch = surface.times.tolist(), surface.pitch.tolist()
        basses, tops, spelled = surface.bass.tolist(), surface.melody.tolist(), fifths.tolist()
        highest = surface.top.tolist()
        # While the first part rests, the next may be an inner voice.
        is_outer = (surface.pitch[surface.melody] == surface.pitch[surface.top]) | (
            surface.score.notes["part"][surface.melody] == 0
        )
        for index, step in enumerate(self.steps):
            moments = slice(bisect_left(times, step.start), bisect_left(times, step.end))
            if not (low := basses[moments]):
                self.steps[index] = replace(step, struck=bool(surface.score.printed))
                continue
            if surface.score.printed.symbols and tops[moments] == low:
                continue  # a lead sheet's melody is no bass: that of the printed chord stands
            # A line that plays alone while the bass rests, an octave or more above it, is no bass.
            floor, voices = min(pitch[note] for note in low), zip(low, highest[moments], strict=True)
            carrying = (note for note, top in voices if note != top or pitch[note] < floor + 12)
            heard = any((spelled[note] - step.bass) % 12 == 0 for note in carrying)
            bass = step.bass if heard else spelled[min(low, key=pitch.__getitem__)]
            tones = step.numeral.tones(step.key)
            pairs = zip(tops[moments], low, is_outer[moments], strict=True)
            above = (top for top, under, outer in pairs if outer and top != under)
            top = next((spelled[note] for note in above if spelled[note] in tones), None)
            self.steps[index] = replace(step, bass=bass, top=top)

    def _follow(self, cadence: Cadence, arrival: int) -> None:
        """Read a cadence, and the chords that lead to it, in the key that it closes in."""
        steps = self.steps
        key = _key_of_cadence(cadence.type, self.analysis.chords[arrival], steps[arrival - 1], steps[arrival])
        if key == steps[arrival].key:
            return
        steps[arrival] = steps[arrival].read_in(key)
        for index in range(arrival - 1, 0, -1):
            step, target = steps[index], steps[index].numeral.target
            applied = target is not None and step.key.tonic + target.tonic == key.tonic
            own = step.is_tonic or (step.is_five and step.root != key.tonic)
            if index in self.cadences or step.key == key or own or not (applied or step.fits(key)):
                break
            steps[index] = step.read_in(key)

    def bar_length(self, time: float) -> float:
        return self.bars[self.bars.index_at(time)].metre.length

    def place(self, index: int) -> str:
        return self.bars.place(self.steps[index].start)

    def tune(self, start: float, length: float) -> tuple[list[float], list[int]]:
        """The melody of a stretch: its onsets from ``start``, and its heights in lines and spaces."""
        notes = slice(bisect_left(self._times, start - 1e-6), bisect_left(self._times, start + length - 1e-6))
        return [round(time - start, 4) for time in self._times[notes]], self._heights[notes]

    def transposition(self, model: float, copy: float, length: float) -> int | None:
        """By how many steps the melody at ``copy`` repeats that at ``model``, in four notes out of five."""
        first, second = (dict(zip(*self.tune(start, length), strict=True)) for start in (model, copy))
        shifts = [second[onset] - height for onset, height in first.items() if onset in second]
        shift = max(sorted(set(shifts)), key=shifts.count, default=0)
        return shift if shifts.count(shift) >= max(3, 0.8 * len(first), 0.6 * len(second)) else None

    def figures(self, chords: Iterable[int]) -> tuple[str, ...]:
        """The numerals of some chords, with the key wherever it changes."""
        words, key = [], None
        for step in map(self.steps.__getitem__, chords):
            words.append(step.figure if key in (None, step.key) else f"{step.key}: {step.figure}")
            key = step.key
        return tuple(words)

    def span(self, row: str, chords: range, text: str, name: str, reason: str) -> LevelSpan:
        first = self.steps[chords[0]]
        bar, offset = self.bars.locate(first.start)
        place = (first.start, self.steps[chords[-1]].end, bar.number, offset)
        return LevelSpan(*place, row, text, name, first.key.name, self.figures(chords), reason)

    def within(self, span: LevelSpan, start: float, end: float) -> LevelSpan:
        """The part of a span that lies between two times."""
        bar, offset = self.bars.locate(start := max(start, span.start))
        return replace(span, start=start, end=min(end, span.end), measure=bar.number, offset=offset)
