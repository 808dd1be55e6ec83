"""What the written notes give by themselves, and the chords that print asks for beside them."""

from typing import NamedTuple

import numpy as np

from tonalgraph.model import Score

NEAR = 1e-6
_CHORD = 3  # pitch classes that name a chord without help


class Asked(NamedTuple):
    """A chord that a symbol or a stack of figures asks for. Its tones and bass are on the line of fifths.

    A symbol has its ``root``. A chord is ``firm`` unless it may be a suspension, or was only guessed.
    """

    start: float
    end: float
    tones: tuple[int, ...]
    bass: int
    root: int | None = None
    firm: bool = True


class Texture:
    """The slices between one start or end of a note, or barline, and the next."""

    def __init__(self, score: Score) -> None:
        notes = score.notes
        self.times = np.unique(np.concatenate([notes["onset"], notes["end"], score.bars.starts, [score.end]]))
        first, stop = (np.searchsorted(self.times, notes[name]) for name in ("onset", "end"))
        spelled = notes["fifths"].astype(int)
        self._flattest = int(spelled.min())
        steps = np.zeros((len(self.times), spelled.max() - self._flattest + 1), np.int32)
        np.add.at(steps, (first, spelled - self._flattest), 1)
        np.add.at(steps, (stop, spelled - self._flattest), -1)
        self._sounding = steps.cumsum(axis=0)[:-1] > 0
        self._count, self._lengths = self._sounding.sum(axis=1), np.diff(self.times)
        self._lowest = np.full(len(self._lengths), np.inf)
        for pitch in np.unique(notes["pitch"])[::-1].tolist():
            own = notes["pitch"] == pitch
            change = np.bincount(first[own], minlength=len(self.times)) - np.bincount(
                stop[own], minlength=len(self.times)
            )
            self._lowest[change.cumsum()[:-1] > 0] = pitch
        bar = score.bars.indices_at(self.times[:-1])
        full, played = (
            np.bincount(bar, self._lengths * (self._count >= least), len(score.bars)) for least in (_CHORD, 1)
        )
        self.thin = full <= played / 4  # for each bar

    def _during(self, start: float, end: float) -> slice:
        return slice(
            max(0, int(self.times.searchsorted(start + NEAR)) - 1), int(self.times.searchsorted(end - NEAR))
        )

    def spellings(self, start: float, end: float) -> list[int]:
        """The notes that sound at some time in a span, on the line of fifths."""
        return (
            np.flatnonzero(self._sounding[self._during(start, end)].any(axis=0)) + self._flattest
        ).tolist()

    def share(self, tones: tuple[int, ...], start: float, end: float) -> float:
        """How much of what sounds in a span is among ``tones``. In silence, all of it."""
        during = self._during(start, end)
        heard = self._lengths[during] @ self._sounding[during]
        among = np.isin((np.arange(len(heard)) + self._flattest) % 12, np.array(tones) % 12)
        return float(heard[among].sum() / heard.sum()) if heard.any() else 1.0

    def is_one_line(self, start: float, end: float) -> bool:
        """Whether one pitch class at most sounds for most of a span."""
        during = self._during(start, end)
        return bool(self._lengths[during] @ (self._count[during] > 1) < self._lengths[during].sum() / 2)

    def lowest(self, start: float, end: float) -> tuple[int, int] | None:
        """The least and the greatest pitch of the lowest line in a span, or None in silence."""
        line = self._lowest[self._during(start, end)]
        return (int(line.min()), int(line.max())) if len(line := line[np.isfinite(line)]) else None
