"""Bars in the order of a performance, and labels in seconds."""

import warnings
from dataclasses import replace

import pytest
from music import chords, musicxml, note_xml

import tonalgraph
from tonalgraph import readers
from tonalgraph.model import Tempo, playing


def played(score):
    return " ".join(str(index + 1) for index in playing.order(score.bars, score.signs))


@pytest.mark.parametrize(
    ("tune", "bars"),
    [
        ("C|D|E|]", "1 2 3"),
        ("C|D:|E|F:|", "1 2 1 2 3 4 3 4"),
        ("C|:D|E::F:|G|]", "1 2 3 2 3 4 4 5"),
        ("|:C|1D|E:|2F||G:|", "1 2 3 1 4 5 5"),
        ("|:C|1,2D:|3E|]", "1 2 1 2 1 3"),
        ("|:C|1D:|1E|F|]", "1 2 1 3 4"),
        ("|:C|1!fine!D:|2E|!D.C.!F|]", "1 2 1 3 4 1 2"),
        ("|:C|1D:|E|]", "1 2 1 3"),
        ("|:C|1D:|2E|:F|1G:|2A|]", "1 2 1 3 4 5 4 6"),
        ("|:C|!fine!D::E|!D.C.!F:|", "1 2 1 2 3 4 3 4 1 2"),
        ('|:C|1D:|2"^Fine"E||"^D.C. al Fine"F|]', "1 2 1 3 4 1 3"),
        ("C|!segno!D|!dacoda!E|!D.S.!F||!coda!G|A:|", "1 2 3 4 2 3 5 6 5 6"),
        ("C|!coda!D|!dacapo!E||!coda!F|]", "1 2 3 1 2 4"),
    ],
)
def test_repeats_and_jumps_are_played_out(tune, bars):
    assert played(readers.parse_score(f"X:1\nM:4/4\nL:1/1\nK:C\n{tune}\n".encode(), name="x.abc")) == bars


def test_musicxml_counts_its_repeats_and_names_its_jumps():
    thrice, note = '<barline><repeat direction="backward" times="3"/></barline>', note_xml("C4", 4)
    bars = [note + thrice, note + '<sound fine="yes"/>', note + '<sound dacapo="yes"/>']
    assert played(readers.parse_score(musicxml(bars), name="x.xml")) == "1 1 1 2 3 1 2"


@pytest.mark.parametrize(
    ("sign", "bars", "cause"), [("D.S.", "1 2", "no sign"), ("D.C.", "1 2 1 2", "no Fine")]
)
def test_a_jump_that_is_unclear_is_warned_of(sign, bars, cause):
    score = readers.parse_score(f"X:1\nM:4/4\nL:1/1\nK:C\nC|!{sign}!D|]\n".encode(), name="x.abc")
    with pytest.warns(tonalgraph.ScoreWarning, match=f"bar 2 has {cause}"):
        assert played(score) == bars


def test_mir_eval_reads_seconds_that_follow_the_tempo_through_a_repeat(tmp_path):
    mir_eval = pytest.importorskip("mir_eval")
    score = chords("C3 E4 G4 | G2 D4 B4 | C3 E4 G4", each=4)
    bars = replace(score.bars, bars=tuple(replace(b, repeat_end=b.number == "2") for b in score.bars))
    score = replace(score, bars=bars, tempos=(Tempo(0, 60), Tempo(6, 120)))
    tonalgraph.analyze(score).write(tmp_path / "x.lab", seconds=True, play_repeats=True)
    with warnings.catch_warnings(action="error"):
        times, labels = mir_eval.io.load_labeled_intervals(str(tmp_path / "x.lab"))
    assert times.tolist() == [[0, 4], [4, 7], [7, 11], [11, 14], [14, 16]]
    assert labels == ["C:maj", "G:maj", "C:maj", "G:maj", "C:maj"]


def test_a_missing_tempo_is_warned_of(tmp_path):
    analysis = tonalgraph.analyze(chords("C3 E4 G4", each=4))
    with pytest.warns(tonalgraph.ScoreWarning, match="no tempo is given"):
        analysis.write(tmp_path / "x.lab", seconds=True)
    assert (tmp_path / "x.lab").read_text().split() == ["0.000000", "2.000000", "C:maj"]
    with pytest.raises(tonalgraph.UsageError, match="seconds is for the format lab"):
        analysis.write(tmp_path / "x.json", seconds=True)
