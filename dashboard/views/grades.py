"""The part of the check view that takes a teacher's key and rubric, and shows a class's grades."""

from dataclasses import replace
from typing import Any

from dash import html

from tonalgraph.api.grading import Content, answer_key, require_key, rubric_of
from tonalgraph.corpora.homework import ClassTable
from tonalgraph.marking.grades.answer_key import AnswerKey
from tonalgraph.marking.grades.grading import Scheme, doubt_about
from tonalgraph.marking.grades.rubric import SHIPPED
from tonalgraph.support.lists import counted
from tonalgraph.support.text import sentence

from .. import widgets
from ..state import Action, Download, Grading, State
from ..uploads import assumptions, uploaded
from .findings import MOST_LISTED


def chip(name: str, remove: str) -> Any:
    """A file's name, with a button for the action that takes it away."""
    button = widgets.button("×", remove, kind="remove", **{"aria-label": f"Remove {name}"})
    return html.Span([name, button], className="chip")


def controls(state: State) -> list[Any]:
    """The key and the rubric, or the buttons that ask for them."""
    if not (grading := state.grading):
        on_screen = widgets.button(
            "Use our analysis as the key", "key-on-screen", title="With your corrections"
        )
        return [widgets.row(widgets.open_button("Key…", "answer-key"), on_screen)]
    chips = [chip(f"Key: {grading.key_name}", "no-answer-key")]
    if grading.rubric_name:
        return [html.Div([*chips, chip(f"Rubric: {grading.rubric_name}", "no-rubric")], className="chips")]
    default = widgets.button("Save the default rubric", "default-rubric")
    return [
        html.Div(chips, className="chips"),
        widgets.row(widgets.open_button("Rubric…", "rubric"), default),
    ]


def class_table(state: State, table: ClassTable) -> list[Any]:
    """A row for each student, whose name shows the paper, and the chords that most of them missed."""
    columns = {"grade": "%", "points": "Points", "flagged": "Flagged"}
    columns = columns if table.graded else {"percent": "%", "right": "Right", "out_of": "Out of"}
    rows, errors = [], []
    for index, row in enumerate(table.rows()):
        if row["error"]:
            errors.append(widgets.problem(row["error"]))
        else:
            name = widgets.button(row["file"], "show-paper", index, kind="link")
            rows.append([name, *(f"{row[column]:g}" for column in columns)])
    missed = [
        html.Li(
            [
                widgets.link(state.score.bars, one.time),
                html.B(one.expected),
                html.Small(f"Missed by {one.missed} of {one.papers}"),
            ]
        )
        for one in table.most_missed()[:MOST_LISTED]
    ]
    summary = html.Summary(
        ["Most of the class missed", html.Span(len(table.most_missed()), className="count")]
    )
    none = widgets.hint("No chord was missed by most of the class.") if table.graded else None
    return [
        html.H3(f"Class: {counted(len(table.results), 'file')}"),
        widgets.table(["File", *columns.values()], rows, kind="class-table"),
        *errors,
        html.Details([summary, html.Ul(missed, className="findings")]) if missed else none,
        widgets.row(
            widgets.button("Save the table", "class-export"), widgets.button("Remove the class", "no-class")
        ),
    ]


def _keyed(state: State, name: str, key: AnswerKey, told: list[str]) -> State:
    before = state.grading
    rubric_name, rubric = (before.rubric_name, before.scheme.rubric) if before else ("", rubric_of(None))
    doubt = doubt_about(key, state.analysis, state.study.heard) if state.analysis.chords else ""
    notice = " ".join([*told, *([sentence(doubt)] if doubt else [])])
    return replace(state, grading=Grading(name, rubric_name, Scheme(key, rubric)), notice=notice)


def _load_key(state: State, upload: Any) -> State:
    file = Content(*uploaded(upload))
    with assumptions(file.name) as told:
        key = answer_key(file, state.score, state.analysis)
    return _keyed(state, file.name, key, told)


def _with_rubric(state: State, file: Content | None) -> State:
    if state.grading is None:
        require_key(None, file)
        return state
    scheme = state.grading.scheme._replace(rubric=rubric_of(file))
    return replace(state, grading=Grading(state.grading.key_name, file.name if file else "", scheme))


ACTIONS: dict[str, Action] = {
    "answer-key": _load_key,
    "key-on-screen": lambda state, _: _keyed(
        state, "our analysis", AnswerKey(state.analysis, state.score), []
    ),
    "no-answer-key": lambda state, _: replace(state, grading=None),
    "rubric": lambda state, upload: _with_rubric(state, Content(*uploaded(upload))),
    "no-rubric": lambda state, _: _with_rubric(state, None),
    "default-rubric": lambda *_: Download(SHIPPED.name, SHIPPED.read_bytes(), "application/toml"),
}
