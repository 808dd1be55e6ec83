"""The note graph, on a piano roll."""

from typing import Any

import numpy as np
from dash import html

from tonalgraph.graphs.note_graph import NoteGraph
from tonalgraph.theory import Pitch

from ... import plots, widgets
from ...sheet import sounding
from ...state import State

MOST_NOTES = 800
MOST_EDGES = 3000  # of each kind
# Each kind of edge in words, with its colour and dashes.
_EDGES = {
    "onset": ("start together", plots.BLUE, "solid"),
    "during": ("starts while the other sounds", "#8446c2", "dot"),
    "follow": ("starts as the other ends", plots.GREEN, "dash"),
    "silence": ("starts after a rest", plots.RED, "dashdot"),
}


def _switches(state: State) -> Any:
    def label(kind: str, words: str, colour: str, dashes: str) -> list[Any]:
        return [
            html.I(className=f"sample {dashes}", style={"color": colour}),
            html.B(kind.title()),
            html.Small(words),
        ]

    switches = [
        widgets.switch(label(kind, *style), "edges", kind, on=kind in state.edges)
        for kind, style in _EDGES.items()
    ]
    return html.Div(switches, className="edge-kinds")


def draw(state: State) -> Any:
    start, end = state.window
    notes = state.score.notes[sounding(state.score, start, end)]
    # Doublings at the unison would lie on top of one another.
    notes = notes[np.sort(np.unique(notes[["onset", "end", "pitch"]], return_index=True)[1])]
    cut, notes = len(notes) > MOST_NOTES, notes[:MOST_NOTES]
    onset, pitch = np.maximum(notes["onset"], start), notes["pitch"].astype(int)
    heads = onset + 6 / plots.pixels_a_quarter(state, state.window)
    names = [f"{Pitch(f)}{Pitch(f).octave(p)}" for f, p in notes[["fifths", "pitch"]].tolist()]
    hover = [
        f"{name}, {state.score.bars.place(time)}" for name, time in zip(names, onset.tolist(), strict=True)
    ]
    boxes = list(
        zip(onset.tolist(), notes["end"].tolist(), pitch.tolist(), [""] * len(notes), hover, strict=True)
    )
    traces = [plots.blocks(boxes, scale=1, thickness=1.2, color="#c3c9d6")]
    for kind, (_, colour, dashes) in _EDGES.items():
        if kind in state.edges:
            first, second = NoteGraph(notes).edges(kind)
            cut |= len(first) > MOST_EDGES
            ends = np.column_stack((heads[first], pitch[first], heads[second], pitch[second]))[:MOST_EDGES]
            traces.append(plots.lines(ends.tolist(), color=colour, dash=dashes, width=1.2) | {"meta": kind})
    dots = {"marker": {"color": plots.INK, "size": 7}, "customdata": onset.tolist()}
    if len(notes) <= state.width / 20:
        dots |= {"mode": "markers+text", "text": names, "textposition": "top right", "textfont": {"size": 11}}
    traces.append(plots.points(heads.tolist(), pitch.tolist(), hover, **dots))
    axes = {
        "x": plots.time_axis(state, state.bars),
        "y": plots.pitch_axis(int(pitch.min()), int(pitch.max())),
    }
    return [
        _switches(state),
        plots.figure("notes", traces, height=310, shapes=plots.selection(state), **axes),
        widgets.hint(
            "Each note is joined to those that it meets in time. These links tell steps from leaps, "
            "and so ornaments from chord tones. Click a note to select its chord.",
            " Some are left out here; show fewer bars to see them all." * cut,
        ),
    ]
