"""The other places at which a stretch of music stands."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.model.time import snap
from tonalgraph.surface.repeats import Repeats
from tonalgraph.surface.slices import Slices
from tonalgraph.theory import Key

_FEWEST_MOMENTS = 4  # of a transposed passage: by two chords alone, V I would repeat I IV
_MOST_ACCIDENTALS = 7  # in a key signature


class Return(NamedTuple):
    """The same music so many quarter notes ``later``, or earlier if negative, and 0 to 11 ``semitones`` higher.

    ``fifths`` is that interval as most of the notes spell it.
    """

    later: float
    semitones: int
    fifths: int

    def time(self, time: float) -> float:
        return snap(time + self.later)

    def key(self, key: Key) -> Key:
        """A key as it is there. One that no signature could show is spelled the other way."""
        moved = Key(key.tonic + self.fifths, key.minor)
        if self.fifths and abs(moved.signature) > _MOST_ACCIDENTALS:
            return Key(moved.tonic - 12 * round(moved.signature / 12), key.minor)
        return moved


class Returns:
    """Finds a stretch again by its bars. Those must all come again in order, and at one transposition.

    One bar alone is no passage, so the bar before it or the bar after it must come again too.
    """

    def __init__(self, repeats: Repeats, moments: Slices, bars: BarMap) -> None:
        self.moments, self.bars = moments, bars
        self.earliest, self.semitones = repeats.earliest.tolist(), repeats.semitones.tolist()
        self.notes_before = np.searchsorted(moments.notes["onset"], bars.edges)
        self.struck = np.diff(np.searchsorted(moments.starts, bars.edges)).tolist()
        self.alike: defaultdict[int, list[int]] = defaultdict(list)
        for bar, earliest in enumerate(self.earliest):
            self.alike[earliest].append(bar)

    def _matches(self, bar: int, later: int, semitones: int) -> bool:
        other = bar + later
        if min(bar, other) < 0 or max(bar, other) >= len(self.bars):
            return False
        if not (self.struck[bar] or self.struck[other]):
            return self.bars[bar].duration == self.bars[other].duration
        interval = (self.semitones[other] - self.semitones[bar]) % 12
        return self.earliest[bar] == self.earliest[other] and interval == semitones

    def _is_passage(self, first: int, last: int, later: int, semitones: int) -> bool:
        """Whether enough comes again, with the bars on each side that do."""
        for _ in range(_FEWEST_MOMENTS):
            first -= self._matches(first - 1, later, semitones)
            last += self._matches(last + 1, later, semitones)
        return last > first and (not semitones or sum(self.struck[first : last + 1]) >= _FEWEST_MOMENTS)

    def _spelling(self, first: int, last: int) -> float:
        """The middle of some bars on the line of fifths: of each pitch class, as they first spell it."""
        struck = self.moments.notes[self.notes_before[first] : self.notes_before[last + 1]]
        return float(struck["fifths"][np.unique(struck["pitch"] % 12, return_index=True)[1]].mean())

    def of(self, start: float, end: float, *, among: int | None = None) -> Iterator[Return]:
        """In order of time, and apart from the stretch itself. ``among`` looks only at so many of the earliest."""
        first, last = self.bars.index_at(start), self.bars.index_at(end - 1e-6)
        own = range(first, last + 1)
        anchor = next((bar for bar in own if self.struck[bar]), None)
        if anchor is None:
            return
        for other in self.alike[self.earliest[anchor]][:among]:
            later, semitones = other - anchor, (self.semitones[other] - self.semitones[anchor]) % 12
            time = self.bars[other].start - self.bars[anchor].start
            if abs(time) < end - start - 1e-6 or not all(self._matches(b, later, semitones) for b in own):
                continue
            if self._is_passage(first, last, later, semitones):
                spelled = self._spelling(first + later, last + later) - self._spelling(first, last)
                plain = 7 * semitones % 12
                yield Return(snap(time), semitones, plain + 12 * round((spelled - plain) / 12))
