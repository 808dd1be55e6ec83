"""Splitting, merging, moving and confirming chords by hand."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import chords

import tonalgraph
from tonalgraph import UsageError
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.model import editing
from tonalgraph.model.pin import agreeing
from tonalgraph.model.pins import parse_pins, parse_reading
from tonalgraph.theory import Key

TONIC, DOMINANT = "C3 E4 G4 C5", "G2 D4 G4 B4"
SCORE = chords(
    " | ".join([TONIC, TONIC, "F3 F4 A4 C5", "F3 F4 A4 C5", DOMINANT, DOMINANT, TONIC, TONIC]), each=2
)


def solved(pins=(), score=SCORE):
    return Pipeline().solve(score, pins).analysis


def outline(pins):
    return [(chord.start, chord.numeral) for chord in solved(pins).chords]


DRAFT = solved()


def test_a_split_chord_ends_at_the_note_and_the_rest_can_be_named():
    pins = editing.split(DRAFT, (), 6)
    assert outline(pins) == [(0, "I"), (4, "IV"), (6, "IV"), (8, "V"), (12, "I")]  # the notes allow no other
    assert solved(pins).chord_at(6).alternatives
    pins = editing.relabel(solved(pins), pins, 6, 8, *parse_reading("C: ii65"))
    assert outline(pins) == [(0, "I"), (4, "IV"), (6, "ii65"), (8, "V"), (12, "I")]


def test_a_merged_chord_lasts_over_the_next():
    assert outline(editing.merge(DRAFT, (), 4, 8)) == [(0, "I"), (4, "IV"), (12, "I")]


def test_a_moved_boundary_keeps_both_readings():
    assert outline(editing.move_start(DRAFT, (), 2, 10)) == [(0, "I"), (4, "IV"), (10, "V"), (12, "I")]


def test_a_chord_named_as_its_neighbour_joins_it():
    pins = editing.relabel(DRAFT, (), 4, 8, *parse_reading("C: I"))
    assert outline(pins) == [(0, "I"), (8, "V"), (12, "I")]


def test_an_edit_cuts_back_only_what_contradicts_it():
    pins = editing.confirm(DRAFT, editing.set_key(DRAFT, (), 0, 16, Key.parse("C")), 0, 8)
    pins = editing.set_key(DRAFT, pins, 4, 8, Key.parse("F"))
    texts = ["m1 b1-m2 b1 C:", "m1 b1-m2 b1 C: I exactly", "m2 b1-m3 b1 F:", "m3 b1-m4 C:"]
    assert [pin.text for pin in pins] == texts
    assert editing.confirmed(solved(pins), pins) == {0}


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda: editing.split(DRAFT, (), 4), "already begins"),
        (lambda: editing.merge(DRAFT, (), 12, 16), "none after it"),
        (lambda: editing.move_start(DRAFT, (), 0, 2), "first note"),
        (lambda: editing.move_start(DRAFT, (), 2, 4), "nothing of C: IV"),
    ],
)
def test_an_impossible_edit_says_why(edit, cause):
    with pytest.raises(UsageError, match=cause):
        edit()


READINGS = st.sampled_from(
    ["C: I", "C: I64", "C: Cad64", "G: V7", "G:", "f#:", "f#: Ger65", "Gb: V", "F#: V"]
)


@given(st.lists(st.tuples(st.integers(0, 15), st.integers(1, 6), READINGS), max_size=6))
def test_any_run_of_edits_is_kept_and_can_be_typed(edits):
    analysis, pins = DRAFT, ()
    for start, length, text in edits:
        key, numeral = parse_reading(text)
        stretch = analysis, pins, float(start), min(start + length, 16.0), key
        pins = editing.relabel(*stretch, numeral) if numeral else editing.set_key(*stretch)
        analysis = solved(pins)
    assert set(parse_pins([pin.text for pin in pins], SCORE.bars)) == set(agreeing(pins))
    for pin in (pin for pin in pins if pin.numeral):
        chord = analysis.chord_at(pin.start)
        assert (chord.start, chord.end, chord.parsed()) == (pin.start, pin.end, (pin.key, pin.numeral))


def test_confirming_every_chord_changes_nothing():
    draft = solved(score=tonalgraph.read_score(tonalgraph.example("sonatina")))
    kept = solved(editing.confirm(draft, (), 0, draft.bars.end), draft.score)
    assert [(c.start, c.label) for c in kept.chords] == [(c.start, c.label) for c in draft.chords]
