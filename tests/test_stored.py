"""Files stored with a release open in every later one. Never change the files in tests/stored; add new ones."""

from pathlib import Path

import pytest
from music import chords, labels, voices
from song.band import arrange, midi

import tonalgraph
from tonalgraph.graphs.tonal.weights import load
from tonalgraph.model import Reading, Span
from tonalgraph.readers import read_score
from tonalgraph.surface import Surface, pauses

STORED = Path(__file__).parent / "stored"


def test_an_analysis_of_version_1():
    analysis = tonalgraph.read_analysis(STORED / "analysis-1.json")
    assert labels(analysis).startswith("G: I V vi IV I V I D: I I6")
    pivot = next(chord for chord in analysis.chords if chord.pivot)
    assert (pivot.measure, pivot.pivot.label, pivot.symbol) == ("3", "G: V", "D")
    assert pivot.confidence > pivot.alternatives[0].confidence
    assert (analysis.cadences[-1].measure, analysis.cadences[-1].type) == ("8", "PAC")
    assert analysis.non_chord_tones[0].type == "neighbour"
    assert (analysis.title, analysis.bars[0].offset) == ("Chorale in G", 3)


def test_an_analysis_of_version_2():
    analysis = tonalgraph.read_analysis(STORED / "analysis-2.json")
    (suspension,), (pedal,), phrase = analysis.suspensions, analysis.pedals, analysis.phrases[-1]
    assert (suspension.start, suspension.end, suspension.changes, suspension.figure) == (20, 22, "4", "4-3")
    assert (pedal.start, pedal.end, pedal.pitch, pedal.harmony[0]) == (0, 16, "C", "I")
    assert (phrase.arrival, phrase.end, phrase.cadence) == (24, 28, "PAC")
    assert all(finding.reason for finding in (suspension, pedal, phrase))


def test_an_analysis_of_version_3():
    analysis = tonalgraph.read_analysis(STORED / "analysis-3.json")
    assert [(each.start, each.end, each.measure) for each in analysis.not_tonal] == [(16, 48, "5")]
    assert analysis.warnings[0].startswith("Bars 5 to 12 are not tonal")
    assert (analysis.chord_at(20).confidence, analysis.cadences[-1].type) == (None, "PAC")


def test_learned_weights_of_version_1():
    """They were learned from the example chorale alone, so they reproduce its analysis."""
    analysis = tonalgraph.analyze(tonalgraph.example(), weights=STORED / "graph-1.npz")
    assert labels(analysis).endswith("G: I6 IV I I6 ii65 V V7 I")
    assert min(chord.confidence for chord in analysis.chords) == pytest.approx(0.98, abs=0.02)


def test_learned_weights_of_version_2():
    """They too learned the chorale alone, but list only eight numerals in each mode, and compose the others."""
    analysis = tonalgraph.analyze(tonalgraph.example(), weights=STORED / "graph-2.npz")
    assert labels(analysis).endswith("e: i viio7 V6 i iv6 V G: I6 IV I I6 ii65 V V7 I")
    assert analysis.chords[-1].confidence == pytest.approx(1, abs=0.005)


def test_learned_weights_of_version_3():
    """They learned the chorale alone, with its stays."""
    analysis = tonalgraph.analyze(tonalgraph.example(), weights=STORED / "graph-3.npz")
    assert labels(analysis).endswith("e: i viio7 V6 i iv6 V G: I6 IV I I6 ii65 V V7 I")
    assert load(STORED / "graph-3.npz").stays.any()


def test_gains_of_version_1():
    analysis = tonalgraph.analyze(tonalgraph.example(), weights=STORED / "gains-1.toml")
    assert {chord.key for chord in analysis.chords} == {"G"}


def test_thesis_weights_of_version_1():
    score = chords("C3 E4 G4 C5 | F#3 D4 A4 C5 | G3 D4 F4 B4 | C3 E4 G4 C5")
    assert (
        labels(tonalgraph.analyze(score, method="thesis", weights=STORED / "thesis-1.toml"))
        == "C: I V65/V V7 I"
    )


@pytest.mark.parametrize(
    ("method", "name", "opening"),
    [
        ("events", "events-1.csv", "G: I V vi IV I V I"),
        ("hmm", "hmm-1.toml", "G: I V vi IV I V I"),
        ("committee", "committee-1.npz", "G: I V vi IV I V D: IV I I6 ii65 V"),
    ],
)
def test_a_classic_methods_weights_of_version_1(method, name, opening):
    """They were learned from the examples. The shipped weights each read this opening otherwise."""
    analysis = tonalgraph.analyze(tonalgraph.example(), method=method, weights=STORED / name)
    assert labels(analysis).startswith(opening)


def test_cadence_weights_of_version_1():
    """They were learned from the chorale's first two cadences, and are sure of those alone."""
    analysis = tonalgraph.analyze(
        tonalgraph.example(), weights=STORED / "graph-1.npz", cadence_weights=STORED / "cadences-1.json"
    )
    learned = [(cadence.measure, cadence.type) for cadence in analysis.cadences if cadence.confidence]
    assert learned == [("2", "HC"), ("4", "PAC")]


def test_cadence_weights_of_version_2():
    """They learned the same two cadences, and a phrase that ends where nobody would end one: bar 5, beat 2."""
    analysis = tonalgraph.analyze(
        tonalgraph.example(), weights=STORED / "graph-1.npz", cadence_weights=STORED / "cadences-2.json"
    )
    assert [(c.measure, c.type) for c in analysis.cadences if c.confidence] == [("2", "HC"), ("4", "PAC")]
    assert [phrase.arrival for phrase in analysis.phrases if phrase.confidence] == [7, 13, 18, 29]


def test_suspension_weights_of_version_1():
    """They learned a 4-3 suspension and a tonic pedal, and to leave out the appoggiatura of the sonatina."""
    stored = {"suspension_weights": STORED / "suspensions-1.npz"}
    assert not tonalgraph.analyze(tonalgraph.example("sonatina"), **stored).suspensions
    cadence = voices("C5:6 B4:2 | C5:4", "G4:4 | G4 | G4", "E4:4 | D4 | E4", "C3:4 | G2 | C3")
    (suspension,) = tonalgraph.analyze(cadence, **stored).suspensions
    assert (suspension.figure, suspension.confidence) == ("4-3", pytest.approx(1, abs=0.02))


@pytest.fixture
def song(tmp_path):
    """The band's song under a stored file. Each learned that song from labels that are odd on purpose."""
    (tmp_path / "song.mid").write_bytes(midi(arrange()))
    return lambda name: tonalgraph.analyze_song(tmp_path / "song.mid", weights=STORED / name, names=False)


def test_melody_weights_of_version_1(song):
    assert {bar.melody for bar in song("song-melody-1.npz").bars} == {"low"}


def test_jiangs_weights_of_version_1(tmp_path):
    """They take the lowest track for the melody."""
    (tmp_path / "band.mid").write_bytes(midi(arrange()))
    found = tonalgraph.analyze_song(
        tmp_path / "band.mid", method="jiang", weights=STORED / "song-jiang-1.npz"
    )
    assert {bar.melody for bar in found.bars} == {"low"}


def test_form_weights_of_version_1(song):
    assert [section.length for section in song("song-form-1.npz").sections] == [4, 16, 4, 16, 8]


def test_song_chord_weights_of_version_1(song):
    assert [chord.chord for chord in song("song-chords-1.npz").chords[:4]] == [
        "C:maj",
        "A:min7",
        "F:maj",
        "G:maj",
    ]


def test_pause_weights_of_version_1():
    """They learned the chorale with a fermata on each second downbeat."""
    score = read_score(tonalgraph.example())
    paused = pauses.inferred(
        pauses.Tune(Surface.of(score).moments, score.bars), pauses.load(STORED / "pauses-1.npz")
    )
    assert score.notes["onset"][paused][:3].tolist() == [1, 9, 17]


def test_a_rubric_of_version_1():
    score = chords("C3 E4 G4 C5 | B2 D4 G4 D5")
    answer = tonalgraph.Analysis.build([Span(0, Reading("C", "I")), Span(2, Reading("C", "V"))], score)
    grade = tonalgraph.mark(
        score, answer, key=tonalgraph.analyze(score), rubric=STORED / "rubric-1.toml"
    ).grade
    assert (grade.points, grade.out_of) == (1.8, 2)
