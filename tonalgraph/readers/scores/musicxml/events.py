"""A measure as a flat run of events: notes with their details, moves in time, marks and texts."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from lxml import etree

from tonalgraph.readers.scores.draft import DraftBar

# lxml passes over every other element without waking Python, which is much of this reader's speed.
MARKS = frozenset(
    ("attributes", "sound", "metronome", "repeat", "ending", "harmony", "figured-bass", "scordatura", "segno", "coda")
)  # fmt: skip
_BYSTANDERS = ("direction", "barline", "end", "scanned")  # their staves and lengths are no note's
_STARTS = frozenset(("note", "backup", "forward", *MARKS, *_BYSTANDERS))
_DETAILS = ("step", "alter", "octave", "duration", "voice", "staff", "chord", "rest", "tie", "tied")
_ODDITIES = ("cue", "notehead", "harmonic", "bend")
TEXTS = ("words", "symbol")
_READ = {*_STARTS, *_DETAILS, *_ODDITIES, "accidental", "actual-notes", "fermata", "grace", "lyric", *TEXTS}
_OF_A_NOTE = {
    *_DETAILS,
    *_ODDITIES,
    "pitch",
    "accidental",
    "time-modification",
    "notations",
    "fermata",
    "grace",
}
ACCIDENTALS = {"sharp": "1", "flat": "-1", "double-sharp": "2", "sharp-sharp": "2", "flat-flat": "-2"}
_NO_ALTER = "accidentals in {bars} have no <alter>; each was applied to its own note, and not carried on"
_END = etree.Element("end")
WHOLE_BAR = 2

# Its tag and element; its duration in divisions; the texts of its step, alter, octave, voice, staff and tuplet; whether
# it is a rest (1, or WHOLE_BAR), in a chord, tied, under a fermata, a grace note, or odd in some other way.
Event = tuple[Any, ...]


def events(measure: etree._Element, draft: DraftBar, scanned: Any = None) -> Iterator[Event]:
    """Each element that starts an event ends the event before it. A text or a lyric comes at once.

    ``scanned`` has the notes that :mod:`scanning` took out.
    """
    for stray in [child for child in measure if child.tag in _OF_A_NOTE]:
        draft.unread(f"<{stray.tag}> outside any note")
        measure.remove(stray)
    event, kind, duration, rest = measure, "end", 0.0, 0
    step = alter = octave = voice = staff = tuplet = None
    in_chord = tied = fermata = odd = grace = False
    for element in chain(
        measure.iter() if scanned else measure.iter(*_READ), (_END,)
    ):  # a filter is slow to set up
        tag = element.tag
        if tag in _STARTS:
            if kind not in _BYSTANDERS:
                yield (
                    kind, event, duration, step, alter, octave, voice, staff, tuplet,
                    rest, in_chord, tied, fermata, grace, odd or (kind == "note" and event.get("print-object")),
                )  # fmt: skip
            if scanned and tag == "scanned":
                yield from scanned.events(element)
            event, kind, duration, rest = element, tag, 0.0, 0
            step = alter = octave = voice = staff = tuplet = None
            in_chord = tied = fermata = odd = grace = False
        elif tag not in _READ:
            continue
        elif tag == "duration":
            duration = float(element.text or 0)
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
        elif tag == "accidental":
            if alter is None and element.text in ACCIDENTALS:
                alter = ACCIDENTALS[element.text]
                draft.warn(_NO_ALTER)
        elif tag == "rest":
            rest = WHOLE_BAR if element.get("measure") == "yes" else 1
        elif tag == "actual-notes":
            tuplet = element.text
        elif tag in ("tie", "tied"):
            tied = tied or element.get("type") in ("start", "continue")
        elif tag == "fermata":
            fermata = True
        elif tag == "grace":
            grace = True
        elif tag in TEXTS or tag == "lyric":  # a lyric follows its note's own chord and staff
            yield (
                tag,
                element,
                0.0,
                None,
                None,
                None,
                None,
                staff,
                None,
                0,
                in_chord,
                False,
                False,
                False,
                False,
            )
        else:
            odd = True
