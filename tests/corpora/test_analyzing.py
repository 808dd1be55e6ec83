"""A folder of scores: resuming it, and one table of all its chords."""

import csv
from pathlib import Path

import pytest
from corpora.faults import contents, tree

import tonalgraph
from tonalgraph import analyze_corpus
from tonalgraph.corpora import chord_table
from tonalgraph.support import resources

CHORALE, SONATINA = (tonalgraph.example(name).read_text("utf-8") for name in ("chorale", "sonatina"))


@pytest.fixture(autouse=True)
def scores(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tree(Path("in"), {"a/x.xml": CHORALE.replace("Chorale in G", "=1+1"), "b/y.xml": SONATINA})
    tree(Path(), {"mine.toml": "[gains]\nmodulates = 0.1"})


def rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return sorted(csv.DictReader(file), key=lambda row: row["piece"])


@pytest.mark.parametrize(
    "other",
    [
        {"method": "thesis"},
        {"weights": "mine.toml"},
        {"style": "popular"},
        {"pins": ["m1 G:"]},
        {"respell": True},
    ],
)
def test_resume_redoes_what_other_options_made(other):
    analyze_corpus("in", "out")
    assert len(analyze_corpus("in", "out", resume=True, **other).written) == 2
    analyze_corpus("in", "fresh", **other)
    assert contents(Path("out")) == contents(Path("fresh"))
    assert len(analyze_corpus("in", "out", resume=True, time_limit=99, **other).skipped) == 2


def test_weights_count_by_their_content():
    analyze_corpus("in", "out", weights="mine.toml")
    Path("mine.toml").rename("moved.toml")
    assert not analyze_corpus("in", "out", weights="moved.toml", resume=True).written
    tree(Path(), {"moved.toml": "[gains]\nmodulates = 0.2"})
    assert not analyze_corpus("in", "out", weights="moved.toml", resume=True).skipped


def test_resume_redoes_what_another_version_made(monkeypatch):
    analyze_corpus("in", "out")
    assert {"__init__.py", "graph.npz"} <= {path.name for path in resources.own_files()}
    monkeypatch.setattr(resources, "own_files", lambda: [Path("mine.toml")])
    assert not analyze_corpus("in", "out", resume=True).skipped


def test_the_table_is_that_of_a_report_and_its_text_stays_text(run):
    tree(Path("in"), {"bad.xml": "<"})
    done = run("analyze", "in", "--table", "all.csv", "--jobs", 2)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    tonalgraph.report("in").write("report.csv")
    assert rows("all.csv") == rows("report.csv")
    assert rows("all.csv")[0]["title"] == "'=1+1"
    assert not Path("all.partial.csv").exists()


def test_a_resumed_table_has_the_pieces_that_were_skipped():
    pandas = pytest.importorskip("pandas")
    analyze_corpus("in", "out")
    assert not analyze_corpus("in", "out", table="first.parquet", resume=True).skipped  # no rows were kept
    tree(Path("in"), {"b/z.xml": CHORALE})
    assert len(analyze_corpus("in", "out", table="resumed.parquet", resume=True).skipped) == 2
    assert analyze_corpus("in", table="whole.parquet").written == [Path("whole.parquet")]
    assert pandas.read_parquet("resumed.parquet").equals(pandas.read_parquet("whole.parquet"))


def test_a_run_that_is_cut_off_leaves_its_rows_and_the_earlier_table(monkeypatch):
    add = chord_table.Table.add

    def add_then_stop(table, *piece):
        add(table, *piece)
        assert {row["piece"] for row in rows("all.partial.csv")} == {str(Path("in/a/x.xml"))}
        raise KeyboardInterrupt

    monkeypatch.setattr(chord_table.Table, "add", add_then_stop)
    tree(Path(), {"all.csv": "earlier"})
    with pytest.raises(KeyboardInterrupt):
        analyze_corpus("in", table="all.csv")
    assert (Path("all.csv").read_text(), rows("all.partial.csv")[-1]["cadence"]) == ("earlier", "PAC")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ({"table": "all.txt"}, "cannot tell the format"),
        ({"table": "all.csv", "resume": True}, "without an output folder"),
        ({"table": "out/a/x.csv", "out_dir": "out", "format": "csv"}, "also the result"),
    ],
)
def test_a_table_that_cannot_be_had_is_refused_before_any_work(call, cause):
    with pytest.raises(tonalgraph.UsageError, match=cause):
        analyze_corpus("in", **call)
    assert not Path("out").exists()
