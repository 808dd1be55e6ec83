"""The score view: a page of the engraved score, with its analysis beneath."""

from dataclasses import replace
from typing import Any

from dash import html

from tonalgraph.notation.labels import DOUBTFUL, TONE_STYLES

from .. import widgets
from ..sheet import sheet
from ..state import Action, State, choose, region
from .paging import pager, player

_LABELS = {"numerals": "Numerals", "symbols": "Symbols"}


@region("piece.serial", "bars", "tones", "labels")
def _toolbar(state: State) -> Any:
    return [
        pager(state),
        player(),
        widgets.choices("labels", _LABELS, state.labels),
        widgets.switch("Non-chord tones", "tones", "", on=state.tones),
    ]


@region("study", "bars", "width", "tones", "labels")
def _sheet(state: State) -> Any:
    return sheet(state, state.analysis, tones=state.tones)


@region("tones")
def _legend(state: State) -> Any:
    marks = {
        "selected": "selected",
        "doubtful": f"doubtful: under {DOUBTFUL:.0%} likely",
        "pinned": "pinned",
        "changed": "changed by your last step",
    }
    entries = [html.Strong("Click a chord to see why. Press R to review.")]
    entries += [html.Span([html.B("V", className=f"mark {kind}"), words]) for kind, words in marks.items()]
    tones = [
        html.Span([html.I(style.short, style={"color": style.colour}), name])
        for name, style in TONE_STYLES.items()
    ]
    return [html.Div(found, className="marks") for found in (entries, tones)[: 1 + state.tones]]


REGIONS = {"toolbar": _toolbar, "sheet": _sheet, "body": _legend}
ACTIONS: dict[str, Action] = {
    "tones": lambda state, _: replace(state, tones=not state.tones),
    "labels": choose("labels", _LABELS),
}
