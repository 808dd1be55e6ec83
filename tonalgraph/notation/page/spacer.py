"""A staff that is engraved and then taken out, so that Verovio spaces the notes widely enough for our labels.

It holds a row of dots as wide as each label. It has a note in every bar, so it is never left out as empty, and
that note and the dots tell us where a time lies when no part has a note there.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from copy import deepcopy

from tonalgraph.model.bars import BarMap
from tonalgraph.model.time import TICKS
from tonalgraph.notation.page.ink import numbers
from tonalgraph.notation.sheet import Element, child, remove

_PART = "tonalgraph-spacer"
_DOT = 101  # the width of a full stop in Verovio's chord symbols
_PADDING = 130  # what Verovio leaves between two of them


def add(root: Element, bar_map: BarMap, bars: range, room: Sequence[tuple[float, float]]) -> None:
    """Add the staff under a document that holds ``bars``. ``room`` has the width to keep free at each time."""
    if (listed := root.find("part-list")) is None:
        return
    for number in ("98", "99"):  # Verovio leaves out empty staves only in a score with two brackets
        child(child(listed, "part-group", type="start", number=number), "group-symbol", "bracket")
    child(child(listed, "score-part", id=_PART), "part-name")
    for number in ("99", "98"):
        child(listed, "part-group", type="stop", number=number)
    models = max((part.findall("measure") for part in root.iterfind("part")), key=len)
    part = child(root, "part", id=_PART)
    for index, model in zip(bars, models, strict=False):
        bar, measure = bar_map[index], child(part, "measure", number=model.get("number", ""))
        stated = [deepcopy(time) for time in model.findall("attributes/time")[:1]]
        if stated or index == bars.start:
            attributes = child(measure, "attributes")
            child(attributes, "divisions", TICKS)
            attributes.extend(stated)
        for time, width in room[bisect_left(room, (bar.start,)) : bisect_left(room, (bar.end,))]:
            harmony = child(measure, "harmony", placement="below", type=f"spacer at-{round(time * TICKS)}")
            dots = "." * max(1, round((width - _PADDING) / _DOT))
            child(child(harmony, "root"), "root-step", "C", text=dots)
            child(harmony, "kind", "none", text="")
            child(harmony, "offset", round((time - bar.start) * TICKS))
        note = child(measure, "note", id=f"at-{round(bar.start * TICKS)}")
        pitch = child(note, "pitch")
        child(pitch, "step", "B")
        child(pitch, "octave", 4)
        child(note, "duration", TICKS // 16)
        child(note, "type", "64th")
        child(note, "stem", "none")


def _top(element: Element) -> float:
    return (numbers(element.get("d") or element.get("transform"))[1:] or [float(element.get("y", 0))])[0]


def _cut(group: Element, bottom: float, spacer: float) -> None:
    """End the barlines and brackets of a group at the last staff that stays."""
    for item in list(group.iterchildren("path", "use", "rect")):
        values = numbers(item.get("d"))
        if _top(item) > (bottom + spacer) / 2:
            remove(item)
        elif len(values) == 4 and values[0] == values[2] and max(values[1::2]) >= spacer:
            top = min(values[1::2])
            item.set("d", f"M{values[0]:g} {min(top, bottom):g} L{values[0]:g} {bottom:g}")


def take_out(system: Element, measures: Mapping[int, Element]) -> dict[float, float]:
    """Remove the staff from an engraved system, and return the x of each time that it marked."""
    places, bottom, spacer, alone = {}, 0.0, 0.0, False
    for measure in measures.values():
        for group in list(measure.iterchildren("g")):
            if (kinds := group.get("class", "").split())[:2] == ["harm", "spacer"]:
                for text in group.iterchildren("text"):
                    places[int(kinds[2].removeprefix("at-")) / TICKS] = float(text.get("x", 0))
                remove(group)
        *kept, last = [g for g in measure.iterchildren("g") if g.get("class") == "staff"] or [measure]
        for note in last.findall("g/g[@class='note']"):
            if note.get("id", "").startswith("at-") and (head := note.find("g/use")) is not None:
                places[int(note.get("id", "")[3:]) / TICKS] = numbers(head.get("transform"))[0]
                remove(note)
                if lines := [_top(line) for staff in kept for line in staff.iterchildren("path")]:
                    bottom, spacer, alone = max(lines), _top(last[0]), len(kept) == 1
                    remove(last)  # it stays where every part rests, and so stands in for them
    if spacer:
        for line in system.findall("path") * alone:  # one staff has no line down its left
            remove(line)
        _cut(system, bottom, spacer)
        for volta in system.findall("g/g[@class='voltaBracket']"):  # each bracketed group of staves gets one
            if min(map(_top, volta.iterchildren("path")), default=0.0) > bottom:
                remove(volta)
        for group in system.iter("g"):
            if group.get("class") in ("barLine", "grpSym"):
                _cut(group, bottom, spacer)
    return places
