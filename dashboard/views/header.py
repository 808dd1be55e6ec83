"""The top of the page: which piece is open, and which method analyses it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from dash import html

from tonalgraph import methods, readers
from tonalgraph.api.options import Options
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.corpora.analyzing import unpacked
from tonalgraph.errors import UsageError, naming
from tonalgraph.model.pins import parse_pins
from tonalgraph.notation.musicxml.written import unshown_in
from tonalgraph.readers.scores.abc.book import book_of
from tonalgraph.support.files import FilePath, read_bytes
from tonalgraph.support.lists import counted
from tonalgraph.support.resources import EXAMPLES, example
from tonalgraph.support.text import one_line, sentence

from .. import widgets
from ..state import Action, State, one_of, region
from ..study import HELD_APART, OpenedScore, Study
from ..tuning import TUNABLE, style_of, with_own
from ..uploads import assumptions, uploaded
from ..work import file
from ..work.desk import SUFFIX
from .check import load_homework
from .compare import add_analysis
from .saved import open_work
from .weights import current, load_weights, set_aside, use_model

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


def opening_state(path: FilePath, pins: Iterable[str] = (), **given: Unpack[Options]) -> State:
    """What a new tab shows."""
    pipeline = Pipeline(**given)
    with naming(path):
        data = read_bytes(path)
    if Path(path).suffix.lower() == SUFFIX:
        if pins or pipeline.chosen:
            raise UsageError(f"{path}: saved work has its own method, options and pins; give no others")
        work = file.parse(data, str(path))
        return replace(work, kept=work.study.serial)
    score = readers.parse_score(data, name=str(path), tune=pipeline.options["tune"])
    piece = OpenedScore(score, Path(path).name, data)
    method, weights = pipeline.method, pipeline.options["weights"]
    carried = pipeline.task().prepared(remote=True).options
    chosen = {method: carried["weights"]} if weights else {}
    if method == "graph" or (weights and method in TUNABLE):
        style = {"style": pipeline.options["style"]} if method == "graph" else {}
        with unpacked(chosen) as opened:  # from here on, a style is only the weights in use
            chosen = {method: TUNABLE[method].load(opened.get(method), **style)}
    options = {name: carried[name] for name in pipeline.chosen if name not in HELD_APART}
    study = Study.of(piece, method, chosen, parse_pins(pins, piece.score.bars), options=options)
    return State(study, kept=study.serial, notice=" ".join([*_unshown(piece), *study.remarks]))


def _unshown(piece: OpenedScore) -> list[str]:
    return [sentence(warning)] if (warning := unshown_in(piece.score)) else []


def _opened(state: State, name: str, data: bytes, tune: int | None = None) -> State:
    """Another piece, under the same method and weights. What belonged to the old piece goes."""
    with assumptions(name) as told:
        piece = OpenedScore(readers.parse_score(data, name=name, tune=tune), name, data)
    options = {
        name: value for name, value in {**state.study.options, "tune": tune}.items() if value is not None
    }
    study = Study.of(piece, state.study.method, state.study.weights, options=options)
    told += _unshown(piece)
    if state.saved:
        told.append(f"Your work on {state.piece.title} is saved under Work.")
    return replace(state.moved_on(study), kept=study.serial, notice=" ".join([*told, *study.remarks]))


def _open(state: State, upload: Any) -> State:
    name, data = uploaded(upload)
    return open_work(state, name, data) if name.lower().endswith(SUFFIX) else _opened(state, name, data)


def _drop(state: State, upload: Any) -> State:
    """A file dropped on the page may also be an analysis to compare with, or weights."""
    name = str(upload.get("name")).lower()
    if name.endswith(_ANALYSIS_SUFFIXES):
        if state.view == "check":
            return load_homework(state, upload)
        return replace(add_analysis(state, upload), view="compare")
    if name.endswith(_WEIGHTS_SUFFIXES):
        return replace(load_weights(state, upload), panel="weights")
    return _open(state, upload)


def _example(state: State, name: Any) -> State:
    path = example(str(name))
    return _opened(state, path.name, read_bytes(path))


def _tunes(state: State) -> dict[str, str]:
    """The numbers and titles in an ABC file of several tunes."""
    if not state.piece.name.lower().endswith(".abc") or len((book := book_of(state.piece.data)).tunes) < 2:
        return {}
    return {tune: f"{tune} {book.title(tune)}" for tune in book.tunes if tune.isdecimal()}


def _tune(state: State, tune: Any) -> State:
    return _opened(state, state.piece.name, state.piece.data, int(one_of(_tunes(state), tune)))


def _own(state: State) -> dict[str, Any]:
    models = with_own(state.own, current(state, "graph"))
    return {f"own {number}".removesuffix(" 1"): model for number, model in enumerate(models, start=1)}


def _styles(state: State) -> tuple[dict[str, str], str]:
    """The styles to choose from, and the one in use. Each model that was learned or loaded counts as one."""
    weights, own = current(state, "graph"), _own(state)
    chosen = style_of(weights) or next(name for name in own if own[name].tables is weights.tables)
    names = {style: style.title() for style in methods.STYLES} | {name: f"Your {name}" for name in own}
    return names, chosen


def _style(state: State, name: Any) -> State:
    model = _own(state).get(one_of(_styles(state)[0], name)) or TUNABLE["graph"].load(style=name)
    return replace(use_model(set_aside(state), model), tuned=state.tuned)


@region("piece.serial", "study.method", "weights_version")
def _header(state: State) -> Any:
    score = state.score
    facts = [
        one_line(score.composer)[:100],
        counted(len({bar.number for bar in score.bars} - {"0"}), "bar"),
    ]
    about = " · ".join(filter(None, [*facts, state.piece.name]))
    examples = {path.stem: path.stem.title() for path in sorted(EXAMPLES.glob("*.musicxml"))}
    tunes = _tunes(state)
    named = {name: f"{name}: {_ABOUT[name]}" if name in _ABOUT else name for name in methods.METHODS}
    return [
        html.Div([html.Img(src="assets/icon.svg", alt=""), html.Span("tonalgraph")], className="brand"),
        html.Div([html.H1(state.piece.title, title=state.piece.title), html.P(about)], className="piece"),
        widgets.menu("Tune", "tune", tunes, state.study.options.get("tune", next(iter(tunes))))
        if tunes
        else None,
        widgets.menu("Method", "method", named, state.study.method),
        widgets.menu("Style", "style", *_styles(state)) if state.study.method == "graph" else None,
        widgets.menu("Examples", "example", examples, prompt="Examples"),
        widgets.open_button("Open a score…", "open", kind="primary"),
    ]


REGIONS = {"header": _header}
ACTIONS: dict[str, Action] = {
    "open": _open,
    "drop": _drop,
    "example": _example,
    "tune": _tune,
    "style": _style,
    "method": lambda state, name: state.solved(method=one_of(methods.METHODS, name)),
}
