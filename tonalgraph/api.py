"""The calls that most programs need: read, analyse, write."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tonalgraph import methods, readers
from tonalgraph.errors import UsageError
from tonalgraph.files import FilePath
from tonalgraph.insight.enrich import enrich
from tonalgraph.model.pins import parse_pins
from tonalgraph.result import Result

if TYPE_CHECKING:
    import networkx


def analyze(
    source: Any,
    *,
    method: str = methods.DEFAULT,
    weights: Any = None,
    pins: Iterable[str] = (),
    respell: bool = False,
    harmonic_rhythm: float | None = None,
) -> Result:
    """Find the key and numeral at every moment of a score, with its pivots, cadences and non-chord tones.

    ``source`` is a path or a :class:`Score`. ``weights`` is the path of a weights file for ``method``.
    ``pins`` are readings to keep, such as ``"m12 b3 G: V7"`` or ``"m5-8 G:"``. With ``respell``, notes that
    are probably misspelled are corrected first. ``harmonic_rhythm`` is the length of a chord in quarter
    notes, for the method ``erosion``.
    """
    run = methods.method(method)
    if harmonic_rhythm is not None and method != "erosion":
        raise UsageError(f"a harmonic rhythm is for the method 'erosion' only, not {method!r}")
    extra = {} if harmonic_rhythm is None else {"harmonic_rhythm": harmonic_rhythm}
    score = readers.read_score(source)
    if respell:
        from tonalgraph.insight.spelling import respelled

        score = respelled(score)
    fixed = parse_pins(pins, score.bars)
    return Result.of(enrich(run(score, weights=weights, pins=fixed, **extra), fixed))


def read_analysis(path: FilePath) -> Result:
    """Read a stored analysis."""
    return Result.of(readers.read_analysis(path))


def note_graph(source: Any) -> "networkx.DiGraph":
    """A score's notes, joined by onset, during, follow and silence edges."""
    from tonalgraph.graphs.note_graph import NoteGraph

    return NoteGraph(readers.read_score(source).notes).to_networkx()
