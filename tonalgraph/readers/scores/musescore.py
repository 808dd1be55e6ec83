"""MuseScore 3 and 4 (``.mscx``, and the ``.mscz`` that holds one) to :class:`Score`, on lxml.

The file stores each note's sounding pitch and spelling, apart from octave lines. It stores no bar numbers:
they are counted as MuseScore prints them.
"""

from dataclasses import dataclass, field
from itertools import islice

from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.model import Metre, Part, Score
from tonalgraph.readers import assumptions
from tonalgraph.readers.scores import xml
from tonalgraph.readers.scores.draft import NOTE_VALUES, Draft, DraftBar, dotted, metre_of, transposition
from tonalgraph.support import limits

_TPC_OF_C = 14
_GRACES = ["acciaccatura", "appoggiatura", "grace4", "grace16", "grace32"]
_GRACES += ["grace8after", "grace16after", "grace32after"]
_OCTAVE_LINES = {"8va": 12, "8vb": -12, "15ma": 24, "15mb": -24, "22ma": 36, "22mb": -36}
_OCTAVE_LINES |= {str(number): shift for number, shift in enumerate(_OCTAVE_LINES.values())}
_EXACT = 1e-6


def _quarters(fraction: str | None) -> float:
    """Quarter notes in a fraction of a whole note, such as ``3/8``."""
    top, _, bottom = (fraction or "0").partition("/")
    return 4 * int(top) / int(bottom or 1)


def _text(element: etree._Element | None) -> str:
    """Text without its fonts and musical symbols."""
    words = [] if element is None else element.xpath(".//text()[not(parent::sym)]")
    return " ".join("".join(words).split())  # type: ignore[arg-type]


@dataclass
class _Staff:
    """Reads one staff's measures in order. ``fifths`` leads from its written key to its sounding one."""

    part: int
    number: int
    fifths: int
    pitched: bool
    signature: int = 0
    metre: Metre = field(default_factory=Metre)
    stretch: float = 1.0  # of a time signature that is this staff's alone
    octave_lines: list[tuple[tuple[int, float], tuple[int, float], int]] = field(default_factory=list)
    volta: tuple[int, str] = (0, "")  # the bar after its last, and its number
    played: list[list[tuple]] = field(default_factory=list)  # each bar's notes, for bar repeats

    def read(self, measure: etree._Element, draft: DraftBar) -> None:
        index = len(self.played)
        self.played.append([])
        self.octave_lines = [line for line in self.octave_lines if line[1][0] >= index][-8:]
        for number, voice in enumerate(measure.iterchildren("voice")):
            self._voice(voice, 4 * (self.number - 1) + number + 1, draft)
        notes = [
            (*note[:2], note[2] + self._octaves(index, note[0]), *note[3:]) for note in self.played[index]
        ]
        back = 1 if measure.find("voice/RepeatMeasure") is not None else 0
        if measure.find("voice/MeasureRepeat") is not None:
            back = int(measure.findtext("voice/MeasureRepeat/subtype") or 1)
        elif measure.find("measureRepeatCount") is not None:
            back = _repeated_group(measure)
        self.played[index] = self.played[index - back] if 0 < back <= index else notes
        draft.bar.duration = _quarters(measure.get("len")) or self.metre.length
        draft.bar.repeat_start |= measure.find("startRepeat") is not None
        draft.bar.repeat_end |= measure.find("endRepeat") is not None
        if index < self.volta[0]:
            draft.bar.ending = self.volta[1]
        if self.pitched:
            draft.notes += self.played[index]
            draft.sign(self.signature - self.fifths, self.fifths)

    def _octaves(self, index: int, time: float) -> int:
        return sum(shift for start, end, shift in self.octave_lines if start <= (index, time + _EXACT) < end)

    def _voice(self, voice: etree._Element, number: int, draft: DraftBar) -> None:
        time, ratios, fermata = 0.0, [1.0], False
        for element in voice:
            tag = element.tag
            if tag in ("Chord", "Rest") and next(element.iterchildren(*_GRACES), None) is None:
                length = _length(element) * ratios[-1] / self.stretch
                for note in element.iterchildren("Note"):
                    if not _is_cue(note, element):
                        tied = note.find("Spanner[@type='Tie']/next") is not None
                        pitch = int(note.findtext("pitch") or "")
                        place = (self.part, self.number, number, fermata, 0, -1, tied)
                        self.played[-1].append((time, time + length, pitch, _spelling(note, pitch), *place))
                time, fermata = time + length, False
            elif tag == "location":
                time += _quarters(element.findtext("fractions"))
            elif tag == "Tuplet":
                normal, actual = (int(element.findtext(f"{n}Notes") or "") for n in ("normal", "actual"))
                ratios.append(ratios[-1] * normal / actual)
            elif tag == "endTuplet":
                ratios = ratios[:-1] or [1.0]
            elif tag == "Fermata":
                fermata = True
            elif tag in ("Spanner", "TimeSig", "KeySig", "Tempo"):
                self._mark(element, time, draft)

    def _mark(self, element: etree._Element, time: float, draft: DraftBar) -> None:
        index = len(self.played) - 1
        if element.tag == "Tempo":
            draft.mark_tempo(
                time, round(60 * float(element.findtext("tempo") or 0), 2), _text(element.find("text"))
            )
        elif element.tag == "TimeSig" and not time:  # one later in the bar is a courtesy
            top, bottom, longer, shorter = (
                int(element.findtext(name) or 1) for name in ("sigN", "sigD", "stretchN", "stretchD")
            )
            self.stretch = longer / shorter
            if self.stretch == 1:
                self.metre = draft.metre = metre_of(top, bottom) or self.metre
            else:
                self.metre = draft.metre or self.metre
        elif element.tag == "KeySig" and time < self.metre.length - _EXACT:
            written = element.findtext("accidental")
            self.signature = (
                int(written) + self.fifths if written else int(element.findtext("concertKey") or 0)
            )
        elif (span := element.find("next/location")) is not None:
            end = (index + int(span.findtext("measures") or 0), time + _quarters(span.findtext("fractions")))
            if (volta := element.find("Volta")) is not None:
                self.volta = (end[0] + (end[1] > _EXACT), volta.findtext("endings") or "1")
            elif (line := element.find("Ottava")) is not None:
                self.octave_lines.append(
                    ((index, time), end, _OCTAVE_LINES.get(line.findtext("subtype", ""), 12))
                )


def _repeated_group(measure: etree._Element) -> int:
    """How many bars a repeat sign of several bars covers. The sign stands in one of them."""
    place = min(4, max(1, int(measure.findtext("measureRepeatCount") or 1)))
    earlier = islice(measure.itersiblings("Measure", preceding=True), place - 1)
    group = (*earlier, *islice(measure.itersiblings("Measure"), 1))
    return max((int(bar.findtext("voice/MeasureRepeat/subtype") or 0) for bar in group), default=0)


def _length(chord: etree._Element) -> float:
    """Quarter notes outside any tuplet. A bar's rest and a tremolo's half state their own."""
    if stated := chord.findtext("duration"):
        return _quarters(stated)
    value = (chord.findtext("durationType") or "").strip()
    if value not in (*NOTE_VALUES, "measure"):
        raise ValueError(f"{value!r} is not a note value")
    return dotted(NOTE_VALUES.get(value, 0), int(chord.findtext("dots") or 0))


def _spelling(note: etree._Element, pitch: int) -> int:
    """The note's place on the line of fifths, put right where it does not fit the pitch."""
    fifths = int(note.findtext("tpc") or 99) - _TPC_OF_C
    return fifths if (7 * fifths - pitch) % 12 == 0 and abs(fifths) < 28 else (7 * pitch + 4) % 12 - 4


def _is_cue(note: etree._Element, chord: etree._Element) -> bool:
    """Cue notes are small and silent."""
    return note.findtext("play") == "0" and "1" in (note.findtext("small"), chord.findtext("small"))


def _staves(score: etree._Element) -> tuple[list[Part], list[_Staff]]:
    parts: list[Part] = []
    staves = []
    at_pitch = score.findtext("Style/concertPitch") == "1"
    for part in score.iterfind("Part"):
        semitones, steps = (part.findtext(f"Instrument/transpose{n}") or 0 for n in ("Chromatic", "Diatonic"))
        fifths = 0 if at_pitch else transposition(int(semitones), int(steps))[1]
        for number, staff in enumerate(part.iterfind("Staff"), start=1):
            drums = staff.find("StaffType[@group='percussion']") is not None
            copy = number > 1 and staff.find("linkedTo") is not None  # tablature under the same notes
            staves.append(_Staff(len(parts), number, fifths, not drums and not copy))
        program = part.find("Instrument/Channel/program")
        name = _text(part.find("Instrument/longName")) or _text(part.find("trackName"))
        parts.append(Part(name, None if program is None else int(program.get("value", 0)) % 128))
    limits.check(len(staves), limits.MAX_PARTS, "staves")
    return parts, staves


def _measures(staff: etree._Element) -> list[etree._Element]:
    """A rest of several bars is stored as well as the bars that it stands for, and is passed over."""
    return [measure for measure in staff.iterfind("Measure") if measure.find("multiMeasureRest") is None]


def _numbers(measures: list[etree._Element]) -> list[str]:
    """Printed numbers. A bar that is excluded from the count has none."""
    numbers, last = [], 0
    for measure in measures:
        counted = measure.find("irregular") is None
        last += counted + int(measure.findtext("noOffset") or 0)
        numbers.append(str(last) if counted else "X")
        for section in measure.iterfind("LayoutBreak[subtype='section']"):
            last = last if section.findtext("startWithMeasureOne") == "0" else 0
    return numbers


def _credit(score: etree._Element, style: str, tag: str) -> str:
    """What is printed above the first system, or else what the score's properties say."""
    for text in score.iterfind("Staff/VBox/Text"):
        if (text.findtext("style") or "").lower() == style:
            return _text(text.find("text"))
    return score.findtext(f"metaTag[@name='{tag}']") or ""


def read(data: bytes) -> Score:
    """Read an uncompressed MuseScore document."""
    root = xml.parse(data, layout=False)
    if (version := root.get("version", "")).startswith(("1.", "2.")):
        raise InputError(f"this is from MuseScore {version[0]}; save it again with MuseScore 3 or later")
    if (score := root.find("Score")) is None:
        raise InputError("the MuseScore file holds no score")
    if not version.startswith(("3.", "4.")):
        assumptions.tell("this is not from MuseScore 3 or 4, but was read as if it were")
    draft, notes, where = Draft(), 0, "the list of parts"
    try:
        parts, staves = _staves(score)
        contents = [_measures(staff) for staff in score.iterfind("Staff")]
        if len(contents) != len(staves) or len(set(map(len, contents))) > 1:
            raise InputError("the MuseScore file is damaged: a staff or some of its bars are missing")
        limits.check(sum(map(len, contents)), limits.MAX_STAFF_BARS, "bars in all the parts together")
        numbers = _numbers(contents[0]) if contents else []
        for staff, measures in zip(staves, contents, strict=True):
            for index, measure in enumerate(measures):
                where = f"bar {numbers[index]}"
                staff.read(measure, draft.bar(index, numbers[index]))
                limits.check(notes := notes + len(staff.played[-1]), limits.MAX_NOTES, "notes")
    except InputError:
        raise
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{where} has a bad value: {str(error)[:80]}") from None
    titles = [_credit(score, "title", "workTitle"), _credit(score, "subtitle", "movementTitle")]
    return draft.score(parts, titles=titles, composer=_credit(score, "composer", "composer"))
