"""What the ``<attributes>`` of one MusicXML part have said so far about each of its staves."""

from dataclasses import dataclass, field
from itertools import islice

from lxml import etree

from tonalgraph.model import Metre
from tonalgraph.readers.scores.draft import (
    NOTE_VALUES,
    STEPS,
    DraftBar,
    capo_interval,
    dotted,
    metre_of,
    transposition,
    whole_semitones,
)
from tonalgraph.readers.scores.fitting import PartStaff

_READ = ("divisions", "key", "time", "clef", "transpose", "staff-details", "measure-style")
_ALTERNATIVES = ("ossia", "editorial", "cue")


class Numbers(dict):
    """Text to a whole number, converted once."""

    def __missing__(self, text: str | None) -> int:
        self[text] = number = whole_semitones(float(text or 0))
        return number


class Labels(dict):
    """A number for the text of each voice or staff, which need not be one."""

    def __missing__(self, text: str | None) -> int:
        digits = (text or "1").strip()
        self[text] = number = int(digits) if digits.isdecimal() and len(digits) < 5 else len(self) + 1
        return number


@dataclass
class Staves:
    """Each table is by the number of a staff, with 0 for all of them."""

    part: int
    copies: dict[PartStaff, bool]  # the draft's
    divisions: float = 1.0
    signature: int | None = None
    shifts: dict[int, tuple[int, int]] = field(default_factory=lambda: {0: (0, 0)})  # to sounding pitch
    capo: tuple[int, int] = (0, 0)  # where the pitches leave it out
    has_capo: bool = False
    doublings: dict[int, int] = field(default_factory=dict)  # semitones to a second player's octave
    percussion: set[int] = field(default_factory=set)
    ossias: set[int] = field(default_factory=set)
    slashes: dict[int, set[str]] = field(default_factory=dict)  # the voices that keep their notes
    bar_repeats: dict[int, int] = field(default_factory=dict)  # how many bars back
    beat_repeats: dict[int, float] = field(default_factory=dict)  # quarter notes back, or 0 if not given
    coming: list[tuple[Metre | None, int]] = field(default_factory=list)  # signatures after a bar's notes
    own_metres: set[int] = field(default_factory=set)
    fretted: list[tuple[int, int, int]] | None = None
    numbers: Numbers = field(default_factory=Numbers)
    labels: Labels = field(default_factory=Labels)

    @property
    def plain(self) -> bool:
        """Whether every note sounds once, and all are transposed alike."""
        unusual = self.percussion or self.ossias or self.slashes or self.doublings or self.beat_repeats
        return not unusual and len(self.shifts) == 1

    def shift(self, staff: int = 0) -> tuple[int, int]:
        """Semitones and fifths from written to sounding pitch."""
        up, around = self.shifts.get(staff) or self.shifts[0]
        return up + self.capo[0], around + self.capo[1]

    def set_metres(self, draft: DraftBar) -> None:
        for metre, staff in self.coming:
            for number in (staff,) if staff else (0, *self.own_metres):
                draft.set_metre(metre, (self.part, number))
            self.own_metres |= {staff} - {0}
        self.coming = []

    def read(self, attributes: etree._Element, time: float, draft: DraftBar) -> None:
        for child in attributes.iterchildren(*_READ):
            staff = self.labels[number] if (number := child.get("number")) else 0
            if child.tag == "divisions":
                self.divisions = float(child.text or "")
                if not 0 < self.divisions < 1e12:
                    raise ValueError(f"divisions is {child.text}")
            elif child.tag == "key" and staff < 2:
                fifths = child.findtext("fifths")
                self.signature = self.numbers[fifths] if fifths else None
            elif child.tag == "time":
                self.coming.append((_read_metre(child), staff))
                if not time:
                    self.set_metres(draft)
            elif child.tag == "clef":
                sign = (child.findtext("sign") or "").strip()
                (self.percussion.add if sign == "percussion" else self.percussion.discard)(staff or 1)
                if sign == "TAB":
                    self.copies[self.part, staff or 1] = True
            elif child.tag == "transpose":
                self._transpose(child, staff)
            elif child.tag == "staff-details":
                self._details(child, staff or 1, draft)
            elif child.tag == "measure-style":
                self._style(child, staff)

    def _transpose(self, transpose: etree._Element, staff: int) -> None:
        steps = transpose.findtext("diatonic")
        semitones, around = transposition(
            self.numbers[transpose.findtext("chromatic")], self.numbers[steps] if steps else None
        )
        if not staff:
            self.shifts, self.doublings = {}, {}
        self.shifts[staff] = (semitones + 12 * self.numbers[transpose.findtext("octave-change")], around)
        self.doublings.pop(staff, None)
        if (double := transpose.find("double")) is not None:
            self.doublings[staff] = 12 if double.get("above") == "yes" else -12

    def _details(self, details: etree._Element, staff: int, draft: DraftBar) -> None:
        if kind := (details.findtext("staff-type") or "").strip():
            (self.ossias.add if kind in _ALTERNATIVES else self.ossias.discard)(staff)
            if kind == "alternate":
                self.copies.setdefault((self.part, staff), False)
        if (capo := details.findtext("capo")) is not None:
            fret, self.has_capo = self.numbers[capo], True
            included = self._includes_capo(details, fret) if fret else True
            self.capo = capo_interval(fret if included is False else 0, self.signature or 0)
            if included is None:
                draft.unread("a capo", "the notes sound as written")

    def _includes_capo(self, details: etree._Element, capo: int) -> bool | None:
        """Programs differ on whether pitches include the capo. Strings and frets tell, if there are any."""
        if self.fretted is None:
            self.fretted = _fretted(next(details.iterancestors("part")), self.numbers)
        lines = sorted(details.iterfind("staff-tuning"), key=lambda line: -self.numbers[line.get("line")])
        tuning = {string: _pitch_class(line, "tuning-", self.numbers) for string, line in enumerate(lines, 1)}
        shift = self.shifts[0][0]
        above = {
            (pitch + shift - tuning[string] - fret) % 12
            for pitch, string, fret in self.fretted
            if string in tuning
        }
        if above == {0} and min(fret for _, _, fret in self.fretted) < capo:  # frets count from the capo
            return False
        return True if above == {capo % 12} else None

    def _style(self, style: etree._Element, staff: int) -> None:
        tables: dict[str, dict] = {
            "slash": self.slashes,
            "measure-repeat": self.bar_repeats,
            "beat-repeat": self.beat_repeats,
        }
        for sign in style.iterchildren(*tables):
            if sign.get("type") == "stop":
                table = tables[sign.tag]
                for number in (staff, 0) if staff else list(table):
                    table.pop(number, None)
            elif sign.tag == "slash":
                self.slashes[staff] = {(voice.text or "").strip() for voice in sign.iterfind("except-voice")}
            elif sign.tag == "measure-repeat":
                self.bar_repeats[staff] = self.numbers[(sign.text or "").strip() or "1"]
            else:
                beat = NOTE_VALUES.get(sign.findtext("slash-type", ""), 0)
                self.beat_repeats[staff] = dotted(beat, len(sign.findall("slash-dot")))


def _fretted(part: etree._Element, numbers: Numbers) -> list[tuple[int, int, int]]:
    """The pitch class, string and fret of a part's first notes that have them."""
    found = []
    for fret in islice(part.iter("fret"), 64):
        note = next(fret.iterancestors("note"), None)
        if note is not None and (string := note.findtext("notations/technical/string")):
            found.append((_pitch_class(note, "pitch/", numbers), numbers[string], numbers[fret.text]))
    return found


def _pitch_class(holder: etree._Element, prefix: str, numbers: Numbers) -> int:
    step = STEPS.get((holder.findtext(f"{prefix}step") or "").strip(), (0, 0))[0]
    return step + numbers[holder.findtext(f"{prefix}alter")]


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
