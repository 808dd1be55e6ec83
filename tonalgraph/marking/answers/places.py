"""The places in a score at which a label may begin, and how well a label suits each of them."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from tonalgraph.model import Analysis, Reading, Score
from tonalgraph.model.sound import sound
from tonalgraph.model.time import snap
from tonalgraph.surface import Surface
from tonalgraph.surface.fit.stretch import NEAR, Music, classes, spelled_chord

# What it costs to begin a label where the guide begins no chord.
AT_BARLINE, AT_BLOCK_CHORD, AT_BEAT = 0.25, 0.3, 0.5
# How far a label is from a chord.
_OTHER_KEY, _OTHER_BASS, _SAME_ROOT, _SAME_NUMERAL, _NOTHING_SHARED = 0.02, 0.35, 0.3, 0.6, 1.15
_BY_NOTES_ALONE = 0.1


def _tones(reading: Reading) -> np.ndarray:
    return np.isin(np.arange(12), list(sound(reading).chord[1]))


def _distance(label: Reading, chord: Reading) -> float:
    """From 0 for the same reading, to a little over 1 for chords that have nothing in common."""
    one, other = sound(label), sound(chord)
    bass = _OTHER_BASS * (one.bass != other.bass)
    if one.chord[1] == other.chord[1]:
        return bass + _OTHER_KEY * (one.key != other.key)
    if one.root == other.root or (other.bass == one.root == one.bass and chord.parsed()[1].is_six_four):
        return _SAME_ROOT + bass
    if label.numeral == chord.numeral:  # the key is wrong, or its change was forgotten
        return _SAME_NUMERAL
    shared = len(one.chord[1] & other.chord[1]) / len(one.chord[1] | other.chord[1])
    return _NOTHING_SHARED - 0.5 * shared - 0.2 * (one.bass == other.bass)


class Places:
    """Where the chords of a ``guide`` begin, and the barlines, block chords and beats, where it may have missed one.

    ``prices`` has the cost of using each place, which is 0 for the guide's own chords.
    """

    def __init__(self, score: Score, guide: Analysis, named: Iterable[float] = ()) -> None:
        self.score, self.guide, self.music = score, guide, Music(Surface.of(score))
        music, first = self.music, float(score.notes["onset"][0])
        prices = dict.fromkeys(named, AT_BEAT)
        for time in sorted(set(music.onsets)):
            notes = music.at(time)
            struck = sum(note.onset > time - NEAR for note in notes)
            if struck >= 2 and len(classes(notes)) >= 3 and spelled_chord(notes):
                prices[time] = AT_BLOCK_CHORD if music.on_beat(time) else AT_BEAT
            elif music.on_beat(time) or (len(classes(notes)) >= 3 and spelled_chord(notes)):
                prices[time] = AT_BEAT
        prices |= {max(bar.start, first): AT_BARLINE for bar in score.bars if bar.end > first}
        prices |= {chord.start: 0.0 for chord in guide.chords}
        prices = {snap(time): price for time, price in prices.items() if time >= first}
        self.times = np.array(sorted(prices))
        self.prices = np.array([prices[time] for time in sorted(prices)])
        self._misfits: dict[tuple[Reading, int, int], np.ndarray] = {}

    def between(self, start: float, end: float) -> range:
        return range(*self.times.searchsorted((start - NEAR, end - NEAR)).tolist())

    @cached_property
    def _sound(self) -> tuple[np.ndarray, np.ndarray]:
        """[place, pitch class]: the share of the sound until the next place. And the bass of each place."""
        shares, basses = np.zeros((len(self.times), 12)), np.full(len(self.times), -1)
        ends = [*self.times[1:].tolist(), self.score.bars.end]
        for place, (start, end) in enumerate(zip(self.times.tolist(), ends, strict=True)):
            opening = self.music.at(start)
            for note in {*opening, *self.music.struck(start, end)}:
                shares[place, note.pitch % 12] += min(note.end, end) - max(note.onset, start)
            basses[place] = opening[0].pitch % 12 if opening else -1
        return shares / np.maximum(shares.sum(axis=1, keepdims=True), NEAR), basses

    @cached_property
    def _guide(self) -> tuple[list[Reading], np.ndarray]:
        """The guide's distinct readings, and for each place the index of its own."""
        known: dict[Reading, int] = {}
        chords = map(self.guide.chord_at, self.times.tolist())
        indices = [known.setdefault(Reading(chord.key, chord.numeral), len(known)) for chord in chords]
        return list(known), np.array(indices)

    def misfit(self, label: Reading, places: range) -> np.ndarray:
        """At each place, how far a label is from the guide's chord, or from the notes if they suit it better."""
        asked = (label, places.start, places.stop)
        if asked not in self._misfits:
            (shares, basses), (readings, indices), tones = self._sound, self._guide, _tones(label)
            heard = shares[places.start : places.stop, tones]
            by_notes = _BY_NOTES_ALONE + 2 * (1 - heard.sum(axis=1)) + 1.2 * (heard == 0).mean(axis=1)
            by_notes += _OTHER_BASS * (basses[places.start : places.stop] != sound(label).bass)
            used, which = np.unique(indices[places.start : places.stop], return_inverse=True)
            by_guide = np.array([_distance(label, readings[index]) for index in used])[which]
            self._misfits[asked] = np.minimum(by_guide, by_notes)
        return self._misfits[asked]
