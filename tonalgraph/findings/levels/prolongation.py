"""How chords prolong the harmony on both sides of them, judged by the bass."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from tonalgraph.findings.levels.piece import HeardChord, note_names
from tonalgraph.theory import Pitch
from tonalgraph.theory.pitch import letters

TEXTS = {
    "passing": "P",
    "neighbouring": "N",
    "incomplete neighbour": "IN",
    "pedal": "ped",
    "arpeggiating": "arp",
    "embellishing": "emb",
    "applied": "sec",
    "cadential six-four": "cad",
    "voice exchange": "exch",
}
BY_STEP = ("passing", "neighbouring", "pedal")


class Role(NamedTuple):
    name: str
    reason: str


def voice_exchange(first: HeardChord, last: HeardChord) -> str:
    """A sentence, if the melody and the bass swap their notes between two chords."""
    if first.bass == last.bass or (first.top, last.top) != (last.bass, first.bass):
        return ""
    bass, melody = note_names([first.bass, last.bass]), note_names([last.bass, first.bass])
    return f" The outer voices make a voice exchange: {bass} in the bass against {melody} in the melody."


def arpeggiation(first: HeardChord, second: HeardChord) -> Role:
    """A change of position within one harmony."""
    exchange, bass = voice_exchange(first, second), note_names([first.bass, second.bass])
    if first.bass == first.root and letters(first.bass, second.bass) == 6:
        how = f"the bass steps down to its seventh, {bass}"
        return Role("passing", f"{second.figure} keeps the harmony of {first.figure}: {how}.")
    reason = f"{second.figure} keeps the harmony of {first.figure}: the bass moves to another of its notes, {bass}."
    return Role("voice exchange" if exchange else "arpeggiating", reason + exchange)


def between(steps: Sequence[HeardChord]) -> Role:
    """What the inner chords of ``steps`` do between the first and the last."""
    first, *inner, last = steps
    bass = [pitch for pitch, _ in groupby(step.bass for step in steps)]
    moves = [letters(*pair) for pair in pairwise(bass)]
    line, stepwise = note_names(bass), [move in (0, 1, 6) for move in moves]
    if len(bass) == 1:
        name, how = "pedal", f"the bass stays on {Pitch(bass[0])} while the upper voices move"
        how += " away and back" * (first.root == last.root)
    elif len(bass) > 2 and all(stepwise) and not {1, 6} <= set(moves) and bass[0] != bass[-1]:
        name, how = "passing", f"the bass passes by step, {line}"
    elif bass[0] == bass[-1] and all(letters(bass[0], pitch) in (0, 1, 6) for pitch in bass):
        name, how = "neighbouring", f"the bass steps away and comes back, {line}"
    elif len(bass) == 3 and last.bass != inner[-1].bass and stepwise == [False, True]:
        name, how = "incomplete neighbour", f"the bass leaps away and resolves by step, {line}"
    elif len(bass) == 3 and (moves == [5, 5] or (moves[0] == 5 and letters(bass[0], bass[2]) == 2)):
        name, how = "arpeggiating", f"the bass divides its leap with a third, {line}"
    elif first.root == last.root:
        name, how = "embellishing", f"the harmony leaves and returns, over the bass {line}"
    else:
        name, how = "embellishing", f"the function stays the same, over the bass {line}"
    chords, one = "–".join(step.figure for step in inner), len(inner) == 1
    frame = f"prolong{'s' * one} {first.figure}"
    if first.figure != last.figure:
        frame = f"lead{'s' * one} from {first.figure} to {last.figure}"
    return Role(name, f"{chords} {frame}: {how}.{voice_exchange(first, last)}")
