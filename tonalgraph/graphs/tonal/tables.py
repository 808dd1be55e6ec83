"""A table of weights: what its axes are, and which of its rows each cell of a target reads."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tonalgraph.graphs.evidence import facts
from tonalgraph.graphs.evidence.facts import Fact
from tonalgraph.support import kernel

NONE = -1  # the place on an axis of a cell that reads no row
ENDS = {
    "first": Fact("numeral", "opens the piece"),
    "last": Fact("numeral", "closes the piece"),
    "leave": Fact("modulation", "is the last chord of its key"),
    "enter": Fact("modulation", "is the first chord of a new key"),
}
_ONE = {"weight": Fact("", "")}
FACTS = {
    "segment_pitches": facts.SEGMENT_PITCH,
    "spellings": _ONE,
    "segments": facts.SEGMENT,
    "opening_pitches": facts.OPENING_PITCH,
    "boundaries": facts.BOUNDARY,
    "progression": _ONE,
    "ends": ENDS,
    "key_change": _ONE,
    "key_boundaries": facts.BOUNDARY,
    "context": facts.CONTEXT,
}


class Axis(NamedTuple):
    """Each cell's ``place`` on an axis of this ``length``, or ``NONE``."""

    place: np.ndarray
    length: int

    @classmethod
    def over(cls, values: np.ndarray, kept: range) -> "Axis":
        """An axis for some values. Those past its ends share the place at that end."""
        return cls(values.clip(kept[0], kept[-1]) - kept[0], len(kept))

    @classmethod
    def circle(cls, fifths: np.ndarray) -> "Axis":
        return cls(fifths % 12, 12)

    @classmethod
    def whether(cls, true: np.ndarray) -> "Axis":
        return cls(true.astype(int), 2)

    def only(self, where: np.ndarray) -> "Axis":
        return Axis(np.where(where, self.place, NONE), self.length)


@dataclass(frozen=True, eq=False)
class Table:
    """``rows`` says which row each cell of the target reads. A cell that reads none has the row past the last.

    ``family`` names the gain that scales it; if empty, each fact has its own family. ``freedom`` is how far
    training lets it move, and is lower for tables with many rows that are seldom met.
    """

    name: str
    target: str
    axes: dict[str, int]
    rows: np.ndarray
    family: str
    freedom: float
    scale: np.ndarray | None = None  # by cell, where the weight multiplies a number

    @classmethod
    def of(
        cls, target: str, cells: tuple, name: str, freedom: float, family: str = "", /, **axes: Axis
    ) -> "Table":
        """A table with a row for each combination of places on its axes. ``cells`` is the target's shape."""
        lengths = {axis: length for axis, (_, length) in axes.items()}
        stride = past = math.prod(lengths.values())
        parts: dict[tuple, Any] = {}  # summed apart by shape, so that few sums are as large as the target
        for place, length in axes.values():
            stride //= length
            part = place * stride
            if part.min() < 0:
                part[part < 0] = past
            parts[part.shape] = part + parts[part.shape] if part.shape in parts else part
        rows = np.minimum(sum(sorted(parts.values(), key=np.size)), past, out=np.empty(cells, int))
        return cls(f"{target}.{name}", target, lengths, rows, family, freedom)

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.axes.values(), len(FACTS[self.target]))

    @property
    def families(self) -> list[str]:
        return [self.family or fact.family for fact in FACTS[self.target].values()]

    def again(self, target: str, *, freer: float = 1) -> "Table":
        """A table of the same axes for another target."""
        return replace(
            self, name=self.name.replace(self.target, target, 1), target=target, freedom=self.freedom * freer
        )

    def spread(self, weights: np.ndarray, cells: tuple = ()) -> np.ndarray:
        """This table's share of its target, or of the part that ``cells`` indexes."""
        flat, rows = weights.reshape(-1, weights.shape[-1]), self.rows[cells]
        share = flat.take(rows, axis=0, mode="clip")
        if (none := rows == len(flat)).any():
            share[none] = 0
        return share if self.scale is None else share * self.scale[cells][..., None]

    def add_to(self, target: np.ndarray, weights: np.ndarray) -> None:
        """Add this table's share to its target."""
        if self.scale is None and weights.dtype == target.dtype and kernel.takes(target.ravel()):
            width = weights.shape[-1]
            kernel.run("add_rows", self.rows.size, weights.size // width, width, self.rows, weights, target)
        else:
            target += self.spread(weights)
