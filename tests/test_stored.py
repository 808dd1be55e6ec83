"""Files stored with a release open in every later one. Never change the files in tests/stored; add new ones."""

from pathlib import Path

import pytest
from music import chords, labels

import tonalgraph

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


def test_learned_weights_of_version_1():
    """They were learned from the example chorale alone, so they reproduce its analysis."""
    analysis = tonalgraph.analyze(tonalgraph.example(), weights=STORED / "graph-1.npz")
    assert labels(analysis).endswith("G: I6 IV I I6 ii65 V V7 I")
    assert min(chord.confidence for chord in analysis.chords) == pytest.approx(0.98, abs=0.02)


def test_gains_of_version_1():
    analysis = tonalgraph.analyze(tonalgraph.example(), weights=STORED / "gains-1.toml")
    assert {chord.key for chord in analysis.chords} == {"G"}


def test_thesis_weights_of_version_1():
    score = chords("C3 E4 G4 C5 | F#3 D4 A4 C5 | G3 D4 F4 B4 | C3 E4 G4 C5")
    assert (
        labels(tonalgraph.analyze(score, method="thesis", weights=STORED / "thesis-1.toml"))
        == "C: I V65/V V7 I"
    )
