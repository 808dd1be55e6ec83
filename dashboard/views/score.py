"""The score view: a page of the engraved score, with its analysis beneath."""

from typing import Any

from dash import html

from tonalgraph.notation.labels import DOUBTFUL, TONE_STYLES

from .. import widgets
from ..sheet import sheet
from ..state import Action, State, choose, region, switch
from .paging import pager, player

_LABELS = {"numerals": "Numerals", "symbols": "Symbols"}
_LEVELS = {"chords": "Chords alone", "functions": "Functions", "keys": "Plan of keys"}
LAYERS = ("labels", "tones", "findings", "above")


def label_choices(state: State) -> Any:
    return widgets.choices("labels", _LABELS, state.labels)


def layers(state: State) -> Any:
    """The controls for what is drawn beside the chords."""
    return widgets.row(
        widgets.switch("Non-chord tones", "tones", "", on=state.tones),
        widgets.switch("Suspensions, pedals, phrases", "findings", "", on=state.findings),
        widgets.menu("Level", "above", _LEVELS, state.above),
        kind="layers",
    )


@region("piece.serial", "bars", "analysis.warnings", *LAYERS)
def _toolbar(state: State) -> Any:
    return [
        pager(state),
        player(),
        label_choices(state),
        layers(state),
        *(html.P(text, className="warning", role="note") for text in state.analysis.warnings),
    ]


@region("study", "bars", "width", *LAYERS)
def _sheet(state: State) -> Any:
    return sheet(state, state.analysis, layers=True)


@region("tones")
def _legend(state: State) -> Any:
    marks = {
        "selected": "selected",
        "doubtful": f"under {DOUBTFUL:.0%} likely",
        "pinned": "confirmed",
        "held": "key pinned",
        "changed": "just changed",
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
    "tones": switch("tones"),
    "findings": switch("findings"),
    "above": choose("above", _LEVELS),
    "labels": choose("labels", _LABELS),
}
