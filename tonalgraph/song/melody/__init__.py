"""How likely each part is to carry the melody in each bar.
It may import what ``song`` shares, and what that may.

Jiang's Bayesian model (*Automatic Analysis of Music in Standard MIDI Files*, chapter 4) takes six features of
a five-bar window as independent and normal. Its verdict is one input of a small network, beside the features
that compare a part with the others. A second network then takes the whole piece into view: it finds the
*lead*, the part that is most melodic on average, and weighs every cell against it. That is how a fill in the
singer's rests is told from a tune that passes to another instrument.
"""

from dataclasses import dataclass

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.song.melody.features import FEATURES, HABITS, REPORT_FEATURES, Cells
from tonalgraph.support.network import Network
from tonalgraph.support.ranges import highest
from tonalgraph.support.stored import Arrays, checked

_ROUNDING = 1e-4  # log odds this close are equal, whatever order the processor adds in
_NARROWEST = 0.01
_CONTEXT = 19 + len(HABITS)  # the width of in_context


@dataclass(frozen=True)
class Bayes:
    """Each feature's mean and standard deviation, in accompaniments (row 0) and in melodies (row 1)."""

    mean: np.ndarray
    deviation: np.ndarray

    @classmethod
    def fit(cls, report: np.ndarray, is_melody: np.ndarray) -> "Bayes":
        if is_melody.all() or not is_melody.any():
            raise InputError("learning the melody needs both bars with a melody and parts without one")
        classes = report[~is_melody], report[is_melody]
        means, deviations = [each.mean(axis=0) for each in classes], [each.std(axis=0) for each in classes]
        return cls(np.array(means), np.array(deviations) + _NARROWEST)

    def log_odds(self, report: np.ndarray) -> np.ndarray:
        """The log of P(features | melody) / P(features | accompaniment), for each cell."""
        deviation = np.maximum(self.deviation, _NARROWEST)
        density = -0.5 * ((report[:, None] - self.mean) / deviation) ** 2 - np.log(deviation)
        return (density[:, 1] - density[:, 0]).sum(axis=1)

    def inputs(self, cells: Cells) -> np.ndarray:
        """What the network reads: the cells' features, and this model's verdict."""
        return np.column_stack([cells.features, self.log_odds(cells.report).clip(-10, 10).astype(np.float32)])


def in_context(cells: Cells, log_odds: np.ndarray, named: np.ndarray | bool = False) -> np.ndarray:
    """What the second network reads: the first one's verdicts on a cell, on its part and on the lead.

    Of parts that double each other, the lead is the one whose cells are ``named`` as a melody.
    """
    part, bar, odds = cells.part, cells.bar, log_odds.clip(-6, 6)
    count = np.bincount(part)[part]

    def usual(values: np.ndarray) -> np.ndarray:
        return np.bincount(part, values)[part] / count

    best, mean_odds = highest(odds, bar), usual(odds)
    share, wins = count / np.count_nonzero(np.bincount(bar)), usual(odds > best - _ROUNDING)
    lead = int(np.argmax(mean_odds + 2 * np.log(share) + _ROUNDING * named))  # one of its cells
    is_lead = part == part[lead]
    plays, lead_odds = np.zeros(bar.max() + 2), np.full(bar.max() + 1, -6.0)
    plays[bar[is_lead]], lead_odds[bar[is_lead]] = 1, odds[is_lead]
    habits = np.column_stack([usual(habit) for habit in cells.habits.T])
    doubled = cells.habits[:, HABITS.index("doubled")]
    ends = np.column_stack([-highest(-bar, part) - bar.min(), bar.max() - highest(bar, part)]).clip(0, 16)
    of_piece = (mean_odds[lead], share[lead], wins[lead], np.log(np.count_nonzero(np.bincount(part))))
    return np.column_stack(
        [
            *(odds, odds - best, doubled, plays[bar], plays[bar - 1] + plays[bar + 1], lead_odds[bar]),
            *(is_lead, mean_odds, mean_odds - mean_odds[lead], share, wins, usual(plays[bar]), ends),
            *(usual(plays[bar] * (doubled < 0.7)), np.abs(habits - habits[lead])),
            np.broadcast_to(of_piece, (len(bar), len(of_piece))),
        ]
    ).astype(np.float32)


@dataclass(frozen=True)
class MelodyModel:
    bayes: Bayes
    local: Network
    whole: Network

    def probability(self, cells: Cells, named: np.ndarray | bool = False) -> np.ndarray:
        return self.whole.probability(in_context(cells, self.local.log_odds(self.bayes.inputs(cells)), named))

    def arrays(self) -> Arrays:
        bayes = {"melody.bayes.mean": self.bayes.mean, "melody.bayes.deviation": self.bayes.deviation}
        return bayes | self.local.arrays("melody.local") | self.whole.arrays("melody.whole")

    @classmethod
    def of(cls, arrays: Arrays) -> "MelodyModel":
        shape = (2, len(REPORT_FEATURES))
        return cls(
            Bayes(*(checked(arrays, f"melody.bayes.{name}", shape) for name in ("mean", "deviation"))),
            Network.of(arrays, "melody.local", inputs=FEATURES + 1),
            Network.of(arrays, "melody.whole", inputs=_CONTEXT),
        )
