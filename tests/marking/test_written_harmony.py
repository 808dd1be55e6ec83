"""An exercise against its figures and its given line, weak progressions, and instruments that double."""

import json
from dataclasses import replace

import pytest
from music import chords, musicxml, note_xml, voices

import tonalgraph
from tonalgraph.model import Part
from tonalgraph.model.printed import Figures, Printed, parse_figures

TONIC, SUBDOMINANT, DOMINANT = "C3 G3 E4 C5", "F3 A3 F4 C5", "G3 G3 D4 B4"
CADENCE = f"{TONIC} | {SUBDOMINANT} | {DOMINANT} | {TONIC}"
CHOIR = ("Soprano", "Alto", "Tenor", "Bass")


def found(score, kind, **choices):
    faults = tonalgraph.check(score, **{"strict": True} | choices).voice_leading
    return [fault for fault in faults if fault.type == kind]


def times(score, kind, **choices):
    return [fault.time for fault in found(score, kind, **choices)]


def figured(score, figures):
    part = int(score.notes["part"].max())
    stacks = tuple(Figures(time, parse_figures(text), part) for time, text in figures.items())
    return replace(score, printed=Printed(figures=stacks))


def named(score, *names):
    return replace(score, parts=tuple(map(Part, names)))


def in_minor(second="D3 A3 F4 B4", third="E3 G#3 E4 B4"):
    return figured(
        chords(f"A2 A3 E4 C5 | {second} | {third} | A2 A3 E4 A4 | A2 A3 E4 C5", signature=0),
        {2: "6 5", 4: "#"},
    )


def test_a_right_realisation_keeps_its_figures():
    assert times(in_minor(), "figures") == []


def test_a_forgotten_accidental_is_named_with_its_voice():
    (fault,) = found(named(in_minor(third="E3 G3 E4 B4"), *CHOIR), "figures")
    assert fault.reason == "The figuring # over E asks for G# and B, but Tenor has G3."
    assert (fault.time, fault.voices) == (4, ("Tenor",))


def test_a_figure_that_no_voice_has_is_a_fault():
    (fault,) = found(in_minor(second="D3 A3 F4 A4"), "figures")
    assert fault.reason == "The figuring 6/5 over D asks for F, A and B, but no voice has B."


def test_a_bass_note_with_no_figure_takes_a_triad():
    score = figured(chords(f"{TONIC} | E3 G3 G4 C5 | {SUBDOMINANT} | G3 B3 F4 D5 | {TONIC}"), {6: "7"})
    assert times(score, "figures") == [2]


def test_figures_count_only_when_strict():
    assert times(in_minor(third="E3 G3 E4 B4"), "figures", strict=False) == []


@pytest.mark.parametrize(
    ("soprano", "figures", "faults"),
    [
        ("C5:1 B4 A4:2 B4 C5", {4: "5"}, []),  # a passing note
        ("C5:2 C5:3 B4:1 C5:2", {4: "4", 5: "3"}, []),
        ("C5:2 C5:3.5 B4:.5 C5:2", {4: "4", 5: "3"}, []),  # it resolves later than is printed
        ("C5:2 C5 B4 C5", {4: "4", 5: "3"}, [4]),  # the suspension is left out
        ("C5:1 F5 C5:2 B4 C5", {4: "5"}, [1]),  # a leap to a note outside the chord, and from it
    ],
)
def test_ornaments_and_suspensions(soprano, figures, faults):
    score = voices(soprano, "E4:2 F4 D4 E4", "G3:2 A3 G3 G3", "C3:2 F3 G2 C3")
    assert times(figured(score, figures), "figures") == faults


@pytest.mark.filterwarnings("ignore:the figures in bars")
def test_a_bass_that_is_not_yet_realised_breaks_no_figure():
    assert times(figured(voices("C3:2 D3 E3 G2 C3"), {2: "4 3", 4: "6", 6: "7"}), "figures") == []


def test_the_figures_that_were_set_count_though_the_answer_has_none():
    given = figured(voices("C3:2 F3 G3 C3"), {2: "6"})
    assert times(chords(CADENCE), "figures", given=given) == [2]


@pytest.mark.parametrize(
    ("line", "reasons"),
    [
        ("C3:2 F3 G3 C3", []),
        ("C5:4 B4:2 C5", []),  # a note may be struck again
        ("r:2 F3 r C3", []),  # what was left blank is free
        ("C3:2 D3 G3 C3", ["The given bass has D3 here, but Bass has F3."]),
        ("C3:2 F3 G2 C3", ["The given bass has G2 here, but Bass has G3."]),
        ("C5:2 D5 B4 C5", ["The given melody has D5 here, but Soprano has C5."]),
        ("C3:2 F3 G3 C3 G2", ["The given bass goes on with G2, but the answer has ended."]),
        (
            "D3:2 G3 A3 D3",
            [
                "The given bass has D3 here, but Bass has C3. That is the first of 4 notes in a row that differ."
            ],
        ),
    ],
)
def test_a_given_line_must_be_kept(line, reasons):
    assert [
        fault.reason for fault in found(named(chords(CADENCE), *CHOIR), "given line", given=voices(line))
    ] == reasons


def test_both_outer_voices_may_be_given():
    given = voices("C5:2 C5 D5 C5", "C3:2 F3 G3 A3")
    assert [(f.time, f.voices) for f in found(named(chords(CADENCE), *CHOIR), "given line", given=given)] == [
        (4, ("Soprano",)),
        (6, ("Bass",)),
    ]


def test_an_answer_may_fill_up_a_pickup_with_rests():
    answer = chords(f"r r r r | {CADENCE}")
    assert times(answer, "given line", given=voices("C3:2 F3 G3 C3", pickup=2)) == []


def test_a_changed_bass_is_not_also_a_fault_against_its_figures():
    given = figured(voices("C3:2 E3 G3 C3"), {2: "6"})
    faults = tonalgraph.check(chords(CADENCE), strict=True, given=given).voice_leading
    assert [(fault.time, fault.type) for fault in faults] == [(2, "given line")]


def test_the_command_takes_the_given_line_and_does_not_mark_it_as_an_answer(tmp_path):
    from click.testing import CliRunner

    from tonalgraph.cli.check import check_command

    def line(*names):
        return ["".join(note_xml(name, 2) for name in names)]

    (tmp_path / "set.musicxml").write_bytes(musicxml(line("C3", "G3")))
    (tmp_path / "answer.musicxml").write_bytes(musicxml(line("E4", "A4"), line("C3", "F3")))
    arguments = [str(tmp_path), "--given", str(tmp_path / "set.musicxml"), "--format", "json"]
    (paper,) = json.loads(CliRunner().invoke(check_command, arguments).stdout)["papers"]
    assert paper["faults"] == "m1 b3 given line"


def test_a_dominant_that_falls_back_to_the_subdominant_is_a_retrogression():
    score = chords(f"{TONIC} | G2 G3 D4 B4 | F2 A3 F4 C5 | G2 G3 D4 B4 | {TONIC}")
    assert times(score, "retrogression") == [4]
    assert times(score, "retrogression", strict=False) == []


def test_a_dominant_may_go_to_the_subdominant_in_first_inversion():
    score = chords(f"{TONIC} | G2 G3 D4 B4 | A2 F3 F4 C5 | B2 G3 D4 D5 | {TONIC}")
    assert times(score, "retrogression") == []


def test_a_new_phrase_may_begin_on_the_subdominant():
    score = chords(f"{TONIC} | {SUBDOMINANT} | {TONIC} | {DOMINANT} | {SUBDOMINANT} | {DOMINANT} | {TONIC}")
    notes = score.notes.copy()
    notes["fermata"] = notes["onset"] == 6
    assert times(score, "retrogression") == [8]
    assert times(score.with_notes(notes), "retrogression") == []


def test_a_sequence_of_rising_fifths_is_no_retrogression():
    rising = "C3 C4 G4 E5 | G2 B3 G4 D5 | D3 D4 A4 F5 | A2 C4 A4 E5 | E3 E4 B4 G5 | F3 C4 A4 F5"
    assert times(chords(f"{rising} | G3 B3 G4 D5 | C3 C4 G4 E5"), "retrogression") == []


@pytest.mark.parametrize(
    ("music", "faults"),
    [
        (f"{TONIC} | {SUBDOMINANT} | G3 G3 E4 C5 | {DOMINANT} | {TONIC}", []),  # cadential
        (f"{TONIC} | F3 A3 D4 D5 | G3 G3 E4 C5 | D3 A3 F#4 C5 | G3 G3 F4 B4 | {TONIC}", []),  # by way of V7/V
        (f"{TONIC} | D3 G3 D4 B4 | E3 G3 C4 C5 | {DOMINANT} | {TONIC}", []),  # passing
        (f"{TONIC} | C3 A3 F4 C5 | {TONIC} | {DOMINANT} | {TONIC}", []),  # pedal
        (f"{TONIC} | G2 G3 E4 C5 | {TONIC} | {DOMINANT} | {TONIC}", []),  # arpeggiated
        (f"{TONIC} | A2 A3 F4 D5 | {TONIC} | {DOMINANT} | {TONIC}", [2]),
        (f"{SUBDOMINANT} | G3 G3 E4 C5 | {DOMINANT} | {TONIC}", [2]),  # weaker than its dominant
        (f"{TONIC} | {SUBDOMINANT} | {DOMINANT} | G3 G3 E4 C5", [6]),
    ],
)
def test_a_six_four_must_be_of_a_known_kind(music, faults):
    assert times(chords(music), "six-four") == faults


SATB = ("C5:2 D5 B4 C5", "E4:2 F4 D4 E4", "G3:2 A3 G3 G3", "C3:2 D3 G2 C3")  # fifths in tenor and bass


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (("C6:2 D6 B5 C6", *SATB), ("Flute", *CHOIR)),
        ((*SATB, "C2:2 D2 G1 C2"), (*CHOIR, "Continuo")),
        ((*SATB, "C2:2 D2 G1 C2"), (*["Voice"] * 4, "Organ")),
        ((*SATB, "C2:2 D2 G1 C2"), ("",) * 5),
        ((*SATB, *SATB), ("Violin I", "Violin II", "Viola", "Cello", *CHOIR)),
        ((*SATB, "C3+G3+E4+C5:2 D3+F4+D5 G2+G3+D4+B4+G4 C3+C5"), (*CHOIR, "Piano")),
    ],
)
def test_an_instrument_that_doubles_a_voice_is_that_voice(lines, names):
    def faults(score):
        checked = tonalgraph.check(score, strict=True)
        return len(checked.voices), [(fault.time, fault.type) for fault in checked.voice_leading]

    alone = faults(voices(*SATB))
    assert (2, "parallel fifths") in alone[1]
    assert faults(named(voices(*lines), *names)) == alone


@pytest.mark.parametrize(
    ("tenor", "figures", "exercise", "continuo"),
    [
        ("G3:2 A3 F3 E3", {0: "5"}, [4], []),  # the seventh of the dominant is not figured
        ("G3:2 A3 G3 G3", {2: "6 5"}, [2], []),  # the player supplies the sixth
        ("G3:2 B3 G3 G3", {0: "5"}, [2], [2]),
    ],
)
def test_the_figures_of_a_continuo_part_are_a_shorthand(tenor, figures, exercise, continuo):
    choir = ("C5:2 C5 B4 C5", "E4:2 F4 D4 C4", tenor, "C3:2 F3 G2 C3")
    assert times(figured(voices(*choir), figures), "figures") == exercise
    doubled = named(voices(*choir, "C2:2 F2 G1 C2"), *CHOIR, "Continuo")
    assert times(figured(doubled, figures), "figures") == continuo


def test_a_bass_may_pass_down_from_the_dominant_through_the_subdominant():
    score = chords(f"{TONIC} | G3 B3 D4 G4 | F3 A3 C4 A4 | E3 G3 C4 C5 | G3 G3 D4 B4 | {TONIC}")
    assert times(score, "retrogression") == []


def test_a_keyboard_realisation_is_checked_though_its_chords_vary_in_size():
    hand = "E4+G4+C5:2 F4+A4 D4+F4+G4+Bb4 E4+C5 C4+E4+G4+C5 E4+G4+C5+E5+G5"
    score = figured(voices(hand, "C3:2 F3 G2 C3 C3 C2", signature=0), {4: "7"})
    (fault,) = found(score, "figures")
    assert fault.reason == "The figuring 7 over G asks for B, D and F, but the chord has Bb4."
