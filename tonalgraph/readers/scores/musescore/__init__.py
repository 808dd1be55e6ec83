"""MuseScore 2, 3 and 4 (``.mscx``, and the ``.mscz`` that holds one) to :class:`Score`, on lxml.
It may import what ``readers.scores`` shares, and what that may.

The file stores each note's sounding pitch and spelling, apart from octave lines and a capo. It stores no bar
numbers: they are counted as MuseScore prints them.

- It reads tunings of notes, changes of instrument and of staff type, repeats of one, two or four bars, linked staves,
  local time signatures, bars excluded from the count, and section breaks. MuseScore 1 is refused.
- Chord symbols are at sounding pitch if the score was saved in concert pitch. MuseScore 4 says so in
  ``score_style.mss``, which is read from the archive, or from beside an ``.mscx``.
- It warns of bends, a capo on some strings, a lone diamond head, and a repeat sign from the symbols palette.
"""

import re
from collections.abc import Iterator

from lxml import etree

from tonalgraph.errors import InputError, warn
from tonalgraph.model import Score
from tonalgraph.readers import assumptions
from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.draft import Draft
from tonalgraph.readers.scores.musescore.events import Clock, text_of, with_symbols
from tonalgraph.readers.scores.musescore.parts import CHANGES, Changes, setups
from tonalgraph.readers.scores.musescore.staff import StaffReader
from tonalgraph.support import limits


def bars_of(staff: etree._Element) -> list[etree._Element]:
    """A rest of several bars is stored as well as the bars that it stands for, and is passed over."""
    return [measure for measure in staff.iterfind("Measure") if measure.find("multiMeasureRest") is None]


def _numbers(measures: list[etree._Element]) -> list[str]:
    """Printed numbers. A bar that is excluded from the count has none."""
    numbers, last = [], 0
    for measure in measures:
        counted = measure.find("irregular") is None
        last += counted + int(measure.findtext("noOffset") or 0)
        numbers.append(str(last) if counted else "X")
        for section in measure.iterfind("LayoutBreak[subtype='section']"):
            last = last if section.findtext("startWithMeasureOne") == "0" else 0
    return numbers


def _movements(staff: etree._Element) -> Iterator[int]:
    """The indices of the bars that follow a section break, which may stand on a bar or on a frame."""
    index = 0
    for element in staff.iterchildren("Measure", "VBox", "HBox", "TBox"):
        index += element.tag == "Measure" and element.find("multiMeasureRest") is None
        if any(each.findtext("subtype") == "section" for each in element.iterchildren("LayoutBreak")):
            yield index if element.find("multiMeasureRest") is None else 0


def _credit(score: etree._Element, style: str, tag: str) -> str:
    """What is printed above the first system, or else what the score's properties say."""
    for text in score.iterfind("Staff/VBox/Text"):
        if (text.findtext("style") or "").lower() == style:
            return text_of(text.find("text"))
    return score.findtext(f"metaTag[@name='{tag}']") or ""


def _version(root: etree._Element) -> int:
    major = root.get("version", "").partition(".")[0]
    if major == "1":
        raise InputError("this is from MuseScore 1; save it again with MuseScore 2 or later")
    if major in ("2", "3", "4"):
        return int(major)
    warn("this is not from MuseScore 2, 3 or 4, but was read as if it were")
    return 4


def read(data: bytes, *, style: bytes = b"") -> Score:
    """Read an uncompressed MuseScore document. ``style`` is the file in which MuseScore 4 keeps its settings."""
    root = xml.parse(data, layout=False)
    version = _version(root)
    if (score := root.find("Score")) is None:
        raise InputError("the MuseScore file holds no score")
    events = Clock.events if score.find("Staff/Measure/voice") is not None else Clock.flat_events
    in_style = re.search(rb"<concertPitch>\s*(\d)", style) if version > 3 else None
    concert_pitch = score.findtext("Style/concertPitch") or (in_style and in_style[1].decode())
    draft, changes = Draft(), Changes(at_pitch=concert_pitch == "1")
    where = "the list of parts"
    try:
        division = int(score.findtext("Division") or 480)
        parts, staves = setups(score, at_pitch=changes.at_pitch)
        contents = [bars_of(staff) for staff in score.iterfind("Staff")]
        if len(contents) != len(staves) or len(set(map(len, contents))) > 1:
            raise InputError("the MuseScore file is damaged: a staff or some of its bars are missing")
        limits.check(sum(map(len, contents)), limits.MAX_STAFF_BARS, "bars in all the parts together")
        bars = [draft.bar(*numbered) for numbered in enumerate(_numbers(contents[0]) if contents else [])]
        for first in score.findall("Staff")[:1]:
            for index in set(_movements(first)) - {0, len(bars)}:
                bars[index].begin_movement()
        for setup, staff, measures in zip(staves, score.iterfind("Staff"), contents, strict=True):
            clock = Clock(division)
            for index, measure in enumerate(measures if next(staff.iter(CHANGES), None) is not None else ()):
                where = f"bar {bars[index].bar.number}"
                for unread in changes.gather(events(clock, measure), setup.part, index):
                    bars[index].unread(unread, "the notes sound as written")
        for setup, measures in zip(staves, contents, strict=True):
            reader = StaffReader(setup, Clock(division), version)
            if setup.tablature or setup.linked:
                draft.copies[reader.line] = setup.tablature
            for index, (measure, bar) in enumerate(zip(measures, bars, strict=True)):
                where = f"bar {bar.bar.number}"
                reader.read(measure, events(reader.clock, measure), changes.of(setup.part, index), bar)
            limits.check(sum(len(bar.notes) for bar in bars), limits.MAX_NOTES, "notes")
    except InputError:
        raise
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{where} has a bad value: {str(error)[:80]}") from None
    if not any(what == "capo" for marks in changes.bars.values() for _, what, _ in marks):
        draft.read_heading(map(text_of, score.iterfind("Staff/VBox/Text/text")))
    opening = score.iterfind("Staff[1]/VBox[1]/Text") if score.xpath("Staff[1]/*[1][self::VBox]") else ()
    draft.read_opening_tempo(map(with_symbols, opening))
    if b"QuarterTone" in data and any(
        "QuarterTone" in sign.findtext("subtype", "") for sign in score.iter("Accidental")
    ):
        warn(assumptions.MICROTONES)
    titles = [_credit(score, "title", "workTitle"), _credit(score, "subtitle", "movementTitle")]
    return draft.score(parts, titles=titles, composer=_credit(score, "composer", "composer"))
