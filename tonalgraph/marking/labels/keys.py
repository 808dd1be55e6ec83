"""What the notes of a passage have against the key that is given to it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from tonalgraph.surface.fit.outline import SHARP
from tonalgraph.surface.fit.stretch import LabelledNotes
from tonalgraph.theory import Key, Pitch
from tonalgraph.theory.naming import LEADING_TONE

MOST_OUTSIDE_KEY, MOST_ALTERED = 0.3, 0.06  # shares of the sound
_FOURTH = -1  # in fifths from the tonic


def _wrong_key(key: Key, share: np.ndarray, home: Key | None) -> str | None:
    """Much of the sound is outside the key, or one degree is always altered. ``share`` is by ``tone % 12``."""
    leading, fourth = key.tonic + LEADING_TONE, key.tonic + _FOURTH
    if np.delete(share, [tone % 12 for tone in key.notes]).sum() > MOST_OUTSIDE_KEY:
        return f"too much of the passage given to {key.full_name} lies outside that key"
    if key != home and np.count_nonzero(share) >= len(key.scale):
        for needed, heard in [(leading, leading - SHARP)] + ([] if key.minor else [(fourth, fourth + SHARP)]):
            if not share[needed % 12] and share[heard % 12] > MOST_ALTERED:
                return f"the passage given to {key.full_name} has {Pitch(heard)} and never {Pitch(needed)}"
    return None


def wrong_keys(stretches: Sequence[LabelledNotes], home: Key | None = None) -> Iterator[str | None]:
    """For each label, what speaks against its key for as long as that key is kept. ``home`` may be modal."""
    for _, group in groupby(stretches, lambda heard: (heard.key.pitch_class, heard.key.minor)):
        run, sound = list(group), np.zeros(12)
        for heard in run:
            for note in heard.notes:
                sound[note.fifths % 12] += heard.weight([note])
        yield from (
            _wrong_key(heard.key, sound / sound.sum(), home) if heard.notes else None for heard in run
        )
