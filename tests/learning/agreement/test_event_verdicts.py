"""Li's degree and quality, and Lin's verdict counts and log, in ``compare`` and ``evaluate``."""

import json

import pytest
from click.testing import CliRunner
from music import chords

import tonalgraph
from tonalgraph.cli import group
from tonalgraph.notation import musicxml
from tonalgraph.readers import parse_analysis

SCORE = chords("D3 F#4 A4 | G3 B3 D4 | G3 B3 D4 | A2 C#4 E4 | A2 C#4 E4 | D3 F#4 A4", each=4, signature=2)
RIGHT = "m1 D: I\nm2 IV\nm4 V\nm6 I\n"
OTHER = "m2 D: IV64\nm3 ii6\nm4 V7\nm5 IV\nm6 A: IV\n"


def compared(reference, other):
    return tonalgraph.compare(SCORE, [parse_analysis(text.encode()) for text in (reference, other)])


@pytest.mark.parametrize(
    ("other", "figures"),
    [("E: V", (100, 0, 0)), ("E: V65", (100, 100, 0)), ("E: V7", (100, 100, 100)), ("B: I7", (0, 0, 0))],
)
def test_degree_and_quality_tells_a_seventh_from_a_triad_but_not_an_inversion(other, figures):
    found = compared("m1 E: V7", f"m1 {other}").others[0].agreement
    assert (found["degree"], found["degree_quality"], found["numeral"]) == figures


def test_each_event_gets_one_verdict_and_overall_correctness_counts_the_unrecognised():
    found = compared(RIGHT, OTHER).verdicts[0]
    assert (found["events"], found["recognised"], set(found["counts"].values())) == (6, 5, {1})
    assert found["correct"] == {"hard": 1, "normal": 3, "soft": 4}
    assert found["chord_correctness"] == {"hard": 20, "normal": 60, "soft": 80}
    assert found["overall_correctness"] == {"hard": 16.67, "normal": 50, "soft": 66.67}


def test_the_log_spells_both_chords_from_the_bass():
    first, *others = compared(RIGHT, OTHER).logs[0]
    assert (first["event"], first["other"], first["verdict"]) == (1, None, "unrecognised")
    assert [(e["event"], e["other"]["notes"], e["reference"]["notes"], e["verdict"]) for e in others] == [
        (2, ["D", "G", "B"], ["G", "B", "D"], "wrong bass"),
        (3, ["G", "E", "B"], ["G", "B", "D"], "same function"),
        (4, ["A", "C#", "E", "G"], ["A", "C#", "E"], "overly recognised"),
        (5, ["G", "B", "D"], ["A", "C#", "E"], "wrong"),
    ]


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.musicxml").write_bytes(musicxml.render(SCORE))
    (tmp_path / "right.rntxt").write_text(RIGHT)
    (tmp_path / "other.rntxt").write_text(OTHER)
    (tmp_path / "short.rntxt").write_text("m1 D: I6\nm2 IV\n")
    (tmp_path / "index.tsv").write_text("piece\tscore\tanalysis\nhymn\tx.musicxml\tshort.rntxt\n")
    return lambda words: CliRunner().invoke(group, words.split()).stdout


def lines(text):
    return {" ".join(line.split()) for line in text.splitlines()}


def test_compare_prints_the_counts_and_on_request_the_log(command):
    words, entry = (
        "compare x.musicxml right.rntxt other.rntxt",
        "2 m2 b1 D G B D: IV64 G B D D: IV wrong bass",
    )
    assert {"recognised 5 (83.3%) 6 (100.0%)", "wrong bass 1 (20.0%) 0 (0.0%)"} <= lines(command(words))
    assert entry in lines(command(f"{words} --log")) - lines(command(words))


def test_evaluate_agrees_with_compare_and_stops_where_the_reference_does(command):
    report = json.loads(command("evaluate . --log --format json"))
    (other,) = json.loads(command("compare x.musicxml short.rntxt --log --format json"))["analyses"]
    assert report["verdicts"] == report["pieces"][0]["verdicts"] == other["verdicts"]
    assert (report["verdicts"]["events"], report["pieces"][0]["log"]) == (2, other["log"])
    assert (report["overall"]["degree_quality"], report["overall"]["numeral"]) == (100, 50)
    assert "1 m1 b1 D F# A D: I F# D A D: I6 wrong bass" in lines(command("evaluate . --log"))
    assert "log" not in tonalgraph.evaluate(".")["pieces"][0]
