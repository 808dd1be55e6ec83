"""Agreement between analyses, and ``tonalgraph evaluate``."""

import json
import runpy
import shutil
from statistics import fmean

import pytest
from music import SHARED, needs_shared

import tonalgraph
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.learning.corpus import pieces, read_reference
from tonalgraph.readers.analyses import romantext


def agree(reference, other):
    return agreement(romantext.read(reference), romantext.read(other))


@pytest.mark.parametrize(
    ("other", "missed"),
    [
        ("C: V7/V", set()),
        ("C: II7", {"degree", "degree_quality", "numeral"}),
        ("G: V7", {"key", "degree", "degree_quality", "numeral"}),
        ("C: V65/V", {"bass", "numeral"}),
        ("C: V/V", {"chord", "degree_quality", "numeral"}),
        ("C: viio6/V", {"root", "chord", "bass", "degree", "degree_quality", "numeral"}),
    ],
)
def test_each_measure_sees_its_own_kind_of_difference(other, missed):
    assert {name for name, value in agree("m1 C: V7/V", f"m1 {other}").items() if value < 100} == missed


def test_spelling_and_habits_do_not_count():
    assert agree("m1 F#: Cad64 b3 V[no3][add4]", "m1 Gb: I6/4 b3 V")["numeral"] == 100


def test_agreement_is_by_duration_and_a_final_chord_holds():
    assert agree("m1 C: I b4 V\nm2 I\nm4 I", "m1 C: I")["numeral"] == pytest.approx(100 * 15 / 16)


@pytest.fixture
def when_in_rome(tmp_path):
    for name in ("chorale", "sonatina"):
        folder = tmp_path / "Examples" / name
        folder.mkdir(parents=True)
        shutil.copy(tonalgraph.example(name), folder / "score.musicxml")
        shutil.copy(tonalgraph.example(name).with_suffix(".rntxt"), folder / "analysis.txt")
    return tmp_path


def test_a_folder_laid_out_as_when_in_rome(run, when_in_rome):
    report = json.loads(run("evaluate", when_in_rome, "--format", "json").stdout)
    assert [row["piece"] for row in report["pieces"]] == ["Examples/chorale", "Examples/sonatina"]
    assert report["collections"] == {"Examples": report["overall"]}
    assert 70 < report["overall"]["numeral"] <= report["overall"]["root"]


def test_a_damaged_piece_scores_zero_and_is_named(run, when_in_rome):
    (when_in_rome / "Examples/chorale/score.musicxml").write_text("<score-partwise")
    done = run("evaluate", when_in_rome)
    assert done.returncode == 1
    assert "chorale/score.musicxml" in done.stderr
    overall = done.stdout.partition("\n\n")[0].splitlines()[-1].split()
    assert overall[:2] == ["all", "2"] and float(overall[2]) <= 50


def test_an_index_as_a_spreadsheet_saves_it(tmp_path):
    rows = "Piece\tSplit\tScore\tAnalysis\r\na\ttrain\ta.mxl\ta.txt\r\n\t\t\t\r\nb\tdev \tb.mxl\tb.txt\r\n"
    (tmp_path / "index.tsv").write_text(rows, encoding="utf-16", newline="")
    assert [piece.name for piece in pieces(tmp_path, split="dev")] == ["b"]
    with pytest.raises(tonalgraph.InputError, match="no piece is in the split 'test'"):
        pieces(tmp_path, split="test")


@needs_shared
def test_our_scorer_agrees_with_the_independent_one():
    independent = runpy.run_path(str(SHARED / "tools/agree.py"))
    found = pieces(SHARED / "corpus", split="dev")
    pairs = [(piece.analysis, piece.second_analysis) for piece in found if piece.second_analysis]
    theirs = [independent["agreement"](*map(independent["read"], paths)) for paths in pairs]
    ours = [agreement(*map(read_reference, paths)) for paths in pairs]
    for name in theirs[0]:
        assert fmean(row[name] for row in ours) == pytest.approx(fmean(row[name] for row in theirs), abs=0.5)
