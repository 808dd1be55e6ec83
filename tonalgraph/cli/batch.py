"""What the commands that take many files share: their options, their output and their ending."""

import os
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, NoReturn

import click

from tonalgraph.cli import complain, options
from tonalgraph.corpora.running import keeping, planning
from tonalgraph.corpora.running.tasks import Outcome
from tonalgraph.errors import InputError, UsageError, naming
from tonalgraph.support import deadline

if TYPE_CHECKING:
    from tonalgraph.corpora.converting import Summary

INTERRUPTED = 130  # the shell's exit code for Ctrl-C
_BINARY = ("mxl", "mscz", "midi", "parquet", "pdf")
PRINT = "-"  # in place of a file, after -o
_JOINABLE = ("romantext", "json", "table", "chart")  # formats that still read well one after another

jobs = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=0),
    default=1,
    metavar="N",
    help="Work in N processes; 0 means one on each core.  [default: 1]",
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Work on the Dask cluster at this address.")
time_limit = options.time_limit("score", deadline.SECONDS)
resume = click.option(
    "--resume", is_flag=True, help="With --out-dir, skip the files that were done in just this way."
)


def check_destination(
    scores: Sequence[str], outputs: Sequence[str], out_dir: str | None, resume: bool, table: str | None = None
) -> None:
    """Refuse a call whose inputs do not suit ``-o``, ``--out-dir``, ``--resume`` or ``--table``."""
    planning.listed([*scores, *outputs, *(name for name in (out_dir, table) if name is not None)])
    if outputs and (out_dir or len(scores) > 1):
        raise UsageError("-o takes one score; use --out-dir alone for several")
    if outputs and table:
        raise UsageError("--table goes alone or with --out-dir, not with -o")
    if resume and not out_dir:
        raise UsageError("--resume needs --out-dir")
    for score in scores:
        if not (out_dir or table) and planning.is_folder(score):
            raise UsageError(f"{score}: is a folder; give --out-dir to analyse every score in it")


def check_printable(format: str, count: int = 1, what: str = "scores") -> None:
    """Refuse to print ``count`` results in ``format``, if that would be of no use to anyone."""
    if format in _BINARY and sys.stdout and sys.stdout.isatty():
        raise UsageError(f"{format} is not text; write it to a file with -o")
    if count > 1 and format not in _JOINABLE:
        raise UsageError(f"several {what} make several {format} files; give --out-dir")


def emit(data: bytes) -> bool:
    """Print ``data``. False means that the reader has had enough, as ``head`` does: that is no error."""
    with naming("standard output"):
        if sys.stdout is None:
            raise InputError("is closed")
        try:
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit
            if isinstance(error, BrokenPipeError):
                return False
            raise
    return True


def put(output: str, data: bytes) -> bool:
    """Write a file, or :func:`emit`."""
    if output == PRINT:
        return emit(data)
    keeping.write(output, data)
    return True


def end(failures: Sequence[str]) -> NoReturn:
    """List the failures, and exit with 1 if there are any."""
    for line in failures:
        complain(line)
    sys.exit(1 if failures else 0)


def deliver(
    outcomes: Generator[Outcome, None, None], outputs: Sequence[str], *, between: bytes = b""
) -> NoReturn:
    """Each outcome has a content for each of ``outputs``. :func:`put` them in turn; then :func:`end`."""
    failures = []
    with closing(outcomes):
        for number, outcome in enumerate(outcomes):
            if outcome.error:
                failures.append(str(outcome.error))
                continue
            wanted = [
                put(to, between * bool(number) + made)
                for to, made in zip(outputs, outcome.value, strict=True)
            ]
            if not all(wanted):
                break
    end(failures)


def conclude(convert: Callable[[], "Summary"]) -> NoReturn:
    """Run ``convert``, say what came of it, and exit."""
    from tonalgraph.corpora.converting import Interrupted

    try:
        summary = convert()
    except Interrupted as stop:
        for line in stop.summary.failures:
            complain(line)
        complain(f"interrupted with {_tally(stop.summary)}; add --resume to carry on")
        sys.exit(INTERRUPTED)
    for line in summary.failures:
        complain(line)
    several = len(summary.written) + len(summary.failures) > 1
    if summary.skipped or (several and sys.stderr and sys.stderr.isatty()):
        complain(_tally(summary))
    sys.exit(1 if summary.failures else 0)


def _tally(summary: "Summary") -> str:
    others = {"done already": len(summary.skipped), "failed": len(summary.failures)}
    counts = [f"{count:,} {what}" for what, count in others.items() if count]
    return ", ".join([f"{len(summary.written):,} written", *counts])
