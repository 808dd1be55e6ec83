"""Filling the hands with inner notes, a bar at a time.

Figures that bring new pitch classes go first, each in the hand and the octave where most of it fits. Then
missing chord tones are put wherever there is room. Doublings come last, and only into a thin texture.
"""

import heapq
from math import sqrt
from typing import NamedTuple

from tonalgraph.model.time import TICKS
from tonalgraph.reduction.fitting.figures import Figuration, InnerTone
from tonalgraph.reduction.fitting.fit import Fit, Fitter
from tonalgraph.reduction.fitting.keyboard import Hand, PressedKey
from tonalgraph.reduction.levels import SPAN

_MOVED = 0.2  # the cost of each octave by which a note moves
_REPLACED = 0.25  # of a line's leaving the hand or the octave that it had in the bar before
_GAP = 0.5  # of a note that does not fit, in a figure that is played
_DOUBLING = 0.45  # what a doubling is worth beside a new pitch class
_FUSSY = 0.3  # of a lone note that is off the beat, or needs its own stem
_DEAREST = 1.05  # no note is played at this cost or more
_MOST_FIGURES = 12  # that are tried in one bar


class Placement(NamedTuple):
    hand: Hand
    shift: int


def _weight(tone: InnerTone) -> float:
    """Long notes count for more, but a moving line for more than a held note."""
    return sqrt(min(tone.end - tone.start, 4 * TICKS) / TICKS)


class InnerVoices:
    """Adds inner notes to the keyboard of a :class:`Fitter`."""

    def __init__(self, fitter: Fitter) -> None:
        self.fitter, self.keyboard = fitter, fitter.keyboard
        self._last: dict[int, tuple[int, int]] = {}  # each line's side and shift

    def fill(self, figures: list[Figuration]) -> None:
        """Play what can be played of one bar's figures."""
        queue = [(-self._news(figure), index) for index, figure in enumerate(figures)]
        heapq.heapify(queue)
        placed: dict[int, Placement] = {}
        tried = 0
        while queue and queue[0][0] < 0 and tried < _MOST_FIGURES:
            index = heapq.heappop(queue)[1]
            news = self._news(figures[index])  # less than it was, if another figure has brought the same
            if not news or (queue and -news > queue[0][0]):
                heapq.heappush(queue, (-news, index))
                continue
            tried += 1
            if place := self._best_place(figures[index]):
                placed[index] = place
                self._play(figures[index], place, doublings=False)
        for tone in sorted(
            (t for figure in figures for t in figure.tones), key=lambda t: (t.start, -t.worth)
        ):
            if tone.chord_tone:
                self._supply(tone)
        for index, place in placed.items():
            self._play(figures[index], place, doublings=True)
        others = [figure for index, figure in enumerate(figures) if index not in placed]
        for figure in others[: 2 * _MOST_FIGURES]:
            if all(map(self._has_room, figure.tones)) and (place := self._best_place(figure, whole=True)):
                self._play(figure, place, doublings=True)

    def _is_new(self, tone: InnerTone) -> bool:
        """Whether the hands lack the tone's pitch class as it is struck."""
        return all((pitch - tone.pitch) % 12 for pitch in self.keyboard.held_at(tone.start))

    def _has_room(self, tone: InnerTone) -> bool:
        """Whether a doubling is welcome. A long chord can take one key more."""
        long = tone.end - tone.start >= 2 * TICKS
        return len(self.keyboard.held_at(tone.start)) < self.keyboard.level.texture + long

    def _news(self, figure: Figuration) -> float:
        return sum(tone.worth * _weight(tone) for tone in figure.tones if self._is_new(tone))

    def _places(self, tones: list[InnerTone]) -> list[Placement]:
        """Each hand, with each shift that brings the tones' middle near the inside of its outer line."""
        middle, places = sum(tone.pitch for tone in tones) / len(tones), []
        for hand in self.keyboard.hands:
            line = [chord.keys[0].pitch for chord in hand.outer.during(tones[0].start, tones[-1].end)]
            aim = sum(line) / len(line) - hand.side * SPAN / 2 if line else middle
            below = 12 * int((aim - middle) // 12)
            places += [Placement(hand, shift) for shift in sorted({below, below + 12}, key=abs)]
        return places

    def _best_place(self, figure: Figuration, *, whole: bool = False) -> Placement | None:
        """Where a figure gains most, if it gains anywhere. With ``whole``, every note of it must fit."""
        values = [tone.worth if self._is_new(tone) else _DOUBLING for tone in figure.tones]
        best, most = None, 0.0
        for place in self._places(figure.tones):
            usual = self._last.get(figure.line, (place.hand.side, place.shift))
            gain = 0.0 if whole or usual == (place.hand.side, place.shift) else -_REPLACED
            for tone, value in zip(figure.tones, values, strict=True):
                if (
                    fit := self.fitter.fit(place.hand, tone, tone.pitch + place.shift)
                ) and fit.cost < _DEAREST:
                    gain += _weight(tone) * (value - fit.cost - _MOVED * abs(place.shift) / 12)
                elif whole:
                    break
                else:
                    gain -= _weight(tone) * _GAP * value
            else:
                if gain > most:
                    best, most = place, gain
        return best

    def _press(self, hand: Hand, tone: InnerTone, pitch: int, fit: Fit) -> None:
        hand.press(fit.voice, tone.start, fit.end, PressedKey(pitch, tone.note))

    def _play(self, figure: Figuration, place: Placement, *, doublings: bool) -> None:
        self._last[figure.line] = (place.hand.side, place.shift)
        for tone in figure.tones:
            fit = self.fitter.fit(place.hand, tone, tone.pitch + place.shift)
            if not fit or fit.cost >= _DEAREST:
                continue
            in_line = fit.voice is place.hand.inner and not fit.voice.struck_at(tone.start)
            if self._is_new(tone) or (doublings and (in_line or self._has_room(tone)) and fit.cost < 0.5):
                self._press(place.hand, tone, tone.pitch + place.shift, fit)

    def _supply(self, tone: InnerTone) -> None:
        """Add a chord tone that the hands lack, in any octave: at its start, or to a later beat's chord."""
        for start in (tone.start, *self.fitter.beats_within(tone.start, tone.end)):
            rest, late = tone._replace(start=start), start > tone.start
            if not self._is_new(rest):
                continue
            best, least = None, 0.7 * tone.worth - _FUSSY * (late or self.fitter.beat_of(start) != start)
            for hand, shift in self._places([rest]):
                if late and not (hand.outer.struck_at(start) or hand.inner.struck_at(start)):
                    continue
                if fit := self.fitter.fit(hand, rest, rest.pitch + shift):
                    cost = fit.cost + _MOVED * abs(shift) / 12 + _FUSSY * (not fit.voice.struck_at(start))
                    if cost < least:
                        best, least = (hand, rest, rest.pitch + shift, fit), cost
            if best:
                self._press(*best)
