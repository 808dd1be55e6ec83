"""The notes have the last word: each chord of a path is checked against what sounds during it.
In a run of plain chords, each block chord is checked by itself.

The test is the most lenient one of :mod:`tonalgraph.surface.fit`. A chord that fails it gives way to the same chord
over the bass that sounds, or to the likeliest reading in the same key that passes, or else to the chord that fits
best.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import compress, count, product, repeat

import numpy as np

from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.evidence.accompaniment import USUAL
from tonalgraph.graphs.evidence.facts import BOUNDARY, OPENING_PITCH, SEGMENT_PITCH
from tonalgraph.graphs.evidence.segments import LINE
from tonalgraph.graphs.tonal.composing import names
from tonalgraph.graphs.tonal.solver import Candidates
from tonalgraph.graphs.tonal.vocabulary import changes, code_of, mode_and_tonic, numeral_of
from tonalgraph.surface.fit.outline import FULL_TEXTURE, NOTABLE, THROUGHOUT, Objection, Outline
from tonalgraph.theory import ALL_QUALITIES, Key, Quality
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import numeral_in

_QUALITIES = [quality for quality in ALL_QUALITIES if quality not in (*q.SUSPENDED, q.FLAT_FIFTH, q.FRENCH)]
_PLAIN = 0.8  # see ``evidence.plain``
_RAISED_FOURTH = 6  # in fifths from the tonic
_AUDIBLE = 1e-4  # the share of a chord's length below which a tone does not count
_SECOND_CHOICE = 0.02  # the least probability of a candidate that may step in
_UNFORESEEN = 0.5  # a reading that was no candidate is no likelier than a coin
# How a chord fits the notes, where a tone earns 1 for sounding and 1 more for lasting.
_SPELLED_ALIKE, _ABSENT, _EACH_TONE = 0.25, -1.5, -0.5
_BASS_FACTS = ("first_bass", "lowest", "lowest_so_far", "implied_bass", "standing_bass")


@lru_cache(maxsize=16384)
def _members(row: bytes, first: int) -> frozenset[int]:
    return frozenset(compress(count(first), row))


def _sets(table: np.ndarray, first: int = 0) -> Iterator[frozenset[int]]:
    """The true columns of each row of a boolean table. They are numbered from ``first``."""
    rows_as_bytes = np.ascontiguousarray(table).view(f"S{table.shape[1]}").ravel().tolist()
    return map(_members, rows_as_bytes, repeat(first))


def outlines(evidence: Evidence, starts: np.ndarray, stop: int | None = None) -> list[Outline]:
    """What sounds during the chords that start at these leaves. The last ends before the leaf ``stop``."""
    leaves, tree = slice(starts[0], stop), evidence.tree
    nodes, starts = tree.of_leaf[leaves], starts - starts[0]
    length = (tree.times[1:][leaves] - tree.times[leaves][: len(nodes)])[:, None]

    def of_leaves(fact: str) -> np.ndarray:
        return evidence.segment_pitches[nodes, :, list(SEGMENT_PITCH).index(fact)]

    of_leaf = of_leaves("share")
    without_rests = np.add.reduceat(of_leaf.max(axis=1, keepdims=True) * length, starts)
    share = np.add.reduceat(of_leaf * length, starts) / np.maximum(without_rests, np.finfo(float).eps)
    sounding = share > _AUDIBLE
    held_over = evidence.opening_pitches[leaves][starts, :, list(OPENING_PITCH).index("held_over")] > 0
    thin = (share.sum(axis=1) <= FULL_TEXTURE) | (sounding.sum(axis=1) < 3)
    basses = np.logical_or.reduceat(sum(map(of_leaves, _BASS_FACTS)) > 0, starts)
    return list(
        map(
            Outline,
            _sets(np.logical_or.reduceat(evidence.spellings[nodes] > 0, starts), first=-LINE // 2),
            _sets(sounding),
            _sets(share > NOTABLE),
            _sets((share > THROUGHOUT) & ~held_over),
            _sets(basses | thin[:, None]),
            _sets(of_leaves("first_bass")[starts] > 0),
        )
    )


@lru_cache(maxsize=16384)
def ruled_out(tonic: int, code: int, heard: Outline) -> Objection | None:
    """Why the notes rule out a numeral on a tonic, if they do. The tonic is on the line of fifths."""
    numeral = numeral_of(code)
    tones = [tonic + numeral.root + tone for tone in numeral.quality.tones]
    return next(heard.objections(tones, tonic + numeral.bass), None)


def _over_the_bass(tonic: int, code: int, heard: Outline) -> list[int]:
    """The code of the same chord in the inversion that the lowest note gives it, if it has one."""
    numeral = numeral_of(code)
    inverted = (replace(numeral, inversion=inversion) for inversion in numeral.quality.inversions)
    return [code_of(each) for each in inverted if (tonic + each.bass) % 12 in heard.first_bass]


def _fit(root: int, quality: Quality, heard: Outline) -> float:
    tones = {root + tone for tone in quality.tones}
    places = {tone % 12 for tone in tones}
    shared = len(places & heard.sounding) + len(places & heard.lasting)
    spelled, absent = len(tones & heard.spelled), len(places - heard.sounding)
    return shared + _SPELLED_ALIKE * spelled + _ABSENT * absent + _EACH_TONE * len(tones)


def _best_fit(tonic: int, minor: bool, heard: Outline, near: int) -> int:
    """The code of the chord that shares most with the notes, and then with the numeral ``near``."""
    old, fits = numeral_of(near), []
    for root, quality in product(sorted(heard.spelled), _QUALITIES):
        if quality not in q.AUGMENTED_SIXTHS or root - tonic == _RAISED_FOURTH:
            fit, same_root = _fit(root, quality, heard), root == tonic + old.root
            for inversion in quality.inversions:
                on_bass = (root + quality.tones[inversion]) % 12 in heard.first_bass
                fits.append(((fit, same_root, on_bass, -inversion), root - tonic, quality, inversion))
    for _, root, quality, inversion in sorted(fits, key=lambda each: each[0], reverse=True):
        same = [name for name, _ in names(root, quality, minor) if old.target and name.target == old.target]
        code = code_of(
            replace(same[0] if same else numeral_in(Key(0, minor), root, quality), inversion=inversion)
        )
        if not ruled_out(tonic, code, heard):
            return code
    return near


def _block_chords(evidence: Evidence) -> np.ndarray:
    """[leaf]: whether all voices strike a new chord on the beat, in a run of plain chords."""
    fact = dict(zip(BOUNDARY, evidence.boundaries.T, strict=True))
    on_the_beat = (fact["downbeat"] + fact["strong_beat"] + fact["beat"] > 0) & (
        fact["usual_afterbeat"] < USUAL
    )
    return (fact["plain_change"] > _PLAIN) & (fact["many_struck"] * fact["share_struck"] == 1) & on_the_beat


def _likeliest(candidates: Candidates, key: int, beats: np.ndarray) -> list[int]:
    """The codes of the numerals that these candidates offer in a key, with the likeliest first."""
    votes: Counter[int] = Counter()
    offered = (candidates.key == key) & (candidates.posterior > _SECOND_CHOICE)
    for leaf, rank in zip(*np.nonzero(offered), strict=True):
        votes[int(candidates.numeral[leaf, rank])] += candidates.posterior[leaf, rank] * beats[leaf]
    return [code for code, _ in votes.most_common()]


def _give_way(candidates: Candidates, chosen: np.ndarray, key: int, code: int) -> None:
    """Choose this key and numeral on each leaf, in place. The old choice loses its probability to the others."""
    for leaf, old in enumerate(chosen.tolist()):
        numerals, probability = candidates.numeral[leaf], candidates.posterior[leaf]
        lost, ranks = probability[old], np.flatnonzero((candidates.key[leaf] == key) & (numerals == code))
        if len(ranks):
            probability[old], chosen[leaf] = 0, ranks[0]
            probability /= max(1 - lost, probability.sum(), np.finfo(float).eps)
        else:
            numerals[old], probability[old] = code, min(lost, _UNFORESEEN)


def heeded(
    evidence: Evidence, candidates: Candidates, chosen: np.ndarray, tonics: np.ndarray, pinned: np.ndarray
) -> tuple[Candidates, np.ndarray]:
    """The candidates and the rank chosen on each leaf, once no chord is ruled out but where ``pinned``.

    ``tonics`` spells the chosen key of each leaf.
    """
    leaf = np.arange(len(chosen))
    keys, codes = candidates.key[leaf, chosen], candidates.numeral[leaf, chosen]
    starts = np.flatnonzero(changes(keys, codes) | _block_chords(evidence))
    stops, is_pinned = np.append(starts[1:], len(leaf)), np.logical_or.reduceat(pinned, starts)
    columns = (column.tolist() for column in (starts, stops, tonics[starts], codes[starts], is_pinned))
    candidates, chosen = Candidates(*(values.copy() for values in candidates)), chosen.copy()
    for heard, start, stop, tonic, code, stands in zip(outlines(evidence, starts), *columns, strict=True):
        if stands or not ruled_out(tonic, code, heard):
            continue
        key, here = int(keys[start]), Candidates(*(values[start:stop] for values in candidates))
        others = _over_the_bass(tonic, code, heard) + _likeliest(here, key, evidence.beats[start:stop])
        allowed = (other for other in others if not ruled_out(tonic, other, heard))
        new = next(allowed, None) or _best_fit(tonic, bool(mode_and_tonic(key)[0]), heard, code)
        if new != code:
            _give_way(here, chosen[start:stop], key, new)
    return candidates, chosen
