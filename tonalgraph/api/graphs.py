"""The three graphs, for NetworkX."""

from typing import TYPE_CHECKING, Any

from tonalgraph.api.pipeline import Pipeline
from tonalgraph.errors import UsageError
from tonalgraph.explain import network
from tonalgraph.graphs.note_graph import NoteGraph
from tonalgraph.graphs.tonal.weights import GraphWeights
from tonalgraph.methods import thesis
from tonalgraph.methods.thesis.weights import ThesisWeights, load
from tonalgraph.readers import ScoreSource, read_score
from tonalgraph.support import host
from tonalgraph.support.files import FilePath
from tonalgraph.theory import key_graph as keys

if TYPE_CHECKING:
    import networkx


def note_graph(source: ScoreSource, *, tune: int | None = None) -> "networkx.DiGraph":
    """A score's notes, joined by onset, during, follow and silence edges.

    >>> import tonalgraph
    >>> chorale = tonalgraph.read_score(tonalgraph.example("chorale"))
    >>> len(tonalgraph.note_graph(chorale)) == len(chorale.notes)
    True
    """
    return NoteGraph(read_score(source, tune=tune).notes).to_networkx()


@host.one_blas_thread()
def tonal_graph(
    source: ScoreSource,
    *,
    method: str = "thesis",
    weights: FilePath | ThesisWeights | GraphWeights | None = None,
    tune: int | None = None,
) -> "networkx.DiGraph":
    """A graph of numeral candidates, whose shortest path from "start" to "end" is the analysis.

    The ``method`` is ``thesis`` or ``graph``, and the ``weights`` are its own. Under ``graph`` the candidates are the
    likeliest readings at each moment, and the path has the labels that :func:`analyze` gives.

    >>> import networkx, tonalgraph
    >>> graph = tonalgraph.tonal_graph(tonalgraph.example("chorale"))
    >>> path = networkx.shortest_path(graph, "start", "end", weight="weight")
    >>> graph.nodes[path[-2]]["label"]
    'G: I'
    >>> graph = tonalgraph.tonal_graph(tonalgraph.example("chorale"), method="graph")
    >>> path = networkx.shortest_path(graph, "start", "end", weight="weight")
    >>> graph.nodes[path[-2]]["label"], graph.nodes[path[-2]]["probability"] > 0.9
    ('G: I', True)
    """
    if method not in ("thesis", "graph"):
        raise UsageError(f"only the methods 'thesis' and 'graph' have a tonal graph, not {method!r}")
    if isinstance(weights, GraphWeights if method == "thesis" else ThesisWeights):
        raise UsageError(f"these weights are not for the method {method!r}")
    given: Any = weights
    score = read_score(source, tune=tune)
    if method == "thesis":
        return thesis.build(score, weights=given).to_networkx()
    analysis, graph, candidates = Pipeline(weights=given).run(score)
    assert graph is not None and candidates is not None
    return network.to_networkx(graph, candidates, analysis)


def key_graph(*, weights: FilePath | ThesisWeights | None = None) -> "networkx.Graph":
    """The keys by name, joined by five kinds of edge whose lengths are those of the thesis method's ``weights``.

    >>> import tonalgraph
    >>> tonalgraph.key_graph().edges["C", "a"]["kind"]
    'relative'
    """
    return keys.key_graph(keys.KeyEdges(**load(weights).tables["key_edges"]))
