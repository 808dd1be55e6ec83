"""Learning an orchestra's melody.

Each movement is also taught without its marks, as a MIDI file would give it, and by its strings alone.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tonalgraph.learning.song.references import labelled_melody, labelled_parts, parts_with_melody
from tonalgraph.model import Score
from tonalgraph.readers.scores.musicxml.expression import Expression, expression_of
from tonalgraph.song.melody.orchestra import OrchestraModel
from tonalgraph.song.melody.orchestra.context import chances, in_context
from tonalgraph.song.melody.orchestra.features import Desks, desks
from tonalgraph.song.melody.orchestra.instruments import INSTRUMENTS, Players
from tonalgraph.support.files import FilePath
from tonalgraph.support.network import Network
from tonalgraph.support.ranges import expand

_FOLDS = 4
_BATCH = 64  # bars
_FEWEST_STEPS = 200
_RATE = 3e-3
_NAMED = 0.15  # the share of the loss that asks for the labelled part itself, and not any that doubles it
_VARIANT = 0.3  # the share of a variant's bars to learn from
_QUARTET = [INSTRUMENTS.index(name) for name in ("violin", "viola", "cello")]


class Lesson(NamedTuple):
    """The ``rows`` of the cells to learn from, in order of bar; which are ``right``, and which are ``named``."""

    desks: Desks
    rows: np.ndarray
    right: np.ndarray
    named: np.ndarray


def lessons_of(score: Score, labels: FilePath) -> Iterator[Lesson]:
    """A labelled movement and then its variants; nothing if it is not for orchestra."""
    players, random = Players.of(score), np.random.default_rng(len(score.notes))
    if not players.are_orchestra(score):
        return
    right, named = parts_with_melody(score, labelled_melody(score, labels)), labelled_parts(score, labels)
    versions = [(score, players, expression_of(score), 1.0)]
    versions.append((score, Players.of(score, names=False), Expression(), _VARIANT))
    strings = np.isin(players.instrument[score.notes["part"]], _QUARTET)
    versions.append(
        (score.with_notes(score.notes[strings]), players, expression_of(score).among(strings), _VARIANT)
    )
    for version, playing, expression, share in versions:
        found = desks(version, playing, expression)
        bar, part = found.cells.bar, found.cells.part
        taught = (np.bincount(bar, right[bar, part], len(right)) > 0) & (random.random(len(right)) < share)
        rows = np.flatnonzero(taught[bar])
        rows = rows[np.argsort(bar[rows], kind="stable")]
        yield Lesson(found, rows, right[bar, part][rows], (named[bar] == part)[rows])


def _fit(
    lessons: Sequence[Lesson], inputs: Sequence[np.ndarray], *, units: int, decay: float, seed: int
) -> Network:
    """By Adam, maximise the log of the chance that a bar's leader is right, in six passes."""
    features = np.vstack([values[lesson.rows] for lesson, values in zip(lessons, inputs, strict=True)])
    right, named = (
        np.concatenate([each.right for each in lessons]),
        np.concatenate([each.named for each in lessons]),
    )
    opens = [np.diff(each.desks.cells.bar[each.rows], prepend=-1) != 0 for each in lessons]
    edges = np.append(np.flatnonzero(np.concatenate(opens)), len(features))
    mean, scale = features.mean(axis=0), features.std(axis=0) + np.float32(0.05)
    features -= mean
    features /= scale
    features.clip(-5, 5, out=features)

    random, bars, width = np.random.default_rng(seed), len(edges) - 1, features.shape[1]
    start = (
        random.normal(0, 0.5 / np.sqrt(width), (width, units)),
        np.zeros(units),
        random.normal(0, 0.1, units),
    )
    hidden, bias, output = weights = [each.astype(np.float32) for each in start]
    moments = [(np.zeros_like(each), np.zeros_like(each)) for each in weights]
    steps = max(6 * bars // _BATCH, _FEWEST_STEPS)
    order = np.concatenate([random.permutation(bars) for _ in range(steps * _BATCH // bars + 1)])
    for step, batch in enumerate(order[: steps * _BATCH].reshape(steps, _BATCH), 1):
        bar, rows = expand(edges[batch], edges[batch + 1])
        given = features[rows]
        active = np.maximum(given @ hidden + bias, 0)
        chance = chances(active @ output, bar) + 1e-9
        wanted = chance * right[rows] / np.bincount(bar, chance * right[rows])[bar]
        wanted += _NAMED * (named[rows] - np.bincount(bar, named[rows])[bar] * wanted)
        error = ((chance - wanted) / _BATCH).astype(np.float32)
        back = np.outer(error, output) * (active > 0)
        slopes = (given.T @ back, back.sum(axis=0), error @ active)
        for each, slope, (first, second) in zip(weights, slopes, moments, strict=True):
            slope += decay * each
            first += 0.1 * (slope - first)
            second += 0.01 * (slope**2 - second)
            each -= _RATE * (1 - step / steps) * first / (np.sqrt(second / (1 - 0.99**step)) + 1e-7)
            each[np.abs(each) < 1e-12] = 0  # subnormal numbers are slow
    return Network(hidden, bias, output, np.zeros(1, np.float32), mean, scale)


def train_orchestra(movements: Sequence[Sequence[Lesson]]) -> OrchestraModel | None:
    """Learn from each movement's lessons, if there are any.

    The second network must see the first one's mistakes, so the first is the average of several, each of
    which leaves out a share of the movements and judges those.
    """
    taught = [(index % _FOLDS, each) for index, own in enumerate(movements) for each in own if len(each.rows)]
    if not taught:
        return None
    lessons, local = [each for _, each in taught], []
    for fold in range(_FOLDS):
        others = [each for own, each in taught if own != fold] or lessons
        local.append(_fit(others, [each.desks.features for each in others], units=48, decay=0.01, seed=fold))
    contexts = [in_context(each.desks, local[fold].log_odds(each.desks.features)) for fold, each in taught]
    return OrchestraModel(Network.average(local), _fit(lessons, contexts, units=24, decay=0.003, seed=0))
