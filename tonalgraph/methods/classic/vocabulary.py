"""The numerals that the methods with a table of chords know, and how a reference's numerals map onto them."""

from functools import lru_cache

from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.theory import Key, Numeral, Quality
from tonalgraph.theory import quality as q

# Appendix 11.1 of Jin, *Automatic Piano Reduction (Backend): Chord Identification*.
MAJOR = (
    *("I", "Imaj7", "bII", "ii", "ii7", "iii", "iii7", "IV", "IVmaj7", "V", "V7", "bVI"),
    *("Ger", "Fr", "It", "vi", "vi7", "viio", "viiø7", "viio7"),
)
MINOR = (
    *("i", "I", "bII", "iio", "iiø7", "III", "iv", "IV", "v", "V", "V7", "VI"),
    *("Ger", "Fr", "It", "VII", "viio", "viio7"),
)

_TRIADS: dict[tuple[int, ...], Quality] = {
    quality.tones: quality for quality in q.ALL_QUALITIES if len(quality.tones) == 3
}


def triad_of(quality: Quality) -> Quality | None:
    """The root, third and fifth of a chord, if they make a triad."""
    return _TRIADS.get(quality.tones[:3])


def harmony(numeral: Numeral, key: Key) -> KeylessChord:
    return KeylessChord(key.tonic + numeral.root, numeral.quality)


@lru_cache(maxsize=64)
def chords(figures: tuple[str, ...], key: Key) -> dict[KeylessChord, int]:
    """The chord of each figure in ``key``, and its place among ``figures``."""
    numerals = (Numeral.parse(figure, minor=key.minor) for figure in figures)
    return {harmony(numeral, key): index for index, numeral in enumerate(numerals)}


def place(chord: KeylessChord, figures: tuple[str, ...], key: Key) -> int | None:
    """The index of the figure for ``chord`` or else for its triad; None if ``figures`` has neither."""
    known, triad = chords(figures, key), triad_of(chord.quality)
    return known.get(chord, known.get(KeylessChord(chord.root, triad)) if triad else None)
