"""How strong a moment is in its bar."""

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.model.time import TICKS, ticks

LEVELS = ("downbeat", "strong beat", "beat", "division of a beat", "subdivision of a beat", "finer place")
DOWNBEAT, STRONG_BEAT, BEAT, DIVISION, SUBDIVISION, FINER = range(6)


def metrical_levels(bars: BarMap, times: np.ndarray) -> np.ndarray:
    """The index into ``LEVELS`` of each time.

    Beats divide in two, or in three in compound metres. A pickup is counted back from its barline, and an
    overfull bar counts on in the same metre. Triplets in a simple metre rank as subdivisions.
    """
    metres, kinds = bars.metres
    strong = np.zeros((len(metres), max(metre.beats for metre in metres)), bool)
    for index, metre in enumerate(metres):
        strong[index, np.cumsum((0, *metre.groups[:-1]))] = True
    of_bar = bars.indices_at(times)
    kind, barlines = kinds[of_bar], bars.barlines[of_bar]
    beat = np.array([max(1, round(metre.beat * TICKS)) for metre in metres])[kind]
    beats, compound = np.array([(metre.beats, metre.compound) for metre in metres])[kind].T
    offset = ticks(times - barlines)
    whole, part = np.divmod(offset, beat)
    return np.select(
        [
            offset == 0,
            (part == 0) & strong[kind, whole % beats],
            part == 0,
            part * (2 + compound) % beat == 0,
            (part * (4 + 2 * compound) % beat == 0) | (part * 3 % beat == 0),
        ],
        [DOWNBEAT, STRONG_BEAT, BEAT, DIVISION, SUBDIVISION],
        FINER,
    )
