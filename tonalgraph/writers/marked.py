"""Marked homework: a web page, a picture, a PDF, MusicXML or the user's own file, with every fault and its reason."""

from dataclasses import replace

from tonalgraph.marking.review import Review
from tonalgraph.notation.corrections import COLOURS, marked_drawings, marked_sheet
from tonalgraph.readers.analyses.in_score import numeral_texts
from tonalgraph.support.text import markup, sentence
from tonalgraph.writers import EXTENSIONS, ORIGINALS, mxl, originals, svg
from tonalgraph.writers.handout import Handout
from tonalgraph.writers.html import document as html
from tonalgraph.writers.originals.marks import marks_of_review

_FORMATS = ("html", "svg", "pdf", "musicxml", "mxl", *ORIGINALS)
FORMATS = {extension: name for name in _FORMATS for extension in EXTENSIONS if EXTENSIONS[extension] == name}
_SIGNS = "Each number over the score is a fault, and its notes are in round brackets."
_LABEL_SIGNS = " A wrong label is in square brackets, and [?] is a chord with no label."


def _title(review: Review) -> str:
    return review.score.title or (review.score.path.stem if review.score.path else "Marked score")


def _remarks(review: Review) -> list[str]:
    """The score, how to read the marks, and what was assumed in reading the notes."""
    legend = _SIGNS + _LABEL_SIGNS * bool(review.marking)
    if review.marking and review.marking.grade and review.marking.grade.flagged:
        legend += " A flagged label is numbered too, but has no brackets."
    return [
        *reversed(review.summary()),
        *[legend] * bool(review.corrections()),
        *map(sentence, review.score.warnings),
    ]


def _unmarked(review: Review) -> list[str]:
    return [lost.text for lost in review.marking.unmarked] if review.marking else []


def _html(review: Review, name: str) -> bytes:
    place, title = review.score.bars.place, markup(_title(review))
    body = [f"<h1>{title}</h1>", *(f"<p>{markup(line)}</p>" for line in (name, *_remarks(review)) if line)]
    body += html.score(marked_drawings(review))
    faults = [
        (
            f'<b style="color: {COLOURS[one.kind]}">{number}</b>',
            *map(markup, (place(one.time), one.name, one.reason)),
        )
        for number, one in enumerate(review.corrections(), start=1)
    ]
    if faults:
        body += ["<h2>Faults</h2>", html.table(("No.", "Where", "What", "Why"), faults)]
    if unmarked := _unmarked(review):
        body += ["<h2>Not marked</h2>", *(f"<p>{markup(line)}</p>" for line in unmarked)]
    others = [
        map(markup, (place(mark.time), f"{mark.key}: {mark.numeral}", mark.reason))
        for mark in (review.marking.marks if review.marking else ())
        if mark.verdict == "defensible" and not (review.marking and review.marking.grade)
    ]
    if others:
        body += ["<h2>Other readings that stand</h2>", html.table(("Where", "Label", "Why"), others)]
    return html.page(title, body)


def _handout(review: Review, name: str) -> Handout:
    lines = [(line, "#222222") for line in _remarks(review)]
    lines += [
        (f"{number}. {review.score.bars.place(one.time)}: {one.text}", COLOURS[one.kind])
        for number, one in enumerate(review.corrections(), start=1)
    ]
    lines += [(f"Not marked: {line}", "#222222") for line in _unmarked(review)]
    return Handout(_title(review), name, marked_drawings(review), lines)


def render(review: Review, format: str, *, name: str = "", paper: str = "a4") -> bytes:
    """The content of a file in one of :data:`FORMATS`. ``name`` says whose work it is."""
    if format in ORIGINALS:
        score = review.score
        theirs = replace(score, texts=tuple(text for text in score.texts if text.line != "our numerals"))
        typed = review.labels_in_score and bool(numeral_texts(theirs))  # and so they stay where they are
        return originals.with_marks(score, marks_of_review(review, labels=not typed), format)
    if format in ("musicxml", "mxl"):
        document = marked_sheet(review).to_bytes()
        return mxl.pack(document) if format == "mxl" else document
    if format == "pdf":
        from tonalgraph.writers import pdf

        return pdf.document(_handout(review, name), paper)
    return _html(review, name) if format == "html" else svg.picture(_handout(review, name))
