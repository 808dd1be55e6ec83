"""Candidates for suspensions: notes that delay a tone of a chord, and give way to it by step."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tonalgraph.model.time import ticks
from tonalgraph.support.ranges import expand, groups, least
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.surface.metre import BEAT, metrical_levels
from tonalgraph.surface.ornaments.classes import Ornaments
from tonalgraph.theory import ALL_QUALITIES
from tonalgraph.theory.quality import FIFTH, NINTH, SEVENTH, SUSPENDED

NAMED = "chord tone"  # the kind of a delay that its own numeral includes, as V9 does its ninth
_NEVER = ("anticipation", "escape tone", "pedal", "sustained")  # these stand in for nothing
_IN_PASSING = ("passing", "accented passing")
_STEPS = np.array([-1, -2, 1, 2])[:, None]  # in semitones; of two equally good resolutions the first stands
_LONGEST_WAIT = 2.0  # beats from the end of a dissonance to its resolution
_MOST_MOMENTS = 32  # through which one dissonance is followed, so that time stays linear
_MOST_REPEATS = 7
_PER_PITCH = 2**40  # more ticks than any score has
_IS_SUS = np.array([kind in SUSPENDED for kind in ALL_QUALITIES])


@dataclass(frozen=True, eq=False)
class Strikes:
    """Notes in order of pitch and then of onset, to find when a pitch is next or was last struck."""

    order: np.ndarray
    places: np.ndarray

    @classmethod
    def of(cls, pitch: np.ndarray, onsets: np.ndarray) -> "Strikes":
        places = pitch * _PER_PITCH + ticks(onsets)
        order = np.argsort(places, kind="stable")
        return cls(order, places[order])

    def _note(self, pitch: np.ndarray, times: np.ndarray, shift: int) -> np.ndarray:
        index = np.searchsorted(self.places, pitch * _PER_PITCH + ticks(times)) + shift
        inside = index.clip(0, len(self.order) - 1)
        found = (index == inside) & (self.places[inside] // _PER_PITCH == pitch)
        return np.where(found, self.order[inside], -1)

    def next(self, pitch: np.ndarray, times: np.ndarray) -> np.ndarray:
        """The first note of each pitch that starts at or after each time, or -1."""
        return self._note(pitch, times, 0)

    def last(self, pitch: np.ndarray, times: np.ndarray) -> np.ndarray:
        """The last note of each pitch that starts before each time, or -1."""
        return self._note(pitch, times, -1)


def _chord_tones(surface: Surface, harmony: ChordArrays) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The chord tones that may be suspensions all the same: each note, its own chord, and the chord that it delays.

    One is the ninth of a ninth chord. Another is a tone that the next chord lacks, if that has the same bass and
    is no less consonant, as in ii7 viio6. A cadential six-four says as much in its numeral.
    """
    note, own = harmony.overlaps(surface.score.notes)
    count = len(harmony.start)
    later = np.minimum(np.arange(count) + 1, count - 1)
    bass = harmony.bass
    tension = np.array([0, 1, 3, 3])[harmony.inversion] + 2 * harmony.has_seventh
    eases = (tension >= tension[later]) | (harmony.inversion[later] == 0)
    settles = (bass == bass[later]) & eases & ~harmony.cadential
    asked = (settles | (harmony.members == NINTH).any(axis=1))[own]
    note, own, pitch = note[asked], own[asked], surface.pitch[note[asked]]
    member = harmony.member(own, pitch)
    gives_way = settles[own] & (member >= 0) & ~harmony.has(later[own], pitch)
    kept = gives_way | (member == NINTH)
    return note[kept], own[kept], np.where(gives_way, later[own], own)[kept]


def _dissonances(table: Ornaments, surface: Surface, harmony: ChordArrays) -> list[np.ndarray]:
    """The row, note, kind, start, end, own chord and delayed chord of whatever might stand in for a chord tone."""
    notes, struck_again = surface.score.notes, surface.pitch[surface.neighbours.previous] == surface.pitch
    weak = (surface.levels[surface.moment[table.note]] > BEAT) & ~struck_again[table.note]
    rows = np.flatnonzero(~np.isin(table.kind, _NEVER) & ~(weak & (table.kind == "passing")))
    outside = (
        each[rows] for each in (table.note, table.kind, table.start, table.end, table.chord, table.chord)
    )
    note, own, chord = _chord_tones(surface, harmony)
    heard = np.maximum(notes["onset"][note], harmony.start[own]), notes["end"][note]
    inside = (np.full(len(note), -1), note, np.full(len(note), NAMED), *heard, own, chord)
    return [np.concatenate(pair) for pair in zip((rows, *outside), inside, strict=True)]


def lowest(surface: Surface, note: np.ndarray, span: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The lowest of each note and its company."""
    span, other = np.append(span, np.arange(len(note)))[::-1], np.append(other, note)[::-1]
    return other[least(surface.pitch[other], span, len(note))]


@dataclass(frozen=True, eq=False)
class Delays:
    """One entry for each note that gives way to a tone of ``chord``, a step away, at ``end``. In order of start."""

    surface: Surface
    harmony: ChordArrays
    strikes: Strikes
    row: np.ndarray  # in the table of ornaments, or -1 if it is NAMED
    note: np.ndarray
    kind: np.ndarray  # its type as a non-chord tone, or NAMED
    resolution: np.ndarray
    own: np.ndarray  # the chord in which it starts; only one that is NAMED delays another
    chord: np.ndarray
    start: np.ndarray
    end: np.ndarray
    beat: np.ndarray  # its length in quarter notes
    level: np.ndarray  # of the start in its bar

    @classmethod
    def of(cls, table: Ornaments, surface: Surface, harmony: ChordArrays) -> "Delays":
        notes, bars = surface.score.notes, surface.score.bars
        strikes = Strikes.of(surface.pitch, notes["onset"])
        row, note, kinds, start, released, own, chord = _dissonances(table, surface, harmony)
        level = metrical_levels(bars, start)
        metres, of_bar = bars.metres
        beat = np.array([metre.beat for metre in metres])[of_bar[bars.indices_at(start)]]

        # [step, tone]: the next note on each side, and whether it could be the resolution.
        goal = surface.pitch[note] + _STEPS
        after = strikes.next(goal, released)
        arrives = notes["onset"][after]
        then = harmony.at(arrives)
        member, belongs = harmony.member(chord, goal), harmony.has(then, goal)
        fits = (after >= 0) & (member >= 0) & (np.abs(surface.letter[after] - surface.letter[note]) == 1)
        fits &= (arrives <= released + _LONGEST_WAIT * beat) & (then <= chord + 1)
        fits &= (arrives <= harmony.end[chord]) | belongs
        fits &= member <= np.where(_STEPS > 0, SEVENTH, FIFTH)
        fits &= ~_IS_SUS[harmony.quality[chord]]
        fits &= np.where(_STEPS > 0, kinds != "suspension", kinds != "retardation")
        fits &= (kinds != NAMED) | ((_STEPS < 0) & belongs)
        fits &= (own == chord) | ((then == chord) & (arrives < harmony.start[chord] + beat))
        elsewhere = surface.lines[after] != surface.lines[note]
        lateness = np.where(fits, arrives + beat * (elsewhere + 0.3 * (_STEPS > 0)), np.inf)
        resolution = after[lateness.argmin(axis=0), np.arange(len(note))]

        # In a broken chord the dissonance may come late, and still be all that is heard in place of its goal.
        earlier, opens = strikes.last(surface.pitch[resolution], start), harmony.start[own]
        awaited = (earlier < 0) | (notes["end"][earlier] <= opens)
        awaited &= (start - opens <= _LONGEST_WAIT * beat) & ~np.isin(kinds, _IN_PASSING)
        # A dissonance that is struck several times lasts from the first of them.
        previous, first = surface.neighbours[0], note
        repeats = (previous >= 0) & (surface.pitch[previous] == surface.pitch)
        repeated_until = np.where(repeats, notes["end"][previous], -1)
        for _ in range(_MOST_REPEATS):
            first = np.where(repeated_until[first] > opens, previous[first], first)
        start = np.where(first == note, start, np.maximum(notes["onset"][first], opens))
        start = np.where(awaited & (level > BEAT), opens, start)
        level = metrical_levels(bars, start)
        leans = (start == opens) | (level <= BEAT) | (kinds == "suspension")
        leans &= (kinds != "passing") | (level <= BEAT)
        leans &= (own == chord) | (level <= surface.levels[surface.moment[resolution]])
        kept = np.flatnonzero(fits.any(axis=0) & leans)
        move = groups(resolution, surface.pitch[note])  # the strikes of one dissonance are one delay
        kept = kept[np.lexsort((notes["onset"][note[kept]], move[kept], start[kept]))]
        kept = kept[(np.diff(start[kept], prepend=-1) != 0) | (np.diff(move[kept], prepend=-1) != 0)]
        columns = (row, note, kinds, resolution, own, chord, start, notes["onset"][resolution], beat, level)
        return cls(surface, harmony, strikes, *(each[kept] for each in columns))

    @cached_property
    def rises(self) -> np.ndarray:
        return self.surface.pitch[self.resolution] > self.surface.pitch[self.note]

    @cached_property
    def member(self) -> np.ndarray:
        """Which member of the chord is delayed."""
        return self.harmony.member(self.chord, self.surface.pitch[self.resolution])

    @cached_property
    def by_moment(self) -> tuple[np.ndarray, np.ndarray]:
        """The notes that sound at each moment, one moment after another, and where each moment's begin."""
        note, moment = self.surface.sounding
        return note[np.argsort(moment, kind="stable")], np.append(0, np.cumsum(np.bincount(moment)))

    def during(self, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a span of time and a note that sounds during it. A note comes once for each moment."""
        (notes, begins), first = self.by_moment, self.surface.at(start)
        last = np.minimum(np.searchsorted(self.surface.times, end), first + _MOST_MOMENTS)
        span, index = expand(begins[first], begins[last])
        return span, notes[index]

    @cached_property
    def company(self) -> tuple[np.ndarray, np.ndarray]:
        return self.during(self.start, self.end)

    def any_with(self, holds: np.ndarray) -> np.ndarray:
        """For each delay, whether something holds of any note of its company."""
        return np.bincount(self.company[0], holds, len(self.note)) > 0

    @cached_property
    def bass(self) -> np.ndarray:
        """The lowest note during each delay."""
        return lowest(self.surface, self.note, *self.company)

    @cached_property
    def is_tied(self) -> np.ndarray:
        return self.surface.score.notes["onset"][self.note] < self.start

    @cached_property
    def is_prepared(self) -> np.ndarray:
        """Whether the note is held over or repeated from the chord before, to which it belongs."""
        pitch, harmony = self.surface.pitch[self.note], self.harmony
        before = self.strikes.last(pitch, self.start)
        heard = (before >= 0) & (self.surface.score.notes["end"][before] >= self.start - self.beat / 2)
        heard &= self.surface.score.notes["end"][before] > harmony.start[self.own - 1]
        with_chord = (self.own > 0) & (self.start == harmony.start[self.own])
        return heard & with_chord & harmony.has(self.own - 1, pitch)

    def sounds(self, pitch_classes: np.ndarray) -> np.ndarray:
        """Whether each delay has a note of its pitch class for company."""
        delay, other = self.company
        return self.any_with((self.surface.pitch[other] - pitch_classes[delay]) % 12 == 0)

    @cached_property
    def is_textbook(self) -> np.ndarray:
        """Whether it is prepared in its own voice, dissonant for a beat on a strong beat, and then falls by step."""
        surface, note = self.surface, self.note
        previous, following = surface.neighbours
        in_voice = self.is_tied | (
            (previous[note] >= 0) & (surface.pitch[previous[note]] == surface.pitch[note])
        )
        delay, other = self.company
        clashes = self.any_with((surface.letter[note][delay] - surface.letter[other]) % 7 == 1)
        clashes |= np.isin((surface.letter[note] - surface.letter[self.bass]) % 7, (3, 6))
        strong = (self.level <= BEAT) & (self.level <= surface.levels[surface.moment[self.resolution]])
        resolves = (following[note] == self.resolution) | (self.kind == "suspension")
        long = self.end - self.start >= self.beat
        return self.is_prepared & in_voice & clashes & strong & resolves & long & ~self.rises
