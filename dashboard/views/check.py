"""The check view: faults of part-writing and spelling on the score, and the marks of a student's labels."""

from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from dash import html

from tonalgraph.api.checking import marks_of, parse_to_mark
from tonalgraph.api.grading import Content
from tonalgraph.corpora.homework import ClassTable, Result, result
from tonalgraph.errors import InputError, UsageError, collected_warnings
from tonalgraph.marking import verdicts as marking
from tonalgraph.marking.proofreading import proofread
from tonalgraph.marking.review import Review
from tonalgraph.marking.spelling import respelled
from tonalgraph.notation.corrections import COLOURS, marks_of_review
from tonalgraph.readers.analyses import in_score
from tonalgraph.support.lists import counted
from tonalgraph.writers import FORMATS, delimited, marked

from .. import widgets
from ..sheet import sheet
from ..state import Action, Download, Homework, State, Unreadable, one_of, region, switch
from ..uploads import assumptions, name_of, uploaded
from . import grades
from .export import downloads, offered, paper_menu
from .findings import MOST_LISTED, listing
from .paging import pager, player

_NEEDS = ("study", "homework", "strict", "grading")
MOST_PAPERS = 200
_FILES = {
    "pdf": ("PDF", "The marked score, with every reason"),
    "html": ("Web page", "The same, to send"),
    "musicxml": ("MusicXML", "The same, for a notation program"),
    "mscz": ("MuseScore", "The same, in the file itself"),
    "mscx": ("MuseScore", "The same, in the file itself"),
    "kern": ("Kern", "The same, in the file itself"),
    "mei": ("MEI", "The same, in the file itself"),
}


def _marks(state: State, homework: Homework | None) -> marking.Marking:
    """The marks of someone's file, or else of the numerals in the score."""
    ours, heard, scheme = state.analysis, state.study.heard, state.grading.scheme if state.grading else None
    if homework and not scheme:
        return marking.mark(homework.labels, ours, heard, unread=homework.unread, strict=state.strict)
    file = Content(homework.name, homework.data) if homework else None
    with collected_warnings():  # they were shown when the file was opened
        return marks_of(file, state.score, ours, heard, strict=state.strict, by=scheme)


def _reviewed(state: State, homework: Homework | None) -> Review:
    score, ours = state.score, state.analysis
    if not ours.chords:
        raise InputError("This method found no chord in the score. Try another.")
    in_it = homework is None and bool(in_score.numeral_texts(score))
    marks = _marks(state, homework) if in_it or homework else None
    corrected = state.piece.memo.get("respelled", lambda: respelled(score))
    return Review(score, marks, proofread(score, corrected, ours, strict=state.strict), in_it)


def _review(state: State) -> Review:
    key = state.homework, state.strict, state.grading
    return state.study.memo.get("review", lambda: _reviewed(state, state.homework), *key)


def _class(state: State) -> ClassTable:
    def of(index: int, paper: Homework | Unreadable) -> Result:
        if isinstance(paper, Unreadable):
            return Result({"file": paper.name, "error": paper.error})
        mark = partial(result, paper.name, lambda: Review(state.score, _marks(state, paper)))
        return state.study.memo.get(f"paper {index}", mark, paper, state.strict, state.grading)

    return ClassTable([of(*pair) for pair in enumerate(state.papers)], graded=bool(state.grading))


@region("piece.serial", "bars", "strict")
def _toolbar(state: State) -> Any:
    strict = widgets.switch("Strict", "strict", "", on=state.strict, title="By the rules for exercises")
    one, many = (
        widgets.open_button("Mark an analysis…", "homework"),
        widgets.open_button("A class…", "class-file", many=True),
    )
    return [pager(state), player(), strict, one, many]


@region(*_NEEDS, "bars", "width")
def _sheet(state: State) -> Any:
    review = _review(state)
    marks = marks_of_review(review)
    faulty = {note: COLOURS[one.kind] for one in reversed(review.corrections()) for note in one.notes}
    theirs = {"tags": marks.tags} | ({"labels": marks.labels} if review.marking else {})
    return sheet(state, state.analysis, instead=theirs) | {"faulty": faulty}


@region(*_NEEDS)
def _summary(state: State) -> Any:
    review, name = _review(state), state.homework.name if state.homework else ""
    unmarked = review.marking.unmarked[:MOST_LISTED] if review.marking else ()
    return [
        html.H2("Check"),
        *grades.controls(state),
        html.Div(grades.chip(name, "no-homework"), className="chips") if name else None,
        *(html.P(line, className="summary") for line in review.summary()),
        *(widgets.hint(f"Not marked: {lost.text}") for lost in unmarked),
    ]


@region(*_NEEDS, "bars", "paper", "papers")
def _faults(state: State) -> Any:
    faults = [
        (one.time, html.B(f"{number}. {one.name}", style={"color": COLOURS[one.kind]}), one.reason)
        for number, one in enumerate(_review(state).corrections(), start=1)
    ]
    files = downloads("check-export", offered(state, _FILES), _FILES)
    return [
        *(grades.class_table(state, _class(state)) if state.papers else ()),
        html.H3(counted(len(faults), "fault")),
        *listing(state, faults),
        html.H3("Save"),
        paper_menu(state),
        files,
    ]


def load_homework(state: State, upload: Any) -> State:
    name, data = uploaded(upload)
    with assumptions(name) as told:
        labels, unread = parse_to_mark(data, name, state.score, state.analysis)
    return replace(state, homework=Homework(name, labels, tuple(unread), data), notice=" ".join(told))


def _add_paper(state: State, upload: Any) -> State:
    """One of a class's files, in place of any of its name. One that cannot be read is listed with the reason."""
    name = name_of(upload)
    if state.grading and name in (state.grading.key_name, state.grading.rubric_name):
        return state
    papers = {paper.name: paper for paper in state.papers}
    if name not in papers and len(papers) >= MOST_PAPERS:
        raise UsageError(f"the dashboard takes a class of up to {MOST_PAPERS} files; use tonalgraph check")
    try:
        state = load_homework(state, upload)
        papers |= {name: state.homework} if state.homework else {}
    except InputError as error:
        papers[name] = Unreadable(name, str(error))
    return replace(state, papers=tuple(papers[name] for name in sorted(papers)))


def _show_paper(state: State, index: Any) -> State:
    readable = {at: paper for at, paper in enumerate(state.papers) if isinstance(paper, Homework)}
    return replace(state, homework=readable[one_of(readable, index)])


def _export_class(state: State, _: Any) -> Download:
    table = _class(state)
    data = delimited.dump(table.columns, table.rows(), separator=",")
    return Download(f"{state.piece.stem}.marks.csv", data, FORMATS["csv"].media_type)


def _export(state: State, name: Any) -> Download:
    format, student = FORMATS[one_of(_FILES, name)], state.homework.name if state.homework else ""
    data = marked.render(_review(state), name, name=student, paper=state.paper)
    whose = f".{PurePath(student).stem[:100]}" if student else ""
    return Download(f"{state.piece.stem}{whose}.marked{format.extension}", data, format.media_type)


REGIONS = {"toolbar": _toolbar, "sheet": _sheet, "side-top": _summary, "side": _faults}
ACTIONS: dict[str, Action] = {
    "homework": load_homework,
    "no-homework": lambda state, _: replace(state, homework=None),
    "strict": switch("strict"),
    "check-export": _export,
    "class-file": _add_paper,
    "show-paper": _show_paper,
    "no-class": lambda state, _: replace(state, papers=(), homework=None),
    "class-export": _export_class,
    **grades.ACTIONS,
}
