"""The octaves of the two outer lines. Each stays where it is written if it can, and moves only between phrases."""

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.reduction.fitting.pace import Pace
from tonalgraph.reduction.levels import CLEAR, HIGHEST_KEY, LOWEST_KEY, SPAN, Level
from tonalgraph.support.paths import cheapest_states
from tonalgraph.support.ranges import expand, groups

_OCTAVES = 12 * np.arange(1, 10)
_MIDDLE_C = 60
_FORBIDDEN = 1e6
_MOVED, _DOUBLED = 0.45, 0.05  # a note's cost an octave away; and there, if another part plays it so
_COVERED = 0.12  # each octave by which other parts lie over the tune: enough to choose among its doublings
_COVERED_IN_TUTTI = 0.5
_ABOVE_ALL = 1e4  # a key above all that sounds in the original
_LOWEST_CEILING = 35  # B1: notes below the cello's range may always come up to here
_SHALLOW = 0.6  # each semitone by which a bass from below C3 is played above C3
_SHORT_BASS = 0.25  # seconds: a longer bass note costs more to lower, as it is heard for longer
_THINNED = 0.7  # a tutti's bass that is played higher than it is written
_LOWEST_IN_TUTTI = 29  # F1
_LOWEST_OVER_TUTTI = 67  # G4: a tune on a lower key leaves no room for a full chord
_BASS_ENTERS = 1.0  # following the bass to another octave, as when the double basses come in
_DOUBLING = 3  # notes in a row that another voice must share to have the same line
_TUNE_BROKEN = 1000.0  # the cost of an octave jump inside a phrase of the melody


def _beyond(keys: np.ndarray, low: int | np.ndarray, high: int) -> np.ndarray:
    return 0.3 * (np.maximum(low - keys, 0) + np.maximum(keys - high, 0)) ** 1.3


def _meeting(line: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a note of ``line`` and one of ``other`` that sound together."""
    firsts = np.searchsorted(other["end"], line["onset"], side="right")
    return expand(firsts, np.searchsorted(other["onset"], line["end"]))


def _cheapest(keys: np.ndarray, cost: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """One of its ``keys`` for each note."""
    return keys[np.arange(len(keys)), cheapest_states(cost, steps)] if len(keys) else keys[:, 0]


class Registers:
    """Places lines that are drawn from ``notes``."""

    def __init__(
        self, notes: np.ndarray, bars: BarMap, pace: Pace, phrases: np.ndarray, level: Level
    ) -> None:
        self.notes, self.bars, self.pace, self.phrases, self.level = notes, bars, pace, phrases, level
        self._places = np.searchsorted(notes["onset"], notes["onset"]) * 256 + notes["pitch"]
        voices = groups(notes["part"], notes["staff"], notes["voice"])
        self._voices = dict(zip(notes[["part", "staff", "voice"]].tolist(), voices.tolist(), strict=True))
        strikes = zip(voices.tolist(), notes["onset"].tolist(), (notes["pitch"] % 12).tolist(), strict=True)
        self._struck = dict(zip(strikes, notes["pitch"].tolist(), strict=True))

    def place(self, top: np.ndarray, highest: np.ndarray, bass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The keys of the top line and of the bass below it. ``highest`` is what sounds highest at each of ``top``.

        The tune comes first. It avoids the bass's own best place, and where it cannot, the bass gives way.
        """
        low_keys, low_cost = self._bass_costs(bass)
        low_steps = self._steps(bass, low_keys, is_bass=True)
        lows = _cheapest(low_keys, low_cost, low_steps)

        keys, cost = self._costs(top)
        floor, (note, under) = np.zeros(len(top)), _meeting(top, bass)
        np.maximum.at(floor, note, lows[under])
        room = keys - floor[:, None]
        taste = _beyond(keys, 55, 96) + (0.03 * (keys - 84)).clip(0, 0.3)
        covered = np.where(top["tutti"], _COVERED_IN_TUTTI, _COVERED)[:, None]
        taste += covered * (highest[:, None] - keys).clip(0, 2 * SPAN) / 12
        cramped = np.maximum(60 - keys, 0) + (8 - room).clip(0, 8)  # what lay over the tune must go under it
        buried = top["tutti"] & (highest - top["pitch"] >= SPAN)
        cramped += 2 * buried[:, None] * (_LOWEST_OVER_TUTTI - keys).clip(0)
        taste += 0.12 * cramped * (top["pitch"] < highest)[:, None]
        cost += (
            taste * (top["hand"] == 0)[:, None] + 1.5 * (room <= 0) + _FORBIDDEN * (keys <= LOWEST_KEY + SPAN)
        )
        highs = _cheapest(keys, cost, self._steps(top, keys))

        ceiling = np.full(len(bass), 999)
        np.minimum.at(ceiling, under, highs[note])
        gap = ceiling[:, None] - low_keys
        clash = _FORBIDDEN * (gap <= 0) + 3.0 * ((gap < 5) & (low_keys < CLEAR))
        if clash[low_keys == lows[:, None]].any():
            lows = _cheapest(low_keys, low_cost + clash, low_steps)
        return highs, lows

    def _bass_costs(self, bass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """:meth:`_costs` for the bass. A deep one may leave the double basses for the cellos, but stays deep."""
        keys, cost = self._costs(bass, doubled_below=_MIDDLE_C)
        written, tutti = bass["pitch"][:, None], bass["tutti"][:, None]
        cost *= np.where(keys > written, 2, 1.1)  # a bass would rather sink than rise
        seconds = self.pace.seconds(bass["end"]) - self.pace.seconds(bass["onset"])
        cost *= np.where(keys < written, (seconds / _SHORT_BASS).clip(1, 8)[:, None], 1)
        floor = np.where(tutti, _LOWEST_IN_TUTTI, self.level.lowest_bass)
        cost += _beyond(keys, floor, 79) * (bass["hand"] == 0)[:, None]
        cost += _THINNED * tutti * (keys > written) * (written >= floor)
        return keys, cost + _SHALLOW * (written < CLEAR) * (keys - CLEAR).clip(0, SPAN)

    def _costs(self, line: np.ndarray, doubled_below: int = HIGHEST_KEY) -> tuple[np.ndarray, np.ndarray]:
        """Each note's pitch in every octave, with a cost for leaving the written one."""
        keys = line["pitch"][:, None] % 12 + _OCTAVES
        doubled = np.isin(
            np.searchsorted(self.notes["onset"], line["onset"])[:, None] * 256 + keys, self._places
        )
        each = np.where(
            doubled & (keys < doubled_below) & (line["hand"] == 0)[:, None],
            _DOUBLED,
            _MOVED * (1 + np.abs(line["hand"][:, None])),
        )
        cost = np.abs(keys - line["pitch"][:, None]) / 12 * each
        cost += _ABOVE_ALL * (keys > np.maximum(line["ceiling"], _LOWEST_CEILING)[:, None])
        return keys, cost + _FORBIDDEN * ((keys < LOWEST_KEY) | (keys > HIGHEST_KEY))

    def _intervals(self, line: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The interval from each note to the next, and whether one voice plays both, in whatever octave.

        So a tune that passes from the violins to a flute that was doubling them is still one line.
        """
        intervals, joined = np.diff(line["pitch"]).astype(int), np.ones(len(line) - 1, bool)
        voice = [self._voices[each] for each in line[["part", "staff", "voice"]].tolist()]
        onset, pitch = line["onset"].tolist(), line["pitch"].tolist()

        def doubles(player: int, first: int) -> bool:
            stretch = range(max(first, 0), min(first + _DOUBLING, len(line)))
            return all((player, onset[each], pitch[each] % 12) in self._struck for each in stretch)

        for note in np.flatnonzero(np.diff(voice)).tolist():
            (old, new), steps = voice[note : note + 2], []
            if doubles(old, note + 1):
                steps.append(self._struck[old, onset[note + 1], pitch[note + 1] % 12] - pitch[note])
            if doubles(new, note + 1 - _DOUBLING):
                steps.append(pitch[note + 1] - self._struck[new, onset[note], pitch[note] % 12])
            joined[note] = bool(steps) or line["part"][note] == line["part"][note + 1]
            intervals[note] = min(steps, key=abs, default=intervals[note])
        return intervals, joined

    def _breaking(self, line: np.ndarray, intervals: np.ndarray, joined: np.ndarray) -> np.ndarray:
        """The cost of changing octave between each note and the next."""
        onset, end = self.pace.seconds(line["onset"]), self.pace.seconds(line["end"])
        beat = np.array([bar.metre.beat for bar in self.bars])[self.bars.indices_at(line["onset"][1:])]
        rests = (line["onset"][1:] - line["end"][:-1] > beat - 1e-6) | line["fermata"][:-1]
        breath = (onset[1:] - end[:-1] > 0.2) | (np.diff(onset) > 0.9)
        new_phrase = np.diff(np.searchsorted(self.phrases, line["onset"], side="right")) > 0
        tune, tutti = line["melody"][1:] & line["melody"][:-1], line["tutti"][1:] | line["tutti"][:-1]
        cover = line["ceiling"] - line["pitch"]
        costs = (
            (~joined, 0.5),
            (rests & np.diff(line["tutti"]) | line["fermata"][:-1] & tutti, 0.5),
            (rests, 2.0),
            (tutti & (np.abs(np.diff(cover)) >= SPAN), 2.0),  # the tutti itself gains or loses an octave
            (tune & new_phrase & breath, 6.0),
            (tune & tutti & (cover[1:] >= 2 * SPAN), 6.0),  # the tune has dived far under the tutti
            (tune, _TUNE_BROKEN),
            (breath, 3.0),
            (np.abs(intervals) <= 4, 12.0),
        )
        return np.select([where for where, _ in costs], [cost for _, cost in costs], 6.0)

    def _steps(self, line: np.ndarray, keys: np.ndarray, *, is_bass: bool = False) -> np.ndarray:
        """The cost of going from each of a note's ``keys`` to each of the next's.

        Phrases move whole, and fast leaps stay small. The bass may also leave its voice for an octave nearer to
        the written one, and drop an octave onto a tutti chord that it has time to leave.
        """
        if not len(line):
            return np.zeros((0, len(_OCTAVES), len(_OCTAVES)))
        gaps = np.diff(self.pace.seconds(line["onset"]))
        hurry = np.clip(0.1 / np.maximum(gaps, 1e-3), 0, 1) ** 1.5
        intervals, joined = self._intervals(line)
        breaking = self._breaking(line, intervals, joined)
        leaps = keys[1:, None, :] - keys[:-1, :, None]
        steps = (0.05 + 1.5 * hurry)[:, None, None] * np.maximum(np.abs(leaps) - SPAN, 0)
        broken = breaking[:, None, None]
        if is_bass:
            lowest, highest = np.sort([intervals, np.diff(line["pitch"])], axis=0)
            lands = line["tutti"][1:] & (np.append(gaps[1:], np.inf) >= 2 * _SHORT_BASS)
            follows = ((lowest - SPAN * lands)[:, None, None] <= leaps) & (leaps <= highest[:, None, None])
            broken = np.where(follows, np.minimum(broken, _BASS_ENTERS), broken)
        steps += broken * (leaps != intervals[:, None, None])
        steps += (~joined * (0.03 + 0.3 * hurry))[:, None, None] * np.abs(leaps)
        return steps
