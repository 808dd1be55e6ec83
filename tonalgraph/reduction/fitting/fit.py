"""How well one more note would lie under a hand. Costs are set against a note's worth, about 1."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.model.time import TICKS
from tonalgraph.reduction.fitting.figures import InnerTone, beats
from tonalgraph.reduction.fitting.keyboard import Grip, Hand, HandVoice, Keyboard
from tonalgraph.reduction.fitting.pace import Pace
from tonalgraph.reduction.levels import HIGHEST_KEY, LOWEST_KEY, SPAN

_UNDER_A_RUN = 0.25  # holding a key while the same hand runs
_OWN_RHYTHM = 0.1  # a strike between those of the outer line
_INTERLEAVED = 0.75  # the same, when that line is itself moving within the beat
_ENCLOSED = 0.5  # a key of one voice that lies between two of the other's
_OTHER_HAND = 0.45  # a note that is written for one hand, in the other
_MUDDY_BELOW = 48  # C3: under it, thirds and seconds rumble
_BRISK = 1.7  # times the level's shortest gap: below this a hand strikes two keys at most, but on the beat
_DUPLE = TICKS // 64


class Fit(NamedTuple):
    """The voice that would take a note, until when, and at what cost."""

    voice: HandVoice
    end: int
    cost: float


def _encloses(hand: Hand, voice: HandVoice, chord: Grip, pitch: int) -> bool:
    """Whether ``pitch``, added to a chord of ``voice``, would lie on the wrong side of the other voice."""
    other, side = (hand.inner, hand.side) if voice is hand.outer else (hand.outer, -hand.side)
    return any((pitch - key.pitch) * side < 0 for c in other.during(chord.start, chord.end) for key in c.keys)


class Fitter:
    """Judges notes against what a :class:`Keyboard` already holds."""

    def __init__(self, keyboard: Keyboard, bars: BarMap, pace: Pace, times: np.ndarray) -> None:
        """``times`` are all those, besides beats, at which anything will be struck."""
        self.keyboard, self.level = keyboard, keyboard.level
        self.beats: list[int] = beats(bars).tolist()
        known = np.append(times, self.beats)
        self.seconds = dict(zip(known.tolist(), pace.seconds(known / TICKS).tolist(), strict=True))

    def beat_of(self, time: int) -> int:
        return self.beats[bisect_right(self.beats, time) - 1]

    def beats_within(self, start: int, end: int) -> list[int]:
        return self.beats[bisect_right(self.beats, start) : bisect_left(self.beats, end)]

    def fit(self, hand: Hand, tone: InnerTone, pitch: int) -> Fit | None:
        """How ``hand`` would play ``tone`` at ``pitch``, or None if it should not."""
        if not LOWEST_KEY <= pitch <= min(tone.ceiling, HIGHEST_KEY):
            return None
        free = self.keyboard.free_until(hand, pitch, tone.start, tone.latest)
        if free == tone.start or not (stem := self._stem(hand, tone, pitch, free)):
            return None
        strain = self._strain(hand, tone.start, pitch)
        if strain is None:
            return None
        strain += _OTHER_HAND * (tone.hand == -hand.side)
        return Fit(stem.voice, stem.end, stem.cost + strain + self._harshness(hand, tone, pitch))

    def _stem(self, hand: Hand, tone: InnerTone, pitch: int, free: int) -> Fit | None:
        """Share the stem and the length of a chord that is struck already, or else take a new one."""

        def cost(end: int) -> float:
            wanted, given = tone.end - tone.start, end - tone.start
            return 0.8 * (1 - given / wanted) if given <= wanted else 0.1 * (1 - wanted / given)

        options = [
            Fit(voice, chord.end, cost(chord.end) + _ENCLOSED * _encloses(hand, voice, chord, pitch))
            for voice in (hand.outer, hand.inner)
            if (chord := voice.struck_at(tone.start)) and chord.end <= free
        ]
        end = min([free, tone.end, *(chord.start for chord in hand.inner.during(tone.start, tone.end)[:1])])
        if end < tone.end:
            end = self.beat_of(end)  # a note that is cut short ends on a beat, to be easy to read
        if end > tone.start:
            line = [self.seconds[chord.start] for chord in hand.outer.during(tone.start, end)]
            runs = len(line) > 2 and (line[-1] - line[0]) / (len(line) - 1) < self.level.shortest
            own = self.level.second_voice if line else 0.1
            own += _ENCLOSED * _encloses(hand, hand.inner, Grip(tone.start, end, []), pitch)
            options.append(Fit(hand.inner, end, cost(end) + own + _UNDER_A_RUN * runs))
        return min(options, key=lambda option: option.cost, default=None)

    def _strain(self, hand: Hand, time: int, pitch: int) -> float | None:
        """The cost of the speed and the reach that a further key asks for; None if they are too much."""
        chords = [chord for voice in (hand.outer, hand.inner) if (chord := voice.struck_at(time))]
        struck = [key.pitch for chord in chords for key in chord.keys]
        on_beat, shortest = self.beat_of(time) == time, self.level.shortest
        cost = 0.0 if struck else _OWN_RHYTHM + _INTERLEAVED * self._moves_around(hand, time)
        for later, other in enumerate(hand.strikes_around(time)):
            if other is None or (gap := abs(self.seconds[other] - self.seconds[time])) > 0.6:
                continue
            if not struck and (gap < shortest or self._cross_rhythm(time, other)):
                return None
            there = hand.held_at(other)
            if struck and gap < shortest:  # in a run, only its last note or a beat can carry a second key
                if not on_beat or (later and len(struck) > 1):
                    return None
                cost += 0.55 if later else 0.1
            elif struck and gap < _BRISK * shortest and not set(struck) <= set(there):
                if len(struck) > 1 and not on_beat:
                    return None
                cost += 0.08 * len(struck) + 0.2 * any(abs(pitch - key) == SPAN for key in struck)
            if (beyond := max(abs(pitch - key) for key in there) - SPAN) > 0:
                cost += beyond * min(0.25, 0.004 / gap**2 if gap else 1)
        return cost

    def _moves_around(self, hand: Hand, time: int) -> bool:
        """Whether the outer note that is held at ``time`` is shorter than a beat."""
        place = bisect_right(self.beats, time)
        beat = min(self.beats[place] - self.beats[place - 1], 3 * TICKS // 2)
        return any(chord.end - chord.start < beat for chord in hand.outer.during(time, time + 1))

    def _cross_rhythm(self, time: int, other: int) -> bool:
        """Whether two strikes in one beat are a triplet's and a plain note's."""
        beat = self.beat_of(time)
        offsets = (time - beat, other - beat)
        if self.beat_of(other) != beat or 0 in offsets:
            return False
        return (offsets[0] % _DUPLE == 0) != (offsets[1] % _DUPLE == 0)

    def _harshness(self, hand: Hand, tone: InnerTone, pitch: int) -> float:
        """The cost of a low, thick sound, of a clash that was not written, or of a hand far from home."""
        held = hand.held_at(tone.start)
        nearest = min((abs(pitch - key) for key in held), default=SPAN)
        cost = 0.0
        if nearest < 7 and pitch < _MUDDY_BELOW + 2:
            cost += 0.12 * (_MUDDY_BELOW + 2 - pitch)
        if nearest <= 2:
            cost += (0.3 if nearest == 1 else 0.08) * (1 if pitch == tone.pitch else 2)
        if hand.side > 0:
            return cost + 0.06 * max(0, 55 - pitch)
        return cost + 0.04 * max(0, pitch - max(67, min(held, default=0) + 5))
