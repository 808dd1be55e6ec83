"""Candidates for pedal points: runs of chords over one bass note, and the facts about each chord of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tonalgraph.findings.held.weights import Facts, one_hot
from tonalgraph.support.ranges import expand
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.surface.metre import DIVISION, LEVELS, metrical_levels

_SILENT = 999  # the lowest pitch of a chord that has no notes
_LONGEST_GAP = 16  # chords for which a pedal may be silent, so that time stays linear


def _runs(
    lowest: list[int], floors: list[int], starts: list[float], bars: list[float]
) -> list[tuple[int, int, int]]:
    """The first chord, the chord after the last, and the pitch of each run.

    The note may be silent for up to a bar, if nothing goes below it. ``floors`` has a bit for each pitch class
    that counts as a chord's bass.
    """
    runs, taken = [], [0] * 12
    for first, pitch in enumerate(lowest):
        if pitch == _SILENT or first < taken[pitch % 12]:
            continue
        after, low = first + 1, pitch
        for chord in range(first + 1, len(lowest)):
            if starts[chord] - starts[after] > bars[chord] or chord - after > _LONGEST_GAP:
                break
            if floors[chord] >> pitch % 12 & 1:
                after, low = chord + 1, lowest[chord]
            elif lowest[chord] <= low + 2:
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
        floors = (total(pitch == lowest[chord]) > 0) | (opens & (total(pitch <= lowest[chord] + 2) > 0))
        floors |= opens & (shares >= 0.5)
        bar = np.array([each.metre.length for each in bars])[bars.indices_at(harmony.start)]
        bits = floors @ (1 << np.arange(12))
        found = np.array(_runs(lowest.tolist(), bits.tolist(), harmony.start.tolist(), bar.tolist()), int)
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

    @cached_property
    def degree(self) -> np.ndarray:
        """Semitones from the tonic up to the run's note."""
        return (self.pitch - self.harmony.tonic[self.chord]) % 12

    @cached_property
    def is_textbook(self) -> np.ndarray:
        """Whether the chord lies in a plain pedal: a tonic or dominant that stays in the bass throughout, from one
        chord of which it is the root to another, under a chord that lacks it or under two other harmonies."""
        steady, entry = self.in_bass > 0.99, np.arange(len(self.chord))
        stretch = np.cumsum((self.first == entry) | ~steady | ~np.roll(steady, 1))
        anchors = steady & self.is_root & ((self.degree == 0) | (self.degree == 7))
        first, last = np.full(len(entry) + 1, len(entry)), np.full(len(entry) + 1, -1)
        np.minimum.at(first, stretch[anchors], entry[anchors])
        np.maximum.at(last, stretch[anchors], entry[anchors])
        inside = (first[stretch] <= entry) & (entry <= last[stretch])
        moves = inside * (self.is_foreign.astype(int) + ~self.is_root)
        return inside & (np.bincount(stretch, moves)[stretch] >= 2)

    def _around(self, name: str, amounts: np.ndarray) -> dict[str, np.ndarray]:
        """How much of something each chord has, and how much comes before and after it in its run."""
        running = np.cumsum(amounts)
        before = running - amounts - (running - amounts)[self.first]
        return {
            name: np.log1p(amounts.astype(float)),
            f"{name}, before": np.log1p(before),
            f"{name}, after": np.log1p(running[self.last] - running),
        }

    def facts(self) -> Facts:
        harmony, chord, first, last = self.harmony, self.chord, self.first, self.last
        score, count = self.surface.score, len(chord)
        length = (harmony.end - harmony.start)[chord]
        whole = np.bincount(self.run, length)[self.run]
        heard, above_root = self.in_bass > 0, (self.pitch - harmony.root[chord]) % 12
        level = metrical_levels(score.bars, harmony.start[chord])
        roots = np.zeros((count, 12), bool)
        roots[self.run, harmony.root[chord]] = True

        def share(amounts: np.ndarray) -> np.ndarray:
            return np.bincount(self.run, amounts * length)[self.run] / whole

        return {
            **self._around("chords", np.ones(count)),
            **self._around("bars", length / self.bar),
            **self._around("chords on the note", self.is_root & heard),
            **self._around("chords against the note", self.is_foreign & heard),
            **self._around("six-fours on the note", (above_root == 7) & heard),
            **self._around("other roots over the note", ~self.is_root & heard),
            **self._around("chords without the note", ~heard),
            **self._around("strikes of the note", self.strikes),
            **one_hot("starts on a", level, LEVELS[:DIVISION]),
            "is as in a textbook": self.is_textbook,
            "is the first chord": first == np.arange(count),
            "is the last chord": last == np.arange(count),
            "quarter notes": np.log(length),
            "quarter notes in the run": np.log(whole),
            "bars in the run": np.log(whole / self.bar),
            "roots in the run": np.log(roots.sum(axis=1)[self.run]),
            "the note is the tonic": self.degree == 0,
            "the note is the dominant": self.degree == 7,
            "share of the run as tonic": share(self.degree == 0),
            "share of the run as dominant": share(self.degree == 7),
            "the note is the third": (above_root == 3) | (above_root == 4),
            "the note is the seventh": ~self.is_foreign & (above_root > 8),
            "the chord is its dominant": above_root == 5,
            "the chord is a triad": harmony.quality[chord] <= 1,
            "share of the chord in the bass": self.in_bass,
            "share of the run in the bass": share(self.in_bass),
            "comes with the chord": self.opens,
            "share of the run where it comes with the chord": share(self.opens),
            "share of the run against the note": share(self.is_foreign & heard),
            "share of the run on the note": share(self.is_root),
            "share of the run without the note": share(~heard),
            "height of the bass": np.minimum(self.lowest, 84),
            "the bass has changed octave": self.lowest != self.lowest[first],
            "the run opens on the note": self.is_root[first],
            "the run closes on the note": self.is_root[last],
            "the run opens with a six-four": above_root[first] == 7,
            "the run opens on a downbeat": level[first] == 0,
            "the run closes on a downbeat": level[last] == 0,
            "the run opens the piece": chord[first] <= 1,
            "the run closes the piece": chord[last] >= len(harmony.start) - 2,
            "the next root is a fifth below": (harmony.root.take(chord + 1, mode="clip") - self.pitch) % 12
            == 5,
            "the chord before is on the note": harmony.root.take(chord - 1, mode="clip") == self.pitch,
            "the next chord is on the note": harmony.root.take(chord + 1, mode="clip") == self.pitch,
            "share of the piece in runs": np.full(count, length.sum() / (score.end + 32)),
            "notes to an onset in the piece": np.full(count, len(score.notes) / len(self.surface.times)),
        }
