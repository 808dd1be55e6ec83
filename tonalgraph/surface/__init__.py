"""What a listener hears of a score before any analysis: its outer voices, its lines and its accents.
It may import ``model`` and what that may."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tonalgraph.graphs.note_graph import NoteGraph, letter_heights
from tonalgraph.model import Score
from tonalgraph.support.ranges import distinct, expand
from tonalgraph.surface.chords import LONGEST_HOLD
from tonalgraph.surface.metre import metrical_levels
from tonalgraph.theory.pitch import note_name


@dataclass(frozen=True, eq=False)
class Surface:
    """A score cut into *moments*, one at each time when a note starts. Each array is made when first used."""

    score: Score

    @cached_property
    def times(self) -> np.ndarray:
        return distinct(self.score.notes["onset"])

    def at(self, times: np.ndarray) -> np.ndarray:
        """The last moment that is not after each time."""
        return np.maximum(np.searchsorted(self.times, times, "right") - 1, 0)

    def name(self, note: int) -> str:
        """A note's name, such as F#4."""
        return note_name(int(self.pitch[note]), int(self.score.notes["fifths"][note]))

    @cached_property
    def moment(self) -> np.ndarray:
        """The moment at which each note starts."""
        return np.searchsorted(self.times, self.score.notes["onset"])

    @cached_property
    def levels(self) -> np.ndarray:
        """The metrical level of each moment: the lower, the stronger."""
        return metrical_levels(self.score.bars, self.times)

    @cached_property
    def pitch(self) -> np.ndarray:
        return self.score.notes["pitch"].astype(np.int64)

    @cached_property
    def letter(self) -> np.ndarray:
        """Each note's height in lines and spaces."""
        return letter_heights(self.score.notes)

    @cached_property
    def sounding(self) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a note and a moment at which it sounds."""
        after = np.searchsorted(self.times, self.score.notes["end"])
        return expand(self.moment, np.minimum(after, self.moment + LONGEST_HOLD))

    def _highest(self, height: np.ndarray) -> np.ndarray:
        note, moment = self.sounding
        best = np.full(len(self.times), np.iinfo(np.int64).min)
        np.maximum.at(best, moment, (height[note] << 32) + note)
        return best & 0xFFFFFFFF

    @cached_property
    def bass(self) -> np.ndarray:
        """The lowest note at each moment."""
        return self._highest(-self.pitch)

    @cached_property
    def top(self) -> np.ndarray:
        """The highest note at each moment."""
        return self._highest(self.pitch)

    @cached_property
    def melody(self) -> np.ndarray:
        """The highest note of the first staff that sounds at each moment."""
        notes = self.score.notes
        return self._highest(self.pitch - 256 * (notes["staff"] + 16 * notes["part"].astype(np.int64)))

    @cached_property
    def lines(self) -> np.ndarray:
        """A small number for each note's written voice."""
        notes = self.score.notes
        voices = (notes["part"].astype(np.int64) << 16) + notes["voice"]
        return np.searchsorted(distinct(voices), voices)

    @cached_property
    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """The note before and the note after each in its voice, or -1.

        Where a voice starts or stops, its line goes on in any other voice of the part that is a step away.
        """
        graph, parts = NoteGraph(self.score.notes), self.score.notes["part"]
        found = graph.neighbours(self.lines)
        if self.lines.max() >= len(distinct(parts)):
            for own, other in zip(found, graph.neighbours(parts, gap=0), strict=True):
                joins = (own < 0) & (np.abs(self.pitch[other] - self.pitch) <= 2)
                own[joins] = other[joins]
        return found
