"""From the chords that a method finds to an analysis: numerals, inversions and the user's pins."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from tonalgraph.methods.classic.key_finder import find_keys
from tonalgraph.methods.classic.pitch_sets import Pitches, pitches
from tonalgraph.model import Analysis, Pin, Reading, Score, Span
from tonalgraph.theory import Key, Numeral, Quality
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import RAISED_SIXTH, numeral_in


@lru_cache(maxsize=2048)
def _pitches(root: int, tones: tuple[int, ...]) -> Pitches:
    return pitches(root + tone for tone in tones)


class KeylessChord(NamedTuple):
    """A chord with no key. ``root`` is on the line of fifths."""

    root: int
    quality: Quality

    @property
    def tones(self) -> tuple[int, ...]:
        return tuple(self.root + tone for tone in self.quality.tones)

    @property
    def pitches(self) -> Pitches:
        return _pitches(self.root, self.quality.tones)

    def inversion(self, basses: Iterable[int | None]) -> int:
        """The inversion that the first chord tone among ``basses`` gives; with none, root position."""
        classes = [tone % 12 for tone in self.tones]
        return next((classes.index(b % 12) for b in basses if b is not None and b % 12 in classes), 0)


class NamedChord(NamedTuple):
    """A numeral in a key, from ``start`` on. A pivot chord has the old key in ``pivot``."""

    start: float
    key: Key
    numeral: Numeral
    pivot: Key | None = None

    @property
    def chord(self) -> KeylessChord:
        return KeylessChord(self.key.tonic + self.numeral.root, self.numeral.quality)

    def in_key(self, key: Key) -> "NamedChord":
        """The same chord, read in ``key``."""
        if key == self.key:
            return self
        return NamedChord(self.start, key, numeral_in(key, *self.chord, self.numeral.inversion))


@lru_cache(maxsize=256)
def scale(key: Key) -> Pitches:
    """The notes of a key. A minor key has both forms of degrees 6 and 7."""
    return pitches((*key.notes, key.tonic + RAISED_SIXTH))


def in_context(labels: Sequence[NamedChord]) -> list[NamedChord]:
    """The labels, each named knowing the next chord that has another root."""
    named: list[NamedChord] = []
    following = None
    for label in reversed(labels):
        if named and named[-1].chord.root != label.chord.root:
            following = named[-1].chord.root
        numeral = numeral_in(label.key, *label.chord, label.numeral.inversion, following=following)
        named.append(label._replace(numeral=numeral))
    return named[::-1]


def _pinned(labels: list[NamedChord], pins: Sequence[Pin]) -> tuple[list[NamedChord], set[int]]:
    """The labels, cut at the pins' edges and changed to agree with them; and which of them are pinned."""
    known = [label.start for label in labels]
    starts = sorted({*known, *(time for pin in pins for time in pin.boundaries)})
    cut = [labels[bisect_right(known, start) - 1]._replace(start=start) for start in starts]
    pinned = set()
    for pin in sorted(pins, key=lambda pin: (pin.numeral is not None, pin.start)):
        for index in range(bisect_left(starts, pin.start), bisect_left(starts, pin.end)):
            whole = pin.numeral and NamedChord(starts[index], pin.key, pin.numeral)
            cut[index] = whole or cut[index].in_key(pin.key)
            pinned.add(index)
    return cut, pinned


@lru_cache(maxsize=8192)
def _reading(key: Key, numeral: Numeral) -> Reading:
    return Reading.of(key, numeral)


def analysis(labels: Sequence[NamedChord], score: Score, pins: Sequence[Pin], *, method: str) -> Analysis:
    """The analysis of ``labels``, which are in order of time, with every pin kept.

    The first label reaches back to the first note. Where a method finds no chord in the whole piece, as in
    a single note, each key of the key finder gets its tonic triad. A pin at a moment lasts until the
    method's next chord.
    """
    if not labels:
        found = find_keys(score, pins)
        labels = [
            NamedChord(start, key, Numeral(0, q.MINOR if key.minor else q.MAJOR))
            for start, key in zip(found.starts, found.keys, strict=True)
        ]
    changes = [labels[0]._replace(start=0.0)]
    for label in labels[1:]:
        if (label.key, label.numeral) != (changes[-1].key, changes[-1].numeral):
            changes.append(label)
    cut, pinned = _pinned(changes, pins)
    spans: list[Span] = []
    for index, label in enumerate(cut):
        reading = _reading(label.key, label.numeral)
        if spans and spans[-1].reading == reading:
            spans[-1] = spans[-1]._replace(pinned=spans[-1].pinned or index in pinned)
            continue
        pivot = None
        if index and label.pivot == cut[index - 1].key != label.key:
            pivot = _reading(cut[index - 1].key, label.in_key(cut[index - 1].key).numeral)
        spans.append(Span(label.start, reading, pivot=pivot, pinned=index in pinned))
    return Analysis.build(spans, score, method=method)


def inverted(numeral: Numeral, key: Key, basses: Iterable[int | None]) -> Numeral:
    """``numeral`` in the inversion that the first chord tone among ``basses`` gives."""
    return replace(
        numeral, inversion=KeylessChord(key.tonic + numeral.root, numeral.quality).inversion(basses)
    )
