"""A piece, and its analysis under one method, one set of weights and some pins. Neither ever changes."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from pathlib import PurePath
from threading import Lock
from typing import Any, TypeVar

import numpy as np

from tonalgraph.api.options import takes
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.corpora.analyzing import unpacked
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.support.text import one_line

# A page ends at whichever of these it reaches first, so that every page is engraved about as fast.
PAGE_BARS = 16
PAGE_ONSETS = 160
PAGE_NOTES = 600
_BYTES_A_NOTE = 3000  # of evidence, analysis and what the views keep
_BYTES_A_BAR = 10_000
_PARSED = 10  # times its size, for a document that the engraver keeps open
HELD_APART = ("method", "weights", "style")  # the options of analysis that the page has controls for

T = TypeVar("T")
serial_number = count().__next__


class Memo:
    """Keeps the latest value under each name, and so never grows."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[Hashable, Any]] = {}
        self._locks: defaultdict[str, Lock] = defaultdict(Lock)

    def get(self, name: str, make: Callable[[], T], *key: Hashable) -> T:
        with self._locks[name]:
            if name not in self._kept or self._kept[name][0] != key:
                self._kept[name] = key, make()
            return self._kept[name][1]


@dataclass(frozen=True, eq=False)
class OpenedScore:
    """A score, with the name and the content of its file."""

    score: Score
    name: str
    data: bytes = field(repr=False)
    serial: int = field(default_factory=serial_number)
    memo: Memo = field(default_factory=Memo, repr=False)

    @property
    def stem(self) -> str:
        return one_line(PurePath(self.name).stem)[:100] or "score"

    @property
    def title(self) -> str:
        return one_line(self.score.title)[:200] or self.stem

    @property
    def size(self) -> int:
        """About how many bytes the piece and a study of it take."""
        score = self.score
        documents = len(self.data) + _PARSED * len(score.musicxml or b"")
        return documents + _BYTES_A_NOTE * len(score.notes) + _BYTES_A_BAR * len(score.bars)

    @cached_property
    def pages(self) -> list[range]:
        """The bar indices of each page."""
        return self._pages(0.999)

    @cached_property
    def short_pages(self) -> list[range]:
        """For a phone, where the panel lies under the page."""
        return self._pages(0.28)

    def _pages(self, full: float) -> list[range]:
        bars, onsets = self.score.bars, self.score.notes["onset"]
        load = np.maximum.reduce(
            [
                np.array([bar.duration / bar.metre.length for bar in bars]).clip(0.1, 1) / (PAGE_BARS + 1),
                np.bincount(bars.indices_at(np.unique(onsets)), minlength=len(bars)) / PAGE_ONSETS,
                np.bincount(bars.indices_at(onsets), minlength=len(bars)) / PAGE_NOTES,
            ]
        )
        pages, first, filled = [], 0, 0.0
        for index, share in enumerate(load.tolist()):
            if filled + share > full and index - first >= 2:
                pages.append(range(first, index))
                first, filled = index, 0.0
            filled += share
        return [*pages, range(first, len(bars))]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Use :meth:`of`. ``weights`` has an entry for each method whose weights are not the shipped ones.

    A style is only the weights in use. ``options`` has the other options of analysis that were chosen, with each
    file as its content. One that belongs to another method waits until that method is chosen again.
    ``graph`` and ``candidates`` are those of the learned method, and None under any other.
    """

    piece: OpenedScore
    method: str
    weights: Mapping[str, Any]
    pins: tuple[Pin, ...]
    analysis: Analysis
    graph: TonalGraph | None
    candidates: Candidates | None
    options: Mapping[str, Any]
    pipeline: Pipeline
    prepared: Score
    serial: int = field(default_factory=serial_number)
    memo: Memo = field(default_factory=Memo)

    @classmethod
    def of(
        cls,
        piece: OpenedScore,
        method: str,
        weights: Mapping[str, Any],
        pins: tuple[Pin, ...] = (),
        earlier: TonalGraph | None = None,
        *,
        options: Mapping[str, Any],
    ) -> "Study":
        """Analyse the piece. An ``earlier`` graph of it lends its evidence, which no weight changes."""
        taken = {name: value for name, value in options.items() if takes(method, name)}
        with unpacked(taken | {"method": method, "weights": weights.get(method)}) as opened:
            pipeline = Pipeline(**opened)
            prepared = piece.memo.get("prepared", lambda: pipeline.prepare(piece.score), *taken.items())
            solution = pipeline.solve(prepared, pins, earlier)
        return cls(piece, method, weights, pins, *solution, options, pipeline, prepared)

    def by_method(self, method: str) -> Analysis:
        """What another method makes of the piece, with its shipped weights and no pins."""
        return self.changed(method=method, weights={}, pins=()).analysis

    @property
    def heard(self) -> Score:
        """The score as the method saw it, with any printed harmony played."""
        return self.pipeline.heard(self.prepared)

    @property
    def remarks(self) -> list[str]:
        """What there is to say of the printed harmony, in sentences."""
        played = self.pipeline.realise(self.prepared)
        told = played.remarks(chosen=self.options.get("printed") == "use") if played else ()
        return [f"{remark[0].upper()}{remark[1:]}." for remark in told]

    def changed(self, **changes: Any) -> "Study":
        """The same piece, analysed again with another ``method``, other ``weights`` or other ``pins``."""
        settings: dict[str, Any] = {"method": self.method, "weights": self.weights, "pins": self.pins}
        return self.of(self.piece, earlier=self.graph, options=self.options, **settings | changes)

    def __repr__(self) -> str:
        return f"<Study {self.serial}>"
