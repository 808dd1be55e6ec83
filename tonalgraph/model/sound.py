"""A reading without its spelling, so that two names for one sound can be told from two sounds."""

import re
from functools import lru_cache
from typing import NamedTuple

from tonalgraph.model.analysis import Reading
from tonalgraph.theory.quality import AUGMENTED_SIXTHS


class Sound(NamedTuple):
    """A reading without its spelling. Two agree on a measure when the fields of that name are equal."""

    key: tuple[int, bool]
    root: int
    chord: tuple[int, frozenset[int]]
    bass: int
    degree: tuple
    numeral: tuple


def sound(reading: Reading) -> Sound:
    """What the measures compare."""
    return _sound(reading.key, reading.numeral)


def spelled_tones(reading: Reading) -> tuple[tuple[int, ...], int]:
    """The tones that the measures compare, from the root up, and the bass; on the line of fifths."""
    key, numeral = _without_brackets(reading.key, reading.numeral).parsed()
    tones = numeral.tones(key)[:4]
    return tones, tones[numeral.inversion]


def _without_brackets(key_name: str, figure: str) -> Reading:
    return Reading(key_name, re.sub(r"\[[^][]*\]", "", figure))


@lru_cache(maxsize=16384)
def _sound(key_name: str, figure: str) -> Sound:
    key, numeral = _without_brackets(key_name, figure).parsed()
    tones = numeral.pitch_classes(key)[:4]
    # Ger65 and Ger65/V are both written for the same chord.
    target = numeral.target.tonic if numeral.target and numeral.quality not in AUGMENTED_SIXTHS else 0
    tonality, bass = (key.pitch_class, key.minor), tones[numeral.inversion]
    chord = (tones[0], frozenset(tones))
    degree = (tonality, target % 12, tones[0])
    return Sound(tonality, tones[0], chord, bass, degree, (degree, chord, bass))
