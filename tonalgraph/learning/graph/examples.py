"""Training examples: a score's evidence, with the reference reading of each leaf."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal.lattice import Lattice, key_slots
from tonalgraph.graphs.tonal.vocabulary import Vocabulary, changes, code_of, key_number, traits_of
from tonalgraph.model import Analysis, Reading
from tonalgraph.model.sound import sound
from tonalgraph.theory import ALL_QUALITIES, Numeral
from tonalgraph.theory.quality import AUGMENTED_SIXTHS

_TEXTBOOK = {
    False: "I I6 I64 ii ii6 ii7 ii65 iii IV IV6 V V6 V7 V65 V43 V42 vi viio6 V/V V7/V V7/IV N6 It6 Fr43 Ger65",
    True: "i i6 i64 iio6 iiø65 III iv iv6 V V6 V7 V65 V43 V42 VI VII viio6 viio7 I V7/V V7/iv N6 It6 Fr43 Ger65",
}


_PITCHES = [set(quality.semitones[:4]) for quality in ALL_QUALITIES]
# By quality: a number that is the same for those with the same pitches, ninths aside.
_SHAPES = np.array([_PITCHES.index(pitches) for pitches in _PITCHES])
_SIXTHS = np.array([quality in AUGMENTED_SIXTHS for quality in ALL_QUALITIES])


class Wanted(NamedTuple):
    """The reference on each leaf. ``key`` is as in a lattice; ``root``, ``bass`` and ``target`` are places."""

    key: np.ndarray
    code: np.ndarray
    root: np.ndarray
    bass: np.ndarray
    quality: np.ndarray
    target: np.ndarray

    @property
    def begins(self) -> np.ndarray:
        """Where a new chord does."""
        return changes(self.key, self.code)


def _target(traits: dict[str, np.ndarray]) -> np.ndarray:
    """Ger65 and Ger65/V are both written for the same chord, so an augmented sixth's target does not count."""
    return traits["local_tonic"] % 12 * ~_SIXTHS[traits["quality"]]


@dataclass(frozen=True, eq=False)
class Example:
    """``reference`` must be placed on the evidence's score. ``weight`` scales how often it is drawn.

    ``literal`` is how much a ninth or a spelling counts, which published analyses often leave out. ``habit`` is
    how much more readily than usual the reference modulates.
    """

    evidence: Evidence
    reference: Analysis
    weight: float = 1.0
    literal: float = 0.1
    habit: float = 0.0

    @cached_property
    def wanted(self) -> Wanted:
        """The reading that holds in the middle of each leaf."""
        times, chords = self.evidence.tree.times, self.reference.chords
        found = np.searchsorted([chord.start for chord in chords], (times[:-1] + times[1:]) / 2 - 1e-6) - 1
        numbers = [(key_number(key), code_of(numeral)) for key, numeral in map(Reading.parsed, chords)]
        key, code = np.array(numbers)[np.maximum(found, 0)].T
        traits = traits_of(key // 12, code)
        root, bass = ((key + traits[name]) % 12 for name in ("root", "bass"))
        return Wanted(key, code, root, bass, traits["quality"], _target(traits))

    @cached_property
    def slots(self) -> np.ndarray:
        """Each bar's keys, with the reference's among them, and a rival more than analysis tries."""
        likelihood, key = self.evidence.likely_keys.copy(), self.wanted.key
        likelihood[self.evidence.tree.bar, key // 12, key % 12] += 2
        return key_slots(likelihood, self.evidence.keys_to_try + 1)

    def errors(self, lattice: Lattice) -> np.ndarray:
        """[measure, leaf, mode, slot, numeral]: how wrong the key, root, chord, bass, numeral and spelling are."""
        wanted = Wanted(*(values[lattice.leaves, None, None, None] for values in self.wanted))
        traits = {name: values[:, None] for name, values in lattice.palette.traits.items()}
        tonics = lattice.tonics[..., None]
        key = np.broadcast_to(
            lattice.keys.reshape(tonics.shape) != wanted.key, (*lattice.tonics.shape, len(lattice.palette))
        )
        root = (wanted.root - tonics) % 12 != traits["root"] % 12
        bass = (wanted.bass - tonics) % 12 != traits["bass"] % 12
        chord = root | (_SHAPES[wanted.quality] != _SHAPES[traits["quality"]])
        numeral = key | chord | bass | (wanted.target != _target(traits))
        spelled = (traits_of(wanted.key // 12, wanted.code)["root"] != traits["root"]) | (
            wanted.quality != traits["quality"]
        )
        errors = np.array((key, root, chord, bass, numeral, numeral | spelled), np.float32)
        errors[-1] *= self.literal
        return errors


def readiness(reference: Analysis) -> float:
    """The logarithm of how often an analyst writes a change of key, against how often a run of applied chords."""
    sounds = [sound(chord) for chord in reference.chords]
    keys = sum(old.key != new.key for old, new in pairwise(sounds))
    applied = sum(bool(new.degree[1]) and not old.degree[1] for old, new in pairwise(sounds))
    return math.log((keys + 1) / (applied + 1))


def commonest_numerals(
    references: Iterable[Analysis], size: int, *, common: int, composed: int
) -> Vocabulary:
    """The textbook numerals of each mode, and then those that most pieces use, each in its commonest spelling."""
    counts: dict[bool, Counter[Numeral]] = {False: Counter(), True: Counter()}
    for reference in references:
        for (minor, numeral), times in Counter(
            (key.minor, replace(numeral, cadential=False))
            for key, numeral in map(Reading.parsed, reference.chords)
        ).items():
            counts[minor][numeral] += times**0.5
    if not any(counts.values()):
        raise InputError("the corpus has no chords to learn from")
    figures = []
    for minor, counted in counts.items():
        chosen: dict[tuple, str] = {}
        textbook = [Numeral.parse(figure, minor=minor) for figure in _TEXTBOOK[minor].split()]
        for numeral in (*textbook, *(numeral for numeral, _ in counted.most_common())):
            target = (
                numeral.target.tonic % 12 if numeral.target and numeral.quality not in AUGMENTED_SIXTHS else 0
            )
            sound = (numeral.root % 12, numeral.quality, numeral.inversion, target)
            chosen.setdefault(sound, numeral.figure(minor=minor))
        figures.append(list(chosen.values()))
    size = min(size, *map(len, figures))
    return Vocabulary.parse(figures[0][:size], figures[1][:size], common, composed)
