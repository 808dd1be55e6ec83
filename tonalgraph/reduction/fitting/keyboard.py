"""Two hands at a keyboard, and what each can still take. Times here are in ticks.

A hand has two voices: its outer line (the melody, or the bass), and inner chords on the thumb's side of it.
"""

from bisect import bisect_left, bisect_right, insort
from dataclasses import dataclass, field
from typing import NamedTuple

from tonalgraph.reduction.levels import CLEAR, SPAN, Level, is_muddy


class PressedKey(NamedTuple):
    """A key that is pressed, and the row of the note that it stands for."""

    pitch: int
    note: int


@dataclass(slots=True)
class Grip:
    """Keys that go down and come up together, on one stem."""

    start: int
    end: int
    keys: list[PressedKey]


@dataclass
class HandVoice:
    """Chords in order, none overlapping another."""

    chords: list[Grip] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)

    def add(self, chord: Grip) -> None:
        place = bisect_left(self.starts, chord.start)
        self.chords.insert(place, chord)
        self.starts.insert(place, chord.start)

    def during(self, start: int, end: int) -> list[Grip]:
        first = bisect_right(self.starts, start) - 1
        if first < 0 or self.chords[first].end <= start:
            first += 1
        return self.chords[first : bisect_left(self.starts, end, first)]

    def struck_at(self, time: int) -> Grip | None:
        place = bisect_left(self.starts, time)
        return self.chords[place] if self.starts[place : place + 1] == [time] else None


@dataclass
class Hand:
    """``side`` is 1 for the right hand and -1 for the left: the direction in which its little finger lies."""

    side: int
    outer: HandVoice = field(default_factory=HandVoice)
    inner: HandVoice = field(default_factory=HandVoice)
    strikes: list[int] = field(default_factory=list)

    def press(self, voice: HandVoice, start: int, end: int, key: PressedKey) -> None:
        """Add a key to the chord that ``voice`` strikes at ``start``, or begin one."""
        if chord := voice.struck_at(start):
            chord.keys.append(key)
            return
        if not self.outer.struck_at(start) and not self.inner.struck_at(start):
            insort(self.strikes, start)
        voice.add(Grip(start, end, [key]))

    def during(self, start: int, end: int) -> list[Grip]:
        return self.outer.during(start, end) + self.inner.during(start, end)

    def held_at(self, time: int) -> list[int]:
        return [key.pitch for chord in self.during(time, time + 1) for key in chord.keys]

    def strikes_around(self, time: int) -> tuple[int | None, int | None]:
        """The times of the strike before ``time`` and of the one after."""
        before, after = bisect_left(self.strikes, time), bisect_right(self.strikes, time)
        return self.strikes[before - 1] if before else None, next(iter(self.strikes[after : after + 1]), None)


class Keyboard:
    """Both hands. It keeps to the rules that are never broken; taste is the caller's."""

    def __init__(self, level: Level) -> None:
        self.level = level
        self.right, self.left = self.hands = Hand(1), Hand(-1)

    def held_at(self, time: int) -> list[int]:
        return self.right.held_at(time) + self.left.held_at(time)

    def free_until(self, hand: Hand, pitch: int, start: int, end: int) -> int:
        """How long ``hand`` could hold one more key from ``start``: until ``end`` at most, or not at all.

        The key must lie inside the outer line and clear of the other hand, make no muddy interval, and
        leave the hand within its span and its number of keys.
        """
        side, other = hand.side, self.left if hand is self.right else self.right
        for chord in other.during(start, end):
            if chord.start < end and any((pitch - key.pitch) * side <= 0 for key in chord.keys):
                end = chord.start
        outer, inner = hand.outer.during(start, end), hand.inner.during(start, end)
        for chord in outer:
            if chord.start < end and (chord.keys[0].pitch - pitch) * side <= 0:
                end = chord.start
        for chord in outer + inner + other.during(start, end) if pitch < CLEAR + SPAN else ():
            if chord.start < end and any(is_muddy(pitch, key.pitch) for key in chord.keys):
                end = chord.start
        for chord in outer + inner:
            if (time := max(start, chord.start)) < end:
                held = hand.held_at(time)
                if len(held) >= self.level.keys or pitch in held or max(abs(pitch - p) for p in held) > SPAN:
                    end = time
        return max(start, end)
