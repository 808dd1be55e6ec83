"""Faults against a figured bass: a note that the figures do not allow, or a figure that no voice has."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tonalgraph.marking.figuring import interval_number
from tonalgraph.marking.part_writing.texture import Ensemble
from tonalgraph.methods.printed.written import NEAR, Asked
from tonalgraph.model.printed import Figure
from tonalgraph.model.verdicts import Fault
from tonalgraph.support.lists import listed
from tonalgraph.surface.lines import LARGEST_STEP
from tonalgraph.theory import Pitch

_SIGNS = {"n": "♮", "+": "#"}
_STEPS = range(1, LARGEST_STEP + 1)
# Intervals over the bass, on the line of fifths.
_SECOND, _MINOR_THIRD, _MAJOR_THIRD, _FOURTH, _TRITONE, _FIFTH, _MAJOR_SIXTH, _SEVENTH = (
    2,
    -3,
    4,
    -1,
    6,
    1,
    3,
    -2,
)


class _BassNote(NamedTuple):
    """The chords over one bass note, and every note that they allow, on the line of fifths."""

    chords: list[Asked]
    allowed: set[int]

    @property
    def end(self) -> float:
        return self.chords[-1].end

    def allows(self, pitch: int) -> bool:
        return any(7 * tone % 12 == pitch % 12 for tone in self.allowed)


def _printed(stack: Sequence[Figure]) -> str:
    """Such as ``6/5``, or ``#`` for a raised third."""
    return "/".join(
        _SIGNS.get(sign, sign) + ("" if sign and number == 3 else str(number))
        for number, sign in stack
        if number and sign != "_"
    )


def _signs(chord: Asked) -> dict[int, str]:
    """The printed intervals, from 1 to 7, with their signs."""
    return {(number - 1) % 7 + 1: sign for number, sign in chord.stack or () if number}


def _understood(chord: Asked, before: Asked | None) -> set[int]:
    """The notes that a continuo player may add to a chord, or take in the place of its own."""
    bass, signs = chord.bass, _signs(chord)
    above = {tone - bass for tone in chord.tones} - {0}
    extra = set()
    if above == {_MINOR_THIRD, _MAJOR_SIXTH}:  # viio6 may be V43
        extra.add(_FOURTH)
    if above == {_TRITONE, _MAJOR_SIXTH}:
        extra.add(_SECOND)
    if signs.keys() == {2, 5}:
        extra.add(_FOURTH)
    found = {bass + interval for interval in extra}
    for tone in chord.tones[1:]:
        sign, natural = signs.get(interval_number(bass, tone), ""), (tone + 1) % 7 - 1
        if sign == "b":
            found.add(natural - 7)
        elif not sign and before:  # an accidental lasts into the next chord
            found |= {other for other in before.tones if abs(other - tone) == 7}
    return found


class _Realisation:
    """The notes that are set against the figures, and how each is reached and left."""

    def __init__(self, texture: Ensemble) -> None:
        self.texture, self.surface = texture, texture.surface
        notes = self.surface.score.notes
        self.onset, self.end, self.pitch = (notes[name].tolist() for name in ("onset", "end", "pitch"))
        self.before, self.after = (side.copy() for side in self.surface.neighbours)
        for voice in texture.voices:
            self.before[voice.notes[1:]], self.after[voice.notes[:-1]] = voice.notes[:-1], voice.notes[1:]
        self.voice_of = {note: voice for voice in texture.voices for note in voice.notes.tolist()}
        self.by_moment: list[list[int]] = [[] for _ in self.surface.times]
        for note, moment in zip(*(side.tolist() for side in self.surface.sounding), strict=True):
            self.by_moment[moment].append(note)

    def during(self, start: float, end: float) -> list[int]:
        """The notes that sound in a span, in any part."""
        moments = self.by_moment[self.surface.moments.during(start + NEAR, end - NEAR)]
        return sorted({note for notes in moments for note in notes if self.end[note] > start + NEAR})

    def sung(self, start: float, end: float | None = None) -> list[int]:
        """Those of the voices, or all if there are no voices. With no ``end``, those that sound at ``start``."""
        notes = self.during(start, start + 3 * NEAR if end is None else end)
        return [note for note in notes if note in self.voice_of or not self.voice_of]

    def has_bass(self, chord: Asked) -> bool:
        """Whether the figured note is in the lowest voice, or is the lowest note."""
        notes = self.during(chord.start, chord.start + 3 * NEAR)
        low = [note for note in notes if self.voice_of and self.voice_of.get(note) is self.texture.voices[-1]]
        low += sorted(notes, key=self.pitch.__getitem__)[:1]
        return any((self.pitch[note] - 7 * chord.bass) % 12 == 0 for note in low)

    def _move(self, note: int, other: int) -> int | None:
        return None if other < 0 else abs(self.pitch[other] - self.pitch[note])

    def is_ornament(self, note: int, chord: Asked, bass: _BassNote) -> bool:
        """Whether a note outside the chord passes, is suspended, or leans on a note of the chord."""
        before, after = int(self.before[note]), int(self.after[note])
        come, go = self._move(note, before), self._move(note, after)
        on_beat = self.texture.on_beat[self.surface.moment[note]]
        if self.onset[note] > chord.start + NEAR:
            return (come in _STEPS and go in _STEPS) if on_beat else (come in _STEPS or go in (0, *_STEPS))
        steps = go in _STEPS and self.surface.letter[note] != self.surface.letter[after]
        falls = steps and self.pitch[after] < self.pitch[note]
        held = self.onset[note] < chord.start - NEAR
        if held and falls:
            return True
        interval = (self.pitch[note] - 7 * chord.bass) % 12
        if (
            falls
            and interval == 10
            and come in (0, *_STEPS)
            and (_FIFTH + chord.bass) in chord.tones
            and (chord.bass + _MINOR_THIRD) not in chord.tones
        ):
            return True
        if (
            not on_beat
            and not held
            and come in _STEPS
            and steps
            and (self.pitch[before] < self.pitch[note]) == (self.pitch[note] < self.pitch[after])
        ):
            return True
        resolves = steps and self.onset[after] < bass.end - NEAR and bass.allows(self.pitch[after])
        return bool(resolves and (held or come in (0, *_STEPS)))

    def goes_on(self, chord: Asked, before: Asked | None, after: Asked | None) -> bool:
        """Whether a bass note with no figure only moves under a neighbouring chord."""
        if chord.stack != ():
            return False
        upper = [note for note in self.sung(chord.start) if (self.pitch[note] - 7 * chord.bass) % 12]
        moment = self.surface.at(np.array(chord.start))
        if all(self.onset[note] < chord.start - NEAR for note in upper) or not self.texture.on_beat[moment]:
            return True
        return not chord.firm and any(
            other and all(_BassNote([], set(other.tones)).allows(self.pitch[note]) for note in upper)
            for other in (before, after)
        )

    def wrong_notes(self, chord: Asked, bass: _BassNote) -> list[int]:
        return [
            note
            for note in self.sung(chord.start, chord.end)
            if not bass.allows(self.pitch[note]) and not self.is_ornament(note, chord, bass)
        ]

    def missing_tones(self, chord: Asked, bass: _BassNote) -> list[int]:
        """The printed intervals that never sound over their bass note, if there are voices enough for them."""
        signs = _signs(chord)
        needed = signs.keys() - {1}
        if len(self.sung(chord.start)) <= max(2, len(needed)):
            return []
        if 6 not in signs and not signs.get(5):  # a plain fifth may be left out
            needed -= {5}
        if 2 in signs and not signs.get(6):
            needed -= {6}
        heard = {self.pitch[note] % 12 for note in self.during(chord.since, bass.end)}
        needed -= {interval_number(chord.bass, tone) for tone in bass.allowed if 7 * tone % 12 in heard}
        return [tone for tone in chord.tones if interval_number(chord.bass, tone) in needed]

    def fault(self, chord: Asked, wrong: list[int], missing: list[int]) -> Fault:
        texture, bass = self.texture, Pitch(chord.bass)
        above = listed(Pitch(tone).name for tone in chord.tones if tone != chord.bass)
        asks = f"The bass {bass} has no figure, so it takes {above}"
        if chord.stack:
            asks = f"The figuring {_printed(chord.stack)} over {bass} asks for {above}"
        has = [
            f"{self.voice_of[note].name if self.voice_of else 'the chord'} has {self.surface.name(note)}"
            for note in wrong
        ]
        has += [f"no voice has {' or '.join(Pitch(tone).name for tone in missing)}"] * (not wrong)
        notes = wrong or self.sung(chord.start)
        voices = dict.fromkeys(self.voice_of[note] for note in reversed(notes) if note in self.voice_of)
        time = max(chord.start, min(self.onset[note] for note in notes))
        return texture.fault(time, "figures", voices, notes, f"{asks}, but {listed(has)}.")


def broken_figures(texture: Ensemble, chords: Sequence[Asked]) -> Iterator[Fault]:
    """One fault at most for each bass note. Figures over one note may change earlier or later than is printed."""
    if not chords:
        return
    realisation = _Realisation(texture)
    groups = [list(group) for _, group in groupby(chords, key=lambda chord: chord.since)]
    for index, own in enumerate(groups):
        before = groups[index - 1][-1] if index else None
        after = groups[index + 1][0] if index + 1 < len(groups) else None
        bass = _BassNote(own, {tone for chord in own for tone in (*chord.tones, *_understood(chord, before))})
        if own[-1].stack == () and not after:
            bass.allowed.add(own[-1].bass + _MAJOR_THIRD)
        if not realisation.has_bass(own[0]):
            continue  # the given bass was changed, and that is the fault
        for chord in own:
            if chord.stack is None or realisation.goes_on(chord, before, after):
                continue
            wrong, missing = realisation.wrong_notes(chord, bass), realisation.missing_tones(chord, bass)
            if wrong or missing:
                yield realisation.fault(chord, wrong, missing)
                break
