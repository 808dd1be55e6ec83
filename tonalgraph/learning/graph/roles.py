"""Learning what each note does, which :mod:`tonalgraph.graphs.evidence.roles` turns into facts."""

from collections.abc import Sequence

import numpy as np

from tonalgraph.graphs.evidence import roles
from tonalgraph.graphs.tonal import terms
from tonalgraph.learning.graph.examples import Example
from tonalgraph.support.network import Network
from tonalgraph.support.progress import track

UNITS = 160
_MOST_LEAVES = 800  # of one piece, so that long ones do not drown the rest
_STEP = 1 / 50  # inputs are kept as bytes, in steps of this
_BATCH, _LEAST_STEPS = 512, 200
_RATE, _DECAY, _DROPPED = 0.003, 0.05, 0.1


def _lessons(example: Example, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Inputs and right answers, for some leaves of an example."""
    leaves = example.evidence.tree.leaves
    count = round(min(leaves, _MOST_LEAVES) * min(example.weight, 1))
    leaf, place, rows = roles.inputs(example.evidence, np.sort(random.permutation(leaves)[: max(count, 1)]))
    wanted = example.wanted
    above_root = (place - wanted.root[leaf]) % 12
    right = (
        np.minimum(terms.roles()[wanted.quality[leaf], above_root], roles.ORNAMENT),
        place == wanted.bass[leaf],
        wanted.begins[leaf],
        wanted.key[leaf] // 12 * 12 + (wanted.key[leaf] - place) % 12,
    )
    return np.rint(rows / _STEP).clip(-127, 127).astype(np.int8), np.stack(right, axis=1).astype(np.int8)


def fit_roles(examples: Sequence[Example], *, passes: float, seed: int = 0) -> Network:
    """Learn by Adam, with the cross-entropy of every question."""
    random = np.random.default_rng(seed)
    most = 12 * sum(
        min(e.evidence.tree.leaves, _MOST_LEAVES) for e in examples
    )  # only the rows used take memory
    rows, right, size = (
        np.empty((most, roles.INPUTS), np.int8),
        np.empty((most, len(roles.QUESTIONS)), int),
        0,
    )
    for example in examples:
        seen, told = _lessons(example, random)
        rows[size : size + len(seen)], right[size : size + len(seen)] = seen, told
        size += len(seen)
    right[:size] += np.cumsum([0, *roles.QUESTIONS.values()])[:-1]
    centre = rows[random.integers(size, size=20_000)].mean(axis=0, dtype=np.float32)

    shapes = ((roles.INPUTS, UNITS), (UNITS,), (UNITS, roles.ANSWERS), (roles.ANSWERS,))
    values = [
        (random.normal(0, shape[0] ** -0.5, shape) * (len(shape) - 1)).astype(np.float32) for shape in shapes
    ]
    means, squares = ([np.zeros_like(value) for value in values] for _ in range(2))
    hidden, bias, output, prior = values
    steps, order = max(_LEAST_STEPS, round(passes * size / _BATCH)), np.zeros(0, int)
    for step in track(range(steps), "Learning the notes' roles"):
        if not len(order):
            order = random.permutation(size)
        batch, order = order[:_BATCH], order[_BATCH:]
        seen = rows[batch].astype(np.float32)
        seen -= centre
        seen *= np.float32(_STEP)
        active = np.maximum(seen @ hidden + bias, 0)
        active *= (random.random(active.shape, np.float32) > _DROPPED) / np.float32(1 - _DROPPED)
        error = np.concatenate(roles.answers(active @ output + prior), axis=1)
        error[np.arange(len(batch))[:, None], right[batch]] -= 1
        inner = error @ output.T * (active > 0)
        slopes = (seen.T @ inner, inner.sum(axis=0), active.T @ error, error.sum(axis=0))
        rate = _RATE * min((step + 1) / 100, 1 - step / steps)
        for value, mean, square, slope in zip(values, means, squares, slopes, strict=True):
            mean += 0.1 * (slope - mean)
            square += max(0.002, 1 / (step + 1)) * (slope * slope - square)
            value -= rate * (mean / (np.sqrt(square) + 1e-3) + _DECAY * value)
    return Network(hidden, bias - np.float32(_STEP) * centre @ hidden, output, prior)
