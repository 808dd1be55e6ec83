"""The places in a score at which a label may begin, and how well a label suits each of them."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from tonalgraph.marking.labels.colour import colours, is_coloured
from tonalgraph.model import Analysis, Chord, Reading, Score
from tonalgraph.model.sound import sound
from tonalgraph.model.time import snap
from tonalgraph.surface import Surface
from tonalgraph.surface.fit.stretch import NEAR, Music, classes, spelled_chord

# What it costs to begin a label where the guide begins no chord.
AT_BARLINE, AT_BLOCK_CHORD, AT_BEAT = 0.2, 0.3, 0.5
# How far a label is from a chord.
_OTHER_KEY, _OTHER_BASS, _SAME_ROOT, _SAME_NUMERAL, _NOTHING_SHARED = 0.02, 0.35, 0.3, 0.6, 1.15
_BY_NOTES_ALONE = 0.1


def _is_block(music: Music, time: float) -> bool:
    return len(classes(music.at(time))) >= 3


def _goes_on(before: Chord, chord: Chord, music: Music) -> bool:
    """Whether a broken chord only reaches its seventh here, so that one label may cover both."""
    one, other = sound(before), sound(chord)
    grows = (one.root, one.bass) == (other.root, other.bass) and one.chord[1] < other.chord[1]
    return grows and before.measure == chord.measure and not _is_block(music, before.start)


def _from_barline(before: Chord, chord: Chord, music: Music) -> Chord:
    """A broken chord that an analyser hears just after a barline is labelled from that barline."""
    bar = music.bars[music.bars.index_at(chord.start)]
    is_late = before.start < bar.start < chord.start <= bar.start + bar.metre.beat
    is_thin = not (_is_block(music, bar.start) or _is_block(music, chord.start))
    return replace(chord, start=bar.start) if is_late and is_thin and chord.confidence is not None else chord


def _plain_chords(guide: Analysis, music: Music) -> Analysis:
    """The guide with its chords where a student would begin them. A teacher's key has no confidence, and stays."""
    kept = list(guide.chords[:1])
    for before, chord in pairwise(guide.chords):
        if chord.confidence is None or not _goes_on(before, chord, music):
            kept.append(_from_barline(before, chord, music))
    return replace(guide, chords=tuple(kept))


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
        music, first = Music(Surface.of(score)), float(score.notes["onset"][0])
        self.score, self.music, self.coloured = score, music, is_coloured(music)
        self.guide = guide = _plain_chords(guide, music)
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
            (shares, basses), (readings, indices), tones = self._sound, self._guide, sound(label).chord[1]
            heard = shares[places.start : places.stop]
            covered = heard[:, list(tones | colours(label) if self.coloured else tones)].sum(axis=1)
            by_notes = _BY_NOTES_ALONE + 2 * (1 - covered) + 1.2 * (heard[:, list(tones)] == 0).mean(axis=1)
            is_rootless = self.coloured & (heard[:, sound(label).root] == 0)
            by_notes += _OTHER_BASS * (
                (basses[places.start : places.stop] != sound(label).bass) & ~is_rootless
            )
            used, which = np.unique(indices[places.start : places.stop], return_inverse=True)
            by_guide = np.array([_distance(label, readings[index]) for index in used])[which]
            self._misfits[asked] = np.minimum(by_guide, by_notes)
        return self._misfits[asked]
