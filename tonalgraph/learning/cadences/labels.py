"""A corpus's cadence labels, and measuring the cadences found against them.

A piece's cadences are in ``<name>.cadences.tsv``, beside its score or its analysis, with the columns
``measure``, ``offset`` (quarter notes from the barline) and ``type``.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from string import ascii_lowercase
from typing import NamedTuple

from tonalgraph.errors import InputError, naming
from tonalgraph.learning.agreement import stretches
from tonalgraph.learning.agreement.stretches import Tally
from tonalgraph.learning.corpus import CorpusEntry, number_in, read_table
from tonalgraph.model import Analysis, Bar, BarMap, Cadence
from tonalgraph.model.findings import CADENCE_TYPES


class CadenceLabel(NamedTuple):
    measure: str
    offset: float
    type: str


def reference_cadences(piece: CorpusEntry) -> list[CadenceLabel] | None:
    """A piece's labelled cadences, or None if it has no file of them. ``HC.SIM`` is read as ``HC``."""
    beside = (path.with_suffix(".cadences.tsv") for path in (piece.score, piece.analysis))
    if (path := next((path for path in beside if path.is_file()), None)) is None:
        return None
    labels = []
    with naming(path):
        for line, row in enumerate(read_table(path, *CadenceLabel._fields), start=2):
            with naming(f"line {line}"):
                offset, kind = number_in(row, "offset"), row["type"].upper().split(".")[0]
                if kind not in CADENCE_TYPES or offset < 0:
                    raise InputError(f"expected measure, offset and type ({', '.join(CADENCE_TYPES)})")
            labels.append(CadenceLabel(row["measure"].removesuffix(".0"), offset, kind))
    return labels


def _bar(measure: str) -> str:
    """A bar's number without its letter, since the labels give first and second endings one number."""
    return measure.rstrip(ascii_lowercase)


def placed(labels: Iterable[CadenceLabel], bars: BarMap) -> list[Cadence]:
    """The labels at their times, each in every bar of its number that has its offset."""
    numbered: dict[str, list[Bar]] = {}
    for bar in bars:
        numbered.setdefault(_bar(bar.number), []).append(bar)
    return [
        Cadence(bar.start + offset - bar.offset, bar.number, offset, kind)
        for measure, offset, kind in labels
        for bar in numbered.get(_bar(measure), ())
        if 0 <= offset - bar.offset < bar.duration
    ]


def count(piece: CorpusEntry, analysis: Analysis) -> dict[str, Tally] | None:
    """One piece's counts by type, or None if it has no labels. A match has the same bar and type."""
    if (labels := reference_cadences(piece)) is None:
        return None
    counts = {}
    for kind in CADENCE_TYPES:
        ours = Counter(_bar(cadence.measure) for cadence in analysis.cadences if cadence.type == kind)
        theirs = Counter(_bar(label.measure) for label in labels if label.type == kind)
        counts[kind] = Tally((ours & theirs).total(), ours.total(), theirs.total())
    return counts


def pool(counts: Iterable[Mapping[str, Tally] | None]) -> dict[str, dict[str, float]]:
    """Precision, recall and F1 by type over all pieces, with their counts; empty if no piece has labels."""
    return stretches.pool(list(filter(None, counts)), CADENCE_TYPES)
