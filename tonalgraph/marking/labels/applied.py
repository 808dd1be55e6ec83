"""Applied chords that are named by their root alone, as ``II65`` for ``V65/V``."""

from dataclasses import replace

from tonalgraph.model import Chord, Reading
from tonalgraph.model.sound import sound
from tonalgraph.theory import Key
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import DOMINANT, LEADING_TONE, TONIC

_ABOVE_TARGET = dict.fromkeys((q.MAJOR, q.DOMINANT_SEVENTH, *q.NINTHS), DOMINANT)
_ABOVE_TARGET |= dict.fromkeys((q.DIMINISHED, q.DIMINISHED_SEVENTH, q.HALF_DIMINISHED), LEADING_TONE)


def applied_name(label: Chord, following: Chord | None, ours: Chord) -> str:
    """The label as an applied chord, if it is chromatic and leads to the next chord, or we hear it so. Else empty."""
    key, numeral = label.parsed()
    if numeral.target or numeral.quality not in _ABOVE_TARGET or set(numeral.tones(key)) <= key.notes:
        return ""
    target = numeral.root - _ABOVE_TARGET[numeral.quality]
    if target == TONIC or key.tonic + target not in key.scale:
        return ""
    goal, mine = 7 * (key.tonic + target) % 12, ours.parsed()[1]
    after = following and (
        sound(following).bass if following.parsed()[1].is_six_four else sound(following).root
    )
    if after != goal and not (mine.target and sound(ours).chord == sound(label).chord):
        return ""
    root = key.tonic + target
    if key.above(root, 5) != root + q.PERFECT_FIFTH:
        return ""  # a diminished triad is no tonic
    is_minor = key.above(root, 3) - root == q.MINOR.tones[1] and target != DOMINANT
    return Reading.of(key, replace(numeral, target=Key(target, is_minor))).numeral
