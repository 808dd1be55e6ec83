"""Spelling MIDI pitches: find the key of each bar, and spell each note as that key would."""

import numpy as np

from tonalgraph.model import BarMap

_TONICS = np.arange(-7, 11)
# How common each degree is, from 6 fifths below the tonic to 9 above, in major and in minor.
_DEGREES = np.arange(-6, 10)
_USE = np.array(
    [
        [0.05, 0.2, 0.6, 0.6, 1.0, 10, 19, 20, 11, 9, 14, 9, 1.8, 0.9, 0.7, 0.4],
        [0.2, 1.0, 8, 13, 3, 10, 19, 20, 11, 2, 1.2, 7, 1.5, 0.2, 0.05, 0.02],
    ]
)


def spelled(
    pitches: np.ndarray, onsets: np.ndarray, ends: np.ndarray, parts: np.ndarray, bars: BarMap
) -> np.ndarray:
    """Each note's place on the line of fifths."""
    tonic, minor = np.tile(_TONICS, 2), np.repeat([0, 1], len(_TONICS))
    spelling, likelihood = np.zeros((len(tonic), 12), int), np.zeros((len(tonic), 12))
    for key in range(len(tonic)):
        for degree in np.argsort(_USE[minor[key]]):
            fifths = tonic[key] + _DEGREES[degree]
            spelling[key, 7 * fifths % 12], likelihood[key, 7 * fifths % 12] = (
                fifths,
                _USE[minor[key], degree],
            )
    bar = bars.indices_at(onsets)
    heard = np.bincount(bar * 12 + pitches % 12, minlength=12 * len(bars)).reshape(-1, 12) ** 0.7
    sharps = tonic - 3 * minor
    cost = -heard @ np.log(likelihood).T + 0.02 * abs(sharps)
    change = 3 * (1 - np.eye(len(tonic))) + 0.7 * abs(sharps[:, None] - sharps)
    total, before = cost[0], []
    for row in cost[1:]:
        paths = total + change
        before.append(paths.argmin(axis=1))
        total = paths.min(axis=1) + row
    keys = [int(total.argmin())]
    for best in reversed(before):
        keys.append(best[keys[-1]])
    return spelling[np.array(keys[::-1])[bar], pitches % 12]
