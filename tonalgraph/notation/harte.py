"""Chord labels in the syntax of Harte, Sandler, Abdallah and Gómez, as mir_eval reads it."""

from tonalgraph.model import Reading
from tonalgraph.theory import Pitch
from tonalgraph.theory import quality as q
from tonalgraph.theory.pitch import accidentals

_SHORTHANDS = {
    q.MAJOR: "maj",
    q.MINOR: "min",
    q.DIMINISHED: "dim",
    q.AUGMENTED: "aug",
    q.MAJOR_SEVENTH: "maj7",
    q.MINOR_SEVENTH: "min7",
    q.DOMINANT_SEVENTH: "7",
    q.DIMINISHED_SEVENTH: "dim7",
    q.HALF_DIMINISHED: "hdim7",
    q.MINOR_MAJOR_SEVENTH: "minmaj7",
    q.AUGMENTED_SEVENTH: "aug(b7)",
    q.AUGMENTED_MAJOR_SEVENTH: "aug(7)",
    q.SUS2: "sus2",
    q.SUS4: "sus4",
    q.SEVENTH_SUS4: "sus4(b7)",
}


def _degree(fifths: int) -> str:
    """An interval above the root as a degree of its major scale, such as ``b7``."""
    return f"{accidentals((fifths + 1) // 7)}{4 * fifths % 7 + 1}"


def label(reading: Reading) -> str:
    """The label of a numeral in its key. An augmented sixth lists its intervals.

    >>> label(Reading("Eb", "V65/V")), label(Reading("c", "It6"))
    ('F:7/3', 'F#:(1,bb3,b5)/bb3')
    """
    key, numeral = reading.parsed()
    tones = numeral.quality.tones
    kind = _SHORTHANDS.get(numeral.quality) or f"({','.join(map(_degree, tones))})"
    bass = f"/{_degree(tones[numeral.inversion])}" if numeral.inversion else ""
    return f"{Pitch(key.tonic + numeral.root)}:{kind}{bass}"
