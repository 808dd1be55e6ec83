"""Building a score."""

import pytest

from tonalgraph import InputError
from tonalgraph.model import BarMap, Score, WrittenBar, WrittenNote


def test_tied_notes_are_one_and_keep_to_their_voice():
    notes = [
        WrittenNote(0, 2, 60, 0, voice=2, tied=True),
        WrittenNote(2, 3, 60, 0, voice=1),
        WrittenNote(2, 4, 60, 0, voice=2, tied=True),
        WrittenNote(4, 6, 60, 0, voice=2, fermata=True),
    ]
    score = Score.build(notes, BarMap.build([WrittenBar()] * 2))
    assert score.notes[["onset", "end", "voice", "fermata"]].tolist() == [(0, 6, 2, True), (2, 3, 1, False)]


def test_thousands_of_notes_that_never_end_are_refused():
    notes = [WrittenNote(index, 8000, 60 + index % 12, 0) for index in range(8000)]
    with pytest.raises(InputError, match=r"too large: .* sound together"):
        Score.build(notes, BarMap.build([WrittenBar()] * 2000))
