"""The learned tonal graph, which chooses segments, keys and numerals together. See ``graphs/tonal``."""

from collections.abc import Sequence

from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal.decoding import decode
from tonalgraph.graphs.tonal.solver import TonalGraph
from tonalgraph.graphs.tonal.weights import GraphWeights, load
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.model.pin import from_first_note
from tonalgraph.support.files import FilePath


def build(
    score: Score,
    *,
    weights: FilePath | GraphWeights | None = None,
    pins: Sequence[Pin] = (),
    evidence: Evidence | None = None,
) -> TonalGraph:
    """A score's tonal graph. Pass an earlier graph's ``evidence`` to keep what the gains don't change."""
    pins = from_first_note(pins, float(score.notes["onset"][0]))
    cuts = {time for pin in pins for time in pin.boundaries}
    loaded = load(weights)
    if evidence is None or evidence.score is not score or not evidence.serves(cuts, loaded.roles):
        evidence = Evidence.gather(score, cuts=cuts, roles=loaded.roles)
    return TonalGraph.of(evidence, loaded, pins)


def analyze(
    score: Score, *, weights: FilePath | GraphWeights | None = None, pins: Sequence[Pin] = ()
) -> Analysis:
    graph = build(score, weights=weights, pins=pins)
    return decode(graph, graph.candidates())
