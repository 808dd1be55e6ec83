"""The measures of one MuseScore staff."""

import math
from itertools import islice
from operator import itemgetter

from lxml import etree

from tonalgraph.readers.scores import heads, jumps, tempos, typed
from tonalgraph.readers.scores.draft import DraftBar, capo_interval, whole_semitones
from tonalgraph.readers.scores.musescore import harmony
from tonalgraph.readers.scores.musescore.events import Clock, Event, is_cue, quarters, text_of, with_symbols
from tonalgraph.readers.scores.musescore.parts import Setup

_OCTAVE_LINES = {"8va": 12, "8vb": -12, "15ma": 24, "15mb": -24, "22ma": 36, "22mb": -36}
_OCTAVE_LINES |= {str(number): shift for number, shift in enumerate(_OCTAVE_LINES.values())}
_HEADS = {"1": "cross", "2": "diamond", "5": "slash", "diamond-old": "diamond"}  # version 2 numbers them
_ODDITIES = ("head", "visible", "play", "tuning", "ghost", "dead", "Bend", "Spanner", "Tie")
_READ = ("pitch", "tpc", *_ODDITIES)
_EXACT = 1e-6
_NEVER = (math.inf, 0.0)


class StaffReader:
    """Reads one staff's measures in order. A place is the index of a bar and a time in it."""

    def __init__(self, setup: Setup, clock: Clock, version: int) -> None:
        self.setup, self.clock, self.version = setup, clock, version
        self.line = (setup.part, setup.number)
        self.state = {"drums": int(setup.drums), "fifths": setup.fifths, "capo": 0}
        self.drum_staff, self.drum_clef = setup.drum_staff, False
        self.signature = 0  # at concert pitch, before any capo
        self.index = -1
        self.octave_lines: dict[object, tuple[tuple, tuple, int]] = {}  # two places, and semitones
        self.volta: tuple[object, float, str] = (None, 0, "")  # its id, the bar after its last, its number

    def read(
        self, measure: etree._Element, events: list[Event], changes: list[tuple], draft: DraftBar
    ) -> None:
        self.index += 1
        if self.octave_lines:
            lasting = [item for item in self.octave_lines.items() if item[1][1][0] >= self.index]
            self.octave_lines = dict(lasting[-8:])
        if (kind := measure.find("StaffTypeChange/StaffType")) is not None:
            self.drum_staff = kind.get("group") == "percussion"
        # In order of time, what changes the sound comes before the chords of all voices.
        steps: list[tuple] = [(time - 2 * _EXACT, what, value) for time, what, value in changes]
        fermatas = set()
        sung = next(measure.iter("Lyrics"), None) is not None
        for time, voice, tag, element, length in events:
            for lyric in element.iterchildren("Lyrics") if sung else ():
                verse = f"verse {lyric.findtext('no', '0')} of {self.line}"
                draft.add_text(time, harmony.with_signs(lyric.find("text")), verse)
            if tag == "Chord":
                steps.append((time, tag, element, voice, length))
            elif tag == "Fermata":
                fermatas.add((time, voice))
            elif tag in ("Spanner", "Ottava", "Volta", "endSpanner"):
                self._span(element, time)
            elif tag == "Rest":
                steps += [(time, "Symbol", symbol, time) for symbol in element.iterchildren("Symbol")]
            else:
                steps.append((time - _EXACT, tag, element, time))
        steps.sort(key=itemgetter(0))
        for time, tag, element, *more in steps:
            if tag == "Chord":
                self._chord(element, time, *more, (time, more[0]) in fermatas, draft)  # type: ignore[call-arg]
            elif more:
                self._mark(element, more[0], draft)
            else:
                self.state[tag] = element
                if tag == "drums":
                    self.drum_staff = self.drum_clef = False
        if measure.find("measureRepeatCount") is not None:
            draft.repeat(_repeated_group(measure), self.line)
        draft.bar.duration = quarters(measure.get("len")) or draft.bar.duration
        draft.bar.repeat_start |= measure.find("startRepeat") is not None
        draft.bar.repeat_end |= measure.find("endRepeat") is not None
        draft.count_repeat(measure.findtext("endRepeat"))
        for sign in measure.iterchildren("Marker", "Jump"):
            draft.direct(_jump_words(sign))
        if self.index < self.volta[1]:
            draft.bar.ending = self.volta[2]
        if self._pitched:
            fifths = self.state["fifths"]
            draft.sign(self.signature - fifths, fifths + self._capo[1])

    @property
    def _pitched(self) -> bool:
        return not (self.state["drums"] or self.drum_staff or self.drum_clef)

    @property
    def _capo(self) -> tuple[int, int]:
        return capo_interval(self.state["capo"], self.signature) if self.state["capo"] else (0, 0)

    def _chord(
        self, chord: etree._Element, time: float, voice: int, length: float, fermata: bool, draft: DraftBar
    ) -> None:
        if not self._pitched:
            return
        if self.setup.ossia:
            draft.warn(heads.OSSIA)
            return
        (up, around), now = self._capo, (self.index, time + _EXACT)
        if self.octave_lines:
            up += sum(shift for start, end, shift in self.octave_lines.values() if start <= now < end)
        if self.version == 2:
            fermata = any("fermata" in (mark.text or "") for mark in chord.iterfind("Articulation/subtype"))
        place = (*self.line, 4 * (self.setup.number - 1) + voice + 1, fermata, 0, -1)
        for note in chord.iterchildren("Note"):
            said = {child.tag: child.text for child in note.iterchildren(_READ)}
            pitch, tied, notes = int(said.get("pitch") or ""), False, draft.notes
            if len(said) > 2 or "tpc" not in said:
                tied = "Tie" in said or note.find("Spanner[@type='Tie']/next") is not None
                notes = self._place(note, chord, said, draft)
                pitch += whole_semitones(round(float(said.get("tuning") or 0) / 50) / 2)
            notes.append(
                (time, time + length, pitch + up, _spelling(said.get("tpc"), pitch) + around, *place, tied)
            )

    def _place(self, note: etree._Element, chord: etree._Element, said: dict, draft: DraftBar) -> list[tuple]:
        """The list of the bar that a note belongs in, or one of its own if it does not sound."""
        head = _HEADS.get(said.get("head", ""), said.get("head"))
        if said.get("visible") == "0":
            return draft.hidden
        if head == "slash" or ("play" in said and is_cue(note, chord)):
            return []
        if head == "cross" or said.get("dead" if self.version > 3 else "ghost") == "1":
            draft.warn(heads.CROSSED)
            return []
        if "Bend" in said or ("Spanner" in said and note.find("Spanner/GuitarBend") is not None):
            draft.unread("a bend", "its note keeps the written pitch")
        return draft.touched if head == "diamond" else draft.notes

    def _mark(self, element: etree._Element, time: float, draft: DraftBar) -> None:
        tag, clock = element.tag, self.clock
        if tag == "FiguredBass":
            stack, held = harmony.figures(element, clock.division)
            draft.add_figures(time, stack, self.line, self.state["fifths"] + self._capo[1], held)
        elif tag in ("Harmony", "FretDiagram"):
            for mark in element.iter("Harmony"):
                symbol = harmony.symbol(mark)
                draft.add_symbol(time, symbol, self.setup.part, self.state["fifths"] + self._capo[1])
                if not symbol or isinstance(symbol, str):
                    draft.add_text(time, *harmony.text(mark))
        elif tag == "Tempo":
            _read_tempo(element, time, draft)
        elif tag == "TimeSig" and not time:
            draft.metre = clock.metre if clock.stretch == 1 else draft.metre or clock.metre
        elif tag == "KeySig" and time < clock.metre.length - _EXACT:
            written = element.findtext("accidental")
            concert = element.findtext("concertKey") or 0
            self.signature = int(written) + self.state["fifths"] if written else int(concert)
        elif tag == "Symbol":
            draft.read_words(time, element.findtext("name", ""))
        elif tag in ("StaffText", "SystemText", "Expression") and not harmony.is_ours(element):
            has_capo = self.state["capo"] or element.find("capo") is not None
            words = with_symbols(element)
            draft.read_words(time, words, known=[typed.CAPO] if has_capo else [])
            draft.add_text(time, words, "words")
        elif tag == "Clef":
            self.drum_clef = element.findtext("concertClefType", "").startswith("PERC")
        elif tag in ("RepeatMeasure", "MeasureRepeat"):
            draft.repeat(int(element.findtext("subtype") or 1), self.line)

    def _span(self, element: etree._Element, time: float) -> None:
        """A volta or an octave line. It states its end or, in version 2, lasts until an end with its id."""
        now, name, end = (self.index, time), element.get("id") or object(), _NEVER
        if element.tag == "endSpanner":
            if name in self.octave_lines:
                start, _, shift = self.octave_lines[name]
                self.octave_lines[name] = (start, now, shift)
            elif name == self.volta[0]:
                self.volta = (None, self.index + (time > _EXACT), self.volta[2])
            return
        if element.tag == "Spanner":
            if (span := element.find("next/location")) is None:
                return
            end = (
                self.index + int(span.findtext("measures") or 0),
                time + quarters(span.findtext("fractions")),
            )
        for line in element.iter("Volta", "Ottava"):
            if line.tag == "Volta":
                self.volta = (name, end[0] + (end[1] > _EXACT), line.findtext("endings") or "1")
            elif line.findtext("play") != "0":
                self.octave_lines[name] = (now, end, _OCTAVE_LINES.get(line.findtext("subtype", ""), 12))


def _jump_words(sign: etree._Element) -> str:
    """What a marker or a jump does, whatever it prints. A marker with a label of the user's own has only its text."""
    if sign.tag == "Marker":
        return jumps.MARKERS.get(sign.findtext("label", "")) or with_symbols(sign)
    if not (to := sign.findtext("jumpTo")):
        return with_symbols(sign)
    until = sign.findtext("playUntil", "")
    words = [
        "D.C." if to == "start" else "D.S.",
        "al Fine" * (until == "fine"),
        "al Coda" * ("coda" in until),
    ]
    return " ".join([*words, "with repeats" * (sign.findtext("playRepeats") == "1")])


def _read_tempo(mark: etree._Element, time: float, draft: DraftBar) -> None:
    """Version 4 stores a speed with "a tempo" and "Tempo I", but plays it only if the user has set one."""
    words = text_of(mark.find("text"))
    if (kind := mark.findtext("type")) in ("aTempo", "tempoPrimo") and mark.findtext("followText") == "1":
        draft.mark_tempo(
            time, 0.0, words if tempos.goes_back(words) else "a tempo" if kind == "aTempo" else "Tempo I"
        )
    elif speed := round(60 * float(mark.findtext("tempo") or 0), 2):
        draft.mark_tempo(time, speed, words)
    else:
        draft.mark_tempo(time, 0.0, with_symbols(mark))


def _repeated_group(measure: etree._Element) -> int:
    """How many bars a repeat sign of several bars covers. The sign stands in one of them."""
    place = min(4, max(1, int(measure.findtext("measureRepeatCount") or 1)))
    earlier = islice(measure.itersiblings("Measure", preceding=True), place - 1)
    group = (measure, *earlier, *islice(measure.itersiblings("Measure"), 1))
    signs = (sign for bar in group for sign in bar.iterfind("voice/MeasureRepeat"))
    return next((int(sign.findtext("subtype") or 1) for sign in signs), 1)


def _spelling(tpc: str | None, pitch: int) -> int:
    """The note's place on the line of fifths, put right where it does not fit the pitch."""
    fifths = int(tpc or 99) - harmony.TPC_OF_C
    return fifths if (7 * fifths - pitch) % 12 == 0 and abs(fifths) < 28 else (7 * pitch + 4) % 12 - 4
