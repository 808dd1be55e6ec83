import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import chords, voices

import tonalgraph
from tonalgraph.findings.enrich import enrich

TONIC = ("E3+G3:4", "C3:4")
ONE_FIVE = ("G3:2 G3", "C3:2 G2")


@pytest.fixture
def tones(labelled):
    def find(melody, under, text):
        found = enrich(labelled(voices(melody, *under), text)).non_chord_tones
        return [f"{tone.pitch} {tone.type} {tone.figure}".strip() for tone in found]

    return find


@pytest.mark.parametrize(
    ("melody", "under", "text", "expected"),
    [
        ("C5 D5 E5:2", TONIC, "m1 C: I", ["D5 passing"]),
        ("G4:1 A4:.5 B4 C5:2", TONIC, "m1 C: I", ["A4 accented passing", "B4 passing"]),
        ("E5:2 D5:1 C5", TONIC, "m1 C: I", ["D5 accented passing 9-8"]),
        ("E5 F5 E5:2", TONIC, "m1 C: I", ["F5 neighbour"]),
        ("C5:1 D5:.5 B4 C5:2", TONIC, "m1 C: I", ["D5 neighbour", "B4 neighbour"]),
        ("C5:3 B4:1", ONE_FIVE, "m1 C: I b3 V", ["C5 suspension 4-3"]),
        ("C5:2 C5:1 B4", ONE_FIVE, "m1 C: I b3 V", ["C5 suspension 4-3"]),
        ("C5:2.5 G4:.5 B4:1", ONE_FIVE, "m1 C: I b3 V", ["C5 suspension 4-3"]),
        ("D5:3 C5:1", ("G3:2 E3", "G2:2 C3"), "m1 C: V b3 I", ["D5 suspension 9-8"]),
        ("D5:3 C5:1", ("G3:4", "G2:2 E3"), "m1 C: V b3 I6", ["D5 suspension 7-6"]),
        ("E4:2 D4", ("G3:4", "C3:3 B2:1"), "m1 C: I b3 V6", ["C3 suspension 2-3"]),
        ("B4:3 C5:1", ("G3:2 E3", "G2:2 C3"), "m1 C: V b3 I", ["B4 retardation 7-8"]),
        ("C5:2 F5:1 E5", TONIC, "m1 C: I", ["F5 appoggiatura"]),
        ("E5 F5 D5:2", ONE_FIVE, "m1 C: I b3 V", ["F5 escape tone"]),
        ("E5 D5 D5:2", ONE_FIVE, "m1 C: I b3 V", ["D5 anticipation"]),
        ("E4+G4:2 D4+G4+B4 E4+G4:4", ("C3:8",), "m1 C: I b3 V; m2 I", ["C3 pedal"]),
        ("E4:2 D4+B4 E4:4", ("C3:1 G3 C3 G3 C3:4",), "m1 C: I b3 V; m2 I", ["C3 pedal"]),
    ],
)
def test_textbook_example(tones, melody, under, text, expected):
    assert tones(melody, under, text) == expected


@pytest.mark.parametrize(
    ("melody", "under", "text", "expected"),
    [
        pytest.param("C5 D5 G5:2", TONIC, "m1 C: I", "D5 incomplete neighbour", id="passing, but leaps on"),
        pytest.param("E5:2 D5:1 G4", TONIC, "m1 C: I", "D5 unexplained", id="accented passing, but leaps on"),
        pytest.param("C5 F5 C5:2", TONIC, "m1 C: I", "F5 unexplained", id="neighbour, but a fourth away"),
        pytest.param(
            "G4:2 C5:1 B4", ONE_FIVE, "m1 C: I b3 V", "C5 appoggiatura 4-3", id="suspension, unprepared"
        ),
        pytest.param("C5:3 G4:1", ONE_FIVE, "m1 C: I b3 V", "C5 unexplained", id="suspension, unresolved"),
        pytest.param(
            "C5:2 B4", ("G3:4", "C3:1.5 G2:2.5"), "m1 C: I b2.5 V", "C5 unexplained", id="suspension, weak"
        ),
        pytest.param(
            "B4:3 E5:1", ("G3:4", "G2:2 C3"), "m1 C: V b3 I", "B4 unexplained", id="retardation, leaps"
        ),
        pytest.param("C5 F5 E5:2", TONIC, "m1 C: I", "F5 incomplete neighbour", id="appoggiatura, but weak"),
        pytest.param("E5:2 F5:1 C5", TONIC, "m1 C: I", "F5 unexplained", id="escape tone, but accented"),
        pytest.param(
            "E5 D5 G5:2", ONE_FIVE, "m1 C: I b3 V", "D5 escape tone", id="anticipation, not repeated"
        ),
        pytest.param(
            "E4:2 D4+B4 E4:4", ("C3:4 G2",), "m1 C: I b3 V; m2 I", "C3 unexplained", id="pedal, left"
        ),
    ],
)
def test_near_miss(tones, melody, under, text, expected):
    assert tones(melody, under, text) == [expected]


def test_only_a_note_on_a_beat_is_accented(tones):
    """The F is on a stronger place than the G after it, but between the beats."""
    assert tones("C5:.25 D5 E5:1 F5:.5 G5:2", TONIC, "m1 C: I") == ["D5 passing", "F5 passing"]
    assert tones("E5:.5 F5:.25 G5:3.25", TONIC, "m1 C: I") == ["F5 passing"]
    assert tones("C5:.5 F5:.25 E5:3.25", TONIC, "m1 C: I") == ["F5 incomplete neighbour"]


@pytest.mark.parametrize(
    ("melody", "text", "expected"),
    [
        ("C5:.25 G5 C5 G5 C5 G5 D5 G5 E5:2", "m1 C: I", ["D5 passing"]),
        ("E5:.25 G4 E5 G4 E5 G4 F5 G4 E5:2", "m1 C: I", ["F5 neighbour"]),
        ("G4:.5 C5 G4 C5 G4 C5 G4 B4", "m1 C: I b3 V", ["C5 suspension 4-3"]),
    ],
)
def test_an_arpeggio_implies_lines(tones, melody, text, expected):
    assert tones(melody, ONE_FIVE if "V" in text else TONIC, text) == expected


def test_the_reason_says_that_a_line_is_implied(labelled):
    (tone,) = enrich(labelled(voices("C5:.5 G5 C5 G5 E5 G4 D5 G4 | C5:4", "C3:8"), "m1 C: I")).non_chord_tones
    assert "figuration implies, it passes by step from E5 to C5" in tone.reason


def test_a_suspension_is_only_the_dissonant_stretch_of_its_note(labelled):
    score = voices("C5:3 B4:1", *ONE_FIVE)
    (tone,) = enrich(labelled(score, "m1 C: I b3 V")).non_chord_tones
    assert (tone.start, tone.end, tone.measure, tone.offset) == (2, 3, "1", 2)
    assert score.notes["pitch"][tone.note] == 72
    assert tone.reason == "C5 is not in V. It is held over from the chord before, and falls by step to B4."


def test_a_note_held_above_the_bass_is_sustained_and_no_pedal(tones):
    assert tones("E5:8", ("G3:2 G3+B3 G3:4", "C3:2 G2 C3:4"), "m1 C: I b3 V; m2 I") == ["E5 sustained"]


def test_a_figure_counts_from_the_bass_that_sounds_with_the_dissonance(tones):
    """The bass then walks down through F, a fifth below the C."""
    found = tones(
        "C5:6 B4:2 | C5:4", ("G4:12", "E4:4 | D4 | E4", "C3:4 | G2:1 F2 G2:2 | C3:4"), "m1 C: I; m2 V; m3 I"
    )
    assert found == ["C5 suspension 4-3", "F2 neighbour"]


def test_a_note_that_only_changes_its_accidental_has_no_figure(tones):
    assert tones("C5:3 C#5:1", ("E4:4", "C3:2 A2"), "m1 C: I b3 V/ii") == ["C5 retardation"]


def test_a_misspelled_chord_tone_is_still_a_chord_tone(labelled):
    assert not enrich(labelled(chords("A2 E4 A4 Db5"), "m1 d: V")).non_chord_tones


NOTES = st.sampled_from(["C4", "D4", "E4", "F#4", "G4", "Bb4", "C5", "C4+E4", "r"])
LINES = st.lists(st.tuples(NOTES, st.sampled_from(["1/3", ".5", "1", "3"])), max_size=12)


@pytest.mark.filterwarnings("ignore:.*not tonal")
@given(LINES, LINES)
def test_exactly_the_notes_outside_their_chords_are_listed(upper, lower):
    score = voices(
        *(" ".join(["C4", *(f"{note}:{length}" for note, length in line)]) for line in (upper, lower))
    )
    analysis = tonalgraph.analyze(score, method="thesis")
    outside = {
        index
        for index, note in enumerate(score.notes)
        for chord in analysis.chords
        if chord.start < note["end"] and note["onset"] < chord.end
        if note["pitch"] % 12 not in chord.parsed()[1].pitch_classes(chord.parsed()[0])
    }
    assert analysis.not_tonal or {tone.note for tone in analysis.non_chord_tones} == outside
    assert enrich(analysis) == analysis
