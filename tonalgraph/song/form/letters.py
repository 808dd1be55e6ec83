"""Which sections are the same music, and what to call them.

The letters follow Dai, Zhang and Dannenberg. Repeated sections are A, B, C...; ``X`` is heard only once. Lower
case has no melody: ``i`` is the introduction, ``o`` the ending, and ``x`` an interlude.
"""

from collections import Counter
from string import ascii_uppercase

import numpy as np

from tonalgraph.song.form.boundaries import LONGEST
from tonalgraph.support.network import Network
from tonalgraph.surface.repeats.likeness import Profiles

SAME = 0.45  # the mean probability above which two groups of sections are one
_BATCH, _REMEMBERED = 32, 24  # a long piece is lettered so many sections at a time, against so many earlier
_LETTERS = [letter for letter in ascii_uppercase if letter not in "IOX"]


def is_sung(sung: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Whether each section, given as its first bar and its end, has a melody in most of its bars."""
    return np.array([np.minimum(2 * sung[first:end], 1).mean() > 0.45 for first, end in spans])


def pair_features(profiles: Profiles, sung: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """A row for each pair of sections, in the order of ``np.triu_indices(len(spans), 1)``.

    Two sections are laid side by side from their starts, from their ends, and a few bars askew, each time in
    the transposition that suits them best.
    """
    lengths = spans[:, 1] - spans[:, 0]
    places = np.cumsum(lengths) - lengths
    cosines = profiles.compared(np.concatenate([np.arange(*span) for span in spans]), half_bars=True)
    one, other = np.triu_indices(len(spans), 1)
    short, long = np.minimum(lengths[one], lengths[other]), np.maximum(lengths[one], lengths[other])
    steps, pairs = np.arange(min(LONGEST, lengths.max())), np.arange(len(one))

    def side_by_side(askew: np.ndarray | int) -> np.ndarray:
        facing = steps + np.reshape(askew, (-1, 1))
        both = (steps < lengths[one, None]) & (facing >= 0) & (facing < lengths[other, None])
        alike = (
            cosines[:, :, (places[one, None] + steps) * both, (places[other, None] + facing) * both] * both
        )
        alike = alike[:, alike.sum(axis=(0, 3)).argmax(axis=0), pairs]
        opening = alike[:, :, :2].sum(axis=2) / np.minimum(short, 2)
        return np.vstack([alike.sum(axis=2) / np.maximum(both.sum(axis=1), 0.75 * short), opening])

    start, end = side_by_side(0), side_by_side(lengths[other] - lengths[one])
    near, far = (np.max([side_by_side(k)[:2] for k in ks], axis=0) for ks in ((-2, -1, 1, 2), (-8, -4, 4, 8)))
    best = np.max([start[:2], end[:2], near, far], axis=0)
    table = np.zeros((len(spans), len(spans)))
    table[one, other] = table[other, one] = best.mean(axis=0)
    closest, padded = table.max(axis=1), np.pad(table, 1)
    filled = np.array([sung[first:end].mean() for first, end in spans])
    return np.column_stack(
        [
            *(*start, *end[:2], *near, *far, *best),
            *(np.log2(short), np.log2(long), short == long, long == 2 * short, other == one + 1),
            *np.sort([closest[one], closest[other]], axis=0) - table[one, other],
            *np.sort([filled[one], filled[other]], axis=0),
            *(
                padded[one, other],
                padded[one + 2, other + 2],
                np.minimum(table[one], table[other]).max(axis=1),
            ),
        ]
    )


def _merged(chance: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Average linkage, by bars: each section's group, named by its first member."""
    groups, weights, chance = np.arange(len(chance)), lengths.astype(float), chance.copy()
    np.fill_diagonal(chance, -np.inf)
    while chance.max() > SAME:
        one, other = sorted(np.unravel_index(chance.argmax(), chance.shape))
        chance[one] = chance[:, one] = np.average(chance[[one, other]], axis=0, weights=weights[[one, other]])
        chance[other] = chance[:, other] = -np.inf
        weights[one] += weights[other]
        groups[groups == other] = one
    return groups


def grouped(network: Network, profiles: Profiles, sung: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """For each section, the index of the first that is the same music."""
    groups, melodic = np.arange(len(spans)), is_sung(sung, spans)
    for first in range(0, len(spans), _BATCH):
        earlier = list(dict.fromkeys(groups[max(0, first - 8 * _BATCH) : first][::-1]))[:_REMEMBERED]
        batch = np.array([*sorted(earlier), *range(first, min(first + _BATCH, len(spans)))])
        if len(batch) < 2:
            break
        chance = np.zeros((len(batch), len(batch)))
        features = pair_features(profiles, sung, spans[batch])
        chance[np.triu_indices(len(batch), 1)] = network.probability(features)
        chance = (chance + chance.T) * (melodic[batch, None] == melodic[batch])
        chance[: len(earlier), : len(earlier)] = -np.inf
        groups[batch] = batch[_merged(chance, spans[batch, 1] - spans[batch, 0])]
    return groups


def lettered(groups: np.ndarray, melodic: np.ndarray) -> list[str]:
    """A label for each section. After Z come A2, B2 and so on."""
    before = (np.cumsum(melodic) == 0) & melodic.any()
    after = (np.cumsum(melodic[::-1])[::-1] == 0) & melodic.any()
    heard = Counter(groups[~before & ~after].tolist())
    names: tuple[dict[int, int], dict[int, int]] = ({}, {})
    labels = []
    for group, sung, opens, closes in zip(groups.tolist(), melodic.tolist(), before, after, strict=True):
        if opens or closes:
            label = "I" if opens else "O"
        elif heard[group] == 1 and max(heard.values()) > 1:
            label = "X"
        else:  # in a piece that repeats nothing, every section gets a letter
            round_, letter = divmod(names[sung].setdefault(group, len(names[sung])), len(_LETTERS))
            label = _LETTERS[letter] + (str(round_ + 1) if round_ else "")
        labels.append(label if sung else label.lower())
    return labels
