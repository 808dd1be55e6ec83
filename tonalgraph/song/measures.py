"""How well an analysis agrees with a song's labels, in per cent."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from tonalgraph.song.chords.labels import NO_CHORD, LabelledChord
from tonalgraph.song.references import letter_of_bars

Sections = Iterable[tuple[int, int, str]]


def melody_agreement(right: np.ndarray, judged: np.ndarray, parts: np.ndarray) -> float:
    """The share of the ``judged`` bars whose part is ``right``, or that rightly have none (-1)."""
    agrees = np.where(parts < 0, ~right.any(axis=1), right[np.arange(len(right)), parts])
    return 100 * float(agrees[judged].mean()) if judged.any() else 0.0


def form_agreement(reference: Sections, found: Sections) -> float:
    """The share of the reference's bars that agree under the best one-to-one match of letters.

    >>> form_agreement([(0, 4, "A"), (4, 8, "B")], [(0, 2, "C"), (2, 8, "A")])
    75.0
    """
    from scipy.optimize import linear_sum_assignment

    wanted, given = letter_of_bars(reference), letter_of_bars(found)
    shared = Counter((letter, given[bar]) for bar, letter in wanted.items() if bar in given)
    if not shared:
        return 0.0
    table = np.array([[shared[one, other] for other in set(given.values())] for one in set(wanted.values())])
    return 100 * float(table[linear_sum_assignment(table, maximize=True)].sum()) / len(wanted)


def chord_agreement(reference: Sequence[LabelledChord], found: Sequence[LabelledChord]) -> dict[str, float]:
    """The share of the reference's time, less its ``X``, with the right ``root``, and with the right root and
    tones (``tetrads``). Inversions do not count. These are mir_eval's measures of the same names.
    """
    edges = sorted({time for chord in (*reference, *found) for time in chord[:2]})
    total = root = tetrads = 0.0
    for start, end in pairwise(edges):
        wanted, given = _holding(reference, start), _holding(found, start)
        if wanted and wanted.sonority:
            heard = given.sonority if given and given.sonority else NO_CHORD
            total += end - start
            root += (end - start) * (heard.root == wanted.sonority.root)
            tetrads += (end - start) * (heard[:2] == wanted.sonority[:2])
    return {"root": 100 * root / (total or 1), "tetrads": 100 * tetrads / (total or 1)}


def _holding(chords: Sequence[LabelledChord], time: float) -> LabelledChord | None:
    index = bisect_right(chords, time, key=lambda chord: chord.start) - 1
    return chords[index] if index >= 0 and time < chords[index].end else None
