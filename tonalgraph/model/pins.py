"""Pins: readings that a user fixes, and the places that they name.

========================  =====================================================
``m12 b3 G: V7``          this reading holds at that moment
``m12 b3-m13 b2 G: V7``   and until just before the second place
``m5-8 G:``               this key holds in those bars; the numerals are free
========================  =====================================================
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from tonalgraph.errors import UsageError
from tonalgraph.model.bars import BarMap
from tonalgraph.model.time import TICKS, snap
from tonalgraph.theory import Key, Numeral

_PLACE = r"(\d{1,9}[a-z]??)(?:\s*b\s*(\d{1,4}(?:\.\d+)?))?"
_PIN = re.compile(rf"\s*m\s*{_PLACE}(?:\s*[-–]\s*m?{_PLACE})?\s+([^\s:]+\s*:\s*\S*)\s*")
MOMENT = 1 / TICKS


@dataclass(frozen=True)
class Pin:
    """A key, and perhaps a numeral, that must hold from ``start`` to ``end``."""

    start: float
    end: float
    key: Key
    numeral: Numeral | None
    text: str = ""

    @property
    def boundaries(self) -> tuple[float, ...]:
        """The times at which a method must be free to change chord."""
        return (self.start, self.end) if self.end - self.start > 1.5 * MOMENT else (self.start,)


def exact_beat(text: str) -> float:
    """A typed beat as it is meant: 1.33 and 1.67 are thirds, and 1.38 is three eighths."""
    beat = float(text)
    decimals = len(text.partition(".")[2])
    if decimals >= 2:
        for denominator in (2, 4, 3, 8, 6, 5, 12, 16, 7, 9, 24, 32, 48):
            near = Fraction(round(beat * denominator), denominator)
            if abs(near - beat) < 0.7 * 10**-decimals:
                return float(near)
    return beat


def _time(bars: BarMap, number: str, beat: str | None, *, is_end: bool = False) -> float:
    pieces = bars.numbered(number)
    if not pieces:
        raise UsageError(
            f"the score has no bar {number}; it runs from m{bars[0].number} to m{bars[-1].number}"
        )
    if beat is None:
        return pieces[-1].end if is_end else pieces[0].start
    offset = (exact_beat(beat) - 1) * pieces[0].metre.beat
    if (time := bars.time_of(number, offset)) is None:
        raise UsageError(f"bar {number} has no beat {beat}")
    return time


def parse_place(text: str, bars: BarMap) -> float:
    """The time of a place such as ``m12 b3`` or ``m12``."""
    if not (found := re.fullmatch(rf"\s*m?\s*{_PLACE}\s*", text)):
        raise UsageError(f"{text!r} is not a place such as 'm12 b3'")
    return _time(bars, found[1], found[2])


def parse_reading(text: str, *, key: str = "") -> tuple[Key, Numeral | None]:
    """A typed reading: ``G: V7``; or ``G:`` for a key alone; or ``V7``, which is then in ``key``."""
    typed, _, figure = (part.strip() for part in text.rpartition(":"))
    if not (typed or (figure and key)):
        raise UsageError("type a reading first, such as 'V7' or 'G: V7'")
    try:
        parsed = Key.parse(typed or key)
        return parsed, Numeral.parse(figure, minor=parsed.minor) if figure else None
    except ValueError as error:
        raise UsageError(str(error)) from None


def _parse(text: str, bars: BarMap) -> Pin:
    if not (found := _PIN.fullmatch(text)):
        raise UsageError(
            "write a place, a key and a numeral, as in 'm12 b3 G: V7', or a key alone: 'm5-8 G:'"
        )
    first, first_beat, last, last_beat, reading = found.groups()
    key, numeral = parse_reading(reading)
    start = _time(bars, first, first_beat)
    if last or not (first_beat or numeral):
        end = _time(bars, last or first, last_beat, is_end=True)
    else:
        end = snap(start + MOMENT)
    if end <= start:
        raise UsageError("it ends before it starts")
    return Pin(start, end, key, numeral, text.strip())


def parse_pins(texts: Iterable[str], bars: BarMap) -> tuple[Pin, ...]:
    """Read pins, and refuse any that lies outside the score or contradicts another."""
    pins: list[Pin] = []
    for text in [texts] if isinstance(texts, str) else texts:
        try:
            pin = _parse(text, bars)
        except UsageError as error:
            raise UsageError(f"pin {text!r}: {error}") from None
        pins.append(pin)
    return _agreeing(pins)


def from_first_note(pins: Iterable[Pin], first: float) -> tuple[Pin, ...]:
    """An analysis starts with the first note, so a pin in the rests before it moves there."""
    moved = (
        replace(pin, start=max(pin.start, first), end=max(pin.end, snap(first + MOMENT))) for pin in pins
    )
    return _agreeing(moved)


def _agreeing(pins: Iterable[Pin]) -> tuple[Pin, ...]:
    """The pins in order of time, unless two conflict."""
    ordered = tuple(sorted(pins, key=lambda pin: pin.start))
    for pin, later in combinations(ordered, 2):
        if later.start < pin.end:
            numerals = {replace(p.numeral, cadential=False) for p in (pin, later) if p.numeral}
            if pin.key != later.key or len(numerals) > 1:
                raise UsageError(f"pins {pin.text!r} and {later.text!r} conflict")
    return ordered
