"""Findings say only what the score bears out."""

import pytest
from music import chords, voices

import tonalgraph
from tonalgraph.explain import briefs
from tonalgraph.findings.cadences.phrases import bars_between
from tonalgraph.findings.enrich import enrich
from tonalgraph.model import BarMap, Metre, WrittenBar

CLOSE = "m1 C: I b3 IV; m2 V; m3 I"


@pytest.fixture
def found(labelled):
    return lambda score, text: enrich(labelled(score, text))


def test_a_phrase_counts_each_bar_in_its_own_metre():
    bars = BarMap.build([WrittenBar("", 0, Metre(beats, 4)) for beats in (9, 9, 2)])
    assert bars_between(bars, 0, 20) == 3


def test_a_first_part_that_lies_under_the_second_is_not_on_top(found):
    score = voices("G3:2 A3 G3:4 G3", "E4:2 F4 B4:4 E4", "C3:2 F2 G2:4 C3")
    assert "G3 in the top part" in found(score, CLOSE).cadences[-1].reason


def test_a_bass_that_is_joined_later_is_not_the_only_line(found):
    score = voices("C5:2 C5 B4:4 C3:1 C3:3", "E4:2 F4 D4:4 r:1 E4:3", "C3:2 F2 G2:4")
    assert found(score, CLOSE).cadences[-1].reason.count("only line") == 0


def test_the_dominant_of_the_dominant_makes_no_plagal_cadence(found):
    score = chords("C3 G3 E4 C5 | F3 A3 F4 C5 | D3 A3 F#4 D5 | C3 G3 E4 C5")
    assert found(score, "m1 C: I b3 IV; m2 V/V b3 I").cadences == ()


def test_a_note_that_turns_back_to_another_has_not_returned(found):
    tones = found(voices("D5:1 C#5:.5 Eb5 D5:2", "F#3+A3:4", "D3:4"), "m1 g: V").non_chord_tones
    assert "steps away from D5 and turns back to Eb5" in tones[0].reason


def test_a_note_is_no_bass_to_the_next_of_its_own_line(found):
    score = voices("B4:4 G#4:.75 A4:.25 F#4:3", "E3+G#3:4 r:1 B2+D#3+A3:3")
    assert not any("below A4" in each.reason for each in found(score, "m1 E: I; m2 V7").suspensions)


def test_a_note_does_not_resolve_later_in_another_part(found):
    score = voices("C5:2 C5:.5 r:1.5", "E4:2 G4:1 B4", "C3:2 G2")
    assert found(score, "m1 C: I b3 V").suspensions == ()


def test_a_minor_chord_on_the_leading_tone_is_no_dominant(found):
    analysis = found(chords("C3 E4 G4 | F3 F4 A4 | B2 D4 F#4 | D3 F#4 A4"), "m1 C: I b3 IV; m2 vii b3 V/V")
    assert "dominant" not in [span.name for span in tonalgraph.levels(analysis).functions]


def test_a_chord_chart_is_not_said_to_have_notes(tmp_path):
    chart = tmp_path / "chart.abc"
    chart.write_text('X:1\nM:4/4\nL:1/4\nK:C\n"C"z4|"Dm7"z4|"G7"z4|"C"z4|]\n', encoding="utf-8")
    with pytest.warns(tonalgraph.ScoreWarning):
        analysis = tonalgraph.analyze(chart)
    assert not any("the score writes" in brief.summary for brief in briefs(analysis))
    assert "with printed chords and no melody" in analysis.cadences[-1].reason


def test_a_melody_that_plays_on_alone_is_no_bass(found):
    score = voices("F#5:4 E5:2 A4 F#5:4 E5 D5", "A4:4 C#4+G4:2 r A4:4 C#5 F#4", "D3:4 D3:2 r D3:4 A2 D3")
    spans = tonalgraph.levels(found(score, "m1 D: I; m2 V7; m3 I; m4 V; m5 I")).prolongations
    assert "the bass stays on D" in spans[0].reason


def test_a_solo_that_is_joined_a_bar_later_has_no_bass_at_its_cadence(found):
    score = voices("C5:2 C5 B4:4 C5:1 G4 E4 C4 C5:4", "E4:2 F4 D4:4 r E4", "C3:2 F2 G2:4 r C3")
    assert "C5 in the only line" in found(score, CLOSE).cadences[-1].reason
