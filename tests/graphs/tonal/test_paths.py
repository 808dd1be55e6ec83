"""The sums on the learned tonal graph, against every path of a tiny one."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from music import voices
from scipy.special import logsumexp

from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal import ledger, terms
from tonalgraph.graphs.tonal.lattice import Lattice, turnable
from tonalgraph.graphs.tonal.sums import PathSums
from tonalgraph.graphs.tonal.vocabulary import Palette, Vocabulary
from tonalgraph.graphs.tonal.weights import GraphWeights, layout
from tonalgraph.learning.graph.likelihood import by_table, loss_and_gradient

VOCABULARY = Vocabulary.parse(["I", "V65/V"], ["i6", "Ger65"])
PALETTE = Palette(VOCABULARY, VOCABULARY.codes, np.zeros((2, 2), bool))


def random_weights(seed):
    random, zeros = np.random.default_rng(seed), GraphWeights.zeros(VOCABULARY)
    return replace(zeros, tables={name: random.normal(0, 0.04, t.shape) for name, t in zeros.tables.items()})


@pytest.fixture(scope="module")
def lattice():
    """Two bars of three leaves in all. The second bar keeps two of the first's keys, in other slots."""
    evidence = Evidence.gather(voices("E5:2 D5 | C#5:4", "C3:2 G3 | A2:4", signature=1))
    return Lattice(evidence, range(2), np.array([[[0, 1], [3, 4]], [[1, 2], [2, 3]]]), PALETTE)


def merit_of(path, lattice, merits):
    """A path's merit, by the definition."""
    total, before = 0.0, None
    for node, mode, slot, numeral in path:
        leaf = lattice.first[node]
        total += merits.segment[node, mode, slot, numeral]
        key, opening = (mode, lattice.tonics[leaf, mode, slot]), merits.opening[leaf, mode, slot, numeral]
        if before is None:
            total += opening + merits.ends[mode, numeral, terms.FIRST]
        elif before[0] != key:
            (old_mode, _), old_slot, old = before
            total += opening + merits.modulation[leaf, 2 * old_mode + old_slot, 2 * mode + slot]
            total += merits.ends[old_mode, old, terms.LEAVE] + merits.ends[mode, numeral, terms.ENTER]
        elif before[2] != numeral:
            total += opening + merits.progression[mode, before[2], numeral]
        before = key, slot, numeral
    return total + merits.ends[mode, numeral, terms.LAST]


def every_path(lattice):
    assert list(zip(lattice.first, lattice.last, strict=True)) == [(0, 1), (1, 2), (0, 2), (2, 3)]
    states = list(product(range(2), repeat=3))
    return [
        [(node, *state) for node, state in zip(nodes, chosen, strict=True)]
        for nodes in ([0, 1, 3], [2, 3])
        for chosen in product(states, repeat=len(nodes))
    ]


@pytest.mark.parametrize("seed", range(3))
def test_forward_backward_equals_brute_force(lattice, seed):
    merits, paths = lattice.merits(random_weights(seed).targets(PALETTE)), every_path(lattice)
    totals = np.array([merit_of(path, lattice, merits) for path in paths])
    expected = np.zeros(merits.opening.shape)
    for path, total in zip(paths, totals, strict=True):
        for node, *state in path:
            expected[lattice.first[node] : lattice.last[node], *state] += np.exp(total - logsumexp(totals))
    sums = PathSums(lattice, merits)
    assert sums.log_partition == pytest.approx(logsumexp(totals), abs=1e-5)
    assert sums.posteriors() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_ledger_of_the_expected_counts_is_the_expected_merit_by_brute_force(lattice, seed):
    weights = random_weights(seed).with_gains({"bass": 2, "modulates": 1.5, "segments": 0.8})
    merits = lattice.merits(weights.targets(PALETTE))
    totals = np.array([merit_of(path, lattice, merits) for path in every_path(lattice)])
    entries = ledger.entries(lattice, weights, PathSums(lattice, merits).counts())
    expected = totals @ np.exp(totals - logsumexp(totals))
    assert sum(entry.merit for entry in entries) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("table", layout(VOCABULARY), ids=lambda table: table.name)
def test_the_gradient_equals_finite_differences(lattice, table):
    random, weights = np.random.default_rng(0), dict(random_weights(0).tables)
    errors = random.uniform(0, 3, (3, 2, 2, 2))

    def loss(change):
        targets = terms.add_up(PALETTE, weights | {table.name: weights[table.name] + change})
        return loss_and_gradient(
            lattice, turnable(targets), errors, errors / 10, np.array([True, False, True])
        )

    direction = random.normal(size=table.shape)
    slope = (loss(1e-4 * direction)[0] - loss(-1e-4 * direction)[0]) / 2e-4
    gradient = by_table(PALETTE, loss(0)[1])[table.name]
    assert abs(slope) > 1e-4
    assert (gradient * direction).sum() == pytest.approx(slope, rel=1e-3, abs=1e-5)
