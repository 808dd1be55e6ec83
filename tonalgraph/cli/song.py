"""``tonalgraph song``."""

from functools import partial
from typing import Any

import click

from tonalgraph.cli import batch
from tonalgraph.corpora import runner
from tonalgraph.song import analysis, output
from tonalgraph.song.output.tables import tables
from tonalgraph.support.files import by_extension


def _converted(
    name: str, data: bytes, *, format: str, printed: bool, **choices: Any
) -> bytes | dict[str, bytes]:
    song = analysis.parse_song(data, name=name, **choices)
    if format != "csv":
        return song.render(format)
    if printed:
        return b"\n".join(f"# {kind}\n".encode() + table for kind, table in tables(song).items())
    return {f".{kind}.csv": table for kind, table in tables(song).items()}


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
def song_command(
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
    format_ = format_ or (by_extension(target, output.EXTENSIONS) if target else "chart")
    if weights:
        analysis.check_weights(weights)
    if target:
        song = analysis.analyze_song(files[0], method=method, weights=weights)
        output.write(song, target, format=format_, also_read=[weights])
        return
    task = partial(_converted, format=format_, printed=not out_dir, method=method, weights=weights)
    if out_dir:
        extension = ".structure.csv" if format_ == "csv" else output.FORMATS[format_].extension
        convert = partial(runner.convert, task, files, out_dir, extension=extension, also_read=[weights])
        batch.conclude(lambda: convert(jobs=jobs, resume=resume))
    batch.check_printable(format_, len(files), "songs")
    batch.deliver(runner.run_in_order(task, files, jobs=jobs), between=b"\n")
