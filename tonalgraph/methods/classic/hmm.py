"""The hidden Markov model of chapter 4 of Jin, *Automatic Piano Reduction (Backend): Chord Identification*.

Rests are filled, and the line that moves least cuts each bar into time units. A unit is observed as the 12
pitch classes that it has or lacks. The hidden states are the numerals of appendix 11.1; emissions follow the
degree of similarity, each key has its own learned transitions, and Viterbi finds the chords. Where the report
is unclear:

- Keys come from :mod:`.key_finder`, and each passage in one key is decoded by itself.
- A chord's "lowest note" is the first that the appendix lists: its root, or the bass of an augmented sixth.
- A degree below 1 has a tiny probability in place of 0, so that a unit that fits no chord leaves a path.
- Transitions are counted from one label of a reference to the next. The report suffered from progressions
  that its data lacked, so a key's counts are smoothed with those of all keys of its mode.
- A unit of rests holds the chord before it, and the inversion comes from the first chord tone in the bass.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.methods.classic import vocabulary
from tonalgraph.methods.classic.key_finder import find_keys
from tonalgraph.methods.classic.keys import KEYS, nearest, number
from tonalgraph.methods.classic.labels import NamedChord, analysis, inverted
from tonalgraph.methods.classic.units import cutoff_beats, fill_rests, unit_starts
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.support import stored
from tonalgraph.support.files import FilePath
from tonalgraph.support.paths import cheapest_states
from tonalgraph.support.ranges import runs
from tonalgraph.surface import Surface
from tonalgraph.surface.slices import Slices
from tonalgraph.theory import Key, Numeral
from tonalgraph.theory.quality import AUGMENTED_SIXTHS

STATES = (vocabulary.MAJOR, vocabulary.MINOR)
NUMBERED_KEYS = tuple(Key(nearest(7 * index, 0.6 + index // 12 * 2.5), index >= 12) for index in range(KEYS))
START = "start"
_SMOOTHING = 200  # how many of a key's own counts weigh as much as its mode's
_LARGEST_COUNT = 10**12
_NO_FIT = 1e-9


@dataclass(frozen=True, eq=False)
class Transitions:
    """For each numbered key, ``counts[before, after]`` by state. One more row counts a passage's first chords."""

    counts: list[np.ndarray]

    @classmethod
    def empty(cls) -> "Transitions":
        sizes = (len(STATES[key.minor]) for key in NUMBERED_KEYS)
        return cls([np.zeros((size + 1, size)) for size in sizes])

    def probabilities(self, key: Key) -> np.ndarray:
        """The counts of ``key``, smoothed, with each row summing to 1."""
        mode = 0.5 + np.sum(self.counts[12 * key.minor :][:12], axis=0)
        own = self.counts[number(key)] + _SMOOTHING * mode / mode.sum(axis=1, keepdims=True)
        return own / own.sum(axis=1, keepdims=True)

    def to_bytes(self) -> bytes:
        """TOML, with a table for each key and a line such as ``"V7 I" = 120`` for each transition."""
        tables = {}
        for key, counts in zip(NUMBERED_KEYS, self.counts, strict=True):
            names = (*STATES[key.minor], START)
            tables[key.name] = {f"{names[a]} {names[b]}": int(n) for (a, b), n in np.ndenumerate(counts) if n}
        return stored.dump_toml(tables, method="hmm")


@lru_cache(maxsize=2)
def parse(data: bytes) -> Transitions:
    """The inverse of :meth:`Transitions.to_bytes`."""
    transitions = Transitions.empty()
    for name, table in stored.parse_toml(data, method="hmm").items():
        try:
            key = Key.parse(name)
        except ValueError as error:
            raise InputError(f"section {error}") from None
        if not isinstance(table, dict):
            raise InputError(f"[{name}] must be a table of counts")
        names = (*STATES[key.minor], START)
        for pair, count in table.items():
            before, _, after = pair.partition(" ")
            if before not in names or after not in names[:-1]:
                raise InputError(f"[{name}] {pair!r} must be two of {', '.join(names[:-1])}")
            if type(count) not in (int, float) or not 0 <= count <= _LARGEST_COUNT:
                raise InputError(f"[{name}] {pair!r} must be a count, not {count!r}")
            transitions.counts[number(key)][names.index(before), names.index(after)] += count
    if not any(counts.any() for counts in transitions.counts):
        raise InputError("the file counts no transitions")
    return transitions


def load(weights: FilePath | None = None) -> Transitions:
    return stored.load(weights, Transitions, parse, shipped="hmm.toml")


def time_units(score: Score, unit: str = "cutoff") -> Slices:
    """The slices that are observed, with the rests filled."""
    filled = fill_rests(score)
    return Slices.cut(filled, cutoff_beats(filled) if unit == "cutoff" else unit_starts(filled, unit))


def similarity(observed: np.ndarray, numeral: Numeral) -> np.ndarray:
    """The degree of similarity of each row of 12 truth values, counted from the tonic (section 4.2.4)."""
    tones = list(numeral.pitch_classes(Key(0)))
    if numeral.quality in AUGMENTED_SIXTHS:
        tones.sort(key=lambda tone: (tone - 8) % 12)
    points = np.full(12, -1)
    points[tones] = (5, 3, 2) if len(tones) == 3 else (5, 3, 1, 1)
    return np.maximum(observed @ points, 0)


@cache
def _numerals(minor: bool) -> list[Numeral]:
    return [Numeral.parse(figure, minor=minor) for figure in STATES[minor]]


@cache
def emissions(minor: bool) -> np.ndarray:
    """[observation as 12 bits from the tonic, state]: those of degree d share the probability d / 55."""
    every = np.arange(4096)[:, None] >> np.arange(12) & 1
    degrees = [similarity(every, numeral) for numeral in _numerals(minor)]
    return np.array([degree / 55 / np.bincount(degree)[degree] for degree in degrees]).T


def _states(observed: np.ndarray, key: Key, probabilities: np.ndarray) -> list[int]:
    bits = np.roll(observed, -key.pitch_class, axis=1) @ (1 << np.arange(12))
    costs, moves = -np.log(emissions(key.minor)[bits] + _NO_FIT), -np.log(probabilities)
    costs[0] += moves[-1]
    return cheapest_states(costs, moves[:-1]).tolist()


def analyze(
    score: Score, *, weights: FilePath | None = None, pins: Sequence[Pin] = (), time_unit: str = "cutoff"
) -> Analysis:
    transitions, found = load(weights), find_keys(score, pins)
    units = time_units(score, time_unit)
    if pins:
        edges = [time for pin in pins for time in pin.boundaries]
        units = Slices.cut(score.with_notes(units.notes), np.append(units.starts, edges))
    sounding = np.flatnonzero(units.chroma.any(axis=1))
    keys = [found.at(start) for start in units.starts[sounding].tolist()]
    moments, labels = Surface.of(score).moments, []
    for first, last in runs(np.array([number(key) for key in keys])):
        key, passage = keys[first], sounding[first:last]
        path = _states(units.chroma[passage] > 0, key, transitions.probabilities(key))
        for unit, state in zip(passage.tolist(), path, strict=True):
            start, end = units.times[unit : unit + 2].tolist()
            basses = moments.spelled_bass[moments.during(start, end)]
            labels.append(NamedChord(start, key, inverted(_numerals(key.minor)[state], key, basses)))
    return analysis(labels, score, pins, method="hmm")
