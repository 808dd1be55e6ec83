"""The calls that most programs need: read, analyse, check and mark.
It may import ``learning`` and what that may, but not ``song``, ``reduction`` or ``corpora``."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tonalgraph import methods, readers
from tonalgraph.errors import UsageError, naming
from tonalgraph.insight.enrich import enrich
from tonalgraph.model import Analysis, Score
from tonalgraph.model.pins import parse_pins
from tonalgraph.readers import ScoreSource
from tonalgraph.support.files import FilePath, decode, read_bytes

if TYPE_CHECKING:
    import networkx

    from tonalgraph.insight.checking.marking import Marking
    from tonalgraph.insight.checking.proofreading import ScoreCheck


def analyze(
    source: ScoreSource,
    *,
    method: str = methods.DEFAULT,
    weights: Any = None,
    pins: Iterable[str] = (),
    respell: bool = False,
    harmonic_rhythm: float | None = None,
    cadence_weights: FilePath | None = None,
) -> Analysis:
    """Find the key and numeral at every moment of a score, with its pivots, cadences and non-chord tones.

    ``source`` is a path or a :class:`Score`. ``weights`` is the path of a weights file for ``method``.
    ``pins`` are readings to keep, such as ``"m12 b3 G: V7"`` or ``"m5-8 G:"``. With ``respell``, notes that
    are probably misspelled are corrected first. ``harmonic_rhythm`` is the length of a chord in quarter
    notes, for the method ``erosion``. ``cadence_weights`` is a file from ``train --method cadences``.
    """
    run = methods.method(method)
    if harmonic_rhythm is not None and method != "erosion":
        raise UsageError(f"a harmonic rhythm is for the method 'erosion' only, not {method!r}")
    extra = {} if harmonic_rhythm is None else {"harmonic_rhythm": harmonic_rhythm}
    score = readers.read_score(source)
    if respell:
        from tonalgraph.insight.checking.spelling import respelled

        score = respelled(score)
    fixed = parse_pins(pins, score.bars)
    analysis = run(score, weights=weights, pins=fixed, **extra)
    return enrich(analysis, fixed, cadence_weights=cadence_weights)


def check(source: ScoreSource, *, method: str = methods.DEFAULT, weights: Any = None) -> "ScoreCheck":
    """Find a score's misspelled notes and passages and, in separate voices, its faults of voice leading."""
    from tonalgraph.insight.checking.proofreading import proofread
    from tonalgraph.insight.checking.spelling import respelled

    run, written = methods.method(method), readers.read_score(source)
    corrected = respelled(written)
    return proofread(written, corrected, run(corrected, weights=weights))


def _read_to_mark(path: FilePath, score: Score) -> tuple[Analysis, Iterable[tuple[int, str]]]:
    """An analysis file, and the lines of it that cannot be read."""
    from tonalgraph.readers import formats
    from tonalgraph.readers.analyses import romantext

    with naming(path):
        data = read_bytes(path)
        if formats.analysis_format(data) == "romantext":
            return romantext.read_leniently(decode(data), bars=score.bars)
    return readers.parse_analysis(data, name=str(path)), ()


def mark(
    source: ScoreSource, analysis: FilePath | Analysis, *, method: str = methods.DEFAULT, weights: Any = None
) -> "Marking":
    """Say of each label of ``analysis`` whether it agrees with ours, is defensible or is contradicted."""
    from tonalgraph.insight.checking import marking

    score = readers.read_score(source)
    theirs, unread = (analysis, ()) if isinstance(analysis, Analysis) else _read_to_mark(analysis, score)
    return marking.mark(theirs, analyze(score, method=method, weights=weights), score, unread=unread)


def note_graph(source: ScoreSource) -> "networkx.DiGraph":
    """A score's notes, joined by onset, during, follow and silence edges."""
    from tonalgraph.graphs.note_graph import NoteGraph

    return NoteGraph(readers.read_score(source).notes).to_networkx()


def tonal_graph(source: ScoreSource, *, weights: Any = None) -> "networkx.DiGraph":
    """The thesis method's graph of numeral candidates. Its shortest path from "start" to "end" is the analysis."""
    from tonalgraph.methods import thesis

    return thesis.build(readers.read_score(source), weights=weights).to_networkx()


def key_graph(*, weights: Any = None) -> "networkx.Graph":
    """The keys by name, joined by five kinds of edge whose lengths are those of the thesis method's ``weights``."""
    from tonalgraph.methods.thesis import weights as thesis_weights
    from tonalgraph.theory import key_graph as keys

    return keys.key_graph(keys.KeyEdges(**thesis_weights.load(weights).tables["key_edges"]))
