"""Notes that stand in for chord tones, as the DCML standard puts them in brackets: the ``4`` of ``V(4)``.

A number counts from the root, in the scale of the key that the chord is applied to, and an accidental alters that
note. It replaces the tone below it, or the one above if it is sharpened, is a 7, or has a ``^``; a ``v`` says below
after all. ``+`` adds a note and ``-`` omits one.
"""

import re
from typing import NamedTuple

from tonalgraph.theory import quality as q
from tonalgraph.theory.key import Key
from tonalgraph.theory.numeral import Numeral
from tonalgraph.theory.pitch import alteration

CHANGE = re.compile(r"([-+^v]?)([#b]*)(1\d|\d)")
CHANGES = re.compile(r"(?:[-+^v]?(?:#{0,3}|b{1,3})\d){0,12}")
_SUSPENDED = (2, 4, 6, 7, 9, 11, 13)


class StandIn(NamedTuple):
    """``interval`` and ``resolution`` count from the root. ``note`` is in fifths from the tonic."""

    interval: int
    resolution: int
    note: int

    @property
    def member(self) -> int:
        """Which tone it resolves to: 0 is the root, 1 the third, 2 the fifth and 3 the seventh."""
        return (self.resolution - 1) % 7 // 2


def can_suspend(numeral: Numeral) -> bool:
    """Whether a label may add a suspension to this chord. A cadential 6/4 or a sus chord is one already."""
    return not numeral.cadential and numeral.quality not in q.SUSPENDED


def scale_of(numeral: Numeral, *, minor: bool) -> Key:
    """The key in which a chord's changes count. To the standard, an augmented sixth is applied to the dominant."""
    key = numeral.target or Key(0, minor)
    return Key(key.tonic + 1) if numeral.quality in q.AUGMENTED_SIXTHS else key


def stand_ins(changes: str, numeral: Numeral, *, minor: bool) -> list[StandIn]:
    """The notes of ``changes`` that replace a tone of the chord."""
    key, found = scale_of(numeral, minor=minor), []
    for action, signs, digits in CHANGE.findall(changes):
        interval = int(digits)
        if action in ("+", "-") or interval not in _SUSPENDED:
            continue
        rises = action == "^" or (action != "v" and ("#" in signs or interval == 7))
        if interval in (6, 13) and len(numeral.quality.tones) < 4:
            rises = False  # there is no seventh to rise to
        note = key.above(numeral.root, interval) + 7 * alteration(signs)
        found.append(StandIn(interval, interval + 1 if rises else interval - 1, note))
    return found


def is_legible(changes: str, numeral: Numeral, *, minor: bool) -> bool:
    """Whether a teacher would put these changes in a label, because its chord can still be heard through them.

    Any one note may stand in. Two must delay different tones, over the root or the third in the bass; if both tones
    are then missing, both notes fall, in a triad or ``V7``. Three are a dominant over the root of its tonic.

    >>> [is_legible(c, Numeral.parse(n, minor=False), minor=False) for c, n in [("64", "I"), ("642", "V42")]]
    [True, False]
    """
    found = stand_ins(changes, numeral, minor=minor)
    replaced = {each.resolution for each in found if each.interval < 7}
    if "##" in changes or "bb" in changes or len({each.interval % 7 for each in found}) < len(found):
        return False
    if len(found) > 2:
        return not numeral.inversion and {each.interval for each in found} in ({9, 7, 4}, {7, 4, 2})
    if len(found) == 2 and (numeral.inversion >= q.FIFTH or found[0].resolution == found[1].resolution < 8):
        return False
    if len(replaced) > 1:
        plain = len(numeral.quality.tones) == 3 or (numeral.quality, numeral.inversion) == (
            q.DOMINANT_SEVENTH,
            0,
        )
        return plain and all(each.resolution < each.interval for each in found)
    return True


def figure(changes: str, numeral: Numeral) -> str:
    """The suspensions counted from the bass, from the top down. One in the bass itself is ``2-3``.

    >>> cases = [("4", "V"), ("2", "viio6"), ("94", "I"), ("4", "V6")]
    >>> [figure(changes, Numeral.parse(chord, minor=False)) for changes, chord in cases]
    ['4-3', '7-6', '9-8 4-3', '2-3']
    """
    pairs = set()
    for each in stand_ins(changes, numeral, minor=False):
        step = each.interval - each.resolution
        if each.member == numeral.inversion and each.interval < 7:
            pairs.add((2, 3) if step > 0 else (4, 3))
            continue
        goal = (each.resolution - 1 - 2 * numeral.inversion) % 7 + 1
        goal += 7 * (min(goal, goal + step) <= 1)
        pairs.add((goal + step, goal))
    return " ".join(f"{held}-{goal}" for held, goal in sorted(pairs, reverse=True))
