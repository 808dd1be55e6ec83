"""The choice that decoding makes among the learned graph's likeliest readings, as a graph for NetworkX."""

from typing import TYPE_CHECKING

import numpy as np

from tonalgraph.graphs.tonal import decoding
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.graphs.tonal.vocabulary import mode_and_tonic, numeral_of
from tonalgraph.model import Analysis, Reading
from tonalgraph.theory import Key

if TYPE_CHECKING:
    import networkx


def to_networkx(graph: TonalGraph, candidates: Candidates, analysis: Analysis) -> "networkx.DiGraph":
    """Nodes are ``(leaf, rank)`` between ``"start"`` and ``"end"``, and the weight of a path is its risk.

    A node's ``reading`` and ``probability`` are the graph's own. On the shortest path its ``label`` is that of the
    analysis, which may have renamed the reading as a cadential six-four or a pivot, or overruled it.
    """
    import networkx

    beats, times = graph.evidence.beats, graph.evidence.tree.times.tolist()
    gains, edges = decoding.risks(candidates, beats, decoding.false_basses(graph, candidates))
    worst = (1 + decoding.KEY_WEIGHT) * beats.astype(float)  # the risk of a reading that is surely wrong
    costs, edges = (gains + worst[:, None]).clip(0), (edges + worst[1:, None, None]).clip(0)
    chosen, tonics = decoding.chosen_path(graph, candidates), decoding.answer(graph, candidates).tonics
    minor = mode_and_tonic(candidates.key)[0] == 1
    network: networkx.DiGraph = networkx.DiGraph()
    possible = np.isfinite(costs)
    for leaf, rank in np.argwhere(possible).tolist():
        node = leaf, rank
        reading = Reading.of(
            Key(int(tonics[node]), bool(minor[node])), numeral_of(int(candidates.numeral[node]))
        )
        network.add_node(
            node,
            label=(analysis.chord_at(times[leaf]) if rank == chosen[leaf] else reading).label,
            reading=reading.label,
            start=times[leaf],
            cost=float(costs[node]),
            probability=float(candidates.posterior[node]),
        )
        if leaf == 0:
            network.add_edge("start", node, weight=float(costs[node]))
        if leaf == len(costs) - 1:
            network.add_edge(node, "end", weight=0.0)
    for leaf, rank, following in np.argwhere(possible[:-1, :, None] & possible[1:, None, :]).tolist():
        network.add_edge((leaf, rank), (leaf + 1, following), weight=float(edges[leaf, rank, following]))
    return network
