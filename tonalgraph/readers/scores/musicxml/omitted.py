"""Putting back the measures that a part leaves out, so that every part has one for every bar."""

from itertools import pairwise, zip_longest

from lxml import etree

from tonalgraph.readers.scores.fitting import places_among
from tonalgraph.support import limits


def _number(measure: etree._Element) -> int | None:
    text = measure.get("number", "").strip()
    return int(text) if text.isdecimal() and len(text) < 10 else None


def _add_rests(measure: etree._Element, numbers: list[str]) -> None:
    """Follow a rest's measure with more of them. The last takes over its closing barline."""
    length = measure.findtext("note/duration")
    closing = [line for line in measure.iterfind("barline") if line.get("location", "right") == "right"]
    for number in numbers:
        measure.addnext(added := etree.Element("measure", number=number))
        measure = added
        if length:
            etree.SubElement(note := etree.SubElement(measure, "note"), "rest", measure="yes")
            etree.SubElement(note, "duration").text = length
    measure.extend(closing)


def _rest_lengths(part: etree._Element) -> dict[etree._Element, int]:
    """The measures that begin a rest of several bars, with how many."""
    found = {}
    for sign in part.iter("multiple-rest"):
        measure, text = next(sign.iterancestors("measure"), None), (sign.text or "").strip()
        if measure is not None and text.isdecimal() and len(text) < 10 and int(text) > 1:
            found[measure] = int(text)
    return found


def fill(root: etree._Element) -> None:
    """A rest of several bars may be stored as one measure, and a silent bar as none."""
    parts = root.findall("part")
    limits.check(len(parts), limits.MAX_PARTS, "parts")
    rests = {measure: count for part in parts for measure, count in _rest_lengths(part).items()}
    if rests:
        _fill_long_rests([part.findall("measure") for part in parts], rests)
    if len({len(part) for part in parts}) > 1:
        _fill_by_number([part.findall("measure") for part in parts])


def _check(parts: int, bars: int) -> None:
    limits.check(bars, limits.MAX_BARS, "bars")
    limits.check(parts * bars, limits.MAX_STAFF_BARS, "bars in all the parts together")


def _fill_long_rests(parts: list[list[etree._Element]], rests: dict[etree._Element, int]) -> None:
    """The bars are missing if the numbers skip them, or if the part is short and plays or ends too soon."""
    longest = max(parts, key=len)
    skips = {(_number(measure), count) for measure, count in rests.items()}
    for measures in parts:
        total, renumber = len(measures), False
        for measure, following in zip_longest(measures, measures[1:]):
            own, count = _number(measure), rests.get(measure, 0)
            after = None if following is None else _number(following)
            if own is not None and after is not None and (own, after - own) in skips:
                count = after - own
            elif (
                count
                and total + count - 1 <= len(longest)
                and (following is None or following.find("note/pitch") is not None)
            ):
                renumber = True
            else:
                continue
            _check(len(parts), total := total + count - 1)
            _add_rests(measure, [str((own or 0) + step) for step in range(1, count)])
        if renumber and (part := measures[0].getparent()) is not None:
            for measure, model in zip(part.iterfind("measure"), longest, strict=False):
                measure.set("number", model.get("number", ""))


def _fill_by_number(parts: list[list[etree._Element]]) -> None:
    numbers = [measure.get("number", "") for measure in max(parts, key=len)]
    _check(len(parts), len(numbers))
    for measures in parts:
        places = places_among([measure.get("number", "") for measure in measures], numbers)
        for measure, (before, own) in zip(measures, pairwise([-1, *places]), strict=True):
            for number in numbers[before + 1 : own]:
                measure.addprevious(etree.Element("measure", number=number))
