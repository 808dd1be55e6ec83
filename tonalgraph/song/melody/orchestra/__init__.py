"""The melody of an orchestra or a string ensemble, where instruments and marks say more than in a song.
It may import what ``song.melody`` shares, and what that may.

Some part always leads, so the parts of a bar compete: a network gives each its chance of being the one that
an analyst would name, and a second revises that by the bars around. A part is then as good as the sum of the
chances of all the parts whose line it doubles.

A score counts as an orchestra if it has three or more parts, with violins or violas, and at least 95% of its notes
are for orchestral instruments or voices. Instruments are known by their names in English, Italian, German or French,
or else by their General MIDI programs. Weights that lack these networks judge an orchestra as a song.
"""

from dataclasses import dataclass

import numpy as np

from tonalgraph.song.melody.orchestra.context import CONTEXT, chances, in_context
from tonalgraph.song.melody.orchestra.features import FEATURES, Desks
from tonalgraph.support.network import Network
from tonalgraph.support.stored import Arrays

_NAME = "melody.orchestra"
_OWN = 0.05  # of parts that double each other, the likeliest to be named wins


@dataclass(frozen=True)
class OrchestraModel:
    local: Network
    whole: Network

    def probability(self, desks: Desks) -> np.ndarray:
        """For each cell, the chance that it has the melody, alone or with others."""
        odds = self.whole.log_odds(in_context(desks, self.local.log_odds(desks.features)))
        named = chances(odds, desks.cells.bar)
        return (1 - _OWN) * desks.of_line(named) + _OWN * named

    def arrays(self) -> Arrays:
        return self.local.arrays(f"{_NAME}.local") | self.whole.arrays(f"{_NAME}.whole")

    @classmethod
    def of(cls, arrays: Arrays) -> "OrchestraModel | None":
        """None for weights that learned from no orchestra."""
        if not any(name.startswith(_NAME) for name in arrays):
            return None
        return cls(
            Network.of(arrays, f"{_NAME}.local", inputs=FEATURES),
            Network.of(arrays, f"{_NAME}.whole", inputs=CONTEXT),
        )
