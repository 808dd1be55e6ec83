"""Labels as one more verse under the bottom staff, for programs that show no numeral elements."""

import re
from itertools import takewhile
from math import gcd

from lxml import etree

from tonalgraph.model import Metre
from tonalgraph.model.time import TICKS
from tonalgraph.notation.musicxml.rhythm import note_values
from tonalgraph.notation.musicxml.staves import VOICES
from tonalgraph.notation.sheet import NEAR, Element, Measure, Sheet, child, put_before, remove
from tonalgraph.readers.scores.musicxml.harmony import OURS
from tonalgraph.readers.scores.xml import number
from tonalgraph.support.text import decimal

_NOTICE = " tonalgraph: hidden rests that carry lyrics "


def _added_rests(measure: Element) -> list[Element]:
    """Our notice in a bar, and the rests and steps that follow it."""
    for comment in measure.iterchildren(etree.Comment):
        if comment.text == _NOTICE:
            after = comment.itersiblings("backup", "forward", "note")
            return [comment, *takewhile(lambda e: e.tag != "note" or e.get("id", "").startswith(OURS), after)]
    return []


def added_durations(part: Element) -> list[Element]:
    """The ``<duration>`` of each rest and step that we added to a part."""
    added = (element for measure in part.iterchildren("measure") for element in _added_rests(measure)[1:])
    return [duration for element in added for duration in element.iterchildren("duration")]


def erase_rests(sheet: Sheet) -> None:
    for measures in sheet.parts:
        for element in [element for measure in measures for element in _added_rests(measure)]:
            remove(element)


def _struck(measure: Measure, time: float, staff: int | None = None) -> Element | None:
    """The best note to carry a lyric among those that start at ``time``: a visible one, and not a rest."""
    notes = [h.lead for h in measure.heads if abs(h.onset - time) < NEAR and staff in (None, h.staff)]
    return min(notes, key=lambda n: (n.get("print-object") == "no", n.find("rest") is not None), default=None)


def _hidden_rest(sheet: Sheet, time: float, length: float, name: str) -> Element:
    """A rest in a spare voice of the bottom staff, between a step to its time and a step back."""
    measure, staff = sheet.outer_staff(sheet.score.bars.index_at(time))

    def step(distance: float) -> list[Element]:
        element = etree.Element("forward" if distance > 0 else "backup")
        child(element, "duration", decimal(abs(distance) * measure.divisions))
        return [element] if abs(distance) > NEAR else []

    used = {int(number(head.element.findtext("voice"), 1)) for head in measure.heads}
    first = VOICES * (staff - 1) + 2
    value = note_values(Metre(1, 4), tuple(sorted({0, round(length * TICKS), TICKS})), (True, True))[0]
    rest = etree.Element("note", {"print-object": "no", "print-lyric": "yes", "id": OURS + name})
    child(rest, "rest")
    child(rest, "duration", decimal(length * measure.divisions))
    child(rest, "voice", min(set(range(first, first + len(used) + 1)) - used))
    child(rest, "type", value.type)
    if value.ratio:
        child(child(rest, "time-modification"), "actual-notes", value.ratio[0])
        child(rest[-1], "normal-notes", value.ratio[1])
    if staff > 1:
        child(rest, "staff", staff)
    added = [] if _added_rests(measure.element) else [etree.Comment(_NOTICE)]
    sheet.append(measure, *added, *step(time - measure.cursor), rest, *step(measure.cursor - time - length))
    return rest


def _carrier(sheet: Sheet, time: float, until: float, name: str) -> Element:
    """A note of the bottom staff, or else a hidden rest there.

    Where that rest would need a tuplet, or finer divisions than the part has, a higher staff's note is used.
    """
    index = sheet.score.bars.index_at(time)
    bar, (measure, staff) = sheet.score.bars[index], sheet.outer_staff(index)
    if (note := _struck(measure, time, staff)) is not None:
        return note
    times = (time - bar.start, min(until, bar.end) - bar.start)
    length = gcd(TICKS, *(round(t * TICKS) for t in times)) / TICKS
    if length * 64 % 1 or abs(length * measure.divisions - round(length * measure.divisions)) > NEAR:
        for part in reversed(range(len(sheet.parts))):
            if (
                index < len(sheet.parts[part])
                and (note := _struck(sheet.measure(part, index), time)) is not None
            ):
                return note
    return _hidden_rest(sheet, time, length, name)


def add_lyrics(sheet: Sheet, texts: dict[int, tuple[float, str]]) -> None:
    """Write each chord's text at its time. ``texts`` is keyed by the chord's index."""
    verses: dict[Element, str] = {}
    for index, (time, text) in texts.items():
        until = texts.get(index + 1, (sheet.score.end, ""))[0]
        note = _carrier(sheet, time, until, f"rest-{index}")
        if (part := next(note.iterancestors("part"))) not in verses:
            sung = (number(re.sub(r".*\D", "", lyric.get("number", "1")), 1) for lyric in part.iter("lyric"))
            verses[part] = str(int(max(sung, default=0)) + 1)
        lyric = etree.Element("lyric", number=verses[part], placement="below", id=f"{OURS}chord-{index}")
        child(lyric, "syllabic", "single")
        child(lyric, "text", text)
        if (later := next(note.iterchildren("play", "listen"), None)) is not None:
            put_before(later, lyric)
        else:
            note.append(lyric)
