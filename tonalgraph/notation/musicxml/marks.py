"""Dynamics, words, slurs, signs, grace notes and octave lines, as the writer takes them and as MusicXML."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tonalgraph.readers.scores.musicxml.expression import ARTICULATIONS, ORNAMENTS, Grace
from tonalgraph.support.text import markup

_WEDGES = ("crescendo", "diminuendo")
_OCTAVES = {"8va": ("above", "down"), "8vb": ("below", "up")}  # the notes are printed down, or up


class StaffMark(NamedTuple):
    """A ``dynamic``, ``words``, ``jump``, ``segno``, ``coda``, ``crescendo``, ``diminuendo``, ``8va`` or ``8vb``.

    The last four have a second mark that ``stops`` them. Times are in ticks, and staves count from 0.
    """

    time: int
    staff: int
    kind: str
    text: str = ""
    stops: bool = False

    def xml(self, offset: int) -> str:
        """The ``<direction>``, ``offset`` divisions from where it stands."""
        placement, content = "below", f'<words font-style="italic">{markup(self.text)}</words>'
        if self.kind == "dynamic":
            content = f"<dynamics><{self.text}/></dynamics>"
        elif self.kind in _WEDGES:
            content = f'<wedge type="{"stop" if self.stops else self.kind}"/>'
        elif self.kind in _OCTAVES:
            placement, shift = _OCTAVES[self.kind]
            content = (
                f'<octave-shift type="{"stop" if self.stops else shift}" size="8" number="{self.staff + 1}"/>'
            )
        elif self.kind != "words":
            placement, content = "above", content if self.kind == "jump" else f"<{self.kind}/>"
        place = f"<offset>{offset}</offset>" * bool(offset) + f"<staff>{self.staff + 1}</staff>"
        return f'<direction placement="{placement}"><direction-type>{content}</direction-type>{place}</direction>'


@dataclass
class Marks:
    """What to write on the first part. Notes are named by their rows in ``Score.notes``, and times are in ticks.

    A note's ``slurs`` are each a time within it, ``start`` or ``stop``, and a number. Each of ``pauses`` puts a
    fermata on a staff's rest at that time.
    """

    on_staves: list[StaffMark] = field(default_factory=list)
    signs: dict[int, tuple[str, ...]] = field(default_factory=dict)
    slurs: dict[int, list[tuple[int, str, int]]] = field(default_factory=dict)
    graces: dict[int, tuple[Grace, ...]] = field(default_factory=dict)
    pauses: list[int] = field(default_factory=list)

    def notations(self, row: int, start: int, end: int, *, struck: bool, stem: str) -> str:
        """The marks of the note's head that lasts from ``start`` to ``end``. A slur takes the side of a ``stem``."""
        side = stem and f' placement="{"above" if "up" in stem else "below"}"'
        text = "".join(
            f'<slur type="{kind}" number="{number}"{side * (kind == "start")}/>'
            for time, kind, number in self.slurs.get(row, ())
            if start <= time < end
        )
        if signs := struck and self.signs.get(row):
            for tag, names in (("ornaments", ORNAMENTS), ("articulations", ARTICULATIONS)):
                if inside := "".join(f"<{sign}/>" for sign in signs if sign in names):
                    text += f"<{tag}>{inside}</{tag}>"
            text += "<arpeggiate/>" * ("arpeggiate" in signs)
        return text


def grace_beams(graces: tuple[Grace, ...], place: int) -> str:
    """The beams of one of a group of grace notes, if they all have the same flags."""
    flags = {"eighth": 1, "16th": 2, "32nd": 3, "64th": 4}.get(graces[0].type, 0)
    if len(graces) < 2 or any(grace.type != graces[0].type for grace in graces):
        return ""
    kind = "begin" if not place else "end" if place + 1 == len(graces) else "continue"
    return "".join(f'<beam number="{number + 1}">{kind}</beam>' for number in range(flags))
