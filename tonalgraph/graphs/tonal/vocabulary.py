"""Keys and numerals as numbers: the numerals that a model has learned, and those in one lattice.

A numeral is a target, a root, a quality and an inversion. Its *code* is one integer for the four, so that
arrays can hold any numeral. A cadential 6/4 is a tonic 6/4 here, and is named afterwards.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from tonalgraph.theory import ALL_QUALITIES, Key, Numeral

_QUALITY_INDEX = {quality: index for index, quality in enumerate(ALL_QUALITIES)}
_BASSES = np.array([(*quality.tones, 0)[:4] for quality in ALL_QUALITIES])
_LINE = 1008  # places kept on the line of fifths. Past them a pitch comes round to the same letter and sound
INVERSIONS = 4
# A code is the flat index of a numeral in an array with these axes.
_AXES = {
    "applied": 2,
    "local_tonic": _LINE,
    "local_mode": 2,
    "root": _LINE,
    "quality": 64,
    "inversion": INVERSIONS,
}
_SHAPE = tuple(_AXES.values())
Number = TypeVar("Number", int, np.ndarray)


def key_number(key: Key) -> int:
    """A key as arrays hold it: the twelve major keys round the circle of fifths from C, and then the minor ones."""
    return 12 * key.minor + key.tonic % 12


def mode_and_tonic(key: Number) -> tuple[Number, Number]:
    """The inverse of :func:`key_number`. The mode is 1 for minor, and the tonic is a place on the circle."""
    return key // 12, key % 12


def _signed(place: Number) -> Number:
    return (place + _LINE // 2) % _LINE - _LINE // 2


@lru_cache(maxsize=8192)
def code_of(numeral: Numeral) -> int:
    target = numeral.target or Key(0)
    chord = (numeral.root, _QUALITY_INDEX[numeral.quality], numeral.inversion)
    return int(
        np.ravel_multi_index((bool(numeral.target), target.tonic, target.minor, *chord), _SHAPE, "wrap")
    )


def harmony_of(code: Number) -> Number:
    """The code of the same chord in root position. The inversion adds to that."""
    return code - code % INVERSIONS


def traits_of(mode: np.ndarray, codes: np.ndarray) -> dict[str, np.ndarray]:
    """What numerals are made of. The *local* key is an applied chord's target, or else the key itself."""
    traits = dict(zip(_AXES, np.unravel_index(codes, _SHAPE), strict=True))
    root = _signed(traits["root"])
    return traits | {
        "root": root,
        "bass": root + _BASSES[traits["quality"], traits["inversion"]],
        "local_tonic": _signed(traits["local_tonic"]),
        "local_mode": np.where(traits["applied"], traits["local_mode"], mode),
    }


@lru_cache(maxsize=8192)
def numeral_of(code: int) -> Numeral:
    """The inverse of :func:`code_of`."""
    applied, tonic, minor, root, quality, inversion = map(int, np.unravel_index(code, _SHAPE))
    target = Key(_signed(tonic), bool(minor)) if applied else None
    return Numeral(_signed(root), ALL_QUALITIES[quality], inversion, target)


def changes(keys: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Whether each reading of a sequence differs from the one before. The first does."""
    return (np.diff(keys, prepend=-1) != 0) | (np.diff(codes, prepend=-1) != 0)


@lru_cache(maxsize=8192)
def figure_of(code: int, minor: bool) -> str:
    return numeral_of(code).figure(minor=minor)


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The numerals that have weights of their own, as ``codes[mode, rank]``, with major first.

    Any other numeral is weighed by the tables that numerals share. The first ``common`` of each mode are
    candidates everywhere. A lattice adds up to ``composed`` more, which its notes call for.
    """

    codes: np.ndarray
    common: int
    composed: int = 0

    @classmethod
    def parse(
        cls, major: Iterable[str], minor: Iterable[str], common: int | None = None, composed: int = 0
    ) -> "Vocabulary":
        """From figures. Raises ValueError for a bad one, or if the two lists differ in length."""
        first = [code_of(Numeral.parse(figure, minor=False)) for figure in major]
        second = [code_of(Numeral.parse(figure, minor=True)) for figure in minor]
        common = len(first) if common is None else min(int(common), len(first))
        if len(first) != len(second) or common < 2 or composed < 0:
            raise ValueError("the two modes need equally many numerals, and at least two")
        return cls(np.array([first, second]), common, int(composed))

    def __len__(self) -> int:
        return self.codes.shape[1]

    def figures(self, minor: bool) -> list[str]:
        return [figure_of(code, minor) for code in self.codes[int(minor)].tolist()]

    @cached_property
    def ranks(self) -> list[dict[int, int]]:
        """For each mode, the rank of each code."""
        return [{code: rank for rank, code in reversed(list(enumerate(row)))} for row in self.codes.tolist()]

    @cached_property
    def harmony_ranks(self) -> list[dict[int, int]]:
        """The same for harmonies, which are codes without their inversion."""
        return [
            {code: rank for rank, code in enumerate(dict.fromkeys(row))}
            for row in harmony_of(self.codes).tolist()
        ]

    @property
    def harmonies(self) -> int:
        return max(map(len, self.harmony_ranks))


@dataclass(frozen=True, eq=False)
class Palette:
    """The numerals of one lattice, as ``codes[mode, rank]``: the vocabulary's common ones, then others.

    Of the others, those that are not ``composed`` are there for a pin, or to make the two modes equally long.
    """

    vocabulary: Vocabulary
    codes: np.ndarray
    composed: np.ndarray

    def __len__(self) -> int:
        return self.codes.shape[1]

    def rank(self, mode: int, code: int) -> int:
        return self.codes[mode].tolist().index(code)

    @cached_property
    def traits(self) -> dict[str, np.ndarray]:
        """What the tables of weights are indexed by, each as [mode, rank]. -1 stands for no weights of its own."""

        def found(codes: np.ndarray, ranks: list[dict[int, int]]) -> np.ndarray:
            return np.array(
                [[ranks[mode].get(code, -1) for code in row] for mode, row in enumerate(codes.tolist())]
            )

        mode = np.broadcast_to(np.arange(2)[:, None], self.codes.shape)
        return traits_of(mode, self.codes) | {
            "mode": mode,
            "numeral": found(self.codes, self.vocabulary.ranks),
            "harmony": found(harmony_of(self.codes), self.vocabulary.harmony_ranks),
        }
