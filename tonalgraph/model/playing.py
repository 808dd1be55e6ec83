"""A score as it is played: the order of its bars, and their times in seconds."""

import re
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


class _Bracket(NamedTuple):
    passes: set[int]  # on which it is played
    times: int  # that its passage is played
    after_jump: bool  # whether it is the one to take then: the last, or one that has the Fine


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
        times = max([2, *chain(*passes.values())])
        last = next((passes[index] for index in passes if index in fines), {times})
        found |= {index: _Bracket(own, times, bool(own & last)) for index, own in passes.items()}
    return found


def order(bars: BarMap, signs: Sequence[Sign] = ()) -> list[int]:
    """The indices of the bars as they are played. After a da capo or a dal segno, nothing is repeated."""
    at: dict[str, list[int]] = defaultdict(list)
    for sign in signs:
        at[sign.kind].append(sign.bar)
    jumps = dict.fromkeys(at["da capo"], "da capo") | dict.fromkeys(at["dal segno"], "dal segno")
    fines, exits = set(at["fine"]), set(at["to coda"] or at["coda"][:-1])
    brackets = _brackets(bars, fines)
    times = {sign.bar: sign.times for sign in signs if sign.times} | {i: b.times for i, b in brackets.items()}
    played: list[int] = []
    index, start, count, back_from = 0, 0, 1, -1
    while index < len(bars):
        bar, bracket, again = bars[index], brackets.get(index), index <= back_from
        after_brackets = count > 1 and index - 1 in brackets and not bracket
        if index != start and (bar.repeat_start or after_brackets):
            start, count = index, 1
        if bracket and not (bracket.after_jump if again else count in bracket.passes):
            index += 1
            continue
        played.append(index)
        limits.check(len(played), 10 * limits.MAX_BARS, "bars with the repeats played out")
        following = index + 1
        if bar.repeat_end and not again and count < times.get(index, 2):
            index, count = start, count + 1
            continue
        if again and (index in fines or index in exits):
            # What follows a Fine is played only if it lies past the jump, as another movement does.
            codas = (coda for coda in at["coda"] if coda > index and index in exits)
            following, back_from = next(codas, back_from + 1), -1
        elif jump := jumps.pop(index, None):
            earlier = [0] if jump == "da capo" else [segno for segno in at["segno"] if segno <= index]
            if not earlier:
                warn(f"the dal segno in bar {bar.number} has no sign before it, so it is not followed")
            else:
                following, back_from = earlier[-1], index
                if not any(following <= end <= index for end in fines | exits):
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
