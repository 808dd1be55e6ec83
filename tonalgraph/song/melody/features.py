"""What a part does in and around a bar, as numbers that tell a melody from an accompaniment.

A *cell* is a part in a bar in which it strikes a note. Nothing here reads a part's name, instrument or place
in the score, and pitch is taken relative to the piece, so that transposing changes nothing.
"""

from dataclasses import dataclass

import numpy as np

from tonalgraph.model import Score
from tonalgraph.song.strikes import Strikes
from tonalgraph.support.ranges import distinct, groups, highest

WINDOW = 2  # bars on each side of a cell
REPORT_FEATURES = ("density", "pitch", "pitch spread", "interval", "interval spread", "velocity")
HABITS = ("pitch", "interval", "velocity", "chord", "length", "legato", "repeat", "step", "doubled")
FEATURES = 182  # the width of Cells.features
_GRID = 12  # places in a quarter note at which the parts' onsets are compared


@dataclass(frozen=True)
class Cells:
    """Arrays with a row for each cell, in order of part and then of bar.

    ``report`` has Jiang's six features. ``habits`` has the cell's ``HABITS`` in its own bar.
    """

    part: np.ndarray
    bar: np.ndarray
    features: np.ndarray
    report: np.ndarray
    habits: np.ndarray


def _sizes(group: np.ndarray) -> np.ndarray:
    return np.bincount(group)[group]


def hashed(values: np.ndarray) -> np.ndarray:
    """A hash of each whole number, such that a sum of hashes identifies a set."""
    mixed = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(20)


def _of_strikes(score: Score, strikes: Strikes) -> dict[str, np.ndarray]:
    """Facts of each strike, to be averaged over windows."""
    notes = score.notes[strikes.top]
    pitch = notes["pitch"] - score.notes["pitch"].mean()
    follows = np.diff(strikes.part, prepend=-1) == 0
    since = np.where(follows, np.diff(strikes.onset, prepend=0), 8).clip(1 / 16, 8)
    until = np.roll(since, -1)
    motion = np.diff(notes["pitch"].astype(int), prepend=0) * follows
    size, length = np.abs(motion), notes["end"] - notes["onset"]
    moment = np.rint(strikes.onset * _GRID).astype(np.int64)
    together, unison = groups(moment), groups(moment, notes["pitch"] % 12)
    parallel = groups(moment, notes["pitch"] % 12, motion)
    loudness = score.notes["velocity"].astype(float)
    in_bar = strikes.onset - score.bars.starts[strikes.bar]
    return {
        "pitch": pitch / 12,
        "interval": np.log2(since),
        "velocity": (notes["velocity"] - loudness.mean()) / (loudness.std() + 10),
        "chord": strikes.size > 1,
        "thickness": np.log2(strikes.size),
        "length": np.log2(length.clip(1 / 16, 8)),
        "legato": np.minimum(length / until, 1),
        "overlap": length > 1.5 * until + 0.1,
        "repeat": follows & (size == 0),
        "step": (size == 1) | (size == 2),
        "third": (size == 3) | (size == 4),
        "leap": size > 4,
        "wide leap": size > 9,
        "returns": (size > 0) & (motion == -np.roll(motion, 1)),
        "goes on": motion * np.roll(motion, 1) > 0,
        "even": np.abs(np.log2(since / until)) < 0.25,
        "fast": until < 0.3,
        "breath": until - length > 0.9,
        "on beat": np.abs(in_bar - np.rint(in_bar)) < 0.1,
        "company": np.log2(_sizes(together)),
        "doubled": np.log2(_sizes(unison)),
        "doubled motion": np.log2(_sizes(parallel)) * (size > 0),
        "highest": highest(pitch, unison) == highest(pitch, together),
        "lowest": highest(-pitch, unison) == highest(-pitch, together),
    }


def _of_cells(score: Score, strikes: Strikes, firsts: np.ndarray) -> dict[str, np.ndarray]:
    """Facts of each cell as a whole: its variety, who shares it, and where else it is heard."""
    part, bar, counts = strikes.part[firsts], strikes.bar[firsts], np.diff(firsts, append=len(strikes.bar))
    cell = np.repeat(np.arange(len(firsts)), counts)
    pitch = score.notes["pitch"][strikes.top].astype(np.int64)
    place = np.rint((strikes.onset - score.bars.starts[strikes.bar]) * 4 + 0.01).astype(np.int64) + 1
    steps = np.rint((pitch - pitch[firsts][cell]) * 7 / 24).astype(np.int64) + 128
    rhythm, tune, shape = (
        np.add.reduceat(hashed(place * 512 + what), firsts).astype(np.int64)
        for what in (0, pitch % 12, steps)
    )
    variety = np.bincount(distinct(cell * 12 + pitch % 12) // 12)
    height = np.add.reduceat(pitch, firsts) / counts
    in_rhythm, in_tune, motif = groups(bar, rhythm), groups(bar, tune), groups(shape)
    line_height, playing = highest(height, in_tune), _sizes(bar)
    after_own = (np.diff(bar, prepend=-2) == 1) & (np.diff(part, prepend=-1) == 0)
    bar_lengths = np.array([each.metre.length for each in score.bars])[bar]
    bars_heard, parts_heard = (np.bincount(distinct(motif << 20 | x) >> 20)[motif] for x in (bar, part))
    return {
        "density": np.minimum(np.add.reduceat(strikes.length, firsts) / bar_lengths, 6),
        "strikes": np.log2(counts),
        "variety": np.log2(variety),
        "range": (np.maximum.reduceat(pitch, firsts) - np.minimum.reduceat(pitch, firsts)).clip(0, 24) / 12,
        "on the downbeat": place[firsts] == 1,
        "shares rhythm": _sizes(in_rhythm) / playing,
        "doublings": np.log2(_sizes(in_tune)),
        "leads its rhythm": line_height == highest(height, in_rhythm),
        "leads its doublings": line_height == height,
        "line below top": (highest(height, bar) - line_height).clip(0, 24) / 12,
        "doubles the bass": highest(-height, in_tune) == highest(-height, bar),
        "enters": ~after_own,
        "leaves": ~np.roll(after_own, -1),
        "same rhythm again": after_own & (rhythm == np.roll(rhythm, 1)),
        "same tune again": after_own & (tune == np.roll(tune, 1)),
        "motif returns": np.log2(bars_heard) * (variety > 1),
        "motif travels": np.log2(parts_heard / _sizes(groups(bar, shape)).clip(1, parts_heard))
        * (variety > 1),
        "parts playing": np.log2(playing),
    }


def cells(score: Score, strikes: Strikes) -> Cells:
    """Every cell, with its facts in its bar and in the window around it, each also less the best of its rivals'."""
    n_bars = len(score.bars)
    key = strikes.part * n_bars + strikes.bar
    firsts = np.flatnonzero(np.diff(key, prepend=-1))
    key, part, bar = key[firsts], strikes.part[firsts], strikes.bar[firsts]
    struck, whole = _of_strikes(score, strikes), _of_cells(score, strikes, firsts)
    struck |= {f"{name} spread": struck[name] ** 2 for name in ("pitch", "interval")}
    counts = np.diff(firsts, append=len(strikes.bar))
    means = [np.add.reduceat(values.astype(float), firsts) / counts for values in struck.values()]
    names = [*struck, *whole]
    sums = np.cumsum(np.vstack([np.zeros(len(names)), np.column_stack([*means, *whole.values()])]), axis=0)
    played = np.cumsum(np.bincount(bar + 1, minlength=n_bars + 1) > 0)  # bars with a note, before each bar
    by_bar = np.argsort(bar, kind="stable")
    bar_firsts = np.flatnonzero(np.diff(bar[by_bar], prepend=-1))
    row_of_bar = played[bar]
    blocks = []
    for reach in (0, WINDOW):
        low, high = np.maximum(bar - reach, 0), np.minimum(bar + reach + 1, n_bars)
        first, last = np.searchsorted(key, part * n_bars + low), np.searchsorted(key, part * n_bars + high)
        window = (sums[last] - sums[first]) / (last - first)[:, None]
        for name in ("pitch", "interval"):
            mean, square = window[:, names.index(name)], window[:, names.index(f"{name} spread")]
            square[:] = np.sqrt(np.maximum(square - mean**2, 0))
        active = (last - first) / (played[high] - played[low])
        window = np.column_stack([window, active]).astype(np.float32)
        blocks += [window, window - np.maximum.reduceat(window[by_bar], bar_firsts)[row_of_bar]]
    ends = np.column_stack([bar, n_bars - bar]).clip(0, 16).astype(np.float32)
    report = blocks[2][:, [names.index(name) for name in REPORT_FEATURES]]
    habits = blocks[0][:, [names.index(name) for name in HABITS]]
    return Cells(part, bar, np.hstack([*blocks, ends]), report, habits)
