"""The thesis's three graphs, for NetworkX."""

from typing import TYPE_CHECKING

from tonalgraph.graphs.note_graph import NoteGraph
from tonalgraph.methods import thesis
from tonalgraph.methods.thesis.weights import ThesisWeights, load
from tonalgraph.readers import ScoreSource, read_score
from tonalgraph.support import host
from tonalgraph.support.files import FilePath
from tonalgraph.theory import key_graph as keys

if TYPE_CHECKING:
    import networkx


def note_graph(source: ScoreSource) -> "networkx.DiGraph":
    """A score's notes, joined by onset, during, follow and silence edges.

    >>> import tonalgraph
    >>> chorale = tonalgraph.read_score(tonalgraph.example("chorale"))
    >>> len(tonalgraph.note_graph(chorale)) == len(chorale.notes)
    True
    """
    return NoteGraph(read_score(source).notes).to_networkx()


@host.one_blas_thread()
def tonal_graph(
    source: ScoreSource, *, weights: FilePath | ThesisWeights | None = None
) -> "networkx.DiGraph":
    """The thesis method's graph of numeral candidates. Its shortest path from "start" to "end" is the analysis.

    >>> import networkx, tonalgraph
    >>> graph = tonalgraph.tonal_graph(tonalgraph.example("chorale"))
    >>> path = networkx.shortest_path(graph, "start", "end", weight="weight")
    >>> graph.nodes[path[-2]]["label"]
    'G: I'
    """
    return thesis.build(read_score(source), weights=weights).to_networkx()


def key_graph(*, weights: FilePath | ThesisWeights | None = None) -> "networkx.Graph":
    """The keys by name, joined by five kinds of edge whose lengths are those of the thesis method's ``weights``.

    >>> import tonalgraph
    >>> tonalgraph.key_graph().edges["C", "a"]["kind"]
    'relative'
    """
    return keys.key_graph(keys.KeyEdges(**load(weights).tables["key_edges"]))
