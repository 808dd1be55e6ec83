"""Measuring a method against a corpus's reference analyses."""

from collections.abc import Callable, Sequence
from itertools import groupby
from statistics import fmean
from typing import Any

from tonalgraph.errors import InputError
from tonalgraph.learning import cadences
from tonalgraph.learning.agreement import events, published
from tonalgraph.learning.agreement import stretches as stretch_agreement
from tonalgraph.learning.agreement.comparison import end_on
from tonalgraph.learning.agreement.correctness import LEVELS, correctness
from tonalgraph.learning.agreement.numerals import ALL_MEASURES, agreement
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.readers import read_score
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track

_COLUMNS = (*ALL_MEASURES, *LEVELS)


def _mean(rows: list[dict[str, Any]]) -> dict[str, float]:
    return {"pieces": len(rows)} | {name: round(fmean(row[name] for row in rows), 2) for name in _COLUMNS}


def key_pins(reference: Analysis) -> list[Pin]:
    """The keys of a reference that is placed on a score, as pins."""
    passages = (list(chords) for _, chords in groupby(reference.chords, lambda chord: chord.key))
    return [Pin(chords[0].start, chords[-1].end, chords[0].parsed()[0], None) for chords in passages]


def evaluate(
    corpus: FilePath,
    analyze: Callable[[Score, Sequence[Pin]], Analysis],
    *,
    split: str,
    given_keys: bool,
    log: bool,
) -> dict[str, Any]:
    """The figures of :func:`tonalgraph.evaluate`, for what ``analyze`` makes of a score and some pins."""
    rows: list[dict[str, Any]] = []
    verdicts: list[str] = []
    failures, counts, tallies, points = [], [], [], []
    for piece in track(pieces(corpus, split=split), "Evaluating"):
        try:
            score, reference = read_score(piece.score), read_reference(piece.analysis)
        except InputError as error:
            failures.append(str(error))
            figures, judged, entries = dict.fromkeys(_COLUMNS, 0.0), [], []
        else:
            placed = reference.placed_on(score)
            analysis = analyze(score, key_pins(placed) if given_keys else [])
            judged = events.judge(placed, analysis, score, end=end_on(score, reference, placed))
            entries = events.log(judged, score.bars) if log else []
            points.append(published.tally(placed, analysis, judged))
            figures = agreement(reference, analysis) | correctness(reference, analysis)
            tallies.append(stretch_agreement.tallies(placed, analysis, end=score.end))
            try:
                counts.append(cadences.count(piece, analysis))
            except InputError as error:
                failures.append(str(error))
        verdicts += [event.verdict for event in judged]
        by_event = {"verdicts": events.statistics(event.verdict for event in judged)}
        row = {"piece": piece.name, "collection": piece.collection, **figures, **by_event}
        rows.append(row | {"log": entries} if log else row)
    names = sorted({row["collection"] for row in rows})
    return {
        "split": split,
        "overall": _mean(rows),
        "collections": {name: _mean([row for row in rows if row["collection"] == name]) for name in names},
        "cadences": cadences.pool(counts),
        "findings": stretch_agreement.pool(tallies),
        "published": published.pool(points),
        "verdicts": events.statistics(verdicts),
        "pieces": rows,
        "failures": failures,
    }
