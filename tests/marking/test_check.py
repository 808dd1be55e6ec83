import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import chords, labels, musicxml, note_xml, voices

import tonalgraph
from tonalgraph.marking.spelling import spellings

D_MINOR = "D3 A3 F4 D5 | G2 Bb3 G4 D5 | A2 A3 E4 {} | D3 A3 F4 D5"
CANON = (
    "D3 A3 F#4 D5 | A2 A3 E4 C#5 | B2 F#3 D4 B4 | F#2 F#3 C#4 A4 | G2 D3 B3 G4 | D3 F#3 A3 F#4 | A2 E3 C#4 E4"
)


def test_d_flat_in_a_dominant_of_d_minor_is_c_sharp():
    found = tonalgraph.check(chords(D_MINOR.format("Db5")))
    (note,) = found.misspellings
    assert (note.measure, note.beat, note.pitch, note.proposed) == ("2", 1, "Db5", "C#5")
    assert note.reason == "Db5 should be C#5: it is the third of A, V in D minor."
    assert not found.passages


@pytest.mark.parametrize(
    "music",
    [
        D_MINOR.format("C#5"),
        "C3 G3 E4 C5 | Ab2 Eb3 C4 F#4 | G2 E3 C4 G4 | G2 D3 B3 G4",  # a German sixth
        "C3 G3 Eb4 C5 | F3 Ab3 F4 Db5 | G3 G3 D4 B4 | C3 G3 Eb4 C5",  # a Neapolitan
        "C3 G3 Eb4 C5 | B2 Ab3 F4 D5 | C3 G3 Eb4 C5",
        "C#3 G#3 E4 C#5 | G#2 G#3 D#4 B#4 | C#3 G#3 E4 C#5",
        "Gb2 Db4 Gb4 Bb4 | Cb3 Eb4 Gb4 Cb5 | Db3 Db4 F4 Ab4 | Gb2 Db4 Gb4 Bb4",
    ],
)
def test_rare_but_right_spellings_pass(music):
    assert not tonalgraph.check(chords(music)).misspellings


@pytest.mark.parametrize("signature", [2, None])
def test_a_passage_with_flats_for_sharps_is_reported_and_respelled(signature):
    right = chords(CANON, signature=signature)
    wrong = chords(CANON.replace("F#", "Gb").replace("C#", "Db"), signature=signature)
    (passage,) = tonalgraph.check(wrong).passages
    assert (passage.first_measure, passage.last_measure) == ("1", "4")
    assert "Gb for F#, Db for C#" in passage.reason
    assert labels(tonalgraph.analyze(wrong, respell=True)) == labels(tonalgraph.analyze(right))


@given(st.integers(0, 1000), st.integers(-4, 4))
def test_any_one_slip_in_the_chorale_is_mended_in_any_key(which, fifths):
    score = tonalgraph.read_score(tonalgraph.example()).transposed(fifths=fifths, semitones=7 * fifths % 12)
    notes = score.notes.copy()
    index = which % len(notes)
    notes["fifths"][index] += 12 if notes["fifths"][index] < 2 else -12
    assert (spellings(score.with_notes(notes)) == score.notes["fifths"]).all()


def faults(score):
    return [(fault.measure, fault.beat, fault.type) for fault in tonalgraph.check(score).voice_leading]


@pytest.mark.parametrize(
    ("music", "expected"),
    [
        ("C3 G3 E4 C5 | F3 A3 F4 C5 | G3 G3 D4 B4 | C3 G3 E4 C5", []),
        ("C3 G3 E4 C5 | F3 A3 F4 C5 | G3 B3 D4 D5 | C3 C4 E4 C5", [("2", 1, "parallel fifths")]),
        ("C3 G3 E4 C5 | F3 A3 F4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5", [("2", 1, "parallel octaves")]),
        ("C3 G3 E4 C5 | F3 A3 F4 C5 | G3 B3 D4 B4 | C3 G3 E4 C5", [("2", 1, "doubled leading tone")]),
        ("C3 G3 E4 C5 | F3 A3 F4 C5 | G2 G3 F4 B4 | C3 E3 G4 C5", [("2", 1, "unresolved seventh")]),
        ("C3 G3 E4 C5 | F3 A3 F4 C5 | G2 G3 F4 B4 | C3 G3 E4 C5", []),
        ("C3 G3 E4 C5 | D3 G3 F4 B4 | E3 G3 G4 C5", []),  # V43 to I6, in tenths
        ("C3 G3 E4 C5 | C3 G3 E4 C5", []),  # repeated fifths do not move
    ],
)
def test_faults_of_part_writing(music, expected):
    assert faults(chords(music)) == expected


def test_a_hymn_with_two_notes_on_each_stem_has_four_voices():
    score = voices("E4+C5:2 F4+C5 G4+B4 G4+C5", "C3+G3:2 F3+A3 G3+D4 C3+E4")
    assert len(tonalgraph.check(score).voices) == 4
    assert faults(score) == [("2", 1, "parallel octaves")]


def test_a_perfect_fifth_to_a_diminished_one_is_no_parallel():
    assert not faults(voices("G4 F4 E4:2", "C4 B3 C4:2"))


def test_piano_chords_are_not_voices():
    found = tonalgraph.check(voices("C4+E4+G4 D4+A4 E4+G4+B4+E5 F4", "C3 D3+D2 E3 F3+C3+F2"))
    assert (found.voices, found.voice_leading) == ((), ())


def test_the_command_lists_findings_and_warns_of_a_passage(run, tmp_path):
    lines = zip(*(chord.split() for chord in CANON.replace("F#", "Gb").split("|")), strict=True)
    path = tmp_path / "canon.musicxml"
    path.write_bytes(musicxml(*([note_xml(name, 4) for name in line] for line in lines)))
    text, data = run("check", path), run("check", path, "--format", "json")
    assert text.returncode == data.returncode == 0
    assert "m1 b1       spelling in Part 2: Gb4 should be F#4" in text.stdout
    assert "--respell" in text.stderr
    assert json.loads(data.stdout) == json.loads(
        json.dumps(tonalgraph.check(path).document() | {"warnings": []})
    )


def test_a_harmonic_rhythm_is_for_erosion_only():
    score = chords(D_MINOR.format("C#5"))
    assert len(tonalgraph.analyze(score, method="erosion", harmonic_rhythm=4).chords) <= 2
    with pytest.raises(tonalgraph.UsageError, match="erosion"):
        tonalgraph.analyze(score, harmonic_rhythm=4)
