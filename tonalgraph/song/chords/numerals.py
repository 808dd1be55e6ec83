"""A chord's Roman numeral in a key, by the habits of popular music."""

from typing import NamedTuple

from tonalgraph.theory import ALL_QUALITIES, Key, Numeral
from tonalgraph.theory import quality as q

_QUALITIES = sorted(
    set(ALL_QUALITIES) - {*q.AUGMENTED_SIXTHS, *q.NINTHS, q.FLAT_FIFTH, q.SEVENTH_FLAT_FIFTH},
    key=lambda each: (-len(each.tones), each.name),
)


class Sonority(NamedTuple):
    """A root as a pitch class; the chord's tones within an octave, and its bass, in semitones above the root."""

    root: int
    tones: frozenset[int]
    bass: int


def numeral_of(sonority: Sonority, key: Key) -> Numeral:
    """The nearest numeral. A major chord that leaves the scale, a fifth above one of its triads, is applied.

    A major key's tonic is the tonic even with a minor seventh, as in the blues.
    """
    quality = next((each for each in _QUALITIES if set(each.semitones) <= sonority.tones), q.MAJOR)
    inverted = sonority.bass in quality.semitones and quality not in q.SUSPENDED
    flattest = -5 if quality.tones[1] != -3 else -2 - 2 * key.minor
    root = (7 * sonority.root - key.tonic - flattest) % 12 + flattest
    scale, target = Key(0, key.minor).scale, None
    targets = {1: False, -1: True} if key.minor else {1: False, 2: True, 3: True, 4: True}
    leaves_scale = not {root + tone for tone in quality.tones} <= set(scale)
    picardy = root == 0 and quality == q.MAJOR
    if quality in (q.MAJOR, q.DOMINANT_SEVENTH) and leaves_scale and root - 1 in targets and not picardy:
        target = Key(root - 1, targets[root - 1])
    return Numeral(root, quality, quality.semitones.index(sonority.bass) if inverted else 0, target)
