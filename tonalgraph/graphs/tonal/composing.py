"""Composing numerals: the chords that the rhythm tree's nodes pick, named in the keys of their bars.

A chord has up to four names in a key: its own degree, and its degree in each key that it could tonicize. Each node
votes for its picks by their scores, and the names with the most votes join the common numerals.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal.lattice import spelled_tonic
from tonalgraph.graphs.tonal.vocabulary import INVERSIONS, Palette, Vocabulary, code_of
from tonalgraph.theory import ALL_QUALITIES, Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import tonicized

_ROOTS = range(-9, 14)  # in fifths from the tonic
# What an applied chord can be to its target: its root from there, its qualities, and what its votes count.
_FUNCTIONS = (
    (1, q.DOMINANTS, 1.0),
    (5, q.LEADING_TONE_CHORDS, 1.0),
    (2, (q.MINOR, q.MINOR_SEVENTH, q.DIMINISHED, q.HALF_DIMINISHED), 0.25),
    (-1, (q.MAJOR, q.MINOR, q.MINOR_SEVENTH), 0.1),
    (-5, (q.MAJOR,), 0.05),
)
_BALLOT = (2, len(_ROOTS), len(ALL_QUALITIES), INVERSIONS)  # the chords that can be voted for, by mode first
# What a pick's vote is multiplied by: if it has all the notes and no more, if it is not the node's first, and for a
# name that analysts are known to use.
_EXACT, _RUNNER_UP, _KNOWN = 5, 0.3, 3
_LONGEST, _UNLIKELY_KEY, _LEAST_VOTE = 2, 0.01, 1e-5  # quarter notes that count; the least chance of a key
Stretch = tuple[Evidence, range, np.ndarray]  # some bars of a score, and the keys in each bar's slots


def names(root: int, quality: q.Quality, minor: bool) -> list[tuple[Numeral, float]]:
    """A chord's names in root position, with what a vote counts for each.

    >>> [name.figure(minor=False) for name, _ in names(6, q.HALF_DIMINISHED, False)]
    ['#ivø7', 'viiø7/V', 'iiø7/iii']
    """
    scale = Key(0, minor).notes

    def target(tonic: int, of_minor: bool = False) -> Key | None:
        return Key(tonic, True) if tonic and of_minor else tonicized(tonic, minor=minor)

    found = [(Numeral(root, quality), 1.0 if -7 <= root <= 10 else 0.1)]
    if quality in q.AUGMENTED_SIXTHS:
        found = [(Numeral(root, quality, target=target(root - 6)), 1.0 if root == 6 else 0.3)]
    elif quality is q.SEVENTH_FLAT_FIFTH:
        found.append((Numeral(root, q.FRENCH, target=target(root - 2)), 1.0 if root == 2 else 0.3))
    if not {root + tone for tone in quality.tones} <= scale or (minor and quality in q.DOMINANTS):
        for degree, qualities, share in _FUNCTIONS:
            if quality in qualities and 0 < abs(root - degree) <= 6:
                key = target(root - degree, degree == 2 and quality.tones[2] == -6)
                found.append((Numeral(root, quality, target=key), share))
    return found


@lru_cache(maxsize=4096)
def _named(chord: int) -> tuple[int, list[tuple[int, float]]]:
    """The mode, and the codes of the names, of a chord on the ballot."""
    mode, root, quality, inversion = map(int, np.unravel_index(chord, _BALLOT))
    return mode, [
        (code_of(n) + inversion, share)
        for n, share in names(_ROOTS[root], ALL_QUALITIES[quality], bool(mode))
    ]


def _votes(evidence: Evidence, bars: range, slots: np.ndarray) -> np.ndarray:
    """The ballot, flat: a pick counts by its score, its length and how likely the key is."""
    tree, picks = evidence.tree, evidence.picks
    nodes = tree.span(bars)[1]
    node, rank = np.nonzero(picks.score[nodes])
    node += nodes.start
    bar, mode = tree.bar[tree.first[node]][:, None, None], np.arange(2)[:, None]
    places = slots[bar[:, 0, 0]]
    root = (
        picks.root[node, rank, None, None] - spelled_tonic(places, mode, evidence.centres[bar]) - _ROOTS.start
    )
    shape = picks.quality[node, rank, None, None], picks.inversion[node, rank, None, None]
    length = np.minimum(tree.times[tree.last[node]] - tree.times[tree.first[node]], _LONGEST)
    fit = (
        picks.score[node, rank] ** 2
        * length
        * np.where(rank == 0, np.where(picks.exact[node], _EXACT, 1), _RUNNER_UP)
    )
    weight = (
        fit[:, None, None]
        * (evidence.likely_keys[bar, mode, places] + _UNLIKELY_KEY)
        * (root >= 0)
        * (root < len(_ROOTS))
    )
    chord = np.ravel_multi_index((mode, root, *shape), _BALLOT, "wrap")
    return np.bincount(chord.ravel(), weight.ravel(), math.prod(_BALLOT))


def palette_for(
    vocabulary: Vocabulary, stretches: Sequence[Stretch], pinned: Iterable[tuple[bool, int]] = ()
) -> Palette:
    """The numerals for some stretches of music, with the codes ``pinned`` in major or in minor."""
    common = vocabulary.codes[:, : vocabulary.common].tolist()
    polls: list[dict[int, float]] = [{}, {}]
    if vocabulary.composed:
        votes = np.sum([_votes(*stretch) for stretch in stretches], axis=0)
        voted, size = np.flatnonzero(votes > _LEAST_VOTE), len(vocabulary)
        voted = voted[
            np.argsort(-votes[voted], kind="stable")[: 4 * (vocabulary.common + vocabulary.composed)]
        ]
        for chord, vote in zip(voted.tolist(), votes[voted].tolist(), strict=True):
            mode, named = _named(chord)
            for code, share in named:
                rank = vocabulary.ranks[mode].get(code, size)
                if rank >= vocabulary.common:
                    polls[mode][code] = vote * (_KNOWN if rank < size else share)
    rare = [
        dict.fromkeys(sorted(poll, key=poll.__getitem__)[::-1][: vocabulary.composed], True) for poll in polls
    ]
    for minor, code in pinned:
        if code not in common[minor]:
            rare[minor].setdefault(code, False)
    size = vocabulary.common + max(map(len, rare))
    codes, composed = np.full((2, size), common[0][0]), np.zeros((2, size), bool)
    for mode in range(2):
        end = vocabulary.common + len(rare[mode])
        codes[mode, :end] = common[mode] + list(rare[mode])
        composed[mode, vocabulary.common : end] = list(rare[mode].values())
    return Palette(vocabulary, codes, composed)
