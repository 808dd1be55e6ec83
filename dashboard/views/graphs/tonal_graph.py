"""The tonal graph: the candidates at each moment, and the analysis as a path through them."""

from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tonalgraph.graphs.tonal.decoding import answer
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.graphs.tonal.vocabulary import numeral_of
from tonalgraph.model import Reading
from tonalgraph.model.stretches import holding
from tonalgraph.theory import Key

from ... import plots, widgets
from ...state import State
from ...thesis_paths import ThesisPaths

SPARE_ROWS = 6  # for readings that the path never takes
_MOST_CANDIDATES = 6
_UNLIKELY = 0.005


class Node(NamedTuple):
    reading: Reading
    strength: float  # from 0 to 1
    words: str


class Column(NamedTuple):
    """A stretch of time and its candidates, the chosen one first."""

    start: float
    end: float
    nodes: list[Node]


def _learned(state: State, graph: TonalGraph, candidates: Candidates) -> list[Column]:
    tree, (start, end) = graph.evidence.tree, state.window
    candidates, chosen, _, _ = state.study.memo.get("path", lambda: answer(graph, candidates))
    columns = []
    for leaf in range(tree.leaf_at(start), tree.leaf_at(end - 1e-6) + 1):
        time = float(tree.times[leaf])
        nodes: list[Node] = []
        near = state.analysis.chord_at(time).parsed()[0].tonic  # keys are spelled as near to this as may be
        for rank in sorted(range(candidates.key.shape[1]), key=lambda rank: rank != chosen[leaf]):
            mode, place = divmod(int(candidates.key[leaf, rank]), 12)
            key = Key(near + (place - near + 5) % 12 - 5, bool(mode))
            numeral = numeral_of(int(candidates.numeral[leaf, rank]))
            if (chance := float(candidates.posterior[leaf, rank])) >= _UNLIKELY or not nodes:
                nodes.append(Node(Reading.of(key, numeral), chance, f"{chance:.0%} likely"))
        columns.append(Column(time, float(tree.times[leaf + 1]), nodes))
    return columns


def _thesis(state: State) -> list[Column]:
    paths, (start, end), columns = ThesisPaths.of(state.study), state.window, []
    starts, ends = paths.graph.tree.start, paths.graph.tree.end
    for index in range(paths.layer_at(start), paths.layer_at(end - 1e-6) + 1):
        layer, extra, ours = paths.graph.layers[index], paths.extra_costs(index), paths.chosen[index]
        others = [] if layer.pin else [n for n in np.argsort(extra, kind="stable").tolist() if n != ours]
        nodes = [
            Node(
                paths.graph.reading(layer, candidate),
                float(np.exp(-10 * extra[candidate])),
                f"chord score {layer.fit[candidate]:.2f}; the best path through it costs {extra[candidate]:.3f} more",
            )
            for candidate in [ours, *others][:_MOST_CANDIDATES]
        ]
        if start <= starts[layer.node] < end:
            columns.append(Column(float(starts[layer.node]), float(ends[layer.node]), nodes))
    return columns


def _as_in_the_score(state: State, column: Column) -> Column:
    """The chosen reading takes the analysis's label, as of a cadential six-four, a pivot or a printed chord."""
    chord, (chosen, *others) = state.analysis.chord_at(column.start), column.nodes
    reading = Reading(chord.key, chord.numeral)
    if reading.key != chosen.reading.key or reading.symbol != chosen.reading.symbol:
        chosen = chosen._replace(words=f"as {chosen.reading.label}, {chosen.words}")
    nodes = [chosen._replace(reading=reading), *(node for node in others if node.reading != reading)]
    if holding(state.analysis.not_tonal, column.start):
        nodes = [node._replace(words="only a near label, since this is not tonal") for node in nodes]
    return column._replace(nodes=nodes)


def _rows(columns: list[Column]) -> list[Reading]:
    """The path's readings and the strongest others, by key and then by degree."""
    taken = dict.fromkeys(column.nodes[0].reading for column in columns)
    strengths: Counter[Reading] = Counter()
    for node in (node for column in columns for node in column.nodes if node.reading not in taken):
        strengths[node.reading] += round(1000 * node.strength)
    readings = [*taken, *(reading for reading, _ in strengths.most_common(SPARE_ROWS))]
    keys = list(dict.fromkeys(reading.key for reading in readings))
    return sorted(readings, key=lambda r: (keys.index(r.key), 4 * r.parsed()[1].root % 7, r.numeral))


def _figure(state: State, columns: list[Column]) -> Any:
    rows = {reading: row for row, reading in enumerate(_rows(columns))}
    placed = [
        [((c.start + c.end) / 2, rows[node.reading], node) for node in c.nodes if node.reading in rows]
        for c in columns
    ]

    def dots(spots: list[tuple[float, int, Node]], name: str, **marker: Any) -> plots.Trace:
        hover = [f"{node.reading.label} ({node.reading.symbol}): {node.words}" for _, _, node in spots]
        marker["size"] = [5 + 13 * node.strength**0.5 for _, _, node in spots]
        times = [spot[0] for spot in spots]
        return plots.points(times, [s[1] for s in spots], hover, name=name, marker=marker, customdata=times)

    edges = [(*a[:2], *b[:2]) for before, after in pairwise(placed) for a in before for b in after]
    path = dots([spots[0] for spots in placed], "the analysis", color=plots.BLUE, opacity=1)
    rivals = [spot for spots in placed for spot in spots[1:]]
    traces = [
        plots.lines(edges, color="rgba(91, 100, 117, 0.16)", width=1),
        dots(rivals, "other candidates", color="#fff", opacity=1, line={"color": plots.MUTED, "width": 1.5}),
        path | {"mode": "lines+markers", "line": {"color": plots.BLUE, "width": 3}},
    ]
    x, y = plots.time_axis(state, state.bars), plots.rows_axis([reading.label for reading in rows])
    height = 70 + max(22 * len(rows), 120)
    return plots.figure(
        "tonal", traces, height=height, x=x, y=y | {"showgrid": True}, shapes=plots.selection(state)
    )


def draw(state: State) -> Any:
    study = state.study
    if study.graph and study.candidates:
        columns, size = _learned(state, study.graph, study.candidates), "likelier"
    elif study.method == "thesis":
        columns, size = _thesis(state), "nearer to being chosen"
    else:
        offer = [widgets.button(f"Use {name}", "method", name) for name in ("graph", "thesis")]
        return [
            widgets.hint(f"The method {study.method} has no such graph to show. These two have:"),
            widgets.row(*offer),
        ]
    return [
        _figure(state, [_as_in_the_score(state, column) for column in columns]),
        widgets.hint(
            f"Each dot is a reading that the moment could have; a larger one is {size}. The line is the analysis, "
            "with the labels of the score. Only the strongest candidates are drawn. Click a dot to select its chord."
        ),
    ]
