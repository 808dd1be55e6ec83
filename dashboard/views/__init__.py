"""A module or folder for each view and each side panel.
It may import what the dashboard shares, and what that may.

Each has ``REGIONS``, which says what it draws in which slot of the page, and ``ACTIONS``. A view may also have
``strip``, which gives the analysis whose keys are shown above it.
"""

from typing import Any

from .. import widgets
from ..state import Action, Region, State, choose, region
from . import (
    check,
    compare,
    export,
    findings,
    graphs,
    header,
    keys,
    learning,
    paging,
    reduction,
    review,
    saved,
    score,
    song,
    weights,
    why,
)

SLOTS = ("header", "offer", "nav", "toolbar", "sheet", "body", "side-tabs", "side-top", "side-middle", "side")
VIEWS: dict[str, Any] = {
    "score": score,
    "check": check,
    "graphs": graphs,
    "keys": keys,
    "compare": compare,
    "song": song,
    "reduction": reduction,
}
PANELS: dict[str, Any] = {
    "why": why,
    "review": review,
    "weights": weights,
    "findings": findings,
    "export": export,
    "work": saved,
}
ACTIONS: dict[str, Action] = {
    "view": choose("view", VIEWS),
    "panel": choose("panel", PANELS),
    "resize": lambda state, _: state,
} | {
    name: action
    for module in (header, paging, learning, *VIEWS.values(), *PANELS.values())
    for name, action in module.ACTIONS.items()
}


@region("view")
def _nav(state: State) -> Any:
    return widgets.choices("view", {name: name.title() for name in VIEWS}, state.view, kind="tabs")


@region("panel")
def _side_tabs(state: State) -> Any:
    return widgets.choices("panel", {name: name.title() for name in PANELS}, state.panel, kind="tabs")


@region()
def _nothing(state: State) -> None:
    return None


def regions(state: State) -> dict[str, Region]:
    """What fills each slot. A view that has a side of its own shows it in place of the panels."""
    own = VIEWS[state.view].REGIONS
    side = {} if "side" in own else {"side-tabs": _side_tabs, **PANELS[state.panel].REGIONS}
    if side and state.panel == "weights":  # learning builds on that module, which so cannot name it
        side["side-middle"] = learning.panel
    return dict.fromkeys(SLOTS, _nothing) | header.REGIONS | {"offer": saved.offer, "nav": _nav} | side | own
