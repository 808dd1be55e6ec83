"""The bars and notes of MEI as Verovio writes it. The MEI and kern readers share this."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.model import Metre, Part
from tonalgraph.readers.scores.draft import (
    NOTE_VALUES,
    STEPS,
    Draft,
    DraftBar,
    dotted,
    metre_of,
    transposition,
)
from tonalgraph.readers.scores.draft import whole_semitones as rounded
from tonalgraph.support import limits

_ID = "{http://www.w3.org/XML/1998/namespace}id"
_ALTERS = {"n": 0, "s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "xs": 3, "sx": 3, "ts": 3, "tf": -3}
_ALTERS |= {"nf": -1, "ns": 1}
_MICROTONES = {"su": 1.5, "3qs": 1.5, "fd": -1.5, "3qf": -1.5}
_PREFERRED = ("lem", "corr", "reg", "expan", "add")
_REPEATED_BARS = {"mRpt": 1, "mRpt2": 2, "multiRpt": 0}

_Place = tuple[int, float]  # a bar's index, and quarter notes into it


def words(element: etree._Element) -> str:
    return " ".join(" ".join(map(str, element.itertext())).split())


def _edited(element: etree._Element) -> Iterator[etree._Element]:
    """An element's children, with the editor's choice among readings."""
    if element.tag in ("app", "choice", "subst"):
        yield from [*element.iterchildren(*_PREFERRED), *element][:1]
    elif element.tag != "del":
        yield from element


def _within(element: etree._Element, *tags: str) -> Iterator[etree._Element]:
    for child in _edited(element):
        if child.tag in tags:
            yield child
        else:
            yield from _within(child, *tags)


def _either(element: etree._Element, child: str, name: str, own: str) -> str | None:
    """A value that MEI allows on a child element or on the element itself."""
    return next((found.get(name) for found in element.iterchildren(child)), None) or element.get(own)


@dataclass
class _Staff:
    part: int
    number: int
    signature: int | None = None
    shift: tuple[int, int] = (0, 0)
    pitched: bool = True
    held: dict[tuple[str, int], int] = field(default_factory=dict)  # alterations that ties carry on
    repeating: tuple[int, int] = (0, 0)  # how many bars back, and until which bar
    played: dict[int, list[tuple]] = field(default_factory=dict)


class _Reader:
    def __init__(self, music: etree._Element) -> None:
        self.draft, self.parts = Draft(), list[Part]()
        self.staves: dict[str, _Staff] = {}
        self.metre, self.opens_repeat, self.notes = Metre(), False, 0
        self.new_metre: Metre | None = None
        self.tempo = 0.0
        self.tied, self.fermatas = (
            {mark.get("startid", "").lstrip("#") for mark in music.iter(tag)} for tag in ("tie", "fermata")
        )
        self.octave_lines: list[tuple[str, _Place, _Place | str, int]] = []

    def define(self, definition: etree._Element) -> None:
        """Take in a ``<scoreDef>`` or a ``<staffDef>``."""
        for element in definition.iter("staffDef"):
            if element.get("n", "") not in self.staves:
                self._add_staff(element)
        for element in definition.iter("scoreDef", "staffDef"):
            staves = (
                [self.staves[element.get("n", "")]] if element.tag == "staffDef" else self.staves.values()
            )
            sig = _either(element, "keySig", "sig", "keysig") or element.get("key.sig")
            for staff in staves:
                if sig:
                    staff.signature = _sharps(sig)
                if semitones := element.get("trans.semi"):
                    steps = element.get("trans.diat")
                    staff.shift = transposition(int(semitones), int(steps) if steps else None)
                if shape := _either(element, "clef", "shape", "clef.shape"):
                    staff.pitched = shape != "perc"
            self.new_metre = _metre(element) or self.new_metre
            self.tempo = float(element.get("midi.bpm") or self.tempo)

    def _add_staff(self, definition: etree._Element) -> None:
        """Staves are one part where they share a group's instrument or name, as a piano's do."""
        group = next(definition.iterancestors(), definition)
        named = ("label", "instrDef")
        shared = next(group.iterchildren(*named), None) is not None and group.find("staffDef/label") is None
        above = [s.get("n", "") for s in definition.itersiblings("staffDef", preceding=True)][:1]
        if shared and above and (staff := self.staves.get(above[0])):
            self.staves[definition.get("n", "")] = _Staff(staff.part, staff.number + 1)
        else:
            owner = group if shared else definition
            name = next(map(words, owner.iterchildren("label")), owner.get("label", ""))
            program = _either(owner, "instrDef", "midi.instrnum", "midi.instrnum")
            self.staves[definition.get("n", "")] = _Staff(len(self.parts), 1)
            self.parts.append(Part(name, int(program) % 128 if program else None))
        limits.check(len(self.staves), limits.MAX_PARTS, "staves")

    def measure(self, measure: etree._Element) -> None:
        index = len(self.draft.bars)
        draft = self.draft.bar(index, measure.get("n", ""))
        draft.metre, self.new_metre = self.new_metre, None
        self.metre = draft.metre or self.metre
        left, right = measure.get("left"), measure.get("right")
        draft.bar.repeat_start = self.opens_repeat or left in ("rptstart", "rptboth")
        draft.bar.repeat_end = right in ("rptend", "rptboth")
        self.opens_repeat = right in ("rptstart", "rptboth")
        draft.bar.ending = next(
            (e.get("n") or e.get("label") or "1" for e in measure.iterancestors("ending")), ""
        )
        for mark in measure.iterchildren("tempo"):
            unit = dotted(4 / float(mark.get("mm.unit") or 4), int(mark.get("mm.dots") or 0))
            speed = float(mark.get("midi.bpm") or float(mark.get("mm") or 0) * unit or self.tempo)
            draft.mark_tempo(self._place(mark.get("tstamp", "1"), index)[1], speed, words(mark))
        draft.mark_tempo(0.0, self.tempo)
        self.tempo = 0.0
        self.octave_lines = [
            line for line in self.octave_lines if isinstance(line[2], str) or line[2][0] >= index
        ]
        for element in _within(measure, "staff"):
            if (name := element.get("n", "")) not in self.staves:
                raise ValueError(f"staff {name} is not defined")
            self._staff(element, self.staves[name], draft, index)
        if (rest := measure.find("staff/layer/multiRest")) is not None:
            for step in range(1, int(rest.get("num") or 1)):
                number = str(int(draft.bar.number) + step) if draft.bar.number.isdecimal() else ""
                self.draft.bar(index + step, number).signatures = draft.signatures

    def _place(self, stamp: str, index: int) -> _Place:
        """A time stamp such as ``1m+2.5``, which counts the metre's units from 1."""
        bars, _, beat = stamp.replace(" ", "").rpartition("m+")
        return index + int(bars or 0), max(0.0, float(beat) - 1) * 4 / self.metre.denominator

    def _staff(self, element: etree._Element, staff: _Staff, draft: DraftBar, index: int) -> None:
        heads: list[tuple[float, float, int, etree._Element]] = []
        for number, layer in enumerate(_within(element, "layer"), start=4 * staff.number - 3):
            self._events(layer, 0.0, 1.0, number, heads, staff, draft)
        heads.sort(key=lambda head: head[0])
        limits.check(self.notes + len(heads), limits.MAX_NOTES, "notes")
        octaves = self._octaves(element, heads, index)
        notes, in_force, held, staff.held = [], dict[tuple[str, int], int](), staff.held, {}
        for (onset, end, voice, note), displaced in zip(heads, octaves, strict=True):
            step, octave = note.get("pname", "").upper(), int(note.get("oct") or 4)
            semitones, fifths = STEPS[step]
            if (written := _alter(note, "accid")) is not None:
                in_force[step, octave] = written
            signed = ((staff.signature or 0) - fifths + 5) // 7
            carried = held.get((step, octave)) if not onset else None
            choices = (_alter(note, "accid.ges"), written, carried, in_force.get((step, octave)), signed)
            alter = next(choice for choice in choices if choice is not None)
            owners = [note, *note.iterancestors("chord")]
            tied = any(o.get(_ID) in self.tied or {"i", "m"} & set(o.get("tie", "")) for o in owners)
            fermata = any(o.get(_ID) in self.fermatas or o.get("fermata") for o in owners)
            if tied and end > draft.bar.duration - 1e-6:
                staff.held[step, octave] = alter
            midi = (
                12 * int(note.get("oct.ges") or octave + displaced) + 12 + semitones + alter + staff.shift[0]
            )
            place = (staff.part, staff.number, voice, fermata, 0, -1, tied)
            notes.append((onset, end, midi, fifths + 7 * alter + staff.shift[1], *place))
        if index < staff.repeating[1] and index >= staff.repeating[0]:
            notes += staff.played.get(index - staff.repeating[0], [])
        staff.played[index] = notes
        self.notes += len(notes)
        if staff.pitched:
            draft.notes += notes
            draft.sign(staff.signature, staff.shift[1])

    def _octaves(self, staff: etree._Element, heads: list[tuple], index: int) -> list[int]:
        """The octaves by which lines such as 8va move each note."""
        name = staff.get("n", "")
        lines = [
            m for m in next(staff.iterancestors("measure")).iter("octave") if m.get("staff", name) == name
        ]
        if not lines and not self.octave_lines:
            return [0] * len(heads)
        onsets = {e.get(_ID): onset for onset, *_, note in heads for e in (note, note.getparent())}
        for line in lines:
            start = onsets.get(
                line.get("startid", "").lstrip("#"), self._place(line.get("tstamp", "1"), 0)[1]
            )
            end = line.get("endid", "").lstrip("#") or self._place(line.get("tstamp2", "0m+99"), index)
            shift = int(line.get("dis") or 8) // 7 * (-1 if line.get("dis.place") == "below" else 1)
            self.octave_lines = [*self.octave_lines[-16:], (name, (index, start), end, shift)]
        present = {element.get(_ID) for element in staff.iter()}
        self.octave_lines = [
            (own, start, (index, onsets.get(end, 99)) if end in present else end, shift)
            for own, start, end, shift in self.octave_lines
        ]
        return [
            sum(
                shift
                for own, start, end, shift in self.octave_lines
                if own == name and start <= (index, head[0] + 1e-6)
                if isinstance(end, str) or (index, head[0] - 1e-6) <= end
            )
            for head in heads
        ]

    def _events(
        self,
        parent: etree._Element,
        time: float,
        ratio: float,
        voice: int,
        heads: list,
        staff: _Staff,
        draft: DraftBar,
    ) -> float:
        """Add the note heads under ``parent``, and return the time after them."""
        for event in _edited(parent):
            tag = event.tag
            if event.get("grace") or tag == "graceGrp":
                continue
            if tag in ("note", "chord", "rest", "space"):
                notes = [event] if tag == "note" else list(_within(event, "note"))
                length = ratio * (_length(event) or max(map(_length, notes), default=0.0))
                for note in notes:
                    if note.get("pname") and "true" not in (note.get("cue"), event.get("cue")):
                        heads.append((time, time + (ratio * _length(note) or length), voice, note))
                time += length
                if tag != "space":
                    draft.reach(time)
            elif tag in ("beatRpt", "halfmRpt"):
                beat = float(event.get("beatdef") or 1) * 4 / self.metre.denominator
                length = beat if tag == "beatRpt" else _length(event) or self.metre.length / 2
                again = [head for head in heads[-64:] if head[2] == voice and head[0] > time - length - 1e-6]
                heads += [(onset + length, end + length, *rest) for onset, end, *rest in again]
                draft.reach(time := time + length)
            elif tag in _REPEATED_BARS:
                back = _REPEATED_BARS[tag] or int(event.get("num") or 1)
                staff.repeating = (back, len(self.draft.bars) - 1 + back)
            elif tag == "keySig" and event.get("sig"):
                staff.signature = _sharps(event.get("sig", ""))
            elif tag == "meterSig" and not time:
                self.metre = draft.metre = _metre(parent) or self.metre
            elif tag == "tuplet":
                scale = int(event.get("numbase") or 2) / int(event.get("num") or 3)
                time = self._events(event, time, ratio * scale, voice, heads, staff, draft)
            else:  # both notes of a fingered tremolo are written with its whole length
                time = self._events(
                    event, time, ratio / (2 if tag == "fTrem" else 1), voice, heads, staff, draft
                )
        return time


def _length(event: etree._Element) -> float:
    value = event.get("dur")
    return dotted(NOTE_VALUES.get(value) or 4 / int(value), int(event.get("dots") or 0)) if value else 0.0


def _alter(note: etree._Element, attribute: str) -> int | None:
    sign = note.get(attribute) or next(filter(None, (a.get(attribute) for a in note.iter("accid"))), None)
    return None if sign is None else _ALTERS[sign] if sign in _ALTERS else rounded(_MICROTONES.get(sign, 0.5))


def _sharps(sig: str) -> int | None:
    """A key signature such as ``3f``."""
    return int(sig[0]) * (-1 if sig.endswith("f") else 1) if sig[0].isdecimal() else None


def _metre(element: etree._Element) -> Metre | None:
    count, unit, symbol = (_either(element, "meterSig", n, f"meter.{n}") for n in ("count", "unit", "sym"))
    if count and unit:
        return metre_of(sum(map(int, count.split("+"))), int(unit))
    return {"common": Metre(), "cut": Metre(2, 2)}.get(symbol or "")


def read(root: etree._Element) -> tuple[Draft, list[Part]]:
    """The bars and parts of a tree with no namespace."""
    music = next(root.iterchildren("music"), root)
    reader = _Reader(music)
    try:
        for element in _within(music, "scoreDef", "staffDef", "measure"):
            (reader.measure if element.tag == "measure" else reader.define)(element)
    except InputError:
        raise
    except (ValueError, ArithmeticError, KeyError) as error:
        number = reader.draft.bars[-1].bar.number if reader.draft.bars else "1"
        raise InputError(f"bar {number[:20]} has a bad value: {str(error)[:80]}") from None
    return reader.draft, reader.parts
