"""The notes under one label, and which of them a teacher would hear as ornaments."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from tonalgraph.model import Chord, Reading
from tonalgraph.surface import Surface
from tonalgraph.surface.metre import BEAT
from tonalgraph.theory import ALL_QUALITIES, Key, Numeral, Pitch, Quality
from tonalgraph.theory import quality as q

NEAR = 1e-6
MIDDLE_C = 60
MOST_NOTES = 256  # that are heard under one label, so that time stays linear
_CHORDS = [quality for quality in ALL_QUALITIES if quality not in q.SUSPENDED]


class Note(NamedTuple):
    row: int  # in Score.notes
    onset: float
    end: float
    pitch: int
    fifths: int
    part: int

    @property
    def name(self) -> str:
        return Pitch(self.fifths).name

    def is_(self, tone: int) -> bool:
        """Whether it sounds like a tone on the line of fifths."""
        return (self.fifths - tone) % 12 == 0

    def steps_to(self, other: "Note") -> bool:
        size = abs(other.pitch - self.pitch)
        return size in (1, 2) or (size == 3 and abs(other.fifths - self.fifths) == 9)


def classes(notes: Iterable[Note]) -> set[int]:
    return {note.pitch % 12 for note in notes}


def spelled_chord(notes: Sequence[Note]) -> tuple[int, Quality] | None:
    """The root and quality of the chord that the notes spell. A perfect fifth may be missing."""
    tones = {note.fifths for note in notes}
    for omitted in (set(), {1}):
        for root in sorted(tones):
            for quality in _CHORDS:
                if {root + tone for tone in quality.tones if tone not in omitted} == tones:
                    return root, quality
    return None


def _figure(key: Key, numeral: Numeral) -> str | None:
    """A numeral as a textbook prints it. One with an altered seventh is too odd to be offered to a student."""
    figure = Reading.of(key, numeral).numeral
    return None if "7]" in figure else figure


def numeral_of(notes: Sequence[Note], key: Key, target: Key | None = None) -> str | None:
    """The numeral of the chord that the notes spell, from the bass up. A chromatic dominant is applied."""
    if not (found := spelled_chord(notes)):
        return None
    root, quality = found[0] - key.tonic, found[1]
    inversion = quality.tones.index(notes[0].fifths - found[0])
    usual = {q.ITALIAN: 6, q.GERMAN: 6, q.FRENCH: 2}
    if inversion not in quality.inversions or usual.get(quality, root) != root:
        return None
    scale = {*Key(0, key.minor).scale, 5}
    is_dominant = quality in (q.MAJOR, q.DOMINANT_SEVENTH, *q.NINTHS)
    leads = quality in (q.DIMINISHED, q.DIMINISHED_SEVENTH, q.HALF_DIMINISHED)
    goal = root - (1 if is_dominant else 5)
    chromatic = not scale.issuperset(root + tone for tone in quality.tones)
    if not target and chromatic and (is_dominant or leads) and goal in scale - {0, 5} and goal + 1 in scale:
        target = Key(goal, minor=goal + 4 not in scale)
    return _figure(key, Numeral(root, quality, inversion, target))


class Music:
    """A score's notes, to be looked up by time."""

    def __init__(self, surface: Surface) -> None:
        self.surface, self.bars = surface, surface.score.bars
        fields = surface.score.notes[["onset", "end", "pitch", "fifths", "part"]].tolist()
        self.notes = [Note(row, *values) for row, values in enumerate(fields)]
        self.onsets = [note.onset for note in self.notes]
        self.times: list[float] = surface.times.tolist()
        self.has_chords = bool((surface.bass != surface.top).any())
        note, moment = surface.sounding
        order = np.lexsort((surface.pitch[note], moment))
        self._rows, self._firsts = note[order], np.searchsorted(moment[order], np.arange(len(self.times) + 1))

    def _moment(self, time: float) -> int:
        return max(0, bisect_right(self.times, time + NEAR) - 1)

    def at(self, time: float) -> list[Note]:
        """The notes that sound at a time, from the bass up."""
        moment = self._moment(time)
        rows = self._rows[self._firsts[moment] : self._firsts[moment + 1]][:MOST_NOTES].tolist()
        return [note for row in rows if (note := self.notes[row]).end > time + NEAR >= note.onset]

    def struck(self, start: float, end: float) -> list[Note]:
        """The notes that begin from ``start`` until before ``end``."""
        first, last = (bisect_left(self.onsets, time - NEAR) for time in (start, end))
        return self.notes[first : min(last, first + MOST_NOTES)]

    def moments(self, start: float, end: float) -> list[float]:
        """The times between these two at which a note begins."""
        return self.times[bisect_right(self.times, start + NEAR) : bisect_left(self.times, end - NEAR)]

    def on_beat(self, time: float) -> bool:
        return bool(self.surface.levels[self._moment(time)] <= BEAT)

    def beat_at(self, time: float) -> float:
        """The length of a beat."""
        return self.bars[self.bars.index_at(time)].metre.beat

    def before(self, note: Note) -> list[Note]:
        """The notes that end as this one begins."""
        return [other for other in self.at(note.onset - 2 * NEAR) if other.end < note.onset + NEAR]

    def after(self, note: Note) -> list[Note]:
        """The notes that begin as this one ends."""
        return self.struck(note.end, note.end + 3 * NEAR)


@dataclass(frozen=True)
class LabelledNotes:
    """A label and its notes until ``end``. A dissonance has until ``reach`` to resolve."""

    music: Music
    label: Chord
    end: float
    reach: float
    pedal: int | None = None  # the pitch class of a pedal point under it

    def until(self, end: float) -> "LabelledNotes":
        return replace(self, end=end)

    @cached_property
    def key(self) -> Key:
        return self.label.parsed()[0]

    @cached_property
    def numeral(self) -> Numeral:
        return self.label.parsed()[1]

    @cached_property
    def tones(self) -> tuple[int, ...]:
        return self.numeral.tones(self.key)

    @property
    def spelled(self) -> str:
        """Such as ``V in C major is G B D``."""
        names = " ".join(Pitch(tone).name for tone in self.tones)
        return f"{self.label.numeral} in {self.key.full_name} is {names}"

    @cached_property
    def notes(self) -> list[Note]:
        start = self.label.start
        held = [note for note in self.music.at(start) if note.onset < start - NEAR]
        return held + self.music.struck(start, self.end)

    @cached_property
    def start(self) -> float:
        """When the first of its notes is heard."""
        return max(self.label.start, min((note.onset for note in self.notes), default=0))

    @cached_property
    def opening(self) -> list[Note]:
        """The notes that sound then, from the bass up."""
        return self.music.at(self.start) if self.notes else []

    @property
    def is_block(self) -> bool:
        """Whether it opens with a whole chord, and not with one note of a broken chord."""
        return len(classes(self.opening)) >= 3 or (len(self.opening) >= 4 and len(classes(self.opening)) == 2)

    @cached_property
    def has_bass(self) -> bool:
        """Whether there is more than a melody, which may be in octaves. A lone low note is a bass."""
        if self.music.has_chords and self.opening and self.opening[0].pitch < MIDDLE_C:
            return True
        times = {self.start, *self.music.moments(self.start, self.end)[:MOST_NOTES]}
        return any(len(classes(self.music.at(time))) > 1 for time in times)

    def has(self, note: Note) -> bool:
        return any(note.is_(tone) for tone in self.tones)

    def sounds(self, tone: int) -> bool:
        return any(note.is_(tone) for note in self.notes)

    def member(self, note: Note) -> int:
        """The note's interval above the root, from 1 to 7."""
        return 4 * (note.fifths - self.tones[0]) % 7 + 1

    def share(self, tone: int) -> float:
        """For how much of the stretch a tone sounds."""
        heard, reached = 0.0, self.start
        for note in self.notes:
            if note.is_(tone) and (end := min(note.end, self.end)) > reached:
                heard, reached = heard + end - max(reached, note.onset), end
        return heard / (min(self.end, max(note.end for note in self.notes)) - self.start)

    @cached_property
    def foreign(self) -> list[Note]:
        """The notes that the label does not account for, even in brackets or as a pedal."""
        added = re.findall(r"(?:add[#b]{0,2}|(?=9|11|13))(\d{1,2})", self.label.numeral)
        named = {(int(number) - 1) % 7 + 1 for number in added} | ({2} if {"11", "13"} & {*added} else set())
        return [
            note
            for note in self.notes
            if not (self.has(note) or self.member(note) in named or note.pitch % 12 == self.pedal)
        ]

    def resolution(self, note: Note) -> Note | None:
        """The chord tone that a note reaches by step, perhaps after repetitions or an ornament.

        A seventh that rises a tone has not resolved: the chord has only changed its position.
        """
        for other in self.music.struck(note.end, self.reach):
            if not (note.steps_to(other) and self.has(other) and other.part == note.part):
                continue
            if abs(other.fifths - note.fifths) == 7:
                continue  # a change of accidental is a change of chord
            rise = other.pitch - note.pitch
            stays = any(held.pitch == note.pitch for held in self.music.at(other.onset))
            if not stays and (rise < 2 or (self.member(note) != 7 and other.onset < self.label.end)):
                return other
        return None

    def is_stepped_to(self, note: Note) -> bool:
        return any(other.steps_to(note) for other in self.music.before(note))

    def is_ornament(self, note: Note) -> bool:
        """Whether a note within the stretch comes or goes by step, or anticipates the next chord."""
        after = self.music.after(note)
        early = note.end > self.label.end - NEAR and any(other.pitch == note.pitch for other in after)
        return early or self.is_stepped_to(note) or any(map(note.steps_to, after))

    def is_passing(self, note: Note) -> bool:
        """Whether a note off the beat lies between two steps."""
        if note.onset <= self.start + NEAR or self.music.on_beat(note.onset):
            return False
        return self.is_stepped_to(note) and any(map(note.steps_to, self.music.after(note)))

    def relabelled(self, bass: Note, quality: Quality | None = None) -> str | None:
        """The label over this bass, with another quality if one is given."""
        numeral = replace(self.numeral, cadential=False, quality=quality or self.numeral.quality)
        places = [place for place, tone in enumerate(numeral.tones(self.key)[:4]) if bass.is_(tone)]
        return _figure(self.key, replace(numeral, inversion=places[0])) if places else None


def _pedals(stretches: Sequence[LabelledNotes], *, strict: bool) -> list[int | None]:
    """For each label, a bass that stays under three or more. In an exercise it must be foreign to one within."""
    basses = [min(one.notes, key=lambda note: note.pitch, default=None) for one in stretches]
    found: list[int | None] = []
    for pitch, group in groupby(zip(stretches, basses, strict=True), lambda p: p[1] and p[1].pitch % 12):
        run = list(group)
        outside = not strict or any(bass and not one.has(bass) for one, bass in run[1:-1])
        found += [pitch if outside and 0 < place < len(run) - 1 else None for place in range(len(run))]
    return found


def stretches(
    music: Music, labels: Sequence[Chord], ends: Iterable[float], *, strict: bool
) -> list[LabelledNotes]:
    """A suspension may resolve under the next label, if that has the same root and bass, as V7 has after V."""
    found = [LabelledNotes(music, label, end, label.end) for label, end in zip(labels, ends, strict=True)]
    for index, (one, following) in enumerate(pairwise(list(found))):
        if one.tones[0] == following.tones[0] and classes(one.opening[:1]) == classes(following.opening[:1]):
            found[index] = replace(one, reach=following.label.end)
    return [
        replace(one, pedal=pedal) for one, pedal in zip(found, _pedals(found, strict=strict), strict=True)
    ]
