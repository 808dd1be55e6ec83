"""Where one phrase gives way to the next, once their arrivals are known."""

from typing import NamedTuple

import numpy as np

from tonalgraph.findings.cadences.arrivals import Arrivals
from tonalgraph.model import BarMap

AFTER_BEAT = 1.0  # bars after an arrival, within which the melody takes its breath
SECTION = 2.0  # a repeat sign within this many bars of an arrival ends that phrase


class Join(NamedTuple):
    """When the next phrase starts, and the sign of it, in words."""

    time: float
    sign: str


def bars_between(bars: BarMap, start: float, end: float) -> float:
    """A length in bars, each counted in its own metre."""
    spanned = (bars[index] for index in range(bars.index_at(start), bars.index_at(end) + 1))
    return sum((min(end, bar.end) - max(start, bar.start)) / bar.metre.length for bar in spanned)


def _is_silent_after(at: Arrivals, note: int, until: float) -> bool:
    """Whether a note has stopped by a time, and neither its staff nor its unison plays on."""
    surface = at.surface
    struck = surface.score.notes[slice(*surface.moment.searchsorted(surface.moment[note] + np.arange(2)))]
    top = surface.score.notes[surface.melody[surface.times.searchsorted(until + 1e-6) - 1]]
    own = surface.score.notes[note]
    if (top["part"], top["staff"]) == (own["part"], own["staff"]) and top["end"] > until:
        return False
    return bool(struck["end"][struck["pitch"] == surface.pitch[note]].max() <= until)


def join(at: Arrivals, chord: int, next_arrival: float, *, elided: bool) -> Join:
    """Where the phrase that arrives on ``chord`` ends. It is before ``next_arrival``, which needs an approach."""
    found, times = _breath(at, chord, next_arrival, elided=elided), at.surface.times
    if found.time < next_arrival:
        return found
    earlier = times[: times.searchsorted(next_arrival - 1e-6)]
    return Join(float(earlier[-1:].max(initial=at.time[chord])), "")


def _breath(at: Arrivals, chord: int, next_arrival: float, *, elided: bool) -> Join:
    notes, times = at.surface.score.notes, at.surface.times
    arrival, bar, over = at.time[chord], at.bar_length[chord], at.harmony.end[at.last[chord]]

    first, last = notes["onset"][at.paused].searchsorted((arrival - 1e-6, over - 1e-6))
    if first < last:
        resumes = np.append(times, np.inf)[times.searchsorted(notes["end"][at.paused[first]] - 1e-6)]
        return Join(float(min(resumes, next_arrival)), "")
    section = at.sections[at.sections.searchsorted(arrival + 1e-6)]
    if (
        section < next_arrival
        and section <= max(over, arrival + bar) + 1e-6
        and section <= arrival + SECTION * bar
    ):
        return Join(float(section), "the section ends")
    if elided:
        return Join(float(arrival), "the next phrase begins at that same moment (an elision)")
    first, last = at.tune_times.searchsorted((arrival + 1e-6, min(over, arrival + AFTER_BEAT * bar) - 1e-6))
    line = at.tune[max(first - 1, 0) : max(first, last) + 1]
    # While the melody rests, the top of its accompaniment is no new start.
    line = line[
        (notes["staff"][line] == notes["staff"][line[0]]) & (notes["part"][line] == notes["part"][line[0]])
    ]
    onsets = notes["onset"][line]
    if len(line) < 2 or onsets[1] >= next_arrival:
        return Join(float(min(over, next_arrival)), "")
    gaps = np.diff(np.maximum(onsets, arrival))
    rests = onsets[1:] - notes["end"][line[:-1]]
    note = np.where(onsets[1:] < next_arrival, gaps + rests, -np.inf).argmax()
    sign = "the melody rests" * _is_silent_after(at, line[note], onsets[note + 1] - at.beat[chord] / 2)
    if not sign and gaps[note] >= 2 * at.beat[chord]:
        sign = "the melody pauses on a long note"
    return Join(float(onsets[note + 1]), sign)
