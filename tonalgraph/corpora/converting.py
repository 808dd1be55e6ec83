"""A task's results for many files, written into a folder and into one table.

This process writes every result, whole or not at all, so no death of a worker leaves half a file.
"""

from collections.abc import Collection, Iterable, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from tonalgraph.corpora.chord_table import COLUMNS, Table
from tonalgraph.corpora.running import locks, planning, runner, tunes
from tonalgraph.corpora.running.ledger import Ledger
from tonalgraph.corpora.running.tasks import Outcome, Tabled, Task, unnamed
from tonalgraph.errors import InputError, UsageError, warn
from tonalgraph.readers import SCORE_SUFFIXES
from tonalgraph.support.files import FilePath, protect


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


def _store(ledger: Ledger, outcome: Outcome, target: Path, extension: str, stamp: str, shared: list) -> None:
    made, rows = outcome.value if isinstance(outcome.value, Tabled) else (outcome.value, None)
    files = {
        target.with_name(target.name.removesuffix(extension) + ending): content
        for ending, content in (made if isinstance(made, dict) else {extension: made}).items()
    }
    protect([outcome.name, *shared], files)
    told = [unnamed(outcome.name, message) for message in outcome.warnings]
    digests = ledger.write(target, files)
    ledger.record(target, digests, source=Path(outcome.name), stamp=stamp, warnings=told, rows=rows)


def _resumed(
    ledger: Ledger, targets: dict[str, Path], stamps: dict[str, str], table: Table | None
) -> dict[Path, str]:
    """The results that need not be made again, with their inputs. Their warnings and rows are given again."""
    done = {to: name for name, to in targets.items() if ledger.has(to, stamps[name], rows=bool(table))}
    for result, name in done.items():
        for message in ledger.warnings(result):
            warn(f"{name}: {message}")
    if table:
        for result, rows in ledger.rows(done):
            table.add(done[result], rows)
    return done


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
    columns: Mapping[str, str] = COLUMNS,
    resume: bool = False,
    tune: int | None = None,
    also_read: Iterable[FilePath | None] = (),
) -> Summary:
    """Write the bytes that ``task`` gives for each file into ``out_dir``, mirroring any folder's tree.

    Folders are searched for ``suffixes``. ``also_read`` names further inputs, such as a weights file. With
    ``resume``, a result is kept if it was made from the same file by the same ``recipe``. A task that makes
    several files gives a dict from their extensions, of which ``extension`` is one, to their bytes. For a
    ``table``, it gives a :class:`Tabled` with these ``columns``.
    Each tune of an ABC file is a piece, or only ``tune``.
    """
    shared, place = [path for path in also_read if path], None if out_dir is None else Path(out_dir)
    # An earlier run's results must not be taken for scores.
    inputs, failures = planning.find(sources, suffixes, skip=place if extension in suffixes else None)
    inputs = planning.each_tune(inputs, only=tune)
    paths, targets = [item.path for item in inputs], {}
    if place:
        targets = {
            str(path): place / to
            for path, to in zip(paths, planning.output_names(inputs, extension), strict=True)
        }
    rows = Table(table, paths, columns) if table else None
    protect(
        [*shared, *(tunes.split(path)[0] for path in paths)],
        [*targets.values(), *(rows.files if rows else ())],
    )
    if table and planning.absolute(Path(table)) in map(planning.absolute, targets.values()):
        raise UsageError(f"{table}: is also the result of one score; give the table another name")
    summary = Summary(failures=failures)
    try:
        with ExitStack() as stack:
            if rows:
                stack.enter_context(rows)
            if place and paths:
                stack.enter_context(locks.holding_folder(place))
            ledger = Ledger(place, recipe) if place else None
            stamps = {name: ledger.stamp(Path(name)) for name in targets} if ledger else {}
            done = _resumed(ledger, targets, stamps, rows) if ledger and resume else {}
            summary.skipped, kept = list(done), set(done.values())
            wanted = [name for name in map(str, paths) if name not in kept]
            if ledger and wanted:
                ledger.forget(targets[name] for name in wanted)
            for outcome in stack.enter_context(closing(runner.run(task, wanted, crew))):
                try:
                    if outcome.error:
                        raise outcome.error
                    if ledger:
                        _store(
                            ledger, outcome, targets[outcome.name], extension, stamps[outcome.name], shared
                        )
                        summary.written.append(targets[outcome.name])
                except InputError as error:
                    summary.failures.append(str(error))
                else:
                    if rows:
                        rows.add(outcome.name, outcome.value.rows)
            if ledger:
                ledger.note_renamed()
        summary.written += [rows.path] if rows and rows.count else []
    except KeyboardInterrupt:
        raise Interrupted(summary) from None
    finally:
        summary.written.sort()
        summary.failures.sort()
    return summary
