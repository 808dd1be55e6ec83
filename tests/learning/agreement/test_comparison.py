"""Comparing analyses, in the library and in the terminal."""

import json

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from music import chords

import tonalgraph
from tonalgraph import compare
from tonalgraph.cli import group
from tonalgraph.learning.agreement.comparison import Entry, differences
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.model import Analysis, Reading, Span
from tonalgraph.notation import musicxml
from tonalgraph.readers import parse_analysis

SCORE = chords("C3 E4 G4 C5 | F3 F4 A4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5", each=4, signature=0)
RIGHT = "m1 C: I\nm2 IV\nm3 V\nm4 I\n"
OTHER = "m1 C: I\nm2 IV b3 ii6\nm3 G: I\nm4 C: I\n"


def written(text):
    return parse_analysis(text.encode())


def test_a_difference_is_of_key_or_of_numeral():
    [other] = compare(SCORE, [written(RIGHT), written(OTHER)], methods=["thesis"]).others[:1]
    assert [(d.start, d.end, d.kind, d.reference.label, d.other.label) for d in other.differences] == [
        (6, 8, "numeral", "C: IV", "C: ii6"),
        (8, 12, "key", "C: V", "G: I"),
    ]
    assert (other.agreement["key"], other.agreement["root"], other.agreement["numeral"]) == (75, 87.5, 62.5)


def test_spelling_and_the_name_of_the_cadential_six_four_make_no_difference():
    first, second = written("m1 F#: I b3 Cad64\nm2 V\n"), written("m1 Gb: I b3 I64\nm2 V\n")
    assert differences(first, second) == []


def test_nothing_is_marked_after_the_reference_ends():
    [other] = compare(SCORE, [written("m1 C: I\nm2 IV\n")]).others
    assert (other.differences, other.agreement["numeral"]) == ([], 100)


def test_an_analysis_that_starts_late_has_nothing_before_it():
    other = compare(SCORE, [written(RIGHT), written("m3 C: V\nm4 I\n")]).others[0]
    assert [(d.start, d.end, d.other) for d in other.differences] == [(0, 4, None), (4, 8, None)]
    assert other.agreement["numeral"] == 50


def test_an_analysis_with_no_time_signature_counts_the_scores_beats():
    jig = chords("C3 E4 G4 | G2 D4 B4", each=1.5, metre="6/8")
    entry = Entry.parse("mine.txt", b"m1 C: I b2 V", jig)
    assert [chord.start for chord in entry.analysis.chords] == [0, 1.5]


readings = st.builds(Reading, st.sampled_from(["C", "G", "a"]), st.sampled_from(["I", "V7", "ii6"]))
analyses = st.tuples(readings, st.dictionaries(st.integers(1, 15), readings)).map(
    lambda drawn: Analysis.build(
        [Span(0, drawn[0]), *(Span(*item) for item in sorted(drawn[1].items()))], SCORE
    )
)


@given(analyses, analyses)
def test_the_marked_differences_are_what_the_figures_leave(first, second):
    found, figures = differences(first, second), agreement(first, second)
    for measure, kinds in (("key", {"key"}), ("numeral", {"key", "numeral"})):
        differing = sum(d.end - d.start for d in found if d.kind in kinds)
        assert 100 - 100 * differing / SCORE.end == pytest.approx(figures[measure])


@pytest.mark.parametrize(
    ("methods", "names"),
    [
        ([], ["graph", "thesis"]),
        (["hmm"], ["hmm", "graph"]),
        (["ashes", "erosion"], ["ashes", "erosion"]),
        (["thesis", "thesis"], ["thesis (yours)", "thesis"]),
    ],
)
def test_without_an_analysis_the_first_method_is_the_reference(methods, names):
    found = compare(SCORE, methods=methods)
    assert [found.reference.name, *(other.entry.name for other in found.others)] == names


def test_pins_are_for_the_first_method_alone():
    [other] = compare(SCORE, methods=["graph", "graph"], pins=["m2-2 C: vi"]).others
    assert ("C: vi", "C: IV") in [(d.reference.label, d.other.label) for d in other.differences]


def test_an_analysis_of_another_piece_is_noticed():
    with pytest.warns(tonalgraph.ScoreWarning, match="no bar for 1 of its 2 chords, from m9"):
        compare(SCORE, [written("m1 C: I\nm9 V\n")])
    with pytest.raises(tonalgraph.InputError, match="analysis 1: none of its bars"):
        compare(SCORE, [written("m20 C: I\n")])


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.musicxml").write_bytes(musicxml.render(SCORE))
    (tmp_path / "right.rntxt").write_text(RIGHT)
    (tmp_path / "other.rntxt").write_text(OTHER)
    return lambda *words: CliRunner().invoke(group, ["compare", "x.musicxml", *words])


def test_the_terminal_marks_differences_and_gives_the_figures(command):
    lines = [" ".join(line.split()) for line in command("right.rntxt", "other.rntxt").stdout.splitlines()]
    assert lines[0] == "Place right.rntxt other.rntxt graph"
    assert {"m1 b1 C: I C: I C: I", "m2 b3 C: IV C: ii6 * C: IV", "m3 b1 C: V G: I ! C: V"} <= set(lines)
    assert {"other.rntxt 75.0 87.5 87.5 100.0 62.5 62.5 62.5", "graph" + " 100.0" * 7} <= set(lines)
    assert "m1 b1" not in command("right.rntxt", "other.rntxt", "--show", "differences").stdout


def test_the_json_has_each_difference_at_its_place(command):
    document = json.loads(command("right.rntxt", "other.rntxt", "--format", "json").stdout)
    assert (document["format_version"], document["reference"]) == (1, "right.rntxt")
    first = document["analyses"][0]["differences"][0]
    assert (first["measure"], first["beat"], first["other"]) == ("2", 3, {"key": "C", "numeral": "ii6"})


@pytest.mark.parametrize(
    ("name", "cause"), [("gone.rntxt", "no such file"), ("x.musicxml", "not an analysis")]
)
def test_a_bad_analysis_gets_one_line(command, name, cause):
    done = command(name)
    assert (done.exit_code, done.stdout) == (1, "")
    [line] = done.stderr.splitlines()
    assert name in line and cause in line
