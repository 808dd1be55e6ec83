"""How hard a reduction may be."""

from dataclasses import dataclass

from tonalgraph.model import Part

PIANO = Part("Piano", 0)
SPAN = 12  # semitones that a hand holds at most, at every level
LOWEST_KEY, HIGHEST_KEY = 21, 108
RINGS = 3.5  # seconds after which a held note has died away

# For each interval in semitones, the lowest key on which it still sounds clear.
_LOW_LIMITS = {1: 48, 2: 48, 3: 48, 4: 48, 5: 41, 6: 43, 7: 34, 8: 36, 9: 36, 10: 36, 11: 36}
CLEAR = 48  # C3: from here up, any interval is


def is_muddy(one: int, other: int) -> bool:
    """Whether two keys are too close for how low they lie, as a third is below C3."""
    return min(one, other) < _LOW_LIMITS.get(abs(one - other), 0)


@dataclass(frozen=True)
class Level:
    """What a pianist is asked to do."""

    keys: int  # that a hand holds at once
    shortest: float  # seconds between a hand's strikes, below which no inner note is added
    quickest_repeat: float  # seconds in which a key is struck again
    second_voice: float  # the cost of a second rhythm in one hand, where a note is worth about 1
    texture: int  # keys in both hands up to which a doubling is welcome
    tutti: int  # keys in both hands up to which a loud tutti is filled
    lowest_bass: int  # MIDI number below which the bass would rather move up an octave, outside a tutti
    holds_repeats: bool = False
    keeps_written: bool = False  # bars that are already for two hands, if they are within the limits


LEVELS = {
    "easy": Level(
        keys=2,
        shortest=0.28,
        quickest_repeat=0.115,
        second_voice=0.5,
        texture=0,
        tutti=4,
        lowest_bass=36,
        holds_repeats=True,
    ),
    "medium": Level(
        keys=3, shortest=0.16, quickest_repeat=0.085, second_voice=0.25, texture=4, tutti=6, lowest_bass=36
    ),
    "full": Level(
        keys=5,
        shortest=0.12,
        quickest_repeat=0.085,
        second_voice=0.2,
        texture=8,
        tutti=8,
        lowest_bass=29,
        keeps_written=True,
    ),
}
DEFAULT_LEVEL = "medium"
PLAIN = "plain"  # no level of difficulty: notes are only kept or dropped
LEVEL_NAMES = (*LEVELS, PLAIN)
