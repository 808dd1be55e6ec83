"""Asking why a chord is read as it is."""

from collections.abc import Iterable

from tonalgraph.api.pipeline import Pipeline
from tonalgraph.explain import Explanation, explain_chord
from tonalgraph.methods import Weights
from tonalgraph.model.pins import parse_place
from tonalgraph.readers import ScoreSource, read_score


def explain(
    source: ScoreSource,
    *,
    at: str,
    instead: str | None = None,
    weights: Weights = None,
    pins: Iterable[str] = (),
    printed: str = "auto",
    style: str = "classical",
) -> Explanation:
    """Why the chord at a place such as ``"m12 b3"`` is read as it is, or why not as ``instead``.

    The ``summary`` describes the chord. Each rival lost by a ``margin``, which its ``reasons`` add up to:

    >>> import tonalgraph
    >>> why = tonalgraph.explain(tonalgraph.example("chorale"), at="m1 b1", instead="G: IV")
    >>> why.chord.label, why.instead.margin > 0
    ('G: I', True)
    """
    score = read_score(source)
    time = parse_place(at, score.bars)
    analysis, graph, candidates = Pipeline("graph", weights, printed=printed, style=style).run(score, pins)
    assert graph is not None and candidates is not None
    return explain_chord(graph, candidates, analysis, analysis.chord_at(time), instead=instead)
