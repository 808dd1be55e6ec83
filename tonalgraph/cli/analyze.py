"""``tonalgraph analyze``."""

import sys
from pathlib import Path

import click

from tonalgraph import api, writers
from tonalgraph.cli import complain, options
from tonalgraph.errors import InputError, UsageError


@click.command("analyze")
@click.argument("scores", metavar="SCORE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="FILE", help="Write here, in the format of the extension.")
@click.option("--out-dir", metavar="DIR", help="Write one file for each score into this folder.")
@click.option("--format", "format_", type=click.Choice(list(writers.FORMATS)), help="[default: romantext]")
@options.method
@options.weights
@options.pins
def command(
    scores: tuple[str, ...],
    output: str | None,
    out_dir: str | None,
    format_: str | None,
    method: str,
    weights: str | None,
    pins: tuple[str, ...],
) -> None:
    """Find the key and Roman numeral at every moment."""
    if output and (out_dir or len(scores) > 1):
        raise UsageError("-o takes one score; use --out-dir alone for several")
    format_ = format_ or (writers.format_of(output) if output else "romantext")
    failed = False
    for score in scores:
        try:
            analysis = api.analyze(score, method=method, weights=weights, pins=pins)
            if out_dir:
                analysis.write(Path(out_dir, Path(score).stem + writers.FORMATS[format_].extension))
            elif output:
                analysis.write(output, format=format_)
            else:
                click.echo(writers.render(analysis, format_), nl=False)
        except InputError as error:
            complain(str(error))
            failed = True
    sys.exit(int(failed))
