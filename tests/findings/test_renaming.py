import pytest
from music import chords, labels, voices

import tonalgraph
from tonalgraph.findings.enrich import enrich
from tonalgraph.findings.levels import levels
from tonalgraph.findings.renaming import renamed
from tonalgraph.model.pins import parse_pins
from tonalgraph.surface.six_fours import is_cadential_at

MAJOR, MINOR, DOMINANT, SIX_FOUR = "C3 G3 E4 C5", "C3 G3 Eb4 C5", "G2 G3 D4 B4", "G2 G3 E4 C5"
TO_MINOR = chords("|".join([MAJOR, DOMINANT, MINOR, DOMINANT, MINOR]), each=4)
IN_MAJOR = "m1 C: I; m2 V; m3 i; m4 V; m5 i"


def test_a_minor_tonic_that_is_dwelt_on_is_the_minor_key(labelled):
    analysis = enrich(renamed(labelled(TO_MINOR, IN_MAJOR)))
    assert labels(analysis) == "C: I c: V i V i"
    assert "V to i in C minor" in analysis.cadences[-1].reason
    assert analysis.chords[1].modulation == "Change of mode from C major to C minor: G is V in both."


def test_a_pinned_major_key_stays_and_its_cadence_says_that_the_tonic_is_borrowed(labelled):
    pins = parse_pins(["m1-m5 C:"], TO_MINOR.bars)
    analysis = enrich(renamed(labelled(TO_MINOR, IN_MAJOR), pins), pins)
    assert labels(analysis) == "C: I V i V i"
    assert analysis.cadences[-1].reason.endswith("minor for the moment, borrowed from C minor.")


def test_a_passing_minor_tonic_is_borrowed(labelled):
    score = chords("|".join([MAJOR, MINOR, DOMINANT, MAJOR]))
    assert labels(renamed(labelled(score, "m1 C: I b3 i; m2 V b3 I"))) == "C: I i V I"


def test_a_picardy_third_is_named(labelled):
    analysis = enrich(labelled(chords("|".join([MINOR, DOMINANT, MAJOR]), each=4), "m1 c: i; m2 V; m3 I"))
    assert analysis.cadences[-1].reason.endswith("The tonic chord is major, with a Picardy third.")


@pytest.mark.parametrize(("notes", "expected"), [("E3 G#3 B3", "III"), ("Fb3 Ab3 Cb4", "bIV")])
def test_a_remote_degree_is_spelled_as_the_score_has_it(labelled, notes, expected):
    analysis = labelled(chords(f"{MAJOR} | {notes}"), "m1 C: I b3 bIV")
    assert renamed(analysis).chords[1].numeral == expected


@pytest.mark.parametrize(
    ("notes", "text", "expected"),
    [
        (["F3 A3 D4", SIX_FOUR, DOMINANT, MAJOR], "m1 C: ii6 b3 Cad64; m2 V b3 I", "I64"),
        ([SIX_FOUR, DOMINANT, MAJOR], "m1 C: Cad64 b3 V; m2 I", "Cad64"),
        ([MAJOR, DOMINANT, MAJOR], "m1 C: Cad64 b3 V; m2 I", "I64"),  # the bass is C
    ],
)
def test_a_cadential_six_four_is_strong_and_stands_on_the_dominant(labelled, notes, text, expected):
    analysis = renamed(labelled(chords("|".join(notes)), text))
    (index,) = (index for index, chord in enumerate(analysis.chords) if chord.numeral.endswith("64"))
    assert analysis.chords[index].numeral == expected
    assert is_cadential_at(analysis, index) == (expected == "Cad64")


def test_the_afterbeat_of_a_waltz_is_no_six_four(labelled):
    score = voices("E5:3 D5", "E2:1 G3+C4+E4 G3+C4+E4 G2 G3+B3+F4 G3+B3+F4", metre="3/4")
    analysis = renamed(labelled(score, "Time Signature: 3/4; m1 C: I6 b2 Cad64; m2 V7"))
    assert [(chord.numeral, chord.end) for chord in analysis.chords] == [("I6", 3), ("V7", 6)]


def test_a_lead_sheet_has_no_bass_and_its_printed_ninth_is_a_chord_tone(tmp_path):
    path = tmp_path / "tune.abc"
    path.write_text('X:1\nM:4/4\nL:1/4\nK:F\n"F" A3 c|"Gm9" A3 B|"C7" G2 E2|"F69" F2 G2|]\n')
    analysis = tonalgraph.analyze(path, printed="use")
    assert "printed chords and F4 in the melody" in analysis.cadences[-1].reason
    assert not analysis.non_chord_tones


def test_a_lead_sheets_melody_is_not_taken_for_a_bass_line(tmp_path):
    path = tmp_path / "tune.abc"
    path.write_text('X:1\nM:4/4\nL:1/4\nK:C\n"C" e4|"F" a4|"C" g4|"G7" d4|"C" c4|]\n')
    found = levels(tonalgraph.analyze(path, printed="use")).prolongations
    assert found[0].reason.endswith("over the bass C–F–C.")
