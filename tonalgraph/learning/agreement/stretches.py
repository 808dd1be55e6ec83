"""How far two analyses with the same times agree on suspensions, pedal points and phrases.

Suspensions and pedals are measured by the time on which they overlap, in quarter notes, whatever their figures or
notes. Phrases are counted, and two match if they arrive within a quarter note of one another.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from tonalgraph.model import Analysis
from tonalgraph.model.stretches import KINDS, TimedFinding

_NEAR = 1.0  # quarter notes


class Tally(NamedTuple):
    """How much of a kind both analyses have, how much the other one has, and how much the reference."""

    matched: float
    found: float
    reference: float

    def figures(self) -> dict[str, float]:
        """Precision, recall and F1, then the three amounts."""
        shares = {
            "precision": self.matched / (self.found or 1),
            "recall": self.matched / (self.reference or 1),
            "f1": 2 * self.matched / (self.found + self.reference or 1),
        }
        return {name: round(value, 3) for name, value in (shares | self._asdict()).items()}


def _covered(stretches: Iterable[TimedFinding], end: float) -> float:
    """The time before ``end`` that lies within any of the stretches."""
    total = reached = 0.0
    for each in sorted(stretches, key=lambda stretch: stretch.start):
        total += max(0.0, min(each.end, end) - max(each.start, reached))
        reached = max(reached, each.end)
    return total


def _overlap(wanted: Sequence[TimedFinding], found: Sequence[TimedFinding], end: float) -> Tally:
    ours, theirs = _covered(found, end), _covered(wanted, end)
    return Tally(max(0.0, ours + theirs - _covered([*wanted, *found], end)), ours, theirs)


def _matches(wanted: Sequence[float], found: Sequence[float]) -> Tally:
    ahead, matched = sorted(found, reverse=True), 0
    for time in sorted(wanted):
        while ahead and ahead[-1] < time - _NEAR:
            ahead.pop()
        if ahead and ahead[-1] <= time + _NEAR:
            ahead.pop()
            matched += 1
    return Tally(matched, len(found), len(wanted))


def tallies(reference: Analysis, other: Analysis, *, end: float) -> dict[str, Tally]:
    """Up to ``end``, a tally of each kind that either has, unless one comes from a file that cannot say."""
    arrivals = ([p.arrival for p in analysis.phrases if p.arrival <= end] for analysis in (reference, other))
    found = {
        "suspensions": _overlap(reference.suspensions, other.suspensions, end),
        "pedals": _overlap(reference.pedals, other.pedals, end),
        "phrases": _matches(*arrivals),
    }
    unstated = reference.unstated | other.unstated
    return {kind: tally for kind, tally in found.items() if any(tally) and kind not in unstated}


def pool(pieces: Sequence[Mapping[str, Tally]], kinds: Iterable[str] = KINDS) -> dict[str, dict[str, float]]:
    """The figures of each kind, over the pieces that have a tally of it."""
    tallied = {kind: [piece[kind] for piece in pieces if kind in piece] for kind in kinds}
    return {
        kind: Tally(*map(sum, zip(*found, strict=True))).figures() for kind, found in tallied.items() if found
    }
