"""Several analyses of one score, held against the first: how far each agrees, and where it differs.

Readings are compared as :mod:`tonalgraph.learning.agreement.numerals` compares them, so spelling makes no difference.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from tonalgraph.errors import InputError, warn
from tonalgraph.learning.agreement import events
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.learning.agreement.stretches import tallies
from tonalgraph.model import Analysis, Reading, Score
from tonalgraph.model.sound import sound
from tonalgraph.readers import assumptions, formats, parse_analysis
from tonalgraph.readers.analyses import romantext
from tonalgraph.support.files import decode

FORMAT_VERSION = 1
_MOST_PROBLEMS = 5


class Difference(NamedTuple):
    """A stretch on which two analyses differ. ``kind`` is ``key``, or ``numeral`` if the key is the same."""

    start: float
    end: float
    kind: str
    reference: Reading
    other: Reading | None  # None before the other's first chord


def end_on(score: Score, written: Analysis, placed: Analysis) -> float:
    """The time in the score at which an analysis stops: the end of its last bar. ``placed`` has the score's times."""
    (closing,) = written.times_on(score, [written.bars[-1].start])
    if closing is None or not placed.chords:
        return score.end
    last = score.bars.locate(closing)[0]
    return last.end if last.end > placed.chords[-1].start else score.end


@dataclass(frozen=True)
class Entry:
    """An analysis with the name that it is shown under.

    ``analysis`` has the score's times, and says nothing after ``end``. ``written`` is the same as it was
    given, with its own bars, on which agreement is measured.
    """

    name: str
    analysis: Analysis = field(repr=False)
    written: Analysis = field(repr=False)
    end: float
    score: Score = field(repr=False)

    @classmethod
    def of(cls, name: str, written: Analysis, score: Score) -> "Entry":
        """Lay an analysis on a score. Warns if some of it has no place there, and raises if none has."""
        if written.score is score:
            return cls(name, written, written, score.end, score)
        placed = written.placed_on(score)
        if not placed.chords:
            raise InputError(f"{name}: none of its bars is in the score")
        starts = written.times_on(score, [chord.start for chord in written.chords])
        unplaced = (chord for chord, start in zip(written.chords, starts, strict=True) if start is None)
        if lost := [chord for chord in unplaced if not score.bars.numbered(chord.measure)]:
            warn(
                f"{name}: the score has no bar for {len(lost)} of its {len(written.chords)} chords, "
                f"from m{lost[0].measure}; is it an analysis of this piece?"
            )
        return cls(name, placed, written, end_on(score, written, placed), score)

    @classmethod
    def parse(cls, name: str, data: bytes, score: Score) -> "Entry":
        """:meth:`of` on a file's content. RomanText with no time signature counts the score's beats."""
        with assumptions.reported(name):
            text = decode(data) if formats.analysis_format(data) == "romantext" else None
            if text is None or "time signature" in text.lower():
                written = None
            else:
                written, problems = romantext.read_leniently(text, bars=score.bars)
                for problem in problems[:_MOST_PROBLEMS]:
                    warn(f"line {problem.line}: {problem.cause}")
        return cls.of(name, written or parse_analysis(data, name=name), score)


def differences(reference: Analysis, other: Analysis, *, end: float | None = None) -> list[Difference]:
    """Where two analyses with the same times differ, from the reference's first chord to ``end``."""
    if not reference.chords:
        return []
    first, last = reference.chords[0].start, reference.bars.end if end is None else end
    starts = {chord.start for chord in (*reference.chords, *other.chords) if first <= chord.start < last}
    found: list[Difference] = []
    for start, stop in pairwise([*sorted(starts), last]):
        ours, theirs = events.reading_at(reference, start), events.reading_at(other, start)
        if ours is None or (theirs and sound(ours) == sound(theirs)):
            continue
        kind = "numeral" if theirs and sound(ours).key == sound(theirs).key else "key"
        if found and found[-1][1:] == (start, kind, ours, theirs):
            start = found.pop().start
        found.append(Difference(start, stop, kind, ours, theirs))
    return found


class Compared(NamedTuple):
    """An entry against the reference. ``agreement`` has each measure, in percent."""

    entry: Entry
    agreement: dict[str, float]
    differences: list[Difference]


@dataclass(frozen=True)
class Comparison:
    """A reference, and the analyses that are held against it."""

    reference: Entry
    others: tuple[Compared, ...]

    @classmethod
    def of(cls, reference: Entry, others: Iterable[Entry]) -> "Comparison":
        compared = []
        for other in others:
            found = differences(reference.analysis, other.analysis, end=reference.end)
            compared.append(Compared(other, agreement(reference.written, other.written), found))
        return cls(reference, tuple(compared))

    @property
    def findings(self) -> list[dict[str, dict[str, float]]]:
        """For each of ``others``, the precision, recall and F1 of its suspensions, pedals and phrases."""
        reference = self.reference
        counted = (tallies(reference.analysis, o.entry.analysis, end=reference.end) for o in self.others)
        return [{kind: tally.figures() for kind, tally in kinds.items()} for kinds in counted]

    @cached_property
    def _events(self) -> list[list[events.Event]]:
        first = self.reference
        return [
            events.judge(first.analysis, o.entry.analysis, first.score, end=first.end) for o in self.others
        ]

    @property
    def verdicts(self) -> list[dict[str, Any]]:
        """For each of ``others``, how many onsets get each of Lin's verdicts, and the correctness that follows."""
        return [events.statistics(event.verdict for event in judged) for judged in self._events]

    @property
    def logs(self) -> list[list[dict[str, Any]]]:
        """For each of ``others``, the onsets at which its chord is not exactly the reference's, and why."""
        return [events.log(judged, self.reference.score.bars) for judged in self._events]

    def document(self, *, log: bool = False) -> dict[str, Any]:
        """The JSON of ``tonalgraph compare``, and with ``log`` that of ``--log``."""

        def described(difference: Difference) -> dict[str, Any]:
            bar, offset = self.reference.analysis.bars.locate(difference.start)
            readings = {"reference": difference.reference, "other": difference.other}
            return {
                "start": difference.start,
                "end": difference.end,
                "measure": bar.number,
                "offset": offset,
                "beat": bar.beat_at(offset),
                "kind": difference.kind,
            } | {side: reading and dict(vars(reading)) for side, reading in readings.items()}

        return {
            "format_version": FORMAT_VERSION,
            "reference": self.reference.name,
            "analyses": [
                {
                    "name": other.entry.name,
                    "agreement": {measure: round(value, 2) for measure, value in other.agreement.items()},
                    "differences": [described(difference) for difference in other.differences],
                    "findings": findings,
                    "verdicts": verdicts,
                }
                | ({"log": entries} if log else {})
                for other, findings, verdicts, entries in zip(
                    self.others, self.findings, self.verdicts, self.logs, strict=True
                )
            ],
        }
