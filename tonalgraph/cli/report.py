"""``tonalgraph report``."""

import sys
from collections.abc import Callable
from typing import Any

import click

from tonalgraph import methods
from tonalgraph.cli import batch, options
from tonalgraph.corpora import pieces, planning, reporting
from tonalgraph.errors import UsageError, require


def corpus_options(function: Callable[..., None]) -> Callable[..., None]:
    """The options that say how a corpus is read. They are the keywords of ``report`` and ``search``."""
    use = click.option(
        "--use",
        type=click.Choice(pieces.USES),
        default="auto",
        show_default=True,
        help="Which files of a folder to read; auto prefers a piece's stored analysis to its score.",
    )
    method = click.option(
        "--method", type=click.Choice(methods.METHODS), help="Analyse the scores, with this method."
    )
    return use(method(options.weights(batch.jobs(batch.scheduler(function)))))


@click.command("report")
@click.argument("sources", metavar="FOLDER...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    multiple=True,
    help="Write the page (.html) or the table (.csv, .tsv, .parquet). May be repeated.",
)
@click.option(
    "--format",
    "format_",
    type=click.Choice(reporting.FORMATS),
    help="In place of -o's extension; csv if none.",
)
@corpus_options
def command(sources: tuple[str, ...], outputs: tuple[str, ...], format_: str | None, **reading: Any) -> None:
    """Tabulate every chord of a corpus, and compare its folders.

    Each FOLDER holds scores or stored analyses; single files will do too. Without -o, prints the table.
    """
    formats = {path: format_ or reporting.format_of(path) for path in outputs}
    planning.protect([*sources, reading["weights"]], outputs)
    if "parquet" in (format_, *formats.values()):
        require("pyarrow", extra="tables")  # now, and not after the corpus has been analysed
    if format_ == "parquet" and not outputs and sys.stdout and sys.stdout.isatty():
        raise UsageError("parquet is not text; write it to a file with -o")
    report = reporting.report(sources, **reading)
    if report.pieces:
        for path, format in formats.items():
            report.write(path, format=format)
        if not outputs:
            batch.emit(report.render(format_ or "csv"))
    batch.end(report.failures)
