"""One test of a label against its notes: the decoder asks least, and the marker of an exercise most."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from music import chords, voices

import tonalgraph
from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal.veto import outlines, ruled_out
from tonalgraph.graphs.tonal.vocabulary import code_of
from tonalgraph.model import Analysis, Reading, Span
from tonalgraph.surface import Surface
from tonalgraph.surface.fit.outline import Rule
from tonalgraph.surface.fit.rules import Strictness, objections
from tonalgraph.surface.fit.stretch import Music, stretches
from tonalgraph.theory import Pitch


def heard(score, labels):
    return stretches(Music(Surface.of(score)), labels, [label.end for label in labels], strict=False)


def against(score, numerals, strictness, *, bar=0):
    """The rule and the tone of the first objection to one of some labels in C major, which last a bar each."""
    spans = [Span(4 * index, Reading("C", numeral)) for index, numeral in enumerate(numerals.split())]
    found = next(objections(heard(score, Analysis.build(spans, score).chords)[bar], strictness), None)
    return found and (found.rule, Pitch(found.tone).name)


@pytest.mark.parametrize(
    ("notes", "numeral", "rule", "tone"),
    [
        ("D3 F4 A4 D5", "V/V", Rule.ALTERED_TONE, "F"),
        ("G2 D4 F4 B4", "V", Rule.LEFT_OUT, "F"),
        ("G2 D4 G4 B4", "V7", Rule.MISSING_TONE, "F"),
        ("E3 C4 G4 C5", "I", Rule.WRONG_BASS, "E"),
    ],
)
def test_an_objection_names_its_rule_and_its_tone(notes, numeral, rule, tone):
    assert against(chords(notes), numeral, Strictness.DECODER) == (rule, tone)


def test_only_an_exercise_must_spell_its_german_sixth():
    found = [against(chords("Ab2 Eb3 C4 F#4"), "V7/N", strictness) for strictness in Strictness]
    assert found == [None, None, (Rule.MISSPELLED, "F#")]


def test_a_marker_may_hear_a_subdominant_over_a_tonic_pedal():
    score = chords("C3 E4 G4 C5 | C3 F4 A4 C5 | C3 E4 G4 C5", each=4)
    assert not against(score, "I IV I", Strictness.ANALYSIS, bar=1)


NAMES = ["C", "D", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"]
NUMERALS = ["I", "I6", "ii", "ii65", "IV", "iv6", "V", "V7", "V43", "V/V", "vi", "viio6", "viio7", "Ger65"]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(["C E G", "G B F", "D F A", "B D F", "E G C"]),
    st.lists(st.sampled_from(NAMES), min_size=2, max_size=2),
)
def test_what_the_decoder_rules_out_no_marker_accepts(chord, melody):
    bass, tenor, alto = chord.split()
    score = voices(f"{melody[0]}5:3 {melody[1]}5:1", f"{tenor}3+{alto}4:4", f"{bass}2:4")
    (outline,) = outlines(Evidence.gather(score), np.zeros(1, int))
    for numeral in NUMERALS:
        vetoed = bool(ruled_out(0, code_of(Reading("C", numeral).parsed()[1]), outline))
        decoder, *markers = (bool(against(score, numeral, strictness)) for strictness in Strictness)
        assert decoder == vetoed
        assert all(markers) or not vetoed


@pytest.mark.parametrize("example", ["chorale", "sonatina"])
def test_the_decoders_rules_have_nothing_against_our_own_answer(example):
    ours = tonalgraph.analyze(tonalgraph.example(example))
    assert not [
        one.label for one in heard(ours.score, ours.chords) if any(objections(one, Strictness.DECODER))
    ]
