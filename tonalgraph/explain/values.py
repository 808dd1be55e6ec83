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
    """A sentence, and its share of the log odds. A cost above 0 counts against the rival. A rule has no share."""

    text: str
    cost: float


@dataclass(frozen=True)
class Odds:
    """The natural ``log`` of the odds of our reading against a rival, at the chord's first moment.

    It is the sum of what each of the ``families`` of facts contributes, and of ``other_paths``: how many more ways
    of analysing the music around agree with ours. Pins, printed chords, the veto and smoothing act after these odds.
    """

    log: float
    families: dict[str, float] = field(hash=False)
    other_paths: float


@dataclass(frozen=True)
class Rival(Reading):
    """Another reading. ``sentences`` say why it was not chosen, in at most three, with the strongest first.

    ``margin`` is the log of the ``odds``, and the ``reasons`` add up to it. It is below 0 only where a rule decided
    against the odds. ``terms`` are the shares of single facts, and ``cost`` is their sum.
    """

    confidence: float | None
    cost: float
    terms: tuple[Term, ...] = field(repr=False)
    margin: float = 0.0
    reasons: tuple[Reason, ...] = field(default=(), repr=False)
    odds: Odds | None = field(default=None, repr=False)
    sentences: tuple[str, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Explanation:
    """``terms`` are what the facts of the chord cost on average, largest first, and ``cost`` is their sum.

    With ``instead``, both are that rival's.
    """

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
                "odds": rival.odds and vars(rival.odds),
                "sentences": list(rival.sentences),
            }

        names = ("start", "end", "measure", "offset", "beat", "key", "numeral", "symbol", "confidence")
        return {name: getattr(self.chord, name) for name in names} | {
            "summary": self.summary,
            "instead": rival(self.instead) if self.instead else None,
            "cost": self.cost,
            "terms": [vars(term) for term in self.terms],
            "rivals": [rival(other) for other in self.rivals],
        }
