"""The rhythm of one layer in one bar: when each note head begins and ends."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from lxml import etree

from tonalgraph.model import Metre
from tonalgraph.readers.scores.draft import NOTE_VALUES, dotted
from tonalgraph.readers.scores.mei.edition import EVENTS, ID, ratio_of
from tonalgraph.readers.scores.mei.staves import Staff, metre_in

_GROUPS = frozenset(("beam", "tuplet", "bTrem", "fTrem", "graceGrp", "ligature"))
_REPEATED_BARS = {"mRpt": 1, "mRpt2": 2, "multiRpt": 0}
_SILENT = {"anchoredText", "annot", "artic", "dir", "dynam", "handShift", "metaMark", "midi", "syl", "verse"}
_SILENT |= {"barLine", "cb", "colLayout", "curve", "custos", "divLine", "line", "mensur", "pad", "pb", "sb"}


class Manner(NamedTuple):
    """What the elements around a note say of it."""

    drawn: str  # the staff, which need not be the layer's
    ratio: float = 1.0
    grace: bool = False
    cue: bool = False
    hidden: bool = False

    def within(self, element: etree._Element) -> "Manner":
        get = element.get
        drawn, grace, visible = get("staff"), get("grace"), get("visible")
        cue = get("cue") == "true" or get("size") == "cue"  # the second is MEI 3's
        if not (drawn or grace or cue or visible):
            return self
        drawn = drawn.split()[0] if drawn else self.drawn
        return Manner(
            drawn,
            self.ratio,
            self.grace or bool(grace),
            self.cue or cue,
            self.hidden or visible == "false",
        )


@dataclass(slots=True)
class Head:
    """A note, or a key signature in the middle of a bar."""

    onset: float
    end: float
    element: etree._Element
    event: etree._Element  # the chord, or the note itself
    manner: Manner
    layer: "LayerReader"
    drum_clef: bool


class LayerReader:
    """Read in the ``second_way``, a note lasts for its ``dur.ppq``, or with no length for that of the note before."""

    def __init__(
        self,
        element: etree._Element,
        staff: Staff,
        voice: int,
        ratios: dict[etree._Element, float],
        *,
        second_way: bool = False,
    ) -> None:
        self.name, self.staff, self.voice, self.metre = (
            element.get("n", "1"),
            staff,
            voice,
            staff.metre or Metre(),
        )
        self.time = self.solid = 0.0  # the end of everything, and of all but spaces
        self.heads: list[Head] = []
        self.onsets: dict[str, float] = {}  # by id
        self.echoes: list[tuple[float, float]] = []  # the start and length of each repeat sign within the bar
        self.repeated_bars = self.rested_bars = 0
        self.new_metre: Metre | None = None
        self.drum_clef, self.defaulted = staff.drum_clef, False
        self.warnings: list[str] = []
        self.octave = staff.default(self.name, "oct")
        self._ratios, self._second_way = ratios, second_way
        self._value, self._tuplet, self._latest = "", 1.0, 0.0
        self._walk(element, Manner("").within(element))

    def _walk(self, parent: etree._Element, around: Manner) -> None:
        for event in parent.iterchildren(etree.Element):
            tag, manner = event.tag, around.within(event)
            if name := event.get(ID):
                self.onsets[name] = self.time
            if tag in EVENTS:
                self._event(event, manner)
            elif tag in _GROUPS:  # both notes of a fingered tremolo are written with its whole length
                scale = ratio_of(event) if tag == "tuplet" else 0.5 if tag == "fTrem" else 1
                self._walk(
                    event,
                    manner._replace(ratio=manner.ratio * scale, grace=manner.grace or tag == "graceGrp"),
                )
            elif tag not in _SILENT or event.get("form", "").startswith("rpt"):
                self._sign(event, manner)

    def _sign(self, sign: etree._Element, manner: Manner) -> None:
        tag = sign.tag
        if tag in ("mRest", "mSpace", "multiRest"):
            self.rested_bars = int(sign.get("num") or 1)
        elif tag in _REPEATED_BARS:
            self.repeated_bars = _REPEATED_BARS[tag] or int(sign.get("num") or 1)
        elif tag in ("beatRpt", "halfmRpt"):
            beat = float(sign.get("beatdef") or 0) * 4 / self.metre.denominator or self.metre.beat
            length = (
                beat
                if tag == "beatRpt"
                else length_of(sign.get("dur"), sign.get("dots")) or self.metre.length / 2
            )
            self.echoes.append((self.time, length))
            self.time = self.solid = self.time + length
        elif tag == "keySig":
            self.heads.append(
                Head(self.time, self.time, sign, sign, manner._replace(grace=True), self, False)
            )
        elif tag in ("meterSig", "meterSigGrp"):
            self.new_metre = metre_in(sign)
            if not self.time:
                self.metre = self.new_metre or self.metre
        elif tag in ("clef", "clefGrp"):
            self.drum_clef = sign.get("shape") == "perc"
        elif tag == "dot":
            self._dot()
        else:
            self.warnings.append(f"<{etree.QName(sign).localname[:30]}> in {{bars}} is not read")

    def _dot(self) -> None:
        """A dot that stands after its note."""
        self._latest /= 2
        for head in reversed(self.heads):
            if head.end != self.time:
                break
            head.end += self._latest
        self.time = self.solid = self.time + self._latest

    def _event(self, event: etree._Element, manner: Manner) -> None:
        notes = [event] if event.tag == "note" else list(event.iterchildren("note"))
        if manner.grace or (notes and event.tag != "note" and all(note.get("grace") for note in notes)):
            manner, ratio, length = manner._replace(grace=True), 0.0, 0.0
        else:
            ratio, length = self._ratio(event, manner), self._plain_length(event, notes)
            pulses, quarter = event.get("dur.ppq"), self._second_way and self.staff.defaults.get(("", "ppq"))
            if pulses and quarter and length:
                ratio = int(pulses) / int(quarter) / length
        for note in notes:
            own, inner = length, manner
            if note is not event:
                self.onsets[note.get(ID, "")], inner = self.time, manner.within(note)
                own = length_of(note.get("dur"), _dots(note) or event.get("dots")) or length
            self.heads.append(
                Head(self.time, self.time + ratio * own, note, event, inner, self, self.drum_clef)
            )
        self._latest = ratio * length
        self.time += self._latest
        if event.tag != "space":
            self.solid = self.time

    def _plain_length(self, event: etree._Element, notes: list[etree._Element]) -> float:
        dots = _dots(event)
        if value := event.get("dur"):
            self._value = value
            return length_of(value, dots or (notes and min(_dots(note) for note in notes)) or "")
        if own := max((length_of(note.get("dur"), _dots(note) or dots) for note in notes), default=0.0):
            return own
        default = self.staff.default(self.name, "dur")
        self.defaulted = True
        if not default and event.tag == "space":
            return 0.0
        if not default:
            self.warnings.append(
                "a note with no dur in {bars} was given that of the note before, or else a quarter"
            )
        return length_of(
            self._value if self._value and (self._second_way or not default) else default or "4", dots
        )

    def _ratio(self, event: etree._Element, manner: Manner) -> float:
        """Attributes on a note make a tuplet only where no element does, since some files have both."""
        ratio, place = manner.ratio * self._ratios.get(event, 1.0), event.get("tuplet", "")
        if ratio != 1:
            return ratio
        if event.get("num"):
            ratio = ratio_of(event)
        elif place and self._tuplet == 1:
            ratio = 2 / 3
            self.warnings.append("a tuplet with no ratio in {bars} was taken for a triplet")
        elif self.staff.defaults and (count := self.staff.default(self.name, "num")) and not event.get("dur"):
            ratio = int(self.staff.default(self.name, "numbase") or 2) / int(count)
        else:
            ratio = self._tuplet
        if place:
            self._tuplet = 1.0 if place.startswith("t") else ratio
        return ratio


def _dots(event: etree._Element) -> str:
    return event.get("dots") or (str(len(event.findall("dot")) or "") if len(event) else "")


@lru_cache(maxsize=256)
def length_of(value: str | None, dots: str | None) -> float:
    """Quarter notes in a value such as ``8`` or ``breve``. Several values are added."""
    plain = sum(NOTE_VALUES.get(term) or 4 / int(term) for term in (value or "").split())
    if plain < 0:
        raise ValueError(f"dur is {value}")
    return dotted(plain, int(dots or 0))
