"""The rhythm tree, with each node's best chord and the segments that the analysis chose."""

from typing import Any, NamedTuple

import numpy as np

from tonalgraph.graphs.chord_scores import NoteWeights, chord_scores
from tonalgraph.graphs.rhythm_tree import RhythmTree
from tonalgraph.theory import ALL_QUALITIES, QUALITIES, Key, Numeral

from ... import plots, widgets
from ...state import State
from ...thesis_paths import ThesisPaths
from ..weights import current

_TIE = 1e-5
_PICKED = (
    "Each box picks up to three chords whose notes it holds, and these join the common numerals in the tonal graph: "
    "point at it to see them. "
)


class _Scored(NamedTuple):
    """A tree, with each node's best chords as [node, rank]. A score is NaN for rests, and 0 for no chord."""

    tree: RhythmTree
    root: np.ndarray
    quality: np.ndarray
    score: np.ndarray


def _scored(state: State) -> _Scored:
    study, weights = state.study, NoteWeights()
    if study.graph:  # the very picks that the tonal graph was built from
        tree, picks = study.graph.evidence.tree, study.graph.evidence.picks
        sounding = study.graph.evidence.spellings.any(axis=1, keepdims=True)
        return _Scored(tree, picks.root, picks.quality, np.where(sounding, picks.score, np.nan))
    if study.method == "thesis":
        tree, weights = (
            ThesisPaths.of(study).graph.tree,
            NoteWeights(**current(state, "thesis").tables["notes"]),
        )
    else:
        tree = RhythmTree.build(state.score, cuts=[chord.start for chord in state.analysis.chords])
    chords = chord_scores(state.score.notes, tree, weights)
    # Of chords that score alike, we name the analysis's own, or else one whose root sounds.
    scores = chords.scores + _TIE * np.isfinite(chords.lowest_note)[:, :, None].astype(np.float32)
    for node, start in enumerate(tree.start.tolist() if state.chord else ()):
        key, numeral = state.analysis.chord_at(start).parsed()
        if (
            numeral.quality in QUALITIES
            and 0 <= (root := key.tonic + numeral.root - chords.lowest) < scores.shape[1]
        ):
            scores[node, root, QUALITIES.index(numeral.quality)] += 2 * _TIE
    roots, qualities = np.divmod(scores.reshape(len(scores), -1).argmax(axis=1), len(QUALITIES))
    return _Scored(tree, roots[:, None] + chords.lowest, qualities[:, None], chords.best[:, None])


def _chosen(state: State, tree: RhythmTree, nodes: list[int]) -> set[int]:
    study = state.study
    if study.method == "thesis":
        return {layer.node for layer in ThesisPaths.of(study).graph.layers}
    # The largest nodes that lie inside one chord of the answer.
    at, starts, ends = state.analysis.index_at, tree.start, tree.end
    whole = {node for node in nodes if at(starts[node]) == at(ends[node] - 1e-6)}
    return {node for node in whole if tree.parent[node] not in whole}


def draw(state: State) -> Any:
    tree, roots, qualities, scores = state.study.memo.get("tree", lambda: _scored(state))
    starts, ends, (start, end) = tree.start, tree.end, state.window
    nodes = np.flatnonzero((starts >= start) & (ends <= end)).tolist()
    chosen, deepest = _chosen(state, tree, nodes), int(tree.depth[nodes].max())

    def box(node: int) -> tuple[float, float, float, str, str]:
        picked = [
            (Numeral(int(root), ALL_QUALITIES[quality]).symbol(Key(0)), f"{score:.2f}")
            for root, quality, score in zip(roots[node], qualities[node], scores[node], strict=True)
            if score > 0
        ]
        label = "<br>".join(picked[0]) if picked else "rest" if np.isnan(scores[node, 0]) else "none"
        listed = "; ".join(f"{symbol}, score {score}" for symbol, score in picked)
        words = f"{state.score.bars.place(starts[node])}: {listed or label}"
        if node in chosen:
            label = state.analysis.chord_at(starts[node]).label
            words += f". The analysis has {label}"
        return float(starts[node]), float(ends[node]), int(tree.depth[node]), label, words

    middles = (starts + ends) / 2
    branches = [
        (middles[tree.parent[node]], tree.depth[node] - 0.67, middles[node], tree.depth[node] - 0.33)
        for node in nodes
        if tree.depth[node]
    ]
    size = {"scale": plots.pixels_a_quarter(state, state.window), "thickness": 0.66}
    outline = {"color": plots.INK, "width": 2.5}
    traces = [
        plots.lines(branches, color="#9aa2b1", width=1),
        plots.blocks(
            [box(n) for n in nodes if n not in chosen], name="possible segment", color="#e9ebf0", **size
        ),
        plots.blocks(
            [box(n) for n in nodes if n in chosen],
            name="segment of the analysis",
            color="#ffe9ad",
            line=outline,
            **size,
        ),
    ]
    rows = ["whole bar", *(f"{depth} cut{'s' * (depth > 1)}" for depth in range(1, deepest + 1))]
    axes = {"x": plots.time_axis(state, state.bars), "y": plots.rows_axis(rows)}
    return [
        plots.figure("rhythm", traces, height=70 + 60 * len(rows), shapes=plots.selection(state), **axes),
        widgets.hint(
            "Each bar is cut again and again where notes start. A box shows the chord that best fits its notes "
            "alone, with a score from 0 to 1. A yellow box shows the analysis's label, which weighs the context "
            "too, and may hold through several segments. "
            + _PICKED * bool(state.study.graph)
            + "Click a box to select its chord."
        ),
    ]
