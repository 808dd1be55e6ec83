"""A reading that the user has fixed. ``pins`` reads them as they are typed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from tonalgraph.errors import UsageError
from tonalgraph.model.time import TICKS, snap
from tonalgraph.theory import Key, Numeral

MOMENT = 1 / TICKS


@dataclass(frozen=True)
class Pin:
    """A key, and perhaps a numeral, that must hold from ``start`` to ``end``.

    ``edges`` are those of the two times at which the chord must change.
    """

    start: float
    end: float
    key: Key
    numeral: Numeral | None
    text: str = ""
    edges: tuple[float, ...] = ()

    @property
    def is_loose(self) -> bool:
        """Whether it names a chord, and leaves it to ``methods.edges`` to say where that stops."""
        return self.numeral is not None and not self.edges

    def allows(self, other: "Pin") -> bool:
        """Whether both can hold, whatever the spelling of their keys."""
        numerals = {replace(pin.numeral, cadential=False) for pin in (self, other) if pin.numeral}
        apart = self.end <= other.start or other.end <= self.start
        return apart or (self.key.sounds_like(other.key) and len(numerals) <= 1)

    @property
    def boundaries(self) -> tuple[float, ...]:
        """The times at which a method must be free to change chord."""
        return (self.start, self.end) if self.end - self.start > 1.5 * MOMENT else (self.start,)


def agreeing(pins: Iterable[Pin]) -> tuple[Pin, ...]:
    """The pins in order of time, unless two conflict."""
    ordered = tuple(sorted(pins, key=lambda pin: pin.start))
    holding: list[Pin] = []
    for later in ordered:
        holding = [pin for pin in holding if later.start < pin.end]
        for pin in holding:
            if pin.key != later.key or not pin.allows(later):
                raise UsageError(f"pins {pin.text!r} and {later.text!r} conflict")
        holding.append(later)
    return ordered


def from_first_note(pins: Iterable[Pin], first: float) -> tuple[Pin, ...]:
    """An analysis starts with the first note, so a pin in the rests before it moves there."""
    moved = (
        replace(pin, start=max(pin.start, first), end=max(pin.end, snap(first + MOMENT))) for pin in pins
    )
    return agreeing(moved)
