"""The notes under one label, and how each of them moves."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from tonalgraph.model import Chord
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.surface.fit.outline import ALL_PLACES, FULL_TEXTURE, NOTABLE, SHARP, THROUGHOUT, Outline
from tonalgraph.surface.lines import HELD, STEP, motion
from tonalgraph.surface.metre import BEAT
from tonalgraph.surface.ornaments import HELD_OVER, ornaments, pedal_basses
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
    approach: int  # how it is reached in its line: after a REST, HELD, by STEP or by LEAP
    departure: int
    onward: int  # semitones up to the next note of its line, if there is one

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


class Music:
    """A score's surface, for asking about one note or one time."""

    def __init__(self, surface: Surface) -> None:
        self.surface, self.bars = surface, surface.score.bars
        rows, (previous, following) = np.arange(len(surface.pitch)), surface.neighbours
        columns = [surface.score.notes[field] for field in ("onset", "end", "pitch", "fifths", "part")]
        columns += [motion(surface, previous, rows)[0], motion(surface, rows, following)[0]]
        columns += [(surface.pitch[following] - surface.pitch) * (following >= 0)]
        self.notes = list(map(Note, *(column.tolist() for column in (rows, *columns))))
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


@dataclass(frozen=True)
class LabelledNotes:
    """A label and its notes until ``end``. A dissonance has until ``reach`` to resolve."""

    music: Music
    label: Chord
    end: float
    reach: float
    pedal: int | None = None  # the pitch class of a pedal point under it
    held: frozenset[int] = frozenset()  # the rows of the notes that the table of ornaments calls held
    unexplained: frozenset[int] = frozenset()  # those of its non-chord tones that have no strict class

    @cached_property
    def key(self) -> Key:
        return self.label.parsed()[0]

    @cached_property
    def numeral(self) -> Numeral:
        return self.label.parsed()[1]

    @cached_property
    def tones(self) -> tuple[int, ...]:
        return self.numeral.tones(self.key)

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

    def weight(self, notes: Iterable[Note]) -> float:
        """The quarter notes for which these notes sound under the label, summed."""
        return sum(min(note.end, self.end) - max(note.onset, self.label.start) for note in notes)

    @cached_property
    def added(self) -> set[int]:
        """The intervals above the root that the label adds to its chord, as ``V[add4]`` and ``V13`` do."""
        added = re.findall(r"(?:add[#b]{0,2}|(?=9|11|13))(\d{1,2})", self.label.numeral)
        return {(int(number) - 1) % 7 + 1 for number in added} | ({2} if {"11", "13"} & {*added} else set())

    @cached_property
    def foreign(self) -> list[Note]:
        """The notes that the label does not account for, even in brackets or as a pedal."""
        others = (note for note in self.notes if not self.has(note) and note.pitch % 12 != self.pedal)
        return [note for note in others if self.member(note) not in self.added]

    @cached_property
    def outline(self) -> Outline:
        """The stretch as the decoder hears it: the lowest note of each moment, or of the bar so far, is a bass."""
        music, start = self.music, self.start
        share = {place: self.share(place) for place in {note.fifths % 12 for note in self.notes}}
        held_over = {note.fifths % 12 for note in self.notes if note.onset < start - NEAR}
        basses = [music.at(time)[0] for time in (start, *music.moments(start, self.end)[:MOST_NOTES])]
        basses += sorted(self.earlier_in_bar, key=lambda note: note.pitch)[:1]
        thin = sum(share.values()) <= FULL_TEXTURE or len(share) < 3
        return Outline(
            spelled=frozenset(note.fifths for note in self.notes),
            sounding=frozenset(share),
            notable=frozenset(place for place in share if share[place] > NOTABLE),
            lasting=frozenset(place for place in share if share[place] > THROUGHOUT) - held_over,
            basses=ALL_PLACES if thin else frozenset(note.fifths % 12 for note in basses),
            first_bass=frozenset([self.opening[0].fifths % 12]),
        )

    @property
    def earlier_in_bar(self) -> list[Note]:
        bars = self.music.bars
        return self.music.struck(bars[bars.index_at(self.start)].start, self.start)

    def resolution(self, note: Note) -> Note | None:
        """The chord tone that a note reaches by step, perhaps after repetitions or an ornament.

        A seventh that rises a tone has not resolved: the chord has only changed its position.
        """
        for other in self.music.struck(note.end, self.reach):
            if not (note.steps_to(other) and self.has(other) and other.part == note.part):
                continue
            if abs(other.fifths - note.fifths) == SHARP:
                continue  # a change of accidental is a change of chord
            rise = other.pitch - note.pitch
            stays = any(held.pitch == note.pitch for held in self.music.at(other.onset))
            if not stays and (rise < 2 or (self.member(note) != 7 and other.onset < self.label.end)):
                return other
        return None

    def is_ornament(self, note: Note) -> bool:
        """Whether a note within the stretch comes or goes by step, or anticipates the next chord."""
        return STEP in (note.approach, note.departure) or (
            note.departure == HELD and note.end > self.label.end - NEAR
        )

    def is_passing(self, note: Note) -> bool:
        """Whether a note off the beat lies between two steps."""
        between_steps = note.approach == note.departure == STEP
        return between_steps and note.onset > self.start + NEAR and not self.music.on_beat(note.onset)


def stretches(
    music: Music, labels: Sequence[Chord], ends: Iterable[float], *, strict: bool
) -> list[LabelledNotes]:
    """Each label with its notes until its end, and with what the table of ornaments says of them.

    A suspension may resolve under the next label, if that has the same root and bass, as V7 has after V.
    If ``strict``, a bass that stays is a pedal only if it is foreign to some chord above it.
    """
    if not labels:
        return []
    harmony = ChordArrays.of(labels)
    pedals = pedal_basses(music.surface, harmony)
    table = ornaments(music.surface, harmony, pedals)
    held, unexplained = (
        frozenset(table.note[which].tolist())
        for which in (np.isin(table.kind, HELD_OVER) & ~table.free, table.free)
    )
    found, foreign = [], ~harmony.has(np.arange(len(labels)), pedals)
    rows = zip(labels, ends, pedals.tolist(), foreign, strict=True)
    for pedal, group in groupby(rows, lambda row: row[2]):
        run = list(group)
        counts = pedal >= 0 and (not strict or any(is_foreign for *_, is_foreign in run))
        for label, end, *_ in run:
            found.append(
                LabelledNotes(music, label, end, label.end, pedal if counts else None, held, unexplained)
            )
    for index, (one, following) in enumerate(pairwise(list(found))):
        if one.tones[0] == following.tones[0] and classes(one.opening[:1]) == classes(following.opening[:1]):
            found[index] = replace(one, reach=following.label.end)
    return found
