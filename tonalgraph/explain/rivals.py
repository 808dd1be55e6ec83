"""Which other readings of a chord are worth raising."""

from dataclasses import replace

from tonalgraph.model import Alternative, Analysis, Reading
from tonalgraph.surface.six_fours import is_placed_as_cadential
from tonalgraph.theory import Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import DOMINANT, LEADING_TONE, NEAPOLITAN, SUPERTONIC, is_cadential

_LEAST_CONFIDENCE = 0.005  # anything less is printed as 0%
_SUBDOMINANT = -1
_WRITTEN_ROOTS = range(-6, 10)  # from the lowered fifth degree to the raised second, in fifths


def _is_written(numeral: Numeral) -> bool:
    """Whether a musician might write it. An applied chord prepares its key: nobody writes ``I/V`` or ``iii/IV``."""
    if not numeral.target or numeral.cadential or numeral.quality in q.AUGMENTED_SIXTHS:
        return numeral.root in _WRITTEN_ROOTS or bool(numeral.target)
    qualities = {DOMINANT: q.DOMINANTS, LEADING_TONE: q.LEADING_TONE_CHORDS, NEAPOLITAN: (q.MAJOR,)}
    degree = numeral.root - numeral.target.tonic
    return degree in (SUPERTONIC, _SUBDOMINANT) or numeral.quality in qualities.get(degree, ())


def as_written(key: Key, numeral: Numeral, analysis: Analysis, index: int) -> Reading:
    """A reading in the place of a chord. A tonic six-four is cadential if that chord or the next is its dominant."""
    here = analysis.chords[index : index + 2]
    fits = [is_cadential(key, numeral, chord.parsed()) for chord in here]
    cadential = fits[0] or (fits[-1] and is_placed_as_cadential(analysis, index))
    return Reading.of(key, replace(numeral, cadential=cadential))


def worth_raising(analysis: Analysis, index: int) -> list[Alternative]:
    """Those of a chord's alternatives that have some chance, and that a musician might write."""
    likely = (other for other in analysis.chords[index].alternatives if other.confidence >= _LEAST_CONFIDENCE)
    named = (replace(other, numeral=as_written(*other.parsed(), analysis, index).numeral) for other in likely)
    return [other for other in named if _is_written(other.parsed()[1])]
