"""Music theory with no score in sight: pitches, chord qualities, keys and numerals.
It may import only ``errors``.

A spelled pitch class is a place on the line of fifths (F = -1, C = 0, G = 1, F# = 6), and an interval is a
difference of two places. Modulo 84 that line is the space Z7 x Z12 of letters and semitones.
"""

from tonalgraph.theory.key import Key
from tonalgraph.theory.numeral import Numeral
from tonalgraph.theory.pitch import Interval, Pitch
from tonalgraph.theory.quality import ALL_QUALITIES, QUALITIES, Quality

__all__ = ["ALL_QUALITIES", "QUALITIES", "Interval", "Key", "Numeral", "Pitch", "Quality"]
