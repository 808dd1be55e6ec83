"""A score as music21 read it, beside what was said of it, and the questions that a reader would ask of the page."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from benchmarks.claims.figures import letters_above
from benchmarks.claims.theory import Harmony, fifths, harmony, key_of, reading, sound, sounds, steps

NEAR = 0.012  # quarter notes, for tuplets that a file has rounded


class Note(NamedTuple):
    start: float
    end: float
    midi: int
    name: int
    pitch: str  # such as F#4
    height: int  # in lines and spaces
    staff: int
    voice: int


class Piece:
    """Grace notes are ornaments, and are not counted among the notes."""

    def __init__(self, score, said):
        self.said, self.chords, self.bars = said, said["chords"], score["bars"]
        self.symbols, self.parts = score["symbols"], score["parts"]
        self.figures = score["figures"]
        self._bar_starts = [bar["start"] for bar in self.bars]
        self._chord_starts = [chord["start"] for chord in self.chords]
        self.notes, self._in_bar = [], [[] for _ in self.bars]
        for each in score["notes"]:
            if each["end"] > each["start"]:
                name, octave = each["name"], each["octave"]
                spelling = fifths(name), f"{name}{octave}", 7 * octave + "CDEFGAB".index(name[0])
                note = Note(each["start"], each["end"], each["midi"], *spelling, each["staff"], each["voice"])
                self.notes.append(note)
                for index in range(self.bar_index(note.start), self.bar_index(note.end - 2 * NEAR) + 1):
                    self._in_bar[index].append(note)
        self.cadences = {self.chord_index(cadence["time"]): cadence for cadence in said["cadences"]}
        self.end = max((note.end for note in self.notes), default=self.bars[-1]["end"])

    def bar_index(self, time):
        return max(0, bisect_right(self._bar_starts, time + NEAR) - 1)

    def bar(self, time):
        return self.bars[self.bar_index(time)]

    def bar_length(self, time):
        count, unit = self.bar(time)["metre"]
        return 4 * count / unit

    def beat_length(self, time):
        count, unit = self.bar(time)["metre"]
        return 4 / unit * (3 if count in (6, 9, 12, 18, 24) else 1)

    def offset(self, time):
        """From the barline. A short bar that opens the piece, or follows another short one, is an upbeat."""
        index, full = self.bar_index(time), self.bar_length(time)
        length, before = (bar["end"] - bar["start"] for bar in (self.bars[index], self.bars[index - 1]))
        upbeat = length < full and (index == 0 or before + length < full + NEAR)
        return time - self.bars[index]["start"] + (full - length) * upbeat

    def beat(self, time):
        return 1 + self.offset(time) / self.beat_length(time)

    def weakness(self, time):
        """0 on the downbeat, 1 on a strong beat, 2 on another beat, and more for each division."""
        beat = Fraction(self.beat(time) - 1).limit_denominator(48)
        beats = round(self.bar_length(time) / self.beat_length(time))
        if beat.denominator > 1:
            return 1 + beat.denominator
        return 0 if beat == 0 else 1 if beats > 3 and beat % (3 if beats == 5 else 2) == 0 else 2

    def is_in_bar(self, time, number):
        """A second ending, such as 8b, may have the number of the first or the next one."""
        ahead = self.bar(time)["number"] - int(re.match(r"\d+", number)[0])
        return ahead == 0 or (ahead == 1 and number.endswith("b"))

    def is_at(self, time, place):
        """For a place such as ``m12 b3``."""
        bar, beat = place.split()
        return self.is_in_bar(time, bar[1:]) and abs(self.beat(time) - float(beat[1:])) < NEAR

    def during(self, start, end):
        bars = self._in_bar[self.bar_index(start) : self.bar_index(end) + 1]
        return list({n: 0 for bar in bars for n in bar if n.start < end - NEAR and n.end > start + NEAR})

    def sounding(self, time):
        return self.during(time, time + 2 * NEAR)

    def moments(self, start, end):
        """What sounds at the start and at each later attack, from the lowest note up."""
        notes = sorted(self.during(start, end), key=lambda note: note.midi)
        times = sorted({max(start, note.start) for note in notes})
        return [[note for note in notes if note.start - NEAR < time < note.end - NEAR] for time in times]

    def symbols_during(self, start, end):
        first = bisect_right(self.symbols, start + NEAR, key=lambda symbol: symbol["start"]) - 1
        since = self.symbols[first]["start"] if first >= 0 else 0
        return [symbol for symbol in self.symbols if since <= symbol["start"] < end - NEAR]

    def chord_index(self, time):
        return max(0, bisect_right(self._chord_starts, time + 1e-6) - 1)

    def chord(self, index):
        if not 0 <= index < len(self.chords):
            return None
        chord = self.chords[index]
        return Passage(self, chord["start"], chord["end"], chord, index)

    def passage(self, entry):
        """The stretch of a finding. That of a cadence is its chord."""
        start = entry.get("start", entry.get("time"))
        index = self.chord_index(start)
        return Passage(self, start, entry.get("end", self.chords[index]["end"]), entry, index)

    def chords_in(self, start, end):
        last = bisect_left(self._chord_starts, end - 1e-6)
        return [self.chord(index) for index in range(self.chord_index(start), last)]


@dataclass
class Passage:
    """What a sentence is about: an ``entry`` of the analysis, which begins in the chord at ``index``.

    ``known`` holds what the sentences so far have introduced, such as the note that "it" stands for.
    """

    piece: Piece
    start: float
    end: float
    entry: dict
    index: int
    rival: Harmony | None = None
    known: dict = field(default_factory=dict)

    def against(self, rival):
        return replace(self, rival=reading(rival))

    @property
    def chord(self):
        return self.piece.chords[self.index]

    @property
    def harmony(self):
        return reading(self.chord)

    @property
    def readings(self):
        """A pivot has two."""
        return [reading(each) for each in (self.chord, self.chord["pivot"]) if each]

    @cached_property
    def before(self):
        return self.piece.chord(self.index - 1)

    @cached_property
    def after(self):
        return self.piece.chord(self.index + 1)

    @cached_property
    def notes(self):
        return self.piece.during(self.start, self.end)

    @cached_property
    def names(self):
        return {note.name for note in self.notes}

    @cached_property
    def sounds(self):
        return {sound(name) for name in self.names}

    @cached_property
    def moments(self):
        return self.piece.moments(self.start, self.end)

    @cached_property
    def lowest(self):
        """Every note at the lowest pitch."""
        bottom = min((note.midi for note in self.notes), default=None)
        return [note for note in self.notes if note.midi == bottom]

    @cached_property
    def basses(self):
        """The notes that are lowest at some moment. A higher part that plays alone while the bass rests is no bass."""
        return [
            note
            for moment in self.moments
            for note in moment
            if note.midi == moment[0].midi
            and (
                moment[1:] or any(note.staff >= low.staff or note.midi - low.midi < 12 for low in self.lowest)
            )
        ]

    @cached_property
    def symbols(self):
        """The tones of each chord symbol that holds here, from its bass up."""
        found = self.piece.symbols_during(self.start, self.end)
        return [[fifths(name) for name in symbol["names"]] for symbol in found if symbol["names"]]

    def is_asked_for(self, name):
        """Whether a chord symbol has a note, or the figures over a bass note have its letter.

        Figures last through a bass note that has none, so those of the beat before count too.
        """
        if self.symbols or not self.piece.figures:
            return any(sound(name) in sounds(tones) for tones in self.symbols)
        lowest_staff = len(self.piece.parts) - 1
        return any(
            steps(bass.name, name) in letters_above(numbers)
            for bass in self.piece.during(self.start - self.piece.beat_length(self.start), self.end)
            if bass.staff >= lowest_staff - 1
            for numbers in [
                [],
                *(stack for time, stack in self.piece.figures if bass.start <= time < bass.end),
            ]
        )

    def has_in_bass(self, name):
        """Played, or asked for by a chord symbol."""
        basses = [note.name for note in self.basses] + [tones[0] for tones in self.symbols]
        return any(sound(bass) == sound(name) for bass in basses)

    def called(self, name):
        return [note for note in self.notes if note.name == fifths(name) and name in note.pitch]

    def has_signature(self, key):
        return key.signature in self.piece.bar(self.start)["signatures"]

    def read(self, text, key=None):
        """``V7``, ``V7 in G major`` or ``G: V7``. A bare numeral is in ``key``, or in that of the chord."""
        if ": " in text:
            own, _, figure = text.partition(": ")
        else:
            figure, _, own = text.partition(" in ")
        return harmony(key_of(own) if own else key or self.harmony.key, figure)
