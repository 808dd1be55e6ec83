"""Measuring a method against a corpus's reference analyses."""

from collections.abc import Collection
from itertools import groupby
from statistics import fmean
from typing import Any

from tonalgraph import methods
from tonalgraph.errors import InputError
from tonalgraph.findings.enrich import enrich
from tonalgraph.learning import cadences
from tonalgraph.learning.agreement import published
from tonalgraph.learning.agreement import stretches as stretch_agreement
from tonalgraph.learning.agreement.correctness import LEVELS, correctness
from tonalgraph.learning.agreement.numerals import MEASURES, agreement
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.model import Analysis, Pin
from tonalgraph.readers import read_score
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track

_COLUMNS = (*MEASURES, *LEVELS)


def _mean(rows: list[dict[str, Any]]) -> dict[str, float]:
    return {"pieces": len(rows)} | {name: round(fmean(row[name] for row in rows), 2) for name in _COLUMNS}


def key_pins(reference: Analysis) -> list[Pin]:
    """The keys of a reference that is placed on a score, as pins."""
    passages = (list(chords) for _, chords in groupby(reference.chords, lambda chord: chord.key))
    return [Pin(chords[0].start, chords[-1].end, chords[0].parsed()[0], None) for chords in passages]


def evaluate(
    corpus: FilePath,
    *,
    split: str = "dev",
    method: str = methods.DEFAULT,
    weights: methods.Weights = None,
    cadence_weights: FilePath | None = None,
    time_unit: str | None = None,
    corrections: str | Collection[str] | None = None,
    given_keys: bool = False,
) -> dict[str, Any]:
    """The six measures of agreement and the three of correctness, in percent and averaged over pieces.

    The result has ``overall``, ``collections`` and ``pieces``. ``cadences`` and ``findings`` (suspensions, pedals
    and phrases) pool the pieces that have such labels. A piece that cannot be read scores zero and is listed
    under ``failures``. ``published`` has the measures of the method's own report, over the pieces that were read.

    With ``given_keys`` the method is told the reference's keys, and has only the chords to find. The other
    keywords are those of :func:`tonalgraph.analyze`.

    >>> import tonalgraph
    >>> tonalgraph.evaluate(tonalgraph.example().parent)["overall"]["root"] > 80
    True
    """
    analyze = methods.method(method)
    settings = methods.settings(method, time_unit=time_unit, corrections=corrections)
    rows: list[dict[str, Any]] = []
    failures, counts, tallies, points = [], [], [], []
    for piece in track(pieces(corpus, split=split), "Evaluating"):
        try:
            score, reference = read_score(piece.score), read_reference(piece.analysis)
        except InputError as error:
            failures.append(str(error))
            figures = dict.fromkeys(_COLUMNS, 0.0)
        else:
            placed = reference.placed_on(score)
            pins = key_pins(placed) if given_keys else []
            found = analyze(score, weights=weights, pins=pins, **settings)
            analysis = enrich(found, pins, cadence_weights=cadence_weights)
            points.append(published.tally(placed, analysis, score))
            figures = agreement(reference, analysis) | correctness(reference, analysis)
            tallies.append(stretch_agreement.tallies(placed, analysis, end=score.end))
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
        "published": published.pool(points),
        "pieces": rows,
        "failures": failures,
    }
