"""An analysis's chords as arrays, for asking one question of all of them at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tonalgraph.model import Chord, Reading
from tonalgraph.support.ranges import expand
from tonalgraph.theory import ALL_QUALITIES
from tonalgraph.theory.naming import is_cadential
from tonalgraph.theory.quality import FIFTH, SEVENTH

LONGEST_HOLD = 256  # chords or onsets through which one note is followed, so that time stays linear


@lru_cache(maxsize=16384)
def _row(key_name: str, figure: str) -> tuple[int, ...]:
    key, numeral = Reading(key_name, figure).parsed()
    classes = numeral.pitch_classes(key)
    kind, bass = ALL_QUALITIES.index(numeral.quality), classes[numeral.inversion]
    members = (classes.index(pitch) if pitch in classes else -1 for pitch in range(12))
    return key.pitch_class, key.minor, classes[0], bass, kind, numeral.inversion, *members


@dataclass(frozen=True, eq=False)
class ChordArrays:
    """One entry for each chord. Pitches are pitch classes."""

    start: np.ndarray
    end: np.ndarray
    tonic: np.ndarray
    minor: np.ndarray
    root: np.ndarray
    bass: np.ndarray  # as the inversion names it
    quality: np.ndarray  # indices into ALL_QUALITIES
    inversion: np.ndarray
    members: np.ndarray  # [chord, pitch class]: indices into MEMBERS, or -1
    cadential: np.ndarray  # whether it is a cadential six-four

    @classmethod
    def of(cls, chords: Sequence[Chord], *, old_keys: bool = False) -> "ChordArrays":
        """With ``old_keys``, a pivot chord is read in the key that it leaves."""
        readings = [chord.pivot or chord for chord in chords] if old_keys else chords
        seen: dict[tuple[str, str], int] = {}
        places = [seen.setdefault((each.key, each.numeral), len(seen)) for each in readings]
        rows, start = (
            np.array([_row(*reading) for reading in seen]),
            np.array([chord.start for chord in chords]),
        )
        columns = [*rows.T[:-12].take(places, axis=1), rows[:, -12:].astype(np.int8).take(places, axis=0)]
        cadential, inversion = np.zeros(len(chords), bool), columns[-2]
        for index in np.flatnonzero(inversion[:-1] == FIFTH).tolist():
            cadential[index] = is_cadential(*readings[index].parsed(), readings[index + 1].parsed())
        columns.append(cadential)
        return cls(start, np.append(start[1:], chords[-1].end), *columns)

    def at(self, times: np.ndarray) -> np.ndarray:
        """The chord that holds at each time."""
        return np.maximum(np.searchsorted(self.start, times, "right") - 1, 0)

    def has(self, chords: np.ndarray, pitches: np.ndarray) -> np.ndarray:
        """Whether each pitch sounds like a tone of its chord, however it is spelled."""
        return self.member(chords, pitches) >= 0

    def member(self, chords: np.ndarray, pitches: np.ndarray) -> np.ndarray:
        """Which member of its chord each pitch is, or -1."""
        return self.members[chords, pitches % 12]

    @property
    def has_seventh(self) -> np.ndarray:
        return (self.members == SEVENTH).any(axis=1)

    def overlaps(self, notes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a note and a chord that sound together, in order of note and then of chord."""
        first = self.at(notes["onset"])
        return expand(first, np.minimum(np.searchsorted(self.start, notes["end"]), first + LONGEST_HOLD))
