"""The instruments of a MuseScore file, and what changes them in the middle of a piece."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from lxml import etree

from tonalgraph.model import Part
from tonalgraph.readers.scores.draft import transposition
from tonalgraph.readers.scores.musescore.events import Event, text_of
from tonalgraph.support import limits

CHANGES = ("InstrumentChange", "capo", "Capo")


@dataclass
class Setup:
    """How a staff starts. ``fifths`` leads from its written key to its sounding one."""

    part: int
    number: int
    fifths: int
    drums: bool  # the instrument
    drum_staff: bool
    ossia: bool
    tablature: bool
    linked: bool


@dataclass
class Changes:
    """By bar, what holds for all the staves of a part from a time on: ``drums``, ``fifths`` or ``capo``."""

    at_pitch: bool
    bars: dict[tuple[int, int], list[tuple[float, str, int]]] = field(
        default_factory=lambda: defaultdict(list)
    )

    def gather(self, events: Iterable[Event], part: int, bar: int) -> Iterator[str]:
        """Note the changes among one measure's events, and name those that are not read."""
        for time, _, tag, element, _ in events:
            if tag == "InstrumentChange" and (instrument := element.find("Instrument")) is not None:
                fifths = 0 if self.at_pitch else _fifths(instrument)
                self.bars[part, bar] += [(time, "drums", _is_drum(instrument)), (time, "fifths", fifths)]
            elif tag == "Capo":
                # In its other modes, MuseScore 4 has moved the notes themselves.
                sounds = element.findtext("active") != "0" and element.findtext("transposeMode", "0") == "0"
                partial = sounds and element.find("string[apply='0']") is not None
                fret = int(element.findtext("fretPosition") or 0) if sounds and not partial else 0
                self.bars[part, bar].append((time, "capo", fret))
                if partial:
                    yield "a capo on some of the strings"
            elif tag in ("StaffText", "SystemText"):
                for capo in element.iterfind("capo"):
                    if (fret := int(capo.get("fretId", 0)) - 1) >= 0:
                        self.bars[part if tag == "StaffText" else -1, bar].append((time, "capo", fret))

    def of(self, part: int, bar: int) -> list[tuple[float, str, int]]:
        return sorted((*self.bars.get((part, bar), ()), *self.bars.get((-1, bar), ()))) if self.bars else []


def _fifths(instrument: etree._Element) -> int:
    semitones, steps = (instrument.findtext(f"transpose{n}") or 0 for n in ("Chromatic", "Diatonic"))
    return transposition(int(semitones), int(steps))[1]


def _program(instrument: etree._Element) -> int | None:
    program = instrument.find("Channel/program")
    return None if program is None else int(program.get("value", 0)) % 128


def _is_drum(instrument: etree._Element) -> bool:
    return (instrument.findtext("useDrumset") or "0") != "0"


def _is_small(staff: etree._Element) -> bool:
    return "1" in (staff.findtext("small"), staff.findtext("StaffType/small"))


def setups(score: etree._Element, *, at_pitch: bool) -> tuple[list[Part], list[Setup]]:
    """An ossia is named so, or is a small staff that is cut away or belongs to an instrument with a large one."""
    parts: list[Part] = []
    staves = []
    for part in score.iterfind("Part"):
        instrument = next(part.iterchildren("Instrument"), etree.Element("Instrument"))
        name = text_of(instrument.find("longName")) or text_of(part.find("trackName"))
        fifths, drums = 0 if at_pitch else _fifths(instrument), _is_drum(instrument)
        has_large = not all(map(_is_small, part.iterfind("Staff")))
        for number, staff in enumerate(part.iterfind("Staff"), start=1):
            group = next((kind.get("group") for kind in staff.iterfind("StaffType")), None)
            drum_staff = group == "percussion" or staff.findtext("defaultClef", "").startswith("PERC")
            tablature, linked = group == "tablature", staff.find("linkedTo") is not None
            aside = _is_small(staff) and not tablature and (has_large or staff.findtext("cutaway") == "1")
            ossia = aside or name.lower().startswith("ossia")
            staves.append(Setup(len(parts), number, fifths, drums, drum_staff, ossia, tablature, linked))
        parts.append(Part(name, _program(instrument)))
    limits.check(len(staves), limits.MAX_PARTS, "staves")
    return parts, staves
