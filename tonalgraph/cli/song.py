"""``tonalgraph song``."""

from functools import partial
from typing import Any

import click

from tonalgraph import writers
from tonalgraph.cli import batch, options
from tonalgraph.corpora import converting
from tonalgraph.corpora.running import ledger, runner, tunes
from tonalgraph.song import analysis, output
from tonalgraph.song.output.tables import tables
from tonalgraph.support import stored
from tonalgraph.support.files import by_extension, protect


def _heard(name: str, data: bytes, *, tune: int | None, **choices: Any) -> analysis.Song:
    return analysis.parse_song(
        data, name=name, tune=tunes.split(name)[1] if tune is None else tune, **choices
    )


def _rendered(song: analysis.Song, format: str, timing: dict[str, Any]) -> bytes:
    if format == "csv":
        return b"\n".join(f"# {kind}\n".encode() + table for kind, table in tables(song).items())
    return writers.render(song.analysis, format, **timing) if timing else song.render(format)


def _for_folder(
    name: str, data: bytes, *, format: str, timing: dict[str, Any], **choices: Any
) -> bytes | dict[str, bytes]:
    song = _heard(name, data, **choices)
    if format == "csv":
        return {f".{kind}.csv": table for kind, table in tables(song).items()}
    return _rendered(song, format, timing)


def _for_outputs(
    name: str, data: bytes, *, formats: dict[str, str], timing: dict[str, Any], **choices: Any
) -> list[bytes]:
    """The content of each file that ``formats`` names. Tables make several files."""
    song = _heard(name, data, **choices)
    made: list[bytes] = []
    for target, format in formats.items():
        if format == "csv" and target != batch.PRINT:
            made += output.files(song, target, format).values()
        else:
            made.append(_rendered(song, format, timing))
    return made


@click.command("song")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@options.outputs("Write here, in the format of the extension.")
@options.destination(
    "--out-dir", metavar="DIR", help="Write a file for each song here, mirroring any folder."
)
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
@options.tune
@options.seconds
@options.play_repeats
@batch.jobs
@batch.time_limit
@batch.resume
def song_command(
    files: tuple[str, ...],
    outputs: tuple[str, ...],
    out_dir: str | None,
    format: str | None,
    method: str,
    compare_by: str | None,
    weights: str | None,
    tune: int | None,
    seconds: bool,
    play_repeats: bool,
    jobs: int,
    time_limit: float,
    resume: bool,
) -> None:
    """Find the melody, bass, chords and form of a song.

    Each FILE is MIDI or any other score or, with --out-dir, a folder of them.
    """
    batch.check_destination(files, outputs, out_dir, resume)
    formats = {
        target: format or ("chart" if target == batch.PRINT else by_extension(target, output.EXTENSIONS))
        for target in outputs or (batch.PRINT,)
    }
    for format in formats.values():
        timing = writers.timing_options(format, seconds=seconds, play_repeats=play_repeats)
    analysis.check_method(method, compare_by)
    if weights:
        analysis.check_weights(weights)
    choices: dict[str, Any] = {"method": method, "compare_by": compare_by, "tune": tune, "timing": timing}
    crew = runner.Crew(jobs, time_limit=time_limit)
    if out_dir:
        format = formats[batch.PRINT]
        task = partial(_for_folder, format=format, weights=weights, **choices)
        extension = ".structure.csv" if format == "csv" else output.FORMATS[format].extension
        recipe = ledger.recipe(["song", format, choices], [stored.read(weights, bytes)] if weights else [])
        convert = partial(converting.convert, task, files, out_dir, crew, extension=extension, recipe=recipe)
        batch.conclude(lambda: convert(resume=resume, tune=tune, also_read=[weights]))
    targets = []
    for target, format in formats.items():
        if target == batch.PRINT:
            batch.check_printable(format, len(files), "songs")
            targets.append(target)
        else:
            protect([*files, weights], own := output.paths(target, format))
            targets += map(str, own)
    several = partial(_for_outputs, formats=formats, weights=weights, **choices)
    batch.deliver(runner.run_in_order(several, files, crew), targets, between=b"\n")
