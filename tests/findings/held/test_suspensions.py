"""Suspensions over chords that are given, and then from the notes alone."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import labels, voices

import tonalgraph
from tonalgraph import writers
from tonalgraph.findings.enrich import enrich
from tonalgraph.theory.changes import stand_ins

FOUR_THREE = ("C5:6 B4:2 | C5:4", "G4:4 | G4 | G4", "E4:4 | D4 | E4", "C3:4 | G2 | C3")
SEVEN_SIX = ("C5:6 B4:2 | C5:4", "G4:4 | F4 | E4", "E3:4 | D3 | C3")
NINE_EIGHT = ("B4:4 | C5", "G4:4 | G4", "D4:6 C4:2", "G3:4 | E3", "G2:4 | C3")
IN_THE_BASS = ("G4:4 | G4 | G4", "E4:4 | D4 | E4", "C3:6 B2:2 | C3:4")
DOUBLE = ("F5:6 E5:2", "D5:6 C5:2", "B4:4 | G4", "G2:4 | C3")


@pytest.fixture
def found(labelled):
    return lambda lines, text: enrich(labelled(voices(*lines), text))


@pytest.mark.parametrize(
    ("lines", "text", "figure", "dcml"),
    [
        (FOUR_THREE, "m1 C: I; m2 V; m3 I", "4-3", "V(4)"),
        (SEVEN_SIX, "m1 C: I6; m2 viio6; m3 I", "7-6", "viio6(2)"),
        (NINE_EIGHT, "m1 C: V; m2 I", "9-8", "I(9)"),
        (IN_THE_BASS, "m1 C: I; m2 V6; m3 I", "2-3", "V6(4)"),
        (DOUBLE, "m1 C: V7; m2 I", "9-8 4-3", "I(94)"),
    ],
)
def test_a_textbook_suspension_has_its_figure_and_its_dcml_label(found, lines, text, figure, dcml):
    analysis = found(lines, text)
    assert [(each.start, each.end, each.figure) for each in analysis.suspensions] == [(4, 6, figure)]
    assert f"\t{dcml}\t" in writers.render(analysis, "dcml").decode()


def test_the_reason_names_preparation_dissonance_and_resolution(found):
    (suspension,) = found(FOUR_THREE, "m1 C: I; m2 V; m3 I").suspensions
    assert suspension.reason == (
        "C5 is prepared in I and held over. It is a fourth above the bass, G2, "
        "and it falls by step to B4, the third of V."
    )


def test_a_ninth_that_resolves_is_suspended_and_not_added(found, tmp_path):
    analysis = found(
        ("A5:6 G5:2 | G5:4", "F5:4 | F5 | E5", "C5:4 | B4 | C5", "F3:4 | G3 | C3"),
        "m1 C: IV; m2 V9 b3 V7; m3 I",
    )
    analysis.write(path := tmp_path / "ninth.harmonies.tsv")
    assert "\tV7(9)\t" in path.read_text("utf-8")
    again = tonalgraph.read_analysis(path)
    assert (labels(again), [each.figure for each in again.suspensions]) == (labels(analysis), ["9-8"])


def test_over_an_augmented_sixth_the_changes_count_in_the_key_of_the_dominant(found):
    analysis = found(("G4:6 F#4:2 | G4:4", "C4:4 | C4 | B3", "C3:4 | Ab2 | G2"), "m1 c: i; m2 It6; m3 V")
    assert [(each.figure, each.changes) for each in analysis.suspensions] == [("7-6", "2")]
    (held,) = stand_ins("4", analysis.chords[1].parsed()[1], minor=True)
    assert tonalgraph.Pitch(held.note).name == "B"


def test_a_chain_has_a_suspension_on_each_link(found):
    lines = ("E5:6 D5:4 C5 B4:2 | C5:4", "C5:4 | A4 | G4 | F4 | E4", "G3:4 | F3 | E3 | D3 | C3")
    analysis = found(lines, "m1 C: I64; m2 ii6; m3 I6; m4 viio6; m5 I")
    assert [(each.measure, each.figure) for each in analysis.suspensions] == [(m, "7-6") for m in "234"]


@pytest.mark.parametrize(
    ("tune", "text"),
    [
        ("E5:3 D5:1 | C5:2 D5 | C5:4", "m1 C: I; m2 I b3 V; m3 I"),  # a passing note on a weak beat
        ("E5:4 | D5:3 C5:1 | C5:4", "m1 C: I; m2 V; m3 I"),  # an anticipation
        ("G5:8 | G5:4", "m1 C: I; m2 V; m3 I"),  # a common tone
    ],
)
def test_a_note_that_delays_nothing_is_no_suspension(found, tune, text):
    second = "G4:2 B4" if "b3" in text else "B4:4"
    bass = "C3:2 G2" if "b3" in text else "G2:4"
    assert not found((tune, f"G4:4 | {second} | E4:4", f"C3:4 | {bass} | C3:4"), text).suspensions


def test_the_numeral_stays_plain_and_romantext_has_the_brackets():
    analysis = tonalgraph.analyze(voices(*FOUR_THREE))
    assert labels(analysis) == "C: I V I"
    assert b"m2 V[no3][add4] b3 V" in writers.render(analysis)


@given(
    st.sampled_from([FOUR_THREE, SEVEN_SIX, NINE_EIGHT, IN_THE_BASS]), st.integers(-6, 6), st.integers(-1, 0)
)
def test_transposing_moves_no_suspension_and_changes_no_figure(lines, fifths, octave):
    def outline(analysis):
        return [(each.start, each.end, each.changes, each.figure) for each in analysis.suspensions]

    score = voices(*lines)
    moved = score.transposed(fifths=fifths, semitones=7 * fifths % 12 + 12 * octave)
    plain = outline(tonalgraph.analyze(score))
    assert plain
    assert outline(tonalgraph.analyze(moved)) == plain


@given(
    st.lists(
        st.lists(st.sampled_from(["C", "D", "E", "F", "F#", "G", "A", "Bb", "B"]), min_size=8, max_size=8),
        min_size=3,
        max_size=3,
    )
)
def test_in_any_music_suspensions_follow_one_another_each_within_one_chord(lines):
    lengths = (":1", ":3/2", ":2")
    parts = (" ".join(f"{name}{5 - part}{lengths[part]}" for name in line) for part, line in enumerate(lines))
    analysis = tonalgraph.analyze(voices(*parts))
    assert all(a.end <= b.start for a, b in pairwise(analysis.suspensions))
    assert all(each.start < each.end <= analysis.chord_at(each.start).end for each in analysis.suspensions)


def test_notes_that_would_hide_their_chord_get_no_brackets(labelled):
    analysis = enrich(labelled(voices("E5:6 D5:2", "C5:6 B4:2", "G4:8", "C3:4 F3"), "m1 C: I; m2 V42"))
    assert [(bool(found.figure), found.changes) for found in analysis.suspensions] == [(True, "")]
