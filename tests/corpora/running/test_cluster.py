"""The same jobs on a real Dask cluster."""

import socket
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from corpora.faults import IMPORTABLE, contents, convert, die_once, obey, tree

import tonalgraph
from tonalgraph import analyze_corpus
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.corpora.analyzing import Converter
from tonalgraph.corpora.running import cluster
from tonalgraph.errors import TonalgraphError, UsageError
from tonalgraph.graphs.tonal.weights import SHIPPED

pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """The cluster runs in a folder of its own, so relative paths mean nothing to its workers."""
    with subprocess.Popen(
        [sys.executable, "-m", "corpora.local_cluster"],
        cwd=tmp_path_factory.mktemp("cluster"),
        env=IMPORTABLE,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        address = process.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        yield address


@pytest.fixture
def scores(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chorale, sonatina = (tonalgraph.example(name).read_bytes() for name in ("chorale", "sonatina"))
    return tree(Path("in"), {"a/x.musicxml": chorale, "a/y.xml": sonatina, "b/x.xml": sonatina})


def test_a_cluster_with_no_shared_disk_gives_what_one_process_gives(run, scheduler, scores):
    mine = {"w/mine.toml": 'base = "mine.npz"\n[gains]\nsegments = 0.1', "w/mine.npz": SHIPPED.read_bytes()}
    tree(Path(), mine | {"in/damaged.xml": "<score-partwise>"})
    here = analyze_corpus(scores, "here", weights="w/mine.toml")
    analyze_corpus(scores, "shipped")
    there = run("analyze", "in", "--out-dir", "there", "--weights", "w/mine.toml", "--scheduler", scheduler)
    assert (there.returncode, there.stderr) == (1, f"tonalgraph: {here.failures[0]}\n")
    assert contents(Path("there")) == contents(Path("here")) != contents(Path("shipped"))
    assert len(here.written) == 3


def test_the_output_is_the_same_when_a_worker_dies(scheduler, scores, tmp_path):
    analyze_corpus(scores, "here")
    task = partial(die_once, Converter(Pipeline().task()), tmp_path / "died")
    endings = {"suffixes": (".xml", ".musicxml"), "extension": ".rntxt"}
    summary = convert(task, scores, "there", scheduler=scheduler, **endings)
    assert (tmp_path / "died").exists()
    assert (len(summary.written), summary.failures) == (3, [])
    assert contents(Path("there")) == contents(Path("here"))


def test_a_file_that_kills_every_worker_costs_only_itself(scheduler, tmp_path):
    folder = tree(tmp_path / "in", {f"{n}.a": "ok" for n in range(5)} | {"poison.a": "die"})
    summary = convert(obey, folder, tmp_path / "out", scheduler=scheduler)
    assert contents(tmp_path / "out") == {f"{n}.b": b"OK" for n in range(5)}
    assert len(summary.failures) == 1
    assert "poison.a: every worker that took it died" in summary.failures[0]


def test_a_file_that_hangs_is_given_up(scheduler, tmp_path):
    folder = tree(tmp_path / "in", {"a.a": "spin", "b.a": "hang", "c.a": "ok", "d.a": "ok"})
    summary = convert(obey, folder, tmp_path / "out", scheduler=scheduler, time_limit=1)
    assert contents(tmp_path / "out") == {"c.b": b"OK", "d.b": b"OK"}
    assert [line.endswith("time limit of 1 s") for line in summary.failures] == [True] * 2


def test_an_absent_scheduler_or_a_bad_address_is_one_line(scores, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(TonalgraphError, match="no Dask scheduler answers"):
            analyze_corpus(scores, "out", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    with pytest.raises(UsageError, match="not a scheduler's address"):
        analyze_corpus(scores, "out", scheduler="tcp://127.0.0.1:port")


def test_without_dask_the_error_names_the_extra(scores, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(TonalgraphError, match="extra 'cluster'"):
        analyze_corpus(scores, "out", scheduler="unused")
