"""Running a task on many files, in this process and in local workers."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from corpora.faults import contents, obey, tree

from tonalgraph.corpora import runner
from tonalgraph.errors import InputError, ScoreWarning, UsageError


def convert(folder, out="out", extension=".b", **options):
    return runner.convert(obey, folder / "in", folder / out, suffixes=[".a"], extension=extension, **options)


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


def test_a_killed_worker_costs_its_file_alone_and_is_replaced(tmp_path):
    tree(tmp_path / "in", {f"{n}.a": "ok" for n in range(6)} | {f"die{n}.a": "die" for n in range(3)})
    summary = convert(tmp_path, jobs=2)
    assert contents(tmp_path / "out") == {f"{n}.b": b"OK" for n in range(6)}
    assert ["killed by signal 9" in line for line in summary.failures] == [True] * 3
    assert not multiprocessing.active_children()


def test_workers_are_kept_from_file_to_file_also_in_a_program_with_threads(tmp_path):
    paths = sorted(tree(tmp_path, {f"{n}.a": "pid" for n in range(6)}).iterdir())
    outcomes = []
    thread = threading.Thread(target=lambda: outcomes.extend(runner.run_in_order(obey, paths, jobs=2)))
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
    tree(tmp_path / "in", {"done.a": "a", "edited.a": "b", "cut.a": "c", "new.a": "d"})
    tree(tmp_path / "out", {"done.b": "kept", "edited.b": "stale", "cut.b": ""})
    os.utime(tmp_path / "out/edited.b", (0, 0))
    summary = convert(tmp_path, resume=True)
    assert contents(tmp_path / "out") == {"done.b": b"kept", "edited.b": b"B", "cut.b": b"C", "new.b": b"D"}
    assert summary.skipped == [tmp_path / "out/done.b"]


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
from corpora.faults import obey
from tonalgraph.cli import batch
from tonalgraph.corpora.runner import convert
signal.signal(signal.SIGINT, signal.default_int_handler)
batch.conclude(lambda: convert(obey, "in", "out", suffixes=[".a"], extension=".b", jobs={jobs}))"""
    with subprocess.Popen(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])},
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
