"""The start of each chord as a place where a cadence might arrive, and the cadences that its shape allows.

====  ======================================================================================
PAC   V in root position to a root-position triad a fifth below, its root on top
IAC   V or a leading-tone chord to its tonic, unless that is plainly a PAC
HC    the dominant of the key, where it first stands in root position
DC    the dominant of the key to a chord on degree 6, or with degree 6 in its bass
EC    the dominant of the key to any other harmony, unless that is plainly a PAC
PC    a chord on degree 4, or one on 2 that is not major, to the tonic, in root position
====  ======================================================================================

A PAC or an IAC may close on a triad that an applied chord tonicizes.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from tonalgraph.model.findings import CADENCE_TYPES
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.theory import ALL_QUALITIES
from tonalgraph.theory import quality as q

PAC, IAC, HC, DC, EC, PC = range(len(CADENCE_TYPES))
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

    def __init__(self, surface: Surface, harmony: ChordArrays, applied: np.ndarray) -> None:
        self.applied = applied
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
        # The notes of the outer lines, and the times of the repeat signs, with the start and the end.
        moments = np.arange(len(surface.times))
        self.tune, self.bass_line = (
            line[surface.moment[line] == moments] for line in (surface.melody, surface.bass)
        )
        self.tune_times = surface.score.notes["onset"][self.tune]
        self.paused = np.flatnonzero(surface.score.notes["fermata"])
        signs = [b.start for a, b in pairwise(bars) if a.repeat_end or b.repeat_start]
        self.sections = np.array(
            [min(bars.starts[0], self.time[0]), *signs, np.maximum(bars.end, harmony.end[-1]) + 1e-4]
        )

    def within(self, values: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The sum of a value for each moment, from each ``start`` until just before each ``end``."""
        total, times = np.concatenate(([0], values.cumsum())), self.surface.times
        return total[times.searchsorted(end - 1e-6)] - total[times.searchsorted(start - 1e-6)]

    def is_root(self, pitches: np.ndarray) -> np.ndarray:
        return (pitches - self.harmony.root) % 12 == 0

    @cached_property
    def shapes(self) -> np.ndarray:
        """[chord, type]: whether the chords and the outer voices allow each of ``CADENCE_TYPES``."""
        harmony, before, pitch = self.harmony, self.approach, self.surface.pitch
        root, triad = harmony.root, (self.kind <= MINOR) & ~self.six_four
        major = (self.kind == MAJOR) | (self.kind == DOMINANT_SEVENTH)
        grounded = (harmony.inversion == 0) | self.is_root(self.basses[self.moment])
        step, was = (root[before] - root) % 12, (root[before] - harmony.tonic) % 12
        opens = self.index == self.first
        tonic = (self.degree == 0) | self.applied[before] | (harmony.tonic[before] == root)
        fifth = (step == 7) & major[before]
        authentic = triad & tonic & opens & (fifth | ((step == 11) & (self.kind[before] == DIMINISHED)))
        rooted = authentic & fifth & (harmony.inversion[before] == 0) & (harmony.inversion == 0)
        on_top, in_melody = self.is_root(pitch[self.top]), self.is_root(pitch[self.melody])
        perfect = rooted & on_top & in_melody
        leaves = (was == 7) & major[before] & opens
        sixth = np.isin(self.degree, (8, 9)) | np.isin((self.lowest - harmony.tonic) % 12, (8, 9))
        dominant = (self.degree == 7) & major & (harmony.inversion == 0)
        # Chords over a held dominant, as in V Cad64 V, only decorate it.
        held = (self.degree == 7) | ((self.basses[self.moment] - harmony.tonic) % 12 == 7)
        stand, heard = runs(np.where(held, harmony.tonic, -1))[0], dominant.cumsum() - dominant
        allowed = {
            "PAC": rooted & (self.root_soon | on_top | in_melody),
            "IAC": authentic & ~perfect,
            "HC": dominant & (heard == heard[stand]),
            "DC": leaves & sixth & (self.degree != 0),
            "EC": leaves & ~perfect,
            "PC": (self.degree == 0)
            & triad
            & grounded
            & ((was == 5) | ((was == 2) & ~major[before]))
            & opens,
        }
        return np.array([allowed[kind] & (self.first > 0) for kind in CADENCE_TYPES]).T
