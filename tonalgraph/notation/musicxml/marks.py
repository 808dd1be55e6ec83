"""Dynamics, words, slurs, signs, grace notes and octave lines, as the writer takes them and as MusicXML."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tonalgraph.notation.musicxml.printed import tempo_text
from tonalgraph.notation.musicxml.staves import Clef
from tonalgraph.readers.scores.musicxml.expression import ARTICULATIONS, ORNAMENTS, Grace
from tonalgraph.support.text import markup

# The marks that have a start and a stop, and their elements.
LINES = {"crescendo": "wedge", "diminuendo": "wedge", "pedal": "pedal"}
LINES |= dict.fromkeys(("8va", "8vb", "15ma", "15mb"), "octave-shift")
_BELOW = ("dynamic", "words", "crescendo", "diminuendo", "pedal", "8vb", "15mb")


class StaffMark(NamedTuple):
    """A ``dynamic``, ``words``, ``jump``, ``tempo``, ``rehearsal``, ``segno``, ``coda``, ``numeral``, ``figures``,
    ``symbol``, whose text is the content of its ``<harmony>``, ``sound`` for a tempo that is only heard, or one of
    :data:`LINES`.

    A line has a second mark that ``stops`` it. Times are in ticks, and staves count from 0.
    """

    time: int
    staff: int
    kind: str
    text: str = ""
    stops: bool = False
    part: int = 0
    side: str = ""  # of the staff, if it is not the usual one
    number: int = 0  # tells lines apart

    def xml(self, offset: int) -> str:
        """The ``<direction>`` or ``<harmony>``, ``offset`` divisions from where it stands."""
        side = self.side if self.side in ("above", "below") else ("above", "below")[self.kind in _BELOW]
        place = f"<offset>{offset}</offset>" * bool(offset) + f"<staff>{self.staff + 1}</staff>"
        if self.kind == "sound":
            return f'<sound tempo="{self.text}">{f"<offset>{offset}</offset>" * bool(offset)}</sound>'
        if self.kind == "symbol":
            return f'<harmony placement="{side}">{self.text}{place}</harmony>'
        if self.kind == "numeral":
            numeral = f'<function>{markup(self.text)}</function><kind text="">none</kind>'
            return f'<harmony placement="below">{numeral}{place}</harmony>'
        content = "".join(f"<direction-type>{mark}</direction-type>" for mark in self._content())
        return f'<direction placement="{side}">{content}{place}</direction>'

    def _content(self) -> list[str]:
        kind, text = self.kind, markup(self.text)
        if kind == "tempo":
            return tempo_text(self.text)
        if (tag := LINES.get(kind)) == "octave-shift":
            shift = (
                "stop" if self.stops else "down" if kind.endswith("a") else "up"
            )  # as the notes are printed
            return [f'<{tag} type="{shift}" size="{kind[:-2]}" number="{self.number or self.staff + 1}"/>']
        if tag == "pedal":
            return [f'<pedal type="{"stop" if self.stops else "start"}" line="no"/>']
        if tag:
            number = f' number="{self.number}"' * bool(self.number)
            return [f'<wedge type="{"stop" if self.stops else kind}"{number}/>']
        if kind == "dynamic":
            return [f"<dynamics><{text}/></dynamics>"]
        if kind == "rehearsal":
            return [f"<rehearsal>{text}</rehearsal>"]
        return [f"<{kind}/>" if kind in ("segno", "coda") else f'<words font-style="italic">{text}</words>']


@dataclass
class Marks:
    """What to write beside the notes. Notes are named by their rows in ``Score.notes``, and times are in ticks.

    A note's ``slurs`` are each a time within it, ``start`` or ``stop``, and a number. Each of ``pauses`` puts a
    fermata on a staff's rest at that time. ``on_heads`` and ``lyrics`` hold MusicXML for the head that sounds at a
    time. ``clefs`` are by part and staff, and are chosen for us where there are none.
    """

    on_staves: list[StaffMark] = field(default_factory=list)
    signs: dict[int, tuple[str, ...]] = field(default_factory=dict)
    slurs: dict[int, list[tuple[int, str, int]]] = field(default_factory=dict)
    graces: dict[int, tuple[Grace, ...]] = field(default_factory=dict)
    pauses: list[int] = field(default_factory=list)
    grace_slurs: dict[int, list[int]] = field(
        default_factory=dict
    )  # those that start on a note's first grace
    on_heads: dict[int, list[tuple[int, str]]] = field(default_factory=dict)
    lyrics: dict[int, list[tuple[int, str]]] = field(default_factory=dict)
    clefs: dict[tuple[int, int], dict[int, Clef]] = field(default_factory=dict)
    transpositions: dict[int, tuple[int, int]] = field(default_factory=dict)  # by part: semitones and fifths
    barlines: dict[int, str] = field(default_factory=dict)  # the style at each time
    hidden: set[int] = field(default_factory=set)  # parts
    unprinted: set[float] = field(default_factory=set)  # the times of the score's tempos that are only heard

    def sung(self, row: int, start: int, end: int) -> str:
        """The lyrics of the note's head that lasts from ``start`` to ``end``."""
        return "".join(lyric for time, lyric in self.lyrics.get(row, ()) if start <= time < end)

    def notations(self, row: int, start: int, end: int, *, struck: bool, stem: str) -> str:
        """The marks of the note's head that lasts from ``start`` to ``end``. A slur takes the side of a ``stem``."""
        side = stem and f' placement="{"above" if "up" in stem else "below"}"'
        text = "".join(
            f'<slur type="{kind}" number="{number}"{side * (kind == "start")}/>'
            for time, kind, number in self.slurs.get(row, ())
            if start <= time < end
        )
        text += "".join(sign for time, sign in self.on_heads.get(row, ()) if start <= time < end)
        if signs := struck and self.signs.get(row):
            for tag, names in (("ornaments", ORNAMENTS), ("articulations", ARTICULATIONS)):
                if inside := "".join(f"<{sign}/>" for sign in signs if sign in names):
                    text += f"<{tag}>{inside}</{tag}>"
            text += "<arpeggiate/>" * ("arpeggiate" in signs)
        return text


def grace_beams(graces: tuple[Grace, ...], place: int) -> str:
    """The beams of one of a group of grace notes, if they all have the same flags."""
    if graces[place].chord:
        return ""
    place, graces = (
        sum(not grace.chord for grace in graces[:place]),
        tuple(g for g in graces if not g.chord) or graces,
    )
    flags = {"eighth": 1, "16th": 2, "32nd": 3, "64th": 4}.get(graces[0].type, 0)
    if len(graces) < 2 or any(grace.type != graces[0].type for grace in graces):
        return ""
    kind = "begin" if not place else "end" if place + 1 == len(graces) else "continue"
    return "".join(f'<beam number="{number + 1}">{kind}</beam>' for number in range(flags))
