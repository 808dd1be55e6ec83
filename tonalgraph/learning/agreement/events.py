"""Verdicts counted by event, and the log of the events that are not exact (sections 7.1.3 and 13.1 of Lin's report).

An event is a moment at which a note is struck. Events are numbered from 1 through the score, and judged wherever
the reference has a chord. One is recognised if the other analysis has a chord there too, and then it gets a verdict
of :mod:`.correctness`. Chord correctness is a share of the recognised events, and overall correctness of all events.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from tonalgraph.learning.agreement.correctness import ACCEPTED, VERDICTS, verdict
from tonalgraph.model import Analysis, BarMap, Reading, Score
from tonalgraph.model.sound import spelled_tones
from tonalgraph.support.ranges import distinct
from tonalgraph.theory import Pitch

UNRECOGNISED = "unrecognised"


class Event(NamedTuple):
    """An onset with the two readings there. ``verdict`` is one of ``VERDICTS``, or ``unrecognised``."""

    number: int
    time: float
    verdict: str
    reference: Reading
    other: Reading | None  # None before the other's first chord


def reading_at(analysis: Analysis, time: float) -> Reading | None:
    """The key and numeral that hold at a time, or None before the first chord."""
    if not analysis.chords or time < analysis.chords[0].start:
        return None
    chord = analysis.chord_at(time)
    return Reading(chord.key, chord.numeral)


def judge(reference: Analysis, other: Analysis, score: Score, *, end: float) -> list[Event]:
    """The score's events from the reference's first chord to ``end``. Both analyses have the score's times."""
    events = []
    for number, time in enumerate(distinct(score.notes["onset"]).tolist(), 1):
        if time < end and (ours := reading_at(reference, time)):
            theirs = reading_at(other, time)
            events.append(
                Event(number, time, verdict(ours, theirs) if theirs else UNRECOGNISED, ours, theirs)
            )
    return events


def statistics(verdicts: Iterable[str]) -> dict[str, Any]:
    """The report's figures for the verdicts of some events: their counts, and each correctness in percent.

    >>> found = statistics(["exact", "wrong bass", "exact", "wrong", "unrecognised"])
    >>> found["recognised"], found["chord_correctness"]["soft"], found["overall_correctness"]["soft"]
    (4, 75.0, 60.0)
    """
    counts = Counter(verdicts)
    recognised = counts.total() - counts[UNRECOGNISED]
    correct = {level: sum(counts[name] for name in accepted) for level, accepted in ACCEPTED.items()}

    def shares(total: int) -> dict[str, float]:
        return {level: round(100 * count / (total or 1), 2) for level, count in correct.items()}

    return {
        "events": counts.total(),
        "recognised": recognised,
        "counts": {name.replace(" ", "_"): counts[name] for name in VERDICTS},
        "correct": correct,
        "chord_correctness": shares(recognised),
        "overall_correctness": shares(counts.total()),
    }


@lru_cache(maxsize=4096)
def _notes(reading: Reading) -> tuple[str, ...]:
    """The notes that are judged: the bass, then the others from the root up."""
    tones, bass = spelled_tones(reading)
    return tuple(Pitch(tone).name for tone in (bass, *(tone for tone in tones if tone != bass)))


def log(events: Sequence[Event], bars: BarMap) -> list[dict[str, Any]]:
    """Each event that is not exact, with its place, both chords and the verdict."""

    def chord(reading: Reading | None) -> dict[str, Any] | None:
        if reading is None:
            return None
        return {"key": reading.key, "numeral": reading.numeral, "notes": list(_notes(reading))}

    entries = []
    for event in events:
        if event.verdict != "exact":
            bar, offset = bars.locate(event.time)
            place = {"time": event.time, "measure": bar.number, "offset": offset, "beat": bar.beat_at(offset)}
            chords = {"reference": chord(event.reference), "other": chord(event.other)}
            entries.append({"event": event.number, **place, **chords, "verdict": event.verdict})
    return entries
