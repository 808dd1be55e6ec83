"""Running one task on many files: in this process, in local workers, or on a cluster."""

import os
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from tonalgraph.corpora.running.tasks import Outcome, Task, attempt
from tonalgraph.errors import UsageError, warn
from tonalgraph.support import deadline, host
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track


def _size(name: str) -> int:
    """Roughly the bytes of uncompressed score in a file, as a guide to how long it will take."""
    with suppress(OSError):
        return Path(name).stat().st_size * (20 if name.lower().endswith((".mxl", ".mscz", ".krn")) else 1)
    return 0


@dataclass(frozen=True)
class Crew:
    """Who does the work: ``jobs`` processes, or the cluster at ``scheduler``. Each file gets ``time_limit`` seconds."""

    jobs: int = 1
    scheduler: str | None = None
    time_limit: float = deadline.SECONDS

    def start(self, task: Task, names: list[str]) -> Generator[Outcome, None, None]:
        jobs, seconds = self.jobs, deadline.checked(self.time_limit)
        if jobs < 0:
            raise UsageError(f"jobs must be a number of workers, or 0 for one on each core, not {jobs}")
        if self.scheduler and jobs != 1:
            raise UsageError("give either --jobs or --scheduler: a cluster has its own workers")
        if self.scheduler or jobs != 1:
            names = sorted(
                names, key=_size, reverse=True
            )  # so that no worker is left alone with a long score
        if names and self.scheduler:
            from tonalgraph.corpora.running import cluster

            return cluster.outcomes(task, names, self.scheduler, seconds)
        if len(names) > 1 and (jobs != 1 or host.is_ours):
            from tonalgraph.corpora.running import workers

            if jobs != 1 or workers.can_fork():  # the command has even one worker, whose death it survives
                cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
                return workers.outcomes(task, names, jobs or cores or 1, seconds)
        return (attempt(task, name, seconds=seconds) for name in names)


def run(
    task: Task, paths: Sequence[FilePath], crew: Crew, *, bar: bool = True
) -> Generator[Outcome, None, None]:
    """The outcome of ``task`` on each file, in the order in which they finish.

    A file's error is in its outcome, and its warnings are issued here. A :class:`UsageError` means that the
    call is wrong, so it ends the run.
    """
    with closing(crew.start(task, [str(path) for path in paths])) as outcomes:
        for outcome in track(outcomes, "Analysing", total=len(paths)) if bar else outcomes:
            if isinstance(outcome.error, UsageError):
                raise outcome.error
            for message in outcome.warnings:
                warn(message)
            yield outcome


def run_in_order(
    task: Task, paths: Sequence[FilePath], crew: Crew, *, bar: bool = False
) -> Generator[Outcome, None, None]:
    """:func:`run`, with the outcomes in the order of ``paths``. A path that is repeated counts once."""
    names = list(dict.fromkeys(map(str, paths)))
    early: dict[str, Outcome] = {}
    with closing(run(task, names, crew, bar=bar)) as outcomes:
        due = names[::-1]
        for outcome in outcomes:
            early[outcome.name] = outcome
            while due and due[-1] in early:
                yield early.pop(due.pop())
