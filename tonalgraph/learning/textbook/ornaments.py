"""Melodic lines: non-chord tones of every kind, skips within a chord, and scales."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from tonalgraph.learning.textbook.dice import Dice, PlannedChord, PlannedNote
from tonalgraph.learning.textbook.voicing import at_or_above
from tonalgraph.model import Metre
from tonalgraph.theory import QUALITIES
from tonalgraph.theory.quality import DOMINANT_SEVENTH

_SHORTEST = 0.24  # quarter notes
_CHORDS = {
    frozenset(root + tone for tone in quality.tones) for quality in QUALITIES for root in range(-20, 21)
}
_DOMINANTS = {frozenset(root + tone for tone in DOMINANT_SEVENTH.tones) for root in range(-20, 21)}
KINDS = (
    "passing",
    "accented passing",
    "neighbour",
    "suspension",
    "appoggiatura",
    "escape",
    "anticipation",
    "chromatic",
)


def step(note: PlannedNote, chord: PlannedChord, direction: int) -> PlannedNote:
    """The next note of the scale up or down. A chord's own accidentals hold, and no step is an augmented second."""
    letter = (note.fifths + 2 * direction) % 7
    fifths = next(tone for tone in (*chord.tones, *chord.key.scale) if tone % 7 == letter)
    if (fifths - note.fifths) * direction not in (2, -5):
        fifths = note.fifths + 2 * direction
    return note._replace(pitch=note.pitch + direction * (1 + (abs(fifths - note.fifths) == 2)), fifths=fifths)


def _cut(note: PlannedNote, metre: Metre, dice: Dice) -> float:
    """Where a note divides most naturally."""
    length, unit = note.end - note.start, 4 / metre.denominator
    if round(length / unit, 3) % 3 == 0 and not (metre.compound and round(length / metre.beat, 3) % 2 == 0):
        return note.start + length * dice.choice((1, 2, 2)) / 3
    return note.start + length * (0.75 if length >= 1 and not metre.compound and dice.chance(0.15) else 0.5)


def _ornament(
    dice: Dice, kind: str, note: PlannedNote, following: PlannedNote, here: PlannedChord, there: PlannedChord
) -> tuple[PlannedNote, bool] | None:
    """A note of this kind between two others, and whether it takes its time from the second."""
    interval = following.pitch - note.pitch
    direction = 1 if interval > 0 else -1
    if kind.endswith("passing") and abs(interval) in (3, 4):
        between = step(note, here, direction)
        if abs(following.pitch - between.pitch) > 2:
            between = step(following, there, -direction)
        return between, kind != "passing"
    if kind == "chromatic" and abs(interval) == 2:
        return note._replace(pitch=note.pitch + direction, fifths=note.fifths + 7 * direction), False
    if kind in ("neighbour", "chromatic") and not interval:
        below = note._replace(pitch=note.pitch - 1, fifths=note.fifths + 5)
        return below if kind == "chromatic" else step(note, here, dice.choice((1, -1))), dice.chance(0.1)
    if kind == "suspension" and (interval in (-1, -2) or (interval == 1 and dice.chance(0.3))):
        return note, True
    if kind == "appoggiatura" and abs(interval) != 1:
        below = following._replace(pitch=following.pitch - 1, fifths=following.fifths + 5)
        return step(following, there, 1) if interval >= 0 or dice.chance(0.4) else below, True
    if kind == "escape" and abs(interval) in (1, 2):
        return step(note, here, -direction), False
    return (following, False) if kind == "anticipation" and abs(interval) in (1, 2) else None


def _misleads(
    extra: PlannedNote, chord: PlannedChord, others: Sequence[Sequence[PlannedNote]], beat: float, bold: bool
) -> bool:
    """Whether an ornament would make another whole chord for a beat or more, or clash with another ornament.

    A ``bold`` melody, over an accompaniment, shuns only the dominant seventh.
    """
    beside = {n.fifths for line in others for n in line if n.start < extra.end and n.end > extra.start}
    if not beside <= set(chord.tones):
        return True
    return extra.end - extra.start >= beat and frozenset({*beside, extra.fifths}) in (
        _DOMINANTS if bold else _CHORDS
    )


def ornamented(
    dice: Dice,
    line: list[PlannedNote],
    others: Sequence[Sequence[PlannedNote]],
    chords: list[PlannedChord],
    metre: Metre,
    kinds: Sequence[str],
    rate: float,
    *,
    bold: bool = False,
) -> list[PlannedNote]:
    """A line of chord tones, with non-chord tones of some ``kinds`` in about ``rate`` of the places that allow one."""
    starts, result = [chord.start for chord in chords], line[:1]
    for following in line[1:]:
        note = result.pop()
        here, there = (chords[bisect_right(starts, n.start + 1e-6) - 1] for n in (note, following))
        found = (
            [(k, o) for k in kinds if (o := _ornament(dice, k, note, following, here, there))]
            if dice.chance(rate)
            else []
        )
        added = [note, following]
        if found:
            kind, (extra, accented) = dice.choice(found)
            host, chord = (following, there) if accented else (note, here)
            cut = _cut(host, metre, dice)
            extra = (
                extra._replace(start=host.start, end=cut)
                if accented
                else extra._replace(start=cut, end=host.end)
            )
            room = min(cut - host.start, host.end - cut) > _SHORTEST
            if (
                room
                and extra.fifths not in chord.tones
                and not _misleads(extra, chord, others, metre.beat, bold)
            ):
                added = (
                    [note, extra, following._replace(start=cut)]
                    if accented
                    else [note._replace(end=cut), extra, following]
                )
                if kind == "suspension" and dice.chance(0.65):  # tied over
                    added[:2] = [note._replace(end=cut)]
        result += added
    return result


def skipping(
    dice: Dice, line: list[PlannedNote], chords: list[PlannedChord], metre: Metre, rate: float
) -> list[PlannedNote]:
    """A line with some notes divided, the second part going to another tone of the chord or staying."""
    starts, result = [chord.start for chord in chords], []
    for note in line:
        chord, cut = chords[bisect_right(starts, note.start + 1e-6) - 1], _cut(note, metre, dice)
        if min(cut - note.start, note.end - cut) < 0.49 or note is line[-1] or not dice.chance(rate):
            result.append(note)
            continue
        heard = {n.fifths for n in (*result[-2:], note) if n.start >= chord.start}
        fifths = dice.choice(
            [tone for tone in chord.tones if tone not in heard or dice.chance(0.25)] or chord.tones
        )
        pitch = at_or_above(fifths, min(max(note.pitch - 6, 62), 72))
        result += [note._replace(end=cut), PlannedNote(cut, note.end, pitch, fifths)]
    return result


def running(
    dice: Dice, line: list[PlannedNote], chords: list[PlannedChord], length: float
) -> list[PlannedNote]:
    """Scales in notes of one ``length``, from each chord's note of the ``line``."""
    result = []
    for note, chord in zip(line[:-1], chords, strict=False):
        direction, count = dice.choice((1, -1)), max(1, round((note.end - note.start) / length))
        for start, end in pairwise(
            chord.start + index * (chord.end - chord.start) / count for index in range(count + 1)
        ):
            result.append(note._replace(start=start, end=end))
            direction = (
                1
                if note.pitch < 64
                else -1
                if note.pitch > 84
                else -direction
                if dice.chance(0.12)
                else direction
            )
            note = step(note, chord, direction)
    return result + line[-1:]
