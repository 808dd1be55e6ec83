"""The plain key finder: Krumhansl's profiles on each bar, smoothed by Viterbi.

A bar costs each key its lack of correlation with the key's profile, and a change of key has a fixed cost.
Durations count by their square root, so that a much doubled dominant does not pass for the tonic.
Keys are numbered 0 to 23: the tonic's pitch class, plus 12 for minor.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tonalgraph.graphs.layered import shortest_path
from tonalgraph.methods.classic.slices import Slices, runs
from tonalgraph.model import Pin, Score
from tonalgraph.theory import Key

KEYS = 24
_MAJOR = (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88)
_MINOR = (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17)
_PROFILES = np.array([np.roll(profile, tonic) for profile in (_MAJOR, _MINOR) for tonic in range(12)])
_CHANGE = 1.0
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


@dataclass(frozen=True)
class Keys:
    """The keys of a piece: each holds from its start until the next."""

    starts: list[float]
    keys: list[Key]

    def at(self, time: float) -> Key:
        return self.keys[max(0, bisect_right(self.starts, time) - 1)]


def _unit(rows: np.ndarray) -> np.ndarray:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)


def find_keys(score: Score, pins: Sequence[Pin] = ()) -> Keys:
    """The key of each bar. Pins override it, and the bars around them follow where that is cheaper."""
    bars = Slices.cut(score, np.append(score.bars.starts, [time for pin in pins for time in pin.boundaries]))
    full = np.array([bar.metre.length for bar in score.bars])[score.bars.indices_at(bars.starts)]
    pinned = pinned_keys(bars, pins)
    correlation = _unit(np.sqrt(bars.chroma)) @ _unit(_PROFILES).T
    costs = forbidden(pinned) - correlation * (np.diff(bars.times) / full)[:, None]
    change = _CHANGE * (1 - np.eye(KEYS))
    path, _ = shortest_path(costs[0], (change + cost for cost in costs[1:]))
    keys, firsts = spell(path, bars, pinned), [first for first, _ in runs(np.array(path))]
    return Keys(bars.starts[firsts].tolist(), [keys[first] for first in firsts])
