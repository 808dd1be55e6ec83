"""In someone else's process, the library leaves everything as it found it."""

import os
import signal
import subprocess
import sys
import threading
import warnings

import pytest
import threadpoolctl
from corpora.faults import IMPORTABLE

import tonalgraph
from tonalgraph.api import pipeline
from tonalgraph.errors import ScoreWarning, warn
from tonalgraph.support import host

CHORALE = tonalgraph.example()


@pytest.fixture
def meanwhile(monkeypatch):
    """Has a function called in the middle of every analysis."""

    def call(function):
        enrich = pipeline.enrich
        monkeypatch.setattr(
            pipeline, "enrich", lambda *given, **more: (function(), enrich(*given, **more))[1]
        )

    return call


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs alarms")
@pytest.mark.parametrize("handler", [signal.SIG_DFL, print])
def test_the_callers_alarm_keeps_running(tmp_path, handler):
    before = signal.signal(signal.SIGALRM, handler)
    signal.alarm(1000)
    try:
        tonalgraph.analyze_corpus(CHORALE, tmp_path)
    finally:
        left, after = signal.alarm(0), signal.signal(signal.SIGALRM, before)
    assert 900 < left <= 1000 and after is handler


def test_one_job_works_in_the_calling_process(tmp_path, meanwhile, monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1)  # as in a program that could safely fork
    processes = []
    meanwhile(lambda: processes.append(os.getpid()))
    tonalgraph.analyze_corpus(CHORALE.parent, tmp_path)
    assert processes == [os.getpid()] * 3  # the rehearsal, and two scores


def test_a_run_in_a_thread_takes_no_warning_of_another_thread(tmp_path, meanwhile):
    turn = threading.Barrier(2, timeout=30)
    meanwhile(lambda: (turn.wait(), turn.wait()))
    run = threading.Thread(target=tonalgraph.analyze_corpus, args=(CHORALE, tmp_path))
    with warnings.catch_warnings(record=True, action="always") as caught:
        run.start()
        for _ in ("rehearsal", "score"):
            turn.wait()
            warnings.warn("mine", UserWarning, stacklevel=1)
            warn("of my own score")
            turn.wait()
        run.join()
    told = [(str(each.message), each.category) for each in caught]
    assert told == [("mine", UserWarning), ("of my own score", ScoreWarning)] * 2


def blas_threads():
    return {pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture
def two_blas_threads(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    with threadpoolctl.threadpool_limits(2, "blas"):
        if blas_threads() != {2}:
            pytest.skip("needs a BLAS whose threads can be set")
        yield


def test_blas_has_one_thread_during_a_call_and_its_own_after_even_a_failed_one(two_blas_threads, meanwhile):
    seen = []
    meanwhile(lambda: seen.append(blas_threads()))
    tonalgraph.analyze(CHORALE)
    with pytest.raises(tonalgraph.InputError):
        tonalgraph.analyze("no such score")
    assert seen == [{1}] and blas_threads() == {2}


def test_of_two_calls_that_overlap_the_last_to_end_puts_the_threads_back(two_blas_threads):
    first, second = host.one_blas_thread(), host.one_blas_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    between = blas_threads()
    second.__exit__(None, None, None)
    assert (between, blas_threads()) == ({1}, {2})


EVERY_JOB = """
import gc, locale, logging, os, random, signal, sys, threading, warnings
import numpy, scipy.optimize, scipy.sparse  # SciPy adds warning filters for its own warnings

def state():
    return {
        "environment": dict(os.environ),
        "folder": os.getcwd(),
        "gc": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "signals": [signal.getsignal(number) for number in signal.valid_signals()],
        "logging": (logging.root.level, logging.root.handlers[:], logging.root.manager.disable),
        "warnings": (warnings.filters[:], warnings.showwarning, warnings.formatwarning),
        "random": (random.getstate(), numpy.random.get_state()[1].tolist(), numpy.random.get_state()[2]),
        "numpy": (numpy.geterr(), numpy.get_printoptions()),
        "interpreter": (sys.getrecursionlimit(), sys.getswitchinterval(), sys.path[:], sys.excepthook),
        "streams": (sys.stdin, sys.stdout, sys.stderr),
        "locale": locale.setlocale(locale.LC_ALL),
        "threads": threading.enumerate(),
    }

before = state()
import tonalgraph as t
score = t.example()
for call in '''
    t.analyze(score, respell=True).write("x.pdf")
    t.reduce(score).write("x.mid"); t.analyze("x.mid")
    [t.analyze(score, method=name) for name in t.methods.METHODS]
    t.explain(score, at="m2"); t.check(score); t.mark(score, score.with_suffix(".rntxt")); t.levels(score)
    t.compare(score); t.evaluate(score.parent); t.analyze_song(score); t.tonal_graph(score)
    t.learn_reduction([(score, t.reduce(score, level="easy").score)], epochs=2)
    t.analyze_corpus(score.parent, "one"); t.analyze_corpus(score.parent, "two", jobs=2)
    t.report(score).render("html"); t.search("V I", score)
'''.strip().splitlines():
    exec(call.strip())
    changed = [name for name, value in state().items() if value != before[name]]
    assert not changed, (call, changed)
"""


def test_no_job_changes_what_the_whole_process_shares(tmp_path):
    command = [sys.executable, "-c", EVERY_JOB]
    done = subprocess.run(command, cwd=tmp_path, env=IMPORTABLE, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
