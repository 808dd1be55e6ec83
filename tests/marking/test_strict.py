"""Verdicts that rest on the notes, so each is also tried against an analysis of ours that is wrong."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from music import chords, voices

import tonalgraph
from tonalgraph.marking.verdicts import mark
from tonalgraph.model import Analysis, Reading, Span

TONIC, DOMINANT = "C3 G3 E4 C5", "G2 G3 D4 B4"
CADENCE = chords(f"{TONIC} | F3 A3 D4 D5 | G3 G3 E4 C5 | {DOMINANT} | {TONIC}")


@pytest.fixture
def marked(labelled):
    def run(score, text, *, strict=True):
        return mark(labelled(score, text), labelled(score, "m1 C: #ivø43"), score, strict=strict)

    return run


@pytest.mark.parametrize(
    ("notes", "right", "wrong", "reason"),
    [
        ("G2 G3 F4 B4", "V7", "V", "V leaves out the seventh, F, so this is V7."),
        ("G2 G3 D4 B4", "V", "V7", "The seventh, F, does not sound, so this is V."),
        ("B2 G3 F4 D5", "V65", "V7", "The bass is B, so this is V65."),
        ("D3 B3 F4 D5", "viio6", "V43", "V43 in C major is G B D F, but there is no G, so this is viio6."),
        ("B2 A3 F4 D5", "viiø7", "viio7", "The seventh is A, not Ab, so this is viiø7."),
        ("F3 Ab3 F4 C5", "iv", "IV", "The third is Ab, not A, so this is iv."),
        ("F#3 A3 D4 C5", "V65/V", "ii65", "The third is F#, not F, so this is V65/V."),
        ("Ab2 Eb3 C4 F#4", "Ger65", "It6", "so this is Ger65."),
        ("Ab2 C4 F#4 C5", "It6", "Ger65", "but there is no Eb, so this is It6."),
        ("Ab2 D3 C4 F#4", "Fr43", "Ger65", "so this is Fr43."),
        ("Ab2 Eb3 C4 F#4", "Ger65", "V7/N", "but the score has F#, so this is Ger65."),
    ],
)
def test_a_label_has_the_quality_seventh_and_inversion_of_its_notes(marked, notes, right, wrong, reason):
    score = chords(f"{TONIC} | {notes} | {TONIC}", each=4)
    assert marked(score, f"m1 C: I; m2 {right}; m3 I").right == 3
    marking = marked(score, f"m1 C: I; m2 {wrong}; m3 I")
    assert (marking.right, marking.out_of, marking.marks[1].verdict) == (2, 3, "contradicted")
    assert marking.marks[1].reason.endswith(reason)


@pytest.mark.parametrize("bar", ["Cad64 b3 V", "I64 b3 V", "V64 b3 V", "V"])
def test_each_textbooks_six_four_passes(marked, bar):
    marking = marked(CADENCE, f"m1 C: I b3 ii6; m2 {bar}; m3 I")
    assert marking.right == marking.out_of


def test_one_label_may_name_a_six_four_and_its_resolution(tmp_path):
    (path := tmp_path / "mine.txt").write_text("m1 C: I b3 ii6\nm2 V64-53\nm3 I")
    marking = tonalgraph.mark(CADENCE, path, strict=True)
    assert (marking.right, marking.out_of) == (4, 4)


@pytest.mark.parametrize(
    "text", ["m1 C: I b3 vi; m2 V65/V b3 V", "m1 C: I b3 G: ii; m2 V65 b3 I", "m1 C: I b3 vi; m2 G: V65 b3 I"]
)
def test_an_applied_chord_may_be_a_modulation_with_its_pivot_in_either_key(labelled, text):
    score = chords(f"{TONIC} | A2 A3 E4 C5 | F#2 A3 D4 C5 | {DOMINANT}")
    ours = labelled(score, "m1 C: I b3 vi; m2 V65/V b3 V")
    assert mark(labelled(score, text), ours, score, strict=True).right == 4


@pytest.mark.parametrize(
    ("pivot", "verdict"),
    [("vi G: ii", "defensible"), ("iii G: ii", "contradicted"), ("vi G: vi", "contradicted")],
)
def test_both_readings_of_a_pivot_are_marked(marked, pivot, verdict):
    score = chords(f"{TONIC} | A2 A3 E4 C5 | F#2 A3 D4 C5 | {DOMINANT}")
    assert marked(score, f"m1 C: I b3 {pivot}; m2 V65 b3 I").marks[1].verdict == verdict


def test_suspensions_and_passing_notes_need_no_label(marked):
    score = voices("C5:3 B4:1 C5:4", "E4:1.5 F4:.5 D4:2 E4:4", "G3:2 G3 G3:4", "C3:2 G2 C3:4")
    marking = marked(score, "m1 C: I b3 V; m2 I")
    assert (marking.right, marking.out_of) == (3, 3)


def test_a_ninth_may_resolve_after_the_bass_has_moved(marked):
    score = voices("D5:4 C5:4", "B4:2 G4 A4:4", "G4:2 E4 F4:4", "G3:2 C3 F3:4")
    assert marked(score, "m1 C: V b3 I; m2 IV").right == 3


def test_a_chord_with_no_label_is_reported_and_costs_only_itself(marked):
    marking = marked(CADENCE, "m1 C: I; m2 Cad64 b3 V; m3 I")
    (gap,) = marking.unlabelled
    assert (gap.measure, gap.beat, marking.right, marking.out_of) == ("1", 3, 4, 5)
    assert gap.reason == "F, A and D make a chord that has no label: ii6 in C major."
    assert not marked(CADENCE, "m1 C: I; m2 Cad64 b3 V; m3 I", strict=False).unlabelled


@pytest.mark.parametrize("strict", [False, True])
def test_neither_a_scale_nor_an_alberti_bass_excuses_the_wrong_bass(marked, strict):
    score = voices("C5:.5 D5 E5 F5 G5 A5 B5 C6 D6:4", "C4:.5 G4 E4 G4 C4 G4 E4 G4 B3 G4 F4 G4 B3 G4 F4 G4")
    assert marked(score, "m1 C: I; m2 V65", strict=strict).right == 2
    first, second = marked(score, "m1 C: vi; m2 V7", strict=strict).marks
    assert first.reason == "vi has A in the bass, but the bass is C."
    assert second.reason == "The bass is B, so this is V65."
    assert score.notes["pitch"][list(second.notes)].tolist() == [59]


@pytest.mark.parametrize("strict", [False, True])
def test_a_label_that_is_ours_is_not_called_another_reading(tmp_path, strict):
    (path := tmp_path / "mine.txt").write_text("m1 G: I")
    assert tonalgraph.mark(tonalgraph.example(), path, strict=strict).marks[0].verdict == "agrees"


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.integers(-5, 5),
    st.lists(st.sampled_from(["I", "I6", "ii6", "IV", "V", "V7", "vi", "Ger65"]), min_size=5, max_size=5),
    st.booleans(),
)
def test_verdicts_are_the_same_in_any_key_and_never_contradict_themselves(fifths, numerals, strict):
    def verdicts(score, key):
        theirs, ours = (
            Analysis.build([Span(2 * i, Reading(key, n)) for i, n in enumerate(line)], score, merge=False)
            for line in (numerals, ["I", "ii6", "Cad64", "V", "I"])
        )
        marks = mark(theirs, ours, score, strict=strict).marks
        for one in marks:
            assert not one.reason.endswith((f"We read {key}: {one.numeral}.", f"so this is {one.numeral}."))
        return [one.verdict for one in marks]

    moved = CADENCE.transposed(fifths=fifths, semitones=7 * fifths % 12)
    assert verdicts(moved, tonalgraph.Key(fifths).name) == verdicts(CADENCE, "C")
