"""Our marks in a MuseScore 3 or 4 document: Roman numeral elements, staff text, and the colours of notes.

MuseScore drops comments and unknown tags when it saves, but keeps colours, so ours are known by their opacity.
A mark within a long note stands between two ``<location>`` elements, which move the time there and back.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from tonalgraph.errors import InputError
from tonalgraph.model import Score
from tonalgraph.model.time import TICKS
from tonalgraph.readers.scores.musescore import bars_of
from tonalgraph.readers.scores.musescore.events import Clock, Event, quarters
from tonalgraph.readers.scores.musescore.harmony import OUR_OPACITY, is_ours
from tonalgraph.readers.scores.musescore.parts import Setup, setups
from tonalgraph.support.text import markup
from tonalgraph.writers.originals.marks import Label, Marks, Tint, Words
from tonalgraph.writers.originals.splicing import Document, Element

_NEAR = 1e-4
_TIMED = ("Chord", "Rest", "RepeatMeasure", "MeasureRepeat")
_BOX = "<frameType>1</frameType><frameWidth>0.1</frameWidth><framePadding>0.3</framePadding>"
_STYLES = {
    "cadence": f"<placement>below</placement><size>9</size>{_BOX}",
    "remark": f"<placement>above</placement><size>7</size>{_BOX}",
    "tone": "<placement>above</placement><size>7</size><italic>1</italic>",
}


def _colour(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f'<color r="{red}" g="{green}" b="{blue}" a="{OUR_OPACITY}"/>'


def _numeral(label: Label, version: tuple[int, ...]) -> str:
    """MuseScore's font draws ``=`` as two dashes, and the first b of ``bb:`` as a flat unless it is escaped."""
    text = re.sub(r"(?<!\S)(?=b[b#]+:)", r"\\", label.text).replace(" = ", " → ")
    name = f"<name>{markup(text)}</name>"
    name = f"<harmonyInfo>{name}</harmonyInfo>" if version >= (4, 60) else name
    style = f"<play>0</play>{_colour(label.colour)}<placement>below</placement>"
    return f"<Harmony><harmonyType>1</harmonyType>{name}{style}</Harmony>"


def _staff_text(words: Words) -> str:
    text = "\n".join(map(markup, words.lines))
    return f"<StaffText>{_colour(words.colour)}{_STYLES[words.kind]}<text>{text}</text></StaffText>"


def _location(distance: float) -> str:
    whole_notes = Fraction(distance).limit_denominator(TICKS) / 4
    return f"<location><fractions>{whole_notes.numerator}/{whole_notes.denominator}</fractions></location>"


def _detours(voice: Element) -> Iterator[Element]:
    """The locations that only lead to marks of ours and back again."""
    steps: list[Element] = []
    distance = 0.0
    for element in voice:
        if element.tag == "location" and (steps or is_ours(element.getnext())):
            steps.append(element)
            if abs(distance := distance + quarters(element.findtext("fractions"))) < _NEAR:
                yield from steps
                steps, distance = [], 0.0
        elif not is_ours(element):
            steps, distance = [], 0.0


def erased(data: bytes) -> bytes:
    """The document without our marks, in its parts too."""
    if f'a="{OUR_OPACITY}"'.encode() not in data.replace(b"\0", b""):
        return data
    document = Document(data)
    ours = [mark for mark in document.root.iter("Harmony", "StaffText") if is_ours(mark)]
    voices = {voice for mark in ours for voice in mark.iterancestors("voice")}
    tints = document.root.iterfind(f".//Note/color[@a='{OUR_OPACITY}']")
    for element in (*ours, *tints, *(step for voice in voices for step in _detours(voice))):
        document.remove(element)
    return document.to_bytes()


class _Staff:
    """One staff's bars, and what happens when in each."""

    def __init__(self, setup: Setup, definition: Element, content: Element) -> None:
        self.setup, self.measures = setup, bars_of(content)
        self._clock, self._events = Clock(), list[list[Event]]()
        self.hidden = "0" in (definition.findtext("../show"), definition.findtext("isStaffVisible"))
        self.aside = setup.ossia or setup.tablature or setup.drums or setup.drum_staff

    def events(self, bar: int) -> list[Event]:
        """The chords, rests and repeat signs of a bar, one voice after another."""
        for measure in self.measures[len(self._events) : bar + 1]:
            self._events.append([event for event in self._clock.events(measure) if event[2] in _TIMED])
        return self._events[bar]

    def anchor(self, bar: int, time: float) -> Event:
        """The last event of the first voice that begins no later than ``time``, or else its first."""
        events = self.events(bar)
        earlier = [event for event in events if event[1] == events[0][1] and event[0] < time + _NEAR]
        return earlier[-1] if earlier else events[0]


def _staves(root: Element) -> list[_Staff]:
    score = root.findall("Score")[0]
    described = zip(
        setups(score, at_pitch=True)[1], score.iterfind("Part/Staff"), score.iterfind("Staff"), strict=True
    )
    return [_Staff(*staff) for staff in described]


def _bearer(staves: tuple[_Staff, ...], bar: int) -> _Staff:
    """The first of some staves that is printed in a bar, with a pitched one before any other."""
    for staff in sorted(
        staves, key=lambda staff: (staff.hidden, staff.measures[bar].findtext("visible") == "0", staff.aside)
    ):
        if staff.events(bar):
            return staff
    raise InputError("one of its bars has no note or rest to bear a label; save it again in MuseScore")


def _tint(document: Document, staff: _Staff, score: Score, tint: Tint, done: set[Element]) -> None:
    """A head that the user has coloured keeps its colour."""
    note = score.notes[tint.note]
    for bar in range(score.bars.index_at(tint.start), score.bars.index_at(tint.end - _NEAR) + 1):
        start = score.bars[bar].start
        for time, voice, _, chord, length in staff.events(bar):
            sounds = start + time < tint.end - _NEAR and start + time + length > tint.start + _NEAR
            if not sounds or voice != (note["voice"] - 1) % 4:
                continue
            heads = {
                int(head.findtext("pitch") or 0) - int(note["pitch"]): head for head in chord.iterfind("Note")
            }
            # Under an octave line, a note sounds an octave or two from its stored pitch.
            head = next((heads[shift] for shift in (0, -12, 12, -24, 24) if shift in heads), None)
            if head is not None and head not in done and head.find("color") is None:
                done.add(head)
                document.put_before(head.findall("pitch")[0], [_colour(tint.colour)])


def annotated(data: bytes, score: Score, marks: Marks) -> bytes:
    document = Document(erased(data))
    version = tuple(map(int, re.findall(r"\d{1,4}", document.root.get("version", ""))))
    if document.root.find("Score/Staff/Measure/voice") is None:
        raise InputError(
            "this is from MuseScore 2; save it again in MuseScore 3 or 4, or write .musicxml instead"
        )
    staves = _staves(document.root)
    if len(staves[0].measures) != len(score.bars):
        raise InputError("its bars are not those that were analysed; write .musicxml instead")
    by_line = {(staff.setup.part, staff.setup.number): staff for staff in staves}
    downwards, upwards = tuple(staves), tuple(reversed(staves))

    def staff_of(row: int) -> _Staff:
        return by_line[int(score.notes["part"][row]), int(score.notes["staff"][row])]

    placed = [(label.time, upwards, _numeral(label, version)) for label in marks.labels]
    for words in reversed(marks.words):  # MuseScore stacks them upwards
        choice = upwards if words.kind == "cadence" else downwards
        placed.append(
            (words.time, choice if words.note is None else (staff_of(words.note),), _staff_text(words))
        )
    before: dict[Element, list[tuple[float, str]]] = defaultdict(list)
    for time, choice, mark in dict.fromkeys(placed):  # two notes of a chord may be tones of one kind
        bar = score.bars.index_at(time)
        offset = time - score.bars[bar].start
        onset, _, _, anchor, _ = _bearer(choice, bar).anchor(bar, offset)
        before[anchor].append((offset - onset if abs(offset - onset) > _NEAR else 0.0, mark))
    for anchor, distant in before.items():
        # Those at the note itself come last, so that none stands between a location of the user's and one of ours.
        distant.sort(key=lambda pair: (not pair[0], pair[0]))
        for distance, group in groupby(distant, lambda pair: pair[0]):
            pieces = [mark for _, mark in group]
            document.put_before(
                anchor, [_location(distance), *pieces, _location(-distance)] if distance else pieces
            )
    done: set[Element] = set()
    for tint in marks.tints:
        _tint(document, staff_of(tint.note), score, tint, done)
    return document.to_bytes()
