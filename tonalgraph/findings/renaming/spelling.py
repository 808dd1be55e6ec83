"""A remote degree stands only where the score spells it: E G# B in C major is ``III``, and not ``bIV``."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from tonalgraph.findings.renaming.chords import is_under, read_as
from tonalgraph.model import Analysis, Pin, Reading
from tonalgraph.theory import Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import NEAPOLITAN

# In fifths from the tonic. A diminished chord leads upwards, so it stands on a raised degree.
_USUAL_ROOTS = range(NEAPOLITAN, NEAPOLITAN + 12)
_DIMINISHED_ROOTS = range(-1, 11)


@lru_cache(maxsize=4096)
def _usual(figure: str, minor: bool) -> tuple[int, Numeral] | None:
    """The usual name of a chord that has another, and the fifths by which that moves its root."""
    numeral = written = Numeral.parse(figure, minor=minor)
    target = numeral.target
    if target and target.tonic == numeral.root and not numeral.cadential:
        numeral, target = replace(numeral, target=None), None  # I/V is V
    roots = _DIMINISHED_ROOTS if numeral.quality in q.LEADING_TONE_CHORDS and not target else _USUAL_ROOTS
    degree = target.tonic if target else numeral.root
    shift = roots[(degree - roots.start) % 12] - degree
    numeral = replace(numeral, root=numeral.root + shift, target=target and Key(degree + shift, target.minor))
    return None if numeral == written else (shift, numeral)


def with_spelling(analysis: Analysis, pins: Sequence[Pin] = ()) -> Analysis:
    """The analysis with each remote root respelled, unless the score writes it so."""
    assert analysis.score
    chords, notes = list(analysis.chords), analysis.score.notes
    for index, chord in enumerate(chords):
        key, numeral = chord.parsed()
        if not (usual := _usual(chord.numeral, key.minor)) or is_under(chord, pins):
            continue
        struck = notes["fifths"][slice(*notes["onset"].searchsorted((chord.start, chord.end)))]
        if not (usual[0] and key.tonic + numeral.root in struck):
            chords[index] = read_as(chord, Reading.of(key, usual[1]))
    return replace(analysis, chords=tuple(chords))
