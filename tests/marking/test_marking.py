import json

import pytest
from music import chords, voices

import tonalgraph

SCORE = chords("C3 G3 E4 C5 | B2 G3 G4 D5 | C3 G3 G4 E5 | F3 A3 C4 D5 | G3 B3 D4 D5 | C3 G3 E4 C5", each=4)
RIGHT = ["C: I", "V6", "I", "ii65", "V", "I"]


@pytest.fixture
def mark(tmp_path):
    def marked(text, score=SCORE):
        (tmp_path / "homework.txt").write_text(text, encoding="utf-8")
        return tonalgraph.mark(score, tmp_path / "homework.txt")

    return marked


def homework(**changes):
    return "\n".join(f"m{bar} {changes.get(f'm{bar}', label)}" for bar, label in enumerate(RIGHT, start=1))


def test_the_right_answer_agrees_however_it_is_typed(mark):
    assert mark(homework(m4="ii6/5")).counts == {"agrees": 6, "defensible": 0, "contradicted": 0}


@pytest.mark.parametrize(
    ("bar", "label", "verdict", "reason"),
    [
        (2, "V", "contradicted", "The bass is B, so this is V6."),
        (2, "v6", "contradicted", "The third is B, not Bb, so this is V6."),
        (5, "V7", "contradicted", "The seventh, F, does not sound, so this is V."),
        (5, "IV", "contradicted", "IV in C major is F A C, but the notes are G, B and D, so this is V."),
        (3, "vi6", "contradicted", "is A C E, but the notes are C, G and E"),
        (2, "vii°", "contradicted", "is B D F"),
        (4, "IV", "contradicted", "IV leaves out D, which belongs to the chord, so this is ii65."),
        (5, "G: I", "defensible", "It is the same chord, heard in G major. We read C: V."),
        (5, "F#: bII", "contradicted", "outside that key"),
    ],
)
def test_a_label_gets_its_verdict_and_reason(mark, bar, label, verdict, reason):
    found = mark(homework(**{f"m{bar}": label})).marks[bar - 1]
    assert found.verdict == verdict
    assert reason in found.reason


@pytest.mark.parametrize("label", ["Cad64", "I64", "V64", "V"])
def test_each_way_of_writing_a_cadential_six_four_stands(mark, label):
    score = chords("C3 G3 E4 C5 | F3 A3 D4 D5 | G3 G3 E4 C5 | G3 G3 D4 B4 | C3 G3 E4 C5")
    assert not mark(f"m1 C: I b3 ii6\nm2 {label} b3 V\nm3 I", score).counts["contradicted"]


def test_the_right_chords_in_the_wrong_key_are_contradicted(mark):
    marks = mark("m1 F: V\nm2 V6/V\nm3 V\nm4 vi65\nm5 V/V\nm6 V").marks
    assert {found.verdict for found in marks} == {"contradicted"}
    assert "has B and never Bb" in marks[0].reason


def test_what_cannot_be_read_or_placed_is_named_and_the_rest_is_marked(mark):
    marking = mark(homework(m2="Q6") + "\nm9 I")
    assert [lost.line for lost in marking.unmarked] == [2, None]
    assert "no bar 9" in marking.unmarked[1].reason
    assert [(found.measure, found.verdict) for found in marking.marks] == [(m, "agrees") for m in "13456"]
    assert "a change to C: V6 at m2 b1" in marking.marks[0].reason


def test_without_a_header_the_beats_are_the_scores(mark):
    score = voices("E4+G4+C5:1.5 D4+G4+B4 E4+G4+C5:3", "C3:1.5 G2 C3:3", metre="6/8")
    marks = mark("m1 C: I b2 V\nm2 I", score).marks
    assert [(found.offset, found.verdict) for found in marks] == [
        (0, "agrees"),
        (1.5, "agrees"),
        (0, "agrees"),
    ]


@pytest.mark.parametrize("extension", ["rntxt", "json"])
def test_our_own_analysis_agrees_with_itself(tmp_path, extension):
    score = tonalgraph.example("sonatina")
    analysis = tonalgraph.analyze(score)
    analysis.write(path := tmp_path / f"ours.{extension}")
    marking = tonalgraph.mark(score, path)
    assert marking.counts["agrees"] == len(marking.marks) >= len(analysis.chords)


def test_the_command_marks_and_refuses_a_file_without_numerals(run, tmp_path):
    (path := tmp_path / "homework.txt").write_text("m0 b4 G: I\nwhat?\nm1 I6")
    text = run("check", tonalgraph.example(), path)
    assert text.returncode == 0
    assert "The bass is G, so this is I." in text.stdout
    assert "line 2: " in text.stdout
    marks = json.loads(run("check", tonalgraph.example(), path, "--format", "json").stdout)["marks"]
    assert [found["verdict"] for found in marks] == ["agrees", "contradicted"]
    path.write_text("I ran out of time")
    refused = run("check", tonalgraph.example(), path)
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (1, "", 1)
    assert "homework.txt" in refused.stderr
