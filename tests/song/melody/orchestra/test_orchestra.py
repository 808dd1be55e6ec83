from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from music import voices

from tonalgraph.learning.song.orchestra import lessons_of, train_orchestra
from tonalgraph.learning.song.references import labelled_parts
from tonalgraph.model import Part
from tonalgraph.song import weights
from tonalgraph.song.melody.lines import find_lines
from tonalgraph.song.melody.orchestra import OrchestraModel
from tonalgraph.song.melody.orchestra.instruments import INSTRUMENTS, Players

STORED = Path(__file__).parents[3] / "stored"
TUNE = "E5:1.5 D5:.5 C5 D5 E5 G5 | F5:1.5 E5:.5 D5:1 B4 | "
HELD, BEATS, BASS = "G5:4 | G5 | ", "G4:1 G4 G4 G4 | G4 G4 G4 G4 | ", "C3:2 C3 | G2 G2 | "


def scored(**lines):
    return replace(voices(*lines.values()), parts=tuple(map(Part, lines)))


@pytest.mark.parametrize(
    ("part", "instrument"),
    [
        (Part("Violino II"), "violin"),
        (Part("Violoncello"), "cello"),
        (Part("Violone"), "double bass"),
        (Part("Bass Clarinet in A"), "clarinet"),
        (Part("Corno inglese"), "oboe"),
        (Part("Corni in Es"), "horn"),
        (Part("Alto Trombone"), "trombone"),
        (Part("Soprano solo", 73), "voice"),
        (Part("Alto", 41), "viola"),
        (Part("Track 3", 48), "violin"),
    ],
)
def test_an_instrument_is_known_by_its_name_or_program(part, instrument):
    assert INSTRUMENTS[Players.of(replace(voices(TUNE), parts=(part,))).instrument[0]] == instrument


def test_a_band_a_choir_and_a_piano_trio_are_no_orchestra():
    for names, expected in (
        ("Violin Viola Cello", True),
        ("Violin Piano Cello", False),
        ("Violin Guitar Bass", False),
        ("Soprano Alto Bass", False),
    ):
        score = scored(**dict(zip(names.split(), (TUNE, BEATS, BASS), strict=True)))
        assert Players.of(score).are_orchestra(score) == expected


def test_the_tune_is_followed_from_the_violins_to_the_oboe():
    score = scored(
        Oboe=HELD * 2 + TUNE * 2, Violin=TUNE * 2 + BEATS * 2, Viola="E4:4 D4 " * 4, Cello=BASS * 4
    )
    assert find_lines(score).melody_parts.tolist() == [1] * 4 + [0] * 4


def test_weights_that_know_no_orchestra_judge_it_as_a_song():
    score = scored(Violin=TUNE * 4, Viola=BEATS * 4, Cello=BASS * 4)
    old = STORED / "song-melody-1.npz"
    unnamed = find_lines(replace(score, parts=(Part(),) * 3), weights=old)
    assert find_lines(score, weights=old).melody_parts.tolist() == unnamed.melody_parts.tolist() != [0] * 8


def test_it_learns_what_the_labels_say_and_can_be_stored(tmp_path):
    score = scored(Violin=TUNE * 4, Viola=BEATS * 4, Cello=BASS * 4)
    (labels := tmp_path / "a.melody.csv").write_text("measure,beat,part_num\n1,1,1\n")
    (tmp_path / "w.npz").write_bytes(
        weights.dump(train_orchestra([list(lessons_of(score, labels))]).arrays())
    )
    assert isinstance(weights.load("melody", OrchestraModel.of, tmp_path / "w.npz"), OrchestraModel)
    assert set(find_lines(score, weights=tmp_path / "w.npz").melody_parts.tolist()) == {1}


def test_published_labels_count_staves_and_fractions_of_a_bar(tmp_path):
    score = voices("C5:4 C5", "C3:4 C3", "G4:4 G4")
    notes = score.notes.copy()
    notes["staff"], notes["part"] = 1 + (notes["part"] == 1), np.array([0, 0, 1])[notes["part"]]
    harp_and_voice = replace(score.with_notes(notes), parts=score.parts[:2])
    (labels := tmp_path / "a.csv").write_text("measure,beat,measure_fraction,part_num\n1,4,0,2\n2,1,0.75,0\n")
    assert labelled_parts(harp_and_voice, labels).tolist() == [1, 1]
