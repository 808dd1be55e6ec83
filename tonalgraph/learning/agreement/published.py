"""Each report's own measure of its method, so that our figures can stand beside its figures.

``thesis`` needs none here: its measures are the ``key``, ``degree`` and ``degree_quality`` of :mod:`.numerals`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from tonalgraph.learning.agreement.events import Event, statistics
from tonalgraph.model import Analysis, Reading
from tonalgraph.model.sound import sound
from tonalgraph.song.jiang import TRIAD_TYPES

# For each measure, what was right and out of how much. A report that averages over pieces gives each a 1.
Points = dict[str, tuple[float, float]]


class Named(NamedTuple):
    """A chord with no key and no inversion: its root as a pitch class, and whatever tells its kind."""

    start: float
    end: float
    root: int
    kind: object


def _named(analysis: Analysis, kind: Callable[[tuple[int, ...]], object]) -> list[Named]:
    """The chords, with ``kind`` applied to their semitones above the root. Equal neighbours are one."""

    def name(reading: Reading) -> tuple[int, object]:
        root, tones = sound(reading).chord
        return root, kind(tuple(sorted((tone - root) % 12 for tone in tones)))

    runs = ((key, list(chords)) for key, chords in groupby(analysis.chords, name))
    return [Named(chords[0].start, chords[-1].end, *key) for key, chords in runs]


def _overlapping(ones: Sequence[Named], others: Sequence[Named]) -> Iterator[list[tuple[float, Named]]]:
    """For each of ``ones``, the ``others`` that it overlaps, each with the time that they share."""
    first = 0
    for one in ones:
        while first < len(others) and others[first].end <= one.start:
            first += 1
        last = first
        while last < len(others) and others[last].start < one.end:
            last += 1
        yield [(min(one.end, o.end) - max(one.start, o.start), o) for o in others[first:last]]


def chord_points(reference: Sequence[Named], found: Sequence[Named]) -> Points:
    """Jiang's four measures (section 6.5.1): all time counts alike, or each labelled chord does.

    >>> chord_points([Named(0, 3, 0, "M"), Named(3, 4, 7, "M")], [Named(0, 4, 0, "m")])["root by chord"]
    (0.5, 1)
    """
    points: dict[str, float] = {}
    lengths = [chord.end - chord.start for chord in reference]
    for name, fields in (("root and type", slice(2, 4)), ("root", slice(2, 3))):
        right = [
            sum(time for time, other in others if other[fields] == chord[fields])
            for chord, others in zip(reference, _overlapping(reference, found), strict=True)
        ]
        shares = [time / length for time, length in zip(right, lengths, strict=True) if length > 0]
        points[f"{name} by time"] = sum(right) / (sum(lengths) or 1)
        points[f"{name} by chord"] = sum(shares) / (len(shares) or 1)
    return {name: (share, 1) for name, share in points.items()}


def _jiang(reference: Analysis, found: Analysis, events: Sequence[Event]) -> Points:
    wanted, given = (_named(each, lambda tones: TRIAD_TYPES.get(tones[:3])) for each in (reference, found))
    return chord_points(wanted, given)


def _jin(reference: Analysis, found: Analysis, events: Sequence[Event]) -> Points:
    """Section 6.4: the share of the chords found that are right, whatever their inversions.

    A chord is judged against the reference's chord that it overlaps most. ``soft`` leaves out the "overfitting"
    chords of section 5.4.1: the wrong ones within a chord of the reference that is also found rightly.
    """
    wanted, given = _named(reference, tuple), _named(found, tuple)
    judged = [
        (chord, max(others, key=lambda other: other[0])[1])
        for chord, others in zip(given, _overlapping(given, wanted), strict=True)
        if others
    ]
    right = Counter(label for chord, label in judged if chord[2:] == label[2:])
    missed = sum(label not in right for _, label in judged)
    return {
        "hard by chord": (right.total() / (len(judged) or 1), 1),
        "soft by chord": (right.total() / (right.total() + missed or 1), 1),
    }


def _lin(reference: Analysis, found: Analysis, events: Sequence[Event]) -> Points:
    """Section 7.1.3.1: the levels of :mod:`.correctness`, with one point for each onset."""
    correct = statistics(event.verdict for event in events)["correct"]
    return {f"{level} by event": (count, len(events)) for level, count in correct.items()}


def _tsui(reference: Analysis, found: Analysis, events: Sequence[Event]) -> Points:
    """Section 3: the sonorities with the right root, and with key, root, quality and inversion all right."""
    pairs = [(sound(event.reference), sound(event.other)) for event in events if event.other]
    return {
        "root by sonority": (sum(a.root == b.root for a, b in pairs), len(events)),
        "whole by sonority": (sum(a.numeral == b.numeral for a, b in pairs), len(events)),
    }


_MEASURES = {"events": _lin, "hmm": _jin, "ashes": _jin, "temperley": _jiang, "committee": _tsui}


def tally(reference: Analysis, found: Analysis, events: Sequence[Event]) -> Points:
    """One piece, by the report of the method that ``found`` it. The ``reference`` is placed on the score."""
    measure = _MEASURES.get(found.method)
    return measure(reference, found, events) if measure and reference.chords else {}


def pool(tallies: Iterable[Points]) -> dict[str, float]:
    """Each measure over all the pieces that have it, in per cent."""
    sums: dict[str, tuple[float, float]] = {}
    for name, (right, total) in (item for each in tallies for item in each.items()):
        before = sums.get(name, (0, 0))
        sums[name] = before[0] + right, before[1] + total
    return {name: round(100 * right / total, 2) for name, (right, total) in sums.items() if total}
