"""What an explanation is made of."""

from dataclasses import dataclass, field
from typing import Any

from tonalgraph.model import Chord, Reading


@dataclass(frozen=True)
class Term:
    """A musical fact and what it costs. ``family`` names its gain; ``role`` says what its pitch is there."""

    name: str
    cost: float
    family: str
    role: str = ""


@dataclass(frozen=True)
class Reason:
    """A sentence, and its share of a margin. A cost above 0 counts against the rival."""

    text: str
    cost: float


@dataclass(frozen=True)
class Rival(Reading):
    """Another reading. It lost by ``margin``, which its ``reasons`` add up to.

    ``cost`` and ``terms`` are those of its cheapest path less the chosen reading's.
    """

    confidence: float | None
    cost: float
    terms: tuple[Term, ...] = field(repr=False)
    margin: float = 0.0
    reasons: tuple[Reason, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Explanation:
    """``terms`` add up to ``cost``, largest first. With ``instead``, both are that rival's less the chord's."""

    chord: Chord
    cost: float
    terms: tuple[Term, ...] = field(repr=False)
    rivals: tuple[Rival, ...]
    instead: Rival | None = None
    summary: str = ""

    def document(self) -> dict[str, Any]:
        """The JSON of ``tonalgraph explain``."""

        def rival(rival: Rival) -> dict[str, Any]:
            return vars(rival) | {
                "symbol": rival.symbol,
                "terms": [vars(term) for term in rival.terms],
                "reasons": [vars(reason) for reason in rival.reasons],
            }

        names = ("start", "end", "measure", "offset", "beat", "key", "numeral", "symbol", "confidence")
        return {name: getattr(self.chord, name) for name in names} | {
            "summary": self.summary,
            "instead": rival(self.instead) if self.instead else None,
            "cost": self.cost,
            "terms": [vars(term) for term in self.terms],
            "rivals": [rival(other) for other in self.rivals],
        }
