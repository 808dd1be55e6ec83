"""How hard a reduction may be."""

from dataclasses import dataclass

from tonalgraph.errors import UsageError

SPAN = 12  # semitones that a hand holds at most, at every level
LOWEST_KEY, HIGHEST_KEY = 21, 108


@dataclass(frozen=True)
class Level:
    """What a pianist is asked to do."""

    keys: int  # that a hand holds at once
    shortest: float  # seconds between a hand's strikes, below which no inner note is added
    texture: int  # keys in both hands up to which a doubling is welcome
    lowest_bass: int  # MIDI number below which the bass would rather move up an octave
    holds_repeats: bool = False


LEVELS = {
    "easy": Level(keys=2, shortest=0.28, texture=0, lowest_bass=36, holds_repeats=True),
    "medium": Level(keys=3, shortest=0.14, texture=4, lowest_bass=36),
    "full": Level(keys=5, shortest=0.11, texture=8, lowest_bass=29),
}
DEFAULT_LEVEL = "medium"


def level_named(name: str) -> Level:
    if name not in LEVELS:
        raise UsageError(f"no level named {name!r}; there are: {', '.join(LEVELS)}")
    return LEVELS[name]
