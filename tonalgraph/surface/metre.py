"""How strong a moment is in its bar."""

from functools import lru_cache

import numpy as np

from tonalgraph.model import BarMap, Metre
from tonalgraph.model.time import TICKS, ticks

LEVELS = ("downbeat", "strong beat", "beat", "division of a beat", "subdivision of a beat", "finer place")
DOWNBEAT, STRONG_BEAT, BEAT, DIVISION, SUBDIVISION, FINER = range(6)


def metrical_levels(bars: BarMap, times: np.ndarray) -> np.ndarray:
    """The index into ``LEVELS`` of each time.

    Beats divide in two, or in three in compound metres. A pickup is counted back from its barline, and an
    overfull bar counts on in the same metre. Triplets in a simple metre rank as subdivisions.
    """
    of_bar, (metres, kinds) = bars.indices_at(times), bars.metres
    kind, offset = kinds[of_bar], ticks(times - bars.barlines[of_bar])
    beat, beats, compound, strong = _shapes(metres)
    beat, compound = beat[kind], compound[kind]
    whole, part = np.divmod(offset, beat)
    levels = np.where((part * (4 + 2 * compound) % beat == 0) | (part * 3 % beat == 0), SUBDIVISION, FINER)
    levels = np.where(part * (2 + compound) % beat == 0, DIVISION, levels)
    levels = np.where(part == 0, BEAT - strong[kind, whole % beats[kind]], levels)
    return np.where(offset == 0, DOWNBEAT, levels)


@lru_cache(maxsize=64)
def _shapes(metres: tuple[Metre, ...]) -> tuple[np.ndarray, ...]:
    """For each metre: the ticks in a beat, the beats in a bar, whether it is compound, and which beats are strong."""
    strong = np.zeros((len(metres), max(metre.beats for metre in metres)), int)
    for row, metre in zip(strong, metres, strict=True):
        row[np.cumsum((0, *metre.groups[:-1]))] = 1
    return *np.array([(max(1, round(m.beat * TICKS)), m.beats, m.compound) for m in metres]).T, strong
