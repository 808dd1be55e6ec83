"""Pedal points under chords that are given, and then from the notes alone."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import chords, voices

import tonalgraph
from tonalgraph import writers
from tonalgraph.findings.enrich import enrich

ON_THE_TONIC = ("E5:4 | F5 | F5 | E5", "C5:4 | C5 | D5 | C5", "G4:4 | A4 | G4+B4 | G4", "C3:16")
ON_THE_DOMINANT = (
    "E5:4 | D5 | E5 | F#5 | G5 | E5",
    "C5:4 | B4 | C5 | C5 | B4 | C5",
    "G4:4 | G4 | G4 | A4+D5 | D5 | G4",
    "C3:4 | G2:16 | C3:4",
)


def outline(analysis):
    return [(each.start, each.end, each.numeral) for each in analysis.pedals]


def test_a_tonic_pedal_names_its_note_and_the_harmony_above(labelled):
    analysis = enrich(labelled(voices(*ON_THE_TONIC), "m1 C: I; m2 IV64; m3 V7; m4 I"))
    (pedal,) = analysis.pedals
    assert (pedal.start, pedal.end, pedal.pitch, pedal.harmony) == (0, 16, "C", ("I", "IV64", "V7", "I"))
    assert pedal.reason == (
        "The bass stays on C, the tonic of C major, while the harmony above it moves through "
        "I, IV64, V7 and I. C is not in V7."
    )
    table = writers.render(analysis, "dcml").decode()
    assert "\tC.I[I{\t" in table
    assert "\tI]" in table


def test_a_dominant_pedal_lasts_only_while_the_bass_stays(labelled):
    text = "m1 C: I; m2 V; m3 I64; m4 V7/V; m5 V; m6 I"
    assert outline(enrich(labelled(voices(*ON_THE_DOMINANT), text))) == [(4, 20, "V")]


def test_a_pedal_may_be_struck_again_and_again(labelled):
    score = voices(*ON_THE_TONIC[:3], "C3:1 " * 16)
    assert outline(enrich(labelled(score, "m1 C: I; m2 IV64; m3 V7; m4 I"))) == [(0, 16, "I")]


@pytest.mark.parametrize(
    ("notes", "text"),
    [
        ("F3 F4 A4 D5 | G3 E4 G4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5", "m1 C: ii6 b3 Cad64; m2 V b3 I"),
        ("C3 E4 G4 C5 | C3 G4 C5 E5 | C3 C5 E5 G5 | C3 E4 G4 C5", "m1 C: I"),
        ("C3 E4 G4 C5 | G2 D4 G4 B4 | C3 E4 G4 C5 | G2 D4 G4 B4", "m1 C: I b3 V; m2 I b3 V"),
    ],
)
def test_a_cadential_six_four_one_chord_or_a_bass_that_only_returns_is_no_pedal(labelled, notes, text):
    assert not enrich(labelled(chords(notes), text)).pedals


def test_a_bass_that_is_suspended_and_resolves_is_no_pedal(labelled):
    score = voices("G4:4 | G4 | G4", "E4:4 | D4 | E4", "C3:6 B2:2 | C3:4")
    analysis = enrich(labelled(score, "m1 C: I; m2 V6; m3 I"))
    assert ([tone.type for tone in analysis.non_chord_tones], analysis.pedals) == (["suspension"], ())


@given(st.integers(-6, 6), st.integers(-1, 0))
def test_a_pedal_is_found_from_the_notes_in_any_key_and_spelled_as_the_key_spells_it(fifths, octave):
    score = voices(*ON_THE_TONIC).transposed(fifths=fifths, semitones=7 * fifths % 12 + 12 * octave)
    analysis = tonalgraph.analyze(score)
    assert outline(analysis) == [(0, 16, "I")]
    assert analysis.pedals[0].pitch == tonalgraph.Pitch(fifths).name
