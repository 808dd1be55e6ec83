"""Random choices, and the two values that the rest of the textbook passes around."""

from functools import cache
from random import Random
from typing import NamedTuple

from tonalgraph.theory import Key, Numeral


class PlannedChord(NamedTuple):
    """A chord in a key. ``closes`` marks the last of a phrase. Its times are set once it has a rhythm."""

    key: Key
    numeral: Numeral
    closes: bool = False
    start: float = 0.0
    end: float = 0.0

    @property
    def tones(self) -> tuple[int, ...]:
        return self.numeral.tones(self.key)

    @property
    def bass(self) -> int:
        return self.key.tonic + self.numeral.bass


class PlannedNote(NamedTuple):
    start: float
    end: float
    pitch: int
    fifths: int


@cache
def _options(text: str) -> tuple[list[str], list[float]]:
    pairs = [option.partition("*") for option in text.split("|")]
    return [option.strip() for option, _, _ in pairs], [float(weight or 1) for _, _, weight in pairs]


class Dice(Random):
    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def pick(self, options: str) -> str:
        """One of some options such as ``"IV | ii6 *3 | *2"``, where a star gives the odds and one may be empty."""
        return self.choices(*_options(options))[0]

    def chords(self, key: Key, options: str) -> list[PlannedChord]:
        """The same, for options that are runs of figures."""
        return [
            PlannedChord(key, Numeral.parse(figure, minor=key.minor)) for figure in self.pick(options).split()
        ]
