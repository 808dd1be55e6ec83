"""A grade, with its parts and the credit for each thing that the key asks for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Part:
    """The points for one of key, degree, quality, inversion, pivots and cadences."""

    points: float
    out_of: float


@dataclass(frozen=True)
class Credit:
    """What one ``chord``, ``pivot`` or ``cadence`` of the key earned, or what an ``extra`` label cost.

    ``given`` is empty where the answer has nothing. A ``flagged`` label differs from the key but fits the notes.
    """

    kind: str
    time: float
    measure: str
    beat: float
    expected: str
    given: str
    points: float
    out_of: float
    reason: str
    flagged: bool = False

    @property
    def lost(self) -> bool:
        return self.points < self.out_of


@dataclass(frozen=True)
class Grade:
    """``points`` are those of the ``parts``, less the ``deducted`` ones for extra labels, and never below 0."""

    points: float
    out_of: float
    percent: float
    parts: dict[str, Part]
    deducted: float
    credits: tuple[Credit, ...]

    @property
    def flagged(self) -> tuple[Credit, ...]:
        """The readings that are for the teacher to decide."""
        return tuple(credit for credit in self.credits if credit.flagged)

    @property
    def text(self) -> str:
        return f"Grade: {self.points:g} of {self.out_of:g} ({self.percent:g}%)"

    def summary(self) -> str:
        """The grade and its parts, as sentences."""
        parts = [f"{name} {p.points:g} of {p.out_of:g}" for name, p in self.parts.items() if p.out_of]
        parts += [f"less {self.deducted:g} for extra labels"] * bool(self.deducted)
        flags = f" Flagged for the teacher to decide: {len(self.flagged)}." * bool(self.flagged)
        return f"{self.text}. {', '.join(parts).capitalize()}.{flags}"

    def document(self) -> dict[str, Any]:
        """The JSON as plain Python values."""
        return asdict(self) | {"flagged": [asdict(credit) for credit in self.flagged]}


class Missed(NamedTuple):
    """A chord of the key on which ``missed`` of a class's ``papers`` lost points."""

    time: float
    measure: str
    beat: float
    expected: str
    missed: int
    papers: int

    @property
    def text(self) -> str:
        return f"m{self.measure} b{round(self.beat, 2):g} {self.expected} ({self.missed} of {self.papers})"


def missed_chords(grade: Grade) -> list[tuple[float, str, float, str]]:
    """The first four fields of :class:`Missed`, for each chord that lost points."""
    return [(c.time, c.measure, c.beat, c.expected) for c in grade.credits if c.kind == "chord" and c.lost]


def most_missed(grades: Sequence[Grade]) -> list[Missed]:
    """The chords on which more than half of the papers lost points, the most missed first."""
    counts = Counter(chord for grade in grades for chord in missed_chords(grade))
    found = [Missed(*chord, count, len(grades)) for chord, count in counts.items() if 2 * count > len(grades)]
    return sorted(found, key=lambda chord: (-chord.missed, chord.time))
