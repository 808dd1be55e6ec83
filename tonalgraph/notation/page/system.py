"""One line of engraved music, and where everything on it lies."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

import numpy as np
from lxml import etree

from tonalgraph.model.bars import BarMap
from tonalgraph.model.time import snap
from tonalgraph.notation.page import spacer
from tonalgraph.notation.page.ink import Ink, numbers
from tonalgraph.notation.page.lettering import Box
from tonalgraph.notation.sheet import NEAR, Element

HEAD_WIDTH = 226


class NoteHead(NamedTuple):
    """A head of ``score.notes[note]``."""

    note: int
    onset: float
    end: float
    box: Box


@dataclass(frozen=True, eq=False)
class System:
    """``notes`` is an SVG group that uses the glyphs in ``signs``. The page runs from ``left`` for ``width``.

    ``ink`` has a row (left, top, right, bottom) for all that is drawn but staff lines. ``places`` pairs times with
    the left edge of their notes; a barline and the first note after it share a time. Marks are ``scale`` times
    their usual size.
    """

    bars: range
    notes: str
    signs: frozenset[str]
    left: float
    width: float
    scale: float
    staves: tuple[Box, ...]
    ink: np.ndarray
    heads: tuple[NoteHead, ...]
    places: tuple[tuple[float, float], ...]

    @property
    def start(self) -> float:
        return self.places[0][0]

    @property
    def end(self) -> float:
        return self.places[-1][0]

    def x_at(self, time: float, *, closing: bool = False) -> float:
        """Where notes at ``time`` begin. With ``closing``, a time on a barline is that barline."""
        if closing:
            after = bisect_left(self.places, time - NEAR, key=lambda place: place[0])
        else:
            after = bisect_right(self.places, time + NEAR, key=lambda place: place[0])
        after = min(max(after, 1), len(self.places) - 1)
        (early, left), (late, right) = self.places[after - 1 : after + 1]
        return left + (right - left) * min(max((time - early) / max(late - early, NEAR), 0.0), 1.0)


def measures(group: Element) -> dict[int, Element]:
    """The bars of one of Verovio's systems, by their index in the score."""
    found = (each for each in group.iterchildren("g") if each.get("id", "").startswith("bar-"))
    return {int(measure.get("id", "").removeprefix("bar-")): measure for measure in found}


def _staves(measure: Element) -> list[Box]:
    """The box of each staff's lines, which become one path."""
    boxes = []
    for staff in measure.iterchildren("g"):
        if staff.get("class", "").startswith("staff") and (lines := staff.findall("path")):
            lines[0].set("d", path := "".join(line.get("d", "") for line in lines))
            for line in lines[1:]:
                staff.remove(line)
            values = numbers(path)
            boxes.append(Box(values[0], min(values[1::2]), values[2], max(values[1::2])))
    return boxes


def measured(
    group: Element,
    bar_map: BarMap,
    times: Mapping[str, tuple[float, float]],
    frame: tuple[float, float, float],
) -> System:
    """A system of Verovio's. ``times`` has each head's onset and end by id; ``frame`` is left, width and scale."""
    bars = measures(group)
    spaced = spacer.take_out(group, bars)
    staves = {index: _staves(measure) for index, measure in bars.items()}
    ink = Ink(group)
    heads = [NoteHead(int(name.split("-")[1]), *times[name], box) for name, box in ink.heads.items()]
    for drawn in group.iterfind(".//g[@data-note]"):
        drawn.set("data-onset", repr(snap(times[drawn.get("id", "")][0])))
    columns: dict[float, list[float]] = {}
    for head in heads:
        columns.setdefault(round(head.onset, 3), []).append(head.box.left)
    struck = {round(time, 3): x for time, x in spaced.items()} | {
        t: median_low(x) for t, x in columns.items()
    }
    places = []
    for index, lines in staves.items():
        bar, edges = bar_map[index], Box.around(lines)
        inside = {time: x for time, x in struck.items() if bar.start + NEAR < time < bar.end - NEAR}
        opening = struck.get(round(bar.start, 3), edges.left)
        places += [(bar.start, opening), *sorted(inside.items()), (bar.end, edges.right)]
    return System(
        range(min(bars), max(bars) + 1),
        etree.tostring(group, encoding="unicode", with_tail=False),
        frozenset(ink.signs),
        *frame,
        tuple(staff._replace(right=places[-1][1]) for staff in staves[min(bars)]),
        np.array(ink.boxes, dtype=np.float32).reshape(-1, 4),
        tuple(heads),
        tuple(places),
    )
