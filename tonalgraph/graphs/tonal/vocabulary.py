"""Numerals as numbers: those that a model has learned, and those in one lattice.

A numeral is a target, a root, a quality and an inversion. Its *code* packs the four into one integer, so that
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
Number = TypeVar("Number", int, np.ndarray)


def packed(root: Number, quality: Number, inversion: Number, target: Number) -> Number:
    """A code. ``target`` is 0, or a value of :func:`target_code`."""
    return ((target << 10 | (root + _LINE // 2) % _LINE) << 6 | quality) << 2 | inversion


def target_code(target: Key | None) -> int:
    return 2 * ((target.tonic + _LINE // 2) % _LINE + 1) + target.minor if target else 0


def code_of(numeral: Numeral) -> int:
    return packed(
        numeral.root, _QUALITY_INDEX[numeral.quality], numeral.inversion, target_code(numeral.target)
    )


def traits_of(mode: np.ndarray, codes: np.ndarray) -> dict[str, np.ndarray]:
    """What numerals are made of. The *local* key is an applied chord's target, or else the key itself."""
    root, quality, inversion, target = (
        (codes >> 8 & 1023) - _LINE // 2,
        codes >> 2 & 63,
        codes & 3,
        codes >> 18,
    )
    return {
        "root": root,
        "quality": quality,
        "inversion": inversion,
        "bass": root + _BASSES[quality, inversion],
        "applied": np.sign(target),
        "local_tonic": np.where(target, target // 2 - 1 - _LINE // 2, 0),
        "local_mode": np.where(target, target & 1, mode),
    }


@lru_cache(maxsize=8192)
def numeral_of(code: int) -> Numeral:
    """The inverse of :func:`code_of`."""
    target = Key((code >> 19) - 1 - _LINE // 2, bool(code >> 18 & 1)) if code >> 18 else None
    return Numeral((code >> 8 & 1023) - _LINE // 2, ALL_QUALITIES[code >> 2 & 63], code & 3, target)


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
            {code: rank for rank, code in enumerate(dict.fromkeys(row))} for row in (self.codes >> 2).tolist()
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
            "harmony": found(self.codes >> 2, self.vocabulary.harmony_ranks),
        }
