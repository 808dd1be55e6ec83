"""What the written notes give by themselves, and the chords that print asks for beside them."""

from typing import NamedTuple

import numpy as np

from tonalgraph.model import Score
from tonalgraph.model.printed import Figure
from tonalgraph.surface.slices import NO_NOTE, Slices

NEAR = 1e-6
_MIDDLE_C = 60
_CHORD = 3  # pitch classes that name a chord without help


class Asked(NamedTuple):
    """A chord that a symbol or a stack of figures asks for. Its tones and bass are on the line of fifths.

    A symbol has its ``root``. A chord is ``firm`` unless it may be a suspension, or was only guessed.
    Over a figured bass, ``since`` is when the bass note was struck, and ``stack`` is what is printed: nothing under
    a bare note, and None where the chord before goes on.
    """

    start: float
    end: float
    tones: tuple[int, ...]
    bass: int
    root: int | None = None
    firm: bool = True
    since: float = 0.0
    stack: tuple[Figure, ...] | None = ()


def is_chart(score: Score) -> bool:
    """Whether a score has chord symbols alone, so that its notes are only the basses that its reader supplied."""
    symbols, notes = score.printed.symbols, score.notes
    if not 0 < len(notes) <= len(symbols) or notes["pitch"].max() >= _MIDDLE_C:
        return False
    return {(symbol.time, symbol.bass) for symbol in symbols}.issuperset(notes[["onset", "fifths"]].tolist())


class WrittenNotes:
    """How much harmony the written notes give."""

    def __init__(self, score: Score) -> None:
        self._slices = slices = Slices.at_changes(score.notes, score.bars.edges)
        self._sounding, self._lengths = slices.spelled > 0, np.diff(slices.times)
        self._count = self._sounding.sum(axis=1)
        bar = score.bars.indices_at(slices.starts)
        full, played = (
            np.bincount(bar, self._lengths * (self._count >= least), len(score.bars)) for least in (_CHORD, 1)
        )
        self.thin = full <= played / 4  # for each bar

    def _during(self, start: float, end: float) -> slice:
        return self._slices.during(start + NEAR, end - NEAR)

    def spellings(self, start: float, end: float) -> list[int]:
        """The notes that sound at some time in a span, on the line of fifths."""
        return (
            np.flatnonzero(self._sounding[self._during(start, end)].any(axis=0)) + self._slices.flattest
        ).tolist()

    def share(self, tones: tuple[int, ...], start: float, end: float) -> float:
        """How much of what sounds in a span is among ``tones``. In silence, all of it."""
        during = self._during(start, end)
        heard = self._lengths[during] @ self._sounding[during]
        among = np.isin((np.arange(len(heard)) + self._slices.flattest) % 12, np.array(tones) % 12)
        return float(heard[among].sum() / heard.sum()) if heard.any() else 1.0

    def is_one_line(self, start: float, end: float) -> bool:
        """Whether one pitch class at most sounds for most of a span."""
        during = self._during(start, end)
        return bool(self._lengths[during] @ (self._count[during] > 1) < self._lengths[during].sum() / 2)

    def lowest(self, start: float, end: float) -> tuple[int, int] | None:
        """The least and the greatest pitch of the lowest line in a span, or None in silence."""
        bass = self._slices.bass[self._during(start, end)]
        line = self._slices.notes["pitch"][bass[bass != NO_NOTE]]
        return (int(line.min()), int(line.max())) if len(line) else None
