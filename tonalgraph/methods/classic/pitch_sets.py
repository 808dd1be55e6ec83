"""Sets of spelled pitch classes, which the published methods match against chords."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from tonalgraph.surface.slices import Slices

# A set is an int with one bit for each member, so that & and | work on sets.
Pitches = int
_C = 64  # the bit of C, with room for chords on the flattest root


def pitches(tones: Iterable[int]) -> Pitches:
    """The set of some places on the line of fifths."""
    return sum(1 << (tone + _C) for tone in set(tones))


@lru_cache(maxsize=4096)
def members(tones: Pitches) -> tuple[int, ...]:
    """The inverse of :func:`pitches`.

    >>> members(pitches([4, 0, 1]) & pitches([1, 5, 4]))
    (1, 4)
    """
    return tuple(bit - _C for bit in range(tones.bit_length()) if tones >> bit & 1)


@lru_cache(maxsize=1)
def sets_in(slices: Slices) -> list[Pitches]:
    """The set of each slice."""
    sets = (slices.spelled > 0) @ (1 << np.arange(slices.spelled.shape[1]))
    return [each << (slices.flattest + _C) for each in sets.tolist()]
