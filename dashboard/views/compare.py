"""The analysis on screen beside others: a reference, another program's, or another method's."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, count
from pathlib import PurePath
from typing import Any

from dash import html

from tonalgraph import methods
from tonalgraph.errors import UsageError
from tonalgraph.learning.agreement.comparison import Comparison, Entry
from tonalgraph.learning.agreement.numerals import MEASURES
from tonalgraph.notation.keys import key_colour, key_spans
from tonalgraph.notation.labels import numeral_labels

from .. import plots, widgets
from ..state import Action, State, one_of, region
from ..uploads import assumptions, uploaded
from .paging import pager

MOST_ANALYSES = 8
MOST_LISTED = 60
_OURS = "On screen"
_MEANINGS = {
    "key": "Same tonic and mode",
    "root": "Same root",
    "chord": "Same root and quality",
    "bass": "Same chord member in the bass",
    "degree": "Same key and degree",
    "numeral": "All of these at once",
}
_MARKS = {
    "key": ("another key", plots.RED, "x"),
    "numeral": ("same key, another numeral", plots.AMBER, "circle"),
}


def comparison(state: State) -> Comparison:
    """The first that was added is the reference; the analysis on screen comes next."""
    ours = Entry.of(_OURS, state.analysis, state.score)
    return Comparison.of(state.references[0], [ours, *state.references[1:]])


def _with(state: State, references: Iterable[Entry]) -> State:
    return replace(state, references=tuple(references), references_version=state.references_version + 1)


def _add(state: State, entry: Entry, *, first: bool) -> State:
    kept = [old for old in state.references if old.name != entry.name]
    if len(kept) >= MOST_ANALYSES:
        raise UsageError(f"at most {MOST_ANALYSES} analyses can be compared; remove one first")
    return _with(state, [entry, *kept] if first else [*kept, entry])


def _free_name(state: State, name: str) -> str:
    taken, path = {_OURS, *methods.METHODS, *(entry.name for entry in state.references)}, PurePath(name)
    numbered = (f"{path.stem} ({number}){path.suffix}" for number in count(2))
    return next(one for one in chain([name], numbered) if one not in taken)


def add_analysis(state: State, upload: Any) -> State:
    """The first file becomes the reference, even if methods were added before it. None replaces another."""
    name, data = uploaded(upload)
    with assumptions(name) as told:
        entry = Entry.parse(name, data, state.score)
    if (free := _free_name(state, name)) != name:
        told.append(f"The name {name} is taken, so this one is shown as {free}.")
    first = not state.references or state.references[0].name in methods.METHODS
    return replace(_add(state, replace(entry, name=free), first=first), notice=" ".join(told))


def _add_method(state: State, name: Any) -> State:
    found = state.study.by_method(one_of(methods.METHODS, name))
    return _add(state, Entry.of(name, found, state.score), first=False)


@region("piece.serial", "bars")
def _toolbar(state: State) -> Any:
    names = {name: name for name in methods.METHODS}
    adding = widgets.menu("Add a method", "compare-method", names, prompt="Add a method")
    return [pager(state), widgets.row(adding, widgets.open_button("Load an analysis…", "compare-file"))]


def _figures(state: State, found: Comparison) -> Any:
    def controls(name: str, *more: Any) -> Any:
        remove = widgets.button(
            "×", "compare-remove", name, kind="remove", **{"aria-label": f"Remove {name}"}
        )
        return widgets.row(*more, remove, kind="tight end")

    name = found.reference.name
    rows = [[[html.B(name), html.Span("reference", className="badge")], *[""] * 6, controls(name)]]
    for index, other in enumerate(found.others):
        name = other.entry.name if index else f"{_OURS} ({state.study.method})"
        figures = [f"{other.agreement[measure]:.1f}%" for measure in MEASURES]
        promote = widgets.button("Make reference", "compare-first", name, kind="link")
        rows.append([html.B(name), *figures, controls(name, promote) if index else ""])
    headings = [html.Abbr(measure.title(), title=_MEANINGS[measure]) for measure in MEASURES]
    return widgets.table(["Agreement, by duration", *headings, ""], rows, kind="agreement")


def _short(name: str) -> str:
    stem = name.rsplit(".", 1)[0]
    return stem if len(stem) <= 11 else f"{stem[:5]}…{stem[-5:]}"


def _timeline(state: State, found: Comparison, bars: range, *, numerals: bool) -> Any:
    """A row for each analysis, and under each a mark wherever it differs from the reference."""
    bar_map, entries = state.score.bars, [found.reference, *(other.entry for other in found.others)]
    start, end = bar_map[bars[0]].start, bar_map[bars[-1]].end
    boxes, colours = [], []
    for row, entry in enumerate(entries):
        analysis, stop = entry.analysis, end if row else min(end, entry.end)
        if numerals:
            first = analysis.index_at(start)
            texts = (text.rpartition(" = ")[2] for text in numeral_labels(analysis, first=first)[first:])
            items = [
                (c.start, c.end, c.key, t, c.label)
                for c, t in zip(analysis.chords[first:], texts, strict=True)
            ]
        else:
            items = [(s.start, s.end, s.key, s.key, widgets.key_name(s.key)) for s in key_spans(analysis)]
        for begins, ends, key, label, words in items:
            if begins < stop and ends > start:
                boxes.append(
                    (max(begins, start), min(ends, stop), row, label, f"{bar_map.place(begins)}: {words}")
                )
                colours.append(key_colour(key))
    scale = plots.pixels_a_quarter(state, (start, end))
    traces = [plots.blocks(boxes, scale=scale, thickness=0.56, color=colours)]
    for kind, (words, colour, symbol) in _MARKS.items():
        marks = [
            (max(d.start, start), row + 0.42, min(d.end, end), d)
            for row, other in enumerate(found.others, start=1)
            for d in other.differences
            if d.kind == kind and d.start < end and d.end > start
        ]
        hover = [f"{d.other.label if d.other else 'nothing'}, not {d.reference.label}" for *_, d in marks]
        middles, marker = (
            [(a + b) / 2 for a, _, b, _ in marks],
            {"color": colour, "symbol": symbol, "size": 9 if numerals else 7 if kind == "key" else 4},
        )
        traces.append(plots.lines(((a, y, b, y) for a, y, b, _ in marks), color=colour, width=2))
        spots = plots.points(
            middles, [mark[1] for mark in marks], hover, name=words * (not numerals), marker=marker
        )
        traces.append(spots | {"customdata": middles})
    names = ["Reference", *(plots.plain(_short(entry.name)) for entry in entries[1:])]
    return plots.figure(
        "passage" if numerals else "piece",
        traces,
        height=(40 + 46 * len(entries)) if numerals else (66 + 34 * len(entries)),
        x=plots.time_axis(state, bars),
        y=plots.rows_axis(names) | {"range": [len(entries) - 0.35, -0.4]},
        shapes=plots.selection(state)
        if numerals
        else [plots.band(*state.window)] * (len(state.bars) < len(bars)),
    )


def _listed(state: State, found: Comparison) -> Any:
    start, end = state.window
    here = [(d, o.entry.name) for o in found.others for d in o.differences if d.start < end and d.end > start]
    rows = [
        [
            widgets.link(state.score.bars, d.start),
            name,
            d.other.label if d.other else "nothing",
            d.reference.label,
            d.kind,
        ]
        for d, name in sorted(here, key=lambda pair: pair[0].start)[:MOST_LISTED]
    ]
    if not rows:
        return widgets.hint("The analyses agree throughout these bars.")
    table = widgets.table(("Where", "Analysis", "Reads", "The reference reads", "Differs in"), rows)
    cut = widgets.hint(f"The first {MOST_LISTED} of {len(here)} differences.")
    return html.Div([table, cut if len(here) > MOST_LISTED else None])


@region("study", "references_version", "bars", "chord", "width")
def _body(state: State) -> Any:
    if not state.references:
        other = "thesis" if state.study.method == "graph" else "graph"
        offers = (
            widgets.open_button("Load an analysis…", "compare-file", kind="primary"),
            widgets.button(f"Compare with the method {other}", "compare-method", other),
        )
        words = (
            "Load your own analysis, a published one or another program's, as RomanText, DCML TSV or JSON. "
            "You will see where it differs, and how far it agrees as you move the weights."
        )
        return html.Div(
            [html.H2("Nothing to compare with yet"), html.P(words), widgets.row(*offers)], className="empty"
        )
    found = comparison(state)
    return [
        html.Div(_figures(state, found), className="scrolls"),
        html.H3("Keys of the whole piece"),
        _timeline(state, found, range(len(state.score.bars)), numerals=False),
        html.H3("Numerals in these bars"),
        _timeline(state, found, state.bars, numerals=True),
        _listed(state, found),
    ]


REGIONS = {"toolbar": _toolbar, "body": _body}
ACTIONS: dict[str, Action] = {
    "compare-file": add_analysis,
    "compare-method": _add_method,
    "compare-remove": lambda state, name: _with(state, (e for e in state.references if e.name != name)),
    "compare-first": lambda state, name: _with(state, sorted(state.references, key=lambda e: e.name != name)),
}
