"""Jiang's four tables (section 3.2), as CSV of whole numbers.

``m`` is the bar's index from 0, not its printed number. ``b`` is the place in the bar and ``d`` the length,
both in 24ths of a quarter note.

- melody and bass: ``p`` is the pitch, ``v`` the velocity (80 in a score), ``c`` the channel or part from 0, and ``i``
  the General MIDI instrument from 1.
- harmony: ``r`` is the root, with C as 0; ``t`` the triad (0 major, 1 minor, 2 diminished, 3 augmented, 4 sus4, -1
  other); and ``s`` every pitch class that sounds, with C as the lowest bit.
- structure: ``d`` is in bars, and ``s`` is a number that repeats share.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from tonalgraph.model import Score
from tonalgraph.song.jiang import TRIAD_TYPES
from tonalgraph.song.model import Findings
from tonalgraph.support.ranges import expand

NAMES = ("melody", "bass", "harmony", "structure")
_UNIT = 24
_VELOCITY = 80  # for a score, which has none


def _csv(header: str, rows: Iterable[Sequence[int]]) -> bytes:
    return "".join(f"{','.join(map(str, row))}\n" for row in (header, *rows)).encode()


def _place(score: Score, start: float, end: float) -> tuple[int, int, int]:
    first, last = round(start * _UNIT), round(end * _UNIT)
    index = score.bars.index_at((first + 0.5) / _UNIT)
    bar = score.bars[index]
    return index, max(0, first - round((bar.start - bar.offset) * _UNIT)), max(1, last - first)


def _notes(score: Score, rows: np.ndarray) -> bytes:
    """Pitch, velocity, channel from 0 (in a score, the part) and General MIDI instrument from 1."""
    played = [
        (index if part.channel is None else part.channel, (part.program or 0) + 1)
        for index, part in enumerate(score.parts)
    ]
    notes = score.notes[rows][["onset", "end", "pitch", "velocity", "part"]].tolist()
    table = [
        (*_place(score, on, off), pitch, loud or _VELOCITY, *played[i]) for on, off, pitch, loud, i in notes
    ]
    return _csv("mbdpvci", table)


def _harmony(song: Findings) -> bytes:
    """Root, type, and the set of every pitch class that sounds during the chord, with C as the lowest bit."""
    chords, notes = song.analysis.chords, song.score.notes
    starts = np.array([chord.start for chord in chords])
    first = (np.searchsorted(starts, notes["onset"], "right") - 1).clip(0)
    note, chord = expand(first, np.searchsorted(starts, notes["end"]))
    heard = np.zeros(len(chords), int)
    np.bitwise_or.at(heard, chord, 1 << (notes["pitch"][note] % 12).astype(int))
    rows = []
    for each, pitches in zip(chords, heard.tolist(), strict=True):
        key, numeral = each.parsed()
        kind = TRIAD_TYPES.get(numeral.quality.semitones[:3], -1)
        rows.append((*_place(song.score, each.start, each.end), numeral.pitch_classes(key)[0], kind, pitches))
    return _csv("mbdrts", rows)


def _structure(song: Findings) -> bytes:
    """Length in bars, and a number that repeats share."""
    numbers: dict[str | int, int] = {}
    rows = [
        (first, stop - first, numbers.setdefault(first if label in ("x", "X") else label, len(numbers)))
        for first, stop, label in song._spans
    ]
    return _csv("mds", rows)


def tables(song: Findings) -> dict[str, bytes]:
    """The content of each table, by its name."""
    lines = (_notes(song.score, line) for line in (song.melody, song.bass))
    return dict(zip(NAMES, (*lines, _harmony(song), _structure(song)), strict=True))
