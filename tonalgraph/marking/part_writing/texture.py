"""Voices side by side: what each sings at every moment, and how it moves."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tonalgraph.marking.part_writing.voices import CHOIR, Voice
from tonalgraph.model import Analysis
from tonalgraph.model.verdicts import Fault, FaultNote
from tonalgraph.surface import Surface
from tonalgraph.surface.metre import BEAT


def runs(numbers: np.ndarray) -> list[np.ndarray]:
    """Rising numbers, in groups of consecutive ones."""
    return np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1) if len(numbers) else []


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The voices of a score, from the top, with its analysis."""

    analysis: Analysis
    surface: Surface
    voices: Sequence[Voice]

    def singing(self, times: np.ndarray) -> np.ndarray:
        """[time, voice]: the note that sounds at each time, or -1."""
        notes, columns = self.surface.score.notes, []
        for voice in self.voices:
            place = np.searchsorted(notes["onset"][voice.notes], times, "right") - 1
            note = voice.notes[place]
            columns.append(np.where((place >= 0) & (notes["end"][note] > times), note, -1))
        return np.array(columns).T

    @cached_property
    def choir(self) -> list[Voice]:
        """The singers, if there are enough for a choir."""
        singers = [voice for voice in self.voices if voice.singer]
        return singers if len(singers) >= len(CHOIR) else []

    @cached_property
    def grid(self) -> np.ndarray:
        """[moment, voice]: the note that sounds, or -1."""
        return self.singing(self.surface.times)

    @cached_property
    def on_beat(self) -> np.ndarray:
        """Whether each moment is on a beat."""
        return self.surface.levels <= BEAT

    @cached_property
    def in_unison(self) -> np.ndarray:
        """Whether all the voices that sound at each moment have one note, in any octave."""
        tones = np.ma.masked_array(self.surface.pitch[self.grid] % 12, self.grid < 0)
        return np.asarray((tones.min(axis=1) == tones.max(axis=1)).filled(True))

    def joined(self, left: np.ndarray, reached: np.ndarray) -> np.ndarray:
        """Whether each note leads to the next. A rest or a fermata breaks the line."""
        notes = self.surface.score.notes
        return (notes["end"][left] >= notes["onset"][reached]) & ~notes["fermata"][left]

    def moves(self, voice: Voice) -> tuple[np.ndarray, np.ndarray]:
        """A voice's changes of pitch, as the notes left and reached."""
        left, reached, pitch = voice.notes[:-1], voice.notes[1:], self.surface.pitch
        moves = self.joined(left, reached) & (pitch[left] != pitch[reached])
        return left[moves], reached[moves]

    def moves_together(self, one: Voice, other: Voice) -> tuple[np.ndarray, ...]:
        """Notes a, b, c and d, where ``one`` goes from a to b just as ``other`` goes from c to d."""
        (a, b), (c, d), moment = self.moves(one), self.moves(other), self.surface.moment
        _, ours, theirs = np.intersect1d(moment[b], moment[d], return_indices=True)
        return a[ours], b[ours], c[theirs], d[theirs]

    def same_harmony(self, note: int) -> bool:
        """Whether a note starts within a chord, or with another position of the chord before."""
        time = self.onset(note)
        before, after = (self.analysis.chord_at(at).parsed() for at in (time - 1e-6, time))
        return before[1].tones(before[0])[:2] == after[1].tones(after[0])[:2]

    def onset(self, note: int) -> float:
        return float(self.surface.score.notes["onset"][note])

    def sung(self, voice: Voice, *notes: int) -> str:
        """Such as "B4 to C5 in Soprano"."""
        return f"{' to '.join(map(self.surface.name, notes))} in {voice.name}"

    def fault(
        self, time: float, kind: str, voices: Iterable[Voice], notes: Iterable[int], reason: str
    ) -> Fault:
        score, indices = self.surface.score, tuple(map(int, notes))
        bar, offset = score.bars.locate(float(time))
        names = tuple(voice.name for voice in voices)
        rows = score.notes[list(indices)][["onset", "pitch", "part"]].tolist()
        where = tuple(FaultNote(*row) for row in rows)
        return Fault(
            float(time), bar.number, offset, bar.beat_at(offset), kind, names, indices, reason, where
        )
