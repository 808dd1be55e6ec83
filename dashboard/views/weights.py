"""The panel of sliders, and the list of the chords that the last step changed."""

from dataclasses import replace
from typing import Any

from dash import dcc, html

from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.graphs.tonal import weights as graph_weights
from tonalgraph.methods.thesis import weights as thesis_weights
from tonalgraph.support.lists import counted

from .. import widgets
from ..state import Action, Download, State, one_of, region
from ..tuning import TUNABLE, with_own
from ..uploads import uploaded

MOST_CHANGES = 40
MOST_ROWS = 200  # of a table of the thesis's weights
_GAIN = (0, 3, 0.05)
_DIAL = (0, 4, 0.05)
# Section of the file: its heading, and each slider's name, help, lowest value, highest value and step.
_THESIS: dict[str, tuple[str, dict[str, tuple[str, str, tuple[float, float, float]]]]] = {
    "coefficients": (
        "Chords against keys",
        {
            "chord": ("Chord fit", "How much it matters that a chord fits the notes.", (0, 3, 0.05)),
            "key": ("Cost of changing key", "Higher stays in one key for longer.", (0, 0.5, 0.005)),
            "candidates": ("Chords considered", "How many of a segment's best chords are tried.", (1, 12, 1)),
        },
    ),
    "key_edges": (
        "Distances between keys",
        {
            "neighbour": ("A fifth apart", "As from C major to G major. Lower is nearer.", (0, 3, 0.05)),
            "relative": ("Relative keys", "As from C major to A minor.", (0, 3, 0.05)),
            "parallel": ("Parallel keys", "As from C major to C minor.", (0, 3, 0.05)),
            "enharmonic": ("Enharmonic keys", "As from F♯ major to G♭ major.", (0, 3, 0.01)),
            "dominant": ("A minor key and its dominant", "As from C minor to G major.", (0, 3, 0.05)),
        },
    ),
    "notes": (
        "Notes and rules",
        {
            "full_doubling": ("Doubling", "How many notes give a pitch its full weight.", (1, 6, 0.5)),
            "high_octave": ("High notes", "The octave in which a pitch has half its weight.", (2, 9, 0.25)),
            "duration_power": ("Long notes", "Higher makes short notes count for less.", (0, 2, 0.05)),
            "leap_rule": (
                "Leap rule",
                "A note reached and left by leap must be in the chord. 0 is off.",
                (0, 1, 0.05),
            ),
            "onset_rule": (
                "Onset rule",
                "Three pitches held together must be in the chord. 0 is off.",
                (0, 1, 0.05),
            ),
        },
    ),
}
_TABLES = {
    "major": ("Numerals in major", "Higher is preferred, and 0 removes a numeral.", "bVI"),
    "minor": ("Numerals in minor", "Higher is preferred, and 0 removes a numeral.", "IV"),
    "transitions": (
        "Transitions",
        "From one numeral to the next. Lower is preferred; any other pair has 1.",
        "ii V",
    ),
}


def current(state: State, method: str) -> Any:
    """A tunable method's weights, as this tab has them."""
    return TUNABLE[method].load(state.study.weights.get(method))


@region("piece.serial", "changes", "study.method")
def _changes(state: State) -> Any:
    changes, analysis = state.changes, state.analysis
    if changes is None:
        heading, lines = (
            "No change yet",
            [widgets.hint("Move a slider, and the chords that change are listed here.")],
        )
    else:
        count = len({analysis.index_at(change.start) for change in changes})
        heading = f"{counted(count, 'chord')} changed" if count else "No chord changed"
        lines = [
            widgets.button(
                f"{analysis.bars.place(change.start)}\t{change.reference.label} → "
                + (change.other.label if change.other else "nothing"),
                "select",
                change.start,
                kind="change",
            )
            for change in changes[:MOST_CHANGES]
        ]
        if len(changes) > MOST_CHANGES:
            lines.append(widgets.hint("The rest are marked under the strip of keys."))
    files = [
        widgets.button("Reset", "reset-weights"),
        widgets.button("Save", "save-weights", title="Save a file that --weights takes"),
        widgets.open_button("Load…", "load-weights"),
    ]
    top = [widgets.row(html.H3("Weights"), *files, kind="heading")] * (state.study.method in TUNABLE)
    return html.Div([*top, html.Div([html.B(heading), *lines], className="changes")], className="sticky")


def _table(section: str, values: dict[str, float]) -> Any:
    heading, help, sample = _TABLES[section]
    cells = [
        html.Label(
            [
                html.Span(name.replace(" ", " → "), className="numeral"),
                dcc.Input(value, type="text", inputMode="decimal", debounce=True, id=_number(section, name)),
            ]
        )
        for name, value in values.items()
    ]
    add = [
        dcc.Input(placeholder=f"Another, as in {sample}"),
        html.Button("Add", **{"data-submit": f"add-{section}"}),
    ]
    content = [
        html.H3(heading),
        widgets.hint(help),
        html.Div(cells, className="cells"),
        html.Form(add, className="typed"),
    ]
    return html.Div(content, className=f"table-{section}")


def _number(section: str, name: str) -> dict[str, str]:
    return {"act": "weight", "name": f"{section}:{name}"}


@region("study.method", "weights_version")
def _sliders(state: State) -> Any:
    method = state.study.method
    if method == "graph":
        gains = current(state, method).gains
        return [
            html.H3("Sliders"),
            widgets.hint("At 1 each kind of evidence counts as it was learned. At 0 it is ignored."),
            *(
                widgets.slider(
                    *words,
                    "weight",
                    f"gains:{name}",
                    gains[name],
                    limits=_DIAL if name in graph_weights.DIALS else _GAIN,
                )
                for name, words in graph_weights.GAINS.items()
            ),
        ]
    if method != "thesis":
        offer = [widgets.button(f"Use {name}", "method", name) for name in TUNABLE]
        return [widgets.hint(f"The method {method} has no sliders. These two have:"), widgets.row(*offer)]
    tables, parts = current(state, method).tables, []
    for section, (heading, sliders) in _THESIS.items():
        parts.append(html.H3(heading))
        parts += [
            widgets.slider(label, help, "weight", f"{section}:{name}", tables[section][name], limits=limits)
            for name, (label, help, limits) in sliders.items()
        ]
    return [*parts, *(_table(section, tables[section]) for section in _TABLES)]


def use(state: State, method: str, weights: Any, *, redraw: bool = True) -> State:
    if method == "thesis" and max(map(len, weights.tables.values())) > MOST_ROWS:
        raise InputError(f"a table of weights may have at most {MOST_ROWS} rows here")
    solved = state.solved(method=method, weights={**state.study.weights, method: weights})
    return replace(
        solved,
        tuned=True,
        weights_version=state.weights_version + redraw,
        lesson=None if redraw else state.lesson,
    )


def use_model(state: State, model: graph_weights.GraphWeights) -> State:
    """Another model for the method graph, under the sliders as they stand."""
    return use(state, "graph", model.with_gains(current(state, "graph").gains))


def set_aside(state: State) -> State:
    """Keep a model of the user's own under Style, since another is about to take its place."""
    return replace(state, own=with_own(state.own, current(state, "graph")))


def _move(state: State, change: Any) -> State:
    """``change`` is ``["section:name", number]``. A number typed in a table comes as text."""
    section, _, name = str(change[0]).partition(":")
    try:
        value = float(str(change[1]).replace(",", "."))
    except ValueError:
        raise UsageError(f"the weight of {name} must be a number, not {str(change[1])[:20]!r}") from None
    if section == "gains":
        return use(state, "graph", current(state, "graph").with_gains({name: value}), redraw=False)
    return use(state, "thesis", current(state, "thesis").updated({section: {name: value}}), redraw=False)


def _adding(section: str) -> Action:
    def add(state: State, text: Any) -> State:
        name, weights = " ".join(str(text)[:40].replace("→", " ").split()), current(state, "thesis")
        return use(
            state, "thesis", weights.updated({section: {name: weights.tables[section].get(name, 0.9)}})
        )

    return add


def _reset(state: State, _: Any) -> State:
    """Back to the shipped numbers. A learned model that the user loaded stays, with its gains at 1."""
    if one_of(TUNABLE, state.study.method) == "thesis":
        return use(state, "thesis", thesis_weights.load())
    plain = current(state, "graph").with_gains(dict.fromkeys(graph_weights.GAINS, 1.0))
    return replace(use(state, "graph", plain), lesson=state.lesson)


def _save(state: State, _: Any) -> Download:
    method = one_of(TUNABLE, state.study.method)
    weights = current(state, method)
    if method == "thesis":
        return Download("thesis-weights.toml", weights.to_bytes(), "application/toml")
    if weights.tables is graph_weights.load().tables:
        return Download("graph-weights.toml", weights.gains_to_bytes(), "application/toml")
    return Download("graph-weights.npz", weights.to_bytes(), "application/octet-stream")


def _loaded(state: State, method: str, data: bytes) -> State:
    weights = TUNABLE[method].parse(data)
    if method != "graph":
        return use(state, method, weights)
    if weights.tables is graph_weights.load().tables:  # a file of sliders, which holds no model
        return replace(
            use(state, method, current(state, method).with_gains(weights.gains)), lesson=state.lesson
        )
    return use(set_aside(state), method, weights)


def load_weights(state: State, upload: Any) -> State:
    """Use a file of weights, and with it the method that it is for."""
    name, data = uploaded(upload)
    errors = []
    for method in sorted(TUNABLE, key=lambda method: method != state.study.method):
        try:
            with naming(name):
                loaded = _loaded(state, method, data)
            return replace(loaded, notice=f"Loaded the weights of {method} from {name}.")
        except InputError as error:
            errors.append(error)
    raise min(errors, key=lambda error: "these weights are for method" in str(error))


REGIONS = {"side-top": _changes, "side": _sliders}
ACTIONS: dict[str, Action] = {
    "weight": _move,
    "reset-weights": _reset,
    "save-weights": _save,
    "load-weights": load_weights,
    **{f"add-{section}": _adding(section) for section in _TABLES},
}
