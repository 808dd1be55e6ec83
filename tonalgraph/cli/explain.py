"""``tonalgraph explain``."""

import json
from collections.abc import Iterator, Sequence
from textwrap import fill
from typing import Any

import click

from tonalgraph.api.analyzer import explain
from tonalgraph.cli import batch, options
from tonalgraph.explain import Explanation, Rival, Term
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


def _against(rival: Rival, chord: Chord, most: int | None) -> Iterator[str]:
    question = f"\nWhy not {_heading(rival, rival.confidence)}?"
    if rival.label == chord.label:
        yield f"{question} That is the chosen reading."
        return
    likelier = (rival.confidence or 0) > (chord.confidence or 0)  # both are those of the chord's first moment
    yield (
        f"{question} {'Over the whole chord it' if likelier else 'It'} loses by {rival.margin:.1f} points:"
        if rival.margin
        else question
    )
    for reason in rival.reasons:
        yield fill(reason.text, _WIDTH, initial_indent=f"  {reason.cost:+7.1f}  ", subsequent_indent=" " * 11)
    if most:
        yield f"  Its cheapest path costs {abs(rival.cost):.2f} {'more' if rival.cost >= 0 else 'less'}:"
        yield from _lines(rival.terms, most)


def _text(explanation: Explanation, most: int | None) -> Iterator[str]:
    chord = explanation.chord
    yield f"m{chord.measure} b{chord.beat:.4g}  {_heading(chord, chord.confidence)}\n"
    yield fill(explanation.summary, _WIDTH)
    if most and not explanation.instead:
        yield f"\nIt costs {explanation.cost:.2f}:"
        yield from _lines(explanation.terms, most)
    rivals = [explanation.instead] if explanation.instead else explanation.rivals
    for rival in rivals:
        yield from _against(rival, chord, most)
    if most or any(rival.margin for rival in rivals):
        yield "\n+ counts against a reading, and - for it. 100 points is a sure chord's lead over a wrong one."


@click.command("explain")
@click.argument("score")
@click.option("--at", required=True, metavar="PLACE", help="A bar and beat, such as 'm12 b3'.")
@click.option("--instead", metavar="READING", help="Ask why not this reading, such as 'G: V7'.")
@click.option(
    "--terms", "most", type=click.IntRange(1), metavar="N", help="Also print the N largest raw terms."
)
@options.analysis("explain", only="graph")
@options.pins
@options.text_or_json
def explain_command(score: str, most: int | None, format_: str, **choices: Any) -> None:
    """Say why a chord is read as it is."""
    explanation = explain(score, **choices)
    lines = [json.dumps(explanation.document(), indent=1)] if format_ == "json" else _text(explanation, most)
    batch.emit("\n".join([*lines, ""]).encode())
