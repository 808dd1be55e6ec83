"""What chord the notes of one moment make by themselves, if any."""

from functools import cache

import numpy as np

from tonalgraph.theory import quality as q

NO_ROOT = 12
# Shapes in fifths from the root, with those that lack a fifth or a third.
_TRIADS = (q.MAJOR.tones, q.MINOR.tones, (0, 4), (0, -3), (0, 1))
_TENSE = (q.DOMINANT_SEVENTH.tones, (0, 4, -2), (0, 1, -2), q.DIMINISHED.tones, q.HALF_DIMINISHED.tones)
_SEVENTHS = (q.MINOR_SEVENTH.tones, (0, -3, -2))
_SET_NUMBER = 2 ** np.arange(12)  # a set of places, times this, is its row in a table of all sets


@cache
def _roots() -> np.ndarray:
    """[kind, set of places]: the root of a triad, of a dominant or diminished chord, and of any chord."""
    table, root = np.full((3, 2**12), NO_ROOT, np.int8), np.arange(12)
    for kind, shapes in enumerate((_TRIADS, _TENSE, (*_TRIADS, *_TENSE, *_SEVENTHS))):
        for shape in shapes:
            table[kind, _SET_NUMBER[(root[:, None] + shape) % 12].sum(axis=1)] = root
    return table


def roots(sounding: np.ndarray) -> np.ndarray:
    """[kind, row]: the roots of rows of twelve places, or ``NO_ROOT``. See :func:`_roots` for the kinds."""
    return _roots()[:, (sounding > 0) @ _SET_NUMBER]
