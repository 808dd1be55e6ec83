"""A score as it is played: the order of its bars, and their times in seconds."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from tonalgraph.errors import warn
from tonalgraph.model.bars import BarMap
from tonalgraph.model.score import Score, Sign
from tonalgraph.support import limits

USUAL_TEMPO = 120.0  # quarter notes a minute, as in MIDI
_ENDS = ("fine", "to coda", "coda")


class _Bracket(NamedTuple):
    passes: set[int]  # on which it is played
    times: int  # that its passage is played
    after_jump: bool  # whether it is the one to take then: the last, or one that has the Fine
    first: int  # the index of the first bar under these brackets


def _passes(ending: str) -> set[int]:
    """The times through on which a volta bracket is played.

    >>> _passes("1, 3"), _passes("1.-3.")
    ({1, 3}, {1, 2, 3})
    """
    spans = re.findall(r"(\d{1,2})(?:\.?\s*[-\u2013]\s*(\d{1,2}))?", ending)
    return {n for first, last in spans for n in range(int(first), int(last or first) + 1)}


def _brackets(bars: BarMap, fines: set[int]) -> dict[int, _Bracket]:
    """By their indices, the bars under volta brackets."""
    found: dict[int, _Bracket] = {}
    for bracketed, group in groupby(range(len(bars)), lambda index: bool(_passes(bars[index].ending))):
        passes: dict[int, set[int]] = {}
        used: set[int] = set()
        for index in group if bracketed else ():
            own = _passes(bars[index].ending)
            passes[index] = {max(used) + 1} if own <= used else own  # files often number both endings 1
            used |= passes[index] if bars[index].repeat_end else set()
        times, first = max([2, *chain(*passes.values())]), min(passes, default=0)
        last = next((passes[index] for index in passes if index in fines), {times})
        found |= {index: _Bracket(own, times, bool(own & last), first) for index, own in passes.items()}
    return found


class _Return(NamedTuple):
    """The music that a jump plays again."""

    start: int
    jump: int  # the index of its last bar, which has the jump
    ends: Sequence[int]  # of the bars with a Fine, or with the way out to the coda
    then: int  # of the bar that follows the first of those to be played
    repeats: bool


def _between(indices: Sequence[int], first: int, last: int) -> Sequence[int]:
    return indices[bisect_left(indices, first) : bisect_right(indices, last)]


def _last(indices: Sequence[int], index: int) -> int:
    """The last of them up to ``index``, or else 0."""
    return indices[place - 1] if (place := bisect_right(indices, index)) else 0


def _opening(at: dict[str, list[int]], index: int) -> int:
    """Where a da capo goes: to the start of its movement.

    A trio or a couplet may be set out as a movement. It is known by an earlier Fine whose movement has no jump.
    """
    own = _last(at["movement"], index)
    if not _between(at["fine"], 0, own - 1) or any(_between(at[kind], own, index) for kind in _ENDS):
        return own
    fine = _last(at["fine"], own - 1)
    first, after = _last(at["movement"], fine), at["movement"][bisect_right(at["movement"], fine)]
    return own if any(_between(at[kind], first, after - 1) for kind in ("da capo", "dal segno")) else first


def _return(bars: BarMap, at: dict[str, list[int]], index: int) -> _Return | None:
    """What the jump in a bar asks for, if it can be followed."""
    said = {kind for kind, indices in at.items() if _between(indices, index, index)}
    start = _opening(at, index)
    if "da capo" not in said:
        segnos = _between(at["segno"], start, index - 1) or _between(at["segno"], index, index)
        if not segnos:
            warn(f"the dal segno in bar {bars[index].number} has no sign before it, so it is not followed")
            return None
        start = segnos[-1]
    elif start == index:  # over the first bar, the words are a title
        return None
    last = min(_between(at["movement"], index + 1, len(bars))[:1], default=len(bars)) - 1
    codas, to_coda = _between(at["coda"], index + 1, last), bool(said & {"al coda", "to coda"})
    exits = _between(at["to coda"], start, index - 1)
    if not exits and (codas or to_coda):  # the way out has the same sign as the coda
        exits = _between(at["coda"], start, index - 1)
    if not exits and {"da capo", "al segno"} <= said:
        exits = _between(at["segno"], start, index - 1)
    fines, repeats = _between(at["fine"], start, index), "with repeats" in said
    if exits and (not fines or to_coda or (exits[0] < fines[0] and "al fine" not in said)):
        # Of several codas, each has its own way out. One that leads to a coda already played is passed by.
        taken = _between(at["coda"], exits[0] + 1, index - 1) if at["to coda"] else ()
        later = _between(exits, taken[-1], index) if taken else ()
        return _Return(start, index, later or exits, codas[0] if codas else index + 1, repeats)
    # What follows a Fine is played only if it lies past the jump, as another movement does.
    return _Return(start, index, fines, index + 1, repeats)


def order(bars: BarMap, signs: Sequence[Sign] = ()) -> list[int]:
    """The indices of the bars as they are played. After a jump nothing is repeated, unless the jump says so."""
    at: dict[str, list[int]] = defaultdict(list)
    for sign in sorted(signs):
        at[sign.kind].append(sign.bar)
    jumps = dict.fromkeys(at["dal segno"], "dal segno") | dict.fromkeys(at["da capo"], "da capo")
    brackets, movements = _brackets(bars, set(at["fine"])), set(at["movement"])
    times = {sign.bar: sign.times for sign in signs if sign.times} | {i: b.times for i, b in brackets.items()}
    played: list[int] = []
    index, start, count = 0, 0, 1
    back: _Return | None = None
    while index < len(bars):
        bar, bracket = bars[index], brackets.get(index)
        if back and (bracket.first if bracket else index) > back.jump:
            back, start, count = None, index, 1
        after_brackets = count > 1 and index - 1 in brackets and not bracket
        if index != start and (bar.repeat_start or after_brackets or index in movements):
            start, count = index, 1
        straight = back is not None and not back.repeats
        if bracket and not (bracket.after_jump if straight else count in bracket.passes):
            index += 1
            continue
        played.append(index)
        limits.check(len(played), 10 * limits.MAX_BARS, "bars with the repeats played out")
        following = index + 1
        if bar.repeat_end and not straight and count < times.get(index, 2):
            index, count = start, count + 1
            continue
        if back and _between(back.ends, index, index):
            following, back = back.then, None
        elif (jump := jumps.pop(index, None)) and (asked := _return(bars, at, index)):
            following, back = asked.start, asked
            if not back.ends and (not bracket or bracket.after_jump):
                warn(f"the {jump} in bar {bar.number} has no Fine or coda, so all is played again")
        if following != index + 1 or (bar.repeat_end and not bracket):
            start, count = following, 1
        index = following
    return played


def seconds(score: Score | None, times: np.ndarray) -> np.ndarray:
    """Written ``times`` in seconds by the tempo marks. A fermata adds nothing."""
    tempos = {t.time: t.quarters_per_minute for t in (score.tempos if score else ()) if t.quarters_per_minute}
    first = min(tempos, default=np.inf)
    if first > 0 and not (score and score.notes["velocity"].any()):  # MIDI has a tempo even if it names none
        if score and first <= score.bars[0].end:  # it is printed after the pickup
            tempos[0] = tempos[first]
        else:
            where = "before " + score.bars.place(first) if score and tempos else "at all"
            warn(f"no tempo is given {where}, so {USUAL_TEMPO:g} quarter notes a minute is assumed")
    starts, speeds = np.array(sorted(({0.0: USUAL_TEMPO} | tempos).items())).T
    reached = np.append(0, np.cumsum(np.diff(starts) * 60 / speeds[:-1]))
    index = np.searchsorted(starts, times, side="right") - 1
    return reached[index] + (times - starts[index]) * 60 / speeds[index]
