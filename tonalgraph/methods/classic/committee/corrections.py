"""The three algorithms that correct the networks (section 3), and the choice of pivot chords (section 2.5)."""

from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from tonalgraph.methods.classic.committee.networks import QUALITIES
from tonalgraph.methods.classic.labels import KeylessChord, scale
from tonalgraph.methods.classic.pitch_sets import Pitches, members, pitches
from tonalgraph.support.ranges import runs
from tonalgraph.theory import Key


def belongs(tones: Pitches, key: Key) -> bool:
    return not tones & ~scale(key)


def _dominant(tones: Pitches, key: Key) -> bool:
    """Whether the notes can serve as a dominant: the leading tone with degree 5, 2 or 4, in the key."""
    leading, others = pitches([key.tonic + 5]), pitches(key.tonic + tone for tone in (1, 2, -1))
    return bool(tones & leading and tones & others) and belongs(tones, key)


def correct_keys(
    sounding: Sequence[Pitches], first: Sequence[Key], second: Sequence[Key], pinned: Sequence[Key | None]
) -> list[Key]:
    """The networks' ``first`` choices, mended where a key lacks a sonority's notes or has no dominant.

    An impossible key gives way to the ``second`` choice, or else to a neighbour's key, if that has the notes.
    A passage with no dominant stays in the key before it. Pinned keys stand.
    """
    keys = [pin or key for pin, key in zip(pinned, first, strict=True)]
    for index, tones in enumerate(sounding):
        if not pinned[index]:
            rivals = (keys[index], second[index], *keys[max(0, index - 1) : index + 2])
            keys[index] = next((key for key in rivals if belongs(tones, key)), keys[index])
    for start, end in runs(np.array([2 * key.tonic + key.minor for key in keys]))[1:]:
        if not any(pinned[start:end]) and not any(
            _dominant(tones, keys[start]) for tones in sounding[start:end]
        ):
            keys[start:end] = [keys[start - 1]] * (end - start)
    return keys


@lru_cache(maxsize=4096)
def evident_chord(tones: Pitches) -> KeylessChord | None:
    """The chord of a sonority that has all and only the notes of a triad, or all those of one seventh."""
    chords = (KeylessChord(root, quality) for root in members(tones) for quality in QUALITIES)
    found = [c for c in chords if c.pitches == tones or (len(c.tones) == 4 and not c.pitches & ~tones)]
    return found[0] if len(found) == 1 else None


def correct_chord(voted: KeylessChord, tones: Pitches, corrections: Collection[str]) -> KeylessChord:
    """The networks' chord, with the ``root`` or ``quality`` of an evident one, as ``corrections`` names them."""
    evident = evident_chord(tones) or voted
    return KeylessChord(
        (evident if "root" in corrections else voted).root,
        (evident if "quality" in corrections else voted).quality,
    )


def choose_pivots(sounding: Sequence[Pitches], keys: Sequence[Key]) -> dict[int, tuple[Key, Key]]:
    """The old and the new key at each pivot, by the index of its sonority.

    It is the old key's last sonority if the new key has its notes, or else the new key's first if the old has.
    Departing from the paper, the old key's last sonority is passed over if it is that key's only one.
    """
    pivots = {}
    for index in range(1, len(keys)):
        old, new = keys[index - 1], keys[index]
        if old != new:
            if belongs(sounding[index - 1], new) and index > 1 and keys[index - 2] == old:
                pivots[index - 1] = old, new
            elif belongs(sounding[index], old):
                pivots[index] = old, new
    return pivots
