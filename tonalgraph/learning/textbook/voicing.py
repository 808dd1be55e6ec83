"""Part-writing: smooth voices over the bass, with complete chords and few parallels."""

from functools import lru_cache
from itertools import product

import numpy as np

from tonalgraph.learning.textbook.dice import Dice, PlannedChord, PlannedNote
from tonalgraph.theory import Numeral

# The range of each upper voice, in MIDI numbers.
CHOIR = ((48, 67), (55, 74), (60, 81))
RIGHT_HAND = ((55, 72), (58, 76), (62, 81))
TRIO = ((55, 72), (60, 81))
Ranges = tuple[tuple[int, int], ...]


def at_or_above(fifths: int, pitch: int) -> int:
    """The lowest MIDI pitch with this name from ``pitch`` up."""
    return pitch + (7 * fifths - pitch) % 12


def by_need(numeral: Numeral) -> list[int]:
    """The indices of a chord's tones, with those that it can least do without first."""
    tones = numeral.quality.tones
    return sorted(
        range(len(tones)),
        key=lambda index: (index != numeral.inversion, (index, tones[index]) == (2, 1), -index),
    )


@lru_cache(maxsize=4096)
def _voicings(tones: tuple[int, ...], bass: int, ranges: Ranges) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every spacing of pitch classes ``tones`` over ``tones[bass]``: the pitches, which tones, and a cost."""
    options = [[p for p in range(low, high + 1) if p % 12 in tones] for low, high in ranges]
    pitches = np.array(list(product(*options)))
    gaps = np.diff(pitches, axis=1)
    pitches = pitches[((gaps > 0) & (gaps <= 12)).all(axis=1)]
    members = (pitches[..., None] % 12 == tones).argmax(axis=2)
    counts = (members[..., None] == np.arange(len(tones))).sum(axis=1) + (np.arange(len(tones)) == bass)
    perfect = (tones[2] - tones[0]) % 12 == 7
    missing, doubled = np.array([60, 60, 7 if perfect else 50, 60, 60]), np.array([0, 2.5, 1.5, 9, 9])
    cost = (counts == 0) @ missing[: len(tones)] + (counts > 1) @ doubled[: len(tones)]
    return pitches, members, cost + (np.ptp(pitches, axis=1) > 12) * 6 * (ranges == RIGHT_HAND)


def voiced(dice: Dice, chords: list[PlannedChord], ranges: Ranges) -> list[list[PlannedNote]]:
    """A line for each voice from the bass up, with a note for each chord."""
    lines: list[list[PlannedNote]] = [[] for _ in range(len(ranges) + 1)]
    bass, noise = dice.randint(43, 54), np.random.default_rng(dice.getrandbits(32))
    before = np.array([dice.randint(low + 3, high - 3) for low, high in ranges])
    falling = np.zeros(len(ranges), bool)
    for chord in chords:
        old, tones = bass, chord.tones
        bass = at_or_above(chord.bass, bass - dice.choice((5, 6, 7)))
        bass += 12 * (bass < 40) - 12 * (bass > 58)
        pitches, members, cost = _voicings(
            chord.numeral.pitch_classes(chord.key), chord.numeral.inversion, ranges
        )
        motion = pitches - before
        hollow = np.isin((before - old) % 12, (0, 7)) & ((motion - (bass - old)) % 12 == 0) & (motion != 0)
        cost = cost + abs(motion).sum(axis=1) + 8 * hollow.sum(axis=1) + 200 * (pitches[:, 0] < bass)
        cost += 5 * (falling & ((motion > 0) | (motion < -2))).sum(axis=1) + 4 * noise.random(len(cost))
        best = int(cost.argmin())
        before, falling = pitches[best], members[best] >= 3
        sung = zip((bass, *before.tolist()), (chord.numeral.inversion, *members[best].tolist()), strict=True)
        for line, (pitch, member) in zip(lines, sung, strict=True):
            line.append(PlannedNote(chord.start, chord.end, pitch, tones[member]))
    return lines


def stack(chord: PlannedChord, lowest: int, size: int, *, wide: bool = False) -> list[PlannedNote]:
    """A chord as one hand takes it: ``size`` notes upwards from its bass. ``wide`` skips the first above it."""
    kept = [chord.tones[index] for index in by_need(chord.numeral)[: size - wide]]
    notes = [PlannedNote(chord.start, chord.end, at_or_above(chord.bass, lowest), chord.bass)]
    while len(notes) < size + wide:
        pitch, fifths = min((at_or_above(tone, notes[-1].pitch + 1), tone) for tone in kept)
        notes.append(notes[-1]._replace(pitch=pitch, fifths=fifths))
    return notes[:1] + notes[1 + wide :]
