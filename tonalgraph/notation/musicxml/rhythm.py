"""How one voice's rhythm in one bar is written: note values, ties that show the beat, tuplets and beams.

Times here are whole ticks from the barline of a full bar.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, groupby, pairwise
from math import gcd
from typing import NamedTuple

from tonalgraph.model import Metre
from tonalgraph.model.time import TICKS

_FINEST = TICKS // 64  # a 256th note
_TYPES = ("256th", "128th", "64th", "32nd", "16th", "eighth", "quarter", "half", "whole", "breve")
_VALUES = {
    (_FINEST << size) * (2 ** (dots + 1) - 1) >> dots: (name, dots)
    for size, name in enumerate(_TYPES)
    for dots in range(min(size, 2) + 1)
}
_TUPLETS = [count for count in range(3, 49) if count & (count - 1)]
_SLACK = 2  # ticks by which the grid may miss a tuplet of 11 or 13


class Value(NamedTuple):
    """One written note or rest. ``event`` says which of the bar's events it is a part of."""

    event: int
    start: int
    end: int
    type: str
    dots: int
    ratio: tuple[int, int] | None = None  # of a tuplet: so many in the time of so many
    bracket: tuple[str, ...] = ()  # whether it starts or stops its tuplet
    beams: tuple[str, ...] = ()


class _Tuplet(NamedTuple):
    start: int
    end: int
    steps: int
    normal: int  # the steps that would fit with no tuplet


def nearest_value(length: int) -> tuple[str, int]:
    """The note type and dots that come closest to ``length``."""
    return _VALUES.get(length) or _VALUES[min(_VALUES, key=lambda known: abs(known - length))]


def _divide(metre: Metre, start: int, end: int) -> list[int]:
    """The edges of the next metrical level inside a span: bars, accented groups, beats, and their parts."""
    full, beat, length = round(metre.length * TICKS), round(metre.beat * TICKS), end - start
    if length == full and len(metre.groups) > 1:
        return [*accumulate((beats * beat for beats in metre.groups[:-1]), initial=start), end]
    parts = 3 if metre.compound and length == beat else 2
    step = full if length > full else beat if length > beat else max(1, length // parts)
    return [*range(start, end, step), end]


def _between(points: tuple[int, ...], start: int, end: int) -> tuple[int, ...]:
    return points[bisect_right(points, start) : bisect_left(points, end)]


def _tuplet_over(start: int, end: int, points: tuple[int, ...]) -> _Tuplet | None:
    """The simplest tuplet that fills a span and has a step at each of ``points``, if it reads well."""
    length, inside = end - start, [point - start for point in _between(points, start, end)]
    if length not in _VALUES or _VALUES[length][1] > 1 or all(point % _FINEST == 0 for point in inside):
        return None
    for count in _TUPLETS:
        if all(abs(point - round(point * count / length) * length / count) <= _SLACK for point in inside):
            normal = 3 if _VALUES[length][1] else 1
            while 2 * normal < count:
                normal *= 2
            simple = count == 3 or length <= TICKS or gcd(count, 6) == 1
            return _Tuplet(start, end, count, normal) if simple and length % (normal * _FINEST) == 0 else None
    return None


def _tuplets(metre: Metre, start: int, end: int, points: tuple[int, ...]) -> Iterator[_Tuplet]:
    """The tuplets that put all of ``points`` within a metrical span on a written value."""
    inside = _between(points, start, end)
    if all(point % _FINEST == 0 for point in inside) or end - start < 4 * _FINEST:
        return
    edges = _divide(metre, start, end)
    whole = len(edges) == 3 or end - start <= metre.beat * TICKS
    if whole and set(edges).isdisjoint(inside) and (tuplet := _tuplet_over(start, end, points)):
        yield tuplet
        return
    while len(edges) > 1:  # of three beats, two may share a tuplet
        paired = len(edges) > 2 and edges[1] not in inside and edges[0] in points and edges[2] in points
        if paired and (tuplet := _tuplet_over(edges[0], edges[2], points)):
            yield tuplet
            edges = edges[2:]
        else:
            yield from _tuplets(metre, edges[0], edges[1], points)
            edges = edges[1:]


def _plain(metre: Metre, span: tuple[int, int], start: int, end: int, rest: bool) -> list[int]:
    """Where to cut a note inside a metrical span so that each piece is one value and the beat shows."""
    length = end - start
    if start % _FINEST or end % _FINEST or span[1] - span[0] <= _FINEST:
        return [end]
    edges = _divide(metre, *span)
    first, last = bisect_right(edges, start), bisect_left(edges, end)
    if (start, end) != span and first == last:
        return _plain(metre, (edges[first - 1], edges[first]), start, end, rest)
    if length in _VALUES:
        dots, whole = _VALUES[length][1], span[1] - span[0]
        aligned = edges[first - 1] == start and edges[last] == end
        duple = _VALUES.get(edges[1] - edges[0], ("", 1))[1] == 0
        dotted = dots and (edges[first - 1] == start or (end == span[1] and len(edges) == 3 and dots == 1))
        syncopated = (4 * (start - span[0]), 2 * length) == (whole, whole)
        if (aligned and (not rest or start == span[0])) or (duple and not rest and (dotted or syncopated)):
            return [end]
    cuts = edges[first:last]
    if len(cuts) > 1 and not rest:  # keep whole beats together
        head = start if edges[first - 1] == start else cuts[0]
        tail = end if edges[last] == end else cuts[-1]
        if (head, tail) == (start, end):
            tail = cuts[-1]
        if tail - head in _VALUES:
            return [
                cut
                for left, right in pairwise(sorted({start, head, tail, end}))
                for cut in _plain(metre, span, left, right, rest)
            ]
    pieces = zip(pairwise([start, *cuts, end]), pairwise(edges[first - 1 :]), strict=False)
    return [cut for piece, inner in pieces for cut in _plain(metre, inner, *piece, rest)]


def _in_tuplet(tuplet: _Tuplet, event: int, start: int, end: int) -> Iterator[Value]:
    length = tuplet.end - tuplet.start
    step, last = (round((time - tuplet.start) * tuplet.steps / length) for time in (start, end))
    unit = length // tuplet.normal
    while start < end:
        steps = next((n for n in range(last - step, 0, -1) if _VALUES.get(n * unit, ("", 2))[1] < 2), 1)
        step += steps
        stop = end if step >= last else tuplet.start + round(step * length / tuplet.steps)
        yield Value(event, start, stop, *nearest_value(steps * unit), (tuplet.steps, tuplet.normal))
        start = stop


def _beamed(values: list[Value], metre: Metre, rests: tuple[bool, ...]) -> Iterator[Value]:
    """Join flagged notes by beat, or by accented group where the beat is an eighth or shorter."""
    full, beat = round(metre.length * TICKS), round(metre.beat * TICKS)
    groups = [beats * beat for beats in accumulate(metre.groups)]

    def flags(value: Value) -> int:
        return 0 if rests[value.event] else max(0, _TYPES.index("quarter") - _TYPES.index(value.type))

    def group(value: Value) -> tuple | None:
        bar, time = divmod(value.start, full)
        place = bisect_right(groups, time) if beat < TICKS else time // beat
        return (bar, place) if flags(value) else None

    for place, members in groupby(values, key=group):
        run = list(members)
        if place is None or len(run) == 1:
            yield from run
            continue
        counts = [0, *map(flags, run), 0]
        for index, value in enumerate(run):
            before, own, after = counts[index : index + 3]
            hook = "backward hook" if index else "forward hook"
            kinds = {(True, True): "continue", (True, False): "end", (False, True): "begin"}
            yield value._replace(beams=tuple(kinds.get((before > n, after > n), hook) for n in range(own)))


@lru_cache(maxsize=4096)
def note_values(metre: Metre, points: tuple[int, ...], rests: tuple[bool, ...]) -> tuple[Value, ...]:
    """The values that fill a bar whose event ``i`` lasts from ``points[i]`` to ``points[i + 1]``.

    >>> [value.type for value in note_values(Metre(6, 8), (0, 2 * TICKS, 3 * TICKS), (False, False))]
    ['quarter', 'eighth', 'quarter']
    """
    full = round(metre.length * TICKS)
    whole = (0, -(-points[-1] // full) * full)
    tuplets = list(_tuplets(metre, *whole, points))
    edges = [edge for tuplet in tuplets for edge in tuplet[:2]]
    values: list[Value] = []
    for start, end in pairwise(sorted({*points, *(e for e in edges if points[0] < e < points[-1])})):
        event, passed = bisect_right(points, start) - 1, bisect_right(edges, start)
        if passed % 2:
            tuplet = tuplets[passed // 2]
            for value in _in_tuplet(tuplet, event, start, end):
                opens, closes = (
                    value.start in (tuplet.start, points[0]),
                    value.end in (tuplet.end, points[-1]),
                )
                values.append(value._replace(bracket=("start",) * opens + ("stop",) * closes))
        else:
            cuts = pairwise([start, *_plain(metre, whole, start, end, rests[event])])
            values += [Value(event, left, right, *nearest_value(right - left)) for left, right in cuts]
    return tuple(_beamed(values, metre, rests))
