"""The form of a song: lettered sections that start on barlines.
It may import what ``song`` shares, and what that may."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from tonalgraph.model import BarMap, Score
from tonalgraph.song.form import boundaries, letters
from tonalgraph.song.strikes import bars_of
from tonalgraph.support.network import Network
from tonalgraph.support.stored import Arrays, checked
from tonalgraph.surface.repeats.likeness import Profiles

LENGTH_WEIGHT = 0.5  # of a length's log probability, against a barline's log odds
SECTION_GAIN = 1.25  # offsets the cost that every length has
_INPUTS = {"barline": 155, "context": 182, "pair": 24}


@dataclass(frozen=True)
class Section:
    """``length`` bars from the one printed as ``bar``. A split bar counts once. Times are in quarter notes."""

    bar: int
    length: int
    label: str
    start: float
    end: float

    @classmethod
    def of(cls, bars: BarMap, first: int, stop: int, label: str) -> "Section":
        """The section of the bars with indices from ``first`` up to ``stop``."""
        length = len(list(groupby(bars[index].number for index in range(first, stop))))
        return cls(bars[first].count, length, label, bars[first].start, bars[stop - 1].end)

    def indices(self, bars: BarMap) -> range:
        """Those of its bars in ``bars``."""
        return range(bars.index_at(self.start), bars.index_at(self.end - 1e-6) + 1)


@dataclass(frozen=True)
class FormModel:
    """Networks for barlines, alone and in context, and for pairs of sections; each length's log probability."""

    barline: Network
    context: Network
    pair: Network
    lengths: np.ndarray

    def arrays(self) -> Arrays:
        networks = (getattr(self, name).arrays(f"form.{name}").items() for name in _INPUTS)
        return {"form.lengths": self.lengths} | {name: array for named in networks for name, array in named}

    @classmethod
    def of(cls, arrays: Arrays) -> "FormModel":
        barline, context, pair = (Network.of(arrays, f"form.{name}", inputs=n) for name, n in _INPUTS.items())
        return cls(barline, context, pair, checked(arrays, "form.lengths", (boundaries.LONGEST,)))


def first_bar(score: Score) -> int:
    """The index of the bar in which the form begins: silence and an upbeat are left out."""
    onset = score.notes["onset"][:1]
    index = int(bars_of(score, onset)[0])
    bar = score.bars[index]
    upbeat = onset[0] - bar.start + bar.offset >= bar.metre.length / 2
    return min(index + int(upbeat), len(score.bars) - 1)


def spans_of(score: Score, log_odds: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Each section's first bar and end, given the log odds that a section starts at each barline."""
    first = first_bar(score)
    edges = first + boundaries.divide(log_odds[first:], LENGTH_WEIGHT * lengths + SECTION_GAIN)
    return np.column_stack([edges[:-1], edges[1:]])


def find_sections(score: Score, melody: np.ndarray, model: FormModel) -> tuple[Section, ...]:
    """The sections of a score, whose notes ``melody`` indexes."""
    profiles = Profiles.of(score, melody)
    found = boundaries.evidence(score, melody, profiles)
    log_odds = model.context.log_odds(found.with_verdicts(model.barline.log_odds(found.features)))
    spans = spans_of(score, log_odds, model.lengths)
    groups = letters.grouped(model.pair, profiles, found.sung, spans)
    labels = letters.lettered(groups, letters.is_sung(found.sung, spans))
    sections: list[Section] = []
    for (first, end), label in zip(spans.tolist(), labels, strict=True):
        if sections and label == sections[-1].label and label in ("i", "o", "x"):
            first = sections.pop().indices(score.bars).start
        sections.append(Section.of(score.bars, first, end, label))
    return tuple(sections)
