"""``tonalgraph explain``."""

import json
from collections.abc import Iterator, Sequence
from textwrap import fill
from typing import Any

import click

from tonalgraph.api.analyzer import explain
from tonalgraph.cli import batch, options
from tonalgraph.explain import Explanation, Odds, Rival, Term
from tonalgraph.model import Chord, Reading

_WIDTH = 100


def _heading(reading: Reading, confidence: float | None) -> str:
    return f"{reading.label} ({reading.symbol})" + (
        "" if confidence is None else f", {confidence:.0%} likely"
    )


def _lines(terms: Sequence[Term], most: int) -> Iterator[str]:
    for term in terms[:most]:
        yield f"  {term.cost:+7.2f}  {term.name}" + (f"  [{term.role}]" if term.role else "")
    if rest := terms[most:]:
        yield f"  {sum(term.cost for term in rest):+7.2f}  {len(rest)} smaller terms"


def _figures(rival: Rival, odds: Odds, most: int) -> Iterator[str]:
    yield f"\n  The log odds of ours against it are {odds.log:+.2f}. By family:"
    for family, share in sorted(odds.families.items(), key=lambda item: -abs(item[1])):
        yield f"  {share:+7.2f}  {family}"
    yield f"  {odds.other_paths:+7.2f}  the other paths\n\n  By fact, here and in the music around:"
    yield from _lines(rival.terms, most)


def _against(rival: Rival, chord: Chord, most: int | None) -> Iterator[str]:
    yield f"\nWhy not {_heading(rival, rival.confidence)}?"
    for text in ["That is the chosen reading."] if rival.label == chord.label else rival.sentences:
        yield fill(text, _WIDTH, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)
    if most and rival.odds and rival.terms:
        yield from _figures(rival, rival.odds, most)


def _text(explanation: Explanation, most: int | None) -> Iterator[str]:
    chord = explanation.chord
    yield f"m{chord.measure} b{chord.beat:.4g}  {_heading(chord, chord.confidence)}\n"
    yield fill(explanation.summary, _WIDTH)
    if most and not explanation.instead:
        yield f"\nThe facts of its own notes cost {explanation.cost:.2f}:"
        yield from _lines(explanation.terms, most)
    for rival in [explanation.instead] if explanation.instead else explanation.rivals:
        yield from _against(rival, chord, most)
    if most:
        yield "\n+ counts against the reading that it stands under, and - for it."


@click.command("explain")
@click.argument("score")
@click.option("--at", required=True, metavar="PLACE", help="A bar and beat, such as 'm12 b3'.")
@click.option("--instead", metavar="READING", help="Ask why not this reading, such as 'G: V7'.")
@click.option(
    "--terms",
    "most",
    type=click.IntRange(1),
    metavar="N",
    help="Also print the odds by family, and their N largest terms.",
)
@options.analysis("explain", only="graph")
@options.pins
@options.text_or_json
def explain_command(score: str, most: int | None, format: str, **choices: Any) -> None:
    """Say why a chord is read as it is."""
    explanation = explain(score, **choices)
    lines = [json.dumps(explanation.document(), indent=1)] if format == "json" else _text(explanation, most)
    batch.emit("\n".join([*lines, ""]).encode())
