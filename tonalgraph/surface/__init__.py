"""What the notes do, found once for a score: what sounds when, the lines, the ornaments and the fit of a reading.
It may import ``model`` and what that may."""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from tonalgraph.model import Score
from tonalgraph.support.ranges import groups
from tonalgraph.surface.lines import LARGEST_STEP, Lines, letter_heights, nearest_in_line
from tonalgraph.surface.metre import metrical_levels
from tonalgraph.surface.pauses import paused_notes
from tonalgraph.surface.repeats import Repeats
from tonalgraph.surface.repeats.returns import Returns
from tonalgraph.surface.slices import Slices
from tonalgraph.theory.pitch import note_name

_RANGE = 256  # semitones: more than lie between any two notes


@dataclass(frozen=True, eq=False)
class Surface:
    """A score cut into *moments*, one at each time when a note starts. Each array is made when first used."""

    score: Score

    @staticmethod
    def of(score: Score) -> "Surface":
        """The one surface that everything which reads this score shares, for as long as the score lives."""
        if score not in _SURFACES:
            _SURFACES[score] = Surface(replace(score))  # a copy, or the entry would keep its own key alive
        return _SURFACES[score]

    @cached_property
    def moments(self) -> Slices:
        return Slices.at_onsets(self.score.notes, self.score.end)

    @property
    def times(self) -> np.ndarray:
        return self.moments.starts

    def at(self, times: np.ndarray) -> np.ndarray:
        """The last moment that is not after each time."""
        return np.maximum(np.searchsorted(self.times, times, "right") - 1, 0)

    def name(self, note: int) -> str:
        """A note's name, such as F#4."""
        return note_name(int(self.pitch[note]), int(self.score.notes["fifths"][note]))

    @property
    def moment(self) -> np.ndarray:
        """The moment at which each note starts."""
        return self.moments.first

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

    @property
    def sounding(self) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a note and a moment at which it sounds."""
        return self.moments.sounding

    @property
    def bass(self) -> np.ndarray:
        """The lowest note at each moment."""
        return self.moments.bass

    @property
    def top(self) -> np.ndarray:
        """The highest note at each moment."""
        return self.moments.top

    @cached_property
    def melody(self) -> np.ndarray:
        """The highest note of the first staff that sounds at each moment."""
        staves = groups(self.score.notes["part"], self.score.notes["staff"])
        return self.moments.lowest(_RANGE * staves - self.pitch)

    @cached_property
    def pauses(self) -> np.ndarray:
        """Whether each note bears a fermata or, in a hymn that has none, ends a phrase."""
        return paused_notes(self.moments, self.score.bars)

    @cached_property
    def repeats(self) -> Repeats:
        return Repeats.of(self.moments, self.score.bars)

    @cached_property
    def long_repeats(self) -> Repeats:
        """Those that bring their key with them."""
        return Repeats.of(self.moments, self.score.bars, with_key=True)

    @cached_property
    def returns(self) -> Returns:
        return Returns(self.repeats, self.moments, self.score.bars)

    @cached_property
    def lines(self) -> np.ndarray:
        """A small number for each note's written voice."""
        return groups(self.score.notes["part"], self.score.notes["voice"])

    @cached_property
    def in_part(self) -> Lines:
        """Each note's neighbours in its part, whatever their voices. So a MIDI file gives what its score does."""
        return nearest_in_line(self.score.notes, self.score.notes["part"])

    @cached_property
    def neighbours(self) -> Lines:
        """Each note's neighbours in its written voice.

        Where a voice starts or stops, its line goes on in any other voice of the part that is a step away.
        """
        notes = self.score.notes
        if self.lines.max() == groups(notes["part"]).max():  # each part is one voice
            return self.in_part
        found = nearest_in_line(notes, self.lines)
        for own, other in zip(found, nearest_in_line(notes, notes["part"], gap=0), strict=True):
            joins = (own < 0) & (np.abs(self.pitch[other] - self.pitch) <= LARGEST_STEP)
            own[joins] = other[joins]
        return found


_SURFACES: WeakKeyDictionary[Score, Surface] = WeakKeyDictionary()
