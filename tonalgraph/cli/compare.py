"""``tonalgraph compare``."""

import json
from collections.abc import Iterator
from typing import Any

import click

from tonalgraph import methods
from tonalgraph.api.analyzer import compare
from tonalgraph.cli import batch, options, verdicts
from tonalgraph.learning.agreement.comparison import Comparison
from tonalgraph.learning.agreement.numerals import ALL_MEASURES
from tonalgraph.learning.agreement.stretches import Tally
from tonalgraph.model import Analysis
from tonalgraph.model.stretches import holding
from tonalgraph.notation.labels import suspension_name
from tonalgraph.support.text import decimal, one_line
from tonalgraph.writers.table import aligned

_MARKS = {"key": "!", "numeral": "*", "": " "}


def _label_at(analysis: Analysis, time: float) -> str:
    """The reading, and after it the figures of a suspension that holds."""
    if not analysis.chords or time < analysis.chords[0].start:
        return "-"
    held = holding(analysis.suspensions, time)
    return analysis.chord_at(time).label + (f" {suspension_name(held)}" if held else "")


def _timeline(comparison: Comparison, *, everywhere: bool) -> Iterator[list[str]]:
    """A row wherever any analysis changes chord."""
    reference, others = comparison.reference, comparison.others
    analyses = [reference.analysis, *(other.entry.analysis for other in others)]
    for time in sorted({chord.start for analysis in analyses for chord in analysis.chords}):
        kinds = ["", *(found.kind if (found := holding(o.differences, time)) else "" for o in others)]
        if any(kinds) or (everywhere and time < reference.end):
            labels = [_label_at(analysis, time) for analysis in analyses]
            cells = [f"{label} {_MARKS[kind]}" for label, kind in zip(labels, kinds, strict=True)]
            yield [reference.analysis.bars.place(time), *cells]


def _findings(comparison: Comparison) -> Iterator[list[str]]:
    for other, kinds in zip(comparison.others, comparison.findings, strict=True):
        for kind, figures in kinds.items():
            cells = (decimal(x, 1) if name in Tally._fields else f"{x:.2f}" for name, x in figures.items())
            yield [other.entry.name, kind, *cells]


def _text(comparison: Comparison, show: str, *, log: bool) -> Iterator[str]:
    names = [comparison.reference.name, *(other.entry.name for other in comparison.others)]
    if show != "none" and (rows := list(_timeline(comparison, everywhere=show == "all"))):
        yield from aligned([["Place", *names], *rows])
        yield "\n! another key    * the same key, but another numeral\n"
    yield f"Agreement with {one_line(names[0])}, in percent of its length:"
    figures = [
        [o.entry.name, *(f"{o.agreement[name]:.1f}" for name in ALL_MEASURES)] for o in comparison.others
    ]
    yield from aligned([["Analysis", *ALL_MEASURES], *figures])
    if rows := list(_findings(comparison)):
        yield "\nFindings, with suspensions and pedals in quarter notes:"
        yield from aligned([["Analysis", "finding", "precision", "recall", "f1", *Tally._fields], *rows])
    yield ""
    yield from verdicts.count_lines(list(zip(names[1:], comparison.verdicts, strict=True)))
    if not log:
        yield verdicts.HINT
        return
    for name, entries in zip(names[1:], comparison.logs, strict=True):
        yield ""
        yield from verdicts.log_lines(name, entries)


_method = click.option(
    "--method",
    "methods",
    type=click.Choice(methods.METHODS),
    multiple=True,
    help=f"A method to compare. May be repeated.  [default: {methods.DEFAULT}]",
)


@click.command("compare")
@click.argument("score")
@click.argument("analyses", metavar="[ANALYSIS]...", nargs=-1)
@options.choice("--show", ("all", "differences", "none"), "Which chords to list above the figures.", "all")
@verdicts.log_option
@options.analysis("compare", method=_method)
@options.pins
@options.text_or_json
def compare_command(
    score: str, analyses: tuple[str, ...], show: str, log: bool, format: str, **choices: Any
) -> None:
    """Set analyses of a score side by side, and measure how far they agree.

    The first ANALYSIS is the reference, or with none the first method. --pin, and the options that belong to a
    method, such as --weights and --style, are for the first method. With only a SCORE, graph is compared with
    thesis.
    """
    comparison = compare(score, analyses, **choices)
    if format == "json":
        lines = [json.dumps(comparison.document(log=log), indent=1)]
    else:
        lines = list(_text(comparison, show, log=log))
    batch.emit("".join(f"{line}\n" for line in lines).encode())
