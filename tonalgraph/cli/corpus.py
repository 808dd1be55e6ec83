"""``tonalgraph report`` and ``tonalgraph search``, which read a corpus in the same way."""

import json
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any

import click

from tonalgraph.api import analyzer
from tonalgraph.cli import batch, complain, options
from tonalgraph.corpora import gathering, reporting
from tonalgraph.corpora.progressions import FolderCount, Match, Matches
from tonalgraph.corpora.running import keeping
from tonalgraph.errors import require
from tonalgraph.support.files import by_extension, protect
from tonalgraph.support.text import decimal
from tonalgraph.writers.delimited import dump
from tonalgraph.writers.table import aligned

FORMAT_VERSION = 1  # of the JSON of a search


def _reading(function: Callable[..., None]) -> Callable[..., None]:
    """The options that say how a corpus is read. They are the keywords of ``report`` and ``search``."""
    use = options.choice(
        "--use",
        gathering.USES,
        "Which files of a folder to read; auto prefers a piece's stored analysis to its score, "
        "unless an option of analysis is given.",
        "auto",
    )
    function = batch.jobs(batch.scheduler(batch.time_limit(function)))
    return use(options.analysis("report")(function))


@click.command("report")
@click.argument("sources", metavar="FOLDER...", nargs=-1, required=True)
@options.outputs("Write the page (.html) or the table (.csv, .tsv, .parquet).")
@options.choice("--format", reporting.FORMATS, "In place of -o's extension; csv if none.")
@_reading
def report_command(
    sources: tuple[str, ...], outputs: tuple[str, ...], format: str | None, **reading: Any
) -> None:
    """Tabulate every chord of a corpus, and compare its folders.

    Each FOLDER holds scores or stored analyses; single files will do too. Without -o, prints the table.
    """
    formats = {path: format or by_extension(path, reporting.EXTENSIONS) for path in outputs}
    protect([*sources, *options.files(reading)], outputs)
    if "parquet" in (format, *formats.values()):
        require("pyarrow", extra="tables")  # now, and not after the corpus has been analysed
    if not outputs:
        batch.check_printable(format or "csv")
    report = analyzer.report(sources, **reading)
    if report.pieces:
        for path in formats:
            keeping.write(path, report.render(formats[path]), inputs=report.inputs)
        if not outputs:
            batch.emit(report.render(format or "csv"))
    batch.end(report.failures)


def _lines(found: Matches, *, findings: bool) -> bytes:
    rows = [[m.piece, f"m{m.measure} b{decimal(m.beat, 2)}", f"{m.key}: {m.numerals}"] for m in found]
    return "".join(
        line + f"  ({match.findings})" * (findings and bool(match.findings)) + "\n"
        for line, match in zip(aligned(rows), found, strict=True)
    ).encode()


def _json(found: Matches) -> bytes:
    document = {"format_version": FORMAT_VERSION, **vars(found), "matches": list(map(vars, found))}
    document["folders"] = list(map(vars, found.folders))
    return f"{json.dumps(document, indent=1)}\n".encode()


def _csv(found: Matches) -> bytes:
    return dump([field.name for field in fields(Match)], map(vars, found), separator=",")


def _by_folder(found: Matches, format: str) -> bytes:
    if format == "csv":
        return dump([field.name for field in fields(FolderCount)], map(vars, found.folders), separator=",")
    rows = [[each.folder, each.pieces, each.pieces_with_match, each.matches] for each in found.folders]
    total = ["All", *(sum(column) for column in list(zip(*rows, strict=True))[1:])]
    table: list[list] = [["Folder", "Pieces", "With a match", "Matches"], *rows, *[total] * (len(rows) > 1)]
    return "".join(f"{line}\n" for line in aligned([list(map(str, row)) for row in table])).encode()


@click.command("search")
@click.argument("progression")
@click.argument("sources", metavar="FOLDER...", nargs=-1, required=True)
@click.option(
    "--across-keys", is_flag=True, help="Let a match span a change of key, with each chord in its own key."
)
@click.option("--by-folder", is_flag=True, help="Count the matches in each folder, instead of listing them.")
@options.printed_as("table", "csv", "json")
@_reading
def search_command(
    progression: str,
    sources: tuple[str, ...],
    format: str,
    across_keys: bool,
    by_folder: bool,
    **reading: Any,
) -> None:
    """Find each piece and bar with a progression, such as 'ii6 V7 I'.

    Each FOLDER holds scores or stored analyses; single files will do too.

    \b
    V7        that numeral, in that inversion
    V*        one or more chords on V, in any inversion, with or without a seventh
    V*/*      the same, applied to any degree; */V is any chord applied to V
    Ger*      any German sixth, applied or not; also It*, Fr*
    ii6|iio6  either
    *         any one chord
    V(4)      V with a suspension, as DCML writes it; also V(4-3) or V(sus)
    I(end)    I where a phrase arrives; also I(start), I(PAC) or I(cadence)
    (7-6)     any chord with that finding
    (pedal)   the chords over a pedal; also (tonic-pedal), (dominant-pedal)
    """
    found = analyzer.search(progression, sources, across_keys=across_keys, **reading)
    if found.pieces:
        lines = partial(_lines, findings="(" in progression)
        if by_folder and format != "json":  # which always has the counts
            batch.emit(_by_folder(found, format))
        else:
            batch.emit({"csv": _csv, "json": _json}.get(format, lines)(found))
        if not found:
            complain(f"no match in {found.pieces:,} piece" + "s" * (found.pieces > 1))
        if found.across_keys and not across_keys:
            more = "1 match spans" if found.across_keys == 1 else f"{found.across_keys:,} matches span"
            complain(f"left out: {more} a change of key; add --across-keys")
        if found.unmarked:
            complain(
                f"the stored analyses of {found.unmarked:,} of {found.pieces:,} pieces do not give such findings; "
                "add --use scores to find them"
            )
    batch.end(found.failures)
