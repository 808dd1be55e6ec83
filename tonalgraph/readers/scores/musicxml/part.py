"""The measures of one MusicXML part."""

import re
from itertools import islice, takewhile
from typing import Any

from lxml import etree

from tonalgraph.model import Part
from tonalgraph.readers.scores import heads, jumps, tempos, typed
from tonalgraph.readers.scores.draft import NOTE_VALUES, STEPS, DraftBar, dotted
from tonalgraph.readers.scores.fitting import PartStaff
from tonalgraph.readers.scores.musicxml import harmony, instruments
from tonalgraph.readers.scores.musicxml.events import MARKS, TEXTS, WHOLE_BAR, events
from tonalgraph.readers.scores.musicxml.staves import Labels, Staves

_JUMPS = ("dacapo", "dalsegno", "tocoda", "fine", "segno", "coda")  # attributes of <sound>
_WORDING = (*TEXTS, "segno", "coda")
_DRIFT = 0.03  # quarter notes by which rounded tuplets may shift what follows them


class PartReader:
    """Reads one part's measures in order. ``drums`` tells of each of its instruments whether it is one."""

    def __init__(
        self,
        index: int,
        first_element: int,
        copies: dict[PartStaff, bool],
        part: Part,
        drums: dict[str, bool],
    ) -> None:
        self.index, self.element, self.name = index, first_element, part.name
        self.named_drums = part.program is None and typed.names_drums(part.name)
        self.staves, self.voices = Staves(index, copies), Labels()
        self.drums, self.drumming = drums, next(iter(drums.values()), False)
        if part.name.lower().startswith("ossia"):
            self.staves.ossias |= {1, 2, 3}
        self.ending = ""
        self.figures: list[etree._Element] = []  # that wait for their note
        self.words: list[tuple[etree._Element, DraftBar]] = []
        self._refresh()

    def _refresh(self) -> None:
        """What the walk needs for every note, until the next mark."""
        plain = self.staves.plain and not self.figures and not (self.named_drums or any(self.drums.values()))
        self.state = (plain, self.staves.divisions, *self.staves.shift())

    def read(self, measure: etree._Element, draft: DraftBar, scanned: Any = None) -> None:
        """Place the measure's events in time. ``scanned`` has any notes that were taken out of it."""
        numbers, staves, voices, add = (
            self.staves.numbers,
            self.staves.labels,
            self.voices,
            draft.notes.append,
        )
        (plain, divisions, up, around), part, count = self.state, self.index, self.element
        draft.bar.ending = draft.bar.ending or self.ending
        draft.parts.add(part)
        if self.staves.coming:
            self.staves.set_metres(draft)
        time = onset = 0.0
        rounded = held = bar_rest = False
        playing = resting = 0  # the staff of the voice's last note and last rest, since it last moved back
        for (
            kind, event, duration, step, alter, octave, voice, staff, tuplet,
            rest, in_chord, tied, fermata, grace, odd,
        ) in events(measure, draft, scanned):  # fmt: skip
            duration /= divisions
            if kind == "note":
                if grace:
                    duration = 0.0
                elif not duration > 0:
                    duration = _written_length(event, duration)
                elif tuplet and (exact := self._unrounded(duration, tuplet)) != duration:
                    duration, rounded = exact, True
                if in_chord:
                    held = held or fermata  # a chord's fermata stands on its first note
                else:
                    onset, time, held = time, time + duration, fermata
                if rest:
                    resting, bar_rest = staves[staff], rest == WHOLE_BAR
                elif duration:
                    playing = staves[staff]
                note = None
                if step is not None and duration:
                    semitones, fifths = STEPS.get(step) or _step(step)
                    if alter is not None:
                        semitones, fifths = semitones + numbers[alter], fifths + 7 * numbers[alter]
                    note = (
                        onset, onset + duration, 12 * numbers[octave or "?"] + 12 + semitones + up,
                        fifths + around, part, playing, voices[voice], held, 0, count, tied,
                    )  # fmt: skip
                if odd or not plain:
                    if duration:
                        element = scanned.element(event) if isinstance(event, int) else event
                        self._unusual(element, note, (onset, onset + duration), staves[staff], draft)
                        plain = self.state[0]
                elif note:
                    add(note)
                count += 1
            elif kind == "forward" or kind == "backup":
                if kind == "backup":
                    self._end_voice(time, playing, resting, bar_rest, draft)
                    playing = resting = 0
                time = max(0.0, time - duration if kind == "backup" else time + duration)
                if rounded and abs(time - round(time * 12) / 12) < _DRIFT:
                    time = round(time * 12) / 12
                if kind == "forward":
                    resting, bar_rest = staves[staff], False
            elif kind in MARKS:
                self._mark(event, time, draft)
                plain, divisions, up, around = self.state
            elif kind in TEXTS:
                self.words.append((event, draft))
                _read_direction(event, time, draft)
                harmony.read_words(event, time, divisions, draft)
            else:
                verse = f"verse {event.get('number', '1')} of {part}.{staff}"
                draft.add_text(onset if in_chord else time, harmony.syllable(event), verse)
        self._end_voice(time, playing, resting, bar_rest, draft)
        self.element = count
        for number, back in self.staves.bar_repeats.items():
            draft.repeat(back, (part, number))
        draft.sign(self.staves.signature, around)

    def read_words(self) -> None:
        """After the last measure, when it is known whether the part states its capo."""
        known = [typed.CAPO] * self.staves.has_capo
        for words, draft in self.words:
            draft.doubt_pitch(words.text or "", known)

    def _end_voice(self, time: float, playing: int, resting: int, bar_rest: bool, draft: DraftBar) -> None:
        if playing and playing not in self.staves.ossias:
            draft.reach(time, (self.index, playing))
        elif playing or resting:
            draft.rest(time, (self.index, playing or resting), whole=bar_rest)

    def _unusual(
        self,
        element: etree._Element,
        note: tuple | None,
        span: tuple[float, float],
        staff: int,
        draft: DraftBar,
    ) -> None:
        """A note or rest that has more to it than its pitch and length, or stands on such a staff."""
        staves = self.staves
        if self.figures:
            harmony.read_figures(
                self.figures, span, staves.divisions, draft, (self.index, staff), staves.shift(staff)[1]
            )
            self.figures = []
            self._refresh()
        if note is None:
            beat = staves.beat_repeats.get(staff, staves.beat_repeats.get(0))
            if beat is not None and element.find("rest") is not None:
                draft.repeat_beats(span, beat, (self.index, staff))
        elif self._sounds(element, staff, draft):
            (up, around), (common_up, common_around) = staves.shift(staff), staves.shift()
            note = (*note[:2], note[2] + up - common_up, note[3] + around - common_around, *note[4:])
            _place(element, draft).append(note)
            if double := staves.doublings.get(staff) or staves.doublings.get(0):
                _place(element, draft).append((*note[:2], note[2] + double, *note[3:9], -1, note[10]))

    def _sounds(self, note: etree._Element, staff: int, draft: DraftBar) -> bool:
        staves, said = self.staves, {child.tag: child for child in note}
        head = _shape(said.get("notehead"))
        drum = self.drums.get(said["instrument"].get("id", "")) if "instrument" in said else None
        kept = staves.slashes.get(staff, staves.slashes.get(0))
        slashed = head == "slash" or (
            kept is not None and (note.findtext("voice") or "1").strip() not in kept
        )
        if (
            "cue" in said
            or slashed
            or staff in staves.percussion
            or (self.drumming if drum is None else drum)
        ):
            return False
        if self.named_drums:
            draft.warn(heads.NAMED_DRUMS)
            return False
        if staff in staves.ossias or head == "x":
            draft.warn(heads.OSSIA if staff in staves.ossias else heads.CROSSED)
            return False
        return True

    def _unrounded(self, duration: float, tuplet: str) -> float:
        """A tuplet's true length, where ``divisions`` is too coarse for it: 85/256 is a third."""
        parts = 64 * self.staves.numbers[tuplet]
        for grid in (parts // 16, parts // 4, parts) if parts > 0 else ():
            exact = round(duration * grid) / grid
            if abs(exact - duration) < min(1 / self.staves.divisions, _DRIFT / 3):
                return exact if abs(exact - duration) > 1e-9 else duration
        return duration

    def _mark(self, element: etree._Element, time: float, draft: DraftBar) -> None:
        tag, staves = element.tag, self.staves
        if tag == "attributes":
            staves.read(element, time, draft)
        elif tag == "harmony":
            harmony.read_symbol(element, time, staves.divisions, draft, self.index, staves.shift()[1])
        elif tag == "figured-bass":
            self.figures.append(element)
        elif tag == "scordatura":
            draft.unread("a scordatura", "the notes sound as written")
        elif tag == "ending":
            number = element.get("number", "").strip() or self.ending or "1"
            draft.bar.ending = number if element.get("type") == "start" else draft.bar.ending or number
            self.ending = number if element.get("type") == "start" else ""
        elif tag in ("segno", "coda"):
            _read_direction(element, time, draft)
        elif tag != "repeat":
            for name, value in element.items():
                if name in _JUMPS and value != "no":
                    draft.direct(str(name), time)
            _read_tempo(element, time, draft)
            if tag == "sound" and len(element) and (changed := instruments.drums(element, self.name)):
                self.drums, self.drumming = self.drums | changed, next(iter(changed.values()))
        elif element.get("direction") == "forward":
            draft.bar.repeat_start = True
        else:
            draft.bar.repeat_end, self.ending = True, ""
            draft.count_repeat(element.get("times"))
        if tag in ("attributes", "figured-bass") or (tag == "sound" and len(element)):
            self._refresh()


def _shape(notehead: etree._Element | None) -> str:
    """The shape of a head, which may be given as the name of a character in a music font."""
    if notehead is None:
        return ""
    glyph = re.match("notehead(Slash|Diamond|X)[A-Z]", notehead.get("smufl", ""))
    return glyph[1].lower() if glyph else (notehead.text or "").strip()


def _place(note: etree._Element, draft: DraftBar) -> list[tuple]:
    """The list of the bar that a note belongs in."""
    if note.get("print-object") == "no":
        return draft.hidden
    marks = {mark.tag for mark in note.iter("bend", "touching-pitch", "sounding-pitch")}
    if "bend" in marks:
        draft.unread("a bend", "its note keeps the written pitch")
    if not marks and next(note.iter("artificial", "base-pitch"), None) is not None and not _in_chord(note):
        heads.unread_harmonic(draft)
    diamond = _shape(note.find("notehead")) == "diamond"
    return (
        draft.touched
        if "touching-pitch" in marks or (diamond and "sounding-pitch" not in marks)
        else draft.notes
    )


def _in_chord(note: etree._Element) -> bool:
    following = next(note.itersiblings("note"), note)
    return note.find("chord") is not None or following.find("chord") is not None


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


def _read_direction(piece: etree._Element, time: float, draft: DraftBar) -> None:
    """The jump or the tempo in a direction's words and signs, which may be one phrase in several fonts."""
    holder = piece.getparent()
    if holder is None or holder.tag != "direction-type":
        return draft.direct(piece.text or str(piece.tag), time)
    pieces = list(islice(next(holder.iterancestors(), holder).iter(*_WORDING), 16))
    if piece is pieces[0]:
        texts = [each.text or "" if each.tag in TEXTS else str(each.tag) for each in pieces]
        whole = " ".join(texts)
        for text in [whole] if len(texts) == 1 or jumps.in_words(whole) else texts:
            draft.direct(text, time)
        draft.mark_tempo(time, 0.0, whole)


def _beat_units(metronome: etree._Element) -> list[float]:
    """The one or two note values of a metronome mark, in quarter notes."""
    units: list[float] = []
    for unit in metronome.iter("beat-unit"):
        dots = takewhile(lambda dot: dot.tag == "beat-unit-dot", islice(unit.itersiblings(), 4))
        length = dotted(NOTE_VALUES.get((unit.text or "").strip(), 0), len(list(dots)))
        units.append(length + (units.pop() if units and unit.getparent() is not metronome else 0))  # tied
    return units


def _read_tempo(mark: etree._Element, time: float, draft: DraftBar) -> None:
    """The tempo of a ``<sound>``, or of a ``<metronome>`` that has none beside it."""
    if mark.tag == "sound" and mark.get("tempo") is None:
        return
    speed, direction = tempos.figure(mark.get("tempo")), next(mark.iterancestors("direction"), mark)
    if mark.tag == "metronome" and direction.find("sound[@tempo]") is None:
        units = _beat_units(mark)
        speed = tempos.figure(mark.findtext("per-minute")) * sum(units[:1])
        if len(units) == 2 and not speed:
            draft.mark_tempo(time, 0.0, tempos.equation(*units))
    printed = direction.find(".//metronome") is not None  # it overrules a tempo that is only for playback
    if speed and (printed or time not in draft.tempos):
        words = " ".join(word.text or "" for word in direction.iterfind("direction-type/words"))
        earlier = draft.tempos.pop(time, (0, ""))[1]
        draft.mark_tempo(time, speed, words or earlier)
