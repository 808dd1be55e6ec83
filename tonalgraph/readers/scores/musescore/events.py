"""When each element of a MuseScore measure happens, in the layouts of version 2 and of its successors."""

from dataclasses import dataclass, field
from fractions import Fraction

from lxml import etree

from tonalgraph.model import Metre
from tonalgraph.readers.scores.draft import NOTE_VALUES, dotted, metre_of

# Quarter notes from the barline, a voice from 0 to 3, the tag, the element and, for a chord, its length.
Event = tuple[float, int, str, etree._Element, float]
_GRACES = frozenset(("acciaccatura", "appoggiatura", "grace4", "grace16", "grace32"))
_GRACES |= {"grace8after", "grace16after", "grace32after"}
_TIMING = ("durationType", "dots", "duration", "Tuplet", "track", *_GRACES)


def quarters(fraction: str | None) -> float:
    """Quarter notes in a fraction of a whole note, such as ``3/8``."""
    top, _, bottom = (fraction or "0").partition("/")
    return 4 * int(top) / int(bottom or 1)


def text_of(element: etree._Element | None) -> str:
    """Text without its fonts and musical symbols."""
    words = [] if element is None else element.xpath(".//text()[not(parent::sym)]")
    return " ".join("".join(words).split())  # type: ignore[arg-type]


def with_symbols(mark: etree._Element) -> str:
    """A mark's text, with each musical symbol as its name."""
    return "".join(str(word) for text in mark.iterfind("text") for word in text.itertext())


def _length(said: dict[str, etree._Element]) -> float:
    """Quarter notes outside any tuplet. A bar's rest and a tremolo's half state their own."""
    if (stated := said.get("duration")) is not None:
        return quarters(stated.text or f"{stated.get('z')}/{stated.get('n')}")
    value = (said["durationType"].text or "").strip() if "durationType" in said else ""
    if value not in NOTE_VALUES and value != "measure":
        raise ValueError(f"{value!r} is not a note value")
    length = NOTE_VALUES.get(value, 0)
    return dotted(length, int(said["dots"].text or 0)) if "dots" in said else length


def _ratio(tuplet: etree._Element) -> float:
    return int(tuplet.findtext("normalNotes") or "") / int(tuplet.findtext("actualNotes") or "")


@dataclass
class Clock:
    """Follows one staff's measures in order. ``metre`` is the score's, even where the staff shows its own."""

    division: int = 480  # ticks in a quarter note
    metre: Metre = field(default_factory=Metre)
    stretch: float = 1.0  # of a time signature that is this staff's alone
    start: float = 0.0  # of the next measure

    def _signature(self, signature: etree._Element) -> None:
        top, bottom, longer, shorter = (
            int(signature.findtext(name) or 1) for name in ("sigN", "sigD", "stretchN", "stretchD")
        )
        self.stretch = longer / shorter
        if self.stretch == 1:
            self.metre = metre_of(top, bottom) or self.metre
        else:  # one of the right length, until a staff that shows the score's is read
            length = Fraction(top * shorter, bottom * longer)
            self.metre = (
                metre_of(*(n * max(1, 4 // length.denominator) for n in length.as_integer_ratio()))
                or self.metre
            )

    def events(self, measure: etree._Element) -> list[Event]:
        """Each voice is an element, in which ``<location>`` moves the time. Grace notes are left out."""
        events: list[Event] = []
        for number, voice in enumerate(measure.iterchildren("voice")):
            time, ratios = 0.0, [1.0]
            for element in voice:
                tag = element.tag
                if tag == "Chord" or tag == "Rest":
                    said = {child.tag: child for child in element.iterchildren(_TIMING)}
                    if _GRACES.isdisjoint(said):
                        length = _length(said) * ratios[-1] / self.stretch
                        events.append((time, number, tag, element, length))
                        time += length
                elif tag == "location":
                    time += quarters(element.findtext("fractions"))
                elif tag == "Tuplet":
                    ratios.append(ratios[-1] * _ratio(element))
                elif tag == "endTuplet":
                    ratios = ratios[:-1] or [1.0]
                else:
                    if tag == "TimeSig" and not time:  # one later in the bar is a courtesy
                        self._signature(element)
                    events.append((time, number, tag, element, 0.0))
                    if tag in ("RepeatMeasure", "MeasureRepeat"):
                        time += quarters(element.findtext("duration"))
        return events

    def flat_events(self, measure: etree._Element) -> list[Event]:
        """Version 2: the voices follow one another, ``<tick>`` sets the time, and tuplets are named by id."""
        events: list[Event] = []
        time, ratios = 0.0, dict[str | None, float]()
        for element in measure:
            tag = element.tag
            if tag in ("Chord", "Rest", "RepeatMeasure"):
                said = {child.tag: child for child in element.iterchildren(_TIMING)}
                if _GRACES.isdisjoint(said):
                    ratio = ratios.get(said["Tuplet"].text, 1.0) if "Tuplet" in said else 1.0
                    length = _length(said) * ratio / self.stretch
                    events.append((time, int(element.findtext("track") or 0) % 4, tag, element, length))
                    time += length
            elif tag == "tick":
                time = int(element.text or "") / self.division - self.start
            elif tag == "Tuplet":
                ratios[element.get("id")] = _ratio(element) * ratios.get(element.findtext("Tuplet"), 1.0)
            else:
                if tag == "TimeSig" and not time:
                    self._signature(element)
                events.append((time, 0, tag, element, 0.0))
        self.start += quarters(measure.get("len")) or self.metre.length
        return events


def is_cue(note: etree._Element, chord: etree._Element) -> bool:
    """Cue notes are small and silent."""
    return note.findtext("play") == "0" and "1" in (note.findtext("small"), chord.findtext("small"))
