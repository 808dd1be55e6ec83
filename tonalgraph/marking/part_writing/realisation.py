"""The notes that are set against a figured bass: what sounds over each chord, and how it is reached and left."""

from collections.abc import Iterable
from typing import NamedTuple

from tonalgraph.marking.part_writing.texture import Ensemble
from tonalgraph.methods.printed.written import NEAR, Asked
from tonalgraph.surface.lines import LARGEST_STEP


def among(pitch: int, tones: Iterable[int]) -> bool:
    """Whether a MIDI pitch sounds like one of some notes on the line of fifths."""
    return any((7 * tone - pitch) % 12 == 0 for tone in tones)


def printed_signs(chord: Asked) -> dict[int, str]:
    """The printed intervals, from 1 to 7, with their signs."""
    return {(number - 1) % 7 + 1: sign for number, sign in chord.stack or () if number}


class FiguredNote(NamedTuple):
    """A bass note: the chords over it, and those on either side."""

    chords: list[Asked]
    before: Asked | None
    after: Asked | None

    @property
    def end(self) -> float:
        return self.chords[-1].end


class Realisation:
    def __init__(self, texture: Ensemble) -> None:
        self.texture, self.surface = texture, texture.surface
        notes = self.surface.score.notes
        self.onset, self.end, self.pitch = (notes[name].tolist() for name in ("onset", "end", "pitch"))
        self.before, self.after = (side.copy() for side in self.surface.neighbours)
        for voice in texture.voices:
            self.before[voice.notes[1:]], self.after[voice.notes[:-1]] = voice.notes[:-1], voice.notes[1:]
        self.voice_of = {note: voice for voice in texture.voices for note in voice.notes.tolist()}
        self._by_moment: list[list[int]] = [[] for _ in self.surface.times]
        for note, moment in zip(*(side.tolist() for side in self.surface.sounding), strict=True):
            self._by_moment[moment].append(note)

    def during(self, start: float, end: float | None = None) -> list[int]:
        """The notes of any part that sound in a span or, with no ``end``, at its start."""
        span = self.surface.moments.during(start + NEAR, start + 2 * NEAR if end is None else end - NEAR)
        return sorted({n for notes in self._by_moment[span] for n in notes if self.end[n] > start + NEAR})

    def sung(self, start: float, end: float | None = None) -> list[int]:
        """Those that are the voices', or all if there are no voices."""
        return [note for note in self.during(start, end) if note in self.voice_of or not self.voice_of]

    def on_beat(self, time: float) -> bool:
        return bool(self.texture.on_beat[self.surface.moments.during(time + NEAR, time + 2 * NEAR)].any())

    def has_bass(self, chord: Asked) -> bool:
        """Whether the figured note is in the lowest voice, or is the lowest note."""
        notes = self.during(chord.start)
        low = [note for note in notes if self.voice_of and self.voice_of.get(note) is self.texture.voices[-1]]
        low += sorted(notes, key=self.pitch.__getitem__)[:1]
        return any(among(self.pitch[note], [chord.bass]) for note in low)

    def approach(self, note: int) -> int | None:
        """The semitones by which a note is reached."""
        return None if self.before[note] < 0 else self.pitch[note] - self.pitch[self.before[note]]

    def departure(self, note: int) -> int | None:
        """The semitones by which it is left, after being repeated twice at most."""
        after = self.after[note]
        for _ in range(2):
            after = self.after[after] if after >= 0 and self.pitch[after] == self.pitch[note] else after
        return None if after < 0 else self.pitch[after] - self.pitch[note]

    def falls(self, note: int) -> bool:
        return -LARGEST_STEP <= (self.departure(note) or 0) < 0

    def _steps(self, one: int, other: int) -> bool:
        """Whether two notes are on neighbouring degrees."""
        return min(one, other) >= 0 and abs(self.surface.letter[one] - self.surface.letter[other]) == 1

    def is_ornament(self, note: int, chord: Asked, allowed: set[int], end: float) -> bool:
        """Whether a note passes, is suspended, or leans on an ``allowed`` note that comes before ``end``."""
        before, after, on_beat = self.before[note], self.after[note], self.on_beat(self.onset[note])
        come = self.approach(note)
        go = None if after < 0 else self.pitch[after] - self.pitch[note]
        near_before, near_after = (move is not None and abs(move) <= LARGEST_STEP for move in (come, go))
        if self.onset[note] > chord.start + NEAR:
            return (near_before and near_after) if on_beat else (near_before or near_after)
        resolves = (
            self._steps(note, after) and self.onset[after] < end - NEAR and among(self.pitch[after], allowed)
        )
        if self.onset[note] < chord.start - NEAR:
            return resolves or self.falls(note)
        own = self.surface.score.notes["fifths"][note]
        if any(abs(own - tone) == 7 for tone in chord.tones):
            return False  # it is a note of the chord with the wrong accidental
        passes = self._steps(before, note) and self._steps(note, after) and (come or 0) * (go or 0) > 0
        return (passes and (resolves or not on_beat)) or (resolves and come == 0 and self.falls(note))
