"""The calls that most programs need: read, analyse, write."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tonalgraph import methods, readers
from tonalgraph.files import FilePath
from tonalgraph.model.pins import parse_pins
from tonalgraph.result import Result

if TYPE_CHECKING:
    import networkx


def analyze(
    source: Any, *, method: str = methods.DEFAULT, weights: Any = None, pins: Iterable[str] = ()
) -> Result:
    """Find the key and numeral at every moment of a score.

    ``source`` is a path or a :class:`Score`. ``weights`` is the path of a weights file for ``method``.
    ``pins`` are readings to keep, such as ``"m12 b3 G: V7"`` or ``"m5-8 G:"``.
    """
    run = methods.method(method)
    score = readers.read_score(source)
    return Result.of(run(score, weights=weights, pins=parse_pins(pins, score.bars)))


def read_analysis(path: FilePath) -> Result:
    """Read a stored analysis."""
    return Result.of(readers.read_analysis(path))


def note_graph(source: Any) -> "networkx.DiGraph":
    """A score's notes, joined by onset, during, follow and silence edges."""
    from tonalgraph.graphs.note_graph import NoteGraph

    return NoteGraph(readers.read_score(source).notes).to_networkx()
