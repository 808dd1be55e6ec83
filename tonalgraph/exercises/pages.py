"""An exercise and its key on paper."""

from dataclasses import replace

from tonalgraph.model import Analysis, Score
from tonalgraph.notation.engraving import Engraver
from tonalgraph.notation.page.drawing import Drawing
from tonalgraph.notation.page.marks import NumeralMark, PageMarks, marks_of
from tonalgraph.notation.sheet import Sheet
from tonalgraph.support.text import one_line
from tonalgraph.writers import pdf
from tonalgraph.writers.handout import Handout, handout

_TASKS = {
    "numerals": "Name the key, and write a Roman numeral under each chord.",
    "figured-bass": "Add three voices above the bass. Name the key, and write a Roman numeral under each chord.",
    "melody": "Add three voices below the melody. Name the key, and write a Roman numeral under each chord.",
}


def byline(score: Score) -> str:
    """The composer and the bars. A pickup goes without saying."""
    numbers = [bar.number for bar in score.bars]
    first, last = numbers[numbers[0] == "0" and len(numbers) > 1], numbers[-1]
    bars = f"bar {first}" if first == last else f"bars {first}–{last}"
    return " · ".join(filter(None, (one_line(score.composer), bars)))


def engraver(kind: str, score: Score) -> Engraver:
    """A staff that the student is to fill has no rests."""

    def sheet_of(score: Score) -> Sheet:
        sheet = Sheet(score, layout=False)
        for part in sheet.root.iterfind("part") if kind != "numerals" else ():
            for rest in part.iter("note") if part.find("measure/note/pitch") is None else ():
                rest.set("print-object", "no")
        return sheet

    return Engraver(score, sheet_of)


def exercise(kind: str, score: Score, key: Analysis, paper: str) -> bytes:
    """The given notes, over a line for each numeral and key that the answer has."""
    first, *others = marks_of(key).labels
    if kind == "melody":  # where to change key is the student's choice
        others = [NumeralMark(label.time, label.chord, label.numeral) for label in others]
    marks = PageMarks((first, *others), blank=True)
    lines = [Drawing(system, marks) for system in engraver(kind, score).systems(marks)]
    return pdf.document(Handout(score.title, byline(score), lines, worksheet=True, task=_TASKS[kind]), paper)


def answers(key: Analysis, paper: str) -> bytes:
    """All the notes of the passage, with their numerals and cadences."""
    assert key.score is not None
    return pdf.document(replace(handout(key), byline=f"Answer key · {byline(key.score)}"), paper)
