"""``tonalgraph explain``."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import click

from tonalgraph.api.explaining import explain
from tonalgraph.cli import batch, options
from tonalgraph.insight.explain import Explanation, Rival, Term
from tonalgraph.model import Reading


def _heading(reading: Reading, confidence: float | None) -> str:
    return f"{reading.label} ({reading.symbol})" + (
        "" if confidence is None else f", {confidence:.0%} likely"
    )


def _lines(terms: Sequence[Term], most: int) -> Iterator[str]:
    for term in terms[:most]:
        yield f"  {term.cost:+7.2f}  {term.name}" + (f"  [{term.role}]" if term.role else "")
    if rest := terms[most:]:
        yield f"  {sum(term.cost for term in rest):+7.2f}  {len(rest)} smaller terms"


def _against(rival: Rival, most: int) -> Iterator[str]:
    yield f"\nWhy not {_heading(rival, rival.confidence)}? It costs {abs(rival.cost):.2f} " + (
        "more:" if rival.cost >= 0 else "less on its one best path, but fewer paths agree on it:"
    )
    yield from _lines(rival.terms, most)


def _text(explanation: Explanation, most: int) -> Iterator[str]:
    chord = explanation.chord
    yield f"m{chord.measure} b{chord.beat:.4g}  {_heading(chord, chord.confidence)}"
    if chord.modulation:
        yield chord.modulation
    if explanation.instead:
        yield from _against(explanation.instead, most)
    else:
        yield f"\nIt costs {explanation.cost:.2f}:"
        yield from _lines(explanation.terms, most)
        for rival in explanation.rivals:
            yield from _against(rival, (most + 1) // 2)
    yield "\nA low cost is good: + counts against a reading, and - for it."


@click.command("explain")
@click.argument("score")
@click.option("--at", required=True, metavar="PLACE", help="A bar and beat, such as 'm12 b3'.")
@click.option("--instead", metavar="READING", help="Ask why not this reading, such as 'G: V7'.")
@click.option(
    "--terms", "most", type=click.IntRange(1), default=10, show_default=True, help="How many to print."
)
@options.weights
@options.pins
@options.printed
@options.style
@options.text_or_json
def explain_command(score: str, most: int, format_: str, **choices: Any) -> None:
    """Say why a chord is read as it is."""
    explanation = explain(score, **choices)
    lines = [json.dumps(explanation.document(), indent=1)] if format_ == "json" else _text(explanation, most)
    batch.emit("\n".join([*lines, ""]).encode())
