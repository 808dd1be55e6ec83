"""Running one task on many files: in this process, in local workers, or on a cluster.

This process writes every result, whole or not at all, so no death of a worker leaves half a file.
"""

import os
import warnings
from collections.abc import Collection, Generator, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from tonalgraph.corpora import planning
from tonalgraph.corpora.tasks import Outcome, Task, attempt
from tonalgraph.errors import InputError, ScoreWarning, UsageError, naming
from tonalgraph.readers import SCORE_SUFFIXES
from tonalgraph.support.files import FilePath, protect, write_atomically
from tonalgraph.support.progress import track


@dataclass
class Summary:
    """The files that a run wrote, those that were done already, and one line for each failure."""

    written: list[Path] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what had been done by then."""

    def __init__(self, summary: Summary) -> None:
        self.summary = summary


def _size(name: str) -> int:
    """Roughly the bytes of uncompressed score in a file, as a guide to how long it will take."""
    with suppress(OSError):
        return Path(name).stat().st_size * (20 if name.lower().endswith((".mxl", ".mscz", ".krn")) else 1)
    return 0


def _start(task: Task, names: list[str], jobs: int, scheduler: str | None) -> Generator[Outcome, None, None]:
    if jobs < 0:
        raise UsageError(f"jobs must be a number of workers, or 0 for one on each core, not {jobs}")
    if scheduler and jobs != 1:
        raise UsageError("give either --jobs or --scheduler: a cluster has its own workers")
    if not names or not (scheduler or (jobs != 1 and len(names) > 1)):
        return (attempt(task, name) for name in names)
    names = sorted(names, key=_size, reverse=True)  # so that no worker is left alone with a long score
    if scheduler:
        from tonalgraph.corpora import cluster

        return cluster.outcomes(task, names, scheduler)
    from tonalgraph.corpora import workers

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return workers.outcomes(task, names, jobs or cores or 1)


def run(
    task: Task, paths: Sequence[FilePath], *, jobs: int = 1, scheduler: str | None = None, bar: bool = True
) -> Generator[Outcome, None, None]:
    """The outcome of ``task`` on each file, in the order in which they finish.

    A file's error is in its outcome, and its warnings are issued here. A :class:`UsageError` means that the
    call is wrong, so it ends the run.
    """
    with closing(_start(task, [str(path) for path in paths], jobs, scheduler)) as outcomes:
        for outcome in track(outcomes, "Analysing", total=len(paths)) if bar else outcomes:
            if isinstance(outcome.error, UsageError):
                raise outcome.error
            for message in outcome.warnings:
                warnings.warn(message, ScoreWarning, stacklevel=2)
            yield outcome


def run_in_order(
    task: Task, paths: Sequence[FilePath], *, jobs: int = 1, scheduler: str | None = None, bar: bool = False
) -> Generator[Outcome, None, None]:
    """:func:`run`, with the outcomes in the order of ``paths``. A path that is repeated counts once."""
    names = list(dict.fromkeys(map(str, paths)))
    early: dict[str, Outcome] = {}
    with closing(run(task, names, jobs=jobs, scheduler=scheduler, bar=bar)) as outcomes:
        due = names[::-1]
        for outcome in outcomes:
            early[outcome.name] = outcome
            while due and due[-1] in early:
                yield early.pop(due.pop())


def _is_done(target: Path, needs: Iterable[FilePath]) -> bool:
    with suppress(OSError):
        made = target.stat()
        fresh = all(Path(path).stat().st_mtime <= made.st_mtime for path in needs)
        return fresh and made.st_size > 0 and target.is_file()
    return False


def convert(
    task: Task,
    sources: planning.Sources,
    out_dir: FilePath,
    *,
    extension: str,
    suffixes: Collection[str] = SCORE_SUFFIXES,
    jobs: int = 1,
    scheduler: str | None = None,
    resume: bool = False,
    also_read: Iterable[FilePath | None] = (),
) -> Summary:
    """Write the bytes that ``task`` gives for each file into ``out_dir``, mirroring any folder's tree.

    Folders are searched for ``suffixes``. ``also_read`` names further inputs, such as a weights file. With
    ``resume``, a result that is no older than its inputs is kept. A task that makes several files gives a
    dict from their extensions, of which ``extension`` is one, to their bytes.
    """
    folder, shared = Path(out_dir), [path for path in also_read if path]
    # An earlier run's results must not be taken for scores.
    inputs, failures = planning.find(sources, suffixes, skip=folder if extension in suffixes else None)
    targets = [folder / name for name in planning.output_names(inputs, extension)]
    protect([*shared, *(item.path for item in inputs)], targets)
    summary, wanted = Summary(failures=failures), {}
    for item, target in zip(inputs, targets, strict=True):
        if resume and _is_done(target, [item.path, *shared]):
            summary.skipped.append(target)
        else:
            wanted[str(item.path)] = target
    if wanted:
        _prepare(folder)
    try:
        with closing(run(task, list(wanted), jobs=jobs, scheduler=scheduler)) as outcomes:
            for outcome in outcomes:
                try:
                    _store(outcome, wanted[outcome.name], extension, shared)
                    summary.written.append(wanted[outcome.name])
                except InputError as error:
                    summary.failures.append(str(error))
    except KeyboardInterrupt:
        raise Interrupted(summary) from None
    finally:
        summary.written.sort()
        summary.failures.sort()
    return summary


def _prepare(folder: Path) -> None:
    """Make the output folder, so that a bad one is reported once and before any work."""
    with naming(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError("is a file, not a folder")
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError("permission denied")


def _store(outcome: Outcome, target: Path, extension: str, shared: Sequence[FilePath]) -> None:
    if outcome.error:
        raise outcome.error
    files = outcome.value if isinstance(outcome.value, dict) else {extension: outcome.value}
    for ending in sorted(files, key=extension.__eq__):  # the target last, as it marks the work as done
        path = target.with_name(target.name.removesuffix(extension) + ending)
        write_atomically(path, files[ending], inputs=[outcome.name, *shared])
