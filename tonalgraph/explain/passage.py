"""What the written score holds during one chord. Every claim of an explanation is looked up here."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from tonalgraph.methods.printed import figures, symbols
from tonalgraph.methods.printed.written import NEAR, Asked, WrittenNotes, is_chart
from tonalgraph.model import Analysis, Cadence, Chord, NonChordTone, Reading
from tonalgraph.model.stretches import Kind
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.theory import Pitch


def in_key(chord: Chord, key: str) -> Reading | None:
    """A chord's reading in a key, if it has one there. A pivot has two."""
    return next((each for each in (chord, chord.pivot) if each and each.key == key), None)


class IndexedAnalysis:
    """An analysis with its notes and findings sorted by chord, so that each passage is quick to read."""

    def __init__(self, analysis: Analysis) -> None:
        assert analysis.score is not None, "an explanation needs the score"
        self.analysis, self.chords, self.notes = analysis, analysis.chords, analysis.score.notes
        self.surface = Surface.of(analysis.score)
        self.written = WrittenNotes(analysis.score)
        self.printed = [list(kind.asked(analysis.score, self.written)) for kind in (symbols, figures)]
        self.sounding: list[list[int]] = [[] for _ in self.chords]
        pairs = (
            ChordArrays.of(self.chords).overlaps(self.notes)
            if self.chords and not is_chart(analysis.score)
            else ((), ())
        )
        for note, index in zip(*pairs, strict=True):
            self.sounding[index].append(int(note))
        self.tones: list[list[NonChordTone]] = [[] for _ in self.chords]
        for tone in analysis.non_chord_tones:
            for index in analysis.indices_between(tone.start, tone.end):
                self.tones[index].append(tone)
        self.cadences: dict[int, Cadence] = {analysis.index_at(c.time): c for c in analysis.cadences}
        self.arrivals = {analysis.index_at(phrase.arrival) for phrase in analysis.phrases}
        self.stretches: list[range] = []  # for each chord, the run of chords in its key
        for _, run in groupby(chord.key for chord in self.chords):
            stretch = range(len(self.stretches), len(self.stretches) + len(list(run)))
            self.stretches += [stretch] * len(stretch)

    def name(self, note: int) -> str:
        """A note's name as written, without its octave."""
        return Pitch(int(self.notes["fifths"][note])).name


class ChordInScore:
    """One chord of a piece. A *pitch* here is a pitch class, in semitones above C."""

    def __init__(self, piece: IndexedAnalysis, index: int) -> None:
        self.piece, self.index, self.chord = piece, index, piece.chords[index]
        self.before = piece.chords[index - 1] if index else None
        self.after = piece.chords[index + 1] if index + 1 < len(piece.chords) else None
        self.bar = piece.analysis.bars.locate(self.chord.start)[0]
        self.notes: dict[int, list[int]] = {}
        for note in piece.sounding[index]:
            self.notes.setdefault(int(piece.surface.pitch[note]) % 12, []).append(note)

    def name(self, pitch: int) -> str:
        """A sounding pitch, as the score first spells it here."""
        return self.piece.name(self.notes[pitch][0])

    def bass_name(self, pitch: int) -> str:
        """A sounding pitch, as its lowest note spells it."""
        return self.piece.name(min(self.notes[pitch], key=self.piece.surface.pitch.__getitem__))

    def within(self, stretches: Sequence[Kind]) -> Sequence[Kind]:
        """Those that overlap the chord, of findings that are in order."""
        first = bisect_right(stretches, self.chord.start, key=lambda stretch: stretch.end)
        return stretches[first : bisect_left(stretches, self.chord.end, key=lambda stretch: stretch.start)]

    @cached_property
    def is_one_line(self) -> bool:
        """Whether the notes come one after another, so that none is a bass under the others."""
        return self.piece.written.is_one_line(self.chord.start, self.chord.end)

    @cached_property
    def printed(self) -> Asked | None:
        """What a chord symbol, or else a stack of figures, asks for here, if that has this chord's triad."""
        for asked in self.piece.printed:
            index = bisect_right(asked, self.chord.start + NEAR, key=lambda each: each.start) - 1
            if index >= 0 and asked[index].end > self.chord.start + NEAR:
                tones = {7 * tone % 12 for tone in (*asked[index].tones, asked[index].bass)}
                if tones.issuperset(pitches(self.chord)[:3]):
                    return asked[index]
        return None

    @cached_property
    def depth(self) -> int | None:
        """The MIDI number of the lowest note."""
        heights = self.piece.surface.pitch[self.piece.sounding[self.index]]
        return int(heights.min()) if len(heights) else None

    @property
    def lowest(self) -> int | None:
        """The pitch of the lowest note."""
        return None if self.depth is None else self.depth % 12

    @cached_property
    def first_bass(self) -> int | None:
        """The pitch of the lowest note of those that sound first."""
        notes = self.piece.notes[self.piece.sounding[self.index]]
        if not len(notes):
            return None
        return int(notes["pitch"][notes["onset"] <= max(self.chord.start, notes["onset"][0])].min()) % 12

    def share(self, pitch: int) -> float:
        """How much of the chord's length a pitch sounds for."""
        filled, reached = 0.0, self.chord.start
        for onset, end in self.piece.notes[self.notes[pitch]][["onset", "end"]].tolist():
            filled += max(0.0, min(end, self.chord.end) - max(onset, reached))
            reached = max(reached, end)
        return filled / (self.chord.end - self.chord.start)

    def ornaments(self, pitch: int) -> list[NonChordTone]:
        """The non-chord tones of a pitch that have a class."""
        notes = self.notes.get(pitch, ())
        return [t for t in self.piece.tones[self.index] if t.note in notes and t.type != "unexplained"]

    def opens_as_six_four(self, six_four: Reading) -> bool:
        """Whether a six-four's notes all sound before the third and the fifth that they would delay."""

        def enters(pitch: int) -> float:
            return min(self.piece.notes["onset"][self.notes.get(pitch, [])], default=np.inf)

        return max(map(enters, pitches(six_four))) < min(map(enters, pitches(self.chord)[1:3]))

    def is_held_into_next(self, pitch: int) -> bool:
        """Whether a pitch goes on sounding in the next chord, which has it."""
        held = self.piece.notes["end"][self.notes[pitch]].max() > self.chord.end
        return bool(held and self.after and pitch in pitches(self.after))

    def _arrivals(self, note: int) -> Iterator[int]:
        """The notes of the next chord that a note may be said to go to.

        That is the next in its voice. In a broken chord, it is any that the voice strikes in the next beat.
        """
        piece, end = self.piece, self.chord.end
        onset, following = piece.notes["onset"], int(piece.surface.neighbours[1][note])
        if following < 0 or self.after is None:
            return
        step = abs(piece.surface.pitch[following] - piece.surface.pitch[note]) <= 2
        if onset[following] >= end:
            yield from [following] * bool(onset[following] < self.after.end)
        elif not step:
            soon = np.array(piece.sounding[self.index + 1], int)
            soon = soon[(onset[soon] >= end) & (onset[soon] < end + self.bar.metre.beat)]
            yield from soon[piece.surface.lines[soon] == piece.surface.lines[note]].tolist()

    def resolution(self, pitch: int, *semitones: int) -> str | None:
        """The tone of the next chord to which a pitch moves by one of these steps, if it does."""
        surface, goals = self.piece.surface, pitches(self.after) if self.after else ()
        for note in reversed(self.notes.get(pitch, ())):
            for goal in self._arrivals(note):
                moves = surface.pitch[goal] - surface.pitch[note] in semitones
                is_second = abs(surface.letter[goal] - surface.letter[note]) == 1
                rest = self.piece.notes["onset"][goal] - self.piece.notes["end"][note]
                is_heard = rest <= self.bar.metre.length and self.piece.name(note) == self.name(pitch)
                if moves and is_second and is_heard and surface.pitch[goal] % 12 in goals:
                    return self.piece.name(goal)
        return None


def pitches(reading: Reading) -> tuple[int, ...]:
    """The pitch classes of a reading's root, third, fifth and so on."""
    key, numeral = reading.parsed()
    return numeral.pitch_classes(key)


def bass_of(reading: Reading) -> int:
    return pitches(reading)[reading.parsed()[1].inversion]
