"""The exercises that are written by rule teach nothing false."""

import pytest

from tonalgraph.learning.textbook import exercises


def sounding(score, chord):
    notes = score.notes
    return notes[(notes["onset"] < chord.end - 1e-6) & (notes["end"] > chord.start + 1e-6)]


@pytest.mark.parametrize("songs", [0, 1])
def test_a_chord_tone_sounds_under_every_label_and_nearly_always_its_bass(songs):
    basses = []
    for score, answer in exercises(60, seed=1, songs=songs):
        for chord in answer.chords:
            (key, numeral), heard = chord.parsed(), set(sounding(score, chord)["fifths"].tolist())
            assert heard & set(numeral.tones(key))
            basses.append(key.tonic + numeral.bass in heard)
    assert sum(basses) > 0.95 * len(basses)


def test_a_seed_gives_the_same_exercises():
    first, second, other = ([s.notes.tobytes() for s, _ in exercises(5, seed=seed)] for seed in (2, 2, 3))
    assert first == second != other
