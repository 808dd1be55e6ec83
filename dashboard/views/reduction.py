"""The reduction view: the score under two hands, with its level and markings as controls."""

import re
from dataclasses import replace
from typing import Any

from dash import html

from tonalgraph.api.analyzer import reduce
from tonalgraph.reduction import LEVELS, MARKINGS, Reduction, ReductionModel
from tonalgraph.reduction.output import FORMATS

from .. import widgets
from ..sheet import sheet
from ..state import Action, Download, State, choose, one_of, region, toggle
from .export import downloads
from .paging import pager, player

_SETTINGS = ("level", "without", "threshold", "division")
_DIVISIONS = {1.0: "beats", 0.5: "half beats", 0.25: "quarter beats"}
_FILES = {
    "musicxml": ("MusicXML", "With its numerals, for a notation program"),
    "mxl": ("Compressed MusicXML", "The same, as a smaller file"),
    "midi": ("MIDI", "To listen to"),
}


def _reduction(state: State) -> Reduction:
    settings = {name: getattr(state, name) for name in _SETTINGS}
    return state.study.memo.get("reduction", lambda: reduce(state.analysis, **settings), *settings.values())


@region("piece.serial", "bars", "level")
def _toolbar(state: State) -> Any:
    return [
        pager(state),
        player(),
        widgets.choices("level", {name: name.title() for name in LEVELS}, state.level),
    ]


@region("study", "bars", "width", "labels", *_SETTINGS)
def _sheet(state: State) -> Any:
    return sheet(state, state.analysis.placed_on(_reduction(state).score))


@region("study", *_SETTINGS)
def _summary(state: State) -> Any:
    kept, level = len(_reduction(state).score.notes), LEVELS[state.level]
    return [
        html.H2("Piano reduction"),
        widgets.hint(
            f"{kept:,} notes for the score's {len(state.score.notes):,}. "
            f"Each hand holds at most {level.keys} keys, within an octave."
        ),
    ]


@region("without", "division")
def _controls(state: State) -> Any:
    switches = [
        widgets.switch(
            [html.B(re.sub("(?<=.)(?=[A-Z])", " ", name).capitalize()), html.Small(meaning)],
            "marking",
            name,
            on=name not in state.without,
        )
        for name, meaning in MARKINGS.items()
    ]
    help = "How much must speak for a note. Higher keeps fewer."
    return [
        widgets.slider("Threshold", help, "threshold", "threshold", state.threshold, limits=(0, 6, 0.25)),
        widgets.menu("Strong beats are", "division", _DIVISIONS, state.division),
        html.H3("What speaks for keeping a note"),
        html.Div(switches, className="markings"),
        html.H3("Save"),
        downloads("reduction-export", FORMATS, _FILES),
    ]


def _export(state: State, name: Any) -> Download:
    format = FORMATS[one_of(FORMATS, name)]
    data = _reduction(state).render(name, numerals=name != "midi")
    return Download(f"{state.piece.stem}.{state.level}{format.extension}", data, format.media_type)


REGIONS = {"toolbar": _toolbar, "sheet": _sheet, "side-top": _summary, "side": _controls}
ACTIONS: dict[str, Action] = {
    "level": choose("level", LEVELS),
    "marking": toggle("without", MARKINGS),
    "division": choose("division", _DIVISIONS),
    "threshold": lambda state, change: replace(
        state, threshold=ReductionModel.of(threshold=change[1]).threshold
    ),
    "reduction-export": _export,
}
