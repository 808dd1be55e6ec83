"""``tonalgraph song``."""

import sys
from contextlib import closing
from functools import partial

import click

from tonalgraph import readers
from tonalgraph.cli import batch
from tonalgraph.corpora import runner
from tonalgraph.errors import UsageError
from tonalgraph.song import analysis, output
from tonalgraph.song.output.tables import tables

_BINARY = ("mxl", "midi")
_JOINABLE = ("chart", "json")  # formats that still read well one after another


def _converted(
    name: str, data: bytes, *, format: str, method: str, weights: str | None
) -> bytes | dict[str, bytes]:
    song = analysis.parse_song(data, name=name, method=method, weights=weights)
    if format == "csv":
        return {f".{kind}.csv": table for kind, table in tables(song).items()}
    return song.render(format)


def _printable(content: bytes | dict[str, bytes]) -> bytes:
    if isinstance(content, bytes):
        return content
    return b"\n".join(
        f"# {extension.split('.')[1]}\n".encode() + table for extension, table in content.items()
    )


@click.command("song")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("-o", "--output", "target", metavar="FILE", help="Write here, in the format of the extension.")
@click.option("--out-dir", metavar="DIR", help="Write a file for each song here, mirroring any folder.")
@click.option(
    "--format",
    "format_",
    type=click.Choice(list(output.FORMATS), case_sensitive=False),
    help="musicxml and mxl are a lead sheet, midi the melody and bass, csv four tables.  [default: chart]",
)
@click.option(
    "--method",
    type=click.Choice(analysis.METHODS),
    default=analysis.METHODS[0],
    show_default=True,
    help="How to find the chords.",
)
@click.option("--weights", metavar="FILE", help="Your own weights, from 'tonalgraph train' on songs.")
@batch.jobs
@batch.resume
def command(
    files: tuple[str, ...],
    target: str | None,
    out_dir: str | None,
    format_: str | None,
    method: str,
    weights: str | None,
    jobs: int,
    resume: bool,
) -> None:
    """Find the melody, bass, chords and form of a song.

    Each FILE is MIDI or any other score or, with --out-dir, a folder of them.
    """
    batch.check_destination(files, target, out_dir, resume)
    target = None if target == "-" else target
    format_ = format_ or (output.format_of(target) if target else "chart")
    if weights:
        analysis.check_weights(weights)
    if target:
        song = analysis.analyze_song(files[0], method=method, weights=weights)
        output.write(song, target, format=format_, also_read=[weights])
        return
    task = partial(_converted, format=format_, method=method, weights=weights)
    if out_dir:
        extension = ".structure.csv" if format_ == "csv" else output.FORMATS[format_].extension
        batch.conclude(
            lambda: runner.convert(
                task,
                files,
                out_dir,
                suffixes=readers.SCORE_SUFFIXES,
                extension=extension,
                jobs=jobs,
                resume=resume,
                also_read=[weights],
            )
        )
    if format_ in _BINARY and sys.stdout and sys.stdout.isatty():
        raise UsageError(f"{format_} is not text; write it to a file with -o")
    if len(files) > 1 and format_ not in _JOINABLE:
        raise UsageError(f"several songs make several {format_} files; give --out-dir")
    failures = []
    with closing(runner.run_in_order(task, files, jobs=jobs)) as outcomes:
        for number, outcome in enumerate(outcomes):
            if outcome.error:
                failures.append(str(outcome.error))
            elif not batch.emit(b"\n" * bool(number) + _printable(outcome.value)):
                break
    batch.end(failures)
