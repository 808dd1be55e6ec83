"""One thing that is printed beside the notes, in the same terms whatever file it comes from."""

import re
from typing import NamedTuple

from tonalgraph.readers.scores.draft import NOTE_VALUES

_DYNAMIC = re.compile(r"p{1,6}|f{1,6}|m[pf]|sf|sfp|sfpp|fp|rf|rfz|sfz|sffz|fz|pf|sfzp")
# The note values of metronome marks, as characters of Unicode and of SMuFL music fonts.
BEATS = {"whole": "\U0001d15d", "half": "\U0001d15e", "quarter": "♩", "eighth": "♪", "16th": "\U0001d161"}
_GLYPHS = dict(zip((0xECA2, 0xECA3, 0xECA5, 0xECA7, 0xECA9), BEATS.values(), strict=True))
_GLYPHS |= dict(zip((0xE1D2, 0xE1D3, 0xE1D5, 0xE1D7, 0xE1D9), BEATS.values(), strict=True))
_GLYPHS |= {0xECB7: ".", 0xE1E7: ".", 0x1D15F: "♩", 0x1D160: "♪", 0xE260: "♭", 0xE261: "♮", 0xE262: "♯"}
_GLYPHS |= dict(enumerate("pmfrszn", start=0xE520))
_LONGEST_TEXT = 500
TRILL_LINES = "the lines after trills"


class Marking(NamedTuple):
    """Times are quarter notes from the start. ``part``, ``staff`` and ``voice`` are as in ``Score.notes``.

    | ``kind`` | ``text`` | Other fields |
    |---|---|---|
    | ``dynamic``, ``words``, ``tempo``, ``rehearsal``, ``symbol``, ``numeral`` | as printed | ``place`` |
    | ``figures`` | a stack, such as ``6 #4`` | |
    | ``segno``, ``coda``, ``pause`` (a fermata on a rest) | | |
    | ``crescendo``, ``diminuendo``, ``pedal``, ``8va``, ``8vb``, ``15ma``, ``15mb`` | | ``end`` |
    | ``slur`` | ``grace`` if it starts on a grace note | ``end`` and ``number``: the last note's onset and voice |
    | ``sign`` | MusicXML's name for an articulation or ornament | ``number`` of a tremolo's strokes |
    | ``fingering`` | as printed | |
    | ``lyric`` | a syllable | ``number`` of the verse from 1; ``place`` in its word; ``end`` of its line |
    | ``grace``, before the note at ``time`` | its value | ``pitch`` as it sounds; ``place`` has ``slash``, ``chord`` |
    | ``clef`` | sign and line, such as ``G2`` | ``number`` of octaves by which it moves |
    | ``transposition`` | | ``pitch``: from written to sounding |
    | ``barline``, at the end of a bar | MusicXML's style | |
    | ``hidden``, for a whole part | | |
    | ``unshown`` | what cannot be carried over, in the plural | |
    """

    kind: str
    time: float = 0.0
    part: int = 0
    staff: int = 1
    voice: int = 1
    text: str = ""
    end: float = 0.0
    place: str = ""
    number: int = 0
    pitch: tuple[int, int] = (0, 0)  # in semitones and in fifths

    def but(self, kind: str, text: str = "", **fields: object) -> "Marking":
        """Another marking at the same time, in the same voice."""
        return Marking(kind, *self[1:5], legible(text))._replace(**fields)  # type: ignore[arg-type]


def legible(text: str) -> str:
    """Text on one line, with ordinary characters for those of a music font."""
    return " ".join(re.sub("[\ue000-\uf8ff]", "", text[:_LONGEST_TEXT].translate(_GLYPHS)).split())


def value_name(length: float) -> str:
    """The name of the longest note value that fits in some quarter notes."""
    return max(
        (name for name in NOTE_VALUES if NOTE_VALUES[name] <= length), key=NOTE_VALUES.__getitem__, default=""
    )


def unshown(at: Marking, what: str) -> Marking:
    return at.but("unshown", what)


def dynamic(at: Marking, text: str, place: str = "") -> Marking:
    """One that has words in it, such as *più f*, is set as words."""
    return at.but("dynamic" if _DYNAMIC.fullmatch(legible(text)) else "words", text, place=place or "below")


def syllable(at: Marking, text: str, verse: int, *, follows: bool, leads: bool) -> Marking:
    """A lyric that ``follows`` or ``leads`` another syllable of its word."""
    return at.but(
        "lyric", text, number=verse, place=("single", "begin", "end", "middle")[2 * follows + leads]
    )
