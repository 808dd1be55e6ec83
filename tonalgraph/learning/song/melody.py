"""Learning the melody.

Labelled songs are piano arrangements on three tracks, and labelled scores are for full orchestra. Users bring
bands, quartets and two-handed piano files too, so each piece is also rearranged at random, in ways that leave
no doubt where its melody went.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tonalgraph.learning.song.corpus import Labelled
from tonalgraph.learning.song.references import bars_struck, melody_labels, melody_track
from tonalgraph.model import Part, Score
from tonalgraph.song.melody import Bayes, MelodyModel, in_context
from tonalgraph.song.melody.features import Cells, cells
from tonalgraph.song.strikes import Strikes, bars_of
from tonalgraph.support.network import Network

_FOLDS = 3
_MOST_MOVEMENTS = 10  # beside songs, which more would crowd out; the orchestra's own networks learn from all


class MelodyExample(NamedTuple):
    """``right`` says for each bar and part whether it has the melody. Only the ``judged`` bars count."""

    score: Score
    right: np.ndarray
    judged: np.ndarray


def _moved(notes: np.ndarray, semitones: int | np.integer = 0) -> np.ndarray:
    moved = notes.copy()
    moved["pitch"] += semitones
    return moved


def _assembled(
    score: Score, tunes: list[np.ndarray], others: list[np.ndarray], random: np.random.Generator
) -> MelodyExample:
    """A part for each array of notes, played at a new loudness or at none."""
    layers = [_moved(notes) for notes in (*tunes, *others)]
    flat = random.random() < 0.5
    for part, notes in enumerate(layers):
        notes["part"] = part
        notes["velocity"] = 0 if flat else (notes["velocity"] + random.normal(0, 12)).clip(1, 127)
    arranged = replace(score.with_notes(np.concatenate(layers)), parts=(Part(),) * len(layers))
    right = np.any([bars_struck(arranged, part) for part in range(len(tunes))], axis=0)
    return MelodyExample(arranged, right, np.ones(len(score.bars), bool))


def _for_band(score: Score, track: int, random: np.random.Generator) -> MelodyExample:
    """The song with a bass, pads and riffs made of its accompaniment, and its tune doubled or handed on."""
    tune, rest = score.notes[score.notes["part"] == track], score.notes[score.notes["part"] != track]
    piano = rest["part"] == np.bincount(rest["part"]).argmax()
    others, rest = [rest[~piano]] * (random.random() < 0.7), rest[piano]
    low = rest["pitch"] < np.quantile(rest["pitch"], random.uniform(0.15, 0.4))
    others += [_moved(rest[low], -12 * random.integers(2)), rest[~low]]
    for _ in range(random.integers(5)):
        passage = (random.random(len(score.bars)) < 0.6)[bars_of(score, rest["onset"]) // 8]
        layer = _moved(rest[passage & ((random.random() < 0.5) | ~low)], 12 * random.integers(2))
        if (step := random.choice([0, 0.5, 1, 2, 4])) > 0:  # block chords, from strumming to pads
            layer["onset"] = (layer["onset"] + 0.1) // step * step
            layer["end"] = layer["onset"] + step
            layer = layer[np.unique(layer["onset"] * 1024 + layer["pitch"], return_index=True)[1]]
        others.append(layer[layer["end"] <= score.end])
    tune = _moved(tune, 12 * random.choice([-1, 0, 0, 0, 1]))
    passage = (random.random(len(score.bars)) < 0.4)[bars_of(score, tune["onset"]) // 8]
    tunes = [
        [tune],
        [tune, _moved(tune[passage], 12 * random.integers(-1, 2))],
        [tune[passage], tune[~passage]],
        [
            np.concatenate(
                [tune, _moved(tune[passage | (random.random() < 0.5)], -random.choice([3, 4, 9, 12]))]
            )
        ],
    ][random.integers(4)]
    return _assembled(score, tunes, others, random)


def _for_two_hands(score: Score, track: int, random: np.random.Generator) -> MelodyExample:
    """The song with its tune and the chords below it in one part, and its low notes in another."""
    notes = score.notes
    tune = notes["part"] == track
    low = ~tune & (notes["pitch"] < np.quantile(notes["pitch"], random.uniform(0.3, 0.5)))
    with_tune = np.isin(np.rint(notes["onset"] * 4), np.rint(notes["onset"][tune] * 4))
    sung = bars_struck(score, track)[bars_of(score, notes["onset"]), track]
    right_hand = tune | (~low & ((with_tune & (notes["pitch"] < np.median(notes["pitch"][tune]))) | ~sung))
    return _assembled(score, [notes[right_hand]], [notes[low]], random)


def _for_fewer(whole: MelodyExample, random: np.random.Generator) -> MelodyExample:
    """A few of an orchestra's parts, the busier the likelier, in bars where one of them has the melody."""
    score = whole.score
    busy = np.bincount(score.notes["part"]).astype(float) ** 3
    count = min(np.count_nonzero(busy), random.integers(3, 8))
    kept = np.isin(np.arange(len(score.parts)), random.choice(len(busy), count, False, busy / busy.sum()))
    notes, right = score.notes[kept[score.notes["part"]]], whole.right & kept
    if random.random() < 0.5:
        notes["velocity"] = (
            random.normal(80, 8, len(kept))[notes["part"]] + random.normal(0, 8, len(notes))
        ).clip(1, 127)
    return MelodyExample(score.with_notes(notes), right, right.any(axis=1))


def _versions(
    piece: Labelled, whole: MelodyExample, random: np.random.Generator
) -> Iterator[tuple[MelodyExample, float]]:
    """A piece and its rearrangements, each with the share of its cells to learn from."""
    yield whole, 1.0
    if piece.melody_table:
        yield from ((_for_fewer(whole, random), 0.5) for _ in range(3))
    elif len(set(whole.score.notes["part"].tolist())) > 1 and whole.right.any():
        track = melody_track(piece, whole.score)
        yield from ((_for_band(whole.score, track, random), 0.25) for _ in range(2))
        yield _for_two_hands(whole.score, track, random), 0.2


class _MelodyLesson(NamedTuple):
    """A version of a piece: its cells, the ``rows`` of them to learn from, and those rows' answers."""

    fold: int
    cells: Cells
    rows: np.ndarray
    answers: np.ndarray


def _fit(
    lessons: list[_MelodyLesson], inputs: Callable[[_MelodyLesson], np.ndarray], **settings: Any
) -> Network:
    features = np.vstack([inputs(lesson)[lesson.rows] for lesson in lessons])
    return Network.fit(features, np.concatenate([lesson.answers for lesson in lessons]), **settings)


def train_melody(pieces: Sequence[tuple[Labelled, Score]]) -> MelodyModel:
    """Learn from pieces with melody labels.

    The second network must see the first one's mistakes, so it learns from verdicts on unseen pieces: the
    first is the average of several, each of which leaves out a share of the corpus.
    """
    random = np.random.default_rng(0)
    songs = [each for each in pieces if not each[0].melody_table]
    movements = [each for each in pieces if each[0].melody_table]
    pieces = songs + movements[: _MOST_MOVEMENTS if songs else None]
    lessons = []
    for index, (piece, score) in enumerate(pieces):
        whole = MelodyExample(score, *melody_labels(piece, score))
        for (version, right, judged), share in _versions(piece, whole, random):
            found = cells(version, Strikes.of(version))
            rows = judged[found.bar] & (random.random(len(found.bar)) < share)
            lessons.append(_MelodyLesson(index % _FOLDS, found, rows, right[found.bar, found.part][rows]))
    report = np.vstack([lesson.cells.report[lesson.rows] for lesson in lessons])
    bayes = Bayes.fit(report, np.concatenate([lesson.answers for lesson in lessons]))
    local = []
    for fold in range(_FOLDS):
        others = [lesson for lesson in lessons if lesson.fold != fold] or lessons
        local.append(
            _fit(others, lambda each: bayes.inputs(each.cells), units=64, decay=0.2, passes=5, seed=fold)
        )

    def context(lesson: _MelodyLesson) -> np.ndarray:
        return in_context(lesson.cells, local[lesson.fold].log_odds(bayes.inputs(lesson.cells)))

    second = [_fit(lessons, context, units=24, decay=0.02, passes=5, seed=seed) for seed in range(3)]
    return MelodyModel(bayes, Network.average(local), Network.average(second))
