"""Fitting the weights: a network on each arrival's own facts, then a regression on the arrivals around it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tonalgraph.findings.cadences.arrivals import Arrivals
from tonalgraph.findings.cadences.facts import Category
from tonalgraph.findings.cadences.weighing import chances, company, own_facts
from tonalgraph.findings.cadences.weights import ELISION, PHRASE, QUESTIONS, CadenceNetwork, CadenceWeights
from tonalgraph.model import Cadence
from tonalgraph.model.stretches import Phrase

# F1 is highest when a finding is reported from a chance of about half its F1.
THRESHOLDS = [0.4, 0.24, 0.35, 0.2, 0.1, 0.2, 0.36, 0.55]
FOLDS = 4  # each leaves out some pieces and trains a network; the shipped one is their mean
UNITS = 32  # in each of those networks
PASSES, FEWEST_STEPS, BATCH = 6, 200, 512
RATE, DECAY = 0.004, 0.15
HIDDEN_FACTS = 0.2  # the share of facts that each step goes without
SHRINKAGE = 30.0  # the L2 penalty of the regression
SMALLEST = 0.015  # a value whose weights are all smaller is left out of the file


@dataclass(frozen=True, eq=False)
class CadenceExample:
    """One analysis of a labelled piece. ``answers`` and ``asked`` are [chord, question]."""

    at: Arrivals
    facts: dict[str, Category]
    allowed: np.ndarray
    answers: np.ndarray
    asked: np.ndarray

    @classmethod
    def of(
        cls, at: Arrivals, cadences: Sequence[Cadence] | None, phrases: Sequence[Phrase]
    ) -> "CadenceExample":
        """Each label goes to the nearest chord that has the shape for it, if one is near.

        A piece says nothing about a kind of label that it never uses.
        """
        allowed, answers = at.shapes, np.zeros((len(at.time), len(QUESTIONS)), bool)
        for cadence in cadences or ():
            kind = QUESTIONS.index(cadence.type)
            distance = np.where(
                allowed[:, kind] & ~answers.any(axis=1), np.abs(at.time - cadence.time), np.inf
            )
            answers[distance.argmin(), kind] |= distance.min() <= 2
        starts = {phrase.start for phrase in phrases}
        for phrase in phrases:
            distance = np.abs(at.time - phrase.arrival) - 0.75 * answers[:, :PHRASE].any(axis=1)
            chord = distance.argmin() if distance.min() <= 1 else at.harmony.at(np.array(phrase.arrival))
            answers[chord, PHRASE:] = True, phrase.arrival in starts
        asked = np.zeros_like(answers)
        asked[:, :PHRASE] = allowed & (cadences is not None)
        asked[:, PHRASE], asked[:, ELISION] = bool(phrases), answers[:, PHRASE]
        small = {
            name: Category(fact.codes.astype(np.int16), fact.axes) for name, fact in own_facts(at).items()
        }
        return cls(at, small, allowed, answers, asked)


class _Table:
    """The chords of some examples, a row to each, with a column for each value of each ``known`` fact."""

    def __init__(self, examples: Sequence[CadenceExample], known: Sequence[Mapping[str, Category]]) -> None:
        self.values = {name: fact.values for name, fact in known[0].items()}
        self.firsts = np.cumsum([0, *map(len, self.values.values())])
        self.codes = np.vstack([np.array([f.codes for f in each.values()], np.int16).T for each in known])
        self.codes += self.firsts[:-1].astype(np.int16)
        self.answers = np.vstack([example.answers for example in examples])
        self.asked = np.vstack([example.asked for example in examples])

    def design(self, rows: np.ndarray, strengths: np.ndarray | None = None) -> Any:
        from scipy.sparse import csr_array

        codes = self.codes[rows]
        starts = np.arange(0, codes.size + 1, codes.shape[1], dtype=np.int32)
        data = np.ones(codes.size, np.float32) if strengths is None else strengths
        return csr_array((data, codes.ravel(), starts), shape=(len(codes), self.firsts[-1]))

    def errors(self, rows: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
        """The gradient of the cross-entropy."""
        asked = self.asked[rows]
        return (chances(log_odds, asked[:, :PHRASE]) - self.answers[rows]) * asked

    def by_name(self, weights: np.ndarray, kept: np.ndarray) -> dict[str, dict[str, np.ndarray]]:
        return {
            name: {value: weights[i] for i, value in enumerate(values, first) if kept[i]}
            for (name, values), first in zip(self.values.items(), self.firsts[:-1].tolist(), strict=True)
        }


def _learn_layers(table: _Table, rows: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """The inputs and the outputs of one network, by Adam with decaying weights."""
    shapes = ((table.firsts[-1], UNITS), 0.02), ((UNITS, len(QUESTIONS)), 0.2)
    layers = [rng.normal(0, spread, shape).astype(np.float32) for shape, spread in shapes]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    steps, size = max(FEWEST_STEPS, PASSES * len(rows) // BATCH), BATCH * table.codes.shape[1]
    shown = (rng.random(2 * size) > HIDDEN_FACTS).astype(np.float32) / (1 - HIDDEN_FACTS)
    for step, batch in enumerate(np.resize(rng.permutation(rows), (steps, BATCH)), start=1):
        design = table.design(batch, shown[rng.integers(size) :][:size])
        hidden = np.maximum(design @ layers[0], 0)
        errors = table.errors(batch, hidden @ layers[1]).astype(np.float32)
        gradients = design.T @ (errors @ layers[1].T * (hidden > 0)), hidden.T @ errors
        rate = RATE * min(step / 50, 1) * (1 - step / steps)
        for layer, gradient, mean, square in zip(layers, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            # The constant keeps a rare value from moving as fast as a common one.
            layer -= rate * (mean / (np.sqrt(square) + 0.1) + DECAY * layer)
    return layers


def _network(table: _Table, members: Sequence[Sequence[np.ndarray]]) -> CadenceNetwork:
    """The mean of some networks as one, its inputs rounded to bytes."""
    inputs = np.hstack([member[0] for member in members])
    outputs = np.vstack([member[1] for member in members]).astype(float) / len(members)
    step = round(float(np.abs(inputs).max()) / 126, 6)
    seen = np.zeros(len(inputs), bool)
    seen[table.codes] = True
    named = table.by_name(np.rint(inputs / step).astype(np.int8), seen)
    packed = {fact: {value: row.tobytes() for value, row in rows.items()} for fact, rows in named.items()}
    return CadenceNetwork(packed, step, outputs.round(4))


def _regress(table: _Table, base: np.ndarray) -> dict[str, dict[str, np.ndarray]]:
    """Logistic regression over the log-odds ``base``."""
    from scipy.optimize import minimize

    likely = chances(base, table.asked[:, :PHRASE])[:, :ELISION].max(axis=1) > 0.003
    rows = np.flatnonzero(likely | table.answers.any(axis=1))
    design, answers, asked, base = table.design(rows), table.answers[rows], table.asked[rows], base[rows]
    scale = (SHRINKAGE + 0.03 * design.sum(axis=0))[:, None] ** -0.5  # evens out common and rare values

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        weights = flat.reshape(len(scale), -1) * scale
        log_odds = base + design @ weights
        odds = np.exp(np.minimum(log_odds, 60)) * asked
        entropy = np.log1p(odds[:, :PHRASE].sum(axis=1)).sum() + np.log1p(odds[:, PHRASE:]).sum()
        gradient = design.T @ table.errors(rows, log_odds) + SHRINKAGE * weights
        penalty = SHRINKAGE / 2 * (weights**2).sum()
        return entropy - log_odds[answers].sum() + penalty, (gradient * scale).ravel()

    start = np.zeros(len(scale) * len(QUESTIONS))
    best = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 30}).x
    weights = (best.reshape(len(scale), -1) * scale).round(2) + 0.0
    return table.by_name(weights, np.abs(weights).max(axis=1) > SMALLEST)


def fit(by_piece: Sequence[Sequence[CadenceExample]], *, seed: int = 0) -> CadenceWeights:
    """Learn from each piece's examples.

    The regression corrects the network's mistakes, so it learns from pieces that a network has not seen.
    """
    rng, examples = np.random.default_rng(seed), [example for piece in by_piece for example in piece]
    table = _Table(examples, [example.facts for example in examples])
    thresholds = THRESHOLDS if table.answers[:, PHRASE].any() else THRESHOLDS[:PHRASE]
    if len(by_piece) < FOLDS:
        layers = _learn_layers(table, np.arange(len(table.codes)), rng)
        return CadenceWeights({}, thresholds, _network(table, [layers]))
    folds = np.repeat(rng.permutation(len(by_piece)) % FOLDS, list(map(len, by_piece)))
    fold_of_row = np.repeat(folds, [len(example.answers) for example in examples])
    members = [_learn_layers(table, np.flatnonzero(fold_of_row != fold), rng) for fold in range(FOLDS)]
    without = [_network(table, [member]) for member in members]
    bases = [without[fold].log_odds(e.facts) for e, fold in zip(examples, folds, strict=True)]
    known = [company(e.at, chances(base, e.allowed)) for e, base in zip(examples, bases, strict=True)]
    weights = {
        fact: {value: row[: len(thresholds)].tolist() for value, row in rows.items()}
        for fact, rows in _regress(_Table(examples, known), np.vstack(bases)).items()
    }
    return CadenceWeights(weights, thresholds, _network(table, members))
