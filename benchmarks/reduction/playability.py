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


def share_in_hand(source: Score, piano: Score) -> float:
    """The percentage of a two-staff score's notes that the piano strikes at the same pitch on the same staff."""
    staff = np.unique(source.notes["part"] * 16 + source.notes["staff"], return_inverse=True)[1] + 1
    written = set(
        zip(source.notes["onset"].tolist(), source.notes["pitch"].tolist(), staff.tolist(), strict=True)
    )
    return 100 * len(written & set(piano.notes[["onset", "pitch", "staff"]].tolist())) / len(written)


def deep_triads(piano: Score) -> int:
    """How often three keys within a fifth sound together, the lowest of them below C3."""
    notes, count = piano.notes[piano.notes["pitch"] < 55], 0
    for time in set(notes["onset"].tolist()):
        keys = np.sort(notes["pitch"][(notes["onset"] <= time) & (notes["end"] > time)])
        count += bool(((keys[2:] - keys[:-2] <= 7) & (keys[:-2] < 48)).any())
    return count


def octave_jumps(tune: np.ndarray, piano: Score) -> float:
    """Of a tune's steps without a rest that the right hand has on top, the percentage that changed by an octave."""
    top = dict(piano.notes[piano.notes["staff"] == 1][["onset", "pitch"]].tolist())
    shift = np.array(
        [top.get(onset, pitch + 1) - pitch for onset, pitch in tune[["onset", "pitch"]].tolist()]
    )
    joined = (tune["onset"][1:] <= tune["end"][:-1]) & (np.diff(tune["part"]) == 0)
    heard = joined & (shift[1:] % 12 == 0) & (shift[:-1] % 12 == 0)
    return 100 * float((np.diff(shift)[heard] != 0).mean())


def share_in_register(tune: np.ndarray, written: np.ndarray, piano: Score) -> float:
    """Of a tune's notes that the piano strikes on top, the percentage in an octave that is ``written`` then."""
    top, struck = dict(piano.notes[["onset", "pitch"]].tolist()), set(written[["onset", "pitch"]].tolist())
    heard = [
        time for time, key in tune[["onset", "pitch"]].tolist() if (top.get(time, key + 1) - key) % 12 == 0
    ]
    return 100 * sum((time, top[time]) in struck for time in heard) / len(heard)
