"""The bars of an analysis that lists only the places of its chords."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from string import ascii_lowercase
from typing import NamedTuple

from tonalgraph.errors import InputError
from tonalgraph.model import Bar, BarMap, Metre
from tonalgraph.model.time import snap
from tonalgraph.support import limits

_NUMBER = re.compile(r"(\d{1,9})[a-z]?", re.ASCII)


class Place(NamedTuple):
    """A printed bar and an offset from its barline. ``time`` is from the start, if the file gives it."""

    measure: str
    offset: float
    metre: Metre
    time: float | None = None
    ending: str = ""


def bar_number(measure: object) -> int:
    """The 8 of ``"8a"``. Refuses anything that is not a printed bar number."""
    if not (isinstance(measure, str) and (found := _NUMBER.fullmatch(measure))):
        raise InputError(f'{str(measure)[:20]!r} is not a bar number such as "12" or "8a"')
    return int(found[1])


def parse_metre(text: object) -> Metre:
    if not (found := re.fullmatch(r"(\d{1,4})/(\d{1,4})", str(text).strip())):
        raise InputError(f"{str(text)[:20]!r} is not a time signature")
    return Metre(int(found[1]), int(found[2]))


def with_endings(bars: Sequence[Bar]) -> BarMap:
    """The bars, with ``8a`` and ``8b`` as a first and a second ending. ``8b`` without ``8a`` is an uncounted bar."""
    numbers = {bar.number for bar in bars}
    return BarMap(
        tuple(
            replace(bar, ending=str(ascii_lowercase.index(bar.number[-1]) + 1))
            if not (bar.ending or bar.number.isdecimal()) and f"{bar.number[:-1]}a" in numbers
            else bar
            for bar in bars
        )
    )


def with_metres(places: Sequence[Place], beats: Iterable[tuple[float, float]]) -> list[Place]:
    """The places in the metres that they imply. The bar shows in their times, and the beat in ``beats``,
    which are pairs of an offset and the beat that lies there."""
    beat = next((offset / (count - 1) for offset, count in beats if count > 1 and offset), 1.0)
    written = min((2, 4, 8, 16, 4 / 3, 8 / 3, 16 / 3), key=lambda unit: abs(4 / unit - beat))
    unit = round(written if isinstance(written, int) else 3 * written)
    runs = [list(run) for _, run in groupby(places, key=lambda place: place.measure)]
    metre, placed = Metre(4 if isinstance(written, int) else 6, unit), []
    for run, following in pairwise([*runs, []]):
        if following and (step := bar_number(following[0].measure) - bar_number(run[0].measure)) > 0:
            first, second = ((place.time or 0) - place.offset for place in (run[0], following[0]))
            count = (second - first) / step * unit / 4
            if 1 <= count <= 64 and abs(count - round(count)) < 1e-3:
                metre = Metre(round(count), unit)
        placed += [place._replace(metre=metre) for place in run]
    return placed


def _lengths(full: float, latest: float, count: int, room: float | None) -> list[float]:
    """The lengths of a bar whose last place is at ``latest``, and of the unlisted bars after it."""
    first = max(full, full * (latest // full + 1))
    if room is None or room <= latest + 0.01 * count:
        return [first, *[full] * (count - 1)]
    if count > 1 and (last := room - first - full * (count - 2)) > 0.01:
        return [first, *[full] * (count - 2), last]
    first = max(room / count, (latest + room) / 2 if latest >= room / count else 0)
    return [first, *[(room - first) / max(1, count - 1)] * (count - 1)]


def lay_out(places: Sequence[Place], *, last_length: float = 0.0) -> tuple[BarMap, list[float]]:
    """Bars that hold ``places``, which are in order, and the time of each place in them.

    Bars are full unless the times given say otherwise. ``last_length`` is how long the last place lasts.
    """
    limits.check(max(place.offset for place in places), limits.MAX_BAR_QUARTERS, "quarter notes in one bar")
    runs = [list(run) for _, run in groupby(places, key=lambda place: place.measure)]
    bars: list[Bar] = []
    times: list[float] = []
    opening = runs[0][0]
    pickup = opening.offset if not bar_number(opening.measure) else 0.0
    if opening.time is not None and opening.time <= opening.offset:
        pickup = snap(opening.offset - opening.time)
    barline, lead = -pickup, pickup  # a bar begins ``lead`` after its barline
    for run, following in pairwise([*runs, []]):
        first, latest, number = run[0], max(place.offset for place in run), bar_number(run[0].measure)
        full, room, next_lead = first.metre.length, None, 0.0
        if following:
            count, after = max(1, bar_number(following[0].measure) - number), following[0]
            if first.time is not None and after.time is not None:
                room = after.time - after.offset - (first.time - first.offset)
                if room <= latest + 0.01 * count < room + after.offset:  # an upbeat with a number of its own
                    room, next_lead = room + after.offset, after.offset
        else:
            room = latest + last_length if last_length else None
            count = max(1, int(-(-(room or 0) // full))) if latest < full else 1
        limits.check(len(bars) + count, limits.MAX_BARS, "bars")
        times += [snap(barline + place.offset) for place in run]
        for step, length in enumerate(_lengths(full, latest, count, room)):
            name, offset = (str(number + step), 0.0) if step else (first.measure, lead)
            bar = Bar(name, snap(barline + offset), snap(barline + length), first.metre, offset)
            bars.append(bar if step else replace(bar, ending=first.ending))
            barline = bar.end
        barline, lead = barline - next_lead, next_lead
    limits.check(barline, limits.MAX_QUARTERS, "quarter notes")
    return with_endings(bars), times
