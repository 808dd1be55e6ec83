"""Where a reduction lies: a deep bass, a full tutti, and nothing above the original."""

from dataclasses import replace

import pytest
from music import SHARED, needs_shared, pitch, voices

from benchmarks.reduction.register import cut_runs, keys_at, octave_line_edges, strikes_above
from tonalgraph import readers, reduce
from tonalgraph.model import Part, Tempo
from tonalgraph.reduction import LEVELS

every_level = pytest.mark.parametrize("level", LEVELS)


def midi(text):
    return [pitch(name)[0] for name in text.split()]


def played(score, *, velocity, speed=120):
    notes = score.notes.copy()
    notes["velocity"] = velocity
    return replace(score.with_notes(notes), tempos=(Tempo(0, speed),))


def in_octaves(line, octaves):
    return voices(*(line.replace("_", str(octave)) for octave in octaves), metre="2/4")


@every_level
def test_the_bass_goes_down_when_the_basses_come_in(level):
    tune = "E5 D5 E5 D5 | E5 D5 E5 D5 | E5 C5 B4:2"
    cellos = "C4 B3 C4 B3 | C4 B3 C4 B3 | C4 A3 G3:2"
    piano = reduce(voices(tune, cellos, "r:8 | C3:1 A2 G2:2", "r:8 | C2:1 A1 G1:2"), level=level).score
    assert keys_at(piano, 0)[0] == midi("C4")[0]
    assert [keys_at(piano, time)[0] for time in (8, 9, 10)] in (midi("C2 A1 G1"), midi("C3 A2 G2"))


@every_level
def test_a_loud_unison_has_octaves_in_both_hands_and_a_soft_one_need_not(level):
    motif = in_octaves("r:.5 Ab_ Ab_ Ab_ | F_:2", range(1, 6))
    loud = reduce(played(motif, velocity=110, speed=216), level=level).score
    assert [keys_at(loud, time) for time in (0.5, 1, 1.5)] == [midi("Ab1 Ab2 Ab4 Ab5")] * 3
    assert keys_at(loud, 2) == midi("F1 F2 F4 F5")
    assert len(keys_at(reduce(played(motif, velocity=40, speed=216), level="easy").score, 1)) == 2


@pytest.mark.parametrize(("level", "keys"), [("easy", 4), ("medium", 5), ("full", 6)])
def test_a_loud_chord_fills_the_hands(level, keys):
    chord = voices(*(f"{name}:1 r" for name in ["G5", "E5", "C5", "G4", "E4", "C4", "C3", "C2"]))
    held = keys_at(reduce(played(chord, velocity=110), level=level).score, 0)
    assert held[:2] == midi("C2 C3") and len(held) >= keys


def test_a_fast_scale_is_not_played_in_octaves():
    scale = in_octaves("C_:.25 D_ E_ F_ G_ A_ B_ A_ | G_:2", range(2, 6))
    piano = reduce(played(scale, velocity=110, speed=144)).score
    assert [len(keys_at(piano, time / 4)) for time in range(9)] == [2] * 8 + [4]


def test_a_deep_bass_under_a_run_keeps_its_chord():
    run = "C6:.25 D6 C6 B5 " * 4
    tutti = voices(run, "G5:4", "E5:4", "G3:4", "E3:4", "C3:4", "C2:4")
    held = keys_at(reduce(played(tutti, velocity=110)).score, 0)
    assert held[0] == midi("C2")[0] and {key % 12 for key in held} == {0, 4, 7}


@every_level
def test_a_quartet_whose_tune_is_in_the_middle_gets_no_higher(level):
    tune = "E4 D4:.5 C4 D4:1 E4 | G4 F4:.5 E4 D4:1 B3 | C4 D4:.5 E4 F4:1 D4 | E4 D4 C4:2"
    quartet = voices("C5:4 B4 A4 G4", "G4:4 G4 F4 E4", tune, "C4:4 G3 A3 C3")
    quartet = replace(quartet, parts=(Part(), Part(), Part("Melody"), Part()))
    assert strikes_above(quartet, reduce(quartet, level=level).score) == 0


@pytest.mark.parametrize(
    ("tune", "edges"),
    [
        ("C7:.25 B6 A6 G6 F6 E6 D6 C6 B5 A5 G5 F5 E5:1 | C5:4", [0, 4]),
        ("C5:4 | C5:.25 D5 E5 F5 G5 A5 B5 C6 D6 E6 F6 G6 A6:1 | C5:4", [4, 8]),
        ("G6:.25 E6 C6 G5 E5 C5 G4 E4 C4:2", []),
    ],
)
def test_an_octave_line_covers_a_whole_run_or_none_of_it(tune, edges):
    piano = readers.parse_score(reduce(voices(tune, "C3:4")).render())
    assert [time for time, _ in octave_line_edges(piano)] == edges
    assert cut_runs(piano) == 0


@needs_shared
def test_the_opening_of_the_fifth_symphony():
    whole = readers.read_score(SHARED / "orchestra" / "beethoven-op-67-1.mxl")
    opening = whole.with_notes(whole.notes[whole.notes["end"] <= 56])
    for level in LEVELS:
        piano = reduce(opening, level=level).score
        assert [keys_at(piano, time)[0] for time in (36, 38, 40)] == midi("C2 Ab1 G1")
        assert len(keys_at(piano, 43)) == 4
        assert [keys_at(piano, time)[0] for time in (12, 20)] == midi("C4 B3")
