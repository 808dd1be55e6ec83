"""The key graph on the circle of fifths, with the piece's route and the shortest between any two keys."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Any

import networkx
from dash import html

from tonalgraph.notation.keys import StripSpan, key_colour, strip_spans
from tonalgraph.notation.labels import modulation_name
from tonalgraph.theory import Key
from tonalgraph.theory.key_graph import KeyEdges, key_distance, key_graph

from .. import plots, widgets
from ..state import Action, State, one_of, region
from .weights import current

MOST_STAGES = 80
KEYS = [Key(signature + 3 * minor, minor).name for minor in (False, True) for signature in range(-7, 8)]
_KINDS = {
    "neighbour": ("a fifth apart", "solid"),
    "relative": ("relative", "solid"),
    "parallel": ("parallel", "dash"),
    "dominant": ("minor key and its dominant", "dot"),
    "enharmonic": ("the same key, respelled", "solid"),
}


def _edges(state: State) -> KeyEdges:
    """The thesis's sliders set the lengths; no other method has any of its own."""
    return (
        KeyEdges(**current(state, "thesis").tables["key_edges"])
        if state.study.method == "thesis"
        else KeyEdges()
    )


def _spot(name: str) -> tuple[float, float]:
    """Major keys lie on the outer circle, and their relatives inside them."""
    key = Key.parse(name)
    angle, radius = math.pi / 6 * (key.signature % 12), 0.62 if key.minor else 1.0
    return radius * math.sin(angle), radius * math.cos(angle)


def _in_keys(state: State) -> list[StripSpan]:
    return [span for span in strip_spans(state.analysis) if span.key]


def _held(state: State) -> Counter[str]:
    held: Counter[str] = Counter()
    for span in _in_keys(state):
        held[span.key] += round(48 * (span.end - span.start))
    return held


def _ends(state: State) -> tuple[str, str]:
    """The chosen keys. At first they are the opening key, and the piece's farthest from it."""
    keys = [name for name in _held(state) if name in KEYS] or ["C"]
    farthest = max(keys, key=lambda name: key_distance(Key.parse(keys[0]), Key.parse(name)))
    return state.route or (keys[0], farthest if farthest != keys[0] else "E" if keys[0] == "C" else "C")


@region("study", "route")
def _toolbar(state: State) -> Any:
    names, (first, last) = {name: widgets.key_name(name) for name in KEYS}, _ends(state)
    menus = (
        widgets.menu("Shortest route from", "route-from", names, first),
        widgets.menu("to", "route-to", names, last),
    )
    return widgets.row(*menus)


def _figure(state: State, graph: networkx.Graph, route: list[str]) -> Any:
    held, spans = _held(state), strip_spans(state.analysis)
    names = {_spot(name): name for name in (*KEYS[2:14], *KEYS[17:29], *route, *reversed(held))}
    traces = []
    for kind, (words, dashes) in list(_KINDS.items())[:-1]:
        pairs = {
            (*_spot(a), *_spot(b)) for a, b, found in graph.subgraph(KEYS).edges(data="kind") if found == kind
        }
        legend = {"neighbour": "a fifth apart, or relative", "relative": ""}.get(kind, words)
        traces.append(plots.lines(sorted(pairs), name=legend, color="#bcc2cf", dash=dashes, width=1))
    steps = [(*_spot(a), *_spot(b)) for a, b in pairwise(route)]
    traces.append(plots.lines(steps, name="shortest route (wide band)", color="#ffd466", width=12))
    traces.append(plots.lines([(0, 0, 0, 0)], name="this piece (arrows)", color=plots.BLUE, width=2))
    total = sum(round(48 * (span.end - span.start)) for span in spans) or 1
    shares = [sum(time for key, time in held.items() if _spot(key) == spot) / total for spot in names]
    marker = {
        "size": [34 + 16 * share**0.5 if share else 30 for share in shares],
        "color": [
            key_colour(n) if share else "#fff" for n, share in zip(names.values(), shares, strict=True)
        ],
        "line": {
            "color": [plots.INK if s else "#aab1bf" for s in shares],
            "width": [2 if s else 1 for s in shares],
        },
        "opacity": 1,
    }
    firsts = {_spot(span.key): span.start for span in reversed(spans) if span.key}
    keys = plots.points(
        [x for x, _ in names],
        [y for _, y in names],
        [
            f"{widgets.key_name(n)}: {share:.0%} of the piece"
            for n, share in zip(names.values(), shares, strict=True)
        ],
        marker=marker,
        mode="markers+text",
        text=[widgets.with_signs(name) for name in names.values()],
        textfont={"size": 14},
        customdata=[firsts.get(spot) for spot in names],
    )
    frame = {
        "xref": "x",
        "yref": "y",
        "axref": "x",
        "ayref": "y",
        "standoff": 23,
        "startstandoff": 23,
        "text": "",
    }
    arrows = [
        {
            "ax": ax,
            "ay": ay,
            "x": x,
            "y": y,
            "arrowcolor": plots.BLUE,
            "arrowwidth": 2,
            "arrowhead": 2,
            **frame,
        }
        for (ax, ay), (x, y) in dict.fromkeys(
            (_spot(a.key), _spot(b.key)) for a, b in pairwise(spans) if a.key and b.key
        )
        if (ax, ay) != (x, y)
    ]
    axis = {"visible": False, "range": [-1.14, 1.14]}
    return plots.figure(
        "keys",
        [*traces, keys],
        height=490,
        x=axis,
        y=axis | {"scaleanchor": "x"},
        annotations=arrows,
        margin={"l": 0, "r": 0, "t": 0, "b": 56},
        legend={"orientation": "h", "x": 0.5, "xanchor": "center", "y": 0, "yanchor": "top"},
    )


def _route(graph: networkx.Graph, route: list[str]) -> list[Any]:
    steps = [(after, graph.edges[before, after]) for before, after in pairwise(route)]
    rows = [[widgets.key_name(route[0]), "start", ""]]
    rows += [[widgets.key_name(name), _KINDS[edge["kind"]][0], f"{edge['weight']:g}"] for name, edge in steps]
    length = sum(edge["weight"] for _, edge in steps)
    return [
        html.H3(f"Shortest route: distance {length:.3g}"),
        widgets.table(("Key", "Step", "Length"), rows, kind="route"),
    ]


def _stages(state: State, edges: KeyEdges) -> list[Any]:
    analysis, spans = state.analysis, strip_spans(state.analysis)
    rows = []
    for before, span in zip([None, *spans], spans[:MOST_STAGES], strict=False):
        how = distance = ""
        if before and before.key and span.key:
            how = modulation_name(analysis.chord_at(span.start))
            distance = f"{key_distance(Key.parse(before.key), Key.parse(span.key), edges):.3g}"
        name = widgets.key_name(span.key) if span.key else span.name
        rows.append([widgets.link(analysis.bars, span.start), name, how, distance])
    more = [widgets.hint(f"The first {MOST_STAGES} of {len(spans)}.")] if len(spans) > MOST_STAGES else []
    return [
        html.H3("This piece's route"),
        widgets.table(("From", "Key", "Reached by", "Distance"), rows),
        *more,
    ]


@region("study", "route")
def _body(state: State) -> Any:
    edges = _edges(state)
    graph = key_graph(edges)
    route = networkx.shortest_path(graph, *_ends(state), weight="weight")
    about = widgets.hint(
        "Capitals are major keys, and small letters minor. The piece's keys have heavy outlines."
    )
    picture = html.Div([_figure(state, graph, route), about])
    return html.Div([picture, html.Div([*_route(graph, route), *_stages(state, edges)])], className="columns")


REGIONS = {"toolbar": _toolbar, "body": _body}
ACTIONS: dict[str, Action] = {
    "route-from": lambda state, name: replace(state, route=(one_of(KEYS, name), _ends(state)[1])),
    "route-to": lambda state, name: replace(state, route=(_ends(state)[0], one_of(KEYS, name))),
}
