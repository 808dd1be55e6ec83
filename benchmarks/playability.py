"""Checks of a reduction that know nothing of how it was made."""

from typing import NamedTuple

import numpy as np

from tonalgraph.model import Score
from tonalgraph.model.time import ticks


class Demands(NamedTuple):
    """The most that either hand holds at any moment, held notes included."""

    keys: int
    span: int  # in semitones
    voices: int  # on one staff
    crossings: int  # moments at which the left hand is not wholly below the right


def demands(piano: Score) -> Demands:
    """What a two-staff score asks of the hands."""
    notes, keys, span, crossings = piano.notes, 0, 0, 0
    held: list[tuple[float, int, int]] = []
    for index, (onset, end, pitch, staff) in enumerate(notes[["onset", "end", "pitch", "staff"]].tolist()):
        held = [note for note in held if note[0] > onset] + [(end, pitch, staff)]
        if index + 1 == len(notes) or notes["onset"][index + 1] > onset:
            right, left = ([pitch for _, pitch, staff in held if staff == hand] for hand in (1, 2))
            keys = max(keys, len(right), len(left))
            span = max(span, *(max(hand) - min(hand) for hand in (right, left) if hand))
            crossings += bool(right and left and max(left) >= min(right))
    voices = max(len(set(notes["voice"][notes["staff"] == hand].tolist())) for hand in (1, 2))
    return Demands(keys, span, voices, crossings)


def share_kept(wanted: np.ndarray, played: np.ndarray) -> float:
    """The percentage of the ``wanted`` notes, told apart by onset and pitch class, that are ``played``."""
    ours, theirs = (set((ticks(n["onset"]) * 12 + n["pitch"] % 12).tolist()) for n in (wanted, played))
    return 100 * len(ours & theirs) / len(ours)
