"""``tonalgraph search``."""

import json
from dataclasses import fields
from typing import Any

import click

from tonalgraph.cli import batch, complain
from tonalgraph.cli.report import corpus_options
from tonalgraph.corpora.progressions import Match, Matches, search
from tonalgraph.support.text import decimal, one_line
from tonalgraph.writers.delimited import dump

FORMAT_VERSION = 1


def _lines(found: Matches) -> bytes:
    places = [f"m{match.measure} b{decimal(match.beat, 2)}" for match in found]
    names = [one_line(match.piece) for match in found]
    name_width, place_width = max(map(len, names), default=0), max(map(len, places), default=0)
    return "".join(
        f"{name:<{name_width}}  {place:<{place_width}}  {match.key}: {match.numerals}\n"
        for name, place, match in zip(names, places, found, strict=True)
    ).encode()


def _json(found: Matches) -> bytes:
    document = {"format_version": FORMAT_VERSION, **vars(found), "matches": list(map(vars, found))}
    return f"{json.dumps(document, indent=1)}\n".encode()


def _csv(found: Matches) -> bytes:
    return dump([field.name for field in fields(Match)], map(vars, found), separator=",")


_FORMATS = {"table": _lines, "csv": _csv, "json": _json}


@click.command("search")
@click.argument("progression")
@click.argument("sources", metavar="FOLDER...", nargs=-1, required=True)
@click.option(
    "--format",
    "format_",
    type=click.Choice(list(_FORMATS)),
    default="table",
    show_default=True,
    help="What to print.",
)
@corpus_options
def command(progression: str, sources: tuple[str, ...], format_: str, **reading: Any) -> None:
    """Find each piece and bar with a progression, such as 'ii6 V7 I'.

    Each FOLDER holds scores or stored analyses; single files will do too.

    \b
    V7        that numeral, in that inversion
    V*        one or more chords on V, in any inversion, with or without a seventh
    ii6|iio6  either
    *         any one chord
    """
    found = search(progression, sources, **reading)
    if found.pieces:
        batch.emit(_FORMATS[format_](found))
        if not found:
            complain(f"no match in {found.pieces:,} piece" + "s" * (found.pieces > 1))
    batch.end(found.failures)
