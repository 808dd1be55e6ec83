"""The panel that saves the analysis on screen."""

from typing import Any

from dash import html

from tonalgraph import writers

from .. import widgets
from ..state import Action, Download, State, one_of, region

_ABOUT = {
    "romantext": ("RomanText", "Plain text that people and music21 read"),
    "musicxml": ("MusicXML", "The score with its analysis, for a notation program"),
    "mxl": ("Compressed MusicXML", "The same, as a smaller file"),
    "pdf": ("PDF", "The engraved score, to print"),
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


def download_button(act: str, format: str, extension: str, name: str, about: str) -> Any:
    content = [html.B(name), html.Code(extension), html.Small(about)]
    return widgets.button(content, act, format, kind="download")


@region("study.pins", "study.method", "tones")
def _formats(state: State) -> Any:
    pins = f", with {widgets.counted(len(state.study.pins), 'pin')}" if state.study.pins else ""
    return [
        widgets.hint(
            f"Save the whole piece as it is analysed now: by {state.study.method}, under your weights{pins}."
        ),
        widgets.switch("Colour and name non-chord tones", "tones", "", on=state.tones),
        html.Div(
            [
                download_button(
                    "export", name, writers.FORMATS[name].extension, *_ABOUT.get(name, (name, ""))
                )
                for name in _ABOUT | writers.FORMATS
            ],
            className="downloads",
        ),
    ]


def _export(state: State, name: Any) -> Download:
    format = writers.FORMATS[one_of(writers.FORMATS, name)]
    analysis = writers.titled(state.analysis, name, state.piece.name)
    data = writers.render(analysis, name, labels=state.labels, non_chord_tones=state.tones)
    suffix = ".analysis" * (name in ("musicxml", "mxl"))  # so that it does not take the score's own name
    return Download(f"{state.piece.stem}{suffix}{format.extension}", data, format.media_type)


REGIONS = {"side": _formats}
ACTIONS: dict[str, Action] = {"export": _export}
