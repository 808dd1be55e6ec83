import pytest
from music import chords, voices

import tonalgraph
from tonalgraph.errors import UsageError
from tonalgraph.reduction import MARKINGS, ReductionModel
from tonalgraph.reduction.choosing.markings import mark
from tonalgraph.reduction.harmony import ChordTones
from tonalgraph.theory import Pitch


def marks_of(score, **options):
    return mark(score, ChordTones(tonalgraph.analyze(score)), **options)


def names(notes):
    return " ".join(f"{Pitch(f)}{Pitch(f).octave(p)}" for p, f in notes[["pitch", "fifths"]].tolist())


def marked(score, marking, **options):
    return names(score.notes[marks_of(score, **options)[marking]])


@pytest.mark.parametrize(
    ("marking", "lines", "expected"),
    [
        ("OnsetAfterRest", ["C5 D5 r E5+G5", "C3:2 G3"], "C3 C5 E5 G5"),
        ("ActiveRhythm", ["C5 D5 E5 G5", "C3+G3+C4:2 C3+G3+C4"], "C5 D5 E5 G5"),
        ("SustainedRhythm", ["C5 D5 E5 G5", "C3:2 G3"], "C3 G3"),
        ("RhythmVariety", ["C5 D5 E5:.5 F5 G5:1", "C3:2 G3"], "D5 E5 F5 G5"),
        ("VerticalDoubling", ["C5 D5 E5+E4 G5", "C3:2 G3"], "C3 C5"),
        ("Occurrence", ["G4 C5 G4 E5", "C3:2 G3"], "G4 G4"),
        ("PitchClassStatistics", ["E5 D5 E5 G5", "C3:4"], "C3 E5 E5"),
        ("BassLine", ["E4 F4 G4 A4", "C3:2 r:1 B4"], "C3 G4 A4"),
        ("EntranceEffect", ["C5:4 D5 E5 F5", "C3:4 r G3:2 A3 B3 r:1 C4"], "C3 C5 G3 A3"),
        ("Melody", ["E5 D5 C5 D5 | E5 F5 G5:2", "G4:4 G4", "C3:4 C3"], "E5 D5 C5 D5 E5 F5 G5"),
    ],
)
def test_marking(marking, lines, expected):
    assert marked(voices(*lines), marking) == expected


@pytest.mark.parametrize(
    ("division", "expected"), [(1, "C5 G5"), (0.5, "C5 E5 G5"), (0.25, "C5 D5 E5 F5 G5")]
)
def test_strong_beats_follow_their_division(division, expected):
    assert marked(voices("C5:.25 D5 E5 F5 G5:3"), "StrongBeats", division=division) == expected


def test_compound_time_has_dotted_beats():
    assert marked(voices("C5:.5 D5 E5 G5 F5 E5", metre="6/8"), "StrongBeats") == "C5 G5"


def test_a_passing_note_is_a_dissonance():
    assert marked(voices("E5:1.5 D5:.5 C5:2", "G4:4", "E4:4", "C3:4"), "Dissonance") == "D5"


def test_the_perfect_fifth_is_not_essential():
    score = chords("C3 G3 E4 C5 | G2 F4 B4 D5 | C3 E4 G4 C5")
    assert names(score.notes[~marks_of(score)["EssentialTone"]]) == "G3 D5 G4"


@pytest.mark.parametrize("marking", MARKINGS)
def test_each_marking_counts_until_it_is_switched_off(marking):
    marks = marks_of(voices("E5:1.5 D5:.5 C5:1 C5", "G4:2 G4", "E4:4", "C3:4"))
    change = ReductionModel.of(threshold=-1).choose(marks) - ReductionModel.of(
        threshold=-1, without=[marking]
    ).choose(marks)
    assert marks[marking].any()
    assert ((change < 0 if marking == "Dissonance" else change > 0) == marks[marking]).all()


def test_markings_are_named_in_any_case():
    assert "BassLine" not in ReductionModel.of(without=["bass-line"]).markings
    with pytest.raises(UsageError, match="no marking named 'Loud'"):
        ReductionModel.of(without=["Loud"])
