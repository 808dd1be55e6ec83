"""The notes have the last word: each chord of a path is checked against what sounds during it.
In a run of plain chords, each block chord is checked by itself.

A label is ruled out if

- one of its tones never sounds, while another form of that letter does, as F natural does against ``V/V`` in C;
- the notes spell exactly one chord, and it names a tone that they lack, its fifth aside;
- the notes spell exactly one chord, and it leaves out one that is struck with it and sounds nearly throughout, which
  is then no ornament, suspension or pedal;
- three pitches or more sound, the lowest is a chord tone, and the bass that it names is neither heard nor implied.

It gives way to the same chord over the bass that sounds, or to the likeliest reading in the same key that is not ruled
out, or else to the chord that fits best.
"""

from collections import Counter
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.evidence.facts import BOUNDARY, OPENING_PITCH, SEGMENT_PITCH
from tonalgraph.graphs.evidence.segments import LINE
from tonalgraph.graphs.tonal.composing import names
from tonalgraph.graphs.tonal.solver import Candidates
from tonalgraph.graphs.tonal.vocabulary import code_of, numeral_of
from tonalgraph.theory import ALL_QUALITIES, Key
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import numeral_in

_NOTABLE, _THROUGHOUT = 0.3, 0.8  # of the chord's length
_QUALITIES = [quality for quality in ALL_QUALITIES if quality not in (*q.SUSPENDED, q.FLAT_FIFTH, q.FRENCH)]
_PLAIN = 0.8  # see ``evidence.plain``
_RAISED_FOURTH = 6  # in fifths from the tonic
_BITS = 1 << np.arange(12)


class Heard(NamedTuple):
    """What sounds during a chord. Each is a set of bits: by place on the circle, but ``spelled`` on the line."""

    spelled: int
    pitches: int
    notable: int
    lasting: int  # struck, and not held over
    basses: int  # heard or implied; all of them in a thin texture
    lowest: int


def _bits(tones: tuple[int, ...], root: int) -> int:
    return sum({1 << (root + tone) % 12 for tone in tones})


def _shape(tones: tuple[int, ...]) -> int:
    return sum(1 << tone - min(tones) for tone in tones)


_WHOLE = frozenset(_shape(quality.tones) for quality in q.QUALITIES)
_WITHOUT_FIFTH = frozenset(_shape((0, third, -2)) for third in (4, -3))


def _one_chord(heard: Heard) -> bool:
    """Whether the notes spell a triad or a seventh chord. One without its fifth counts only if it is held."""
    shape = heard.spelled // (heard.spelled & -heard.spelled or 1)
    return shape in _WHOLE or (shape in _WITHOUT_FIFTH and heard.lasting == heard.pitches)


def heard_during(evidence: Evidence, starts: np.ndarray) -> list[Heard]:
    """For the chords that start at these leaves."""
    tree = evidence.tree
    columns = [
        list(SEGMENT_PITCH).index(name)
        for name in ("share", "first_bass", "lowest", "lowest_so_far", "implied_bass")
    ]
    of_leaf = tree.of_leaf
    facts = evidence.segment_pitches[of_leaf[:, None, None], np.arange(12)[:, None], columns]
    share, length = facts[..., 0], np.diff(tree.times)[:, None]
    sounding = np.add.reduceat(share.max(axis=1, keepdims=True) * length, starts)  # rests do not count
    time = np.add.reduceat(share * length, starts) / np.maximum(sounding, 1e-9)
    basses = np.bitwise_or.reduceat(facts[..., 1:].any(axis=2) @ _BITS, starts)
    spelled = np.packbits(
        np.logical_or.reduceat(evidence.spellings[of_leaf] > 0, starts), axis=1, bitorder="little"
    )
    held_over = evidence.opening_pitches[starts, :, list(OPENING_PITCH).index("held_over")] > 0
    rows = (
        (time > 1e-4) @ _BITS,
        (time > _NOTABLE) @ _BITS,
        ((time > _THROUGHOUT) & ~held_over) @ _BITS,
        np.where((time.sum(axis=1) > 1.2) & (np.count_nonzero(time > 1e-4, axis=1) > 2), basses, 4095),
    )
    lowest = (facts[starts, :, 1] > 0) @ _BITS
    lines = [int.from_bytes(row.tobytes(), "little") for row in spelled]
    return list(map(Heard, lines, *(row.tolist() for row in (*rows, lowest))))


@lru_cache(maxsize=16384)
def ruled_out(tonic: int, code: int, heard: Heard) -> bool:
    """Whether the notes rule out a numeral on a tonic, which is on the line of fifths."""
    numeral = numeral_of(code)
    root, tones = tonic + numeral.root, numeral.quality.tones
    named, one_chord = _bits(tones, root), _one_chord(heard)
    absent = {tone for tone in tones if not heard.pitches >> (root + tone) % 12 & 1}
    plain = heard.pitches if one_chord else heard.notable
    for other in (root + tone + change for tone in absent for change in (-7, 7)):
        if heard.spelled >> (other + LINE // 2) % LINE & plain >> other % 12 & 1:
            return True
    if one_chord and (absent - {tones[2]} or heard.lasting & ~named):
        return True
    return bool(heard.lowest & named) and not heard.basses >> (tonic + numeral.bass) % 12 & 1


def _over_the_bass(tonic: int, code: int, heard: Heard) -> list[int]:
    """The code of the same chord in the inversion that the lowest note gives it, if it has one."""
    numeral = numeral_of(code)
    inverted = (replace(numeral, inversion=inversion) for inversion in numeral.quality.inversions)
    return [code_of(each) for each in inverted if heard.lowest >> (tonic + each.bass) % 12 & 1]


def _best_fit(tonic: int, minor: bool, heard: Heard, near: int) -> int:
    """The code of the chord that shares most with the notes, and then with the numeral ``near``."""
    old, fits = numeral_of(near), []
    for root in (place - LINE // 2 for place in range(LINE) if heard.spelled >> place & 1):
        for quality in _QUALITIES:
            if quality in q.AUGMENTED_SIXTHS and root - tonic != _RAISED_FOURTH:
                continue
            named = _bits(quality.tones, root)
            shared = sum((named & bits).bit_count() for bits in (heard.pitches, heard.lasting))
            spelled = sum(heard.spelled >> (root + tone + LINE // 2) % LINE & 1 for tone in quality.tones)
            fit = (
                shared + spelled / 4 - 1.5 * (named & ~heard.pitches).bit_count() - len(quality.tones) / 2,
                root == tonic + old.root,
            )
            for inversion in quality.inversions:
                lowest = bool(heard.lowest >> (root + quality.tones[inversion]) % 12 & 1)
                fits.append(((*fit, lowest, -inversion), root - tonic, quality, inversion))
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
    on_the_beat = fact["downbeat"] + fact["strong_beat"] + fact["beat"] > 0
    return (fact["plain_change"] > _PLAIN) & (fact["many_struck"] * fact["share_struck"] == 1) & on_the_beat


def heeded(
    evidence: Evidence, candidates: Candidates, chosen: np.ndarray, tonics: np.ndarray, pinned: np.ndarray
) -> tuple[Candidates, np.ndarray]:
    """The candidates and the rank chosen on each leaf, once no chord is ruled out but where ``pinned``.

    ``tonics`` spells the chosen key of each leaf. What is ruled out loses its probability to the other readings.
    """
    leaf = np.arange(len(chosen))
    keys, codes = candidates.key[leaf, chosen], candidates.numeral[leaf, chosen]
    starts = np.flatnonzero((np.diff(keys + 24 * codes, prepend=-1) != 0) | _block_chords(evidence))
    chords = (
        starts,
        np.append(starts[1:], len(leaf)),
        tonics[starts],
        codes[starts],
        np.logical_or.reduceat(pinned, starts),
    )
    candidates, chosen = Candidates(*(values.copy() for values in candidates)), chosen.copy()
    for heard, start, stop, tonic, code, held in zip(
        heard_during(evidence, starts), *(c.tolist() for c in chords), strict=True
    ):
        if held or not ruled_out(tonic, code, heard):
            continue
        key, numeral, probability = (values[start:stop] for values in candidates[:3])
        votes: Counter[int] = Counter()
        for row, rank in zip(*np.nonzero((key == keys[start]) & (probability > 0.02)), strict=True):
            votes[int(numeral[row, rank])] += probability[row, rank] * evidence.beats[start + row]
        others = (*_over_the_bass(tonic, code, heard), *(other for other, _ in votes.most_common()))
        allowed = (other for other in others if not ruled_out(tonic, other, heard))
        new = next(allowed, None) or _best_fit(tonic, bool(keys[start] // 12), heard, code)
        for row, old in enumerate(chosen[start:stop].tolist() if new != code else ()):
            lost, known = (
                probability[row, old],
                np.flatnonzero((key[row] == keys[start]) & (numeral[row] == new)),
            )
            if len(known):
                probability[row, old], chosen[start + row] = 0, known[0]
                probability[row] /= max(1 - lost, probability[row].sum(), 1e-9)
            else:  # a reading that the weights did not foresee is no likelier than a coin
                numeral[row, old], probability[row, old] = new, min(lost, 0.5)
    return candidates, chosen
