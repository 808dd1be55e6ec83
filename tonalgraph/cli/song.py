"""``tonalgraph song``."""

from functools import partial
from typing import Any

import click

from tonalgraph import writers
from tonalgraph.cli import batch, options
from tonalgraph.corpora import converting
from tonalgraph.corpora.running import ledger, runner
from tonalgraph.song import analysis, output
from tonalgraph.song.output.tables import tables
from tonalgraph.support import deadline, stored
from tonalgraph.support.files import by_extension, protect


def _converted(
    name: str, data: bytes, *, format: str, printed: bool, timing: dict[str, Any], **choices: Any
) -> bytes | dict[str, bytes]:
    song = analysis.parse_song(data, name=name, **choices)
    if timing:
        return writers.render(song.analysis, format, **timing)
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
    type=click.Choice(list(output.FORMATS), case_sensitive=False),
    help="musicxml and mxl are a lead sheet, midi the melody and bass, csv four tables.  [default: chart]",
)
@options.choice(
    "--method",
    analysis.METHODS,
    "temperley changes only the chords; jiang is the published system throughout.",
    analysis.METHODS[0],
)
@options.choice(
    "--compare-by",
    analysis.SIMILARITIES,
    "For --method jiang: what makes two moments alike.  [default: sharing]",
)
@click.option("--weights", metavar="FILE", help="Your own weights, from 'tonalgraph train' on songs.")
@options.seconds
@options.play_repeats
@batch.jobs
@batch.time_limit
@batch.resume
def song_command(
    files: tuple[str, ...],
    target: str | None,
    out_dir: str | None,
    format: str | None,
    method: str,
    compare_by: str | None,
    weights: str | None,
    seconds: bool,
    play_repeats: bool,
    jobs: int,
    time_limit: float,
    resume: bool,
) -> None:
    """Find the melody, bass, chords and form of a song.

    Each FILE is MIDI or any other score or, with --out-dir, a folder of them.
    """
    batch.check_destination(files, target, out_dir, resume)
    target = None if target == "-" else target
    format = format or (by_extension(target, output.EXTENSIONS) if target else "chart")
    timing = writers.timing_options(format, seconds=seconds, play_repeats=play_repeats)
    analysis.check_method(method, compare_by)
    choices: dict[str, Any] = {"method": method, "compare_by": compare_by, "weights": weights}
    if weights:
        analysis.check_weights(weights)
    if target and format == "csv":  # four files
        hear = partial(analysis.analyze_song, files[0], **choices)
        try:
            song = deadline.within(deadline.checked(time_limit), hear)
        except deadline.Overdue as error:
            batch.end([f"{files[0]}: {error}"])
        output.write(song, target, format=format, also_read=[weights])
        return
    task = partial(_converted, format=format, printed=not out_dir, timing=timing, **choices)
    crew = runner.Crew(jobs, time_limit=time_limit)
    if out_dir:
        extension = ".structure.csv" if format == "csv" else output.FORMATS[format].extension
        recipe = ledger.recipe(
            ["song", format, timing, method, compare_by], [stored.read(weights, bytes)] if weights else []
        )
        convert = partial(converting.convert, task, files, out_dir, crew, extension=extension, recipe=recipe)
        batch.conclude(lambda: convert(resume=resume, also_read=[weights]))
    if target:
        protect([*files, weights], [target])
    else:
        batch.check_printable(format, len(files), "songs")
    batch.deliver(runner.run_in_order(task, files, crew), target, between=b"\n")
