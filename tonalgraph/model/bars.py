"""Metres, bars, and the map between times and printed places."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.model.numbering import printed_numbers
from tonalgraph.model.time import snap
from tonalgraph.support import limits

_ROUNDING = 0.02  # quarter notes by which rounded tuplets may miss the barline


@dataclass(frozen=True)
class Metre:
    """A time signature. Compound metres count dotted beats; 3/8 counts three.

    >>> Metre(6, 8).beats, Metre(6, 8).beat, Metre(7, 8).groups
    (2, 1.5, (2, 2, 3))
    """

    numerator: int = 4
    denominator: int = 4

    def __post_init__(self) -> None:
        if not (0 < self.numerator <= 1024 and 0 < self.denominator <= 1024):
            raise InputError(f"{self} is not a time signature")

    @cached_property
    def length(self) -> float:
        """Quarter notes in a full bar."""
        return snap(4 * self.numerator / self.denominator)

    @property
    def compound(self) -> bool:
        return self.numerator > 3 and self.numerator % 3 == 0

    @property
    def beats(self) -> int:
        return self.numerator // 3 if self.compound else self.numerator

    @cached_property
    def beat(self) -> float:
        """Quarter notes in a beat."""
        return self.length / self.beats

    @property
    def groups(self) -> tuple[int, ...]:
        """The beats in each accented group of the bar."""
        if self.beats <= 3:
            return (self.beats,)
        if self.beats == 5:
            return (3, 2)
        return (2,) * (self.beats // 2 - 1) + (2 + self.beats % 2,)

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"


COMMON_TIME = Metre()


@dataclass
class WrittenBar:
    """A bar as a file gives it: what a reader hands to :meth:`BarMap.build`.

    ``number`` may be anything, or empty. ``duration`` is that of the content, or 0 for a full bar.
    ``ending`` is the number of the volta bracket over the bar, such as ``"1"``.
    """

    number: str = ""
    duration: float = 0.0
    metre: Metre = COMMON_TIME
    key_signature: int | None = None
    repeat_start: bool = False
    repeat_end: bool = False
    ending: str = ""


def _is_split(first: WrittenBar, second: WrittenBar) -> bool:
    """Whether a short opening bar is no pickup, but is completed by one that has no number of its own."""
    uncounted = second.number == first.number or not second.number.strip().isdecimal()
    completes = second.duration > 0 and abs(first.duration + second.duration - first.metre.length) < _ROUNDING
    return uncounted and completes and first.metre == second.metre


@dataclass(frozen=True)
class Bar:
    """The music between two barlines.

    ``offset`` is how far into a full bar it starts: 3 for a one-beat pickup in 4/4. A bar split by a repeat
    sign is two of these with one ``number``. ``key_signature`` counts sharps at sounding pitch.
    """

    number: str
    start: float
    end: float
    metre: Metre = COMMON_TIME
    offset: float = 0.0
    key_signature: int | None = None
    repeat_start: bool = False
    repeat_end: bool = False
    ending: str = ""

    @property
    def count(self) -> int:
        """The printed number without its letter: 8 for ``8b``."""
        return int("".join(takewhile(str.isdecimal, self.number)) or 0)

    @property
    def duration(self) -> float:
        return snap(self.end - self.start)

    def beat_at(self, offset: float) -> float:
        """The beat, counted from 1, that lies ``offset`` quarter notes from the barline."""
        return round(1 + offset / self.metre.beat, 6)


@dataclass(frozen=True)
class BarMap:
    """A score's bars in written order, one after another from time 0."""

    bars: tuple[Bar, ...]

    @classmethod
    def build(cls, written: Sequence[WrittenBar]) -> "BarMap":
        """Lay bars end to end, find the pickups and the split bars, and number them as printed."""
        limits.check(len(written), limits.MAX_BARS, "bars")
        durations, offsets, continues = [], [], []
        filled = 0.0  # how much of a full bar the previous barline left behind it
        for index, bar in enumerate(written):
            full = bar.metre.length
            limits.check(max(bar.duration, full), limits.MAX_BAR_QUARTERS, "quarter notes in one bar")
            duration = snap(bar.duration)
            if duration <= 0 or abs(duration - full) < _ROUNDING:
                duration = full
            before = written[index - 1]
            counted = bar.number.strip().isdecimal() and bar.number != before.number
            fits = filled + duration < full + _ROUNDING and bar.metre == before.metre
            completes = abs(filled + duration - full) < _ROUNDING
            joined = filled > 0 and fits and (completes or not counted) and bar.ending in ("", before.ending)
            opens = index == 0 or (not bar.ending and (not counted or before.repeat_end or bar.repeat_start))
            pickup = duration < full and opens and index < len(written) - 1
            pickup = pickup and not (index == 0 and _is_split(bar, written[1]))
            offset = filled if joined else snap(full - duration) if pickup else 0.0
            filled = snap(offset + duration) if offset + duration < full - _ROUNDING else 0.0
            durations.append(duration)
            offsets.append(offset)
            continues.append(joined)
        limits.check(sum(durations), limits.MAX_QUARTERS, "quarter notes")
        numbers = printed_numbers(
            [bar.number for bar in written],
            [bar.ending for bar in written],
            continues,
            pickup=bool(offsets and offsets[0]),
        )
        bars, start = [], 0.0
        for bar, number, duration, offset in zip(written, numbers, durations, offsets, strict=True):
            end = snap(start + duration)
            marks = (bar.key_signature, bar.repeat_start, bar.repeat_end, bar.ending)
            bars.append(Bar(number, start, end, bar.metre, offset, *marks))
            start = end
        return cls(tuple(bars))

    def __len__(self) -> int:
        return len(self.bars)

    def __iter__(self) -> Iterator[Bar]:
        return iter(self.bars)

    def __getitem__(self, index: int) -> Bar:
        return self.bars[index]

    @property
    def end(self) -> float:
        return self.bars[-1].end

    @cached_property
    def _starts(self) -> list[float]:
        return [bar.start for bar in self.bars]

    @cached_property
    def starts(self) -> np.ndarray:
        return np.array(self._starts)

    @cached_property
    def edges(self) -> np.ndarray:
        """The start of each bar, and then the end of the last."""
        return np.append(self.starts, self.end)

    @cached_property
    def barlines(self) -> np.ndarray:
        """Where each bar would start if it were full, which for a pickup is before its first note."""
        return np.array([bar.start - bar.offset for bar in self.bars])

    @cached_property
    def metres(self) -> tuple[tuple[Metre, ...], np.ndarray]:
        """The distinct metres, and for each bar the index of its own."""
        known: dict[Metre, int] = {}
        indices = np.array([known.setdefault(bar.metre, len(known)) for bar in self.bars])
        return tuple(known), indices

    @cached_property
    def _numbered(self) -> dict[str, list[Bar]]:
        numbered: dict[str, list[Bar]] = {}
        for bar in self.bars:
            same = numbered.setdefault(bar.number, [])
            if not same or same[-1].end == bar.start:
                same.append(bar)
        return numbered

    def index_at(self, time: float) -> int:
        """The index of the bar that holds ``time``."""
        return max(0, bisect_right(self._starts, time + 1e-9) - 1)

    def indices_at(self, times: np.ndarray) -> np.ndarray:
        """:meth:`index_at` for an array of times."""
        return np.maximum(0, np.searchsorted(self.starts, times + 1e-9, side="right") - 1)

    def locate(self, time: float) -> tuple[Bar, float]:
        """The bar that holds ``time``, and the offset from the barline of a full bar."""
        bar = self.bars[self.index_at(time)]
        return bar, snap(time - bar.start + bar.offset)

    def place(self, time: float) -> str:
        """A time as musicians name it, such as ``m12 b3``."""
        bar, offset = self.locate(time)
        return f"m{bar.number} b{round(bar.beat_at(offset), 3):g}"

    def numbered(self, number: str) -> list[Bar]:
        """The first bar printed with ``number``, in its one or more pieces. ``8`` also finds ``8a``."""
        for name in (number, number + "a", number.removesuffix("a")):
            if name in self._numbered:
                return self._numbered[name]
        return []

    def time_of(self, number: str, offset: float) -> float | None:
        """The time of a printed place, or None if the score has no such place."""
        for bar in self.numbered(number):
            if bar.offset - 1e-6 <= offset < bar.offset + bar.duration - 1e-6:
                return snap(bar.start + offset - bar.offset)
        return None
