"""Which instrument of the orchestra each part is, by its name or else by its General MIDI program."""

import re
from dataclasses import dataclass

import numpy as np

from tonalgraph.model import Part, Score

# The first that matches counts: a "Bass Clarinet" is a clarinet, and a "Violoncello" no violin.
_KINDS = {
    "bassoon": (r"bassoon|basson|fagot|\b(bsn|fg|fag)\b", (70,)),
    "oboe": (r"obo[eiì]|hautbois|hoboe|english horn|ingles|anglais|englisch|\bob\b", (68, 69)),
    "clarinet": (r"[ck]larinet|basset|\b[ck]l\b", (71,)),
    "flute": (r"fl[uû]te|flaut|flöte|piccolo|recorder|\bfl\b", (72, 73, 74)),
    "horn": (r"horn|hörner|\bcor(no|ni|s)?\b|\bhn\b", (60,)),
    "trombone": (r"trombon|posaun|tuba|\btbn\b", (57, 58)),
    "trumpet": (r"tr[uo]mpet|tromb[ae]|clarin[oi]|\btpt\b", (56, 59)),
    "drums": (r"t[iy]mp|timbal|pauk|triang|cymbal|drum", (47,)),
    "cello": (r"cell[oie]|\b(vc|vlc)\b", (42,)),
    "double bass": (r"(contra|kontra|contre|double|string) ?b[aä]ss|violone|\b[cdk]b\b", (43,)),
    "violin": (r"violin|violon|geige|\b(vln?|vn)\b", (40,)),
    "viola": (r"viol[ae]|bratsch|\bvla\b", (41,)),
    "continuo": (r"continuo|harp|\barpa|cembalo", (6, 46)),
    "voice": (r"sopran|\balt(o|us)?\b|tenor|\bbass[oe]?\b|bariton|voice|choir|chor", (52, 53)),
}
INSTRUMENTS = tuple(_KINDS)
UNKNOWN = len(INSTRUMENTS)
VIOLIN = INSTRUMENTS.index("violin")
_STRINGS = ("double bass", "cello", "viola", "violin")
_STRING_REGISTERS = (44, 56, 64)  # mean pitches that part them, for a program that only says "strings"
_STRING_PROGRAMS = (44, 45, 48, 49)
_BAND = re.compile(r"guitar|sax|synth|electric|piano|klavier", re.IGNORECASE)
_SOLO = re.compile(r"solo|principal|concertante", re.IGNORECASE)
_MOST_UNKNOWN = 0.05  # of the notes
_PARTS = range(3, 129)


def _instrument(part: Part, height: float, names: bool) -> int:
    name = part.name.lower() if names else ""
    if _BAND.search(name):
        return UNKNOWN
    named = next((kind for kind, (pattern, _) in _KINDS.items() if re.search(pattern, name)), None)
    played = next((kind for kind, (_, programs) in _KINDS.items() if part.program in programs), None)
    if part.program in _STRING_PROGRAMS:
        played = _STRINGS[np.searchsorted(_STRING_REGISTERS, height)]
    if named == "voice" and (played in _STRINGS or part.program in range(32, 40)):  # "Alto" or "Basso"
        named = None
    kind = named or played
    return INSTRUMENTS.index(kind) if kind else UNKNOWN


@dataclass(frozen=True)
class Players:
    """For each part: its place in ``INSTRUMENTS``, whether it is a soloist, and whether it is a first.

    A first is a soloist, or the highest of the others who play that instrument.
    """

    instrument: np.ndarray
    solo: np.ndarray
    first: np.ndarray

    @classmethod
    def of(cls, score: Score, *, names: bool = True) -> "Players":
        part, size = score.notes["part"], len(score.parts)
        count = np.bincount(part, minlength=size)
        height = np.bincount(part, score.notes["pitch"], size) / np.maximum(count, 1)
        kind = np.array([_instrument(p, h, names) for p, h in zip(score.parts, height, strict=True)])
        solo = np.array([names and bool(_SOLO.search(each.name)) for each in score.parts])
        rank = np.where(solo, -1, height * (4 * count >= np.array([count[kind == k].max() for k in kind])))
        return cls(kind, solo, solo | (rank == np.array([rank[kind == k].max() for k in kind])))

    def are_orchestra(self, score: Score) -> bool:
        """Whether three or more parts play, violins or violas among them, and next to no piano or band instrument."""
        playing = self.instrument[score.notes["part"]]
        enough = (
            np.count_nonzero(np.bincount(score.notes["part"])) in _PARTS and len(score.parts) <= _PARTS[-1]
        )
        return bool(
            enough
            and np.isin(playing, (VIOLIN, VIOLIN + 1)).any()
            and (playing == UNKNOWN).mean() <= _MOST_UNKNOWN
        )
