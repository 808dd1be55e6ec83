"""Measuring a method against a corpus's reference analyses."""

from statistics import fmean
from typing import Any

from tonalgraph import methods
from tonalgraph.errors import InputError
from tonalgraph.insight import stretch_agreement
from tonalgraph.insight.agreement import MEASURES, agreement
from tonalgraph.insight.correctness import LEVELS, correctness
from tonalgraph.insight.enrich import enrich
from tonalgraph.learning import cadences
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.readers import read_score
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track

_COLUMNS = (*MEASURES, *LEVELS)


def _mean(rows: list[dict[str, Any]]) -> dict[str, float]:
    return {"pieces": len(rows)} | {name: round(fmean(row[name] for row in rows), 2) for name in _COLUMNS}


def evaluate(
    corpus: FilePath,
    *,
    split: str = "dev",
    method: str = methods.DEFAULT,
    weights: methods.Weights = None,
    cadence_weights: FilePath | None = None,
) -> dict[str, Any]:
    """The six measures of agreement and the three of correctness, in percent and averaged over pieces.

    The result has ``overall``, ``collections`` and ``pieces``. ``cadences`` and ``findings`` (suspensions, pedals
    and phrases) pool the pieces that have such labels. A piece that cannot be read scores zero and is listed
    under ``failures``.

    >>> import tonalgraph
    >>> tonalgraph.evaluate(tonalgraph.example().parent)["overall"]["root"] > 80
    True
    """
    analyze = methods.method(method)
    rows: list[dict[str, Any]] = []
    failures, counts, tallies = [], [], []
    for piece in track(pieces(corpus, split=split), "Evaluating"):
        try:
            score, reference = read_score(piece.score), read_reference(piece.analysis)
        except InputError as error:
            failures.append(str(error))
            figures = dict.fromkeys(_COLUMNS, 0.0)
        else:
            analysis = enrich(analyze(score, weights=weights), cadence_weights=cadence_weights)
            figures = agreement(reference, analysis) | correctness(reference, analysis)
            tallies.append(stretch_agreement.tallies(reference.placed_on(score), analysis, end=score.end))
            try:
                counts.append(cadences.count(piece, analysis))
            except InputError as error:
                failures.append(str(error))
        rows.append({"piece": piece.name, "collection": piece.collection, **figures})
    names = sorted({row["collection"] for row in rows})
    return {
        "method": method,
        "split": split,
        "overall": _mean(rows),
        "collections": {name: _mean([row for row in rows if row["collection"] == name]) for name in names},
        "cadences": cadences.pool(counts),
        "findings": stretch_agreement.pool(tallies),
        "pieces": rows,
        "failures": failures,
    }
