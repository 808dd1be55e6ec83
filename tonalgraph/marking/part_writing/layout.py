"""Faults in where the voices lie: crossing, overlap, spacing and range."""

from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from tonalgraph.marking.part_writing.texture import Ensemble, runs
from tonalgraph.model.verdicts import Fault

# The widest limits that textbooks commonly allow, as MIDI pitches and by name.
RANGES = {
    "soprano": (60, 81, "C4 to A5"),
    "alto": (53, 74, "F3 to D5"),
    "tenor": (48, 69, "C3 to A4"),
    "bass": (40, 62, "E2 to D4"),
}


def _gaps(texture: Ensemble, upper: int, lower: int) -> np.ndarray:
    """How many semitones one voice is above another at each moment; 0 if either rests."""
    high, low, pitch = texture.grid[:, upper], texture.grid[:, lower], texture.surface.pitch
    return np.where((high >= 0) & (low >= 0), pitch[high] - pitch[low], 0)


def _stretch(texture: Ensemble, moments: np.ndarray, pair: list[int], kind: str, words: str) -> Fault:
    """One fault for a stretch. ``words`` has a place for the first note of each voice of the pair."""
    voices, notes = [texture.voices[rank] for rank in pair], texture.grid[moments][:, pair]
    reason = words.format(*map(texture.sung, voices, notes[0]))
    time = texture.surface.times[moments[0]]
    return texture.fault(time, kind, voices, dict.fromkeys(notes.ravel().tolist()), reason)


def crossings(texture: Ensemble) -> Iterator[Fault]:
    """Inner voices may cross in passing, between two beats."""
    last = len(texture.voices) - 1
    for upper, lower in combinations(range(last + 1), 2):
        for moments in runs(np.flatnonzero(_gaps(texture, upper, lower) < 0)):
            if upper == 0 or lower == last or texture.on_beat[moments].any():
                words = "{} is below {}: the voices have crossed."
                yield _stretch(texture, moments, [upper, lower], "voice crossing", words)


def overlaps(texture: Ensemble) -> Iterator[Fault]:
    """A voice moves past the note that its neighbour has just left.

    That is allowed within one harmony, within a keyboard player's hand, and by a step to or from a unison.
    """
    pitch = texture.surface.pitch
    for upper, lower in pairwise(texture.voices):
        if lower.in_hand:
            continue
        a, b, c, d = texture.moves_together(upper, lower)
        uncrossed = (pitch[a] >= pitch[c]) & (pitch[b] >= pitch[d])
        unison = (pitch[a] == pitch[c]) | (pitch[b] == pitch[d])
        beyond = np.maximum(pitch[d] - pitch[a], pitch[c] - pitch[b])
        for k in np.flatnonzero(uncrossed & (beyond > 2 * unison)):
            if texture.same_harmony(b[k]):
                continue
            if pitch[d[k]] > pitch[a[k]]:
                move, way, other, left = texture.sung(lower, c[k], d[k]), "above", upper, a[k]
            else:
                move, way, other, left = texture.sung(upper, a[k], b[k]), "below", lower, c[k]
            reason = f"{move} goes {way} the {texture.surface.name(left)} that {other.name} has just left."
            notes = (a[k], b[k], c[k], d[k])
            yield texture.fault(texture.onset(b[k]), "voice overlap", (upper, lower), notes, reason)


def wide_spacings(texture: Ensemble) -> Iterator[Fault]:
    """More than an octave between neighbouring upper voices, on a beat. The bass may lie further off."""
    pitch = texture.surface.pitch
    for upper in range(len(texture.voices) - 2):
        heights = np.where(texture.grid >= 0, pitch[texture.grid], -99)
        between = (heights < heights[:, [upper]]) & (heights > heights[:, [upper + 1]])
        wide = (_gaps(texture, upper, upper + 1) > 12) & ~between.any(axis=1)
        for moments in runs(np.flatnonzero(wide)):
            if texture.on_beat[moments].any():
                words = "{} is more than an octave above {}. Only the bass may be so far from its neighbour."
                yield _stretch(texture, moments, [upper, upper + 1], "spacing", words)


def out_of_range(texture: Ensemble) -> Iterator[Fault]:
    """Only singers have a range, and the inner voices of keyboard style go where the hand takes them."""
    for voice in texture.voices:
        if not voice.singer or (voice.in_hand and voice.singer != "soprano"):
            continue
        (lowest, highest, usual), pitch = RANGES[voice.singer], texture.surface.pitch[voice.notes]
        for way, excess in (("low", lowest - pitch), ("high", pitch - highest)):
            for places in runs(np.flatnonzero(excess > 0)):
                notes = voice.notes[places]
                furthest = texture.sung(voice, notes[excess[places].argmax()])
                reason = f"{furthest} is too {way}: the {voice.singer}'s range is {usual}."
                yield texture.fault(texture.onset(notes[0]), "range", [voice], notes, reason)
