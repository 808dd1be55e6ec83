"""Textbook cases of phrase, function, prolongation, sequence and key."""

from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import chords, voices

from tonalgraph.findings.levels import levels
from tonalgraph.findings.levels.keys import relation
from tonalgraph.model.levels import Levels
from tonalgraph.model.stretches import Phrase
from tonalgraph.theory import Key

PERIOD = "I - V6 I I6 IV V.HC - I - V6 I ii6 V7 I.PAC -"
PERIOD_BASS = "C3:4 B2:2 C3 E3 F3 G3:4 C3 B2:2 C3 F3 G3 C3:4"
IDEA = "E5:1 G5 E5 C5 | D5 G5 E5:2"
SENTENCE = "I - - - V65 - - - I I6 IV ii6 Cad64 V7 I.PAC -"
SENTENCE_BASS = "C3:8 B2 C3:2 E3 F3:4 G3 C3"
CONTINUATION = "E5:.5 G5 E5:1 E5:.5 G5 E5:1 | A5:2 F5 | E5 D5 | C5:4"


def said(spans):
    return " | ".join(f"{span.text}: {' '.join(span.numerals)}" for span in spans)


def test_a_period_is_a_question_and_its_answer(progression):
    score = voices(f"{IDEA} | G5:2 F5 | D5:4 | {IDEA} | D5:2 B4 | C5:4", PERIOD_BASS)
    found = levels(progression(PERIOD, score))
    assert [(phrase.text, phrase.start, phrase.end) for phrase in found.phrases] == [
        ("antecedent, HC", 0, 16),
        ("consequent, PAC", 16, 32),
    ]
    assert "period" in found.phrases[0].reason
    assert said(found.functions) == "T: I V6 I I6 | PD: IV | D: V | T: I V6 I | PD: ii6 | D: V7 | T: I"
    assert said(found.prolongations) == "N: V6 | arp: I6 | N: V6"


def test_phrases_that_begin_differently_are_not_called_a_period(progression):
    score = voices(f"{IDEA} | G5:2 F5 | D5:4 | G4:3 C5:1 | G4:2 E5 | D5 B4 | C5:4", PERIOD_BASS)
    assert [phrase.name for phrase in levels(progression(PERIOD, score)).phrases] == ["phrase", "phrase"]


def test_a_sentence_repeats_its_idea_and_goes_on_to_a_cadence(progression):
    score = voices(
        f"C5:1 E5 G5:2 | E5:1 C5 C5:2 | B4:1 D5 F5:2 | D5:1 B4 B4:2 | {CONTINUATION}", SENTENCE_BASS
    )
    found = levels(progression(SENTENCE, score))
    assert [phrase.text for phrase in found.phrases] == ["sentence, PAC"]
    assert said(found.functions) == "T: I V65 I I6 | PD: IV ii6 | D: Cad64 V7 | T: I"


def test_eight_bars_with_no_repeated_idea_are_no_sentence(progression):
    score = voices(f"C5:1 E5 G5:2 | E5:1 C5 C5:2 | G5:3 F5:1 | D5:4 | {CONTINUATION}", SENTENCE_BASS)
    assert [phrase.name for phrase in levels(progression(SENTENCE, score)).phrases] == ["phrase"]


@pytest.mark.parametrize(("top", "exchanged"), [("C5", True), ("G5", False)])
def test_a_voice_exchange_needs_the_outer_voices_to_swap(progression, top, exchanged):
    score = chords(f"C3 G4 C5 E5 | D3 F4 B4 D5 | E3 E4 G4 {top} | F3 F4 A4 D5 | G3 D4 G4 B4 | C3 E4 G4 C5")
    (passing,) = levels(progression("I viio6 I6 ii6 V I.PAC", score)).prolongations
    assert passing.reason.startswith("viio6 leads from I to I6: the bass passes by step, C–D–E.")
    assert ("voice exchange: C–E in the bass against E–C in the melody" in passing.reason) == exchanged


def test_a_voice_exchange_within_one_harmony(progression):
    found = levels(progression("I I6", chords("C3 G4 E5 | E3 G4 C5")))
    assert [span.name for span in found.prolongations] == ["voice exchange"]


@pytest.mark.parametrize(
    ("text", "functions", "prolongations"),
    [
        ("I V43 I6 IV V I.PAC", "T: I V43 I6 | PD: IV | D: V | T: I", "P: V43"),
        ("I IV64 I V.HC", "T: I IV64 I | D: V", "ped: IV64"),
        ("IV64 I ii6 V.HC", "T: IV64 I | PD: ii6 | D: V", "ped: IV64"),
        ("I V42 I6 V.HC", "T: I V42 I6 | D: V", "IN: V42"),
        ("I IV6 I6 V.HC", "T: I IV6 I6 | D: V", "arp: IV6"),
        ("I IV6 I64 ii65 V I.PAC", "T: I | PD: IV6 I64 ii65 | D: V | T: I", "P: I64"),
        ("I - V7/ii ii I64 V I.PAC", "T: I | PD: V7/ii ii | D: I64 V | T: I", "sec: V7/ii | cad: I64"),
        ("I V7/ii ii I64 V I.PAC", "T: I | PD: V7/ii ii | D: I64 V | T: I", "sec: V7/ii"),  # a weak six-four
        ("I vi V7/V V.HC", "T: I vi | PD: V7/V | D: V", ""),
        ("c: i VI Ger65 V.HC", "T: i VI | PD: Ger65 | D: V", ""),
        ("I IV V vi.DC", "T: I | PD: IV | D: V | T: vi", ""),
        ("I - V I.PAC", "T: I | D: V | T: I", ""),  # the dominant of a cadence prolongs nothing
        ("I - IV I.PC", "T: I | S: IV | T: I", ""),
    ],
)
def test_functions_and_the_chords_that_prolong_them(progression, text, functions, prolongations):
    found = levels(progression(text))
    assert (said(found.functions), said(found.prolongations)) == (functions, prolongations)


def test_the_goal_of_an_applied_dominant_is_not_a_passing_chord(progression):
    found = levels(progression("I V42/IV IV6 viio43/ii ii6 V.HC"))
    assert said(found.prolongations) == "sec: V42/IV | P: viio43/ii"


@pytest.mark.parametrize(
    ("text", "name", "roots"),
    [
        ("I IV viio iii vi ii V I.PAC", "falling fifths", "C–F–B–E–A–D–G–C"),
        ("a: i - - iv7 VII65 III VI iiø65 V.HC -", "falling fifths", "A–D–G–C–F–B–E"),
        ("I V vi iii IV I", "falling thirds", "C–G–A–E–F–C"),
        ("I vi6 ii viio6 iii I6 IV -", "rising steps", "C–A–D–B–E–C–F"),
        ("I V ii vi iii -", "rising fifths", "C–G–D–A–E"),
        ("I vi6 V6 IV6 iii6 V", "parallel six-threes", "A–G–F–E"),
    ],
)
def test_a_sequence_is_named_by_its_roots(progression, text, name, roots):
    (sequence,) = levels(progression(text)).sequences
    assert sequence.name == name
    assert roots in sequence.reason


def test_falling_fifths_prolong_the_tonic_up_to_the_cadence(progression):
    found = levels(progression("I IV viio iii vi ii V I.PAC"))
    assert said(found.functions) == "T: I IV viio iii vi | PD: ii | D: V | T: I"
    assert "sequence of falling fifths" in found.functions[0].reason


@pytest.mark.parametrize("text", ["I vi ii V I.PAC -", "I IV viio - - iii - vi ii - - V"])
def test_a_plain_cadence_or_an_uneven_chain_is_no_sequence(progression, text):
    assert levels(progression(text)).sequences == ()


def test_the_plan_of_keys_tells_a_goal_from_a_key_that_is_passed_through(progression):
    found = levels(progression("C: I V G: I ii6 V I.PAC a: V i C: ii6 V I.PAC -"))
    assert found.home == "C"
    assert [key.text for key in found.keys] == ["C major: I", "G major: V", "A minor: (vi)", "C major: I"]
    assert "perfect authentic cadence at m3 b3 confirms it" in found.keys[1].reason
    assert "only passed through" in found.keys[2].reason


def test_a_cadence_on_a_tonicized_chord_is_read_in_its_own_key_and_says_so(progression):
    found = levels(progression("d: i iv V7/III III.PAC i6 V i.PAC -"))
    assert [key.name for key in found.keys] == ["home key", "relative major", "home key"]
    assert said(found.functions[1:4]) == "PD: ii | D: V7 | T: I"
    assert "read in F major" in found.functions[1].reason


@pytest.mark.parametrize(
    ("key", "home", "expected"),
    [
        ("c", "C", ("i", "parallel minor")),
        ("Db", "c", ("bII", "Neapolitan")),
        ("g", "c", ("v", "dominant minor")),
        ("E", "C", ("III", "mediant major")),
        ("F", "C", ("IV", "subdominant")),
    ],
)
def test_a_keys_relation_to_the_home_key(key, home, expected):
    assert relation(Key.parse(key), Key.parse(home)) == expected


def test_the_analysis_own_phrases_are_followed(progression):
    phrases = (Phrase(0, 8, "1", 0, arrival=4), Phrase(8, 16, "3", 0, arrival=12, cadence="PAC"))
    found = levels(replace(progression("I V I - ii6 V I.PAC - IV I"), phrases=phrases))
    assert [(span.text, span.end) for span in found.phrases] == [
        ("phrase", 8),
        ("phrase, PAC", 16),
        ("passage", 20),
    ]


def test_no_chords_have_no_levels(progression):
    assert levels(replace(progression("I V"), chords=())) == Levels()


NUMERALS = [
    "I",
    "i6",
    "Cad64",
    "ii6",
    "IV",
    "IV64",
    "V",
    "V65",
    "vi",
    "viio6",
    "V7/V",
    "V/ii",
    "Ger65",
    "bVI",
]
WORDS = st.tuples(
    st.sampled_from(["", "", "", "", "", "C: ", "a: ", "Gb: "]),
    st.sampled_from(NUMERALS),
    st.sampled_from(["", "", "", "", "", ".PAC", ".IAC", ".HC", ".DC", ".EC", ".PC"]),
).map("".join)


@given(st.lists(WORDS, min_size=1, max_size=30))
def test_any_chords_get_one_function_and_one_key_at_a_time_with_reasons(progression, words):
    analysis = progression(" ".join(words))
    found = levels(analysis)
    for row in (*found.rows("keys").values(), *found.rows("functions").values()):
        assert all(span.start < span.end and span.reason.endswith(".") for span in row)
        assert all(one.end <= other.start for one, other in pairwise(row))
    for row in (found.keys, found.functions):
        assert all(any(span.start <= chord.start < span.end for span in row) for chord in analysis.chords)


def test_a_dominant_that_is_evaded_is_not_said_to_make_no_cadence(progression):
    spans = levels(progression("I ii6 V42 I6.EC ii6 V I.PAC")).functions
    assert not any("no cadence" in span.reason for span in spans)


def test_a_six_four_does_not_establish_the_tonic(progression):
    first = levels(progression("I - Cad64 V I IV V I.PAC")).functions[0]
    assert "established by I, and prolonged through Cad64" in first.reason


def test_an_applied_dominant_does_not_stand_in_for_the_tonic(progression):
    reasons = [span.reason for span in levels(progression("I ii V V7/vi IV V I.PAC")).functions]
    assert "V7/vi points to vi, which can stand in for the tonic." in reasons
