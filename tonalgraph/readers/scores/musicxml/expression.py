"""How a MusicXML score is to be played: dynamics, words, slurs, articulations, ornaments and grace notes.

Harmony needs none of this, so it is read from ``Score.musicxml`` only when asked for. A mark that cannot be
understood is passed over.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from lxml import etree

from tonalgraph.model import Score
from tonalgraph.model.time import snap
from tonalgraph.readers.scores.draft import NOTE_VALUES, STEPS
from tonalgraph.readers.scores.musicxml import partwise
from tonalgraph.readers.scores.xml import number

LOUDNESS = {"ppp": -3.0, "pp": -2.0, "p": -1.0, "mp": -0.4, "mf": 0.4, "f": 1.0, "ff": 2.0, "fff": 3.0}
LOUDNESS |= {"pppp": -3.0, "ffff": 3.0, "fp": -1.0, "sfp": -1.0, "sfzp": -1.0, "sfpp": -2.0}
STRESSES = ("sf", "sfz", "sffz", "fz", "rf", "rfz")  # dynamics for one note
ARTICULATIONS = ("staccato", "staccatissimo", "accent", "strong-accent", "tenuto", "detached-legato")
ORNAMENTS = ("trill-mark", "turn", "inverted-turn", "delayed-turn", "mordent", "inverted-mordent")
_SIGNS = (*ARTICULATIONS, *ORNAMENTS, "tremolo", "arpeggiate")
_WALKED = ("note", "backup", "forward", "direction", "divisions", "duration", "chord", "grace", "notations")
_MOST_GRACES = 16  # before one note


class Direction(NamedTuple):
    """A ``dynamic``, ``words``, ``crescendo``, ``diminuendo``, ``segno``, ``coda`` or ``fermata`` over a rest."""

    time: float
    part: int
    kind: str
    text: str = ""
    end: float = 0.0  # of a hairpin


class Grace(NamedTuple):
    """A grace note, as its distance from the note that it leads to."""

    semitones: int
    fifths: int
    type: str
    slashed: bool
    chord: bool = False  # whether it is struck with the grace note before


class Slur(NamedTuple):
    """``start`` and ``stop`` are the onsets of its first and last heads; ``rows`` index ``Score.notes``."""

    start: float
    stop: float
    rows: np.ndarray


@dataclass(frozen=True)
class Expression:
    """``signs`` and ``graces`` are listed by row of ``Score.notes``. Directions are in order of time."""

    directions: list[Direction] = field(default_factory=list)
    slurs: list[Slur] = field(default_factory=list)
    signs: dict[int, tuple[str, ...]] = field(default_factory=dict)
    graces: dict[int, tuple[Grace, ...]] = field(default_factory=dict)

    def among(self, kept: np.ndarray) -> "Expression":
        """The marks of the score that has only the ``kept`` notes."""
        rows = np.cumsum(kept) - 1
        return Expression(
            self.directions,
            [slur._replace(rows=rows[slur.rows]) for slur in self.slurs if kept[slur.rows].all()],
            {int(rows[row]): signs for row, signs in self.signs.items() if kept[row]},
            {int(rows[row]): graces for row, graces in self.graces.items() if kept[row]},
        )

    def latest(self, notes: np.ndarray, marks: list[Direction]) -> np.ndarray:
        """For each note, the place in ``marks`` of the last one that its part has had, or -1."""
        apart = notes["end"].max() + 1
        keys = np.array([mark.part * apart + min(mark.time, apart - 1) for mark in marks] + [-1.0])
        order = np.argsort(keys, kind="stable")
        found = order[np.searchsorted(keys[order], notes["part"] * apart + notes["onset"] + 1e-3) - 1]
        return np.where(keys[found] >= notes["part"] * apart, found, -1)

    def loudness(self, notes: np.ndarray) -> np.ndarray:
        """The dynamic in force for each note, from -3 for ppp to 3 for fff; 0 before its part's first."""
        marks = [mark for mark in self.directions if mark.kind == "dynamic" and mark.text in LOUDNESS]
        return np.array([LOUDNESS[mark.text] for mark in marks] + [0.0])[self.latest(notes, marks)]


def written_pitch(note: etree._Element) -> tuple[int, int] | None:
    """In semitones and in fifths."""
    if (step := STEPS.get((note.findtext("pitch/step") or "").strip().upper())) is None:
        return None
    alter = round(number(note.findtext("pitch/alter")))
    return 12 * round(number(note.findtext("pitch/octave"))) + step[0] + alter, step[1] + 7 * alter


class _Walk:
    """Collects the marks of one part after another. Notes are known by their count, as in ``notes["element"]``."""

    def __init__(self) -> None:
        self.count = -1
        self.directions: list[Direction] = []
        self.slurs: list[tuple[float, float, int]] = []  # with the last note
        self.signs: dict[int, tuple[str, ...]] = {}
        self.graces: dict[int, tuple[Grace, ...]] = {}
        self._open: dict[str, float] = {}
        self._hairpins: dict[str, Direction] = {}
        self._waiting: list[etree._Element] = []

    def part(self, index: int, measures: list[etree._Element], starts: list[float]) -> None:
        self._open, self._hairpins, self._waiting, divisions = {}, {}, [], 1.0
        for measure, start in zip(measures, starts, strict=False):
            time = onset = start
            event, moves, lead = measure, True, self.count
            for element in measure.iter(_WALKED):
                tag = element.tag
                if tag == "note":
                    self.count += 1
                    event, moves = element, True
                elif tag == "duration" and moves:
                    length, moves = number(element.text) / divisions, False
                    if event.tag == "note":
                        onset, lead = time, self.count
                        if self._waiting:
                            self._lead_to(event)
                    time = max(start, time - length) if event.tag == "backup" else time + length
                elif tag == "chord":
                    moves = False
                elif tag == "grace":
                    onset, moves = time, False
                    self._waiting += [event] * (event.find("chord") is None)
                elif tag == "notations":
                    self._notations(element, event, index, snap(onset), lead)
                elif tag == "direction":
                    offset = number(element.findtext("offset")) / divisions
                    self._direction(element, index, snap(max(start, time + offset)))
                elif tag == "divisions":
                    divisions = max(number(element.text), 0) or divisions
                elif tag != "duration":
                    event, moves, self._waiting = element, True, []

    def _lead_to(self, note: etree._Element) -> None:
        waiting, self._waiting = self._waiting[-_MOST_GRACES:], []
        if main := written_pitch(note):
            self.graces[self.count] = tuple(
                Grace(
                    pitch[0] - main[0],
                    pitch[1] - main[1],
                    kind if (kind := grace.findtext("type", "")) in NOTE_VALUES else "eighth",
                    grace.find("grace[@slash='yes']") is not None,
                )
                for grace in waiting
                if (pitch := written_pitch(grace)) and abs(pitch[0] - main[0]) <= 24 > abs(pitch[1] - main[1])
            )

    def _notations(
        self, notations: etree._Element, note: etree._Element, part: int, time: float, lead: int
    ) -> None:
        for mark in notations.iter("slur", "dynamics", "fermata", *_SIGNS):
            if mark.tag == "slur":
                name = mark.get("number", "1")
                if mark.get("type") == "start":
                    self._open[name] = time
                elif mark.get("type") == "stop" and (start := self._open.pop(name, time)) < time:
                    self.slurs.append((start, time, lead))
            elif mark.tag == "dynamics":
                self._dynamics(mark, part, time)
            elif mark.tag == "fermata":
                self.directions += [Direction(time, part, "fermata")] * (note.find("rest") is not None)
            elif note.find("grace") is None:
                self.signs[lead] = (*self.signs.get(lead, ()), str(mark.tag))

    def _dynamics(self, dynamics: etree._Element, part: int, time: float) -> None:
        for mark in dynamics:
            text = (mark.text or "").strip() if mark.tag == "other-dynamics" else str(mark.tag)
            known = text in LOUDNESS or text in STRESSES
            self.directions.append(Direction(time, part, "dynamic" if known else "words", text))

    def _direction(self, direction: etree._Element, part: int, time: float) -> None:
        if words := " ".join("".join(word.text or "" for word in direction.iter("words")).split()):
            self.directions.append(Direction(time, part, "words", words))
        for mark in direction.iter("dynamics", "wedge", "segno", "coda"):
            if mark.tag == "dynamics":
                self._dynamics(mark, part, time)
            elif mark.tag != "wedge":
                self.directions.append(Direction(time, part, str(mark.tag)))
            elif (kind := mark.get("type", "")) in ("crescendo", "diminuendo"):
                self._hairpins[mark.get("number", "1")] = Direction(time, part, kind)
            elif kind == "stop" and (hairpin := self._hairpins.pop(mark.get("number", "1"), None)):
                self.directions += [hairpin._replace(end=time)] * (hairpin.time < time)


@lru_cache(maxsize=1)  # the melody finder and the reduction ask in turn
def expression_of(score: Score) -> Expression:
    """The marks of a score that came from MusicXML. Any other has none."""
    if score.musicxml is None:
        return Expression()
    parts = [part.findall("measure") for part in partwise(score.musicxml, layout=False).iterfind("part")]
    if max(map(len, parts), default=0) != len(score.bars):
        return Expression()
    walk, notes = _Walk(), score.notes
    for index, measures in enumerate(parts):
        walk.part(index, measures, score.bars.starts.tolist())
    rows = {element: row for row, element in enumerate(notes["element"].tolist())}
    chords: dict[tuple, list[int]] = {}
    strikes = notes[["part", "staff", "voice", "onset"]].tolist()
    for row, strike in enumerate(strikes):
        chords.setdefault(strike, []).append(row)
    signs = {
        row: tuple(dict.fromkeys(names))
        for element, names in walk.signs.items()
        if element in rows
        for row in chords[strikes[rows[element]]]
    }
    graces = {rows[element]: found for element, found in walk.graces.items() if element in rows and found}
    directions = sorted(mark for mark in walk.directions if mark.time < score.end)
    return Expression(directions, _slurs(notes, walk.slurs), signs, graces)


def _slurs(notes: np.ndarray, written: list[tuple[float, float, int]]) -> list[Slur]:
    """Each slur with the notes of its voice. One that ends on a tied head belongs to the head written before."""
    by_element = np.argsort(notes["element"], kind="stable")
    lasts = np.searchsorted(notes["element"][by_element], [last for *_, last in written], side="right") - 1
    voice = notes["part"].astype(np.int64) << 16 | notes["voice"]
    apart = notes["end"].max() + 1
    order = np.lexsort((notes["onset"], voice))
    keys = (voice * apart + notes["onset"])[order]
    slurs = []
    for (start, stop, _), own in zip(written, voice[by_element[lasts]].tolist(), strict=True):
        first, last = np.searchsorted(keys, (own * apart + start - 1e-3, own * apart + stop + 1e-3)).tolist()
        first -= first > 0 and voice[held := order[first - 1]] == own and notes["end"][held] > start + 1e-3
        if last > first:
            slurs.append(Slur(start, stop, order[first:last]))
    return slurs
