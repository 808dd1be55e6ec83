"""The slices of a score as the evidence reads them: timed in beats, and with pitches on the circle of fifths."""

import numpy as np

from tonalgraph.graphs.evidence import sonorities
from tonalgraph.graphs.evidence.circle import ROWS, SILENT, place, place_of
from tonalgraph.graphs.rhythm_tree import RhythmTree
from tonalgraph.model import Score
from tonalgraph.support import kernel
from tonalgraph.surface import Surface
from tonalgraph.surface.lines import LARGEST_STEP
from tonalgraph.surface.slices import Slices

_LATELY, _SOON, _BAR = 1.5, 2, 3  # beats, over which a bass note is held against the line around it
_TWELFTH = 19
_NEARBY_BARS = 6


class Roll:
    """Values that hold through each slice, to be summed over stretches of time."""

    def __init__(self, values: np.ndarray, clock: np.ndarray) -> None:
        self.values, self._clock = values, clock
        self._sums = np.zeros((len(clock), values.shape[1]))
        np.cumsum(values * np.diff(clock)[:, None], axis=0, out=self._sums[1:])

    def over(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        """The sum, in beats, over slices ``first:last``."""
        return (self._sums[last] - self._sums[first]).astype(np.float32)

    def until(self, beat: np.ndarray) -> np.ndarray:
        """The sum from the start of the piece to any beat of the clock."""
        beat = beat.clip(0, self._clock[-1])
        index = np.searchsorted(self._clock[1:-1], beat, "right")
        return self._sums[index] + self.values[index] * (beat - self._clock[index])[:, None]

    def between(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The sum between two beats of the clock."""
        if start.shape == end.shape and kernel.takes(self.values):
            sums = np.empty((len(start), self.values.shape[1]), np.float32)
            arrays = (self._clock, self._sums, self.values, start, end, sums)
            kernel.run("between", *self.values.shape, len(start), *arrays)
            return sums
        return np.maximum(self.until(end) - self.until(start), 0).astype(np.float32)


class Texture:
    """Slice ``s`` runs from ``clock[s]`` to ``clock[s + 1]``, in beats. Arrays are by slice or by note."""

    def __init__(self, score: Score, tree: RhythmTree, emphasis: np.ndarray | None) -> None:
        self.score, self.tree = score, tree
        notes, bars = score.notes, score.bars
        self.surface, sliced = Surface.of(score), Slices.at_changes(notes, tree.times)
        times = sliced.times
        self.beat_length = np.array([bar.metre.beat for bar in bars])
        self.beats_in_bar = np.array([bar.metre.beats for bar in bars])
        lengths = np.diff(times) / self.beat_length[bars.indices_at(times[:-1])]
        self.clock = np.concatenate(([0], np.cumsum(lengths)))
        self.slices = len(lengths)
        self.of_leaf = np.searchsorted(times, tree.times)
        self.of_bar = np.searchsorted(times, bars.edges)

        self.first, self.last = sliced.first, sliced.last
        self.pitch = pitch = self.surface.pitch
        self.place = place(pitch)
        self.length = self.clock[self.last] - self.clock[self.first]
        self.emphasis = np.ones(len(notes), np.float32) if emphasis is None else emphasis.astype(np.float32)
        self.level = self.surface.levels[self.surface.moment]
        self.before, self.after = self.surface.in_part
        self.approach = np.where(self.before >= 0, pitch - pitch[self.before], SILENT)
        self.departure = np.where(self.after >= 0, pitch[self.after] - pitch, SILENT)

        note, at = sliced.sounding
        self.voices = np.bincount(at, minlength=self.slices)
        self.struck = np.bincount(self.first, minlength=self.slices)
        self.bass, self.top = (
            sliced.pitch_of(sliced.bass, rest=SILENT),
            sliced.pitch_of(sliced.top, rest=-SILENT),
        )
        self.above_bass = np.full(self.slices, SILENT)
        upper = (pitch[note] - self.bass[at]) % 12 != 0
        np.minimum.at(self.above_bass, at[upper], pitch[note[upper]])
        self.in_bass = pitch == self.bass[self.first]
        self.sounding = Roll(self.marked(at, note), self.clock)
        self.bass_line = Roll(place_of(self.bass), self.clock)
        self.triad_root, self.tense_root, self.root = ROWS[sonorities.roots(self.sounding.values)]
        self.implied_bass, self.bass_turns = self._implied_bass()
        self.fermata = np.bincount(at, self.surface.pauses[note], self.slices) > 0
        self.repeat_sign = np.zeros(self.slices + 1, bool)  # at the start of each slice
        self.repeat_sign[self.of_bar[1:][[b.repeat_end for b in bars]]] = True
        self.repeat_sign[self.of_bar[:-1][[b.repeat_start for b in bars]]] = True
        bar = bars.indices_at(times[:-1])
        self.floor = self.lowest(
            self.of_bar[np.maximum(bar - 1, 0)], self.of_bar[(bar + 2).clip(0, len(bars))]
        )

    def _implied_bass(self) -> tuple[np.ndarray, np.ndarray]:
        """The bass that a broken chord implies, and where the bass line turns upwards.

        A note is no true bass if the line leaps up to it, or passes through it on the way back down.
        """
        moves = np.flatnonzero((self.bass != SILENT) & (np.diff(self.bass, prepend=SILENT) != 0))
        line, beat = self.bass[moves], self.clock[moves]
        lately = self.lowest_between(beat - _LATELY, beat + 0.01)
        soon = self.lowest_between(beat, beat + _SOON)
        true = (line - lately <= LARGEST_STEP) | (line - soon <= LARGEST_STEP) & (
            self.lowest_between(beat, beat + _BAR + 0.01) >= line - LARGEST_STEP
        )
        latest, turns = np.zeros(self.slices, int), np.zeros(self.slices, bool)
        latest[moves[true]] = moves[true]
        turns[moves] = (np.diff(line, prepend=SILENT) <= 0) & (np.diff(line, append=SILENT) > LARGEST_STEP)
        return self.bass[np.maximum.accumulate(latest)], turns

    def marked(self, at: np.ndarray, note: np.ndarray) -> np.ndarray:
        """[slice, 12]: the pitches of these notes in these slices, by their emphasis."""
        table = np.zeros(self.slices * 12, np.float32)
        np.maximum.at(table, at * 12 + self.place[note], self.emphasis[note])
        return table.reshape(-1, 12)

    def slice_at(self, beat: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.clock[1:-1], beat + 1e-6, "right")

    def lowest(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        """The lowest pitch in slices ``first:last``, or in slice ``first`` if that is empty."""
        return np.minimum.reduceat(np.append(self.bass, SILENT), np.stack((first, last), axis=1).ravel())[::2]

    def lowest_between(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return self.lowest(self.slice_at(start), self.slice_at(end - 1e-5) + 1)

    def usual(self, values: np.ndarray) -> np.ndarray:
        """For each leaf, the mean of ``values`` at the same metrical level of the bars nearby."""
        bars, cell = len(self.beats_in_bar), (self.tree.bar + 1) * 6 + self.tree.level
        first, last = (
            np.maximum(self.tree.bar - _NEARBY_BARS, 0),
            np.minimum(self.tree.bar + _NEARBY_BARS + 1, bars),
        )
        sums = [np.bincount(cell, v, (bars + 1) * 6).reshape(-1, 6).cumsum(axis=0) for v in (values, None)]
        total, count = (table[last, self.tree.level] - table[first, self.tree.level] for table in sums)
        return total / count

    def depth(self, pitch: np.ndarray, at: np.ndarray) -> np.ndarray:
        """1 for the lowest pitch of the bars around slice ``at``, falling to 0 a twelfth above it."""
        return (1 - (pitch - self.floor[at]) / _TWELFTH).clip(0, 1).astype(np.float32) * (pitch != SILENT)
