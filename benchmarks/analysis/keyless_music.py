"""Music with no key, made by chance. Each kind gives the notes of some bars of 4/4."""

import numpy as np

from tonalgraph.model import Score
from tonalgraph.model.bars import BarMap, WrittenBar
from tonalgraph.model.score import WrittenNote


def _note(onset, end, pitch, part=0):
    return WrittenNote(onset, end, int(pitch), (7 * int(pitch) + 3) % 12 - 3, part)


def _rhythm(dice, bars, lengths):
    time = 0.0
    while time < 4 * bars:
        end = min(time + dice.choice(lengths), 4 * bars)
        yield time, end
        time = end


def _rows(dice):
    """One row without end, in any of its 48 forms."""
    row = dice.sample(range(12), 12)
    while True:
        shift, sign = dice.randrange(12), dice.choice((1, -1))
        yield from ((shift + sign * note) % 12 for note in row[:: dice.choice((1, -1))])


def _lines(dice, bars, voices, pitch_class):
    spans = [(*span, part) for part in range(voices) for span in _rhythm(dice, bars, (0.5, 1, 1, 2))]
    return [_note(a, b, 72 - 12 * part + pitch_class(), part) for a, b, part in sorted(spans)]


def _chords(dice, bars, chord):
    return [_note(*span, pitch) for span in _rhythm(dice, bars, (1, 2, 2, 4)) for pitch in chord()]


def _stacked(dice, bars, step):
    return _chords(dice, bars, lambda: dice.randrange(48, 62) + step * np.arange(dice.choice((3, 4, 5))))


def _row_in_chords(dice, bars):
    row = _rows(dice)
    return _chords(dice, bars, lambda: [48 + 12 * (voice % 3) + next(row) for voice in range(4)])


def _white_clusters(dice, bars):
    keys = [pitch for pitch in range(48, 84) if pitch % 12 in (0, 2, 4, 5, 7, 9, 11)]
    return _chords(dice, bars, lambda: keys[dice.randrange(14) :][:5])


KINDS = {
    "row, one line": lambda dice, bars: _lines(dice, bars, 1, _rows(dice).__next__),
    "row, two lines": lambda dice, bars: _lines(dice, bars, 2, _rows(dice).__next__),
    "row, three lines": lambda dice, bars: _lines(dice, bars, 3, _rows(dice).__next__),
    "row, in chords": _row_in_chords,
    "clusters": lambda dice, bars: _stacked(dice, bars, 1),
    "white-key clusters": _white_clusters,
    "fourths": lambda dice, bars: _stacked(dice, bars, 5),
    "whole tones, one line": lambda dice, bars: _lines(dice, bars, 1, lambda: 2 * dice.randrange(6)),
    "whole tones, three lines": lambda dice, bars: _lines(dice, bars, 3, lambda: 2 * dice.randrange(6)),
    "chance, one line": lambda dice, bars: _lines(dice, bars, 1, lambda: dice.randrange(12)),
    "chance, two lines": lambda dice, bars: _lines(dice, bars, 2, lambda: dice.randrange(12)),
    "chance, four lines": lambda dice, bars: _lines(dice, bars, 4, lambda: dice.randrange(12)),
}


def _score(notes, bars):
    return Score.build(notes, BarMap.build([WrittenBar(str(n + 1)) for n in range(bars)]))


def piece(kind, dice, bars=16):
    return _score(KINDS[kind](dice, bars), bars)


def passage(kind, dice, tonal, bars=16):
    """Bars of ``kind`` between two playings of a ``tonal`` score in 4/4, with the times of their start and end."""
    pickup = tonal.bars[0].offset
    start = 4 * round((pickup + tonal.end) / 4)
    end, frame = start + 4 * bars, [WrittenNote(*note[:5]) for note in tonal.notes.tolist()]
    parts = ((frame, pickup), (KINDS[kind](dice, bars), start), (frame, end + pickup))
    notes = [note._replace(onset=note.onset + by, end=note.end + by) for part, by in parts for note in part]
    return _score(notes, (start + end) // 4), start, end
