"""Figures for a bass, derived from the notes above it and their analysis.

The conventions are a textbook's. A root-position triad has no figure, and the others are 6, 6/4, 7, 6/5, 4/3 and
4/2. An accidental marks each note that is outside the key signature. A suspension is figured with its resolution,
as 4 3, and the passing notes of the upper voices are not figured.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tonalgraph.methods.printed.figures import completed
from tonalgraph.model import Analysis, NonChordTone
from tonalgraph.model.printed import Figure, Figures
from tonalgraph.surface import Surface
from tonalgraph.surface.metre import BEAT, metrical_levels
from tonalgraph.theory import Pitch

_SIGNS = {-2: "bb", -1: "b", 0: "n", 1: "#", 2: "##"}
_SHORT_FORMS = ((), (6,), (7,), (4,), (9,), (6, 4), (6, 5), (4, 3), (4, 2), (7, 4), (9, 7), (9, 6), (9, 4))
_TRIAD = {3, 5}


class _Sound(NamedTuple):
    """What stands over a bass note from ``time``: each interval's note, on the line of fifths."""

    time: float
    above: dict[int, int]


def interval_number(bass: int, tone: int) -> int:
    """The figure of a note over a bass, from 1 to 7. Both are on the line of fifths.

    >>> interval_number(0, 4), interval_number(5, -1)  # C to E, B to F
    (3, 5)
    """
    return (tone - bass) * 4 % 7 + 1


def _bass_notes(surface: Surface) -> Iterator[tuple[int, float, float]]:
    """Each lowest note, with when it becomes the lowest and when it stops being so."""
    notes, bass = surface.score.notes, surface.bass
    firsts = np.flatnonzero(np.diff(bass, prepend=-1))
    starts = surface.times[firsts].tolist()
    for note, start, following in zip(bass[firsts].tolist(), starts, [*starts[1:], np.inf], strict=True):
        yield note, start, min(following, float(notes["end"][note]))


class _Figurer:
    def __init__(self, analysis: Analysis, surface: Surface) -> None:
        self.analysis, self.surface = analysis, surface
        self.fifths = surface.score.notes["fifths"].tolist()
        self.suspended: dict[int, list[NonChordTone]] = defaultdict(list)  # by chord
        for tone in analysis.non_chord_tones:
            if tone.type == "suspension":
                self.suspended[analysis.index_at(tone.start)].append(tone)

    def _heard(self, time: float) -> set[int]:
        """The pitch classes that sound."""
        return set(np.flatnonzero(self.surface.moments.chroma[self.surface.at(np.array(time))]).tolist())

    def _tones(self, bass: int, time: float) -> list[int]:
        """Where the harmony is in full chords, a seventh counts once it sounds, and over a passing bass any note."""
        key, numeral = self.analysis.chord_at(time).parsed()
        tones, heard = numeral.tones(key), self._heard(time)
        sure = 3 if self.surface.pitch[bass] % 12 in numeral.pitch_classes(key) else 0
        if len(heard) < 3:
            return list(tones)
        return [tone for place, tone in enumerate(tones) if place < sure or 7 * tone % 12 in heard]

    def _entries(self, index: int, start: float, end: float) -> list[float]:
        """When a chord's seventh is first heard in a span."""
        chord = self.analysis.chords[index]
        key, numeral = chord.parsed()
        times = self.surface.times[self.surface.moments.during(max(start, chord.start), min(end, chord.end))]
        sevenths = set(numeral.pitch_classes(key)[3:4])
        return [time for time in times.tolist() if sevenths and sevenths <= self._heard(time)][:1]

    def _above(self, bass: int, time: float) -> dict[int, int]:
        """The chord's notes, with each suspension in the place of the note that it delays."""
        index, low = self.analysis.index_at(time), self.fifths[bass]
        numeral = self.analysis.chords[index].parsed()[1]
        above = {interval_number(low, tone): tone for tone in self._tones(bass, time)}
        if len(above) > 4 and 2 in above and numeral.inversion == 0:
            above[9] = above.pop(2)
        for held in self.suspended[index]:
            if held.start <= time < held.end and self.surface.pitch[held.note] > self.surface.pitch[bass]:
                number = interval_number(low, self.fifths[held.note])
                above.pop(number - 1 or 7, None)
                above[9 if number == 2 else number] = self.fifths[held.note]
        above.pop(1, None)
        return above

    def sounds(self, bass: int, start: float, end: float) -> list[_Sound]:
        """What changes over one bass note. A note that passes between beats has nothing."""
        indices = self.analysis.indices_between(start, end)
        times = {start, *(self.analysis.chords[index].start for index in indices)}
        times |= {held.end for index in indices for held in self.suspended[index]}
        times |= {time for index in indices for time in self._entries(index, start, end)}
        chord = self.analysis.chord_at(start)
        key, numeral = chord.parsed()
        outside = self.surface.pitch[bass] % 12 not in numeral.pitch_classes(key)
        if outside and metrical_levels(self.analysis.bars, np.array([start]))[0] > BEAT:
            times.remove(start)
        sounds: list[_Sound] = []
        for time in sorted(time for time in times if start <= time < end):
            above = self._above(bass, time)
            if not sounds or above != sounds[-1].above:
                sounds.append(_Sound(time, above))
        return sounds


def _abbreviated(numbers: set[int]) -> set[int]:
    """The usual short form of a chord, or all its figures if it has none."""
    return next((set(short) for short in _SHORT_FORMS if completed(set(short)) == numbers), set(numbers))


def _stack(sound: _Sound, before: _Sound | None, after: _Sound | None, signature: int) -> tuple[Figure, ...]:
    """The figures of one sound, among its neighbours over the same bass note."""
    above, earlier = sound.above, before.above if before else {}
    signed = {
        number
        for number, tone in above.items()
        if not -1 <= tone - signature <= 5 or earlier.get(number, tone) != tone
    }
    shown = _abbreviated(set(above)) | signed
    if before:  # where each voice that has moved goes
        shown |= {number for number in above if number + 1 in earlier.keys() - above.keys()}
        shown |= {8} if 9 in earlier and 9 not in above else set()
    if after and not shown and above.keys() == _TRIAD:
        shown = {8} if after.above.keys() == {3, 5, 7} else _TRIAD - after.above.keys() or {3}
    if before and not shown:
        shown = _TRIAD & above.keys()
    if completed(shown - {8}) != above.keys():
        shown |= above.keys()
    return tuple(
        Figure(number, _SIGNS.get(Pitch(above[number]).alter, "") if number in signed else "")
        for number in sorted(shown, reverse=True)
    )


def derived_figures(analysis: Analysis) -> tuple[Figures, ...]:
    """The figures of an analysis that has its score, in order of time and at sounding pitch.

    Each stack has the part and the staff of the lowest note. A bass note that needs no figure has no stack.
    An accidental that would be printed alone is ``Figure(3, sign)``.
    """
    if analysis.score is None:
        raise ValueError("figures are derived from the notes, so the analysis needs its score")
    surface, bars = Surface.of(analysis.score), analysis.bars
    figurer, found = _Figurer(analysis, surface), []
    for bass, start, end in _bass_notes(surface):
        sounds = figurer.sounds(bass, start, end)
        part, staff = analysis.score.notes[["part", "staff"]][bass].tolist()
        for before, sound, after in zip([None, *sounds], sounds, [*sounds[1:], None], strict=False):
            signature = bars[bars.index_at(sound.time)].key_signature or 0
            if stack := _stack(sound, before, after, signature):
                found.append(Figures(sound.time, stack, part, staff))
    return tuple(found)
