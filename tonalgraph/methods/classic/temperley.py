"""Temperley's preference rules, as in section 6.4 of Jiang, *Automatic Analysis of Music in Standard MIDI Files*.

The method hears MIDI pitches and ignores the score's spelling. One shortest path weighs all five rules. Its
state is a root and a centre of gravity, both on the line of fifths:

1. *Pitch variance.* A note pays for its squared distance from the centre, and the centre pays to move.
2. *Compatibility.* A note earns most as the root, then as the fifth, third, minor third or minor seventh.
3. *Strong beat.* A change of root pays for the weakness of its beat.
4. *Harmonic variance.* A root pays for its distance from the root before it, and from the centre.
5. *Ornamental dissonance.* Any other note pays for the wait until a note a step away is struck.

We depart from the report in keeping the melody: section 6.4.1 takes out the melody's channel first, and this
method hears every note. The command ``song`` takes out the melody.

The report gives the rules without numbers, so those are ours. Other choices:

- A chord can start on any division of a beat that a note starts nearest to, unless ``time_unit`` differs.
- The type is one of the report's five, so there are no sevenths. Of two rival thirds or fifths, the one that
  sounds longer counts; a chord with neither third nor fourth takes the key's third.
- The inversion comes from the first chord tone in the bass, and the key from :mod:`.key_finder`.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from tonalgraph.methods.classic import refuse_weights
from tonalgraph.methods.classic.key_finder import find_keys
from tonalgraph.methods.classic.keys import nearest
from tonalgraph.methods.classic.labels import KeylessChord, NamedChord, analysis, in_context
from tonalgraph.methods.classic.units import unit_starts
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.support.files import FilePath
from tonalgraph.support.paths import shortest_path
from tonalgraph.support.ranges import runs
from tonalgraph.surface.metre import metrical_levels
from tonalgraph.surface.slices import Slices
from tonalgraph.theory import Quality
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import numeral_in

# Costs and gains are for each quarter note that a note or a root lasts, unless they are for a change.
_PITCH_VARIANCE = 0.03
_CENTRE_MOVE = 2.0
_COMPATIBILITY = {0: 5.0, 1: 3.5, 4: 3.0, -3: 2.5, -2: 1.0}  # by fifths above the root
_WEAK_BEAT = (0.0, 1.0, 2.0, 5.0, 8.0, 10.0)  # by metrical level
_ROOT_MOVE = 0.3
_ROOT_VARIANCE = 0.1
_ORNAMENT = 1.0
_ORNAMENT_WAIT = 2.0
_LONGEST_WAIT = 3.0

# The states. A passage twelve fifths away sounds the same, so twelve centres are enough.
_CENTRE, _ROOT = (grid.ravel() for grid in np.mgrid[:12, -6:5])  # the root is counted from the centre


@cache
def _note_costs() -> tuple[np.ndarray, np.ndarray]:
    """[pitch class, state]: the cost by rules 1 and 2, and whether the note is ornamental."""
    from_centre = (7 * np.arange(12)[:, None] - _CENTRE + 6) % 12 - 6
    gain = np.zeros(from_centre.shape)
    for interval, value in _COMPATIBILITY.items():
        fits = (from_centre - _ROOT - interval) % 12 == 0
        from_centre, gain = np.where(fits, _ROOT + interval, from_centre), np.where(fits, value, gain)
    return _PITCH_VARIANCE * from_centre**2 - gain, gain == 0


@cache
def _change_costs() -> np.ndarray:
    """[metrical level, state before, state after]: rules 3 and 4, and the centre's move."""
    drift = (_CENTRE - _CENTRE[:, None] + 6) % 12 - 6
    leap = np.abs(drift + _ROOT - _ROOT[:, None])
    weak = np.array(_WEAK_BEAT)[:, None, None] * (leap % 12 > 0)
    return (_CENTRE_MOVE * np.abs(drift) + _ROOT_MOVE * leap + weak).astype(np.float32)


def _waits(notes: np.ndarray) -> np.ndarray:
    """Quarter notes from each note's start until a note one or two semitones away starts."""
    onsets = ticks(notes["onset"])
    row = 2 * int(onsets.max()) + 2 * int(_LONGEST_WAIT * TICKS)  # so another pitch is always a long wait
    places = notes["pitch"].astype(np.int64) * row + onsets
    ordered = np.append(np.sort(places), places.max() + 4 * row)
    steps = places + row * np.array([-2, -1, 1, 2])[:, None]
    waits = (ordered[np.searchsorted(ordered, steps, "right")] - steps).min(axis=0) / TICKS
    return np.minimum(waits, _LONGEST_WAIT)


def roots(score: Score, time_unit: str = "division") -> tuple[Slices, np.ndarray]:
    """The segments, and the pitch class of each one's root."""
    segments, notes = Slices.cut(score, unit_starts(score, time_unit)), score.notes
    weights = _ORNAMENT + _ORNAMENT_WAIT * _waits(notes)
    dissonance = segments.sounding_time(notes["pitch"] % 12, 12, weights)
    # A texture counts as four voices at most, or an orchestra would drown the rules on roots.
    lengths = np.diff(segments.times)[:, None]
    thinning = 4 * lengths / np.maximum(segments.chroma.sum(axis=1, keepdims=True), 4 * lengths)
    facts = np.hstack((segments.chroma * thinning, dissonance * thinning, lengths))
    table = np.vstack((*_note_costs(), _ROOT_VARIANCE * np.abs(_ROOT + 1)))
    changes, levels = _change_costs(), metrical_levels(score.bars, segments.starts)
    edges = (changes[level] + fact @ table for level, fact in zip(levels[1:], facts[1:], strict=True))
    path, _ = shortest_path(facts[0] @ table, edges)
    return segments, 7 * (_CENTRE + _ROOT)[path] % 12


def chord_type(above_root: Sequence[float], *, minor: bool = False) -> Quality:
    """The type of a chord, from how long each semitone above its root sounds.

    ``minor`` decides for a chord with neither a third nor a fourth.
    """
    minor_third, major_third, fourth, flat_fifth, fifth, sharp_fifth = above_root[3:9]
    if not minor_third and not major_third:
        return q.SUS4 if fourth else q.MINOR if minor else q.MAJOR
    if major_third >= minor_third:
        return q.AUGMENTED if sharp_fifth and not fifth else q.MAJOR
    return q.DIMINISHED if flat_fifth and not fifth else q.MINOR


def analyze(
    score: Score, *, weights: FilePath | None = None, pins: Sequence[Pin] = (), time_unit: str = "division"
) -> Analysis:
    refuse_weights(weights, "temperley")
    segments, classes = roots(score, time_unit)
    keys, labels = find_keys(score, pins), []
    for first, last in runs(classes):
        start, sounding = float(segments.times[first]), segments.chroma[first:last].sum(axis=0)
        if sounding.any():
            key = keys.at(start)
            root = nearest(7 * int(classes[first]), key.tonic + 0.9)
            minor = root - 3 in key.scale and root != key.tonic + 1
            chord = KeylessChord(root, chord_type(np.roll(sounding, -classes[first]).tolist(), minor=minor))
            inversion = chord.inversion(segments.spelled_bass[first:last])
            labels.append(NamedChord(start, key, numeral_in(key, *chord, inversion)))
    return analysis(in_context(labels), score, pins, method="temperley")
