"""An analysis's chords as arrays, for asking one question of all of them at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

import numpy as np

from tonalgraph.model import Chord, Reading
from tonalgraph.support.ranges import expand
from tonalgraph.theory import ALL_QUALITIES

LONGEST_HOLD = 256  # chords or onsets through which one note is followed, so that time stays linear


@lru_cache(maxsize=16384)
def _row(key_name: str, figure: str) -> tuple[int, ...]:
    key, numeral = Reading(key_name, figure).parsed()
    classes = numeral.pitch_classes(key)
    kind = ALL_QUALITIES.index(numeral.quality)
    members = sum(1 << pitch_class for pitch_class in set(classes))
    return key.pitch_class, key.minor, classes[0], kind, numeral.inversion, members


@dataclass(frozen=True, eq=False)
class ChordArrays:
    """One entry for each chord. Pitches are pitch classes, and ``members`` has a bit for each chord tone."""

    start: np.ndarray
    end: np.ndarray
    tonic: np.ndarray
    minor: np.ndarray
    root: np.ndarray
    quality: np.ndarray  # indices into ALL_QUALITIES
    inversion: np.ndarray
    members: np.ndarray

    @classmethod
    def of(cls, chords: Sequence[Chord], *, old_keys: bool = False) -> "ChordArrays":
        """With ``old_keys``, a pivot chord is read in the key that it leaves."""
        readings = [chord.pivot or chord for chord in chords] if old_keys else chords
        rows = np.fromiter(
            chain.from_iterable([_row(each.key, each.numeral) for each in readings]), int
        ).reshape(-1, 6)
        start = np.array([chord.start for chord in chords])
        return cls(start, np.append(start[1:], chords[-1].end), *rows.T)

    def at(self, times: np.ndarray) -> np.ndarray:
        """The chord that holds at each time."""
        return np.maximum(np.searchsorted(self.start, times, "right") - 1, 0)

    def has(self, chords: np.ndarray, pitches: np.ndarray) -> np.ndarray:
        """Whether each pitch sounds like a tone of its chord, however it is spelled."""
        return (self.members[chords] >> (pitches % 12)) & 1 == 1

    def overlaps(self, notes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a note and a chord that sound together, in order of note and then of chord."""
        first = self.at(notes["onset"])
        return expand(first, np.minimum(np.searchsorted(self.start, notes["end"]), first + LONGEST_HOLD))
