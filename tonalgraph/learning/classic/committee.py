"""Training the 21 networks of the ``committee`` method."""

from collections.abc import Iterable

import numpy as np

from tonalgraph.errors import InputError, require
from tonalgraph.learning.corpus import CorpusEntry, analysed_scores, pieces
from tonalgraph.methods.classic.committee import networks
from tonalgraph.methods.classic.committee.networks import (
    KEY_REACHES,
    LETTERS,
    QUALITIES,
    ROOTS,
    SHAPES,
    Committee,
)
from tonalgraph.methods.classic.keys import number
from tonalgraph.model import Analysis, Score
from tonalgraph.support.files import FilePath
from tonalgraph.support.network import Network
from tonalgraph.support.progress import track
from tonalgraph.surface import Surface
from tonalgraph.theory import Key

_SIGNATURES = range(-6, 7)
_KEY_UNITS, _CHORD_UNITS = 32, 48
_PASSES = 20
_MOST_EXAMPLES = 700_000  # that one network is shown, over all its passes
_BATCH = 512
_RATE = 0.008
_ROUNDS, _AVERAGED = 20, 8  # the weights after each of the last rounds are averaged, which calms them

Examples = tuple[np.ndarray, np.ndarray]  # inputs, and the index of each one's right output


def _examples(score: Score, reference: Analysis) -> dict[str, Examples]:
    """A piece in all 13 transpositions for the key networks, and in the reference key for the others."""
    slices = Surface.of(score).moments
    keys, numerals = zip(
        *(reference.chord_at(start).parsed() for start in slices.starts.tolist()), strict=True
    )
    shifts = [signature - keys[0].signature for signature in _SIGNATURES]
    seen = np.vstack([networks.windows(networks.letters(slices, n), max(KEY_REACHES)) for n in shifts])
    right = np.array([number(Key(key.tonic + shift, key.minor)) for shift in shifts for key in keys])
    examples = {"key": (np.packbits(seen, axis=1), right)}

    # The paper has no applied chords, so one whose root is not among its nine is taken in the key it tonicizes.
    local = [
        Key(key.tonic + n.target.tonic, n.target.minor)
        if n.target and n.root not in ROOTS[key.minor]
        else key
        for key, n in zip(keys, numerals, strict=True)
    ]
    roots = [
        (ROOTS[to.minor], key.tonic + n.root - to.tonic)
        for key, to, n in zip(keys, local, numerals, strict=True)
    ]
    answers: dict[str, list] = {
        "root": roots,
        "quality": [(QUALITIES, numeral.quality) for numeral in numerals],
    }
    for (name, pairs), inputs in zip(answers.items(), networks.chord_inputs(slices, local), strict=True):
        right = np.array([known.index(value) if value in known else -1 for known, value in pairs])
        examples[name] = np.packbits(inputs[right >= 0], axis=1), right[right >= 0]
    return examples


def _network(name: str, examples: Examples, random: np.random.Generator) -> Network:
    """One member of a committee."""
    (packed, right), (inputs, outputs) = examples, SHAPES[name]
    is_key = name.startswith("key")
    first = ((2 * max(KEY_REACHES) + 1) * LETTERS - inputs) // 2 if is_key else 0
    shown = min(_MOST_EXAMPLES, max(_PASSES * len(right), 3 * _ROUNDS * _BATCH))
    network = require("sklearn.neural_network", extra="train").MLPClassifier(
        (_KEY_UNITS if is_key else _CHORD_UNITS,),
        batch_size=_BATCH,
        shuffle=False,
        learning_rate_init=_RATE,
        alpha=0.01,
        random_state=int(random.integers(2**31)),
    )
    states = []
    for _ in range(_ROUNDS):
        rows = random.integers(len(right), size=shown // _ROUNDS)
        seen = np.unpackbits(packed[rows], axis=1)[:, first : first + inputs].astype(np.float32)
        network.partial_fit(seen, right[rows], classes=np.arange(outputs))
        layers = zip(network.coefs_, network.intercepts_, strict=True)
        states.append([array.copy() for layer in layers for array in layer])
    return Network(*(np.mean(arrays, axis=0) for arrays in zip(*states[-_AVERAGED:], strict=True)))


def fit(analysed: Iterable[tuple[Score, Analysis]], *, seed: int = 0) -> dict[str, Committee]:
    """Committees that have learned from scores and their references."""
    by_piece = [_examples(score, reference) for score, reference in analysed]
    random = np.random.default_rng(seed)
    committees: dict[str, Committee] = {}
    for name in track(SHAPES, "Training"):
        inputs, right = map(
            np.concatenate, zip(*(e[name.rstrip("0123456789")] for e in by_piece), strict=True)
        )
        if not len(right):
            raise InputError(f"no chord of the analyses has a {name} that the networks know")
        committees[name] = [_network(name, (inputs, right), random) for _ in range(networks.MEMBERS)]
    return committees


def _is_chorale(piece: CorpusEntry) -> bool:
    return "chorale" in piece.collection.lower()


def train(corpus: FilePath, *, split: str = "train", seed: int = 0) -> bytes:
    """The networks' file. They learn from the collections named for chorales, or with none, from all."""
    require("sklearn", extra="train")
    only = _is_chorale if any(map(_is_chorale, pieces(corpus, split=split))) else None
    analysed = analysed_scores(corpus, split=split, only=only)
    return networks.to_bytes(fit(((score, references[0]) for score, references in analysed), seed=seed))
