"""The numerals that a model knows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tonalgraph.theory import ALL_QUALITIES, Numeral

_QUALITY_INDEX = {quality: index for index, quality in enumerate(ALL_QUALITIES)}


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """``numerals[mode][rank]``, with major first. The two modes have equally many.

    Only the first ``learned`` of each have weights of their own. The rest are there for pins, and are
    weighed by the tables that numerals share. A cadential 6/4 is a tonic 6/4 here, and is named afterwards.
    """

    numerals: tuple[tuple[Numeral, ...], tuple[Numeral, ...]]
    learned: int

    @classmethod
    def parse(cls, major: Iterable[str], minor: Iterable[str]) -> "Vocabulary":
        """From figures. Raises ValueError for a bad one, or if the two lists differ in length."""
        first = tuple(Numeral.parse(figure, minor=False) for figure in major)
        second = tuple(Numeral.parse(figure, minor=True) for figure in minor)
        if len(first) != len(second) or len(first) < 2:
            raise ValueError("the two modes need equally many numerals")
        return cls((first, second), len(first))

    def __len__(self) -> int:
        return len(self.numerals[0])

    @cached_property
    def _figures(self) -> list[list[str]]:
        return [[numeral.figure(minor=minor) for numeral in self.numerals[minor]] for minor in (False, True)]

    def figures(self, minor: bool) -> list[str]:
        return self._figures[minor]

    def rank(self, numeral: Numeral, minor: bool) -> int:
        return self.numerals[minor].index(replace(numeral, cadential=False))

    def including(self, numerals: Iterable[Numeral]) -> "Vocabulary":
        """This vocabulary with any of ``numerals`` that it lacks."""
        wanted = dict.fromkeys(replace(numeral, cadential=False) for numeral in numerals)
        extra = tuple(n for n in wanted if not all(n in known for known in self.numerals))
        return (
            Vocabulary((self.numerals[0] + extra, self.numerals[1] + extra), self.learned) if extra else self
        )

    @cached_property
    def traits(self) -> dict[str, np.ndarray]:
        """What the tables of weights are indexed by, each as [mode, rank]."""
        rows = []
        for minor, numerals in enumerate(self.numerals):
            harmonies: dict[tuple, int] = {}
            for rank, n in enumerate(numerals):
                own = (n.root, n.quality, n.target)
                harmony = (
                    harmonies.setdefault(own, len(harmonies))
                    if rank < self.learned
                    else harmonies.get(own, -1)
                )
                local = (n.target.tonic, n.target.minor) if n.target else (0, minor)
                chord = (n.root, _QUALITY_INDEX[n.quality], n.inversion, n.bass)
                rows.append(
                    (minor, rank if rank < self.learned else -1, harmony, *chord, bool(n.target), *local)
                )
        names = "mode numeral harmony root quality inversion bass applied local_tonic local_mode"
        return dict(zip(names.split(), np.array(rows).T.reshape(-1, 2, len(self)), strict=True))
