"""Pivot chords, after section 2.5 of Tsui and MacLean, *Harmonic Analysis Using Neural Networks*.

At a change of key we try the new key's first chord and then the old key's last. The one that belongs to both
keys is the pivot; if neither does, the modulation is direct.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from tonalgraph.model import Analysis, BarMap, Chord, Pin, Reading
from tonalgraph.theory import Key
from tonalgraph.theory.naming import numeral_in

# In fifths from the tonic.
_MAJOR = frozenset(range(-1, 6))
_NATURAL = frozenset(range(-4, 3))
_HARMONIC = _NATURAL - {-2} | {5}
_MELODIC = _HARMONIC - {-4} | {3}
_AUDIBLE = 0.1  # the confidence that the new key's reading needs to take over the old key's last chord


def _belongs(tones: tuple[int, ...], key: Key, *, melodic: bool = False) -> bool:
    scales = [_NATURAL, _HARMONIC, *[_MELODIC] * melodic] if key.minor else [_MAJOR]
    return any(scale.issuperset(tone - key.tonic for tone in tones) for scale in scales)


@lru_cache(maxsize=16384)
def _shared(key_name: str, figure: str, other_name: str) -> Reading | None:
    """A chord as another key reads it, if it belongs to both. A raised sixth counts only in its own key."""
    (key, numeral), other = Reading(key_name, figure).parsed(), Key.parse(other_name)
    tones = numeral.tones(key)
    if not (_belongs(tones, key, melodic=True) and _belongs(tones, other)):
        return None
    return Reading.of(other, numeral_in(other, tones[0], numeral.quality, numeral.inversion))


@lru_cache(maxsize=16384)
def _pivot_reason(old: Reading, key: str, figure: str) -> str:
    new = Reading(key, figure)
    before, after = old.parsed()[0].full_name, new.parsed()[0].full_name
    return f"Pivot chord: {new.symbol} is {old.numeral} in {before} and {figure} in {after}."


def _direct_reason(last: Chord, first: Chord, hindrance: str) -> str:
    keys = f"from {last.parsed()[0].full_name} to {first.parsed()[0].full_name}"
    if hindrance:
        return f"Direct modulation {keys}: {first.symbol} is not in both, and {last.symbol} {hindrance}."
    return f"Direct modulation {keys}: neither {last.symbol} nor {first.symbol} belongs to both."


def _chance(chord: Chord, reading: Reading) -> float:
    return sum(rival.confidence for rival in chord.alternatives if rival.label == reading.label)


def _brought_forward(chord: Chord, new: Reading) -> Chord:
    """The old key's last chord as the new key's first. Its confidence is that of both readings together."""
    old = Reading(chord.key, chord.numeral)
    rivals = tuple(rival for rival in chord.alternatives if rival.label != new.label)
    joined = _chance(chord, new)
    return replace(
        chord,
        key=new.key,
        numeral=new.numeral,
        confidence=None if chord.confidence is None else min(1.0, round(chord.confidence + joined, 6)),
        alternatives=rivals,
        pivot=old,
        modulation=_pivot_reason(old, new.key, new.numeral),
    )


def _dwelt_on(chord: Chord, before: Chord, bars: BarMap) -> bool:
    """Whether a chord lasts more than a bar, or a bar where the harmony was moving faster."""
    length, bar = chord.end - chord.start, bars.locate(chord.start)[0].metre.length
    return length > bar or before.end - before.start < length == bar


def with_pivots(analysis: Analysis, pins: Sequence[Pin] = ()) -> Analysis:
    """The analysis with ``pivot`` and ``modulation`` filled at each change of key.

    The old key's last chord keeps its key if it is pinned, is that key's only chord, is dwelt on, is hardly to be
    heard in the new key, or is the arrival of one of the analysis's cadences: a new phrase in a new key is a
    direct modulation. A pivot already there stands.
    """
    chords, closes = list(analysis.chords), {cadence.time for cadence in analysis.cadences}
    for index in range(1, len(chords)):
        last, first = chords[index - 1], chords[index]
        if last.key == first.key:
            continue
        if old := first.pivot or _shared(first.key, first.numeral, last.key):
            chords[index] = replace(first, pivot=old, modulation=_pivot_reason(old, first.key, first.numeral))
            continue
        new, hindrance = _shared(last.key, last.numeral, first.key), ""
        if last.pinned or any(pin.start < last.end and last.start < pin.end for pin in pins):
            hindrance = "is pinned"
        elif last.start in closes:
            hindrance = "ends a phrase in the old key"
        elif index == 1 or chords[index - 2].key != last.key:
            hindrance = "is the old key's only chord"
        elif _dwelt_on(last, chords[index - 2], analysis.bars):
            hindrance = "is dwelt on in the old key"
        elif new and last.confidence is not None and _chance(last, new) < _AUDIBLE:
            hindrance = "fits both but is still heard in the old key"
        if new and not hindrance:
            chords[index - 1] = _brought_forward(last, new)
        else:
            chords[index] = replace(first, modulation=_direct_reason(last, first, hindrance if new else ""))
    return replace(analysis, chords=tuple(chords))
