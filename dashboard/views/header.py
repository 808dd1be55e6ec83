"""The top of the page: which piece is open, and which method analyses it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from dash import html

from tonalgraph import methods, readers
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.errors import naming
from tonalgraph.model.pins import parse_pins
from tonalgraph.support.files import FilePath, read_bytes
from tonalgraph.support.resources import EXAMPLES, example
from tonalgraph.support.text import one_line

from .. import widgets
from ..state import Action, State, one_of, region
from ..study import Piece, Study
from ..uploads import assumptions, uploaded
from .compare import add_analysis
from .weights import TUNABLE, load_weights

_ABOUT = {
    "graph": "learned, the most accurate",
    "thesis": "tonal graph, set by hand",
    "erosion": "fewest modulations",
    "events": "chord matching and flow",
    "hmm": "hidden Markov model",
    "ashes": "search for triads",
    "temperley": "preference rules",
    "committee": "networks for chorales",
}
_ANALYSIS_SUFFIXES = (".rntxt", ".txt", ".tsv", ".csv", ".json")
_WEIGHTS_SUFFIXES = (".toml", ".npz")


def opening_state(
    path: FilePath,
    method: str,
    weights: FilePath | None,
    pins: Iterable[str],
    printed: str = "auto",
    style: str = "classical",
) -> State:
    """What a new tab shows."""
    with naming(path):
        data = read_bytes(path)
    piece = Piece(readers.parse_score(data, name=str(path)), Path(path).name, data)
    Pipeline(method, printed=printed, style=style)  # refuses what does not go together
    chosen: dict[str, Any] = {}
    if method == "graph":  # from here on, a style is only the weights in use
        chosen = {method: TUNABLE[method].load(weights, style=style)}
    elif weights:
        chosen = {method: TUNABLE[method].load(weights) if method in TUNABLE else weights}
    study = Study.of(piece, method, chosen, parse_pins(pins, piece.score.bars), printed=printed)
    return State(study, notice=" ".join(study.remarks))


def _opened(state: State, name: str, data: bytes) -> State:
    """Another piece, under the same method and weights. What belonged to the old piece goes."""
    with assumptions(name) as told:
        piece = Piece(readers.parse_score(data, name=name), name, data)
    study = Study.of(piece, state.study.method, state.study.weights, printed=state.study.printed)
    gone: dict[str, Any] = {"changes": None, "undo": (), "instead": None, "route": None, "references": ()}
    return replace(state, study=study, time=0.0, notice=" ".join([*told, *study.remarks]), **gone)


def _drop(state: State, upload: Any) -> State:
    """A file dropped on the page may also be an analysis to compare with, or weights."""
    name = str(upload.get("name")).lower()
    if name.endswith(_ANALYSIS_SUFFIXES):
        return replace(add_analysis(state, upload), view="compare")
    if name.endswith(_WEIGHTS_SUFFIXES):
        return replace(load_weights(state, upload), panel="weights")
    return _opened(state, *uploaded(upload))


def _example(state: State, name: Any) -> State:
    path = example(str(name))
    return _opened(state, path.name, read_bytes(path))


@region("piece.serial", "study.method")
def _header(state: State) -> Any:
    score = state.score
    facts = [
        one_line(score.composer)[:100],
        widgets.counted(len({bar.number for bar in score.bars} - {"0"}), "bar"),
    ]
    about = " · ".join(filter(None, [*facts, state.piece.name]))
    examples = {path.stem: path.stem.title() for path in sorted(EXAMPLES.glob("*.musicxml"))}
    named = {name: f"{name}: {_ABOUT[name]}" if name in _ABOUT else name for name in methods.METHODS}
    return [
        html.Div([html.Img(src="assets/icon.svg", alt=""), html.Span("tonalgraph")], className="brand"),
        html.Div([html.H1(state.piece.title, title=state.piece.title), html.P(about)], className="piece"),
        widgets.menu("Method", "method", named, state.study.method),
        widgets.menu("Examples", "example", examples, prompt="Examples"),
        widgets.open_button("Open a score…", "open", kind="primary"),
    ]


REGIONS = {"header": _header}
ACTIONS: dict[str, Action] = {
    "open": lambda state, upload: _opened(state, *uploaded(upload)),
    "drop": _drop,
    "example": _example,
    "method": lambda state, name: state.solved(method=one_of(methods.METHODS, name)),
}
