"""One plain text of an MEI document: the editor's choices are made, and what refers elsewhere is written out."""

from collections import defaultdict
from copy import deepcopy
from functools import cached_property

from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.readers.scores import heads
from tonalgraph.support import limits

ID = "{http://www.w3.org/XML/1998/namespace}id"
OURS = "tonalgraph"  # the type of the marks that we write
EVENTS = ("note", "chord", "rest", "space", "tabGrp")
_PREFERRED = ("lem", "corr", "reg", "expan", "add")
_WRAPPERS = (*_PREFERRED, "rdg", "sic", "orig", "abbr", "supplied", "unclear", "damage", "restore", "del")
_CHOICES = ("app", "choice", "subst", "ossia")
_COPIED = (
    *EVENTS,
    "measure",
    "staff",
    "layer",
    "beam",
    "tuplet",
    "bTrem",
    "fTrem",
    "section",
    "ending",
    "harm",
)
_PLACE = (ID, "copyof", "sameas", "n", "left", "right", "tstamp", "startid")  # never copied


def words(element: etree._Element | None) -> str:
    return "" if element is None else " ".join(" ".join(map(str, element.itertext())).split())


def is_ours(mark: etree._Element) -> bool:
    return OURS in mark.get("type", "").split()


def target(element: etree._Element, attribute: str) -> str:
    """The id that an attribute such as ``startid`` points to."""
    return element.get(attribute, "").strip().removeprefix("#")


def ratio_of(tuplet: etree._Element) -> float:
    """What a tuplet does to lengths. With one figure, 3 notes take the time of 2, and 2 or 4 that of 3."""
    figures = tuplet.get("num", "3").strip(), tuplet.get("numbase", "1").strip()
    if not all(len(figure) < 5 and figure.isdecimal() and int(figure) for figure in figures):
        raise InputError(f"the tuplet on line {tuplet.sourceline} has a ratio that is not of whole numbers")
    count = int(figures[0])
    return int(tuplet.get("numbase") or (3 if count in (2, 4) else 1 << count.bit_length() - 1)) / count


class Edition:
    """``doubts`` holds the warnings of each measure, and ``ratios`` what tuplet spans do to each event."""

    def __init__(self, music: etree._Element) -> None:
        self.music = music
        self.doubts: dict[etree._Element | None, list[str]] = defaultdict(list)
        self.ratios: dict[etree._Element, float] = {}
        self._work = 0
        self._settle()

    @cached_property
    def ids(self) -> dict[str, etree._Element]:
        return {name: element for element in self.music.iter(etree.Element) if (name := element.get(ID))}

    def _settle(self) -> None:
        for name in ("copyof", "sameas"):
            for element in self.music.findall(f".//*[@{name}]"):
                self._copy(element, 0)
        if self.music.xpath(f"boolean({'|'.join(f'.//{tag}' for tag in (*_CHOICES, *_WRAPPERS))})"):
            self._choose()
        self._span_tuplets()
        for mark in list(self.music.iter("octave", "harm")):  # each belongs to the bar in which it starts
            start = self.ids.get(target(mark, "startid")) if mark.get("startid") else None
            if start is not None and (home := _measure(start)) is not None and home is not _measure(mark):
                home.append(mark)

    def _doubt(self, element: etree._Element, message: str) -> None:
        inner = next(element.iter("measure"), None)
        self.doubts[_measure(element) if inner is None else inner].append(message)

    def _spend(self, work: int) -> None:
        self._work += work
        limits.check(self._work, limits.MAX_NOTES, "elements in copies and tuplet spans")

    def _copy(self, element: etree._Element, depth: int) -> None:
        """Fill in an element from the one that it is a copy of, which may itself hold copies."""
        name = target(element, "copyof") or target(element, "sameas")
        for attribute in ("copyof", "sameas"):
            element.attrib.pop(attribute, "")
        if not name or (element.tag not in _COPIED and name not in self.ids):
            return
        limits.check(depth, limits.MAX_DEPTH, "copies of copies")
        source = self.ids.get(name)
        whole = element.get("pname") or element.find(".//note") is not None
        if source is None or source is element or source in element.iterancestors():
            if not whole:
                self._doubt(element, "a copy in {bars} is not read, since what it copies is not in the file")
            return
        inside = list(source.iter(etree.Element))
        self._spend(len(inside))
        for inner in inside:
            if "copyof" in inner.attrib or "sameas" in inner.attrib:
                self._copy(inner, depth + 1)
        for attribute in map(str, source.keys()):
            if attribute not in _PLACE and not (whole and element.tag == "note" and "accid" in attribute):
                element.set(attribute, element.get(attribute) or source.get(attribute, ""))
        element.text = element.text or source.text
        if not whole:
            self._spend(sum(1 for _ in source.iter()))
            own = {child.tag for child in element if not is_ours(child)}
            self._rename(
                copies := [deepcopy(child) for child in source if child.tag not in own and not is_ours(child)]
            )
            element.extend(copies)

    def _rename(self, copies: list[etree._Element]) -> None:
        """Copies get new ids, and ties and other marks among them follow."""
        elements = [element for copy in copies for element in copy.iter(etree.Element)]
        names = {name: f"copy.{self._work}.{n}" for n, e in enumerate(elements) if (name := e.get(ID))}
        for element in elements:
            for attribute in (ID, "startid", "endid"):
                if renamed := names.get(target(element, attribute)):
                    element.set(attribute, renamed)
            if name := element.get(ID):
                self.ids[name] = element

    def _choose(self) -> None:
        """Of variants take the lemma or the correction, and of an ossia the main staff. What was struck out goes."""
        unwanted = [
            struck for struck in self.music.iter("del") if next(struck.iterancestors("restore"), None) is None
        ]
        for choice in self.music.iter(*_CHOICES):
            options = [child for child in choice.iterchildren(etree.Element) if child.tag != "annot"]
            if choice.tag == "ossia":
                regular = [option for option in options if option.tag in ("staff", "layer", "measure")]
                preferred = [option for option in regular if option.get("n")] or regular
                self._doubt(choice, heads.OSSIA)
            else:
                preferred = [option for option in options if option.tag in _PREFERRED]
            taken = preferred if choice.tag == "subst" and preferred else [*preferred, *options][:1]
            unwanted += [option for option in options if option not in taken]
        for element in unwanted:
            element.tag = "unwanted"
        etree.strip_elements(self.music, "unwanted", with_tail=False)
        etree.strip_tags(self.music, *_CHOICES, *_WRAPPERS)

    def _span_tuplets(self) -> None:
        rows: dict[etree._Element | None, tuple[list[etree._Element], dict[etree._Element, int]]] = {}

        def place(name: str) -> tuple[list[etree._Element], int] | None:
            """The events of the layer that holds an element, and which of them it is."""
            element = self.ids.get(name.removeprefix("#"))
            if element is None or (layer := next(element.iterancestors("layer"), None)) is None:
                return None
            if layer not in rows:
                events = list(layer.iter(*EVENTS))
                rows[layer] = events, {event: index for index, event in enumerate(events)}
            events, indices = rows[layer]
            index = indices.get(next(element.iterancestors("chord"), element))
            return None if index is None else (events, index)

        for span in self.music.iter("tupletSpan"):
            listed = span.get("plist", "").split() or [""]
            start, end = place(span.get("startid") or listed[0]), place(span.get("endid") or listed[-1])
            if not (start and end):
                self._doubt(span, "a tuplet span that names no first and last note in {bars} is not read")
                continue
            (first, begin), (last, stop), ratio = start, end, ratio_of(span)
            events = first[begin : stop + 1] if first is last else first[begin:] + last[: stop + 1]
            self._spend(len(events))
            for event in events:
                if all(ratio_of(tuplet) != ratio for tuplet in event.iterancestors("tuplet")):
                    self.ratios[event] = self.ratios.get(event, 1.0) * ratio


def _measure(element: etree._Element) -> etree._Element | None:
    return next(element.iterancestors("measure"), None)
