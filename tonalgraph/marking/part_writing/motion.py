"""Faults of motion: parallel and direct fifths and octaves, and the augmented second."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from tonalgraph.marking.part_writing.texture import Ensemble, runs
from tonalgraph.marking.part_writing.voices import Voice
from tonalgraph.model.verdicts import Fault

PASSAGE = 4  # this many parallel moves in a row are a passage
_LONGEST_EXERCISE = 16  # bars
_FIFTH, _OCTAVE, _AUGMENTED_SECOND = 1, 0, 9  # on the line of fifths


def _interval(texture: Ensemble, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """From the lower note of each pair to the higher, on the line of fifths."""
    pitch, fifths = texture.surface.pitch, texture.surface.score.notes["fifths"]
    return np.where(pitch[one] >= pitch[other], 1, -1) * (fifths[one] - fifths[other])


def _in_parallel(texture: Ensemble, one: Voice, other: Voice, size: int) -> list[np.ndarray]:
    """Each unbroken series of moves in parallel at an interval, as rows of the four notes."""
    pitch = texture.surface.pitch
    a, b, c, d = texture.moves_together(one, other)
    alike = ((pitch[b] > pitch[a]) == (pitch[d] > pitch[c])) & (b != d)
    found = alike & (_interval(texture, a, c) == size) & (_interval(texture, b, d) == size)
    rows = np.column_stack((a, b, c, d))[found]
    if not len(rows):
        return []
    ours = np.searchsorted(texture.moves(one)[1], rows[:, 1])
    theirs = np.searchsorted(texture.moves(other)[1], rows[:, 3])
    return np.split(rows, np.flatnonzero(np.diff(ours) + np.diff(theirs) > 2) + 1)


def doubled_notes(texture: Ensemble) -> np.ndarray:
    """Whether each note lies in a passage of doubled octaves, where two voices are meant as one line."""
    surface = texture.surface
    doubled = np.zeros(len(surface.pitch), bool)
    long_piece = len(surface.score.bars) > _LONGEST_EXERCISE
    for one, other in combinations(texture.voices, 2):
        series = _in_parallel(texture, one, other, _OCTAVE)
        shortest, sung = PASSAGE, one.singer and other.singer
        if texture.choir and not sung:  # instruments beside a choir join its lines at will
            shortest = 1
        elif long_piece and not sung:
            # Players double a short figure too, and a pair that has doubled a phrase may do so at any time.
            shortest = 1 if any(len(rows) >= PASSAGE for rows in series) else 2
        for rows in series:
            doubled[rows] |= len(rows) >= shortest
    for moments in runs(np.flatnonzero(texture.in_unison)):
        notes = texture.grid[moments]
        if len(moments) > 1 and (notes >= 0).sum(axis=1).max() > 2:
            doubled[notes[notes >= 0]] = True
    return doubled


def parallels(texture: Ensemble, doubled: np.ndarray) -> Iterator[Fault]:
    pitch = texture.surface.pitch
    for one, other in combinations(texture.voices, 2):
        for size, plural in ((_FIFTH, "fifths"), (_OCTAVE, "octaves")):
            for series in _in_parallel(texture, one, other, size):
                rows = series[(pitch[series[:, 1]] - pitch[series[:, 0]]) % 12 != 0]
                if size == _OCTAVE:
                    rows = rows[~doubled[rows].all(axis=1)]
                more = f", and so on for {len(rows)} moves" if len(rows) >= PASSAGE else ""
                for a, b, c, d in rows[:1] if more else rows:
                    sound = "unisons" if pitch[a] == pitch[c] and pitch[b] == pitch[d] else plural
                    reason = f"{texture.sung(one, a, b)} and {texture.sung(other, c, d)} are parallel {sound}{more}."
                    yield texture.fault(
                        texture.onset(b), f"parallel {plural}", (one, other), (a, b, c, d), reason
                    )


def direct_intervals(texture: Ensemble) -> Iterator[Fault]:
    """The outer voices move the same way into a fifth or octave of a new chord, and the top one leaps."""
    top, bass = texture.voices[0], texture.voices[-1]
    pitch, letter = texture.surface.pitch, texture.surface.letter
    a, b, c, d = texture.moves_together(top, bass)
    similar = (pitch[b] > pitch[a]) == (pitch[d] > pitch[c])
    leaps = similar & (np.abs(letter[b] - letter[a]) > 1) & (pitch[b] >= pitch[d])
    for size, plural, goal in ((_FIFTH, "fifths", "a fifth"), (_OCTAVE, "octaves", "an octave")):
        arrives = (_interval(texture, b, d) == size) & (_interval(texture, a, c) != size)
        for k in np.flatnonzero(leaps & arrives):
            if not texture.same_harmony(b[k]):
                reason = (
                    f"{texture.sung(top, a[k], b[k])} and {texture.sung(bass, c[k], d[k])} move the same way "
                    f"into {goal}, with a leap on top. Move the top voice by step, or against the bass."
                )
                notes = (a[k], b[k], c[k], d[k])
                yield texture.fault(texture.onset(b[k]), f"direct {plural}", (top, bass), notes, reason)


def augmented_seconds(texture: Ensemble) -> Iterator[Fault]:
    """In one voice, unless it is only moving between two tones of a chord, as in a diminished seventh."""
    pitch, fifths = texture.surface.pitch, texture.surface.score.notes["fifths"]
    for voice in texture.voices:
        left, reached = texture.moves(voice)
        steps = pitch[reached] - pitch[left]
        found = (np.abs(steps) == 3) & (
            (fifths[reached] - fifths[left]) * np.sign(steps) == _AUGMENTED_SECOND
        )
        for a, b in zip(left[found], reached[found], strict=True):
            key, numeral = texture.analysis.chord_at(texture.onset(b)).parsed()
            if not (texture.same_harmony(b) and {fifths[a], fifths[b]} <= set(numeral.tones(key))):
                reason = f"{texture.sung(voice, a, b)} is an augmented second, which is awkward to sing."
                yield texture.fault(texture.onset(b), "augmented second", [voice], (a, b), reason)
