"""A task's results for many files, written into a folder and into one table.

This process writes every result, whole or not at all, so no death of a worker leaves half a file.
"""

import os
from collections.abc import Collection, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from tonalgraph.corpora.chord_table import Table
from tonalgraph.corpora.running import planning, runner
from tonalgraph.corpora.running.ledger import Ledger
from tonalgraph.corpora.running.tasks import Outcome, Tabled, Task
from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.readers import SCORE_SUFFIXES
from tonalgraph.support.files import FilePath, protect, write_atomically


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


def _prepare(folder: Path) -> None:
    """Make the output folder, so that a bad one is reported once and before any work."""
    with naming(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError("is a file, not a folder")
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError("permission denied")


class _Folder:
    """The results in a folder: where each input's goes, and what it is made from."""

    def __init__(self, path: Path, inputs: Sequence[planning.Input], extension: str, recipe: str) -> None:
        names = planning.output_names(inputs, extension)
        self.path, self.extension, self.ledger = path, extension, Ledger(path, recipe)
        self.targets = {str(item.path): path / name for item, name in zip(inputs, names, strict=True)}
        self.stamps = {str(item.path): self.ledger.stamp(item.path) for item in inputs}

    def done(self, *, rows: bool) -> dict[Path, str]:
        """The results that need not be made again, with their inputs."""
        has = self.ledger.has
        return {to: name for name, to in self.targets.items() if has(to, self.stamps[name], rows=rows)}

    def prepare(self, names: Iterable[str]) -> None:
        _prepare(self.path)
        self.ledger.forget(self.targets[name] for name in names)

    def store(self, outcome: Outcome, shared: Sequence[FilePath]) -> Path:
        target, extension = self.targets[outcome.name], self.extension
        made, rows = outcome.value if isinstance(outcome.value, Tabled) else (outcome.value, None)
        for ending, content in (made if isinstance(made, dict) else {extension: made}).items():
            path = target.with_name(target.name.removesuffix(extension) + ending)
            write_atomically(path, content, inputs=[outcome.name, *shared])
        self.ledger.record(target, self.stamps[outcome.name], rows)
        return target


def convert(
    task: Task,
    sources: planning.Sources,
    out_dir: FilePath | None,
    crew: runner.Crew,
    *,
    extension: str,
    recipe: str,
    suffixes: Collection[str] = SCORE_SUFFIXES,
    table: FilePath | None = None,
    resume: bool = False,
    also_read: Iterable[FilePath | None] = (),
) -> Summary:
    """Write the bytes that ``task`` gives for each file into ``out_dir``, mirroring any folder's tree.

    Folders are searched for ``suffixes``. ``also_read`` names further inputs, such as a weights file. With
    ``resume``, a result is kept if it was made from the same file by the same ``recipe``. A task that makes
    several files gives a dict from their extensions, of which ``extension`` is one, to their bytes. For a
    ``table``, it gives a :class:`Tabled`.
    """
    shared, place = [path for path in also_read if path], None if out_dir is None else Path(out_dir)
    # An earlier run's results must not be taken for scores.
    inputs, failures = planning.find(sources, suffixes, skip=place if extension in suffixes else None)
    folder = _Folder(place, inputs, extension, recipe) if place else None
    paths, results = [item.path for item in inputs], list(folder.targets.values()) if folder else []
    rows = Table(table, paths) if table else None
    protect([*shared, *paths], [*results, *(rows.files if rows else ())])
    if table and planning.absolute(Path(table)) in map(planning.absolute, results):
        raise UsageError(f"{table}: is also the result of one score; give the table another name")
    done = folder.done(rows=bool(table)) if folder and resume else {}
    summary, kept = Summary(skipped=list(done), failures=failures), set(done.values())
    wanted = [name for name in map(str, paths) if name not in kept]
    try:
        with ExitStack() as stack:
            if rows:
                stack.enter_context(rows)
            if folder and wanted:
                folder.prepare(wanted)
            if folder and rows:
                for result, earlier in folder.ledger.rows(done):
                    rows.add(done[result], earlier)
            for outcome in stack.enter_context(closing(runner.run(task, wanted, crew))):
                try:
                    if outcome.error:
                        raise outcome.error
                    summary.written += [folder.store(outcome, shared)] if folder else []
                except InputError as error:
                    summary.failures.append(str(error))
                else:
                    if rows:
                        rows.add(outcome.name, outcome.value.rows)
        summary.written += [rows.path] if rows and rows.count else []
    except KeyboardInterrupt:
        raise Interrupted(summary) from None
    finally:
        summary.written.sort()
        summary.failures.sort()
    return summary
