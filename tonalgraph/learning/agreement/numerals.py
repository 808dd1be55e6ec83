"""How far two analyses agree.

Each measure is the share of the reference's duration on which they do. Places are matched by printed bar and
beat, every bar counts as full, and endings that share a number are left out. Pitches are pitch classes.
Ninths and alterations in brackets are left out.

=======  ===================================================
key      tonic and mode
root     the chord's root
chord    root and quality, so that ``Cad64`` equals ``I64``
bass     the chord member in the bass
degree   key, tonicized key and root
numeral  all of the above at once
=======  ===================================================

``degree_quality`` is Li's "degree and quality" (table 5.1): ``degree`` and ``chord`` at once, in any inversion.
"""

from itertools import groupby

from tonalgraph.model import Analysis, Reading
from tonalgraph.model.sound import sound

MEASURES = ("key", "root", "chord", "bass", "degree", "numeral")
ALL_MEASURES = (*MEASURES, "degree_quality")

TimedReading = tuple[float, float, Reading]


def _by_bar(analysis: Analysis) -> dict[int, list[TimedReading]]:
    """The readings of each numbered bar, timed from its barline."""
    result: dict[int, list[TimedReading]] = {}
    chords = analysis.chords
    for number, group in groupby(analysis.bars, key=lambda bar: bar.number):
        bars = list(group)
        if not number.isdecimal() or int(number) in result or bars[-1].end <= chords[0].start:
            continue
        barline = bars[0].start - bars[0].offset
        inside = analysis.chords_between(bars[0].start, bars[-1].end)
        full = bars[0].metre.length
        starts = [min(full, max(0.0, chord.start - barline)) for chord in inside]
        result[int(number)] = list(zip(starts, [*starts[1:], full], inside, strict=True))
    return result


def overlaps(reference: Analysis, other: Analysis) -> list[tuple[float, Reading, Reading | None]]:
    """The reference's whole duration, cut up: each length with the two readings that hold there."""
    theirs = _by_bar(other)
    last = max(theirs, default=0)
    result: list[tuple[float, Reading, Reading | None]] = []
    for number, stretches in _by_bar(reference).items():
        held: list[TimedReading] = [(0.0, float("inf"), other.chords[-1])] if number > last else []
        for start, end, reading in stretches:
            uncovered = end - start
            for their_start, their_end, their_reading in theirs.get(number, held):
                if (length := min(end, their_end) - max(start, their_start)) > 0:
                    result.append((length, reading, their_reading))
                    uncovered -= length
            if uncovered > 1e-6:
                result.append((uncovered, reading, None))
    return result


def agreement(reference: Analysis, other: Analysis) -> dict[str, float]:
    """Each of ``ALL_MEASURES``, in percent."""
    same, total = dict.fromkeys(ALL_MEASURES, 0.0), 0.0
    for length, ours, theirs in overlaps(reference, other):
        total += length
        if theirs:
            first, second = sound(ours), sound(theirs)
            for name, one, another in zip(MEASURES, first, second, strict=True):
                same[name] += length * (one == another)
            same["degree_quality"] += length * (first.degree == second.degree and first.chord == second.chord)
    return {name: 100 * value / total if total else 0.0 for name, value in same.items()}
