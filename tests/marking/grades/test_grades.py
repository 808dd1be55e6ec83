"""An answer is graded against the teacher's key, by a rubric."""

import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from music import chords
from tonalgraph.dashboard.http import create_app

import tonalgraph
from tonalgraph import cli, writers
from tonalgraph.model import Cadence

MUSIC = "C3 G3 E4 C5 | E3 G3 E4 C5 | F3 A3 D4 D5 | F#3 A3 D4 C5 | G3 G3 E4 C5 | G2 G3 D4 B4 | C3 G3 E4 C5"
SCORE = chords(MUSIC)
HOMEWORK = Path(__file__).parents[4] / "shared/cases/homework"
KEY = "m1 C: I b3 I6\nm2 ii6 b3 V65/V\nm3 Cad64 b3 V\nm4 I\n"


@pytest.fixture
def grade(tmp_path):
    def graded(answer, key=KEY, rubric=None):
        files = {"answer.txt": answer, "key.rntxt": key, "rubric.toml": rubric}
        for name, text in files.items():
            (tmp_path / name).write_text(text or "", "utf-8")
        answer, key, own = (tmp_path / name for name in files)
        return tonalgraph.mark(SCORE, answer, key=key, rubric=own if rubric else None).grade

    return graded


@pytest.mark.parametrize(
    ("right", "given", "rubric", "lost"),
    [
        ("ii6", "ii6", None, 0),
        ("ii6", "ii", None, 0.2),
        ("ii6", "II6", None, 0.2),
        ("ii6", "V", None, 0.75),
        ("ii6", "ii", "[points]\ninversion = 0", 0),
        ("ii6", "II6", "[notation]\ncapitals = true", 0),
        ("ii6", "iib", None, 0),
        ("ii6", "iib", "[notation]\ninversion_letters = false", 0.2),
        (" b3 I6", "", None, 1),
        ("I b3 I6", "I b2 V b3 I6", None, 0.5),
        ("I b3 I6", "I b2 I b3 I6", None, 0),
        ("V65/V", "II65", None, 0.175),
        ("V65/V", "II65", "[notation]\napplied_by_root = true", 0),
        ("V65/V\nm3", "G: V65\nm3 C:", None, 0.6),
        ("V65/V\nm3", "G: V65\nm3 C:", "[notation]\nmodulation_for_applied = true", 0),
        ("V65/V\nm3", "G: V65\nm3 C:", "[marking]\ncredit_flagged = true", 0),
        ("Cad64", "I64", None, 0),
        ("Cad64", "i64", None, 0.2),
        ("Cad64", "V64", None, 0),
        ("Cad64 b3 V", "V64-53", None, 0),
        ("Cad64", "I64", '[notation]\nsix_four = ["Cad64"]', 0.35),
        ("Cad64 b3 V", "V", '[notation]\nsix_four = ["V"]', 0),
    ],
)
def test_a_slip_costs_its_part(grade, right, given, rubric, lost):
    found = grade(KEY.replace(right, given), rubric=rubric)
    assert found.out_of - found.points == pytest.approx(lost)


@pytest.mark.parametrize("form", ["I64", "V64"])
def test_the_key_may_name_the_six_four_in_any_way(grade, form):
    assert grade(KEY, KEY.replace("Cad64", form)).percent == 100


def test_the_right_notes_in_the_wrong_key_get_under_half(grade):
    answer = "m1 F: V b3 V6\nm2 vi6 b3 G: V65\nm3 IV64 b3 I\nm4 IV"
    assert (
        grade(answer).percent
        == grade(answer, rubric="[notation]\nmodulation_for_applied = true").percent
        == 40
    )


def test_only_a_reading_that_fits_the_notes_is_flagged(grade):
    found = grade("m1 C: I b3 I\nm2 ii6 b3 G: V65\nm3 C: Cad64 b3 V\nm4 I")
    assert [credit.given for credit in found.credits if credit.lost] == ["C: I", "G: V65"]
    assert [credit.given for credit in found.flagged] == ["G: V65"]


@pytest.mark.parametrize(
    "key", [KEY.replace("ii6", "ii6|IV"), KEY.replace("ii6", "ii6 or ii65 or IV"), KEY + "m2var1 IV b3 V65/V"]
)
def test_the_key_lists_other_readings(grade, key):
    assert grade(KEY, key).percent == grade(KEY.replace("ii6", "IV"), key).percent == 100
    assert grade(KEY.replace("I6", "IV"), key).percent < 100


def test_a_label_that_the_key_repeats_need_not_be_repeated(grade):
    key = KEY.replace("m4 I", "m3 b4 V\nm4 I")
    assert grade(KEY, key).points == 8
    assert grade(KEY.replace("b3 V\n", "b3 V6\n"), key).points == 7.6


def test_an_answer_without_beats_loses_only_the_chord_that_it_leaves_out(grade):
    assert grade("C: I I6 | ii6 V65/V | I64 V | I").points == 7
    assert grade("C: I I6 V65/V I64 V I").points == 6


def test_a_variant_goes_on_in_its_own_key(grade):
    key = KEY + "m2var1 b3 G: V65\nm3var1 IV64 b3 I"
    assert grade("m1 C: I b3 I6\nm2 ii6 b3 G: V65\nm3 IV64 b3 I\nm4 C: I", key).percent == 100


def test_a_pivot_has_points_of_its_own(grade):
    key = "m1 C: I b3 I6 G: IV6\nm2 v6 b3 V65\nm3 C: Cad64 b3 V\nm4 I"
    assert grade(key, key).points == 7.5
    assert grade(key.replace("I6 G", "G"), key).points == 7


def test_a_pivot_is_no_way_to_guess_twice(grade):
    assert grade(KEY.replace("I6", "I6 G: V C:")).points == 6


def test_a_chord_of_the_scale_for_an_applied_one_is_flagged(grade):
    assert [credit.given for credit in grade(KEY, KEY.replace("I6", "V6/IV")).flagged] == ["C: I6"]


def test_only_the_cadences_that_a_teacher_wrote_count(labelled):
    plain = labelled(SCORE, KEY)
    named = {kind: replace(plain, cadences=(Cadence(12, "4", 0, kind),)) for kind in ("PAC", "HC")}
    found = replace(
        plain, cadences=(Cadence(12, "4", 0, "PAC", 0.9), Cadence(10, "3", 2, "HC", None, "It ends on V."))
    )
    grades = [tonalgraph.mark(SCORE, answer, key=named["PAC"]).grade for answer in (*named.values(), plain)]
    assert [(one.points, one.out_of) for one in grades] == [(7.5, 7.5), (7, 7.5), (7, 7.5)]
    assert tonalgraph.mark(SCORE, plain, key=found).grade.percent == 100


@pytest.mark.parametrize(
    ("key", "rubric", "message"),
    [
        (KEY.replace("ii6", "xx"), None, "key.rntxt: line 2"),
        (KEY + "m9 I", None, "key.rntxt: .*9"),
        (KEY + "m2var1 xx b3 V", None, "key.rntxt: line 5"),
        (KEY, "[points]\nkeys = 1", "rubric.toml: .* no setting 'keys'"),
        (KEY, "[points]\nkey = -1", "must be a number"),
        (KEY, "[points]\nkey=0\ndegree=0\nquality=0\ninversion=0", "no credit"),
        (KEY, "[notation]\ncapitals = 1", "true or false"),
        (KEY, "[notation]\nsix_four = []", "one or more"),
        (KEY, "key = 1", "stand under"),
        (KEY, "format_version = 2", "newer"),
    ],
)
def test_a_bad_key_or_rubric_is_refused(grade, key, rubric, message):
    with pytest.raises(tonalgraph.InputError, match=message):
        grade(KEY, key, rubric)


def test_a_key_that_the_notes_contradict_stands_with_a_warning(grade):
    key = KEY.replace("I6", "V")
    with pytest.warns(tonalgraph.ScoreWarning, match="C: V at m1 b3"):
        assert grade(key, key).percent == 100


@pytest.mark.skipif(not HOMEWORK.is_dir(), reason="needs ../shared/cases/homework")
def test_a_class_comes_in_the_order_that_a_teacher_would_give():
    score, key = tonalgraph.read_score(HOMEWORK / "hymn.musicxml"), HOMEWORK / "key.rntxt"
    got = {path.stem: tonalgraph.mark(score, path, key=key).grade.percent for path in HOMEWORK.glob("*.txt")}
    assert got["bar-by-bar"] == got["bars-between-strokes"] == got["letters-and-superscripts"] == 100
    assert 100 > got["no-applied-chords"] > got["many-slips"] > 50 > max(got["wrong-keys"], got["unfinished"])


def test_a_rubric_without_a_key_is_refused(labelled):
    with pytest.raises(tonalgraph.UsageError, match="give the key"):
        tonalgraph.mark(SCORE, labelled(SCORE, KEY), rubric="rubric.toml")


@pytest.fixture(scope="module")
def musicxml():
    return writers.render(tonalgraph.analyze(SCORE), "musicxml")


def test_a_class_gets_grades_and_the_chords_that_most_missed(tmp_path, musicxml):
    (score := tmp_path / "x.musicxml").write_bytes(musicxml)
    by_root = KEY.replace("V65/V", "II65")
    for name, text in {"key": KEY, "ann": KEY, "bob": by_root, "cy": by_root.replace("ii6", "ii")}.items():
        (tmp_path / f"{name}.txt").write_text(text)

    def check(*more):
        return CliRunner().invoke(
            cli.group, ["check", *map(str, (score, *more, "--key", tmp_path / "key.txt"))]
        )

    rows = list(csv.DictReader(io.StringIO(check(tmp_path, "--format", "csv").stdout)))
    assert [(row["file"], row["grade"], row["inversion"]) for row in rows] == [
        ("ann.txt", "100.0", "1.4"),
        ("bob.txt", "97.5", "1.4"),
        ("cy.txt", "94.6", "1.2"),
    ]
    assert rows[2]["most_missed"] == "m2 b3 C: V65/V (2 of 3)"
    assert check(tmp_path).stdout.endswith("Most of the class missed:\n  m2 b3 C: V65/V (2 of 3)\n")
    assert json.loads(check(tmp_path, "--format", "json").stdout)["papers"][1]["grade"]["out_of"] == 7
    assert check(tmp_path, "-o", tmp_path / "key.txt").exit_code
    assert (tmp_path / "key.txt").read_text() == KEY
    check(tmp_path / "bob.txt", "-o", page := tmp_path / "bob.html")
    assert "Grade: 6.825 of 7 (97.5%)" in page.read_text("utf-8")


def test_grading_over_http(tmp_path, musicxml):
    client = create_app(models=tmp_path).test_client()
    sent = {
        "score": musicxml.decode(),
        "answer": KEY.replace("ii6", "ii"),
        "rubric": "[points]\ninversion = 1.2",
    }
    assert "give the key" in client.post("/check", json=sent).json["error"]
    grade = client.post("/check", json=sent | {"key": KEY}).json["grade"]
    assert (grade["points"], grade["out_of"]) == (12.8, 14)
    as_set = writers.render(tonalgraph.analyze(chords(MUSIC.replace("E3", "C3"))), "musicxml").decode()
    faults = client.post("/check", json={"score": sent["score"], "given": as_set}).json["voice_leading"]
    assert "given line" in [fault["type"] for fault in faults]
