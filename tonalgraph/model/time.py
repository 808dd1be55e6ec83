"""The grid that every time lies on, so that times can be compared with ``==``."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from fractions import Fraction

TICKS = 20160  # to a quarter note: exact for 256th notes and for tuplets of 3, 5, 7 and 9


def snap(time: float) -> float:
    """The nearest time on the grid."""
    return round(time * TICKS) / TICKS


def fraction(time: float) -> "Fraction":
    """The nearest time on the grid, exactly."""
    from fractions import Fraction  # which would slow every start

    return Fraction(round(time * TICKS), TICKS)


def ticks(times: np.ndarray) -> np.ndarray:
    """Times as whole numbers of ticks."""
    return np.rint(np.asarray(times) * TICKS).astype(np.int64)
