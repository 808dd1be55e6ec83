"""Learning the thesis method's numeral and transition weights (Li, section 4.4.2).

Each piece is analysed with the weights so far. Where the analysis and the reference differ, the reference's
numerals and transitions become more preferred and the analysis's less. The result is the mean of the weights
over the last pass.
"""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tonalgraph.graphs.chord_scores import ChordScores
from tonalgraph.learning.corpus import analysed_scores
from tonalgraph.methods import thesis
from tonalgraph.methods.thesis.weights import ThesisWeights, load
from tonalgraph.model import Analysis
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track

_RATE = 0.05
_RANGES = {"major": (0.05, 1.0), "minor": (0.05, 1.0), "transitions": (0.7, 1.3)}
Node = tuple[int, int] | None  # a tonic's pitch class and a row of the numeral table


def _wanted(graph: thesis.ThesisGraph, reference: Analysis) -> list[Node]:
    """The reference's node in each layer; None where the table lacks its numeral."""
    rows = {(e.minor, e.numeral.root, e.numeral.quality): row for row, e in enumerate(graph.entries)}
    middles = (graph.tree.start + graph.tree.end) / 2
    nodes: list[Node] = []
    for layer in graph.layers:
        key, numeral = reference.chord_at(middles[layer.node]).parsed()
        row = None if numeral.target else rows.get((key.minor, numeral.root, numeral.quality))
        nodes.append(None if row is None else (key.pitch_class, row))
    return nodes


def _uses(entries: list[thesis.NumeralRow], nodes: list[Node]) -> Counter[tuple[str, str]]:
    """How often a path uses each weight. Transitions count below zero, since there low is preferred."""
    uses = Counter(("minor" if entries[n[1]].minor else "major", entries[n[1]].figure) for n in nodes if n)
    for first, second in pairwise(nodes):
        if first and second and first[0] == second[0] and entries[first[1]].minor == entries[second[1]].minor:
            uses["transitions", f"{entries[first[1]].figure} {entries[second[1]].figure}"] -= 1
    return uses


def _found(graph: thesis.ThesisGraph, tables: dict[str, dict[str, float]]) -> list[Node]:
    preference = np.array([tables["minor" if e.minor else "major"][e.figure] for e in graph.entries])
    layers = [layer._replace(cost=1 - layer.fit * preference[layer.entry]) for layer in graph.layers]
    path = replace(graph, weights=ThesisWeights(tables), layers=layers).shortest_path()[0]
    return [
        (7 * int(layer.tonic[i]) % 12, int(layer.entry[i])) for layer, i in zip(layers, path, strict=True)
    ]


def train(
    corpus: FilePath, *, split: str = "train", seed: int = 0, start: FilePath | None = None, passes: float = 2
) -> bytes:
    """The content of a weights file, learned from the shipped weights or from those in ``start``."""
    weights, pieces = load(start), []
    for score, references in analysed_scores(corpus, split=split):
        graph = thesis.build(score, weights=weights)
        nothing = ChordScores(np.zeros(0), 0, np.zeros(0))  # the layers hold all that is needed of them
        pieces.append((replace(graph, chords=nothing), _wanted(graph, references[0])))
    tables = {section: dict(table) for section, table in weights.tables.items()}
    random = np.random.default_rng(seed)
    order = np.concatenate([random.permutation(len(pieces)) for _ in range(int(np.ceil(passes)))])
    order = order[: max(1, round(passes * len(pieces)))].tolist()
    averaged, drift = min(len(pieces), len(order)), Counter[tuple[str, str]]()
    for step, index in enumerate(track(order, "Learning")):
        graph, wanted = pieces[index]
        excess = _uses(graph.entries, wanted)
        excess.subtract(
            _uses(graph.entries, [w and f for w, f in zip(wanted, _found(graph, tables), strict=True)])
        )
        for (section, name), count in excess.items():
            old, (least, most) = tables[section].get(name, 1.0), _RANGES[section]
            tables[section][name] = min(most, max(least, old + _RATE * count / max(len(wanted), 50)))
            # A late change counts in the mean only for the steps that follow it.
            unseen = max(0, step - (len(order) - averaged)) / averaged
            drift[section, name] += (tables[section][name] - old) * unseen  # type: ignore[assignment]
    for (section, name), amount in drift.items():
        tables[section][name] = round(tables[section][name] - amount, 3)
    tables["transitions"] = {
        pair: value for pair, value in sorted(tables["transitions"].items()) if value != 1
    }
    return ThesisWeights(tables).to_bytes()
