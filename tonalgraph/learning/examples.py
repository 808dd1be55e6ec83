"""Training examples: a score's evidence, with the reference reading of each leaf."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal.lattice import Lattice, key_slots
from tonalgraph.graphs.tonal.vocabulary import Vocabulary
from tonalgraph.insight.agreement import Sound, sound
from tonalgraph.model import Analysis, Reading
from tonalgraph.theory import Key, Numeral

_TEXTBOOK = {
    False: "I I6 I64 ii ii6 ii7 ii65 iii IV IV6 V V6 V7 V65 V43 V42 vi viio6 V/V V7/V V7/IV N6 It6 Fr43 Ger65",
    True: "i i6 i64 iio6 iiø65 III iv iv6 V V6 V7 V65 V43 V42 VI VII viio6 viio7 I V7/V V7/iv N6 It6 Fr43 Ger65",
}


@dataclass(frozen=True, eq=False)
class Example:
    """``reference`` must be placed on the evidence's score. ``weight`` scales how often it is drawn.

    With ``keyless`` only the reference's chords count, and its keys may be any.
    """

    evidence: Evidence
    reference: Analysis
    weight: float = 1.0
    keyless: bool = False

    @cached_property
    def readings(self) -> list[Reading]:
        """The reading that holds in the middle of each leaf."""
        times, chords = self.evidence.tree.times, self.reference.chords
        found = np.searchsorted([chord.start for chord in chords], (times[:-1] + times[1:]) / 2 - 1e-6) - 1
        return [chords[index] for index in np.maximum(found, 0).tolist()]

    @cached_property
    def _sounds(self) -> np.ndarray:
        return np.array([_numbers(sound(reading)) for reading in self.readings])

    @cached_property
    def slots(self) -> np.ndarray:
        """Each bar's keys, with the reference's among them."""
        likelihood, key = self.evidence.likely_keys.copy(), self._sounds[:, 0]
        if not self.keyless:
            likelihood[self.evidence.tree.bar, key // 12, key % 12] += 2
        return key_slots(likelihood)

    def errors(self, lattice: Lattice, vocabulary: Vocabulary, costs: Sequence[float]) -> np.ndarray:
        """[leaf, mode, slot, numeral]: the sum of ``costs`` for a wrong key, root, chord, bass and numeral."""
        states, wanted = _state_sounds(vocabulary), self._sounds[lattice.leaves]
        key_cost, root_cost, chord_cost, bass_cost, numeral_cost = costs
        if self.keyless:
            key_cost, chord_cost, numeral_cost = 0, chord_cost + numeral_cost, 0
        weights = np.array([key_cost, root_cost, chord_cost, bass_cost, numeral_cost], np.float32)
        errors = np.zeros((*lattice.keys.shape, len(vocabulary)), np.float32)
        for measure, weight in enumerate(weights):
            errors += weight * (states[measure][lattice.keys] != wanted[:, measure, None, None])
        return errors.reshape(*lattice.tonics.shape, -1)


@lru_cache(maxsize=16384)
def _numbers(heard: Sound) -> tuple[int, ...]:
    """A number each for the key, root, chord, bass and whole numeral. The key's is as in a lattice."""
    key = 12 * heard.key[1] + 7 * heard.key[0] % 12
    chord = 12 * sum(1 << tone for tone in heard.chord[1]) + heard.root
    return key, heard.root, chord, heard.bass, ((chord * 12 + heard.bass) * 12 + heard.degree[1]) * 24 + key


@lru_cache(maxsize=2)
def _state_sounds(vocabulary: Vocabulary) -> np.ndarray:
    """[measure, key, numeral]."""
    keys = [Key(tonic, minor) for minor in (False, True) for tonic in range(12)]
    rows = [[_numbers(sound(Reading.of(key, n))) for n in vocabulary.numerals[key.minor]] for key in keys]
    return np.ascontiguousarray(np.array(rows, np.int32).transpose(2, 0, 1))


def commonest_numerals(references: Iterable[Analysis], size: int) -> Vocabulary:
    """The numerals of each mode that most pieces use, each in its commonest spelling, and the textbook ones."""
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
        key = Key(0, minor)
        chosen: dict[Sound, str] = {}
        textbook = [Numeral.parse(figure, minor=minor) for figure in _TEXTBOOK[minor].split()]
        for numeral in (*textbook, *(numeral for numeral, _ in counted.most_common())):
            chosen.setdefault(sound(Reading.of(key, numeral)), numeral.figure(minor=minor))
        figures.append(list(chosen.values()))
    size = min(size, *map(len, figures))
    return Vocabulary.parse(figures[0][:size], figures[1][:size])
