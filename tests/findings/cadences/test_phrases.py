from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from music import chords, voices

import tonalgraph
from tonalgraph.findings.enrich import enrich

KEYS = [(0, 0), (-3, 3), (4, -8), (-1, 5), (6, 6)]  # fifths and semitones from C

PERIOD = (
    "E5:2 D5:1 C5 | D5:2 G4 | E5:1 G5 F5 D5 | D5:3 r:1 | E5:2 D5:1 C5 | D5:2 G4 | F5:1 D5 C5 B4 | C5:3 r:1",
    "G3+C4:4 | G3+D4 | G3+C4:2 A3+D4 | G3+B3:3 r:1 | G3+C4:4 | G3+D4 | A3+D4:2 G3+E4:1 G3+F4 | G3+E4:3 r:1",
    "C3:4 | B2 | C3:2 F2 | G2:3 r:1 | C3:4 | B2 | F2:2 G2 | C3:3 r:1",
)
SENTENCE = (
    "C5:2 E5:1 G5 | F5:1 D5 B4 r | B4:2 D5:1 F5 | E5:1 C5 G4 r | A5:1 F5 G5 E5 | F5 D5 E5 C5 | F5 D5 C5 B4 | C5:3 r:1",
    "E4+G4:4 | F4+G4 | F4+G4 | E4+G4 | A3+C4:2 G3+C4 | G3+B3 G3+C4 | A3+D4:2 G3+E4:1 G3+F4 | G3+E4:3 r:1",
    "C3:4 | D3 | B2 | C3 | F3:2 E3 | D3 C3 | F2:2 G2 | C3:3 r:1",
)


def outline(analysis):
    return [(p.start, p.arrival, p.end, p.cadence) for p in analysis.phrases]


@pytest.mark.parametrize(("fifths", "semitones"), KEYS)
def test_a_period_is_two_phrases_a_half_cadence_answered_by_a_perfect_one(fifths, semitones):
    analysis = tonalgraph.analyze(voices(*PERIOD).transposed(fifths=fifths, semitones=semitones))
    assert outline(analysis) == [(0, 12, 16, "HC"), (16, 28, 32, "PAC")]


@pytest.mark.parametrize(("fifths", "semitones"), KEYS)
def test_a_sentence_is_one_phrase_since_its_presentation_has_no_cadence(fifths, semitones):
    analysis = tonalgraph.analyze(voices(*SENTENCE).transposed(fifths=fifths, semitones=semitones))
    assert outline(analysis) == [(0, 28, 32, "PAC")]
    assert [c.measure for c in analysis.cadences] == ["8"]


def test_a_period_in_minor():
    lines = [line.replace("E", "Eb").replace("A", "Ab") for line in PERIOD]
    assert outline(tonalgraph.analyze(voices(*lines))) == [(0, 12, 16, "HC"), (16, 28, 32, "PAC")]


def test_a_phrase_says_how_long_it_is_and_how_it_ends():
    assert [phrase.reason for phrase in tonalgraph.analyze(voices(*PERIOD)).phrases] == [
        "A 4-bar phrase that ends with a half cadence in C major at bar 4; the melody rests.",
        "A 4-bar phrase that ends with a perfect authentic cadence in C major at bar 8.",
    ]


def test_each_fermata_of_a_chorale_ends_a_phrase_and_the_next_starts_after_it():
    analysis = tonalgraph.analyze(tonalgraph.example("chorale"))
    notes = analysis.score.notes
    assert [p.start for p in analysis.phrases[1:]] == sorted(set(notes["end"][notes["fermata"]]))[:-1]
    assert [p.cadence for p in analysis.phrases] == ["HC", "PAC", "HC", "PAC"]


@pytest.mark.parametrize(
    ("standing", "numerals"),
    [
        ("G2 B3 D4 B4 | G2 C4 E4 C5 | G2 B3 D4 B4 | G2 B3 D4 G4", "m3 V b3 I64; m4 V"),
        ("G2 B3 D4 B4 | B2 G3 D4 G4 | G2 B3 D4 B4 | G2 B3 D4 G4", "m3 V b3 V6; m4 V"),
    ],
)
def test_a_half_cadence_arrives_with_the_first_dominant_not_its_repeat(labelled, standing, numerals):
    score = chords(f"C3 G3 E4 C5 | E3 G3 C4 C5 | F3 A3 D4 D5 | F#3 A3 D4 C5 | {standing}")
    analysis = enrich(labelled(score, f"m1 C: I b3 I6; m2 ii6 b3 V65/V; {numerals}"))
    assert [(c.time, c.type) for c in analysis.cadences] == [(8, "HC")]
    assert outline(analysis) == [(0, 8, 16, "HC")]


def test_a_phrase_that_stops_short_has_no_cadence(labelled):
    analysis = enrich(labelled(chords("C3 G3 E4 C5 | F3 A3 F4 C5 | D3 A3 F4 D5"), "m1 C: I b3 IV; m2 ii"))
    assert [p.reason for p in analysis.phrases] == [
        "A 2-bar phrase that ends on ii in C major at bar 2, without a cadence."
    ]


@pytest.mark.parametrize("name", ["chorale", "sonatina"])
@pytest.mark.parametrize("weights", [None, Path(__file__).parents[2] / "stored" / "cadences-1.json"])
def test_phrases_cover_the_piece_and_agree_with_the_cadences(name, weights):
    analysis = tonalgraph.analyze(tonalgraph.example(name), cadence_weights=weights)
    phrases = analysis.phrases
    assert (phrases[0].start, phrases[-1].end) == (analysis.chords[0].start, analysis.chords[-1].end)
    assert all(one.end == other.start for one, other in pairwise(phrases))
    assert all(p.start <= p.arrival <= p.end for p in phrases)
    closes = {(c.time, c.type) for c in analysis.cadences if c.type not in ("DC", "EC")}
    assert closes == {(p.arrival, p.cadence) for p in phrases if p.cadence not in ("", "DC")}


def test_an_accompaniment_that_runs_on_does_not_start_the_next_phrase():
    first = tonalgraph.analyze(tonalgraph.example("sonatina")).phrases[0]
    assert (first.arrival, first.end) == (12, 15)
    assert first.reason.startswith("A 4-bar phrase")


def test_a_phrase_starts_before_it_arrives_even_just_after_a_fermata():
    score = chords("C3 E4 G4 C5 | F3 F4 A4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5", each=4)
    notes = score.notes.copy()
    notes["fermata"] = notes["onset"] == 8
    phrases = tonalgraph.analyze(replace(score, notes=notes)).phrases
    assert [(phrase.start, phrase.arrival) for phrase in phrases] == [(0, 8), (8, 12)]
