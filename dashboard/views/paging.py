"""Moving through the piece, and the controls for it that the views share."""

import re
from dataclasses import replace
from typing import Any

from dash import dcc, html

from tonalgraph.model import editing
from tonalgraph.model.pins import parse_place

from .. import widgets
from ..state import Action, State, one_of


def _select(state: State, time: Any) -> State:
    anchor = state.anchor if state.picking else None
    time = min(max(0.0, float(time)), state.score.end - 1e-3)
    return replace(state, time=time, anchor=anchor, picking=False)


def _pick(state: State, _: Any = None) -> State:
    """Let the next selection end a range that begins here."""
    return replace(state, anchor=state.time if state.anchor is None else state.anchor, picking=True)


def _note(state: State, step: Any) -> State:
    """To the next or the previous note."""
    times = editing.moments(state.analysis)
    onward = times[times > state.time] if one_of((-1, 1), step) > 0 else times[times < state.time][::-1]
    return _select(state, onward[0]) if len(onward) else state


def _turn(state: State, step: Any) -> State:
    """To the start of the next or the previous bars."""
    start, end = state.window
    if one_of((-1, 1), step) > 0 and end >= state.score.end:
        return state
    time = end if int(step) > 0 else replace(state, time=max(0.0, start - 1e-3)).window[0]
    return replace(state, time=time, anchor=state.anchor if state.picking else None)


def _step(state: State, step: Any) -> State:
    """To the next or the previous chord."""
    chords, index = state.analysis.chords, state.analysis.index_at(state.time) + one_of((-1, 1), step)
    return _select(state, chords[index].start) if 0 <= index < len(chords) else state


def _jump(state: State, text: Any) -> State:
    place = re.sub(r"^(bar|m\.)", "", str(text).strip().lower()[:40])
    return _select(state, parse_place(place, state.score.bars)) if place else state


def pager(state: State) -> Any:
    bars, shown = state.score.bars, state.bars
    first, last = bars[shown[0]].number, bars[shown[-1]].number
    which = f"Bar {first}" if first == last else f"Bars {first}–{last}"
    ends = {"Previous": (-1, "‹", shown.start == 0), "Next": (1, "›", shown.stop == len(bars))}
    back, on = (
        widgets.button(sign, "turn", step, kind="arrow", disabled=at_end, **{"aria-label": f"{name} bars"})
        for name, (step, sign, at_end) in ends.items()
    )
    jump = html.Form(
        [
            dcc.Input(id="bar", placeholder="Go to bar", autoComplete="off"),
            html.Button("Go", **{"data-submit": "jump"}),
        ],
        className="jump",
    )
    return widgets.row(
        back, html.Span(f"{which} of {bars[-1].number}", className="which"), on, jump, kind="tight"
    )


def player() -> Any:
    """Its button is worked by ``player.js``, with no word to the server."""
    speeds = {"1": "Full speed", "0.75": "¾ speed", "0.5": "½ speed"}
    return widgets.row(
        html.Button(
            [html.Span("Play", className="when-silent"), html.Span("Stop", className="when-playing")],
            type="button",
            className="play",
            title="Play from the selected chord to the last bar on screen",
        ),
        html.Select(
            [html.Option(text, value=value) for value, text in speeds.items()],
            className="speed",
            **{"aria-label": "Speed"},
        ),
        kind="tight",
    )


ACTIONS: dict[str, Action] = {
    "select": _select,
    "turn": _turn,
    "step": _step,
    "jump": _jump,
    "note": _note,
    "pick": lambda state, _: replace(
        _pick(state), notice="Now select the last chord of the range, or press Escape."
    ),
    "cancel": lambda state, _: replace(state, anchor=None, picking=False),
    "extend": lambda state, step: replace(_step(_pick(state), step), picking=False),
    "extend-to": lambda state, time: _select(_pick(state), time),
}
