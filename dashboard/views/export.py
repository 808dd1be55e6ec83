"""The panel that saves the analysis on screen."""

from collections.abc import Mapping
from typing import Any

from dash import html

from tonalgraph import writers
from tonalgraph.support.lists import counted

from .. import widgets
from ..state import Action, Download, State, choose, one_of, region, switch
from .score import LAYERS, layers

_ABOUT = {
    "romantext": ("RomanText", "Plain text that people and music21 read"),
    "pdf": ("PDF", "The engraved score, to print"),
    "musicxml": ("MusicXML", "The score with its analysis, for a notation program"),
    "mxl": ("Compressed MusicXML", "The same, as a smaller file"),
    "html": ("Web page", "The engraved score and its findings, to share or print"),
    "svg": ("Picture", "The engraved score, for slides and papers"),
    "table": ("Text table", "A line for each chord, and the findings"),
    "csv": ("CSV", "A row for each chord, for a spreadsheet"),
    "tsv": ("TSV", "The same, separated by tabs"),
    "json": ("JSON", "Everything, for programs"),
    "dcml": ("DCML", "A table of harmonies in the DCML standard"),
    "lab": ("Chord labels", "Times and Harte labels, for mir_eval"),
    "dez": ("Dezrann", "Labels for the Dezrann annotator"),
}


def downloads(act: str, formats: Mapping[str, Any], about: Mapping[str, tuple[str, str]]) -> Any:
    """A button for each of ``formats``. ``about`` has their titles, and what they are for."""
    buttons = []
    for name, format in formats.items():
        title, purpose = about.get(name, (name, ""))
        content = [html.B(title), html.Code(format.extension), html.Small(purpose)]
        buttons.append(widgets.button(content, act, name, kind="download"))
    return html.Div(buttons, className="downloads")


@region("study", "paper", "blank", "excerpt", *LAYERS)
def _formats(state: State) -> Any:
    pins = f", with {counted(len(state.study.pins), 'pin')}" if state.study.pins else ""
    return [
        widgets.hint(
            f"Save the whole piece as it is analysed now: by {state.study.method}, under your weights{pins}."
        ),
        html.H3("On an engraved page"),
        layers(state),
        widgets.row(
            widgets.switch("Worksheet", "blank", "", on=state.blank, title="Lines in place of the labels"),
            widgets.switch("Only the bars on screen", "excerpt", "", on=state.excerpt),
            widgets.menu("Paper", "paper", {name: name.title() for name in writers.PAPERS}, state.paper),
            kind="layers",
        ),
        downloads("export", _ABOUT | writers.FORMATS, _ABOUT),
    ]


def _export(state: State, name: Any) -> Download:
    format = writers.FORMATS[one_of(writers.FORMATS, name)]
    analysis = writers.titled(state.analysis, name, state.piece.name)
    page: dict[str, Any] = {}
    if name in writers.PAGES:
        first, last = (state.score.bars[state.bars[end]].number for end in (0, -1))
        page = {"findings": state.findings, "level": state.above, "blank": state.blank, "paper": state.paper}
        page["bars"] = f"{first}-{last}" if state.excerpt else None
    data = writers.render(analysis, name, labels=state.labels, non_chord_tones=state.tones, **page)
    suffix = ".analysis" * (name in ("musicxml", "mxl"))  # so that it does not take the score's own name
    return Download(f"{state.piece.stem}{suffix}{format.extension}", data, format.media_type)


REGIONS = {"side": _formats}
ACTIONS: dict[str, Action] = {
    "export": _export,
    "paper": choose("paper", writers.PAPERS),
    "blank": switch("blank"),
    "excerpt": switch("excerpt"),
}
