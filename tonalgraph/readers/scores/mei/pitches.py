"""The pitch of each head in one bar. An accidental holds on the staff where it is drawn, for its own octave."""

from collections.abc import Callable

from lxml import etree

from tonalgraph.readers.scores import heads
from tonalgraph.readers.scores.draft import STEPS, DraftBar
from tonalgraph.readers.scores.mei.layers import Head
from tonalgraph.readers.scores.mei.marks import ControlEvents
from tonalgraph.readers.scores.mei.staves import Staff, alter_of, signature_of


class PitchReader:
    def __init__(
        self, bar: DraftBar, marks: ControlEvents, staves: Callable[[str], Staff | None], end: float
    ) -> None:
        self.bar, self.marks, self.staves, self.end = bar, marks, staves, end
        self.in_force: dict[tuple[int, int], dict[tuple[str, int], int]] = {}
        self.held: dict[tuple[int, int], dict[tuple[str, int], int]] = {}  # by ties into the next bar

    def sound(self, found: list[Head]) -> None:
        """Add the heads of all staves to the bar. Grace notes do not sound, but their accidentals hold."""
        signed = [(head, *_accidentals(head.element)) for head in found]
        signed.sort(key=lambda row: (round(row[0].onset, 6), not row[0].manner.grace, row[1] is None))
        for head, written, sounded, holds in signed:
            staff = head.layer.staff
            drawn = (head.manner.drawn and self.staves(head.manner.drawn)) or staff
            if head.element.tag == "keySig":
                staff.signature = signature_of(head.element) or staff.signature
                self.in_force.pop(staff.line, None)
            elif head.drum_clef or staff.drum:
                continue
            elif head.element.get("pname") or head.element.get("pname.ges"):
                self._named(head, drawn, written, sounded, holds=holds)
            else:
                self._unnamed(head)

    def _named(
        self, head: Head, drawn: Staff, written: int | None, sounded: int | None, *, holds: bool
    ) -> None:
        get, layer, staff = head.element.get, head.layer, head.layer.staff
        step, performed = get("pname", "").upper(), get("pname.ges", "").upper()
        if performed == "NONE":
            return
        if not (given := get("oct") or get("oct.ges") or staff.default(layer.name, "oct")):
            self.bar.warn("a note with no oct in {bars} was given that of the note before, or else 4")
        layer.octave = given or layer.octave
        place = (step, octave := int(layer.octave or 4))
        in_force = self.in_force.setdefault(drawn.line, {})
        if written is not None and holds:
            in_force[place] = written
        alter = sounded if sounded is not None else written
        if alter is None and not head.onset:
            alter = staff.held.get(place)
        if alter is None:
            alter = in_force.get(place, drawn.signature.alters.get(step, 0))
        tied = self.marks.tied(head)
        if tied and head.end > self.end - 1e-6:
            self.held.setdefault(staff.line, {})[place] = alter
        (up, around), moves = staff.shift, self.marks.octaves(head, drawn)
        if performed and performed != step:  # then the sound is given, and nothing more moves it
            step, alter, up, around = performed, sounded or 0, 0, 0
        if get("oct.ges") and (moved := int(get("oct.ges", "")) - octave):
            up, moves = 0 if up == 12 * moved and moves == (0,) else up, moves if len(moves) > 1 else (moved,)
        if step not in STEPS:
            raise ValueError(f"{step.lower()!r} is not the name of a note")
        semitones, fifths = STEPS[step]
        for moved in moves:
            self._add(
                head, 12 * (octave + moved + 1) + semitones + alter + up, fifths + 7 * alter + around, tied
            )

    def _unnamed(self, head: Head) -> None:
        """A note of tablature, or one that has only a MIDI number. It is spelled as near to the key as it can be."""
        get, staff = head.element.get, head.layer.staff
        course = staff.courses.get(int(get("tab.course") or get("tab.string") or 0))
        if course is not None and get("tab.fret", "").isdecimal():
            pitch = course + int(get("tab.fret", ""))
        elif get("pnum"):
            pitch = int(get("pnum", ""))
        elif get("head.shape") == "slash":
            return
        else:
            return self.bar.unread("tablature with no tuning" if staff.tablature else "a note with no pname")
        lowest = (staff.signature.sharps or 0) - 3
        self._add(head, pitch, (7 * pitch - lowest) % 12 + lowest, self.marks.tied(head))

    def _add(self, head: Head, pitch: int, fifths: int, tied: bool) -> None:
        staff, manner, bar = head.layer.staff, head.manner, self.bar
        shape = head.element.get("head.shape") or head.event.get("head.shape")
        if manner.grace or manner.cue or shape == "slash":
            return
        if staff.left_out or shape == "x":
            return bar.warn(staff.left_out or heads.CROSSED)
        notes = bar.hidden if manner.hidden else bar.touched if shape == "diamond" else bar.notes
        place = (*staff.line, head.layer.voice)
        notes.append((head.onset, head.end, pitch, fifths, *place, self.marks.fermata(head), 0, -1, tied))


def _accidentals(note: etree._Element) -> tuple[int | None, int | None, bool]:
    """The accidental that is written, the one that sounds, and whether it holds on, as an editor's does not."""
    written, sounded, holds = note.get("accid"), note.get("accid.ges"), True
    for sign in note.iterchildren("accid") if len(note) else ():
        if own := sign.get("accid"):
            written, holds = own, sign.get("func") != "edit"
        sounded = sign.get("accid.ges") or sounded
    return alter_of(written) if written else None, alter_of(sounded) if sounded else None, holds
