"""The view of the three graphs, under the few bars that they describe, with a module to draw each.
It may import the other views, and what they may.
"""

from typing import Any

from tonalgraph.graphs.note_graph import KINDS
from tonalgraph.support.lists import counted

from ... import widgets
from ...sheet import sheet, sounding
from ...state import Action, State, choose, region, toggle
from ..paging import pager
from ..score import LAYERS
from . import note_graph, rhythm_tree, tonal_graph

_GRAPHS: dict[str, tuple[str, Any]] = {
    "notes": ("Note graph", note_graph),
    "rhythm": ("Rhythm tree", rhythm_tree),
    "tonal": ("Tonal graph", tonal_graph),
}
_SPANS = {span: counted(span, "bar") for span in (1, 2, 4, 8)}


@region("piece.serial", "bars", "graph", "span")
def _toolbar(state: State) -> Any:
    names = {name: title for name, (title, _) in _GRAPHS.items()}
    return [
        pager(state),
        widgets.menu("Show", "span", _SPANS, state.span),
        widgets.choices("graph", names, state.graph),
    ]


@region("study", "bars", "width", *LAYERS)
def _sheet(state: State) -> Any:
    return sheet(state, state.analysis, layers=True, zoom=0.9)


@region("study", "bars", "width", "chord", "graph", "edges")
def _graph(state: State) -> Any:
    if not len(sounding(state.score, *state.window)):
        return widgets.hint("These bars have only rests.")
    return _GRAPHS[state.graph][1].draw(state)


REGIONS = {"toolbar": _toolbar, "sheet": _sheet, "body": _graph}
ACTIONS: dict[str, Action] = {
    "graph": choose("graph", _GRAPHS),
    "span": choose("span", _SPANS),
    "edges": toggle("edges", KINDS),
}
