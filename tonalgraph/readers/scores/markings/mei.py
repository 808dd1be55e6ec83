"""The markings of an MEI document."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from tonalgraph.model import Score, WrittenBar
from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.draft import DraftBar
from tonalgraph.readers.scores.markings.marking import (
    BEATS,
    TRILL_LINES,
    Marking,
    dynamic,
    syllable,
    unshown,
    value_name,
)
from tonalgraph.readers.scores.mei.edition import ID, Edition, is_ours, target
from tonalgraph.readers.scores.mei.layers import Head, LayerReader, length_of
from tonalgraph.readers.scores.mei.marks import ControlEvents, harmony_text
from tonalgraph.readers.scores.mei.music import Music
from tonalgraph.readers.scores.mei.pitches import PitchReader

Element = etree._Element
_ARTICULATIONS = {"stacc": "staccato", "stacciss": "staccatissimo", "spicc": "staccatissimo", "acc": "accent"}
_ARTICULATIONS |= {"marc": "strong-accent", "ten": "tenuto", "upbow": "up-bow", "dnbow": "down-bow"}
_ARTICULATIONS |= {"harm": "harmonic", "stroke": "staccatissimo"}
_SIGNS = {"trill": "trill-mark", "turn": "turn", "mordent": "mordent", "arpeg": "arpeggiate"}
_SIGNS |= {"breath": "breath-mark", "caesura": "caesura"}
_TEXTS = {"dir": "words", "tempo": "tempo", "reh": "rehearsal", "fing": "fingering", "repeatMark": "words"}
_JUMPS = {"daCapo": "D.C.", "dalSegno": "D.S.", "fine": "Fine"}
_BARLINES = {"dbl": "light-light", "end": "light-heavy", "dashed": "dashed", "dotted": "dotted"}
_OCTAVES = {("8", "above"): "8va", ("8", "below"): "8vb", ("15", "above"): "15ma", ("15", "below"): "15mb"}
_UNSHOWN = {"gliss": "glissandos", "bend": "bends", "bracketSpan": "brackets", "ornam": "rare signs on notes"}
_UNSHOWN |= {"fTrem": "two-note tremolos", "harpPedal": "harp diagrams", "line": "plain lines"}


class _Unended(NamedTuple):
    """A line that ends at the event with this id."""

    marking: Marking
    last: str


def read(data: bytes, score: Score) -> Iterator[Marking]:
    root = xml.without_namespace(xml.parse(data, layout=False))
    music = root.findall("music")[0]
    reader = _MarkedMusic(Edition(music), score, old=root.get("meiversion", "").startswith(("2", "3")))
    reader.division(music)
    yield from reader.found
    for marking, last in reader.unended:
        if end := reader.events.get(last):
            length = reader.lengths.get(last, 0.0) * (marking.kind in _OCTAVES.values())
            yield marking._replace(end=end.time + length, number=end.voice)


def _shown(element: Element) -> bool:
    """Our own labels do not count, since the page has new ones."""
    return element.get("visible") != "false" and not is_ours(element)


def _text(element: Element) -> str:
    return "".join(map(str, element.itertext())) + " " * (element.find("lb") is not None)


def _clef(element: Element, at: Marking) -> Iterator[Marking]:
    """That of a ``<clef>``, or of the attributes of a ``<staffDef>``."""
    prefix = "" if element.tag == "clef" else "clef."
    shape, line, size, side = (
        element.get(prefix + name, "") for name in ("shape", "line", "dis", "dis.place")
    )
    if shape in ("G", "F", "C"):
        yield at.but("clef", shape + line, number=int(size or 0) // 7 * (1 if side == "above" else -1))
    elif shape:
        yield unshown(at, "percussion staves" if shape == "perc" else "tablature")


class _Places(ControlEvents):
    """Tells where a mark of the latest bar stands, as the reader of notes has it."""

    time_of, staves_of, place_of = ControlEvents._time, ControlEvents._staves, ControlEvents._stamp


class _Graces(PitchReader):
    """Finds the pitches of a bar's grace notes."""

    def of(self, heads: list[Head]) -> list[tuple[Head, int, int]]:
        self._found: list[tuple[Head, int, int]] = []
        self.sound(heads)
        order = {id(head): place for place, head in enumerate(heads)}
        return sorted(self._found, key=lambda found: order[id(found[0])])

    def _add(self, head: Head, pitch: int, fifths: int, tied: bool) -> None:
        if head.manner.grace and not head.manner.hidden:
            self._found.append((head, pitch, fifths))


class _MarkedMusic(Music):
    def __init__(self, edition: Edition, score: Score, *, old: bool) -> None:
        super().__init__(edition, old=old)
        self._marks: _Places = _Places(edition)
        self.found: list[Marking] = []
        self.unended: list[_Unended] = []
        self.events: dict[str, Marking] = {}  # the time and voice of each id
        self.lengths: dict[str, float] = {}
        self._starts = [*score.bars.starts.tolist(), score.end]
        self._open: dict[tuple, Marking] = {}  # pedals, and slurs that are given as attributes

    def _start(self, index: int) -> float:
        return self._starts[min(index, len(self._starts) - 1)]

    def _define(self, definition: Element) -> None:
        super()._define(definition)
        for element in definition.iter("staffDef"):
            staff = self._staves.get(element.get("n", "1"))
            at = Marking("", self._start(self._index), *staff.line)
            self.found += [
                clef for own in (element, *element.iterchildren("clef")) for clef in _clef(own, at)
            ]
            if staff.shift[0]:
                self.found.append(at.but("transposition", pitch=staff.shift))

    def _sound(self, measure: Element, layers: list[LayerReader], bar: DraftBar) -> None:
        super()._sound(measure, layers, bar)
        start, heads = self._start(self._index), [head for layer in layers for head in layer.heads]
        for element, layer in zip(measure.iterfind("staff/layer"), layers, strict=False):
            self.found += self._layer_marks(
                element, layer, Marking("", start, *layer.staff.line, layer.voice)
            )
        if any(head.manner.grace for head in heads):
            graces, last = _Graces(DraftBar(WrittenBar("")), self._marks, self._staves.named.get, 0.0), None
            for head, *pitch in graces.of(heads):
                at = Marking("", start + head.onset, *head.layer.staff.line, head.layer.voice)
                look = "slash " * (
                    "slash" in head.event.get("stem.mod", "") or head.event.get("grace") == "unacc"
                )
                value = value_name(length_of(head.event.get("dur", "8"), None))
                self.found.append(
                    at.but("grace", value, pitch=tuple(pitch), place=look + "chord" * (head.event is last))
                )
                last = head.event
        if style := _BARLINES.get(measure.get("right", "")):
            self.found.append(Marking("barline", self._start(self._index + 1), text=style))
        for mark in filter(_shown, measure.iterchildren(etree.Element)):
            if mark.tag != "staff":
                first = target(mark, "startid") or mark.get("plist", "").strip().partition(" ")[0].lstrip("#")
                lines = [staff.line for staff in self._marks.staves_of(mark, self._staves)]
                at = self.events.get(first or "-") or Marking(
                    "", start + self._marks.time_of(mark), *[*lines, (0, 1)][0]
                )
                self.found += self._control(mark, at if first else at._replace(voice=4 * at.staff - 3))

    def _layer_marks(self, element: Element, layer: LayerReader, at: Marking) -> Iterator[Marking]:
        for name, onset in layer.onsets.items():
            self.events[name] = at._replace(time=at.time + onset)
        heads, clefs = {head.element: head for head in layer.heads}, list[Element]()
        for item in element.iter("clef", "note", "rest", "mRest", *_UNSHOWN):
            if item.tag == "clef":
                clefs.append(item)
            elif item.tag in _UNSHOWN:
                yield unshown(at, _UNSHOWN[item.tag])
            elif head := heads.get(item):
                here, grace = at._replace(time=at.time + head.onset), head.manner.grace
                yield from (clef for own in clefs for clef in _clef(own, here))
                clefs, first = [], item is head.event or head.event.find("note") is item
                for own in dict.fromkeys((item, head.event) if first else (item,)):
                    self.lengths[own.get(ID, "")] = head.end - head.onset
                    self.events[own.get(ID, "")] = here._replace(text="grace" * grace)
                    yield from self._on_note(own, here, grace=grace) if not head.manner.hidden else ()
                yield from [unshown(at, "cue notes")] * (head.manner.cue and not grace)
            elif item.get("fermata") and (rest := self.events.get(item.get(ID) or "-")):
                yield rest.but("pause")
        yield from (
            clef for own in clefs for clef in _clef(own, at._replace(time=self._start(self._index + 1)))
        )

    def _on_note(self, note: Element, at: Marking, *, grace: bool) -> Iterator[Marking]:
        for end in sorted(
            note.get("slur", "").split(), reverse=True
        ):  # a t ends one, before an i begins the next
            if end[0] == "i":
                self._open[at[2:5], end[1:]] = at.but("slur", "grace" * grace)
            elif end[0] == "t" and (slur := self._open.pop((at[2:5], end[1:]), None)):
                yield slur._replace(end=at.time, number=at.voice)
        for own in filter(_shown, (note, *note.iterchildren("artic"))) if not grace else ():
            for name in own.get("artic", "").replace("-", " ").split():
                known = _ARTICULATIONS.get(name)
                yield at.but("sign", known) if known else unshown(at, "rare signs on notes")
        strokes, holder = note.get("stem.mod", ""), note.getparent()
        if holder is not None and holder.tag == "bTrem":
            yield at.but("sign", "tremolo", number=int(strokes[0]) if strokes.endswith("slash") else 3)
        for place, verse in enumerate(filter(_shown, note.findall("verse") or [note]), start=1):
            if syllables := verse.findall("syl"):
                text, name = "‿".join(map(_text, syllables)), verse.get("n", "") if verse is not note else ""
                follows, leads = (
                    syllables[0].get("wordpos") in ("m", "t"),
                    syllables[-1].get("wordpos") in ("i", "m"),
                )
                lyric = syllable(
                    at, text, int(name) if name.isdecimal() else place, follows=follows, leads=leads
                )
                yield lyric._replace(end=math.inf if syllables[-1].get("con") == "u" else 0.0)
            elif verse.get("syl"):
                yield syllable(at, verse.get("syl", ""), 1, follows=False, leads=False)

    def _control(self, mark: Element, at: Marking) -> Iterator[Marking]:
        tag, side = str(mark.tag), mark.get("place", "").replace("between", "below")
        if tag in ("trill", "dir", "dynam") and mark.get("extender") == "true":
            yield unshown(at, TRILL_LINES if tag == "trill" else "the lines after words")
        if tag in ("slur", "phrase"):
            yield from self._line(mark, at.but("slur", at.text))
        elif tag == "hairpin":
            yield from self._line(
                mark, at.but("crescendo" if mark.get("form") == "cres" else "diminuendo", place=side)
            )
        elif tag == "octave":
            kind = (
                None
                if mark.get("coll")
                else _OCTAVES.get((mark.get("dis", "8"), mark.get("dis.place", "above")))
            )
            yield from self._line(mark, at.but(kind)) if kind else [unshown(at, "some octave lines")]
        elif tag == "pedal":
            if down := self._open.pop((at.part, "pedal"), None):
                yield down._replace(end=at.time)
            if mark.get("dir") != "up":
                self._open[at.part, "pedal"] = at.but("pedal")
        elif tag == "dynam":
            yield dynamic(at, _text(mark), side)
        elif tag == "harm":
            figures = " ".join(harmony_text(figure) or "_" for figure in mark.iterfind("fb/f"))
            yield at.but("figures", figures) if figures else at.but("symbol", harmony_text(mark), place=side)
        elif tag == "repeatMark" and mark.get("func") in ("segno", "coda"):
            yield at.but(mark.get("func", ""))
        elif tag in _TEXTS:
            text = _text(mark).strip() or _JUMPS.get(mark.get("func", ""), "")
            if (
                not text
                and mark.get("mm")
                and (beat := BEATS.get(value_name(length_of(mark.get("mm.unit", "4"), None))))
            ):
                text = f"{beat}{'.' * bool(mark.get('mm.dots'))} = {mark.get('mm')}"
            yield at.but(_TEXTS[tag], text, place=side or "above")
        elif tag in _SIGNS:
            inverted = (tag, mark.get("form")) in (("mordent", "upper"), ("turn", "lower"))
            yield at.but("sign", "inverted-" * inverted + _SIGNS[tag])
        elif tag == "fermata":
            yield at.but("pause")
        elif tag in _UNSHOWN:
            yield unshown(at, _UNSHOWN[tag])

    def _line(self, mark: Element, line: Marking) -> Iterator[Marking]:
        if last := target(mark, "endid"):
            self.unended.append(_Unended(line, last))
        elif stamp := mark.get("tstamp2"):
            index, offset = self._marks.place_of(stamp)
            yield line._replace(end=self._start(index) + offset + 0.01 * (line.kind in _OCTAVES.values()))
