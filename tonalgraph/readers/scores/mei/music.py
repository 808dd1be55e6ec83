"""The movements, sections and bars of an MEI document, in order."""

from bisect import bisect_left
from itertools import pairwise

from lxml import etree

from tonalgraph.model import Metre, Part
from tonalgraph.readers.scores.draft import Draft, DraftBar
from tonalgraph.readers.scores.mei.edition import Edition
from tonalgraph.readers.scores.mei.layers import LayerReader
from tonalgraph.readers.scores.mei.marks import ControlEvents, speed_of
from tonalgraph.readers.scores.mei.pitches import PitchReader
from tonalgraph.readers.scores.mei.staves import Staff, Staves
from tonalgraph.support import limits

_NEAR = 1e-6
_HOLDERS = ("group", "music", "body", "mdiv", "score", "section", "ending", "pages", "page", "system")


class Music:
    def __init__(self, edition: Edition, *, old: bool) -> None:
        """``old`` is for versions before MEI 4."""
        self.edition, self.draft, self.parts = edition, Draft(), list[Part]()
        self.measures: dict[int, etree._Element] = {}  # by bar; of separate parts, those of the last
        self.number = ""  # of the bar being read
        self._old, self._marks = old, ControlEvents(edition)
        self._staves, self._separate = Staves(self.parts, old=old), list[Staves]()
        self._index, self._notes, self._staff_bars = 0, 0, 0
        self._following: dict[etree._Element, etree._Element] = {}  # the measure after each in its movement
        self._opens_repeat, self._new_movement, self._opens_movement = False, False, False
        self._definitions: list[etree._Element] = []  # since the last bar; any may give a tempo
        self._steps_alone = False  # whether a transposition that lacks its semitones awaits its bar

    def division(self, parent: etree._Element, ending: str = "") -> None:
        if parent.tag in ("score", "part", "music"):
            self._following = dict(pairwise(parent.iter("measure")))
        for element in parent.iterchildren(etree.Element):
            tag = element.tag
            if tag == "measure":
                self._measure(element, ending)
            elif tag in ("scoreDef", "staffDef"):
                self._define(element)
            elif tag in _HOLDERS:
                self._new_movement |= tag == "mdiv"
                self._opens_movement |= tag == "mdiv"
                name = (element.get("n") or element.get("label") or "1").strip(". ")
                self.division(element, name if tag == "ending" else ending)
            elif tag == "parts" and parent.find("score") is None:
                self._parts(element)
            elif tag not in ("parts", "front", "back") and element.find(".//note") is not None:
                name = etree.QName(element).localname[:30]
                self.draft.bar(max(0, self._index - 1)).unread(f"<{name}> outside the measures")

    def _parts(self, parts: etree._Element) -> None:
        """Parts that are encoded one after another, and sound together."""
        start = self._index
        for number, part in enumerate(parts.iterchildren("part")):
            if number == len(self._separate):
                self._separate.append(Staves(self.parts, old=self._old))
            self._index, self._staves = start, self._separate[number]
            self.division(part)
            limits.check(len(self.parts), limits.MAX_PARTS, "parts")
        self._index = len(self.draft.bars)

    def _define(self, definition: etree._Element) -> None:
        if self._new_movement and definition.find("staffGrp") is not None:
            self._staves.begin_movement()
        self._new_movement = False
        self._staves.define(definition)
        self._steps_alone |= any(
            staff.get("trans.diat", "0") != "0" and not staff.get("trans.semi")
            for staff in definition.iter("staffDef")
        )
        self._spend(len(self._staves.named) if definition.tag == "scoreDef" else 1)
        self._definitions.append(definition)

    def _spend(self, staves: int) -> None:
        self._staff_bars += staves
        limits.check(self._staff_bars, limits.MAX_STAFF_BARS, "bars in all the parts together")

    def _measure(self, measure: etree._Element, ending: str) -> None:
        self.number = measure.get("n") or measure.get("label") or ""
        bar = self.draft.bar(self._index, self.number)
        self.measures[self._index] = measure
        self.number = self.number or str(self._index + 1)
        self._barlines(measure, bar)
        bar.bar.ending = ending
        for definition in list(measure.iter("scoreDef", "staffDef")):
            if (holder := next(definition.iterancestors("staff"), None)) is not None:
                definition.set("n", definition.get("n") or holder.get("n", "1"))
            self._define(definition)
        if self._steps_alone:
            bar.unread("a trans.diat with no trans.semi", "the notes sound as written")
        self._steps_alone = False
        if self._opens_movement and self._index:
            bar.begin_movement()
        self._new_movement = self._opens_movement = False
        staves = []
        for position, element in enumerate(measure.iterchildren("staff"), start=1):
            staff = self._staves.get(element.get("n") or str(position))
            rows = enumerate(element.iterchildren("layer"), start=4 * staff.line[1] - 3)
            staves.append((staff, [self._layer(layer, staff, voice) for voice, layer in rows]))
        bar.warn(*self.edition.doubts.get(measure, ()))
        layers = [layer for _, own in staves for layer in own]
        while self._definitions:
            bar.mark_tempo(0.0, speed_of(self._definitions.pop(), layers[0].metre if layers else Metre()))
        self._sound(measure, layers, bar)
        for staff, own in staves:
            self._time(staff, own, bar)
        self._close(bar, {staff.line for staff, own in staves if any(layer.heads for layer in own)})
        if not any(layer.heads for layer in layers):
            count = max((max(layer.rested_bars, layer.repeated_bars) for layer in layers), default=0)
            self._add_bars(count - 1, self._following.get(measure))

    def _barlines(self, measure: etree._Element, bar: DraftBar) -> None:
        left, right = measure.get("left"), measure.get("right")
        bar.bar.repeat_start |= self._opens_repeat or left in ("rptstart", "rptboth")
        bar.bar.repeat_end |= right in ("rptend", "rptboth")
        self._opens_repeat = right in ("rptstart", "rptboth")
        if left in ("rptend", "rptboth") and self._index:
            self.draft.bars[self._index - 1].bar.repeat_end = True

    def _layer(self, element: etree._Element, staff: Staff, voice: int) -> LayerReader:
        """Where lengths can be read in two ways, the one that fills the bar is taken.

        A default may be meant only for the first note, and a tuplet may show only in the pulses of its notes.
        """
        layer = LayerReader(element, staff, voice, self.edition.ratios)
        excess = layer.time - layer.metre.length
        if (layer.defaulted and abs(excess) > _NEAR) or excess > _NEAR:
            other = LayerReader(element, staff, voice, self.edition.ratios, second_way=True)
            return other if abs(other.time - other.metre.length) < _NEAR else layer
        return layer

    def _sound(self, measure: etree._Element, layers: list[LayerReader], bar: DraftBar) -> None:
        self._marks.read(measure, layers, self._staves, bar, self._index)
        before = len(bar.notes)
        pitches = PitchReader(
            bar, self._marks, self._staves.named.get, max((layer.solid for layer in layers), default=0)
        )
        pitches.sound([head for layer in layers for head in layer.heads])
        for staff in self._staves.named.values():
            staff.held = pitches.held.get(staff.line, {})
        for layer in layers:
            bar.warn(*layer.warnings)
            if layer.echoes or (layer.repeated_bars and len(layers) > 1):
                self._echo(layer, bar, alone=not any(o.heads and o.staff is layer.staff for o in layers))
        self._notes += len(bar.notes) - before
        limits.check(self._notes, limits.MAX_NOTES, "notes")

    def _echo(self, layer: LayerReader, bar: DraftBar, *, alone: bool) -> None:
        """Write out the repeat signs of one voice. A staff that has nothing else is left to the draft."""
        voice, back = (*layer.staff.line, layer.voice), max(1, layer.repeated_bars)
        earlier = self.draft.bars[self._index - back].notes if back <= self._index else []
        full, own = layer.metre.length, [note for note in bar.notes if note[4:7] == voice]
        own = sorted([*((n[0] - full, n[1] - full, *n[2:]) for n in earlier if n[4:7] == voice), *own])
        for start, length in layer.echoes or ([] if alone else [(0.0, full)]):
            first, last = (bisect_left(own, (time - _NEAR,)) for time in (start - length, start))
            copies = [(note[0] + length, note[1] + length, *note[2:]) for note in own[first:last]]
            own[last:last] = copies
            bar.notes += copies
            limits.check(len(bar.notes), limits.MAX_NOTES, "notes")
            if start < length - _NEAR and not earlier:
                bar.unread("a repeat sign with nothing before it")

    def _time(self, staff: Staff, layers: list[LayerReader], bar: DraftBar) -> None:
        """Tell the bar how long a staff is. Spaces at the end fill a bar, but do not stretch it."""
        staff.drum_clef ^= any(layer.drum_clef != staff.drum_clef for layer in layers)
        for layer in layers:
            if layer.repeated_bars:
                staff.repeating = (layer.repeated_bars, self._index + layer.repeated_bars)
            end = max(layer.solid, min(layer.time, layer.metre.length))
            if layer.heads or layer.echoes:
                bar.reach(end, staff.line)
            elif layer.rested_bars or layer.time:
                bar.rest(
                    layer.metre.length if layer.rested_bars else end,
                    staff.line,
                    whole=bool(layer.rested_bars),
                )
            if layer.new_metre and layer.metre == layer.new_metre:
                staff.metre, staff.metre_is_new = layer.new_metre, True
            elif layer.new_metre:
                bar.unread("a time signature after the start of a bar", "the metre stays as it was")

    def _close(self, bar: DraftBar, playing: set[tuple[int, int]]) -> None:
        self._spend(len(self._staves.named))
        for staff in self._staves.named.values():
            if staff.metre_is_new:
                bar.set_metre(staff.metre, staff.line)
                staff.metre_is_new = False
            if self._index < staff.repeating[1] and staff.line not in playing:
                bar.repeat(staff.repeating[0], staff.line)
            if staff.tablature:
                self.draft.copies[staff.line] = True
            if not (staff.drum or staff.drum_clef or staff.left_out):
                bar.sign(staff.signature.sharps, staff.shift[1])
        self._index += 1

    def _add_bars(self, count: int, following: etree._Element | None) -> None:
        """A rest or a repeat of several bars may be one measure, or be followed by empty ones for the rest."""
        if count <= 0:
            return
        own = self.draft.bars[self._index - 1].bar
        number = int(own.number) if own.number.isdecimal() else None
        name = "" if following is None else following.get("n", "")
        after = int(name) if name.isdecimal() else None
        counted_on = number is not None and after == number + 1
        if following is not None and (counted_on or after is None):
            signs = {sign.tag for sign in following.iter("note", "rest", "mRest", "multiRest")}
            if not signs or (counted_on and signs == {"mRest"}):
                return
        closes, own.repeat_end = own.repeat_end, False
        for step in range(1, count + 1):
            bar = self.draft.bar(self._index, "" if number is None or counted_on else str(number + step))
            bar.bar.ending, bar.bar.repeat_end = own.ending, closes and step == count
            self._close(bar, set())
