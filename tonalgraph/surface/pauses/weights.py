"""The weights that tell where a hymn pauses, and their file.

The file is a NumPy archive. It holds the network ``pauses``, the names of the ``facts`` that are its inputs, and
``lengths``, the merit of a phrase of one pulse, of two and so on. The last of those serves for any longer phrase.
"""

from dataclasses import dataclass

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath
from tonalgraph.support.network import Network
from tonalgraph.surface.pauses.tune import Facts

FORMAT_VERSION = 1
LONGEST_PHRASE = 20  # pulses


@dataclass(frozen=True, eq=False)
class PauseWeights:
    facts: tuple[str, ...]
    network: Network
    lengths: np.ndarray

    def log_odds(self, facts: Facts) -> np.ndarray:
        """That each note of a tune would bear a fermata, by its own facts."""
        if unknown := [name for name in self.facts if name not in facts]:
            raise InputError(f"the weights of pauses ask for an unknown fact, {unknown[0][:60]!r}")
        return self.network.log_odds(np.array([facts[name] for name in self.facts], np.float32).T)

    def to_bytes(self) -> bytes:
        head = {"format_version": FORMAT_VERSION, "method": "pauses", "facts": self.facts}
        return stored.dump_arrays(head | {"lengths": self.lengths} | self.network.arrays("pauses"))


def parse(data: bytes) -> PauseWeights:
    """The inverse of :meth:`PauseWeights.to_bytes`."""
    arrays = stored.read_arrays(data)
    with stored.damaged("not a file from 'train --method pauses', or a damaged one"):
        stored.check_method(arrays["method"].item(), "pauses")
        stored.check_version(arrays["format_version"].item(), FORMAT_VERSION)
        facts = tuple(arrays["facts"].tolist())
        network = Network.of(arrays, "pauses", inputs=len(facts))
        return PauseWeights(facts, network, stored.checked(arrays, "lengths", (LONGEST_PHRASE,)))


def load(weights: FilePath | PauseWeights | None = None) -> PauseWeights:
    return stored.load(weights, PauseWeights, parse, shipped="pauses.npz")
