"""Preparing a copy of a MusicXML document for the engraver: only some bars, and nothing that hides labels."""

from lxml import etree

from tonalgraph.notation.sheet import Element, Sheet, remove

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
    opening.extend(latest[place] for place in sorted(latest))
    return opening


def keep_bars(sheet: Sheet, bars: range) -> None:
    """Drop every other bar, and open with the clefs, key and metre that are in force."""
    for measures in sheet.parts:
        if 0 < bars.start < len(measures):
            stated = [found for measure in measures[: bars.start] for found in measure.iterfind("attributes")]
            for item in list(measures[bars.start].iterchildren("attributes", "note", "forward")):
                if item.tag != "attributes":
                    break
                stated.append(item)
                remove(item)
            measures[bars.start].insert(0, _opening_attributes(stated))
        for measure in measures[: bars.start] + measures[bars.stop :]:
            remove(measure)


def drop_layout(root: Element) -> None:
    """Take out what was laid out for other pages, and the marks that fold or hide bars and staves."""
    etree.strip_elements(root, "credit", "defaults", "print", "measure-style", etree.Entity, with_tail=False)
    for details in root.iter("staff-details"):
        details.attrib.pop("print-object", "")
