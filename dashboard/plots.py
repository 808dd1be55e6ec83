"""What the Plotly figures share. Figures are plain dictionaries, which are far quicker to make.

Plotly reads a few HTML tags in its text, so users' text goes through :func:`plain` first. A point whose
``customdata`` is a time selects that time when it is clicked.
"""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from dash import dcc

from tonalgraph.support.text import one_line

from .state import State

INK, MUTED = "#1d2433", "#5b6475"
BLUE, PALE_BLUE, RED, GREEN, AMBER = "#2b4fa3", "#e3ebfb", "#b3261e", "#14795a", "#b26a00"
MARGIN = 84  # pixels for the names of the rows, the same in every figure so that their times line up
LETTER = 7.0  # pixels that a letter needs

Trace = dict[str, Any]


def plain(text: str) -> str:
    return escape(one_line(text), quote=False)


def pixels_a_quarter(state: State, window: tuple[float, float]) -> float:
    return (state.width - MARGIN - 20) / (window[1] - window[0])


def time_axis(state: State, shown: range) -> dict[str, Any]:
    """An axis of quarter notes, ruled and named by as many of the bars ``shown`` as there is room for."""
    bars, room = state.score.bars, (state.width - MARGIN) // 42
    ruled = [bars[index] for index in shown[:: -(-len(shown) // room)] if not bars[index].offset]
    return {
        "range": [bars[shown[0]].start, bars[shown[-1]].end],
        "tickvals": [bar.start for bar in ruled],
        "ticktext": [f"m{bar.number}" for bar in ruled],
        "showgrid": True,
        "gridcolor": "#c5cad4",
        "tickangle": 0,
        "ticks": "outside",
        "tickcolor": "#c5cad4",
    }


def rows_axis(names: Sequence[str]) -> dict[str, Any]:
    """Rows 0, 1, 2 and on, from the top."""
    return {"range": [len(names) - 0.5, -0.5], "tickvals": list(range(len(names))), "ticktext": list(names)}


def pitch_axis(lowest: int, highest: int) -> dict[str, Any]:
    octaves = range((lowest - 3) // 12, highest // 12 + 2)
    return {
        "range": [lowest - 3, highest + 3],
        "tickvals": [12 * octave for octave in octaves],
        "ticktext": [f"C{octave - 1}" for octave in octaves],
        "showgrid": True,
    }


def lines(segments: Iterable[Sequence[float]], *, name: str = "", **line: Any) -> Trace:
    """Straight lines, each given as ``x0, y0, x1, y1``."""
    x: list[float | None] = []
    y: list[float | None] = []
    for x0, y0, x1, y1 in segments:
        x += [x0, x1, None]
        y += [y0, y1, None]
    return {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip", **_named(name)}


def points(
    x: Sequence[float], y: Sequence[float], hover: Sequence[str], *, name: str = "", **more: Any
) -> Trace:
    return {
        "x": x,
        "y": y,
        "mode": "markers",
        "hovertext": hover,
        "hoverinfo": "text",
        **_named(name),
        **more,
    }


def blocks(
    items: Sequence[tuple[float, float, float, str, str]],
    *,
    scale: float,
    name: str = "",
    thickness: float = 0.86,
    **marker: Any,
) -> Trace:
    """Boxes, each given as ``start, end, row, label, hover``. A label is left out if its box is too narrow."""

    def fitting(label: str, length: float) -> str:
        forms = (label, label.rpartition(": ")[2])  # a numeral may fit without its key
        return next((f for f in forms if LETTER * max(map(len, f.split("<br>"))) <= length * scale), "")

    return {
        "type": "bar",
        "orientation": "h",
        "base": [item[0] for item in items],
        "x": [item[1] - item[0] for item in items],
        "y": [item[2] for item in items],
        "text": [fitting(label, end - start) for start, end, _, label, _ in items],
        "hovertext": [item[4] for item in items],
        "customdata": [item[0] for item in items],
        "hoverinfo": "text",
        "width": thickness,
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "constraintext": "none",
        "textfont": {"color": INK, "size": 12},
        "marker": {"line": {"color": "#fff", "width": 1}} | marker,
        **_named(name),
    }


def _named(name: str) -> dict[str, Any]:
    return {"name": name, "showlegend": bool(name)}


def band(start: float, end: float) -> dict[str, Any]:
    """A shape that lights a stretch of time."""
    where = {"x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", "fillcolor": PALE_BLUE, "line": {"width": 0}, "layer": "below", **where}


def selection(state: State) -> list[dict[str, Any]]:
    return [band(state.chord.start, state.chord.end)] if state.chord else []


def figure(
    name: str, traces: Sequence[Trace], *, height: int, x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> Any:
    axis = {"fixedrange": True, "zeroline": False, "showgrid": False, "gridcolor": "#eceef2"}
    has_legend = any(trace.get("showlegend") for trace in traces)
    common = {
        "margin": {"l": MARGIN, "r": 12, "t": 32 if has_legend else 6, "b": 30},
        "font": {"family": "system-ui, 'Segoe UI', 'Liberation Sans', sans-serif", "size": 12, "color": INK},
        "showlegend": has_legend,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "barmode": "overlay",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": MUTED, "font": {"color": INK}},
        "dragmode": False,
        "xaxis": axis | x,
        "yaxis": axis | {"ticklabelstandoff": 6} | y,
    }
    return dcc.Graph(
        id={"plot": name},
        figure={"data": list(traces), "layout": common | layout},
        config={"displayModeBar": False},
        responsive=True,
        style={"height": f"{height}px"},
        className=f"plot {name}",
    )
