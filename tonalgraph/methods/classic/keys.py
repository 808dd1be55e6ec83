"""Keys as numbers, from 0 to 23: the tonic's pitch class, plus 12 for minor. Their spelling, and their pins."""

from collections.abc import Sequence

import numpy as np

from tonalgraph.model import Pin
from tonalgraph.support.ranges import runs
from tonalgraph.surface.slices import Slices
from tonalgraph.theory import Key

KEYS = 24
_FORBIDDEN = 1e6


def number(key: Key) -> int:
    return key.pitch_class + 12 * key.minor


def nearest(tone: int, centre: float) -> int:
    """The spelling of ``tone`` that lies nearest to ``centre`` on the line of fifths."""
    return tone + 12 * round((centre - tone) / 12)


def pinned_keys(slices: Slices, pins: Sequence[Pin]) -> list[Key | None]:
    """The key that a pin asks for in each slice, if one does."""
    keys: list[Key | None] = [None] * len(slices)
    for pin in pins:
        first = max(0, int(np.searchsorted(slices.times, pin.start, "right")) - 1)
        last = min(len(slices), int(np.searchsorted(slices.times, pin.end)))
        keys[first:last] = [pin.key] * (last - first)
    return keys


def forbidden(pinned: Sequence[Key | None]) -> np.ndarray:
    """[slices, 24]: a cost that keeps a path from any key but the pinned one."""
    wanted = np.array([number(key) if key else -1 for key in pinned])[:, None]
    return _FORBIDDEN * ((wanted >= 0) & (wanted != np.arange(KEYS)))


def spell(numbers: Sequence[int], slices: Slices, pinned: Sequence[Key | None]) -> list[Key]:
    """Each slice's numbered key, spelled as a pin spells it or else as the notes of its passage are."""
    line = slices.flattest + np.arange(slices.spelled.shape[1])
    keys: list[Key] = []
    for first, last in runs(np.array(numbers)):
        minor, tonic = divmod(int(numbers[first]), 12)
        time = slices.spelled[first:last].sum(axis=0)
        # A key's notes centre two fifths above its signature; a minor key's leading tone adds to that.
        centre = time @ line / time.sum() - 2 + 2 * minor if time.any() else 3 * minor
        key = Key(nearest(7 * tonic, min(6.4, max(-6.4, centre - 3 * minor)) + 3 * minor), bool(minor))
        keys += [next((pin for pin in pinned[first:last] if pin and pin.sounds_like(key)), key)] * (
            last - first
        )
    return keys
