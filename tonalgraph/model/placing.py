"""Finding in a score the places that an analysis names, though the two may count their bars differently."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase

from tonalgraph.model.bars import Bar, BarMap
from tonalgraph.model.time import snap

_NEAR = 1e-3  # quarter notes


def opens_endings(ending: str) -> bool:
    """Whether a volta bracket such as ``1, 3`` is the first of its group."""
    return bool(re.match(r"\D*1(?!\d)", ending))


def _count(bar: Bar) -> int:
    return int(bar.number.rstrip(ascii_lowercase) or 0)


def completes(before: Bar, bar: Bar) -> bool:
    """Whether ``bar`` is an uncounted upbeat that shares a printed bar with ``before``, in another metre."""
    short = before.offset + before.duration < before.metre.length
    uncounted = bar.number != before.number and _count(bar) == _count(before)
    return short and uncounted and bar.offset > 0 and bar.ending in ("", before.ending)


def _with_upbeat(pieces: list[Bar], score: BarMap) -> list[Bar]:
    """The pieces of a bar, and then any upbeat that completes it, with its offset in that bar."""
    if pieces and completes(last := pieces[-1], following := score[score.index_at(pieces[-1].end)]):
        return [*pieces, replace(following, offset=snap(last.offset + last.duration))]
    return pieces


def _movements(bars: BarMap) -> list[BarMap]:
    """The stretches of a file in which the bar numbers begin again."""
    found: list[list[Bar]] = []
    for bar in bars:
        if not found or (_count(bar) < _count(found[-1][-1]) and bar.number.isdecimal()):
            found.append([])
        found[-1].append(bar)
    return [BarMap(tuple(movement)) for movement in found]


def _lines_up(written: BarMap, score: BarMap, times: Sequence[float]) -> bool:
    """Whether the two begin in the same bar, are equally long, and have every time at the same beat."""
    return (
        abs(written.end - score.end) < _NEAR
        and _count(written[0]) == _count(score[0])
        and all(abs(written.locate(time)[1] - score.locate(time)[1]) < _NEAR for time in times)
    )


def _namesake(bar: Bar, own: BarMap, score: BarMap) -> list[Bar]:
    """The pieces of the score's bar that has the number of ``bar``, which is one of ``own``."""
    number = str(_count(bar))
    if bar.number == number and bar.ending.isdecimal() and 1 < int(bar.ending) <= 26:
        return score.numbered(number + ascii_lowercase[int(bar.ending) - 1]) or score.numbered(number)
    if (pieces := score.numbered(bar.number)) or own.numbered(number):
        return pieces
    pieces = score.numbered(number)  # 9b may be a second ending that the score just calls 9
    return pieces if pieces and pieces[0].ending and not opens_endings(pieces[0].ending) else []


def _within(pieces: list[Bar], offset: float) -> float | None:
    """The time of an offset in a bar. One that lies before a pickup's first note moves to that note."""
    for bar in pieces:
        if offset < bar.offset + bar.duration - 1e-6:
            return snap(bar.start + max(0.0, offset - bar.offset))
    return None


def times_in(
    score: BarMap, written: BarMap, times: Sequence[float], *, by_beat: bool = False
) -> list[float | None]:
    """For each of ``times`` in the ``written`` bars, the time of that place in ``score``, or None if it has none.

    Places are matched by bar number, movement by movement, unless the two line up from end to end.
    With ``by_beat``, the written metre is only assumed, and a beat is one of the score's if all then fit.
    """
    if not times or (not by_beat and _lines_up(written, score, times)):
        return list(times)
    own, theirs = _movements(written), _movements(score)
    starts = [movement[0].start for movement in own]
    places = []
    for time in times:
        bar, offset = written.locate(time)
        index = max(0, bisect_right(starts, time + 1e-9) - 1)
        pieces = _namesake(bar, own[index], theirs[index]) if index < len(theirs) else []
        if not pieces and not 1 < len(theirs) == len(own):
            pieces = _namesake(bar, written, score)
        places.append(
            (
                _with_upbeat(pieces, score),
                offset,
                offset / bar.metre.beat * pieces[0].metre.beat if pieces else 0.0,
            )
        )
    plain = [_within(pieces, offset) for pieces, offset, _ in places]
    counted = [_within(pieces, offset) for pieces, _, offset in places] if by_beat else plain
    return counted if counted.count(None) <= plain.count(None) else plain
