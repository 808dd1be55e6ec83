"""Preparing a copy of a MusicXML document for the engraver: only some bars, and nothing that hides labels."""

from copy import deepcopy

from lxml import etree

from tonalgraph.notation import validity
from tonalgraph.notation.sheet import Element, Sheet, child, remove

_ATTRIBUTES = ("divisions", "key", "time", "staves", "part-symbol", "clef", "staff-details", "transpose")


def _opening_attributes(stated: list[Element]) -> Element:
    """One ``<attributes>`` with the last of each kind in ``stated``."""
    latest: dict[tuple[int, str], Element] = {}
    for item in (item for attributes in stated for item in attributes.iterchildren(*_ATTRIBUTES)):
        kind, staff = _ATTRIBUTES.index(item.tag), item.get("number", "1" if item.tag == "clef" else "")
        if not staff:  # it holds for every staff
            latest = {place: old for place, old in latest.items() if place[0] != kind}
        latest[kind, staff] = item
    opening = etree.Element("attributes")
    opening.extend(deepcopy(latest[place]) for place in sorted(latest))
    return opening


def copy_of(sheet: Sheet, bars: range) -> Element:
    """A document of some bars, which opens with the clefs, key and metre that are in force."""
    root = etree.Element(sheet.root.tag, version=sheet.root.get("version", "4.0"))
    root.extend(map(deepcopy, sheet.root.iterchildren("part-list")))
    for source, measures in zip(sheet.root.iterfind("part"), sheet.parts, strict=True):
        part = child(root, "part", id=source.get("id", ""))
        part.extend(map(deepcopy, measures[bars.start : bars.stop]))
        if bars.start and len(part):
            stated = [
                found for measure in measures[: bars.start] for found in measure.iterchildren("attributes")
            ]
            for item in list(part[0].iterchildren("attributes", "note", "forward")):
                if item.tag != "attributes":
                    break
                stated.append(item)
                remove(item)
            part[0].insert(0, _opening_attributes(stated))
        validity.make_whole(part, list(part.iter("offset")))
    return root


def drop_layout(root: Element) -> None:
    """Take out what was laid out for other pages, and the marks that fold or hide bars and staves."""
    etree.strip_elements(root, "credit", "defaults", "print", "measure-style", etree.Entity, with_tail=False)
    for details in root.iter("staff-details"):
        details.attrib.pop("print-object", "")
