"""The equations, algorithms and examples of Jiang's chapters 4, 5 and 7."""

import json
from dataclasses import replace

import numpy as np
import pytest
from music import voices
from song.band import CHORUS, INTRO, VERSE, arrange, labels, midi

from tonalgraph.errors import InputError, ScoreWarning, UsageError
from tonalgraph.learning.song import measures
from tonalgraph.learning.song.labels import LabelledChord, parse_label
from tonalgraph.model import Tempo
from tonalgraph.song.analysis import analyze_song, parse_song
from tonalgraph.song.jiang import lines, structure
from tonalgraph.song.jiang.structure import Repeat

ONLY_PITCH = np.array([name == "pitch_mean" for name in lines.FEATURES])


def at_60(*parts):
    """Music in which a quarter note is a second."""
    return replace(voices(*parts), tempos=(Tempo(0, 60),))


def features(score, bar=0, reach=0):
    return dict(zip(lines.FEATURES, lines.features(score, reach)[bar, 0].tolist(), strict=True))


def test_density_is_1_for_a_line_without_rests_and_3_for_triads():
    found = [features(at_60(text))["note_density"] for text in ("C4:1 D4 E4 F4", "C4+E4+G4:4", "C4:1 r:3")]
    assert found == [1, 3, 0.25]


def test_means_and_sample_deviations():
    score = at_60("C4:1 D4:2 E4:1")
    assert np.isnan(features(score)["vel_mean"])
    notes = score.notes.copy()
    notes["velocity"] = 70, 80, 90
    found = features(score.with_notes(notes))
    assert list(found.values()) == pytest.approx([1, 62, 2, 1.5, 0.5**0.5, 80, 10])


def test_onsets_within_75_ms_of_the_one_before_are_one():
    rolled = "C4:.05 E4 G4:.9 C5:3"
    assert features(at_60(rolled))["IOI_mean"] == pytest.approx(1)
    assert features(replace(voices(rolled), tempos=(Tempo(0, 30),)))["IOI_mean"] == pytest.approx(2 / 3)


def test_a_window_takes_in_its_neighbours_and_nothing_beyond():
    found = features(at_60("C2:4 | C4:2 C4 | D4 D4 | E4 E4 | C7:4"), bar=2, reach=1)
    assert (found["pitch_mean"], found["IOI_mean"], found["IOI_std"]) == (62, 2, 0)


def test_the_probability_is_bayes_rule_on_normal_densities():
    from scipy.stats import norm

    windows = np.outer([50, 54, 58, 62, 66, 74], np.ones(7))
    model = lines.Model.fit(windows, np.arange(6) >= 4, ONLY_PITCH)
    melody, other = norm.pdf(63, 70, 32**0.5) / 3, 2 * norm.pdf(63, 56, np.std([50, 54, 58, 62], ddof=1)) / 3
    assert np.exp(model.log_probability(np.full(7, 63.0))) == pytest.approx(melody / (melody + other))


@pytest.mark.parametrize(("bars", "switches"), [(1, False), (12, True)])
def test_the_melody_changes_part_only_for_a_stay_that_repays_the_penalty(bars, switches):
    high_is_melody = lines.Model(np.outer([48, 72], np.ones(7)), np.full((2, 7), 6.0), 0, ONLY_PITCH)
    score = at_60("C5:4 " * 12 + "C3 " * bars + "C5 " * 12, "C3:4 " * 12 + "C5 " * bars + "C3 " * 12)
    assert lines.melody_parts(score, high_is_melody).tolist() == [0] * 12 + [switches] * bars + [0] * 12


def test_the_bass_is_the_lowest_mean_pitch_of_each_bar_with_no_penalty():
    score = voices("C3:4 | C2:2 C5 | r:4 | C4:4", "G3:4 | C3:4 | r:4 | r:4")
    assert lines.bass_parts(score).tolist() == [0, 1, -1, 0]


def test_a_frame_holds_every_note_that_overlaps_its_200_ms():
    assert structure.frames(at_60("C4:.3 D4:.3")).sum(axis=1).tolist() == [1, 2, 1]


def test_the_two_similarities_on_the_reports_frame():
    heard = structure.frames(at_60("C4+G4+C5:.2 C4+E4 r C3"))
    assert structure.similarity(heard[:1], heard, "sharing")[0].tolist() == [1, 0.5, 0, 0]
    assert structure.similarity(heard[:1], heard, "chroma")[0] == pytest.approx(
        [1, 2 / 10**0.5, 0, 2 / 5**0.5]
    )


@pytest.mark.parametrize(("wrong", "found"), [(2, [(50, 100)]), (30, [(50, 60), (90, 100)])])
def test_a_line_survives_a_short_variation_but_not_a_long_one(wrong, found):
    tune = np.tile(np.arange(50), 2)
    tune[60 : 60 + wrong] = 59
    bright = structure.bright_lines(np.eye(60)[tune], "sharing")
    assert [(line.first, line.last) for line in bright if line.lag == 50] == found


def test_lines_cluster_if_they_are_near_and_overlap_and_the_diagonal_is_no_repeat():
    found = [
        Repeat(0, 0, 900),
        Repeat(9, 50, 200),
        Repeat(300, 300, 500),
        Repeat(310, 450, 600),
        Repeat(305, 700, 800),
    ]
    assert structure.clustered([*found, Repeat(325, 450, 600)]) == [
        Repeat(300, 300, 600),
        Repeat(305, 700, 800),
        Repeat(325, 450, 600),
    ]


def test_segments_that_mostly_overlap_share_a_group():
    _, groups = structure.grouped([Repeat(100, 100, 200), Repeat(290, 300, 400), Repeat(450, 500, 600)])
    assert groups.tolist() == [0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize("compare_by", ["chroma", "sharing"])
def test_a_song_that_is_played_twice(compare_by):
    form = (VERSE, CHORUS, ("Dm Dm Em Em Am Am Dm Dm", ""), VERSE, CHORUS)
    song = parse_song(midi(arrange(form)), method="jiang", compare_by=compare_by)
    assert [section.label for section in song.sections] == ["A", "X", "A"]
    assert [section.bar for section in song.sections] == pytest.approx([1, 17, 25], abs=1)


def test_the_whole_system_from_the_command_line(run, tmp_path):
    (tmp_path / "band.mid").write_bytes(midi(arrange()))
    found = json.loads(run("song", tmp_path / "band.mid", "--method", "jiang", "--format", "json").stdout)
    assert (found["method"], found["key"], found["chords"][1]["chord"]) == ("jiang", "C", labels()[1])
    assert [bar["melody"] for bar in found["bars"][: 4 + 16]] == [None] * 4 + ["tune"] * 16
    assert {bar["bass"] for bar in found["bars"]} == {"low"}


def test_what_is_refused_and_what_is_assumed():
    with pytest.raises(UsageError, match="'jiang' only"):
        parse_song(midi(arrange([INTRO])), compare_by="chroma")
    with pytest.raises(InputError, match="3,600 seconds"):
        analyze_song(at_60("C4:3604"), method="jiang")
    with pytest.warns(ScoreWarning, match="no tempo") as told:
        analyze_song(voices("C4 D4"), method="jiang")
    assert len(told) == 1


def test_the_reports_measures():
    right = np.array([[0, 0], [1, 0], [1, 0], [1, 1]], bool)
    assert measures.melody_where_sung(right, np.ones(4, bool), np.array([1, 1, 0, 1])) == 75
    assert measures.structure_score([(0, 4, "A"), (4, 8, "A")], [(0, 8, "A")]) == 50
    assert measures.structure_score([(0, 4, "X"), (4, 8, "X")], [(0, 4, "A"), (4, 8, "B")]) == 100
    wanted, given = (
        [
            LabelledChord(*span, parse_label(name))
            for span, name in zip([(0, 3), (3, 4), (4, 8)], names, strict=True)
        ]
        for names in (["C:7", "A:min", "X"], ["C", "A", "G"])
    )
    assert list(measures.triad_agreement(wanted, given).values()) == [75, 50, 100, 100]


def corpus(folder, songs):
    """Songs whose labelled melody is the bass, which only pitch tells from a twin that plays higher."""
    for number in range(songs):
        low = arrange([VERSE, CHORUS])["low"]
        tracks = {"twin": [(at, length, key + 24 + number) for at, length, key in low], "low": low}
        (folder / f"{number}.mid").write_bytes(midi(tracks))
    (folder / "index.tsv").write_text("song\tmelody_track\n" + "".join(f"{n}\tlow\n" for n in range(songs)))
    return folder


def test_the_search_finds_the_one_feature_that_tells(run, tmp_path):
    mine = tmp_path / "mine.npz"
    told = run("train", corpus(tmp_path, 5), "--only", "jiang", "--search", "-o", mine).stdout
    assert told.partition("is saved.\n")[2].startswith("100.0 ±  0.0  pitch_mean\n")
    assert (np.load(mine)["jiang.used"] == ONLY_PITCH).all()
    found = [analyze_song(tmp_path / "0.mid", method="jiang", weights=w).bars[4].melody for w in (None, mine)]
    assert found == ["twin", "low"]


def test_evaluate_prints_the_reports_measure(run, tmp_path):
    table = run("evaluate", corpus(tmp_path, 1), "--method", "jiang").stdout
    assert table.partition("melody by bar")[2].split() == ["0.0"]  # the shipped model prefers the twin
    assert "not for a folder of songs" in run("evaluate", tmp_path, "--given-keys").stderr


def test_too_few_songs_to_search_are_still_enough_to_learn_from(run, tmp_path):
    command = ("train", corpus(tmp_path, 2), "--only", "jiang", "-o", tmp_path / "mine.npz")
    assert "needs 5 pieces" in run(*command, "--search").stderr
    run(*command)
    assert (np.load(tmp_path / "mine.npz")["jiang.used"] == lines.CHOSEN).all()
