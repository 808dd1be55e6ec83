"""``analyze --level``."""

import csv
import json
from xml.etree import ElementTree

import pytest

import tonalgraph

CHORALE = tonalgraph.example("chorale")


def test_a_level_is_printed_as_a_table_with_its_reasons(run):
    lines = run("analyze", CHORALE, "--level", "keys").stdout.splitlines()
    assert "G major is the home key" in lines[4]
    assert "D major: V" in lines[5]


def test_a_folder_gets_a_file_of_the_level_for_each_score(run, tmp_path):
    done = run("analyze", CHORALE.parent, "--level", "functions", "--format", "csv", "--out-dir", tmp_path)
    assert done.returncode == 0
    rows = list(csv.DictReader((tmp_path / "chorale.csv").read_text("utf-8-sig").splitlines()))
    assert [row["text"] for row in rows if row["row"] == "function"][-3:] == ["PD", "D", "T"]


def test_python_writes_a_level_too(tmp_path):
    analysis = tonalgraph.analyze(CHORALE)
    for name in ("plan.json", "plan.txt"):
        analysis.write(tmp_path / name, level="keys")
    assert json.loads((tmp_path / "plan.json").read_text("utf-8"))["keys"][1]["key"] == "D"
    assert "D major: V" in (tmp_path / "plan.txt").read_text("utf-8")
    with pytest.raises(tonalgraph.UsageError, match="chords, functions, keys"):
        analysis.write(tmp_path / "plan.txt", level="bars")


def test_an_engraved_level_has_a_bracket_for_each_finding(tmp_path):
    analysis = tonalgraph.analyze(CHORALE)
    analysis.write(tmp_path / "page.svg", level="functions")
    shown = "".join(ElementTree.parse(tmp_path / "page.svg").getroot().itertext())
    found = tonalgraph.levels(analysis)
    assert found.functions
    assert all(span.reason in shown for span in (*found.phrases, *found.functions, *found.prolongations))


def test_a_format_that_holds_only_chords_is_refused(run, tmp_path):
    done = run("analyze", CHORALE, "--level", "keys", "-o", tmp_path / "plan.rntxt")
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert "romantext cannot hold the level 'keys'" in done.stderr
    assert not list(tmp_path.iterdir())
