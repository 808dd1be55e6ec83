"""The panel of saved work, and the offer to go on with the latest."""

import time
from dataclasses import replace
from functools import reduce
from typing import Any

from dash import html

from tonalgraph.errors import UsageError
from tonalgraph.support.lists import counted

from .. import widgets
from ..state import Action, Download, State, region
from ..tuning import with_own
from ..uploads import assumptions
from ..work import file
from ..work.desk import SUFFIX, Desk, Listed
from .weights import set_aside


def _desk(state: State) -> Desk:
    if state.desk is None:
        raise UsageError("this server saves nothing, since it was started with --no-save")
    return state.desk


def open_work(state: State, name: str, data: bytes) -> State:
    with assumptions(name):  # those about the score were told when the work began
        work = file.parse(data, name)
    kept = replace(state.moved_on(work.study), own=reduce(with_own, work.own, set_aside(state).own))
    return replace(
        kept, time=work.time, tuned=True, undo=work.undo, redo=work.redo, view="score", panel="review"
    )


def _resume(state: State, name: Any) -> State:
    data, saved = _desk(state).read(str(name))
    resumed = open_work(state, "the saved work", data)
    return replace(resumed, saved=saved, kept=resumed.study.serial)


def _delete(state: State, name: Any) -> State:
    if state.saved and state.saved.name == name:
        raise UsageError("that is the work on screen; open another score first")
    _desk(state).delete(str(name))
    return replace(state, deletions=state.deletions + 1, offer=None)


def _ago(when: float) -> str:
    minutes = int(time.time() - when) // 60
    for unit, length in (("day", 1440), ("hour", 60), ("minute", 1)):
        if minutes >= length:
            return f"{counted(minutes // length, unit)} ago"
    return "just now"


def _described(work: Listed) -> Any:
    return html.Div(
        [html.B(work.title), html.Small(f"{work.about}, saved {_ago(work.when)}")], className="work"
    )


@region("offer", "not_saved")
def offer(state: State) -> Any:
    if state.not_saved:
        return [
            html.Span(f"Your work is not saved: {state.not_saved}.", className="work not-saved"),
            widgets.button("Download this work", "download-work"),
        ]
    if state.offer is None:
        return None
    return [
        html.Span("Go on with your work?"),
        _described(state.offer),
        widgets.button("Continue", "resume", state.offer.name, kind="primary"),
        widgets.button("Not now", "decline"),
    ]


def _line(state: State, work: Listed) -> Any:
    if state.saved and state.saved.name == work.name:
        return html.Li([_described(work), html.Span("on screen", className="badge")])
    sure = {
        "data-confirm": f"Delete your saved work on “{work.title}”?",
        "aria-label": f"Delete {work.title}",
    }
    return html.Li(
        [
            _described(work),
            widgets.button("Open", "resume", work.name, **{"aria-label": f"Open {work.title}"}),
            widgets.button("×", "delete-work", work.name, kind="remove", **sure),
        ]
    )


@region("saved", "deletions")
def _works(state: State) -> Any:
    top = [
        widgets.hint("One file holds the score, your pins, the weights and the steps to undo."),
        widgets.row(
            widgets.button("Download this work", "download-work"), widgets.open_button("Open…", "open")
        ),
        html.H3("Saved work"),
    ]
    if state.desk is None:
        return [*top, widgets.hint("This server saves nothing. Download your work before you leave.")]
    lines = [_line(state, work) for work in state.desk.listing()]
    told = widgets.hint("Each correction is saved at once. Only this browser is shown it.")
    return [*top, told, html.Ul(lines, className="works")]


REGIONS = {"side": _works}
ACTIONS: dict[str, Action] = {
    "resume": _resume,
    "decline": lambda state, _: replace(state, offer=None),
    "delete-work": _delete,
    "download-work": lambda state, _: Download(
        f"{state.piece.stem}{SUFFIX}", file.dump(state), "application/zip"
    ),
}
