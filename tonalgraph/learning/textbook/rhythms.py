"""Laying chords out in bars."""

from fractions import Fraction

from tonalgraph.learning.textbook.dice import Dice, PlannedChord
from tonalgraph.model import BarMap, Metre, WrittenBar

METRES = (
    "4/4 *12 | 3/4 *5 | 2/4 *3 | 2/2 *2 | 6/8 *3 | 3/2 | 3/8 | 4/2 *0.5 | 9/8 *0.4 | 12/8 *0.4 | 6/4 *0.4"
)
# By the beats in a bar: the proportions in which chords may share it.
_SLOW = {2: "1 *3 | 1 1 *2", 3: "1 *6 | 2 1", 4: "1 *3 | 1 1 *3 | 2 1 1 *0.3"}
_ANY = {
    2: "1 *2 | 1 1 *6 | 1 1 1 1 *2 | 2 1 1 | 3 1 *0.5 | 1 1 1 1 1 1 1 1 *0.2",
    3: "1 *3 | 2 1 *2 | 1 1 1 *5 | 1 2 *0.7 | 1 1 1 1 1 1 *0.4 | 3 1 2 *0.3",
    4: "1 *3 | 1 1 *7 | 1 1 1 1 *7 | 2 1 1 | 1 1 2 | 3 1 *0.5 | 1 1 1 1 1 1 1 1 | 3 1 2 2 *0.3 | 1 2 1 *0.3",
}
_COMPOUND = {2: "1 *2 | 1 1 *5 | 2 1 2 1 *2 | 1 1 1 1 1 1", 3: "1 | 1 1 1 *3 | 2 1", 4: "1 1 | 1 1 1 1 *2"}


def laid_out(
    dice: Dice, chords: list[PlannedChord], metre: Metre, signature: int, *, slow: bool
) -> tuple[list[PlannedChord], BarMap]:
    """The chords with their times, and their bars. ``slow`` leaves room in each chord for a figure."""
    patterns = (_SLOW if slow else _COMPOUND if metre.compound else _ANY)[metre.beats]
    usual, varied = dice.pick(patterns), dice.choice((0, 0, 0.3, 0.8))
    pickup = metre.beat * (not slow and len(usual) > 1 and dice.chance(0.12))
    left, time = [pickup] * bool(pickup), 0.0  # what is left of the bar, as lengths
    timed: list[PlannedChord] = []
    for index, chord in enumerate(chords):
        if chord.numeral.cadential and len(left) == 1 and timed:  # it belongs on a stronger place
            time += left.pop()
            timed[-1] = timed[-1]._replace(end=time)
        if not left:
            shares = [int(share) for share in (dice.pick(patterns) if dice.chance(varied) else usual).split()]
            left = [float(Fraction(share, sum(shares)) * Fraction(metre.length)) for share in shares]
        length = left.pop(0)
        if index == len(chords) - 1 or (chord.closes and dice.chance(0.7)):
            length, left = length + sum(left), []
        elif length == metre.length and dice.chance(0.06):
            length *= 2
        timed.append(chord._replace(start=time, end=time + length))
        time += length
    lengths = [pickup] * bool(pickup) + [0.0] * round((time - pickup) / metre.length)
    return timed, BarMap.build([WrittenBar("", length, metre, signature) for length in lengths])
