"""What chord the notes of one moment make by themselves, if any."""

from functools import cache

import numpy as np

from tonalgraph.theory import quality as q

NO_ROOT = 12
# Shapes in fifths from the root, with those that lack a fifth or a third.
_TRIADS = (q.MAJOR.tones, q.MINOR.tones, (0, 4), (0, -3), (0, 1))
_TENSE = (q.DOMINANT_SEVENTH.tones, (0, 4, -2), (0, 1, -2), q.DIMINISHED.tones, q.HALF_DIMINISHED.tones)
_SEVENTHS = (q.MINOR_SEVENTH.tones, (0, -3, -2))


@cache
def _roots() -> np.ndarray:
    """[kind, set of places as bits]: the root of a triad, of a dominant or diminished chord, and of any chord."""
    table = np.full((3, 4096), NO_ROOT, np.int8)
    for kinds, shapes in (((0, 2), _TRIADS), ((1, 2), _TENSE), ((2,), _SEVENTHS)):
        for shape in shapes:
            table[np.array(kinds)[:, None], (1 << (np.arange(12)[:, None] + shape) % 12).sum(axis=1)] = (
                np.arange(12)
            )
    return table


def roots(sounding: np.ndarray) -> np.ndarray:
    """[kind, row]: the roots of rows of twelve places, or ``NO_ROOT``. See :func:`_roots` for the kinds."""
    return _roots()[:, (sounding > 0) @ (1 << np.arange(12))]
