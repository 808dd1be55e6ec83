"""The check view: faults of part-writing and spelling on the score, and the marks of a student's labels."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

from dash import html

from tonalgraph.api.checking import parse_to_mark, typed_in
from tonalgraph.errors import InputError
from tonalgraph.marking import verdicts as marking
from tonalgraph.marking.proofreading import proofread
from tonalgraph.marking.review import Review
from tonalgraph.marking.spelling import respelled
from tonalgraph.notation.corrections import COLOURS, marks_of_review
from tonalgraph.readers.analyses import in_score
from tonalgraph.support.lists import counted
from tonalgraph.writers import FORMATS, marked

from .. import widgets
from ..sheet import sheet
from ..state import Action, Download, Homework, State, one_of, region, switch
from ..uploads import assumptions, uploaded
from .export import downloads, offered, paper_menu
from .findings import MOST_LISTED, listing
from .paging import pager, player

_NEEDS = ("study", "homework", "strict")
_FILES = {
    "pdf": ("PDF", "The marked score, with every reason"),
    "html": ("Web page", "The same, to send"),
    "musicxml": ("MusicXML", "The same, for a notation program"),
    "mscz": ("MuseScore", "The same, in the file itself"),
    "mscx": ("MuseScore", "The same, in the file itself"),
    "kern": ("Kern", "The same, in the file itself"),
    "mei": ("MEI", "The same, in the file itself"),
}


def _reviewed(state: State) -> Review:
    score, ours, marks = state.score, state.analysis, None
    if not ours.chords:
        raise InputError("This method found no chord in the score. Try another.")
    in_it = state.homework is None and bool(in_score.numeral_texts(score))
    if in_it or state.homework:
        theirs, unread = (
            (state.homework.labels, state.homework.unread) if state.homework else typed_in(score, ours)
        )
        marks = marking.mark(theirs, ours, state.study.heard, unread=unread, strict=state.strict)
    corrected = state.piece.memo.get("respelled", lambda: respelled(score))
    return Review(score, marks, proofread(score, corrected, ours, strict=state.strict), in_it)


def _review(state: State) -> Review:
    return state.study.memo.get("review", lambda: _reviewed(state), state.homework, state.strict)


@region("piece.serial", "bars", "strict")
def _toolbar(state: State) -> Any:
    strict = widgets.switch("Strict", "strict", "", on=state.strict, title="By the rules for exercises")
    return [pager(state), player(), strict, widgets.open_button("Mark an analysis…", "homework")]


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
    remove = widgets.button("×", "no-homework", kind="remove", **{"aria-label": f"Remove {name}"})
    unmarked = review.marking.unmarked[:MOST_LISTED] if review.marking else ()
    return [
        html.H2("Check"),
        html.Div(html.Span([name, remove], className="chip"), className="chips") if name else None,
        *(html.P(line, className="summary") for line in review.summary()),
        *(widgets.hint(f"Not marked: {lost.text}") for lost in unmarked),
    ]


@region(*_NEEDS, "bars", "paper")
def _faults(state: State) -> Any:
    faults = [
        (one.time, html.B(f"{number}. {one.name}", style={"color": COLOURS[one.kind]}), one.reason)
        for number, one in enumerate(_review(state).corrections(), start=1)
    ]
    files = downloads("check-export", offered(state, _FILES), _FILES)
    return [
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
    return replace(state, homework=Homework(name, labels, tuple(unread)), notice=" ".join(told))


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
}
