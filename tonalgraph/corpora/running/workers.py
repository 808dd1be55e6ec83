"""Worker processes on this machine.

The standard library's pools give up, or wait for ever, when a worker is killed. Here each worker has its own
pipe and one file at a time, so a death names its file and harms nothing else, and one that is late can be killed.
"""

import math
import multiprocessing
import signal
import sys
import threading
import time
import warnings
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from threadpoolctl import threadpool_limits

from tonalgraph.corpora.running.tasks import Outcome, Task, attempt, failure
from tonalgraph.support import deadline, progress


def can_fork() -> bool:
    """A fork inherits the loaded modules and weights, but is safe only on Linux and without threads.

    The workers of someone else's pool may have no children at all.
    """
    alone = threading.active_count() == 1 and not multiprocessing.current_process().daemon
    return sys.platform == "linux" and alone


def _serve(task: Task, pipe: Connection, parents_end: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    parents_end.close()  # so that the pipe ends, and we with it, if the parent is killed
    threadpool_limits(1)
    progress.hidden = True
    warnings.simplefilter("ignore")  # ours travel in the outcomes
    with suppress(EOFError, OSError):
        while True:
            pipe.send(attempt(task, pipe.recv()))


class _Worker:
    def __init__(self, task: Task, seconds: float) -> None:
        context: Any = multiprocessing.get_context("fork" if can_fork() else "spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(task, theirs, self.pipe), daemon=True)
        self.name, self.seconds, self.due = "", seconds, math.inf
        self.process.start()
        theirs.close()

    def give(self, name: str) -> None:
        self.name, self.due = name, time.monotonic() + (self.seconds or math.inf)
        with suppress(OSError):  # a dead worker is found by take()
            self.pipe.send(name)

    def take(self) -> Outcome:
        if not self.pipe.poll():
            self.stop()
            return failure(self.name, deadline.Overdue(self.seconds))
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            code = self.process.exitcode
            how = f"was killed by signal {-code}" if code < 0 else f"stopped with exit code {code}"
            return failure(self.name, f"its worker {how}" + ", as when memory runs out" * (code == -9))

    def stop(self) -> None:
        self.process.kill()  # workers write no results, so there is nothing to finish
        self.process.join()
        self.pipe.close()


def outcomes(task: Task, names: Sequence[str], jobs: int, seconds: float) -> Generator[Outcome, None, None]:
    """Run ``task`` on each file in ``jobs`` processes, for ``seconds`` at most, and yield the outcomes as they come."""
    waiting = list(reversed(names))
    workers: list[_Worker] = []
    try:
        while waiting or workers:
            while waiting and len(workers) < jobs:
                workers.append(_Worker(task, seconds))
                workers[-1].give(waiting.pop())
            patience = min(worker.due for worker in workers) - time.monotonic()
            ready = wait([worker.pipe for worker in workers], max(patience, 0) if seconds else None)
            for worker in [w for w in workers if w.pipe in ready or w.due <= time.monotonic()]:
                outcome = worker.take()
                if waiting and worker.process.is_alive():
                    worker.give(waiting.pop())
                else:
                    worker.stop()
                    workers.remove(worker)
                yield outcome
    finally:
        for worker in workers:
            worker.stop()
