"""How plainly a passage spells its chords.

In figured music a stray note is likely to be an ornament. Where each chord around it is written out and nothing else
sounds, as in a hymn or an exercise, every note counts.
"""

from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.rhythm_tree import RhythmTree

_NEARBY = np.array([0.3, 0.6, 1, 1, 1, 0.6, 0.3])  # what each bar around counts
_BRIEF, _LONG = 8, 20  # bars


class Plainness(NamedTuple):
    exact: np.ndarray  # [node] its notes are one chord and no more
    of_node: np.ndarray  # [node] for an exact node, how much of the music nearby is so, from 0 to 1
    of_leaf: np.ndarray  # [leaf] the same, whatever the leaf holds
    inside: np.ndarray  # [leaf] it starts in the middle of an exact node
    changes: np.ndarray  # [leaf] one exact node ends where it starts, and another begins
    brief: float  # 1 for a piece as short as an exercise, falling to 0

    @classmethod
    def of(cls, tree: RhythmTree, exact: np.ndarray) -> "Plainness":
        begin, end, second = (
            np.bincount(at[exact], minlength=tree.leaves + 1)
            for at in (tree.first, tree.last, tree.first + 1)
        )
        covered, inside = (np.cumsum(starts - end)[:-1] > 0 for starts in (begin, second))
        time = np.diff(tree.times)
        plain, whole = (
            np.convolve(np.bincount(tree.bar, v), _NEARBY)[tree.bar + 3] for v in (time * covered, time)
        )
        share = (plain / whole) ** 3
        brief = np.clip((_LONG - 1 - tree.bar[-1] + tree.bar[0]) / (_LONG - _BRIEF), 0, 1)
        return cls(exact, exact * share[tree.first], share, inside, (begin * end)[:-1] > 0, float(brief))


def block_changes(notes: np.ndarray) -> list[float]:
    """The times at which one block chord follows another with other pitches, however fast they move."""
    firsts = np.flatnonzero(np.diff(notes["onset"], prepend=-1))
    struck = np.logical_or.reduceat(np.eye(12, dtype=bool)[notes["pitch"] % 12], firsts)
    block = struck.sum(axis=1) >= 3
    new = (struck[1:] != struck[:-1]).any(axis=1) | (np.diff(notes["pitch"][firsts]) % 12 != 0)
    return notes["onset"][firsts[1:][block[1:] & block[:-1] & new]].tolist()
