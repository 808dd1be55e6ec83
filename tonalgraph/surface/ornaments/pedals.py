"""Candidates for pedal points: runs of chords over one bass note."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tonalgraph.support.ranges import expand, highest
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.surface.lines import LARGEST_STEP

_SILENT = 999  # the lowest pitch of a chord that has no notes
_LONGEST_GAP = 16  # chords for which a pedal may be silent, so that time stays linear


def _runs(
    lowest: list[int], floors: list[list[bool]], starts: list[float], bars: list[float]
) -> list[tuple[int, int, int]]:
    """The first chord, the chord after the last, and the pitch of each run.

    The note may be silent for up to a bar, if nothing goes below it. ``floors`` says whether each pitch
    class counts as a chord's bass.
    """
    runs, taken = [], [0] * 12
    for first, pitch in enumerate(lowest):
        if pitch == _SILENT or first < taken[pitch % 12]:
            continue
        after, low = first + 1, pitch
        for chord in range(first + 1, len(lowest)):
            if starts[chord] - starts[after] > bars[chord] or chord - after > _LONGEST_GAP:
                break
            if floors[chord][pitch % 12]:
                after, low = chord + 1, lowest[chord]
            elif lowest[chord] <= low + LARGEST_STEP:
                break
        taken[pitch % 12] = after
        if after - first > 1:
            runs.append((first, after, pitch))
    return runs


@dataclass(frozen=True, eq=False)
class Runs:
    """One entry for each chord of each run. A chord may be in two runs, on different notes."""

    surface: Surface
    harmony: ChordArrays
    run: np.ndarray
    chord: np.ndarray
    pitch: np.ndarray  # the pitch class of the run's note
    bar: np.ndarray  # its length in quarter notes
    lowest: np.ndarray  # the chord's lowest pitch
    in_bass: np.ndarray  # for what share of the chord the run's note is the lowest
    strikes: np.ndarray  # how often it is struck there as the lowest
    opens: np.ndarray  # whether it is the lowest when the chord comes

    @classmethod
    def of(cls, surface: Surface, harmony: ChordArrays) -> "Runs":
        notes, bars, count = surface.score.notes, surface.score.bars, len(harmony.start)
        # The time between two onsets or changes of chord has one bass and one chord.
        times = np.sort(np.append(surface.times, harmony.start))
        bass, chord = surface.bass[surface.at(times)], harmony.at(times)
        lengths = np.minimum(np.append(times[1:], bars.end), notes["end"][bass]) - times
        bass, chord, times, lengths = (each[lengths > 0] for each in (bass, chord, times, lengths))
        pitch, lowest = surface.pitch[bass], np.full(count, _SILENT)
        np.minimum.at(lowest, chord, pitch)
        cell = chord * 12 + pitch % 12

        def total(amounts: np.ndarray) -> np.ndarray:
            return np.bincount(cell, amounts, 12 * count).reshape(count, 12)

        shares = total(lengths) / (harmony.end - harmony.start)[:, None]
        strikes, opens = total(notes["onset"][bass] == times), total(times == harmony.start[chord]) > 0
        # A pedal may be decorated by its lower neighbour, or left by a run at the end of its chord.
        floors = (total(pitch == lowest[chord]) > 0) | (
            opens & (total(pitch <= lowest[chord] + LARGEST_STEP) > 0)
        )
        floors |= opens & (shares >= 0.5)
        metres, of_bar = bars.metres
        bar = np.array([metre.length for metre in metres])[of_bar[bars.indices_at(harmony.start)]]
        found = np.array(_runs(lowest.tolist(), floors.tolist(), harmony.start.tolist(), bar.tolist()), int)
        firsts, afters, pitches = found.reshape(-1, 3).T
        run, chord = expand(firsts, afters)
        own = pitches[run] % 12
        # The note must sound under two roots: a bass that only comes back to it is no pedal.
        roots = np.zeros((len(firsts), 12), bool)
        heard = floors[chord, own]
        roots[run[heard], harmony.root[chord[heard]]] = True
        kept = roots.sum(axis=1) > 1
        chord, own, run = chord[kept[run]], own[kept[run]], (np.cumsum(kept) - 1)[run[kept[run]]]
        of_note = ((table * floors)[chord, own] for table in (shares, strikes, opens))
        return cls(surface, harmony, run, chord, own, bar[chord], lowest[chord], *of_note)

    @cached_property
    def first(self) -> np.ndarray:
        """The first entry of each entry's run."""
        return np.searchsorted(self.run, self.run)

    @cached_property
    def last(self) -> np.ndarray:
        return np.searchsorted(self.run, self.run, "right") - 1

    @cached_property
    def is_root(self) -> np.ndarray:
        return self.harmony.root[self.chord] == self.pitch

    @cached_property
    def is_foreign(self) -> np.ndarray:
        """Whether the chord lacks the run's note."""
        return ~self.harmony.has(self.chord, self.pitch)

    @property
    def is_steady(self) -> np.ndarray:
        """Whether the run's note is the bass throughout the chord."""
        return self.in_bass > 0.99

    @cached_property
    def is_heard(self) -> np.ndarray:
        """Whether the note is heard under the chord, and not merely suspended there until it falls to its bass."""
        falls = (self.lowest % 12 == self.harmony.bass[self.chord]) & self.opens & (self.strikes <= 1)
        falls &= (self.pitch - self.lowest) % 12 <= LARGEST_STEP
        return (self.in_bass > 0) & ~(falls & self.is_foreign)

    @cached_property
    def degree(self) -> np.ndarray:
        """Semitones from the tonic up to the run's note."""
        return (self.pitch - self.harmony.tonic[self.chord]) % 12

    @cached_property
    def is_textbook(self) -> np.ndarray:
        """Whether the chord lies in a plain pedal: a tonic or dominant that stays in the bass throughout, from one
        chord of which it is the root to another, under a chord that lacks it or under two other harmonies."""
        inside = self.between(self.is_root & ((self.degree == 0) | (self.degree == 7)), self.is_steady)
        stretch = self._stretches(self.is_steady)
        moves = inside * (self.is_foreign.astype(int) + ~self.is_root)
        return inside & (np.bincount(stretch, moves)[stretch] >= 2)

    def _stretches(self, stays: np.ndarray) -> np.ndarray:
        """A number for each stretch of a run through which the note ``stays``, and for each other entry."""
        return np.cumsum((self.first == np.arange(len(stays))) | ~stays | ~np.roll(stays, 1))

    def between(self, anchors: np.ndarray, stays: np.ndarray) -> np.ndarray:
        """Whether the note ``stays`` from one of ``anchors``, through each entry, to another."""
        stretch, entry = self._stretches(stays), np.arange(len(stays))
        anchors = anchors & stays
        first = -highest(np.where(anchors, -entry, -np.inf), stretch)
        return (first <= entry) & (entry <= highest(np.where(anchors, entry, -np.inf), stretch))

    def by_chord(self, entries: np.ndarray) -> np.ndarray:
        """For each chord, the pitch class of its run if that is among ``entries``, or -1."""
        pedals = np.full(len(self.harmony.start), -1)
        pedals[self.chord[entries]] = self.pitch[entries]
        return pedals


def pedal_basses(surface: Surface, harmony: ChordArrays) -> np.ndarray:
    """For each chord, the pitch class of a bass that stays under it and under chords that have it, or -1."""
    runs = Runs.of(surface, harmony)
    return runs.by_chord(runs.between(~runs.is_foreign, runs.is_heard))
