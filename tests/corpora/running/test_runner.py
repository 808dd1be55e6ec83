"""Running a task on many files, in this process and in local workers."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from corpora import faults
from corpora.faults import IMPORTABLE, contents, obey, tree

from tonalgraph.corpora.running import ledger, runner, workers
from tonalgraph.errors import InputError, ScoreWarning, UsageError
from tonalgraph.support import host

FORKS = pytest.mark.skipif(sys.platform != "linux", reason="one job has a worker of its own only on Linux")


def convert_apart(folder, **crew):
    """The lines of a run in a process of its own, which has no threads, as a command has none."""
    program = f"""
from corpora.faults import convert, obey
from tonalgraph.cli import batch, host
host.is_ours = True
batch.conclude(lambda: convert(obey, "in", "out", **{crew}))"""
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, cwd=folder, env=IMPORTABLE, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    return done.stderr.splitlines()


def convert(folder, out="out", extension=".b", **options):
    return faults.convert(obey, folder / "in", folder / out, extension=extension, **options)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_or_a_fault_costs_that_file_alone(tmp_path, jobs):
    tree(tmp_path / "in", {"x.a": "x", "deep/er/y.a": "warn", "bad.a": "bad", "bug.a": "bug", "empty.a": ""})
    with pytest.warns(ScoreWarning, match="y.a: an assumption"):
        summary = convert(tmp_path, jobs=jobs)
    assert contents(tmp_path / "out") == {"x.b": b"X", "deep/er/y.b": b"WARN"}
    assert [line.removeprefix(f"{tmp_path}/in/") for line in summary.failures] == [
        "bad.a: bad",
        "bug.a: a fault in tonalgraph (KeyError: 'bug')",
        "empty.a: the file is empty",
    ]


@pytest.mark.parametrize("jobs", [pytest.param(1, marks=FORKS), 2])
def test_a_killed_worker_costs_its_file_alone_and_is_replaced(tmp_path, jobs):
    tree(tmp_path / "in", {f"{n}.a": "ok" for n in range(6)} | {f"die{n}.a": "die" for n in range(3)})
    summary = convert_apart(tmp_path, jobs=jobs)
    assert contents(tmp_path / "out") == {f"{n}.b": b"OK" for n in range(6)}
    assert ["killed by signal 9" in line for line in summary] == [True] * 3


@pytest.mark.parametrize("jobs", [pytest.param(1, marks=FORKS), 2])
def test_a_score_that_hangs_is_given_up_even_in_native_code(tmp_path, jobs):
    tree(tmp_path / "in", {"a.a": "hold the interpreter", "b.a": "ok", "c.a": "hang", "d.a": "ok"})
    failures = convert_apart(tmp_path, jobs=jobs, time_limit=1.5)
    assert contents(tmp_path / "out") == {"b.b": b"OK", "d.b": b"OK"}
    assert failures == [f"tonalgraph: in/{name}.a: took longer than the time limit of 1.5 s" for name in "ac"]


@pytest.mark.parametrize("alarm", [True, False])
def test_the_limit_holds_without_workers_too_and_stops_the_work(tmp_path, monkeypatch, alarm):
    monkeypatch.setattr(host, "is_ours", alarm)
    monkeypatch.setattr(workers, "can_fork", lambda: False)
    tree(tmp_path / "in", {"a.a": "spin", "b.a": "ok"})
    before = set(threading.enumerate())
    assert ["time limit" in line for line in convert(tmp_path, time_limit=0.5).failures] == [True]
    assert contents(tmp_path / "out") == {"b.b": b"OK"}
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
        assert not thread.is_alive()


@pytest.mark.parametrize("limit", [-1, float("nan"), "1"])
def test_a_limit_that_is_no_time_is_refused(tmp_path, limit):
    with pytest.raises(UsageError, match="time limit must be"):
        convert(tree(tmp_path, {"in/x.a": "x"}), time_limit=limit)


def test_workers_are_kept_from_file_to_file_also_in_a_program_with_threads(tmp_path):
    paths = sorted(tree(tmp_path, {f"{n}.a": "pid" for n in range(6)}).iterdir())
    outcomes = []
    thread = threading.Thread(
        target=lambda: outcomes.extend(runner.run_in_order(obey, paths, runner.Crew(2)))
    )
    thread.start()
    thread.join()
    assert [outcome.name for outcome in outcomes] == list(map(str, paths))
    assert len({outcome.value for outcome in outcomes} - {os.getpid()}) == 2


def test_a_wrong_call_ends_the_run_and_its_workers(tmp_path):
    tree(tmp_path / "in", {"x.a": "wrong call", "y.a": "hang"})
    with pytest.raises(UsageError, match=r"x\.a: wrong call"):
        convert(tmp_path, jobs=2)
    assert not multiprocessing.active_children()


def test_resume_skips_only_what_is_done_and_up_to_date(tmp_path):
    convert(tree(tmp_path, {"in/done.a": "a", "in/replaced.a": "b", "in/cut.a": "c"}))
    tree(tmp_path / "in", {"replaced.a": "e", "new.a": "d", "foreign.a": "f"})
    os.utime(tmp_path / "in/replaced.a", (0, 0))  # by an older file
    tree(tmp_path / "out", {"done.b": "corrected", "cut.b": "", "foreign.b": "of unknown origin"})
    with pytest.warns(ScoreWarning, match="foreign.b: .* set aside"):
        summary = convert(tmp_path, resume=True)
    redone = {"replaced.b": b"E", "cut.b": b"C", "new.b": b"D", "foreign.b": b"F"}
    redone["foreign.b.kept"] = b"of unknown origin"
    assert contents(tmp_path / "out") == {"done.b": b"corrected", **redone}
    assert summary.skipped == [tmp_path / "out/done.b"]


def test_resume_trusts_no_result_that_another_recipe_may_have_replaced(tmp_path, monkeypatch):
    convert(tree(tmp_path, {"in/x.a": "x"}), recipe="first")
    with monkeypatch.context() as cut_off:
        cut_off.setattr(ledger.Ledger, "record", lambda *_, **__: None)
        convert(tmp_path, recipe="second")
    assert not convert(tmp_path, recipe="first", resume=True).skipped
    assert convert(tmp_path, recipe="first", resume=True).skipped


@pytest.mark.parametrize(
    "line", [b'{"format_ver', b"[]\n", b"\xff\0", b'{"format_version": 1, "result": []}']
)
def test_a_damaged_line_in_the_ledger_costs_no_other(tmp_path, line):
    convert(tree(tmp_path, {"in/x.a": "x"}))
    with (tmp_path / "out" / ledger.NAME).open("ab") as file:
        file.write(line)
    tree(tmp_path, {"in/y.a": "y"})
    assert [len(convert(tmp_path, resume=True).skipped) for _ in range(2)] == [1, 2]


def test_no_input_is_overwritten_and_earlier_results_are_not_inputs(tmp_path):
    tree(tmp_path / "in", {"x.a": "x"})
    with pytest.raises(UsageError, match="never overwritten"):
        convert(tmp_path, "in", ".a")
    for _ in range(2):
        convert(tmp_path, "in/out", ".a")
    assert contents(tmp_path / "in") == {"x.a": b"x", "out/x.a": b"X"}


def test_a_task_may_make_several_files(tmp_path):
    tree(tmp_path / "in", {"op.1.a": "two files"})
    assert convert(tmp_path).written == [tmp_path / "out/op.1.b"]
    assert contents(tmp_path / "out") == {"op.1.b": b"main", "op.1.more.c": b"more"}


def test_a_bad_output_folder_is_reported_once(tmp_path):
    tree(tmp_path, {"in/x.a": "x", "in/y.a": "y", "out": "a file"})
    with pytest.raises(InputError, match="is a file, not a folder"):
        convert(tmp_path)


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_leaves_whole_files_and_no_process(tmp_path, jobs):
    tree(tmp_path / "in", {"a.a": "quick", "b.a": "hang"})
    program = f"""
import signal
from corpora.faults import convert, obey
from tonalgraph.cli import batch
signal.signal(signal.SIGINT, signal.default_int_handler)
batch.conclude(lambda: convert(obey, "in", "out", jobs={jobs}))"""
    with subprocess.Popen(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=IMPORTABLE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        while process.poll() is None and not (tmp_path / "out/a.b").exists():
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        (line,) = process.stderr.read().splitlines()
    assert process.returncode == 130
    assert "--resume" in line
    assert contents(tmp_path / "out") == {"a.b": b"QUICK"}
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
