"""Played times to written ones.

Each part divides each beat in one of a few ways. A division explains an onset as one of its points plus
timing noise, so a fine division fits better but pays for its many points. How loosely each part is played, and
how common each division, are estimated from the piece itself by expectation-maximisation.
"""

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.model.time import TICKS, ticks

# Each way to divide a beat, with how common it is before the piece is seen. (2, 3) is two against three.
_DIVISIONS = {
    (1,): 0.3, (2,): 0.3, (4,): 0.25, (3,): 0.05, (8,): 0.04, (6,): 0.03, (2, 3): 0.01, (4, 3): 0.005,
    (4, 6): 0.003, (12,): 0.003, (16,): 0.003, (5,): 0.001, (7,): 0.0003, (24,): 0.0003,
}  # fmt: skip
_POINTS = [np.unique(np.concatenate([np.arange(n + 1) / n for n in parts])) for parts in _DIVISIONS]
_PRIOR = np.array(list(_DIVISIONS.values()))
_FINEST = np.array([max(parts) for parts in _DIVISIONS])
_SIZES = np.array([len(points) - 1 for points in _POINTS])
_ROUNDS = 5
_NOISE = (0.004, 0.06)  # the least and the most that timing is taken to stray, in quarter notes
_EARLY = 0.04  # of a beat: an onset this early still counts with the beat
_SLIPS = 0.05  # the share of notes that stray the most, however exact the rest are
_STRAY = 0.02  # the likelihood of a note that is on no grid, such as an ornament
_SPREAD = 0.06  # quarter notes between the notes of one chord
_FEWEST_STRIKES = 4  # from which to judge the beat
_LEGATO = 0.13  # of a note's length: a gap this short before the next note is not a rest


def _nearest(points: np.ndarray, times: np.ndarray) -> np.ndarray:
    return points[np.searchsorted((points[1:] + points[:-1]) / 2, times)]


def _beats(bars: BarMap, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The start and length of the beat at each time: a quarter note, or an eighth in metres of eighths."""
    index = bars.indices_at(times + _EARLY)
    length = np.array([1.0 if bar.metre.denominator <= 4 else 0.5 for bar in bars])[index]
    barline = bars.starts[index]
    return barline + np.floor((times - barline) / length + _EARLY).clip(0) * length, length


def _normal(squared: np.ndarray, deviation: np.ndarray | float) -> np.ndarray:
    return np.exp(-squared / (2 * deviation**2)) / (2.5 * deviation)


def _onsets(onsets: np.ndarray, parts: np.ndarray, bars: BarMap) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Written onsets, with the step of the grid and the timing noise at each."""
    # Notes that a part strikes at the very same time are one piece of evidence.
    _, firsts, strike = np.unique(ticks(onsets) * 2**16 + parts, return_index=True, return_inverse=True)
    onsets, parts = onsets[firsts], parts[firsts]
    start, length = _beats(bars, onsets)
    _, cell = np.unique(ticks(start) * 2**16 + parts, return_inverse=True)
    within = (onsets - start) / length
    written = np.array([_nearest(points, within) for points in _POINTS]) * length + start
    squared = ((written - onsets) ** 2).astype(np.float32)
    slips = _SLIPS * _normal(squared, _NOISE[1])
    noise, prior, each = np.full(len(onsets), 0.03, np.float32), _PRIOR, np.arange(len(onsets))
    for _ in range(_ROUNDS):
        fit = (_normal(squared, noise) + slips) / _SIZES[:, None]
        evidence = np.array([np.bincount(cell, row) for row in np.log(fit + _STRAY)])
        best = (evidence + np.log(prior)[:, None]).argmax(axis=0)
        prior = (np.bincount(best, minlength=len(prior)) + 20 * _PRIOR) / (len(best) + 20)
        prior = np.minimum(prior, 10 * _PRIOR)  # or loose playing would pass for very fine rhythm
        misses = np.minimum(squared[best[cell], each], 9 * noise**2)
        variance = (np.bincount(parts, misses) + 5 * misses.mean()) / (np.bincount(parts) + 5)
        noise = np.sqrt(variance).clip(*_NOISE).astype(np.float32)[parts]
    return written[best[cell], each][strike], (length / _FINEST[best[cell]])[strike], noise[strike]


def follows_beat(onsets: np.ndarray) -> bool:
    """Whether notes were played to the file's own beat. ``onsets`` are in order.

    Either of two signs is enough. The strikes gather at some division n of the quarter note, so that the mean
    of cos(2 pi n t) is high. Or, whatever lies between them, the beats themselves are struck.
    """
    strikes = onsets[np.append(True, np.diff(onsets) > _SPREAD)]
    if len(strikes) < _FEWEST_STRIKES:
        return True
    gathering = max(np.cos(2 * np.pi * n * strikes).mean() for n in (1, 2, 3, 4, 6, 8))
    if gathering > min(0.7, 0.3 + 1.2 / np.sqrt(len(strikes))):
        return True
    beats = np.unique(strikes.round())
    around = np.concatenate(([-np.inf], strikes, [np.inf]))
    after = np.searchsorted(around, beats)
    gaps = np.minimum(around[after] - around[after - 1], 1)
    return bool(np.mean(abs(_nearest(onsets, beats) - beats) < 0.1 * gaps) > 0.6)


def quantised(
    onsets: np.ndarray, releases: np.ndarray, parts: np.ndarray, bars: BarMap
) -> tuple[np.ndarray, np.ndarray]:
    """Written onsets and ends, in quarter notes. Every note keeps some length."""
    starts, step, noise = _onsets(onsets, parts, bars)
    starts = ticks(starts) / TICKS
    slack = np.maximum(2.5 * noise, np.minimum(_LEGATO * (releases - onsets), 0.24))
    beat, length = _beats(bars, releases)
    # A note ends where the next begins if one is near, or else at the simplest point near its release.
    ends = np.maximum(beat + np.round((releases - beat) * 4) / 4, starts + np.minimum(step, 0.25))
    candidates = [beat + np.round((releases - beat) / length * n) / n * length for n in (8, 6, 3, 4, 2, 1)]
    following = np.empty_like(releases)
    for own in np.split(np.argsort(parts), np.cumsum(np.bincount(parts))[:-1]):
        following[own] = _nearest(np.unique(starts[own]), releases[own])
    for rank, candidate in enumerate([*candidates, following]):
        gap = candidate - releases
        near = (gap >= -2.5 * noise) & (gap <= (slack if rank >= 3 else 2.5 * noise))
        ends = np.where(near & (candidate > starts + 1e-6), candidate, ends)
    return starts, ends
