"""A reading that the user has fixed. ``pins`` reads them as they are typed."""

from dataclasses import dataclass

from tonalgraph.model.time import TICKS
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

    @property
    def boundaries(self) -> tuple[float, ...]:
        """The times at which a method must be free to change chord."""
        return (self.start, self.end) if self.end - self.start > 1.5 * MOMENT else (self.start,)
