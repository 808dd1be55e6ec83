"""A teacher's marks on a score. Each fault has a number, and its notes are coloured and put in brackets."""

import textwrap
from collections.abc import Sequence
from itertools import groupby

from tonalgraph.marking.review import Correction, Review
from tonalgraph.model import Score
from tonalgraph.notation import annotation, engraving
from tonalgraph.notation.lyrics import add_lyrics
from tonalgraph.notation.page.drawing import Drawing
from tonalgraph.notation.page.marks import NumeralMark, PageMarks, Tag
from tonalgraph.notation.sheet import Element, Sheet, child, put_before, remove
from tonalgraph.readers.scores.musicxml.harmony import OURS
from tonalgraph.support.text import one_line

COLOURS = {"label": "#C81E1E", "no label": "#A85A00", "part-writing": "#1558C0", "spelling": "#8A2BB5"}
COLOURS |= {"flagged": "#00706B"}
_AFTER_NOTEHEAD = ("notehead-text", "staff", "beam", "notations", "lyric", "play", "listen")
REASON_WIDTH = 24  # characters of a reason that is written over the staff


def _erase(sheet: Sheet) -> None:
    """Take out the colours and brackets of an earlier marking."""
    for element in list(sheet.root.iter("note", "notehead")):
        if element.get("color") in COLOURS.values():
            del element.attrib["color"]
            element.attrib.pop("parentheses", "")


def _mark_notes(sheet: Sheet, corrections: Sequence[Correction]) -> None:
    colours = {note: COLOURS[one.kind] for one in reversed(corrections) for note in one.notes}
    for row, head in sheet.heads(range(len(sheet.score.bars))):
        if row not in colours:
            continue
        if (shape := head.element.find("notehead")) is None:
            shape = child(head.element, "notehead", "normal")
            if (later := next(head.element.iterchildren(*_AFTER_NOTEHEAD), None)) is not None:
                put_before(later, shape)
        head.element.set("color", colours[row])
        shape.attrib.update({"color": colours[row], "parentheses": "yes"})


def _labels(review: Review) -> list[NumeralMark]:
    """The student's labels. A wrong one is in square brackets, and a missing one is ``[?]``."""
    if review.marking is None:
        return []
    gaps, key = review.marking.unlabelled, ""
    labels = [
        NumeralMark(gap.time, 0, "?", title=gap.reason, colour=COLOURS["no label"], bracketed=True)
        for gap in gaps
    ]
    for mark in review.marking.marks:
        wrong = mark.verdict == "contradicted"
        old_key, _, old = mark.pivot.rpartition(": ")
        readings = (mark.numeral, mark.key * (mark.key != key or bool(old)), old, old_key * (old_key != key))
        labels.append(NumeralMark(mark.time, 0, *readings, mark.reason, COLOURS["label"] * wrong, wrong))
        key = mark.key
    return [label._replace(chord=index) for index, label in enumerate(sorted(labels))]


def _add_labels(sheet: Sheet, review: Review) -> None:
    labels = _labels(review)
    add_lyrics(sheet, {one.chord: (one.time, one.text) for one in labels})
    colours = {f"{OURS}chord-{one.chord}": one.colour for one in labels}
    for lyric in sheet.root.iter("lyric"):
        if colour := colours.get(lyric.get("id", "")):
            for element in (lyric, *lyric.iterchildren("text")):
                element.set("color", colour)


def _words(text: str, number: int, colour: str, **style: str) -> Element:
    return annotation.words(text, f"fault-{number}", "above", color=colour, font_style="normal", **style)


def _add_reasons(sheet: Sheet, corrections: Sequence[Correction]) -> None:
    for time, group in groupby(enumerate(corrections, start=1), lambda pair: pair[1].time):
        for number, one in reversed(list(group)):  # programs stack them upwards
            text = textwrap.fill(one_line(f"{number}. {one.text}"), REASON_WIDTH)
            words = _words(text, number, COLOURS[one.kind], font_size="7", enclosure="rectangle")
            sheet.put_at(words, time, top=True)


def _drop_typed_labels(sheet: Sheet) -> None:
    """Verovio cannot draw every form of them, and none with its verdict."""
    for mark in list(sheet.root.iter("harmony", "lyric")):
        if mark.tag == "lyric" or mark.find("root") is None or mark.findtext("kind") == "none":
            remove(mark)


def _with_marked_notes(review: Review, score: Score) -> tuple[Sheet, bool]:
    """The score with its faulty notes marked, and whether the student's labels are typed in it."""
    sheet = Sheet(score)
    ours = sheet.root.xpath(f"boolean(part/measure//*[starts-with(@id, '{OURS}chord')])")
    annotation.erase(sheet)
    _erase(sheet)
    if review.labels_in_score and review.score.source:
        _drop_typed_labels(sheet)
    _mark_notes(sheet, review.corrections())
    return sheet, review.labels_in_score and sheet.score.musicxml == review.score.musicxml and not ours


def marked_sheet(review: Review) -> Sheet:
    """The score with its marks, and each reason over the staff."""
    sheet, own_labels = _with_marked_notes(review, review.score)
    if not own_labels:
        _add_labels(sheet, review)
    _add_reasons(sheet, review.corrections())
    if review.marking:
        total = _words(review.marking.total, 0, "#000000", font_weight="bold")
        sheet.put_at(total, 0.0, top=True)
    annotation.make_valid(sheet, "3.1")
    return sheet


def marks_of_review(review: Review) -> PageMarks:
    """The student's labels, and the number of each fault."""
    numbers = (
        Tag(one.time, str(number), f"fault-{number}", one.text, COLOURS[one.kind])
        for number, one in enumerate(review.corrections(), start=1)
    )
    return PageMarks(tuple(_labels(review)), tuple(sorted(numbers, key=lambda tag: tag.time)))


def marked_drawings(review: Review) -> list[Drawing]:
    """The engraved score, with only the number of each fault. A page lists the reasons itself."""

    def sheet_of(score: Score) -> Sheet:
        sheet, own_labels = _with_marked_notes(review, score)
        if own_labels:
            _drop_typed_labels(sheet)
        return sheet

    marks = marks_of_review(review)
    return [Drawing(system, marks) for system in engraving.Engraver(review.score, sheet_of).systems(marks)]
