"""Findings that last for a stretch of time: suspensions, pedal points, phrases, and music that is not tonal.

Times are in quarter notes. ``measure`` and ``offset`` are the printed place of ``start``.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from tonalgraph.model.bars import BarMap
from tonalgraph.model.time import snap
from tonalgraph.support.lists import listed

KINDS = ("suspensions", "pedals", "phrases")  # as an analysis names its fields
_JUST_BEFORE = 1 / 64  # an end is placed with the music that it closes, not with the bar that follows


@dataclass(frozen=True)
class TimedFinding:
    start: float
    end: float
    measure: str
    offset: float


@dataclass(frozen=True)
class Suspension(TimedFinding):
    """Notes that stand in for chord tones until ``end``, as an analyst would write them.

    ``changes`` counts from the chord's root, as in DCML's ``V(4)``. ``figure`` counts from the bass, as in ``4-3``.
    """

    changes: str = ""
    figure: str = ""
    confidence: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class Pedal(TimedFinding):
    """A bass note that stays under changing harmony. ``pitch`` is as ``C``, and ``numeral`` is its degree in ``key``.

    ``harmony`` has the numerals above it.
    """

    pitch: str = ""
    key: str = ""
    numeral: str = ""
    harmony: tuple[str, ...] = ()
    confidence: float | None = None
    reason: str = ""

    @property
    def degree(self) -> str:
        """``tonic``, ``dominant``, or empty for any other."""
        return {"I": "tonic", "V": "dominant"}.get(self.numeral.upper(), "")


@dataclass(frozen=True)
class Phrase(TimedFinding):
    """A phrase reaches its goal at ``arrival``, and sounds on until ``end``. ``cadence`` is its type, or empty."""

    arrival: float = 0.0
    cadence: str = ""
    confidence: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class NotTonal(TimedFinding):
    """Whole bars whose chords and scales are not those of a major or minor key."""


Kind = TypeVar("Kind", bound=TimedFinding)
_Lasting = TypeVar("_Lasting", bound=Any)  # anything with a start and an end


def holding(stretches: Sequence[_Lasting], time: float) -> _Lasting | None:
    """The one that holds at ``time``, of stretches that are in order."""
    index = bisect_right(stretches, time, key=lambda stretch: stretch.start) - 1
    return stretches[index] if index >= 0 and time < stretches[index].end else None


def not_tonal_bars(stretches: Sequence[NotTonal], bars: BarMap) -> str:
    """Such as ``bars 1 to 9 are not tonal``."""
    edges = [(each.measure, bars.locate(each.end - _JUST_BEFORE)[0].number) for each in stretches]
    named = listed(first if first == last else f"{first} to {last}" for first, last in edges)
    return f"bars {named} are not tonal" if " " in named else f"bar {named} is not tonal"


def not_tonal_warning(stretches: Sequence[NotTonal], bars: BarMap) -> str:
    """The same, with what follows from it."""
    outcome = (
        "the keys and numerals there are only the nearest labels, and no cadence or modulation is claimed"
    )
    return f"{not_tonal_bars(stretches, bars)}, so {outcome}"


def indices_within(starts: Sequence[float], start: float, end: float) -> range:
    """Of chords that begin at ``starts``, those that hold from ``start`` to ``end``, or at that one instant."""
    first = max(0, bisect_right(starts, start) - 1)
    return range(first, max(bisect_left(starts, end), first + 1) if starts else 0)


def moved(
    stretches: Sequence[Kind], times_of: Callable[[list[float]], list[float | None]], bars: BarMap
) -> tuple[Kind, ...]:
    """The stretches at the times that ``times_of`` gives them in ``bars``. One that has no place there is dropped.

    A phrase whose end alone has none, as when it lies in an ending that the analysis passes over, lasts until the next.
    """
    starts = times_of([each.start for each in stretches])
    ends = times_of([max(each.start, each.end - _JUST_BEFORE) for each in stretches])
    arrivals = times_of([getattr(each, "arrival", each.start) for each in stretches])
    placed = []
    for each, start, end, arrival, following in zip(
        stretches, starts, ends, arrivals, [*starts[1:], bars.end], strict=False
    ):
        if isinstance(each, Phrase) and end is None and following is not None:
            end = following - _JUST_BEFORE
        if start is None or end is None or arrival is None or not start <= arrival <= end + _JUST_BEFORE:
            continue
        bar, offset = bars.locate(start)
        place = replace(each, start=start, end=snap(end + _JUST_BEFORE), measure=bar.number, offset=offset)
        placed.append(replace(place, arrival=arrival) if isinstance(place, Phrase) else place)
    return tuple(placed)
