"""Which other readings of a chord are worth raising."""

from dataclasses import replace

from tonalgraph.explain.passage import pitches
from tonalgraph.model import Alternative, Analysis, Reading
from tonalgraph.surface.six_fours import is_placed_as_cadential
from tonalgraph.theory import Key, Numeral, Pitch
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import DOMINANT, LEADING_TONE, NEAPOLITAN, SUPERTONIC, is_cadential, numeral_in

_LEAST_CONFIDENCE = 0.005  # anything less is printed as 0%
_SUBDOMINANT = -1
_WRITTEN_ROOTS = range(-6, 10)  # from the lowered fifth degree to the raised second, in fifths
_WRITTEN_TARGETS = range(NEAPOLITAN, LEADING_TONE + 1)


def _is_written(reading: Reading, following: Reading | None) -> bool:
    """Whether a musician might write it. An applied chord prepares its key: nobody writes ``I/V`` or ``iii/IV``,
    and ``ii/V`` only before that key's dominant. A chromatic dominant seventh is applied, but for those of the blues.
    """
    key, numeral = reading.parsed()
    if "[add" in reading.numeral:
        return False
    if not numeral.target:
        has_applied_name = numeral_in(key, key.tonic + numeral.root, numeral.quality).target
        unapplied = has_applied_name and numeral.quality == q.DOMINANT_SEVENTH and numeral.root > 0
        return numeral.root in _WRITTEN_ROOTS and not unapplied
    if numeral.cadential or numeral.quality in q.AUGMENTED_SIXTHS:
        return True
    degree, dominant = numeral.root - numeral.target.tonic, key.tonic + numeral.target.tonic + DOMINANT
    if degree in (SUPERTONIC, _SUBDOMINANT, NEAPOLITAN):
        return following is not None and pitches(following)[0] == Pitch(dominant).chromatic
    qualities = {DOMINANT: q.DOMINANTS, LEADING_TONE: q.LEADING_TONE_CHORDS}
    return numeral.target.tonic in _WRITTEN_TARGETS and numeral.quality in qualities.get(degree, ())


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
    following = next(iter(analysis.chords[index + 1 : index + 2]), None)
    return [other for other in named if _is_written(other, following)]
