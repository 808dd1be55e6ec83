"""The chords that a figured bass asks for, as a continuo player reads it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tonalgraph.methods.printed.written import NEAR, Asked, WrittenNotes
from tonalgraph.model import Bar, Score
from tonalgraph.model.printed import Figure, Figures
from tonalgraph.theory.symbol_kinds import above_root

_ABSOLUTE = {"n": 0, "##": 2, "bb": -2}
_REACH = 2  # bars from a figure within which a bare note bears a triad, if other parts play too
_MAJOR_THIRD, _PERFECT_FIFTH, _TRITONE, _C_FLAT = 4, 1, 6, -7  # on the line of fifths
_SMALLEST = {2: -5, 3: -3, 6: -4, 9: -5}  # intervals that a flat leaves minor


class _BassNote(NamedTuple):
    onset: float
    end: float
    pitch: int
    fifths: int


def completed(numbers: set[int], *, tritone: bool = False) -> set[int]:
    """The intervals that a stack stands for. ``tritone`` says that a sign makes one with the bass.

    >>> [sorted(completed(stack)) for stack in ({3}, {6}, {6, 5}, {4, 3}, {2}, {4}, {7})]
    [[3, 5], [3, 6], [3, 5, 6], [3, 4, 6], [2, 4, 6], [4, 5], [3, 5, 7]]
    """
    if 2 in numbers:
        return numbers if 5 in numbers else numbers | ({4} if 7 in numbers else {4, 6})
    if numbers == {4} and tritone:
        return {2, 4, 6}
    if numbers == {5} and tritone:
        return {3, 5, 6}
    if 4 in numbers:
        return numbers if 6 in numbers else numbers | ({6} if 3 in numbers and 7 not in numbers else {5})
    return numbers | ({3} if 6 in numbers else {3, 5})


def tone(bass: int, figure: Figure, signature: int) -> int:
    """The note of a figure, all at written pitch. Old prints cancel a flat with a sharp, and the reverse.

    >>> tone(1, Figure(3, "#"), -3), tone(2, Figure(3, "#"), -2), tone(5, Figure(5, "b"), 0)  # B, F sharp, F
    (5, 6, -1)
    """
    natural = (bass + above_root(figure.number) + 1) % 7 - 1
    plain = (natural - signature + 1) % 7 + signature - 1
    if figure.sign in _ABSOLUTE:
        return natural + 7 * _ABSOLUTE[figure.sign]
    if figure.sign in ("#", "+"):  # where the signature has done it already, the sign is a reminder
        done = plain - bass > 5 or (figure.number == 3 and plain - bass == _MAJOR_THIRD)
        return plain if done or (plain > natural and plain - bass > 0) else plain + 7
    if figure.sign == "b":
        done = plain < natural or plain - bass <= _SMALLEST.get(figure.number, -6)
        return plain if done or (plain - 7 <= _C_FLAT and signature > -4) else plain - 7
    return plain


def _simple(number: int) -> int:
    return number - 7 if number > 9 else number


def _tones(
    bass: int, signs: dict[int, str], numbers: set[int], signature: int, heard: Sequence[int]
) -> list[int]:
    """A figure with no sign follows the key signature, unless another part has its note altered."""
    above = {
        number: tone(bass, Figure(number, signs.get(number, "")), signature) - bass for number in range(2, 10)
    }
    altered = {number for number in signs if above.get(number) in (_TRITONE, -_TRITONE)}
    intervals = completed(numbers - {1, 8}, tritone=bool(altered & numbers))
    dominant = 3 in signs and above[3] == _MAJOR_THIRD
    if 5 not in signs and (
        above[5] > _PERFECT_FIFTH or (6 not in intervals and (dominant or 4 in intervals))
    ):
        above[5] = _PERFECT_FIFTH
    if 3 not in signs and above[3] < _SMALLEST[3]:  # over a sharpened bass, no third is diminished
        above[3] += 7
    tones = []
    for number in sorted(intervals):
        own = bass + above[number]
        others = [] if number in signs or own in heard else [n for n in heard if abs(n - own) == 7]
        tones.append(others[0] if others else own)
    return tones


def _bass_line(score: Score, part: int, staff: int) -> list[_BassNote]:
    """The lowest notes of a staff. One that starts above a held note is an upper voice."""
    notes = score.notes[score.notes["part"] == part]
    line: list[_BassNote] = []
    for row in (notes[notes["staff"] == staff] if staff else notes)[list(_BassNote._fields)].tolist():
        note = _BassNote(*row)
        if line and note.onset < line[-1].end - NEAR:
            if note.pitch >= line[-1].pitch:
                continue
            line[-1] = line[-1]._replace(end=note.onset)
        line.append(note)
    return line


def _on_a_beat(time: float, bar: Bar) -> bool:
    beats = (time - bar.start + bar.offset) / bar.metre.beat
    return abs(beats - round(beats)) < 1e-3


class _Player:
    """Plays from one staff's figures."""

    def __init__(self, score: Score, written: WrittenNotes | None, stacks: list[Figures]) -> None:
        self.bars, self.written, self.stacks = score.bars, written, stacks
        self.times = [stack.time for stack in stacks]
        self.line = _bass_line(score, stacks[0].part, stacks[0].staff)
        self.figured = np.unique(score.bars.indices_at(np.array(self.times))).tolist()
        self.alone = len(self.line) == len(score.notes)
        self.chords: list[Asked] = []
        self.held_until = 0.0

    def play(self) -> list[Asked]:
        for index, note in enumerate(self.line):
            first, stop = (bisect_left(self.times, time - 1e-3) for time in (note.onset, note.end))
            own = self.stacks[first:stop]
            if not own or own[0].time > note.onset + 1e-3:
                self._bare(note, own[0].time if own else note.end, index, shift=self.stacks[first - 1].fifths)
            signs: dict[int, str] = {}  # they last as long as the bass note
            for stack, end in zip(own, [*(later.time for later in own[1:]), note.end], strict=False):
                start = note.onset if stack.time < note.onset + 1e-3 else stack.time
                numbered = {_simple(figure.number): figure.sign for figure in stack.stack if figure.number}
                signs |= {number: sign for number, sign in numbered.items() if sign not in ("", "_")}
                if not numbered:
                    self._hold(note, start, end)
                elif end > start:
                    tones = self._chord(note, start, end, signs, set(numbered), stack.fifths)
                    resolves = stack is not own[-1] and bool(numbered.keys() & {2, 7, 9})
                    chord = Asked(start, end, tones, note.fifths, firm=not resolves)
                    self.chords.append(chord._replace(since=note.onset, stack=stack.stack))
                self.held_until = stack.time + stack.held
        return self.chords

    def _heard(self, start: float, end: float) -> list[int]:
        return self.written.spellings(start, end) if self.written else []

    def _chord(
        self, note: _BassNote, start: float, end: float, signs: dict[int, str], numbers: set[int], shift: int
    ) -> tuple[int, ...]:
        signature = (self.bars[self.bars.index_at(start)].key_signature or 0) - shift
        heard = [spelling - shift for spelling in self._heard(start, end)]
        return note.fifths, *(
            one + shift for one in _tones(note.fifths - shift, signs, numbers, signature, heard)
        )

    def _hold(self, note: _BassNote, start: float, end: float) -> None:
        """The chord before goes on over a moving bass."""
        if self.chords and (last := self.chords[-1]).end > start - 1e-3:
            held = last._replace(start=start, end=end, bass=note.fifths, firm=False)
            self.chords.append(held._replace(since=note.onset, stack=None))

    def _bare(self, note: _BassNote, end: float, index: int, shift: int) -> None:
        """A note with no figure bears a triad, unless it passes between beats or the other parts say otherwise."""
        bar = self.bars.index_at(note.onset)
        steps = [abs(other.pitch - note.pitch) <= 2 for other in self.line[max(0, index - 1) : index + 2]]
        in_chord = bool(self.chords) and note.fifths in self.chords[-1].tones
        short = note.end - note.onset < self.bars[bar].metre.beat - NEAR
        passing = short and not _on_a_beat(note.onset, self.bars[bar]) and (in_chord or sum(steps) > 1)
        if passing or note.onset < self.held_until - 1e-3:
            self._hold(note, note.onset, end)
            return
        place = bisect_left(self.figured, bar - _REACH)
        near = self.alone or (place < len(self.figured) and self.figured[place] <= bar + _REACH)
        tones = self._chord(note, note.onset, end, {}, set(), shift)
        if tones[-1] - note.fifths != _PERFECT_FIFTH:  # by the rule of the octave, such a note takes a sixth
            tones = tones[:-1]
        if near and set(self._heard(note.onset, note.onset + 1e-3)) <= set(tones):
            self.chords.append(Asked(note.onset, end, tones, note.fifths, firm=not short, since=note.onset))


def asked(score: Score, written: WrittenNotes | None) -> Iterator[Asked]:
    """Where several staves have figures, the one with most counts in each bar.

    With no ``written`` notes to listen to, the figures are taken at their word.
    """
    staves: dict[tuple[int, int], list[Figures]] = defaultdict(list)
    for stack in score.printed.figures:
        staves[stack.part, stack.staff].append(stack)
    taken: set[int] = set()
    for stacks in sorted(staves.values(), key=len, reverse=True)[:8]:
        chords = [
            (score.bars.index_at(chord.start), chord) for chord in _Player(score, written, stacks).play()
        ]
        yield from (chord for bar, chord in chords if bar not in taken)
        taken |= {bar for bar, _ in chords}
