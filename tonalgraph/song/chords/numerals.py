"""A chord's Roman numeral in a key, by the habits of popular music."""

from typing import NamedTuple

from tonalgraph.theory import ALL_QUALITIES, Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import NEAPOLITAN, TONIC, numeral_in

_QUALITIES = sorted(
    set(ALL_QUALITIES) - {*q.AUGMENTED_SIXTHS, *q.NINTHS, q.FLAT_FIFTH, q.SEVENTH_FLAT_FIFTH},
    key=lambda each: (-len(each.tones), each.name),
)


class Sonority(NamedTuple):
    """A root as a pitch class; the chord's tones within an octave, and its bass, in semitones above the root."""

    root: int
    tones: frozenset[int]
    bass: int


def numeral_of(sonority: Sonority, key: Key, following: Sonority | None = None) -> Numeral:
    """The numeral of the nearest chord. A major key's tonic is the tonic even with a minor seventh, as in the blues."""
    quality = next((each for each in _QUALITIES if set(each.semitones) <= sonority.tones), q.MAJOR)
    inverted = sonority.bass in quality.semitones and quality not in q.SUSPENDED
    inversion = quality.semitones.index(sonority.bass) if inverted else 0
    flattest = key.tonic + (NEAPOLITAN if quality.tones[1] != q.MINOR_THIRD else -2 - 2 * key.minor)
    root = (7 * sonority.root - flattest) % 12 + flattest
    if root == key.tonic and not key.minor:
        return Numeral(TONIC, quality, inversion)
    return numeral_in(key, root, quality, inversion, following=7 * following.root if following else None)
