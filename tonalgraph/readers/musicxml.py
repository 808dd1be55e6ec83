"""MusicXML to :class:`Score`, on lxml.

Transposing instruments are read at sounding pitch. Cue notes and percussion take time but do not sound;
grace notes do neither. Time comes from ``<duration>``, so tuplet brackets need not pair.
"""

from dataclasses import replace

from lxml import etree

from tonalgraph import limits
from tonalgraph.errors import InputError
from tonalgraph.model import Metre, Part, Score
from tonalgraph.readers import assumptions, xml
from tonalgraph.readers.draft import (
    NOTE_VALUES,
    STEPS,
    Draft,
    DraftBar,
    dotted,
    metre_of,
    transposition,
    whole_semitones,
)

# lxml passes over every other element without waking Python, which is most of this reader's speed.
_READ = (
    *("note", "step", "alter", "octave", "duration", "voice", "staff", "chord", "rest", "tie", "tied"),
    *("actual-notes", "fermata", "grace", "cue", "backup", "forward", "attributes", "sound", "metronome"),
    *("repeat", "ending"),
)
_STARTS = frozenset(
    ("note", "backup", "forward", "attributes", "sound", "metronome", "repeat", "ending", "end")
)
_END = etree.Element("end")
_DRIFT = 0.03  # quarter notes by which rounded tuplets may shift what follows them


class _Numbers(dict):
    """Text to a whole number, converted once."""

    def __missing__(self, text: str | None) -> int:
        self[text] = number = whole_semitones(float(text or 0))
        return number


class _Labels(dict):
    """A number for the text of each voice or staff, which need not be one."""

    def __missing__(self, text: str | None) -> int:
        digits = (text or "1").strip()
        self[text] = number = int(digits) if digits.isdecimal() and len(digits) < 5 else len(self) + 1
        return number


class _PartReader:
    """Reads one part's measures in order."""

    def __init__(self, index: int, first_element: int) -> None:
        self.index, self.element = index, first_element
        self.divisions = 1.0
        self.shifts: dict[int | None, tuple[int, int]] = {None: (0, 0)}  # to sounding pitch, by staff
        self.percussion: set[int] = set()  # staves
        self.signature: int | None = None
        self.ending = ""
        self.numbers, self.voices, self.staves = _Numbers(), _Labels(), _Labels()

    def read(self, measure: etree._Element, draft: DraftBar) -> None:
        """Walk the measure's elements in one flat run. Each that starts an event ends the event before it."""
        numbers, voices, staves, notes = self.numbers, self.voices, self.staves, draft.notes
        draft.bar.ending = draft.bar.ending or self.ending
        time = onset = length = duration = 0.0
        event, kind, rounded = measure, "", False
        step = alter = octave = voice = staff = tuplet = None
        in_chord = tied = fermata = silent = grace = bar_rest = False
        for element in (*measure.iter(_READ), _END):
            tag = element.tag
            if tag in _STARTS:
                if kind == "note":
                    if grace:
                        duration = 0.0
                    elif not duration > 0:
                        duration = _written_length(event, duration)
                    elif tuplet and (exact := self._unrounded(duration, tuplet)) != duration:
                        duration, rounded = exact, True
                    if not in_chord:
                        onset, time = time, time + duration
                        if bar_rest:
                            draft.rest_length = max(draft.rest_length, time)
                        elif time > length:
                            length = time
                    if step is not None and duration and not silent and staves[staff] not in self.percussion:
                        semitones, fifths = STEPS.get(step) or _step(step)
                        up, around = self.shifts.get(staves[staff]) or self.shifts[None]
                        sharps = numbers[alter]
                        midi = 12 * numbers[octave or "?"] + 12 + semitones + sharps + up
                        notes.append((
                            onset, onset + duration, midi, fifths + 7 * sharps + around, self.index,
                            staves[staff], voices[voice], fermata, 0, self.element, tied,
                        ))  # fmt: skip
                    self.element += 1
                elif kind in ("backup", "forward"):
                    time = max(0.0, time - duration if kind == "backup" else time + duration)
                    if rounded and abs(time - round(time * 12) / 12) < _DRIFT:
                        time = round(time * 12) / 12
                    length = max(length, time)
                elif kind:
                    self._mark(event, time, draft)
                event, kind, duration = element, tag, 0.0
                step = alter = octave = voice = staff = tuplet = None
                in_chord = tied = fermata = silent = grace = bar_rest = False
            # The first of each counts: a figured bass or a direction that follows has its own.
            elif tag == "duration":
                if not duration and element.getparent() is event:
                    duration = float(element.text or 0) / self.divisions
            elif tag == "voice":
                voice = voice or element.text
            elif tag == "step":
                step = element.text or ""
            elif tag == "octave":
                octave = element.text
            elif tag == "staff":
                staff = staff or element.text
            elif tag == "alter":
                alter = element.text
            elif tag == "chord":
                in_chord = True
            elif tag == "actual-notes":
                tuplet = tuplet or element.text
            elif tag == "rest":
                bar_rest = element.get("measure") == "yes"
            elif tag in ("tie", "tied"):
                tied = tied or element.get("type") in ("start", "continue")
            elif tag == "fermata":
                fermata = fermata or any(note is event for note in element.iterancestors("note"))
            elif tag == "grace":
                grace = True
            else:
                silent = True
        draft.reach(length)
        draft.sign(self.signature, self.shifts[None][1])

    def _unrounded(self, duration: float, tuplet: str) -> float:
        """A tuplet's true length, where ``divisions`` is too coarse for it: 85/256 is a third."""
        parts = 64 * self.numbers[tuplet]
        for grid in (parts // 16, parts // 4, parts) if parts > 0 else ():
            exact = round(duration * grid) / grid
            if abs(exact - duration) < min(1 / self.divisions, _DRIFT / 3):
                return exact if abs(exact - duration) > 1e-9 else duration
        return duration

    def _mark(self, element: etree._Element, time: float, draft: DraftBar) -> None:
        if element.tag == "attributes":
            self._attributes(element, draft)
        elif element.tag == "ending":
            number = element.get("number", "").strip() or self.ending or "1"
            draft.bar.ending = number if element.get("type") == "start" else draft.bar.ending or number
            self.ending = number if element.get("type") == "start" else ""
        elif element.tag != "repeat":
            _read_tempo(element, time, draft)
        elif element.get("direction") == "forward":
            draft.bar.repeat_start = True
        else:
            draft.bar.repeat_end, self.ending = True, ""

    def _attributes(self, attributes: etree._Element, draft: DraftBar) -> None:
        for child in attributes.iterchildren("divisions", "key", "time", "clef", "transpose"):
            if child.tag == "divisions":
                self.divisions = float(child.text or "")
                if not 0 < self.divisions < 1e12:
                    raise ValueError(f"divisions is {child.text}")
            elif child.tag == "key" and child.get("number", "1") == "1":
                fifths = child.findtext("fifths")
                self.signature = self.numbers[fifths] if fifths else None
            elif child.tag == "time":
                draft.metre = draft.metre or _read_metre(child)
            elif child.tag == "clef":
                drums = child.findtext("sign") == "percussion"
                (self.percussion.add if drums else self.percussion.discard)(self.staves[child.get("number")])
            elif child.tag == "transpose":
                steps = child.findtext("diatonic")
                semitones, around = transposition(
                    self.numbers[child.findtext("chromatic")], self.numbers[steps] if steps else None
                )
                shift = (semitones + 12 * self.numbers[child.findtext("octave-change")], around)
                if staff := child.get("number"):
                    self.shifts[self.staves[staff]] = shift
                else:
                    self.shifts = {None: shift}


def _step(text: str) -> tuple[int, int]:
    if text.strip().upper() not in STEPS:
        raise ValueError(f"{text[:20]!r} is not a note name")
    return STEPS[text.strip().upper()]


def _written_length(note: etree._Element, duration: float) -> float:
    """The length of a note with no ``<duration>``, from its type."""
    if duration:
        raise ValueError(f"a note lasts {duration:g} quarter notes")
    if note.find("duration") is not None:
        return 0.0
    normal, actual = (float(note.findtext(f"time-modification/{n}-notes") or 1) for n in ("normal", "actual"))
    return dotted(NOTE_VALUES.get(note.findtext("type", ""), 0), len(note.findall("dot"))) * normal / actual


def _read_metre(time: etree._Element) -> Metre | None:
    """A time signature. Additive ones such as 3+2/8 or 2/4+3/8 are summed."""
    try:
        pairs = [
            (sum(int(term) for term in (beats.text or "").split("+")), int(unit.text or ""))
            for beats, unit in zip(time.iterfind("beats"), time.iterfind("beat-type"), strict=False)
        ]
        unit = max(unit for _, unit in pairs)
        return metre_of(sum(beats * unit // own for beats, own in pairs), unit)
    except (ValueError, ZeroDivisionError):
        return None


def _read_tempo(mark: etree._Element, time: float, draft: DraftBar) -> None:
    """The tempo of a ``<sound>``, or of a ``<metronome>`` that has none beside it."""
    speed, unit = mark.get("tempo"), 1.0
    if mark.tag == "sound" and speed is None:
        return
    direction = next(mark.iterancestors("direction"), mark)
    if mark.tag == "metronome" and direction.find("sound[@tempo]") is None:
        speed = mark.findtext("per-minute")
        unit = dotted(NOTE_VALUES.get(mark.findtext("beat-unit", ""), 0), len(mark.findall("beat-unit-dot")))
    if time not in draft.tempos and speed and speed.strip().replace(".", "", 1).isdecimal():
        words = " ".join(word.text or "" for word in direction.iterfind("direction-type/words"))
        draft.mark_tempo(time, float(speed) * unit, words)


def _parts(root: etree._Element) -> list[Part]:
    declared = {}
    for part in root.iterfind("part-list/score-part"):
        program = (part.findtext("midi-instrument/midi-program") or "").strip()
        number = int(program) - 1 if program.isdecimal() and len(program) < 4 else -1
        name = (part.findtext("part-name") or "").strip()
        declared[part.get("id")] = Part(name, number if 0 <= number < 128 else None)
    return [declared.get(part.get("id"), Part()) for part in root.iterfind("part")]


def partwise(data: bytes, *, layout: bool = True) -> etree._Element:
    """A document as a ``<score-partwise>`` tree, whose ``<note>`` elements ``notes["element"]`` counts."""
    root = xml.without_namespace(xml.parse(data, layout=layout))
    if root.tag == "score-timewise":
        root.tag = "score-partwise"
        listed = (part.get("id", "") for part in root.iterfind("part-list/score-part"))
        present = dict.fromkeys(part.get("id", "") for part in root.iterfind("measure/part"))
        parts = {name: etree.Element("part", id=name) for name in (*listed, *present) if name in present}
        measures = root.findall("measure")
        limits.check(len(parts) * len(measures), limits.MAX_STAFF_BARS, "bars in all the parts together")
        for measure in measures:
            contents = {content.get("id", ""): content for content in measure.iterfind("part")}
            for name, part in parts.items():
                etree.SubElement(part, "measure", dict(measure.attrib)).extend(contents.get(name, ()))
            root.remove(measure)
        root.extend(parts.values())
    if root.tag != "score-partwise":
        raise InputError(f"not a MusicXML score: the document is <{root.tag}>")
    return root


def read(data: bytes) -> Score:
    """Read an uncompressed MusicXML document."""
    limits.check(data.count(b"</pitch>") if len(data) > 2**24 else 0, limits.MAX_NOTES, "notes")
    root = partwise(data, layout=False)
    draft, elements = Draft(), 0
    limits.check(int(root.xpath("count(part)")), limits.MAX_PARTS, "parts")  # type: ignore[arg-type]
    parts = [part.findall("measure") for part in root.iterfind("part")]
    limits.check(max(map(len, parts), default=0), limits.MAX_BARS, "bars")
    limits.check(sum(map(len, parts)), limits.MAX_STAFF_BARS, "bars in all the parts together")
    for index, measures in enumerate(parts):
        reader = _PartReader(index, elements)
        for place, measure in enumerate(measures):
            bar = draft.bar(place, measure.get("number", ""))
            try:
                reader.read(measure, bar)
            except (ValueError, ArithmeticError) as error:
                raise InputError(f"bar {bar.bar.number[:20]} has a bad value: {str(error)[:80]}") from None
        elements = reader.element
    if len({len(measures) for measures in parts} - {0}) > 1:
        assumptions.tell(assumptions.UNEVEN_PARTS)
    score = draft.score(
        _parts(root),
        titles=[root.findtext("work/work-title"), root.findtext("movement-title")],
        composer=root.findtext("identification/creator[@type='composer']"),
    )
    return replace(score, musicxml=data)
