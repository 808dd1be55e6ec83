"""Pivot chords, after section 2.5 of Tsui and MacLean.

At a change of key we try the new key's first chord and then the old key's last. The one that belongs to both
keys is the pivot; if neither does, the modulation is direct.
"""

from dataclasses import replace
from functools import lru_cache

from tonalgraph.model import Analysis, Chord, Reading
from tonalgraph.theory import Key, Numeral
from tonalgraph.theory.quality import AUGMENTED_SIXTHS


def belongs(tones: tuple[int, ...], key: Key) -> bool:
    """Whether spelled ``tones`` all lie in the key's scale; in minor, its natural or its harmonic one."""
    scale = set(key.scale)
    harmonic = scale - {key.tonic - 2} | {key.tonic + 5} if key.minor else scale
    return scale.issuperset(tones) or harmonic.issuperset(tones)


@lru_cache(maxsize=16384)
def _common(key_name: str, figure: str, other_name: str) -> Reading | None:
    """A chord as it is read in another key, if it belongs to both."""
    (key, numeral), other = Reading(key_name, figure).parsed(), Key.parse(other_name)
    tones = numeral.tones(key)
    if numeral.quality in AUGMENTED_SIXTHS or not (belongs(tones, key) and belongs(tones, other)):
        return None
    return Reading.of(other, Numeral(tones[0] - other.tonic, numeral.quality, numeral.inversion))


def _read_as(chord: Chord, new: Reading) -> Chord:
    old = Reading(chord.key, chord.numeral)
    rivals = tuple(a for a in chord.alternatives if (a.key, a.numeral) != (new.key, new.numeral))
    return replace(chord, key=new.key, numeral=new.numeral, pivot=old, alternatives=rivals)


def with_pivots(analysis: Analysis) -> Analysis:
    """The analysis with ``pivot`` and ``modulation`` filled at each change of key."""
    chords = list(analysis.chords)
    for index in range(1, len(chords)):
        last, first = chords[index - 1], chords[index]
        if last.key != first.key and (old := _common(first.key, first.numeral, last.key)):
            chords[index] = replace(first, pivot=old, modulation="pivot")
    return replace(analysis, chords=tuple(chords))
