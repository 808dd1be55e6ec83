"""The start of each chord as a place where a cadence might arrive, and the cadences that its shape allows.

====  ======================================================================================
PAC   V, with its root in the bass, to a root-position triad a fifth below, its root on top
IAC   V or a leading-tone chord to its tonic
HC    the dominant of the key, in root position
DC    the dominant of the key to a chord on degree 6, or with degree 6 in its bass
EC    the dominant of the key to any other harmony
PC    a chord on degree 4 or 2 to the tonic, in root position
====  ======================================================================================

A PAC or an IAC may close on a tonicized triad.
"""

import numpy as np

from tonalgraph.insight.harmony import Harmony
from tonalgraph.insight.surface import Surface
from tonalgraph.model.findings import CADENCE_TYPES
from tonalgraph.theory import ALL_QUALITIES
from tonalgraph.theory import quality as q

KINDS = ("major", "minor", "dominant seventh", "diminished", "augmented sixth", "other")
MAJOR, MINOR, DOMINANT_SEVENTH, DIMINISHED, AUGMENTED_SIXTH, OTHER = range(len(KINDS))
_QUALITIES = (
    (q.MAJOR, q.SUS4, q.SUS2),
    (q.MINOR, q.MINOR_SEVENTH),
    (q.DOMINANT_SEVENTH, q.SEVENTH_SUS4, q.SEVENTH_FLAT_FIFTH, q.AUGMENTED_SEVENTH, *q.NINTHS),
    (q.DIMINISHED, q.DIMINISHED_SEVENTH, q.HALF_DIMINISHED),
    q.AUGMENTED_SIXTHS,
)
_KIND_OF = {quality: kind for kind, qualities in enumerate(_QUALITIES) for quality in qualities}
_KIND = np.array([_KIND_OF.get(quality, OTHER) for quality in ALL_QUALITIES])


def runs(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each item, the first and the last index of its run of equal values."""
    changes = np.concatenate(([True], values[1:] != values[:-1], [True]))
    edges, run = changes.nonzero()[0], changes[:-1].cumsum()
    return edges[run - 1], edges[run] - 1


class Arrivals:
    """Arrays with an entry for each chord. A *harmony* is a run of chords on one root."""

    def __init__(self, surface: Surface, harmony: Harmony) -> None:
        self.surface, self.harmony, self.time = surface, harmony, harmony.start
        bars, root, self.index = surface.score.bars, harmony.root, np.arange(len(harmony.start))
        self.bar = bars.indices_at(self.time)
        self.bar_lengths = np.array([bar.metre.length for bar in bars])
        self.bar_length = self.bar_lengths[self.bar]
        self.beat = np.array([bar.metre.beat for bar in bars])[self.bar]
        self.previous, self.next = np.maximum(self.index - 1, 0), np.minimum(self.index + 1, self.index[-1])
        self.kind, self.degree = _KIND[harmony.quality], (root - harmony.tonic) % 12
        # A six-four that leads to the chord on its bass is part of that harmony.
        self.six_four = (harmony.inversion == 2) & (self.kind <= MINOR) & ((root[self.next] - root) % 12 == 7)
        self.first, self.last = runs((root + 7 * self.six_four) % 12)
        self.approach = np.maximum(self.first - 1, 0)  # the last chord of the harmony before

        self.moment = np.minimum(surface.times.searchsorted(self.time), len(surface.times) - 1)
        self.moment_before = np.maximum(self.moment - 1, 0)
        self.moment_last = np.maximum(surface.times.searchsorted(harmony.end) - 1, self.moment)
        self.tops, self.basses = surface.pitch[surface.top], surface.pitch[surface.bass]  # by moment
        self.lowest = np.minimum.reduceat(self.basses, self.moment)
        # Where the top voice reaches a chord tone, past an appoggiatura or a suspension.
        settled = self.moment
        for _ in range(3):
            settled = np.minimum(settled + ~harmony.has(self.index, self.tops[settled]), self.moment_last)
        self.top, self.melody = surface.top[settled], surface.melody[settled]
        soon = np.minimum(harmony.end, self.time + self.beat + 0.01)
        on_root = (self.tops - root[harmony.at(surface.times)]) % 12 == 0
        self.root_soon = self.within(on_root, self.time, soon) > 0
        fermatas = np.bincount(surface.moment, surface.score.notes["fermata"])
        self.fermata = self.within(fermatas, self.time, harmony.end) > 0

    def within(self, values: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The sum of a value for each moment, from each ``start`` until just before each ``end``."""
        total, times = np.concatenate(([0], values.cumsum())), self.surface.times
        return total[times.searchsorted(end - 1e-6)] - total[times.searchsorted(start - 1e-6)]

    def is_root(self, pitches: np.ndarray) -> np.ndarray:
        return (pitches - self.harmony.root) % 12 == 0

    def shapes(self) -> np.ndarray:
        """[chord, type]: whether the chords and the outer voices allow each of ``CADENCE_TYPES``."""
        harmony, before, pitch = self.harmony, self.approach, self.surface.pitch
        root, triad = harmony.root, (self.kind <= MINOR) & ~self.six_four
        major = (self.kind == MAJOR) | (self.kind == DOMINANT_SEVENTH)
        grounded = (harmony.inversion == 0) | self.is_root(self.basses[self.moment])
        step, was = (root[before] - root) % 12, (root[before] - harmony.tonic) % 12
        fifth = (step == 7) & (major | (self.kind == OTHER))[before]
        authentic = triad & (fifth | ((step == 11) & (self.kind[before] == DIMINISHED)))
        goal = root[self.next[self.last]][harmony.at(self.surface.times)]  # the next harmony's root
        dominant_bass = (
            self.within((self.basses - goal) % 12 == 7, self.time[self.first[before]], self.time) > 0
        )
        root_on_top = self.root_soon | self.is_root(pitch[self.top]) | self.is_root(pitch[self.melody])
        leaves = (was == 7) & major[before] & (self.index == self.first)
        sixth = np.isin(self.degree, (8, 9)) | np.isin((self.lowest - harmony.tonic) % 12, (8, 9))
        allowed = {
            "PAC": authentic & dominant_bass & grounded & root_on_top,
            "IAC": authentic,
            "HC": (self.degree == 7) & major & grounded & ~self.six_four,
            "DC": leaves & sixth & (self.degree != 0),
            "EC": leaves,
            "PC": (self.degree == 0)
            & triad
            & grounded
            & ((was == 5) | (was == 2))
            & (self.index == self.first),
        }
        return np.array([allowed[kind] & (self.first > 0) for kind in CADENCE_TYPES]).T
