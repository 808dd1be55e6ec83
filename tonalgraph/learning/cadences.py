"""Learning the cadence weights, and measuring the cadences found.

A piece's cadences are in ``<name>.cadences.tsv``, beside its score or its analysis, with the columns
``measure``, ``offset`` (quarter notes from the barline) and ``type``.
"""

import csv
import io
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from tonalgraph import methods
from tonalgraph.errors import InputError, ScoreWarning, naming
from tonalgraph.insight.cadences import arrivals, chances
from tonalgraph.insight.cadences.arrivals import Arrivals
from tonalgraph.insight.cadences.facts import Fact, facts, spacing
from tonalgraph.insight.cadences.weights import CadenceWeights
from tonalgraph.insight.pivots import with_pivots
from tonalgraph.insight.surface import Surface
from tonalgraph.learning.corpus import Piece, pieces, read_reference
from tonalgraph.model import Analysis
from tonalgraph.model.findings import CADENCE_TYPES
from tonalgraph.readers import read_score
from tonalgraph.support.files import FilePath, decode, read_bytes
from tonalgraph.support.progress import track

# F1 is highest when a type is reported from a chance of about half its F1.
THRESHOLDS = [0.38, 0.24, 0.26, 0.2, 0.2, 0.2]
SHRINKAGE = 30.0  # the L2 penalty on the weights of a corpus of 3,000 cadences or more
FOLDS = 3
SMALLEST = 0.015  # a value whose weights are all smaller is left out of the file


class Label(NamedTuple):
    measure: str
    offset: float
    type: str


class Counts(NamedTuple):
    """Cadences of one type: those in both lists, those that we found, and those in the reference."""

    matched: int
    found: int
    reference: int


def reference_cadences(piece: Piece) -> list[Label] | None:
    """A piece's labelled cadences, or None if it has no file of them. ``HC.SIM`` is read as ``HC``."""
    beside = (path.with_suffix(".cadences.tsv") for path in (piece.score, piece.analysis))
    if (path := next((path for path in beside if path.is_file()), None)) is None:
        return None
    with naming(path):
        text, labels = decode(read_bytes(path)).strip("\n"), []
        separator = max("\t;,", key=text.partition("\n")[0].count)
        table = csv.reader(io.StringIO(text), delimiter=separator)
        try:
            header = [name.strip().lower() for name in next(table)]
            columns = [header.index(name) for name in Label._fields]
            for row in (row for row in table if "".join(row).strip()):
                measure, offset, kind = (row[column].strip().removesuffix(".0") for column in columns)
                labels.append(Label(measure, float(offset.replace(",", ".")), kind.upper().split(".")[0]))
                if labels[-1].type not in CADENCE_TYPES or not 0 <= labels[-1].offset < np.inf:
                    raise ValueError
        except (ValueError, IndexError, StopIteration, csv.Error):
            kinds = ", ".join(CADENCE_TYPES)
            raise InputError(f"line {table.line_num}: expected measure, offset and type ({kinds})") from None
    return labels


def _bar(measure: str) -> str:
    """A bar's number without its letter, since the labels give first and second endings one number."""
    return measure.rstrip(ascii_lowercase)


def count(piece: Piece, analysis: Analysis) -> dict[str, Counts] | None:
    """One piece's counts by type, or None if it has no labels. A match has the same bar and type."""
    if (labels := reference_cadences(piece)) is None:
        return None
    counts = {}
    for kind in CADENCE_TYPES:
        ours = Counter(_bar(cadence.measure) for cadence in analysis.cadences if cadence.type == kind)
        theirs = Counter(_bar(label.measure) for label in labels if label.type == kind)
        counts[kind] = Counts((ours & theirs).total(), ours.total(), theirs.total())
    return counts


def pool(counts: Iterable[Mapping[str, Counts] | None]) -> dict[str, dict[str, float]]:
    """Precision, recall and F1 by type over all pieces, with their counts; empty if no piece has labels."""
    labelled = [piece for piece in counts if piece is not None]
    pooled = {}
    for kind in CADENCE_TYPES if labelled else ():
        matched, found, reference = map(sum, zip(*(piece[kind] for piece in labelled), strict=True))
        pooled[kind] = {
            "precision": round(matched / max(found, 1), 3),
            "recall": round(matched / max(reference, 1), 3),
            "f1": round(2 * matched / max(found + reference, 1), 3),
            **Counts(matched, found, reference)._asdict(),
        }
    return pooled


@dataclass(frozen=True, eq=False)
class Example:
    """One analysis of a labelled piece. ``answers`` is [chord, type]: which cadence arrives there."""

    at: Arrivals
    facts: dict[str, Fact]
    allowed: np.ndarray
    answers: np.ndarray

    @classmethod
    def of(cls, analysis: Analysis, surface: Surface, labels: Sequence[Label]) -> "Example":
        """Each label goes to the nearest chord in its bar that has the shape for it, if one is near."""
        at = arrivals(analysis, surface)
        allowed, bars = at.shapes(), np.array([_bar(chord.measure) for chord in analysis.chords])
        answers, offsets = np.zeros_like(allowed), np.array([chord.offset for chord in analysis.chords])
        for measure, offset, name in labels:
            kind = CADENCE_TYPES.index(name)
            fits = allowed[:, kind] & (bars == _bar(measure)) & ~answers.any(axis=1)
            distance = np.where(fits, np.abs(offsets - offset), np.inf)
            answers[distance.argmin(), kind] |= distance.min() <= 2
        return cls(at, facts(at), allowed, answers)


def _regress(
    examples: Sequence[Example],
    known: Sequence[dict[str, Fact]],
    bases: Sequence[np.ndarray],
    shrinkage: float,
) -> CadenceWeights:
    """Multinomial logistic regression on the ``known`` facts of each example, over log-odds of ``bases``."""
    from scipy.optimize import minimize
    from scipy.sparse import csr_array

    values = {name: fact.values for name, fact in known[0].items()}
    firsts = np.cumsum([0, *map(len, values.values())])
    allowed = np.vstack([example.allowed for example in examples])
    rows = allowed.any(axis=1)
    codes = (
        np.vstack([np.array([fact.codes for fact in each.values()]).T for each in known])[rows] + firsts[:-1]
    )
    answers = np.vstack([example.answers for example in examples])[rows]
    allowed, base = allowed[rows], np.vstack(bases)[rows]
    starts = np.arange(0, codes.size + 1, codes.shape[1])
    design = csr_array((np.ones(codes.size), codes.ravel(), starts), shape=(len(codes), firsts[-1]))
    scale = (shrinkage + 0.03 * design.sum(axis=0))[:, None] ** -0.5  # evens out common and rare values

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        weights = flat.reshape(firsts[-1], -1) * scale
        chance = chances(base + design @ weights, allowed)
        right = np.where(answers.any(axis=1), (chance * answers).sum(axis=1), 1 - chance.sum(axis=1))
        gradient = design.T @ (chance - answers) + shrinkage * weights
        return shrinkage / 2 * (weights**2).sum() - np.log(right + 1e-12).sum(), (gradient * scale).ravel()

    start = np.zeros(firsts[-1] * len(CADENCE_TYPES))
    best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 40}).x
    weights = (best.reshape(firsts[-1], -1) * scale).round(2) + 0.0
    tables = {
        name: {
            value: row.tolist()
            for value, row in zip(values[name], table, strict=True)
            if abs(row).max() > SMALLEST
        }
        for name, table in zip(values, np.split(weights, firsts[1:-1]), strict=True)
    }
    return CadenceWeights(tables, THRESHOLDS)


def fit(by_piece: Sequence[Sequence[Example]], *, seed: int = 0) -> CadenceWeights:
    """Learn from each piece's examples.

    The weights on spacing correct the others' mistakes, so they learn from pieces that those have not seen.
    """
    examples = [example for piece in by_piece for example in piece]
    shrinkage = SHRINKAGE * np.clip(sum(example.answers.sum() for example in examples) / 3000, 0.01, 1)

    def alone(some: Sequence[Example]) -> CadenceWeights:
        return _regress(some, [e.facts for e in some], [np.zeros(e.allowed.shape) for e in some], shrinkage)

    weights = alone(examples)
    if len(by_piece) < FOLDS:
        return weights
    folds = np.repeat(
        np.random.default_rng(seed).permutation(len(by_piece)) % FOLDS, list(map(len, by_piece))
    )
    without = [alone([e for e, f in zip(examples, folds, strict=True) if f != fold]) for fold in range(FOLDS)]
    bases = [without[f].terms(e.facts, e.at.index).sum(axis=0) for e, f in zip(examples, folds, strict=True)]
    known = [spacing(e.at, chances(base, e.allowed)) for e, base in zip(examples, bases, strict=True)]
    return CadenceWeights(
        {**weights.weights, **_regress(examples, known, bases, SHRINKAGE).weights}, THRESHOLDS
    )


def train(corpus: FilePath, *, split: str = "train", seed: int = 0) -> bytes:
    """The weights file, learned from each labelled piece twice: with its reference chords, and with ours."""
    analyze, by_piece = methods.method(methods.DEFAULT), []
    for piece in track(pieces(corpus, split=split), "Reading"):
        try:
            if (labels := reference_cadences(piece)) is None:
                continue
            score = read_score(piece.score)
            analyses = (read_reference(piece.analysis).placed_on(score), with_pivots(analyze(score)))
        except InputError as error:
            warnings.warn(f"passed over {error}", ScoreWarning, stacklevel=2)
            continue
        surface = Surface(score)
        by_piece.append([Example.of(analysis, surface, labels) for analysis in analyses if analysis.chords])
    if not any(example.answers.any() for piece in by_piece for example in piece):
        raise InputError(
            f"{corpus}: no piece has cadences to learn from, in a .cadences.tsv beside its score"
        )
    return fit(by_piece, seed=seed).to_bytes()
