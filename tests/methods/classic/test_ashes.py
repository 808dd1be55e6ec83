"""The tables and steps of Jin's chapter 5."""

import pytest
from music import chords, voices

from tonalgraph.methods.classic.ashes import ChordMatch, analyze, score_tuple, vertical_match
from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.methods.classic.pitch_sets import pitches
from tonalgraph.surface import Surface
from tonalgraph.theory import quality as q


def symbols(score):
    return [chord.symbol for chord in analyze(score).chords]


@pytest.mark.parametrize(
    ("notes", "quality"),
    [
        ("C3 E3 G3", q.MAJOR),
        ("C3 Eb3 G3", q.MINOR),
        ("C3 Eb3 Gb3", q.DIMINISHED),
        ("C3 E3 G#3", q.AUGMENTED),
        ("Ab2 C3 F#3", q.ITALIAN),
        ("C3 E3 G3 B3", q.MAJOR_SEVENTH),
        ("C3 Eb3 G3 Bb3", q.MINOR_SEVENTH),
        ("C3 E3 G3 Bb3", q.DOMINANT_SEVENTH),
        ("B2 D3 F3 Ab3", q.DIMINISHED_SEVENTH),
        ("B2 D3 F3 A3", q.HALF_DIMINISHED),
    ],
)
def test_the_five_triads_and_the_five_sevenths(notes, quality):
    assert [chord.parsed()[1].quality for chord in analyze(chords(notes)).chords] == [quality]


def test_partial_matches_are_sought_only_without_a_perfect_one():
    assert [match.chord for match in vertical_match(pitches([0, 4, 1, 2]))] == [KeylessChord(0, q.MAJOR)]
    assert {match.chord for match in vertical_match(pitches([0, 1]))} == {
        KeylessChord(0, q.MAJOR),
        KeylessChord(0, q.MINOR),
    }
    assert not vertical_match(pitches([0]))


def test_a_missing_fifth_beats_a_missing_root():
    grid, third = Surface.of(chords("C3 E4")).moments, pitches([0, 4])
    c_major, a_minor = (
        ChordMatch(chord, third) for chord in (KeylessChord(0, q.MAJOR), KeylessChord(3, q.MINOR))
    )
    assert score_tuple(c_major, grid, 0, 1) > score_tuple(a_minor, grid, 0, 1)


def test_the_chord_with_the_bass_wins_before_the_one_that_sounds_most():
    assert symbols(chords("D2 F#3 A3 C#4 E#4 G#4 C#5 E#5 G#5"))[0].startswith("D")


def test_columns_merge_into_the_chord_that_they_share():
    assert symbols(voices("E4:1 A4 E4 A4", "C3:4")) == ["Am/C"]
    assert symbols(voices("D4:2 F4", "B3:2 D4", "G2:2 B2")) == ["G7"]


def test_running_notes_that_form_a_triad_are_taken_for_one():
    """The weakness that section 5.4.1 shows."""
    assert symbols(voices("F4:1 E4 F4:2", "D4:1 B3 D4:2", "B3:1 G3 B3:2", "G2:4")) == ["G7", "Em/G", "G7"]
