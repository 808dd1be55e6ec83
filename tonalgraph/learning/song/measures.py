"""How well an analysis agrees with a song's labels, in per cent."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from tonalgraph.learning.agreement.published import TRIAD_TYPES, Named, chord_points
from tonalgraph.learning.song.labels import NO_CHORD, LabelledChord
from tonalgraph.learning.song.references import letter_of_bars
from tonalgraph.model.stretches import holding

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


def melody_where_sung(right: np.ndarray, judged: np.ndarray, parts: np.ndarray) -> float:
    """Jiang's measure (section 4.4.2): as :func:`melody_agreement`, but any answer is right where none is."""
    return melody_agreement(right, judged, np.where(right.any(axis=1), parts, -1))


def _categories(sections: Sections) -> list[np.ndarray]:
    """The first bars and ends of the sections of each letter. Each ``X`` or ``x`` is a category of its own."""
    spans: dict[object, list[tuple[int, int]]] = {}
    for first, end, letter in sections:
        spans.setdefault(first if letter in ("X", "x") else letter, []).append((first, end))
    return [np.array(each).T for each in spans.values()]


def structure_score(reference: Sections, found: Sections) -> float:
    """Jiang's measure (section 7.3.1), in which a section earns only its overlap with one other section.

    >>> found = [(0, 2, "B"), (2, 47, "A"), (47, 54, "C"), (54, 99, "A"), (99, 101, "D")]
    >>> round(structure_score([(0, 52, "A"), (52, 101, "A")], found), 2)  # the report's Alimountain
    89.11
    """
    from scipy.optimize import linear_sum_assignment

    def overlap(ones: np.ndarray, others: np.ndarray) -> int:
        shared = (np.minimum.outer(ones[1], others[1]) - np.maximum.outer(ones[0], others[0])).clip(0)
        return min(shared.max(axis=0).sum(), shared.max(axis=1).sum())

    wanted, given = _categories(reference), _categories(found)
    table = np.array([[overlap(ones, others) for others in given] for ones in wanted])
    bars = sum(int((ends - firsts).sum()) for firsts, ends in wanted)
    return 100 * float(table[linear_sum_assignment(table, maximize=True)].sum()) / bars


def chord_agreement(reference: Sequence[LabelledChord], found: Sequence[LabelledChord]) -> dict[str, float]:
    """The share of the reference's time, less its ``X``, with the right ``root``, and with the right root and
    tones (``tetrads``). Inversions do not count. These are mir_eval's measures of the same names.
    """
    edges = sorted({time for chord in (*reference, *found) for time in chord[:2]})
    total = root = tetrads = 0.0
    for start, end in pairwise(edges):
        wanted, given = holding(reference, start), holding(found, start)
        if wanted and wanted.sonority:
            heard = given.sonority if given and given.sonority else NO_CHORD
            total += end - start
            root += (end - start) * (heard.root == wanted.sonority.root)
            tetrads += (end - start) * (heard[:2] == wanted.sonority[:2])
    return {"root": 100 * root / (total or 1), "tetrads": 100 * tetrads / (total or 1)}


def triad_agreement(reference: Sequence[LabelledChord], found: Sequence[LabelledChord]) -> dict[str, float]:
    """Jiang's four measures of chords (section 6.5.1). A label that names no chord is left out."""

    def named(chords: Sequence[LabelledChord]) -> list[Named]:
        return [
            Named(start, end, chord.root, TRIAD_TYPES.get(tuple(sorted(chord.tones)[:3])))
            for start, end, chord in chords
            if chord and chord != NO_CHORD
        ]

    return {name: 100 * share for name, (share, _) in chord_points(named(reference), named(found)).items()}
