"""The key finder of ``hmm``, ``ashes`` and ``temperley``, whose reports have none.

It hears pitch classes, beat by beat. Each beat is matched against 60 chords, and a key earns by how usual the
likely chords are in it, by the notes that lie in its scale, and by each dominant that goes to its tonic. A beat
that repeats the harmony before it says little that is new. Viterbi finds the keys, paying more for a distant
change than for a near one. The numbers are set by hand, and were checked on ``dev``.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from tonalgraph.methods.classic.keys import KEYS, forbidden, pinned_keys, spell
from tonalgraph.methods.classic.units import unit_starts
from tonalgraph.model import Pin, Score
from tonalgraph.support.paths import cheapest_states
from tonalgraph.support.ranges import runs
from tonalgraph.surface.slices import Slices
from tonalgraph.theory import Key, Numeral
from tonalgraph.theory import quality as q

_QUALITIES = (q.MAJOR, q.MINOR, q.DIMINISHED, q.DOMINANT_SEVENTH, q.DIMINISHED_SEVENTH)
# What a chord costs a major key and a minor key, in nats. Any other costs ``_FOREIGN``.
_CHORDS = {
    0.0: ("I", "i"),
    0.5: ("V V7", "V V7"),
    1.0: ("IV ii vi viio", "iv iio VI viio viio7"),
    2.0: ("iii", "III VII v IV I"),
    3.0: (
        "V/V V7/V viio/V viio7/V V7/IV V/vi V7/vi V/ii V7/ii iv viio7 i",
        "V/V V7/V viio7/V V7/iv N V7/N V7/III ii",
    ),
}
_FOREIGN = 5.0
_DOMINANTS = ("V V7 viio viio7",) * 2
# How far each semitone above the tonic is in the scale.
_SCALES = ((1, 0, 1, 0, 1, 1, 0, 1, 0, 1, 0, 1), (1, 0, 1, 1, 0, 1, 0, 1, 1, 0.5, 0.5, 1))
_COVERED, _MISSING, _ROOT_IN_BASS = 8.0, 1.0, 1.0  # how a beat's notes choose among the chords
_IN_SCALE, _RESOLUTION, _OPENING, _SIGNATURE = 2.0, 1.0, 2.0, 0.1  # what a key earns
_REPETITION = 0.7  # the share of a beat's evidence that is lost when it only repeats the harmony
_CHANGE, _FARTHEST = 3.0, 3  # a change also costs 1 for each step between the signatures, up to the farthest

_MODES, _TONICS = np.divmod(np.arange(KEYS), 12)
_SIGNATURES = (7 * _TONICS - 3 * _MODES) % 12
_TONES = np.array(
    [np.roll(np.bincount(kind.semitones, minlength=12), root) for kind in _QUALITIES for root in range(12)],
    float,
)


@dataclass(frozen=True)
class Keys:
    """The keys of a piece: each holds from its start until the next."""

    starts: list[float]
    keys: list[Key]

    def at(self, time: float) -> Key:
        return self.keys[max(0, bisect_right(self.starts, time) - 1)]


@cache
def _among(figures: tuple[str, ...]) -> np.ndarray:
    """[chord, key]: whether the chord is one of the numerals that ``figures`` lists for the key's mode."""
    found, tonics = np.zeros((len(_TONES), KEYS), bool), np.arange(12)
    for minor, listed in enumerate(figures):
        for numeral in (Numeral.parse(figure, minor=bool(minor)) for figure in listed.split()):
            roots = (7 * numeral.root + tonics) % 12
            found[12 * _QUALITIES.index(numeral.quality) + roots, 12 * minor + tonics] = True
    return found


def _merits(beats: Slices) -> np.ndarray:
    """[beat, key]: what each key earns. Durations count by their square root, which tames doublings."""
    shares = np.sqrt(beats.chroma.clip(0))
    sounds = shares.any(axis=1, keepdims=True)
    shares /= np.where(sounds, shares.sum(axis=1, keepdims=True), 1)
    bass = np.array([-1 if tone is None else 7 * tone % 12 for tone in beats.spelled_bass])
    fit = (_COVERED * shares - _MISSING * (shares == 0)) @ _TONES.T
    chords = np.exp(fit + _ROOT_IN_BASS * (bass[:, None] == np.arange(len(_TONES)) % 12))
    chords *= sounds / chords.sum(axis=1, keepdims=True)

    usual = np.exp(-np.select([_among(figures) for figures in _CHORDS.values()], list(_CHORDS), _FOREIGN))
    scales = np.array([np.roll(scale, tonic) for scale in _SCALES for tonic in range(12)])
    merits = np.log(chords @ usual + ~sounds) + _IN_SCALE * shares @ scales.T
    tones = chords @ _TONES
    kept = (tones[1:] * tones[:-1]).sum(axis=1, keepdims=True) / _TONES.sum(axis=1).mean()
    merits[1:] *= 1 - _REPETITION * kept.clip(0, 1) ** 2
    tonic, dominant = chords @ _among(_CHORDS[0]), chords @ _among(_DOMINANTS)
    merits[1:] += _RESOLUTION * dominant[:-1] * tonic[1:]
    merits[sounds.argmax()] += _OPENING * tonic[sounds.argmax()]
    return merits


def _changes() -> np.ndarray:
    """[key, key]: the cost of a change. Parallel keys are one step apart."""
    steps = np.abs((_SIGNATURES[:, None] - _SIGNATURES + 6) % 12 - 6).clip(0, _FARTHEST)
    return (_CHANGE + np.where(_TONICS[:, None] == _TONICS, 1, steps)) * (1 - np.eye(KEYS))


def find_keys(score: Score, pins: Sequence[Pin] = ()) -> Keys:
    """The key of each beat. Pins override it, and the beats around them follow where that is cheaper."""
    edges = [time for pin in pins for time in pin.boundaries]
    beats = Slices.cut(score, np.append(unit_starts(score, "beat"), edges))
    pinned = pinned_keys(beats, pins)
    written = np.array([-1 if bar.key_signature is None else bar.key_signature % 12 for bar in score.bars])
    signed = written[score.bars.indices_at(beats.starts), None] == _SIGNATURES
    path = cheapest_states(forbidden(pinned) - _merits(beats) - _SIGNATURE * signed, _changes())
    keys, firsts = spell(path.tolist(), beats, pinned), [first for first, _ in runs(path)]
    return Keys(beats.starts[firsts].tolist(), [keys[first] for first in firsts])
