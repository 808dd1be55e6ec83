"""An analysis, placed on a score."""

from dataclasses import fields, replace

import pytest
from music import voices

import tonalgraph
from tonalgraph.findings.enrich import enrich
from tonalgraph.model import Analysis, Reading, Span

TUNE, BASS = "E5:1 F#5 G5:2 | G5:2 F#5", "C3+G4:2 G3+B4 | D3+A4:4"


@pytest.fixture
def analysis():
    """From C to G by a pivot, with a passing F# and a suspended G."""
    readings = {0: Reading("C", "I"), 2: Reading("G", "I"), 4: Reading("G", "V")}
    return enrich(Analysis.build([Span(*item) for item in readings.items()], voices(TUNE, BASS)))


@pytest.mark.parametrize("name", ["chorale", "sonatina"])
def test_a_saved_analysis_placed_on_its_score_has_every_field_again(name, tmp_path):
    found = tonalgraph.analyze(tonalgraph.example(name), pins=["m3 D:"])
    found.write(tmp_path / "saved.json")
    placed = tonalgraph.read_analysis(tmp_path / "saved.json").placed_on(found.score)
    assert found.non_chord_tones and any(chord.modulation for chord in found.chords)
    for name in {field.name for field in fields(Analysis)} - {"build_graph"}:
        assert getattr(placed, name) == getattr(found, name), name


def test_a_non_chord_tone_finds_its_note_in_another_edition(analysis):
    fuller = voices(TUNE.replace("F#5 G5", "Gb5 G5"), BASS, "C2:2 G2 | D2:4")
    placed = analysis.placed_on(fuller)
    assert [(tone.pitch, tone.start) for tone in placed.non_chord_tones] == [("F#5", 1), ("G5", 4)]
    assert [fuller.notes["pitch"][tone.note] for tone in placed.non_chord_tones] == [78, 79]
    assert placed.chords[1].modulation.startswith("Pivot chord")


def test_a_non_chord_tone_is_dropped_with_its_note(analysis):
    plainer = voices("E5:2 G5 | G5:2 F#5", BASS)
    assert [tone.pitch for tone in analysis.placed_on(plainer).non_chord_tones] == ["G5"]
    shorter = voices("E5:1 F#5 G5:2", "C3+G4:2 G3+B4")
    assert [tone.pitch for tone in analysis.placed_on(shorter).non_chord_tones] == ["F#5"]


def test_the_title_stays_if_the_score_has_none(analysis):
    assert replace(analysis, title="Exercise 1").placed_on(analysis.score).title == "Exercise 1"
