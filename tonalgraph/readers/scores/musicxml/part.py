"""The measures of one MusicXML part."""

from itertools import chain

from lxml import etree

from tonalgraph.model import Metre
from tonalgraph.readers.scores.draft import (
    NOTE_VALUES,
    STEPS,
    DraftBar,
    dotted,
    metre_of,
    transposition,
    whole_semitones,
)

# lxml passes over every other element without waking Python, which is most of this reader's speed.
_MARKS = ("attributes", "sound", "metronome", "repeat", "ending")
_BYSTANDERS = (
    "direction",
    "harmony",
    "figured-bass",
    "barline",
    "end",
)  # their staves and lengths are no note's
_STARTS = frozenset(("note", "backup", "forward", *_MARKS, *_BYSTANDERS))
_DETAILS = ("step", "alter", "octave", "duration", "voice", "staff", "chord", "rest", "tie", "tied")
_READ = (*_STARTS, *_DETAILS, "actual-notes", "fermata", "grace", "cue")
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


class PartReader:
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
        event, kind, rounded, held = measure, "", False, False
        step = alter = octave = voice = staff = tuplet = None
        in_chord = tied = fermata = silent = grace = bar_rest = False
        for element in chain(measure.iter(_READ), (_END,)):
            tag = element.tag
            if tag in _STARTS:
                if kind == "note":
                    if grace:
                        duration = 0.0
                    elif not duration > 0:
                        duration = _written_length(event, duration)
                    elif tuplet and (exact := self._unrounded(duration, tuplet)) != duration:
                        duration, rounded = exact, True
                    held = fermata or (in_chord and held)  # a chord's fermata stands on its first note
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
                            staves[staff], voices[voice], held, 0, self.element, tied,
                        ))  # fmt: skip
                    self.element += 1
                elif kind in ("backup", "forward"):
                    time = max(0.0, time - duration if kind == "backup" else time + duration)
                    if rounded and abs(time - round(time * 12) / 12) < _DRIFT:
                        time = round(time * 12) / 12
                    length = max(length, time)
                elif kind in _MARKS:
                    self._mark(event, time, draft)
                event, kind, duration = element, tag, 0.0
                step = alter = octave = voice = staff = tuplet = None
                in_chord = tied = fermata = silent = grace = bar_rest = False
            elif tag == "duration":
                duration = float(element.text or 0) / self.divisions
            elif tag == "voice":
                voice = element.text
            elif tag == "step":
                step = element.text or ""
            elif tag == "octave":
                octave = element.text
            elif tag == "staff":
                staff = element.text
            elif tag == "alter":
                alter = element.text
            elif tag == "chord":
                in_chord = True
            elif tag == "actual-notes":
                tuplet = element.text
            elif tag == "rest":
                bar_rest = element.get("measure") == "yes"
            elif tag in ("tie", "tied"):
                tied = tied or element.get("type") in ("start", "continue")
            elif tag == "fermata":
                fermata = True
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
