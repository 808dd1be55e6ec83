"""Notes that are probably misspelled, such as Db for C# in a dominant of D minor.

A misspelling shows as dissonance that is only on paper (CUHK report KY1601, sections 4.5.2 and 7.2). Each
note's spelling is weighed against its two enharmonic ones, and the cost of a spelling is the sum of:

- how far it lies from the scale of the passage, which is found by ear, from pitch classes alone;
- the augmented and diminished intervals that it makes with the notes that sound with it;
- those that it makes with the notes before and after it in its voice;
- how differently the same sound is spelled nearby.

No analysis is needed, so no method's mistakes about a misspelled chord can hide it.
"""

import numpy as np

from tonalgraph.model import Score
from tonalgraph.support.ranges import expand
from tonalgraph.surface import Surface
from tonalgraph.surface.tonality import not_tonal

_SHIFTS = np.array([0, -12, 12])  # along the line of fifths: as written, and the two enharmonic spellings
PASSAGE = 40  # notes on each side of a note that set its scale
NEARBY = 12  # notes on each side that may share its chord
MARGIN = 2.0  # by which another spelling must cost less
_SHARP_SIDE = 0.5  # fifths by which chromatic notes lean to the sharp side of their scale

# What each kind of evidence costs.
_BEYOND_SCALE = 0.8  # for each fifth
_FROM_SIGNATURE = 0.15  # for each fifth between a passage's scale and the key signature
_IN_CHORD = 3.0
_IN_LINE = (0.7, 1.5)  # with the note before, and with the note after
_AGAINST_HABIT = 1.5
_RARE_NAME = 0.5  # a double accidental, or a white key with an accidental
# How odd an interval is, by its size in fifths: up to 6 it lies in a scale, and 7 is an augmented unison.
_TOGETHER = np.array([0, 0, 0, 0, 0, 0.1, 0.1, 0.8, 0.8, 0.5, 0.7, 1.5, 2] + [2.0] * 80)
_IN_TURN = np.array([0, 0, 0, 0, 0, 0, 0.2, 0.8, 1, 1, 1.2, 1.8, 2] + [2.0] * 80)


def _sums(values: np.ndarray, before: int, after: int) -> np.ndarray:
    """For each row, the sum of the rows from ``before`` earlier to ``after`` later."""
    total, index = np.cumsum(np.insert(values, 0, 0, axis=0), axis=0), np.arange(len(values))
    return total[np.minimum(index + after + 1, len(values))] - total[np.maximum(index - before, 0)]


def _centres(score: Score, before: int, after: int) -> np.ndarray:
    """The middle of the scale around each note, on the line of fifths: D for C major or A minor.

    The notes' mean on the circle of fifths gives the scale as it sounds. Of its spellings we take the one
    that most notes agree with, and lean to the key signature when they are divided.
    """
    fifths = score.notes["fifths"].astype(np.int64)
    signatures = np.array([bar.key_signature or 0 for bar in score.bars])
    expected = signatures[score.bars.indices_at(score.notes["onset"])] + 2
    circle = np.exp(2j * np.pi * fifths / 12)
    angle = np.angle(_sums(circle, before, after) - circle) * 6 / np.pi
    nearest = expected + (angle - expected + 6) % 12 - 6
    count = _sums(np.ones(len(fifths)), before, after)
    written = _sums(fifths, before, after) / count
    centres = nearest[:, None] + _SHIFTS
    costs = np.abs(centres - written[:, None]) / 6 + _FROM_SIGNATURE * np.abs(centres - expected[:, None])
    return centres[np.arange(len(fifths)), costs.argmin(axis=1)]


def _scale_costs(score: Score, spellings: np.ndarray) -> np.ndarray:
    """Fifths beyond the scale. Where the key changes, a note may side with what precedes or follows it."""
    windows = ((PASSAGE, PASSAGE), (PASSAGE // 2, 2), (2, PASSAGE // 2))
    around, past, future = (
        np.maximum(np.abs(spellings - _centres(score, *window)[:, None] - _SHARP_SIDE) - 3, 0)
        for window in windows
    )
    return (np.minimum(around, np.minimum(past, future) + 2) + np.minimum(past, future)) / 2


def _company(score: Score) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of notes that are heard as one chord, and how surely: most of all if they sound together."""
    onset, end, index = score.notes["onset"], score.notes["end"], np.arange(len(score.notes))
    note, other = expand(np.maximum(index - NEARBY, 0), np.minimum(index + NEARBY + 1, len(index)))
    apart = np.maximum(onset[note], onset[other]) - np.minimum(end[note], end[other])
    weight = np.where(apart < 0, 1.0, 0.25 / (1 + 2 * np.abs(apart)))
    return note, other, weight * (note != other)


def _costs(surface: Surface, scale: np.ndarray, current: np.ndarray, company: tuple) -> np.ndarray:
    """[note, shift]: the cost of each spelling, given that the other notes are spelled as ``current``."""
    spellings = surface.score.notes["fifths"][:, None] + _SHIFTS
    count, (note, other, weight) = len(spellings), company
    costs = _BEYOND_SCALE * scale + _RARE_NAME * ((spellings < -6) | (spellings > 10))
    same = (current[note] - current[other]) % 12 == 0
    total = np.bincount(note, weight * ~same, count) + 0.5
    alike = np.bincount(note, same & (note != other), count) + 1
    for shift in range(len(_SHIFTS)):
        size = np.abs(spellings[note, shift] - current[other])
        costs[:, shift] += _IN_CHORD * np.bincount(note, weight * ~same * _TOGETHER[size], count) / total
        costs[:, shift] += (
            _AGAINST_HABIT * np.bincount(note, same & (note != other) & (size > 0), count) / alike
        )
    for links, cost in zip(surface.neighbours, _IN_LINE, strict=True):
        moves = (links >= 0) & ((current[links] - current) % 12 != 0)
        costs += cost * _IN_TURN[np.abs(spellings - current[links, None])] * moves[:, None]
    return costs


def spellings(score: Score) -> np.ndarray:
    """Each note's right spelling on the line of fifths, which is the written one unless another is far better."""
    surface, current = Surface.of(score), score.notes["fifths"].astype(np.int64)
    options = current[:, None] + _SHIFTS
    scale, company = _scale_costs(score, options), _company(score)
    for margin in (2 * MARGIN, MARGIN, MARGIN):  # the plain cases first, so that they mislead no others
        costs = _costs(surface, scale, current, company) + margin * (_SHIFTS != 0)
        current = options[np.arange(len(options)), costs.argmin(axis=1)]
    for keyless in not_tonal(surface):  # where there is no scale, no spelling is wrong
        inside = slice(*score.notes["onset"].searchsorted((keyless.start, keyless.end)))
        current[inside] = options[inside, 0]
    return current


def respelled(score: Score) -> Score:
    """The score with its misspelled notes corrected. The notes keep their order."""
    notes = score.notes.copy()
    notes["fifths"] = spellings(score)
    return score.with_notes(notes)
