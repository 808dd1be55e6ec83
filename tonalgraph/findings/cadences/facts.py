"""The facts that speak for or against a cadence at the start of each chord.

A fact has a name and a few named values, such as ``top voice: 1``. Pitches are named as intervals above the
chord's root, so that a fact holds in any key and survives a mistake about the key.
"""

from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from tonalgraph.findings.cadences.arrivals import DOMINANT_SEVENTH, KINDS, MAJOR, Arrivals, runs
from tonalgraph.surface.metre import LEVELS, STRONG_BEAT
from tonalgraph.theory.quality import POSITIONS

INTERVALS = ("1", "b2", "2", "b3", "3", "4", "#4", "5", "b6", "6", "b7", "7")


class Category(NamedTuple):
    """For each chord, an index into the product of ``axes``, which are lists of names."""

    codes: np.ndarray
    axes: tuple[tuple[str, ...], ...]

    def __and__(self, other: "Category") -> "Category":
        return Category(self.codes * prod(map(len, other.axes)) + other.codes, self.axes + other.axes)

    @property
    def values(self) -> list[str]:
        return [", ".join(names) for names in product(*self.axes)]


def named(codes: np.ndarray, *names: str) -> Category:
    return Category(codes.astype(np.int64, copy=False), (names,))


def whether(truth: np.ndarray) -> Category:
    return named(truth, "no", "yes")


def interval(semitones: np.ndarray) -> Category:
    return named(semitones % 12, *INTERVALS)


@lru_cache
def _bands(edges: tuple[float, ...]) -> tuple[np.ndarray, tuple[str, ...]]:
    return np.array(edges) - 1e-6, (f"under {edges[0]:g}", *(f"from {edge:g}" for edge in edges))


def banded(amount: np.ndarray, *edges: float) -> Category:
    """An amount as the band that it lies in."""
    limits, names = _bands(edges)
    return Category(limits.searchsorted(amount), (names,))


def _chords(at: Arrivals) -> dict[str, Category]:
    harmony, time, bar = at.harmony, at.time, at.bar_length
    root, kinds, positions = harmony.root, named(at.kind, *KINDS), named(harmony.inversion, *POSITIONS)

    def chord(index: np.ndarray, above: np.ndarray) -> Category:
        kind, position = (
            Category(at.kind[index], kinds.axes),
            Category(harmony.inversion[index], positions.axes),
        )
        return kind & interval(root[index] - above) & position

    opening = at.first[at.previous]  # of the harmony before
    earlier, after = np.maximum(opening - 1, 0), np.minimum(at.last + 1, at.index[-1])
    six_fours = at.six_four.cumsum()
    six_four = whether(six_fours[at.previous] > six_fours[earlier])
    key = harmony.tonic * 2 + harmony.minor
    key_first, key_last = runs(key)
    home = np.bincount(key, harmony.end - time).argmax() // 2
    other = (at.degree != 0) & (at.degree != 7) & (at.degree != 11)
    prepared = (time - np.maximum.accumulate(np.where(other, harmony.end, -99))[at.previous]) / bar
    dominant = ((at.kind == MAJOR) | (at.kind == DOMINANT_SEVENTH))[at.previous] & at.is_root(
        root[at.previous] - 7
    )
    on_top, strong = at.is_root(at.surface.pitch[at.top]), at.surface.levels[at.moment] <= STRONG_BEAT
    bass_falls = whether(at.is_root(at.lowest[at.previous] - 7)) & whether(at.is_root(at.lowest))
    return {
        "chord, by degree of the key": chord(at.index, harmony.tonic),
        "chord before, by degree of the key": chord(at.previous, harmony.tonic),
        "chord before": chord(at.previous, root),
        "chord before that harmony": chord(earlier, root),
        "chord before that one": chord(np.maximum(earlier - 1, 0), root),
        "next harmony": Category(at.kind[after], kinds.axes) & interval(root[after] - root),
        "harmony before opens in": Category(harmony.inversion[opening], positions.axes),
        "cadential six-four before": six_four,
        "chords so far in this harmony; after a six-four": banded(at.index - at.first, 1, 2, 3)
        & whether(at.six_four[at.previous]),
        "bars of this chord": banded((harmony.end - time) / bar, 0.25, 0.5, 0.75, 1, 1.5, 2),
        "bars since a chord that is not tonic or dominant": banded(
            prepared, 0.01, 0.3, 0.6, 1.1, 2.1, 4.1, 8
        ),
        "bars so far in the key": banded((time - time[key_first]) / bar, 1, 2, 4, 8),
        "bars left in the key": banded((harmony.end[key_last] - harmony.end) / bar, 0.01, 1, 2, 4),
        "root, by degree of the main key": interval(root - home),
        "after its dominant; bass from 5; bass to 1; root on top; strong beat": whether(dominant)
        & bass_falls
        & whether(on_top)
        & whether(strong),
        "after its dominant; prepared within two bars; six-four; root on top": whether(dominant)
        & whether(prepared < 2.1)
        & six_four
        & whether(on_top),
    }


def _voices(at: Arrivals) -> dict[str, Category]:
    surface, root, tops, basses = at.surface, at.harmony.root, at.tops, at.basses
    pitch, onset, end = surface.pitch, surface.score.notes["onset"], surface.score.notes["end"]
    previous, following = surface.neighbours
    top, bass, melody = tops[at.moment], basses[at.moment], interval(pitch[at.melody] - root)
    highest_before = np.maximum.reduceat(tops, at.moment)[at.previous]
    rest = np.where(following[at.top] < 0, 9, onset[following[at.top]] - end[at.top]) / at.beat
    facts = {
        "top voice": interval(top - root),
        "top voice settles on": interval(pitch[at.top] - root),
        "top voice has the root within a beat": whether(at.root_soon),
        "top voice moves by semitones": banded(top - tops[at.moment_before], -4, -2, 0, 1, 3, 6),
        "top voice against the last chord's highest": banded(top - highest_before, -9, -5, -2, 0, 1, 3),
        "beats of the top voice; beats of rest after it": banded(
            (end - onset)[at.top] / at.beat, 0.5, 1, 1.5, 2.5
        )
        & banded(rest, 0.01, 2),
        "melody settles on": melody,
        "melody from; to": interval(pitch[surface.melody[at.moment_before]] - root) & melody,
        "bass from; to": interval(basses[at.moment_before] - root) & interval(bass - root),
        "lowest note from; to": interval(at.lowest[at.previous] - root) & interval(at.lowest - root),
        "bass drops an octave before": whether(bass[at.previous] - basses[at.moment_before] == 12),
        "bass against its usual height": banded(at.lowest - at.lowest.mean(), -8, -4, 0, 4, 8),
    }
    for name, note in (("top voice", at.top), ("melody", at.melody), ("bass", surface.bass[at.moment])):
        source, goal = previous[note], following[note]
        origin = np.where(source < 0, 12, (pitch[source] - root) % 12)
        facts[f"{name} comes from"] = named(origin, *INTERVALS, "a rest")
        onward = banded(pitch[goal] - pitch[note], -7, -2, 0, 1, 3, 8)
        facts[f"{name} goes on by semitones"] = named(
            np.where(goal < 0, 7, onward.codes), *onward.axes[0], "a rest"
        )
    return facts


def _texture(at: Arrivals) -> dict[str, Category]:
    surface, harmony, time, bar = at.surface, at.harmony, at.time, at.bar_length
    times, (note, moment) = surface.times, surface.sounding
    struck, sounding = np.bincount(surface.moment), np.bincount(moment)
    classes = np.zeros((len(times), 12), bool)
    classes[moment, surface.pitch[note] % 12] = True
    heard = np.maximum.accumulate(surface.score.notes["end"])[struck.cumsum() - 1]
    silences = np.concatenate((times[:-1][times[1:] > heard[:-1]], times[-1:]))
    growth = (at.within(struck, time, time + bar) + 0.5) / (at.within(struck, time - bar, time) + 0.5)

    def sounds(when: np.ndarray, semitones: int) -> np.ndarray:
        return classes[when, (harmony.root + semitones) % 12]

    now, before = at.moment, at.moment_before
    return {
        "place in the bar": named(surface.levels[now], *LEVELS),
        "fermata": whether(at.fermata),
        "all rest during this harmony": whether(
            silences[silences.searchsorted(times[now])] < harmony.end[at.last]
        ),
        "notes of the next bar, against the last": banded(growth, 0.3, 0.5, 0.75, 1, 1.01, 1.5, 2.5),
        "notes struck": banded(struck[now], 2, 3, 4, 5),
        "notes gained by the next chord": banded(sounding[now[at.next]] - sounding[now], -1, 0, 1, 2),
        "third sounds; fifth sounds": whether(sounds(now, 3) | sounds(now, 4)) & whether(sounds(now, 7)),
        "root sounds in the last chord; 4 just before": whether(sounds(now[at.previous], 0))
        & whether(sounds(before, 5)),
        "leading tone just before": whether(sounds(before, 11)),
        "seventh sounds at the start; at the end": whether(sounds(now, 10))
        & whether(sounds(at.moment_last, 10)),
    }


def _form(at: Arrivals) -> dict[str, Category]:
    """Where a chord lies in its section, and what repeats: after a cadence something starts afresh."""
    surface, time, bar = at.surface, at.time, at.bar_length
    times, bars, struck = surface.times, surface.score.bars, np.bincount(surface.moment)
    firsts = [i for i, b in enumerate(bars.bars) if not i or b.repeat_start or bars.bars[i - 1].repeat_end]
    section = np.searchsorted(firsts, at.bar, "right") - 1
    count = at.bar - np.array([i + (bars[i].offset > 0) for i in firsts])[section] + 1
    one_bar, everywhere = at.bar_lengths[bars.indices_at(times)], np.ones(len(times))

    def repeats(values: np.ndarray, bars_away: int, start: np.ndarray, end: np.ndarray) -> Category:
        then = times + bars_away * one_bar
        other = surface.at(then + 1e-6)
        same = (times[other] > then - 1e-5) & (values[other] == values)
        return banded(
            (at.within(same, start, end) + 0.01) / (at.within(everywhere, start, end) + 0.02), 0.3, 0.6, 0.9
        )

    # Six notes of the top voice with their rhythm, as one number.
    steps = at.tops % 12 + 12 * np.rint(np.diff(times, append=times[-1]) * 48).astype(np.int64)
    motif = np.convolve(steps, 1009 ** np.arange(6))[5:]
    returns = (motif == motif[0]) | (motif == motif[min(3, len(motif) - 1)])
    just_after = time + 0.01
    return {
        "bar 4, 8 or 16 of the section": named(
            (count == 4) + 2 * (count == 8) + 3 * (count == 16), "no", "4", "8", "16"
        ),
        "bars since the section began": banded((time - bars.starts[firsts][section]) / bar, 1, 2, 3, 6),
        "bars until the end": banded((bars.end - time) / bar, 1.01, 2.01, 4.01, 8.01),
        "texture repeats the bar before: so far; from here": repeats(struck, -1, time - bar, just_after)
        & repeats(struck, -1, just_after, time + bar),
        "tune returns four bars later": repeats(at.tops % 12, 4, time - bar, just_after),
        "opening returns soon; returns here": whether(at.within(returns, just_after, time + 1.5 * bar) > 0)
        & whether(returns[at.moment]),
    }


def facts(at: Arrivals) -> dict[str, Category]:
    """What the chords, the outer voices, the texture and the form say about each arrival."""
    return _chords(at) | _voices(at) | _texture(at) | _form(at)


def spacing(at: Arrivals, chances: np.ndarray) -> dict[str, Category]:
    """How far each arrival is from the other likely cadences, given [chord, type] from :func:`facts` alone."""
    time, found = at.time, {}
    for name, likely in (("cadence", chances.sum(axis=1) > 0.35), ("PAC", chances[:, 0] > 0.4)):
        others = np.concatenate(([-np.inf], time[likely], [np.inf]))
        since = time - others[others.searchsorted(time) - 1]
        until = others[others.searchsorted(time, "right")] - time
        for text, distance in (("since the last", since), ("until the next", until)):
            found[f"bars {text} {name}"] = banded(
                distance / at.bar_length, 0.6, 1.4, 2.4, 3.4, 4.6, 7.4, 8.6, 12, 20
            )
    found["chance of a PAC, against the piece's best"] = banded(
        chances[:, 0] / (chances[:, 0].max() + 1e-9), 0.1, 0.3, 0.5, 0.7, 0.9
    )
    return found
