"""What is written into the user's own file, whatever its format: an analysis, or a teacher's marks."""

import textwrap
from typing import NamedTuple

from tonalgraph.errors import warn
from tonalgraph.marking.review import Review
from tonalgraph.model import Analysis, Reading, Score
from tonalgraph.notation import corrections
from tonalgraph.notation.annotation import cadence_text
from tonalgraph.notation.labels import CADENCE_COLOUR, numeral_labels, tone_style
from tonalgraph.support.text import one_line

BLACK = "#000000"


class Label(NamedTuple):
    """A numeral, whose ``text`` has any key and pivot: ``vi = G: ii``. A missing label has no ``reading``."""

    time: float
    text: str
    reading: Reading | None
    pivot: Reading | None = None
    colour: str = BLACK


class Words(NamedTuple):
    """A ``cadence`` under the score, a ``remark`` over it, or the name of a ``tone`` over the staff of its note."""

    time: float
    text: str
    kind: str
    colour: str = BLACK
    note: int | None = None

    @property
    def lines(self) -> list[str]:
        return textwrap.wrap(one_line(self.text), corrections.REASON_WIDTH)


class Tint(NamedTuple):
    """A colour for those heads of a note that sound between two times."""

    note: int
    start: float
    end: float
    colour: str


class Marks(NamedTuple):
    labels: list[Label]
    words: list[Words]
    tints: list[Tint]


def warn_of_unplaced(score: Score, times: list[float]) -> None:
    if times:
        more = f" and {len(times) - 1} more" * (len(times) > 1)
        warn(f"the file has no place for the mark at {score.bars.place(min(times))}{more}; .musicxml has")


def marks_of_analysis(analysis: Analysis, *, non_chord_tones: bool = False) -> Marks:
    labels = [
        Label(chord.start, text, Reading(chord.key, chord.numeral), chord.pivot)
        for chord, text in zip(analysis.chords, numeral_labels(analysis), strict=True)
    ]
    words = [Words(one.time, cadence_text(one), "cadence", CADENCE_COLOUR) for one in analysis.cadences]
    tints = []
    for tone in analysis.non_chord_tones if non_chord_tones else ():
        name, colour = tone_style(tone)
        words.append(Words(tone.start, name, "tone", colour, tone.note))
        tints.append(Tint(tone.note, tone.start, tone.end, colour))
    return Marks(labels, words, tints)


def marks_of_review(review: Review, *, labels: bool) -> Marks:
    """Each fault with its number and reason, the score, and with ``labels`` those that were marked."""
    marks, notes = Marks([], [], []), review.score.notes
    for number, one in enumerate(review.corrections(), start=1):
        colour = corrections.COLOURS[one.kind]
        marks.words.append(Words(one.time, f"{number}. {one.text}", "remark", colour))
        marks.tints.extend(Tint(row, notes["onset"][row], notes["end"][row], colour) for row in one.notes)
    if marking := review.marking:
        marks.words.insert(0, Words(0.0, marking.total, "remark"))
        marked = {mark.time: mark for mark in marking.marks}
        for label in corrections.marks_of_review(review).labels if labels else ():
            reading = pivot = None
            if label.numeral != "?" and (mark := marked.get(label.time)):
                old_key, _, old = mark.pivot.rpartition(": ")
                reading, pivot = Reading(mark.key, mark.numeral), Reading(old_key, old) if old else None
            marks.labels.append(Label(label.time, label.text, reading, pivot, label.colour or BLACK))
    return marks
