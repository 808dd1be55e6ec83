"""The weights of suspensions and pedal points, and their file.

The file is a NumPy archive. For each of ``suspensions`` and ``pedals`` it holds a network, the names of the
``facts`` that are its inputs, and the ``threshold``, which is the least chance that we report.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath
from tonalgraph.support.network import Network

FORMAT_VERSION = 1
TEXTBOOK_CHANCE = 0.8  # analysts write more than this share of the textbook cases
Facts = Mapping[str, np.ndarray]  # for each name, a number for each candidate


@dataclass(frozen=True, eq=False)
class Judge:
    """Says how likely an analyst is to write each candidate down."""

    facts: tuple[str, ...]
    network: Network
    threshold: float

    def weigh(self, facts: Facts) -> tuple[np.ndarray, np.ndarray]:
        """The chance of each candidate, and whether to report it. A textbook case is always reported."""
        if unknown := [name for name in self.facts if name not in facts]:
            raise InputError(f"the weights of suspensions ask for an unknown fact, {unknown[0][:60]!r}")
        chances = self.network.probability(np.array([facts[name] for name in self.facts], np.float32).T)
        plain = facts["is as in a textbook"]
        return np.maximum(chances, TEXTBOOK_CHANCE * plain), (chances >= self.threshold) | plain

    def arrays(self, name: str) -> dict[str, object]:
        return {f"{name}.facts": self.facts, f"{name}.threshold": self.threshold, **self.network.arrays(name)}

    @classmethod
    def of(cls, arrays: stored.Arrays, name: str) -> "Judge":
        facts = tuple(map(str, arrays[f"{name}.facts"]))
        threshold = float(stored.checked(arrays, f"{name}.threshold", ()))
        return cls(facts, Network.of(arrays, name, inputs=len(facts)), threshold)


@dataclass(frozen=True, eq=False)
class HeldWeights:
    suspensions: Judge
    pedals: Judge

    def to_bytes(self) -> bytes:
        head = {"format_version": FORMAT_VERSION, "method": "suspensions"}
        return stored.dump_arrays(
            head | self.suspensions.arrays("suspensions") | self.pedals.arrays("pedals")
        )


def parse(data: bytes) -> HeldWeights:
    """The inverse of :meth:`HeldWeights.to_bytes`."""
    arrays = stored.read_arrays(data)
    with stored.damaged("not a file from 'train --method suspensions', or a damaged one"):
        stored.check_method(arrays["method"].item(), "suspensions")
        stored.check_version(arrays["format_version"].item(), FORMAT_VERSION)
        return HeldWeights(Judge.of(arrays, "suspensions"), Judge.of(arrays, "pedals"))


def load(weights: FilePath | HeldWeights | None = None) -> HeldWeights:
    return stored.load(weights, HeldWeights, parse, shipped="suspensions.npz")
