"""How alike two bars are, in melody and in harmony, in whichever key they match best."""

from dataclasses import dataclass

import numpy as np

from tonalgraph.model import Score
from tonalgraph.support.ranges import expand

SLOTS = 16  # equal parts of a bar in which the melody is sampled; the harmony takes a quarter as many
_LONGEST = 4  # bars for which a held note counts
_ANOTHER_KEY = 0.15  # how much better a transposed match must be


def slots_of(score: Score, times: np.ndarray) -> np.ndarray:
    """Times as slots from the start of the piece, to the nearest one."""
    edges = score.bars.edges
    return np.rint(np.interp(times, edges, np.arange(len(edges))) * SLOTS).astype(int)


def _roll(score: Score, notes: np.ndarray, *, held: int = 1) -> np.ndarray:
    """Notes sounding, by bar, slot and pitch class. A note lasts at least ``held`` slots."""
    total = len(score.bars) * SLOTS
    first = slots_of(score, notes["onset"]).clip(0, total - 1)
    last = slots_of(score, notes["end"]).clip(first + held, first + _LONGEST * SLOTS).clip(0, total)
    note, slot = expand(first, last)
    counts = np.bincount(slot * 12 + notes["pitch"][note] % 12, minlength=total * 12)
    return counts.reshape(-1, SLOTS, 12).astype(np.float32)


def _unit(rolls: np.ndarray) -> np.ndarray:
    return rolls / (np.sqrt((rolls**2).sum(axis=(1, 2), keepdims=True)) + 1e-6)


@dataclass(frozen=True)
class Profiles:
    """Each bar's ``melody`` and ``harmony`` as a unit vector over slots and pitch classes, or zero if silent."""

    melody: np.ndarray
    harmony: np.ndarray

    @classmethod
    def of(cls, score: Score, melody: np.ndarray) -> "Profiles":
        """``melody`` indexes the score's notes."""
        tune = np.minimum(_roll(score, score.notes[melody], held=2), 1)
        chroma = _roll(score, score.notes, held=4).reshape(-1, 4, SLOTS // 4, 12).sum(axis=2) ** 0.5
        return cls(_unit(tune), _unit(chroma - 0.5 * chroma.mean(axis=2, keepdims=True)))

    def compared(self, bars: np.ndarray, *, half_bars: bool = False) -> np.ndarray:
        """Cosines among ``bars``, by [melody or harmony, semitones of transposition, bar, other bar].

        With ``half_bars`` come 12 more transpositions, in which the other bar is taken half a bar later:
        after a short bar that the file does not mark, a repeat lies across the barlines.
        """
        cosines = np.empty((2, 12 + 12 * half_bars, len(bars), len(bars)), np.float32)
        for kind, rolls in enumerate((self.melody, self.harmony)):
            half, own = rolls.shape[1] // 2, rolls[bars]
            later = np.hstack([own[:, half:], rolls[np.minimum(bars + 1, len(rolls) - 1), :half]])
            for shift in range(cosines.shape[1]):
                other = np.roll(own if shift < 12 else _unit(later), shift, axis=2)
                cosines[kind, shift] = own.reshape(len(bars), -1) @ other.reshape(len(bars), -1).T
        return cosines

    def in_best_key(self, bars: np.ndarray) -> np.ndarray:
        """Cosines by [melody or harmony, bar, other bar], under the transposition that suits their passages."""
        cosines = self.compared(bars)
        passage = along_diagonals(cosines.mean(axis=0), -3, 4)
        passage[0] += _ANOTHER_KEY
        return np.take_along_axis(cosines, passage.argmax(axis=0)[None, None], axis=1)[:, 0]

    def matrix(self, count: int) -> np.ndarray:
        """The similarity of the first ``count`` bars to one another, from 0 to 1."""
        melody, harmony = self.in_best_key(np.arange(count))
        sung = self.melody[:count].sum(axis=(1, 2)) > 0
        return np.where(sung[:, None] | sung, (melody + harmony) / 2, harmony).clip(0, 1)


def along_diagonals(matrix: np.ndarray, first: int, last: int) -> np.ndarray:
    """The mean of ``matrix[..., i + k, j + k]`` for ``first <= k < last``; beyond the edges counts as 0."""
    size, total = matrix.shape[-1], np.zeros_like(matrix)
    for step in range(max(first, 1 - size), min(last, size)):
        here, there = slice(max(0, -step), size - max(0, step)), slice(max(0, step), size - max(0, -step))
        total[..., here, here] += matrix[..., there, there]
    return total / (last - first)
