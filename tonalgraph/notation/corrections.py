"""A teacher's marks on a score. Each fault has a number, and its notes are coloured and put in brackets."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from lxml import etree

from tonalgraph.errors import InputError
from tonalgraph.insight.checking.review import Correction, Review
from tonalgraph.model import Score
from tonalgraph.notation import annotation, engraving
from tonalgraph.notation.lyrics import add_lyrics
from tonalgraph.notation.sheet import OURS, Element, Sheet, child, put_before, remove
from tonalgraph.support.text import one_line

COLOURS = {"label": "#C81E1E", "no label": "#A85A00", "part-writing": "#1558C0", "spelling": "#8A2BB5"}
_AFTER_NOTEHEAD = ("notehead-text", "staff", "beam", "notations", "lyric", "play", "listen")
_ENGRAVING: dict[str, object] = {"lyricSize": 5.0, "lyricWordSpace": 3.0, "spacingLinear": 0.35, "svgCss": ""}
_LINE = 24  # characters of a reason that is written over the staff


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


def _add_labels(sheet: Sheet, review: Review) -> None:
    """The student's labels under the score. A wrong one is in square brackets, and a missing one is ``[?]``."""
    if review.marking is None:
        return
    labels, key = [(gap.time, "[?]", "no label") for gap in review.marking.unlabelled], ""
    for mark in review.marking.marks:
        wrong = mark.verdict == "contradicted"
        text = f"{mark.pivot.removeprefix(f'{key}: ')} = " * bool(mark.pivot)
        text += f"{mark.key}: " * (mark.key != key or bool(mark.pivot))
        text += f"[{mark.numeral}]" if wrong else mark.numeral
        labels.append((mark.time, text, "label" * wrong))
        key = mark.key
    labels.sort()
    add_lyrics(sheet, {index: (time, text) for index, (time, text, _) in enumerate(labels)})
    colours = {f"{OURS}chord-{index}": COLOURS[kind] for index, (*_, kind) in enumerate(labels) if kind}
    for lyric in sheet.root.iter("lyric"):
        if colour := colours.get(lyric.get("id", "")):
            for element in (lyric, *lyric.iterchildren("text")):
                element.set("color", colour)


def _words(text: str, number: int, colour: str, **style: str) -> Element:
    direction = etree.Element("direction", placement="above", id=f"{OURS}fault-{number}")
    child(child(direction, "direction-type"), "words", text, color=colour, font_style="normal", **style)
    return direction


def _add_numbers(sheet: Sheet, corrections: Sequence[Correction], *, reasons: bool) -> None:
    for time, group in groupby(enumerate(corrections, start=1), lambda pair: pair[1].time):
        numbered = list(group)
        for number, one in reversed(numbered) if reasons else numbered:  # programs stack them upwards
            if reasons:
                text = textwrap.fill(one_line(f"{number}. {one.text}"), _LINE)
                words = _words(text, number, COLOURS[one.kind], font_size="7", enclosure="rectangle")
            else:
                words = _words(
                    str(number), number, COLOURS[one.kind], font_weight="bold", enclosure="rectangle"
                )
            sheet.put_at(words, time, top=True)


def _drop_typed_labels(sheet: Sheet) -> None:
    """Verovio cannot draw every form of them, and none with its verdict."""
    for mark in list(sheet.root.iter("harmony", "lyric")):
        if mark.tag == "lyric" or mark.find("root") is None or mark.findtext("kind") == "none":
            remove(mark)


def marked_sheet(review: Review, score: Score | None = None, *, page: bool = False) -> Sheet:
    """The score with its marks. A ``page`` lists the reasons itself, so the score has only their numbers."""
    sheet, corrections = Sheet(score or review.score), review.corrections()
    ours = sheet.root.xpath(f"boolean(part/measure//*[starts-with(@id, '{OURS}chord')])")
    own_labels = review.labels_in_score and sheet.score.musicxml == review.score.musicxml and not ours
    annotation.erase(sheet)
    _erase(sheet)
    if page and own_labels:
        _drop_typed_labels(sheet)
    if page or not own_labels:
        _add_labels(sheet, review)
    _mark_notes(sheet, corrections)
    _add_numbers(sheet, corrections, reasons=not page)
    if not page and review.marking:
        total = _words(
            f"Labels: {review.marking.right} of {review.marking.out_of}", 0, "#000000", font_weight="bold"
        )
        sheet.put_at(total, 0.0, top=True)
    annotation.make_valid(sheet, "3.1")
    return sheet


def marked_pages(review: Review) -> list[str]:
    """The engraved score as ``<svg>`` elements, drawn afresh if Verovio cannot show the user's own document."""
    for score in (review.score, replace(review.score, musicxml=None)):
        sheet = marked_sheet(review, score, page=True)
        if not engraving.lacks_note_values(sheet) and (drawn := engraving.draw(sheet, _ENGRAVING)):
            return engraving.finish(drawn, {}, [])[0]
    raise InputError("Verovio could not engrave the score")
