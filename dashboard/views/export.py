"""The panel that saves the analysis on screen."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from dash import html

from tonalgraph import writers
from tonalgraph.errors import UsageError
from tonalgraph.support.lists import counted, joined
from tonalgraph.writers.originals import own_format

from .. import widgets
from ..state import Action, Download, State, choose, one_of, region, switch
from .score import LAYERS, label_choices, layers

_ABOUT = {
    "romantext": ("RomanText", "Plain text that people and music21 read"),
    "pdf": ("PDF", "The engraved score, to print"),
    "musicxml": ("MusicXML", "The score with its analysis, for a notation program"),
    "mxl": ("Compressed MusicXML", "The same, as a smaller file"),
    "mscz": ("MuseScore", "Your own file, with the analysis in it"),
    "mscx": ("MuseScore", "Your own file, with the analysis in it"),
    "kern": ("Kern", "Your own file, with a **harm spine"),
    "mei": ("MEI", "Your own file, with the analysis in it"),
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
_NAMES = {
    "labels": "chord symbols",
    "non_chord_tones": "non-chord tones",
    "findings": "suspensions, pedals and phrases",
    "level": "the level above the chords",
}
# A file without these would hold what the user meant to keep back.
_WITHHOLDING = {"blank": "cannot be a worksheet", "bars": "cannot hold only some bars"}


def downloads(
    act: str,
    formats: Mapping[str, Any],
    about: Mapping[str, tuple[str, str]],
    caveat: Callable[[str], tuple[str, bool]] = lambda _: ("", False),
) -> Any:
    """A button for each of ``formats``. ``about`` has their titles, and what they are for.

    ``caveat`` gives what must be said of a format, and whether it is refused.
    """
    buttons = []
    for name, format in formats.items():
        (title, purpose), (words, refused) = about.get(name, (name, "")), caveat(name)
        content = [html.B(title), html.Code(format.extension), *[html.Small(purpose)] * (not refused)]
        content += [html.Small(words, className="caveat")] * bool(words)
        buttons.append(widgets.button(content, act, name, kind="download", disabled=refused))
    return html.Div(buttons, className="downloads")


def offered(state: State, names: Iterable[str]) -> dict[str, writers.Format]:
    """Some formats, without those that give back another kind of file than this piece's."""
    own = own_format(state.score)
    return {name: writers.FORMATS[name] for name in names if name == own or name not in writers.ORIGINALS}


def paper_menu(state: State) -> Any:
    papers = {name: name.title() for name in writers.PAPERS}
    return widgets.menu("Paper of a PDF", "paper", papers, state.paper)


def _options(state: State, format: str) -> tuple[dict[str, Any], list[str]]:
    """The options that are set and that a format follows, and the names of those that it does not."""
    first, last = (state.score.bars[state.bars[end]].number for end in (0, -1))
    options: dict[str, Any] = {
        "labels": state.labels,
        "non_chord_tones": state.tones,
        "findings": state.findings,
    }
    options |= {"blank": state.blank, "bars": f"{first}-{last}" if state.excerpt else None}
    left = writers.not_followed(format, **options)
    options |= {"paper": state.paper} if format == "pdf" else {}
    if format in writers.PAGES:
        options["level"] = state.above
    elif state.above != "chords":
        left.append("level")
    return {name: value for name, value in options.items() if name not in left}, left


def _caveat(state: State, format: str) -> tuple[str, bool]:
    left = _options(state, format)[1]
    if refusals := [_WITHHOLDING[name] for name in left if name in _WITHHOLDING]:
        return f"This format {refusals[0]}.", True
    return f"Does not follow your choice of {joined([_NAMES[name] for name in left])}." if left else "", False


@region("study", "bars", "paper", "blank", "excerpt", *LAYERS)
def _formats(state: State) -> Any:
    pins = f", with {counted(len(state.study.pins), 'pin')}" if state.study.pins else ""
    return [
        widgets.hint(
            f"Save the piece as it is analysed now: by {state.study.method}, under your weights{pins}."
        ),
        widgets.row(label_choices(state)),
        layers(state),
        widgets.row(
            widgets.switch("Worksheet", "blank", "", on=state.blank, title="Lines in place of the labels"),
            widgets.switch("Only the bars on screen", "excerpt", "", on=state.excerpt),
            paper_menu(state),
            kind="layers",
        ),
        downloads("export", offered(state, _ABOUT), _ABOUT, partial(_caveat, state)),
    ]


def _export(state: State, name: Any) -> Download:
    format = writers.FORMATS[one_of(writers.FORMATS, name)]
    (options, _), (words, refused) = _options(state, name), _caveat(state, name)
    if refused:
        raise UsageError(f"{words} Choose a PDF, a web page or a picture.")
    data = writers.render(writers.titled(state.analysis, name, state.piece.name), name, **options)
    parts = [
        state.piece.stem,
        *[f"bars-{options.get('bars')}"] * state.excerpt,
        *["worksheet"] * state.blank,
        *["analysis"]
        * (name in ("musicxml", "mxl", *writers.ORIGINALS)),  # so that it does not take the score's own name
    ]
    return Download(".".join(parts) + format.extension, data, format.media_type)


REGIONS = {"side": _formats}
ACTIONS: dict[str, Action] = {
    "export": _export,
    "paper": choose("paper", writers.PAPERS),
    "blank": switch("blank"),
    "excerpt": switch("excerpt"),
}
