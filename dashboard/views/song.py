"""The song view: melody, bass, chords and form, on a piano roll and a similarity matrix."""

from typing import Any

import numpy as np
from dash import html

from tonalgraph.model import Analysis
from tonalgraph.song import output
from tonalgraph.song.analysis import METHODS, Song, parse_song

from .. import plots, widgets
from ..sheet import sounding
from ..state import Action, Download, State, choose, one_of, region
from .export import downloads
from .paging import pager

MOST_CELLS = 200  # along a side of the matrix; in a longer song, a cell stands for several bars
MOST_SECTIONS = 80
_COLOURS = ("#f8e3a3", "#b9d7f5", "#c3e8c9", "#f3c4c0", "#d9c9f0", "#f7d0a8", "#b6e5e2")
_FORMATS = output.FORMATS | {"csv": output.FORMATS["csv"]._replace(extension=".zip")}
_FILES = {
    "chart": ("Chord chart", "The chords by section, as text"),
    "musicxml": ("Lead sheet", "The melody with chord symbols"),
    "mxl": ("Compressed lead sheet", "The same, as a smaller file"),
    "midi": ("Melody and bass", "The two lines alone"),
    "lab": ("Chord labels", "Times and Harte labels"),
    "json": ("JSON", "Everything, for programs"),
    "csv": ("Tables", "Melody, bass, harmony and structure"),
}


def _song(state: State) -> Song:
    """The file is read again, since a song's notes end when their keys are released, whatever the pedal does."""
    piece, method = state.piece, state.song_method
    return piece.memo.get("song", lambda: parse_song(piece.data, name=piece.name, method=method), method)


def strip(state: State) -> Analysis:
    """The strip shows the song's keys in this view, so that it agrees with the chords."""
    return _song(state).analysis


def _colour(label: str) -> str:
    return "#e9ebf0" if label in "ioXx" else _COLOURS[(ord(label[0].upper()) - ord("A")) % len(_COLOURS)]


def _meaning(label: str) -> str:
    named = {"i": "intro", "o": "ending", "X": "heard once", "x": "heard once, no melody"}
    return named.get(label, "no melody" if label.islower() else "")


def _roll(state: State, song: Song) -> Any:
    (start, end), notes = state.window, song.score.notes
    rows = sounding(song.score, start, end)
    lowest, highest = (int(f(notes["pitch"][rows])) for f in (np.min, np.max)) if len(rows) else (48, 72)
    scale, step = plots.pixels_a_quarter(state, state.window), max(highest - lowest + 6, 24) / 11
    lines: dict[str, tuple[np.ndarray, float, dict[str, Any]]] = {
        "other notes": (np.setdiff1d(rows, np.union1d(song.melody, song.bass)), 0.7, {"color": "#c3c9d6"}),
        "bass (outlined)": (
            np.intersect1d(rows, song.bass),
            1.2,
            {"color": "#ffe9ad", "line": {"color": "#6b4300", "width": 1.2}},
        ),
        "melody (solid)": (np.intersect1d(rows, song.melody), 1.5, {"color": plots.BLUE}),
    }
    traces = []
    for name, (chosen, thickness, marker) in lines.items():
        boxes = [
            (
                max(onset, start),
                stop,
                pitch,
                "",
                plots.plain(song.score.parts[part].name or f"Part {part + 1}"),
            )
            for onset, stop, pitch, part in notes[["onset", "end", "pitch", "part"]][chosen].tolist()
        ]
        traces.append(plots.blocks(boxes, scale=scale, name=name, thickness=thickness, **marker))

    def lane(items: list[tuple[float, float, str, str]], row: float, **marker: Any) -> plots.Trace:
        boxes = [(max(a, start), min(b, end), row, label, words) for a, b, label, words in items]
        return plots.blocks(boxes, scale=scale, thickness=0.95 * step, **marker)

    chords = [chord for chord in song.chords if chord.start < end and chord.end > start]
    sections = [section for section in song.sections if section.start < end and section.end > start]
    top = highest + 3
    lanes = {"numerals": top + 0.5 * step, "chords": top + 1.5 * step, "section": top + 2.5 * step}
    words = [f"{chord.symbol}: {chord.numeral} in {widgets.key_name(chord.key)}" for chord in chords]
    described = list(zip(chords, words, strict=True))
    traces += [
        lane(
            [(c.start, c.end, c.numeral, text) for c, text in described], lanes["numerals"], color="#f3f4f7"
        ),
        lane(
            [(c.start, c.end, c.symbol, text) for c, text in described],
            lanes["chords"],
            color=plots.PALE_BLUE,
        ),
        lane(
            [(s.start, s.end, s.label, s.label) for s in sections],
            lanes["section"],
            color=[_colour(s.label) for s in sections],
        ),
    ]
    axis = plots.pitch_axis(lowest, highest)
    ticks = {
        value: text for value, text in zip(axis["tickvals"], axis["ticktext"], strict=True) if value < top - 1
    }
    ticks |= {value: name for name, value in lanes.items()}
    axis |= {"range": [lowest - 3, top + 3 * step], "tickvals": list(ticks), "ticktext": list(ticks.values())}
    return plots.figure("roll", traces, height=380, x=plots.time_axis(state, state.bars), y=axis)


def _matrix(state: State, song: Song) -> Any:
    count = len(song.similarity)
    size = -(-count // MOST_CELLS)
    firsts = np.arange(0, count, size)
    cells = np.maximum.reduceat(np.maximum.reduceat(song.similarity, firsts, axis=0), firsts, axis=1)
    places = (firsts + (size - 1) / 2).tolist()
    numbers, step = [song.score.bars[index].number for index in firsts.tolist()], -(-len(firsts) // 8)
    heat = {
        "type": "heatmap",
        "z": cells.astype(float).round(2).tolist(),
        "x": places,
        "y": places,
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, "#fff"], [0.5, "#dbe4f8"], [0.8, "#7f9bd8"], [1, "#16306e"]],
        "colorbar": {"tickvals": [0, 1], "ticktext": ["unlike", "alike"], "thickness": 12, "outlinewidth": 0},
        "text": [[f"{across} and {down}" for across in numbers] for down in numbers],
        "hovertemplate": "bars %{text}: %{z}<extra></extra>",
    }
    sections = [span for span in song._spans if span[0] < count][:MOST_SECTIONS]
    corners = [(first - 0.5, stop - 0.5) for first, stop, _ in sections]
    frames = [
        {"type": "rect", "x0": a, "x1": b, "y0": a, "y1": b, "line": {"width": 1.5}} for a, b in corners
    ]
    letters = {
        "tickvals": [(a + b) / 2 for a, b in corners],
        "ticktext": [label for *_, label in sections],
    }
    x = {"range": [-0.5, count - 0.5], "constrain": "domain", "title": {"text": "bar"}}
    x |= {"tickvals": places[::step], "ticktext": numbers[::step]}
    y = {"range": [count - 0.5, -0.5], "constrain": "domain", "scaleanchor": "x", **letters}
    figure = plots.figure(
        "matrix", [heat], height=460, x=x, y=y, shapes=frames, margin={"l": 40, "t": 6, "b": 46}
    )
    return html.Div(figure, className="square")


@region("piece.serial", "bars", "song_method")
def _toolbar(state: State) -> Any:
    return [
        pager(state),
        widgets.menu("Method", "song-method", {name: name for name in METHODS}, state.song_method),
    ]


@region("piece.serial", "bars", "width", "song_method")
def _body(state: State) -> Any:
    song = _song(state)
    return [
        _roll(state, song),
        html.H3("Which bars are alike"),
        widgets.hint(
            "Each square compares two bars, in whatever keys. A dark line beside the diagonal is a passage that "
            "comes again. The frames are the sections."
        ),
        _matrix(state, song),
    ]


@region("piece.serial", "song_method")
def _side(state: State) -> Any:
    song = _song(state)

    def carriers(names: list[str | None]) -> str:
        present = [name for name in names if name]
        return ", ".join(sorted(set(present), key=lambda name: -present.count(name))[:3]) or "none"

    sections = [
        widgets.button(
            [
                html.B(s.label, style={"background": _colour(s.label)}),
                f"{s.bar}–{song.bars[s.indices(song.score.bars)[-1]].bar}",
            ],
            "select",
            s.start,
            kind="section",
            title=_meaning(s.label) or f"Section {s.label}",
        )
        for s in song.sections[:MOST_SECTIONS]
    ]
    return [
        html.H2(f"As a song, in {widgets.key_name(song.key)}"),
        html.P([html.B("Melody: "), carriers([bar.melody for bar in song.bars])]),
        html.P([html.B("Bass: "), carriers([bar.bass for bar in song.bars])]),
        html.H3("Form"),
        html.Div(sections, className="chips"),
        widgets.hint(
            "Equal letters are repeats, and a small letter has no melody. X is heard once; i is the intro and o "
            "the ending. These chords are read as in pop music, so pins and weights do not change them."
        ),
        html.H3("Save"),
        downloads("song-export", _FORMATS, _FILES),
    ]


def _export(state: State, name: Any) -> Download:
    format = _FORMATS[one_of(_FORMATS, name)]
    return Download(
        f"{state.piece.stem}.song{format.extension}", _song(state).render(name), format.media_type
    )


REGIONS = {"toolbar": _toolbar, "body": _body, "side": _side}
ACTIONS: dict[str, Action] = {"song-method": choose("song_method", METHODS), "song-export": _export}
