"""``tonalgraph check``."""

import json
from collections.abc import Iterator
from typing import Any

import click

from tonalgraph.api.checking import check, mark
from tonalgraph.cli import batch, complain, options, printable
from tonalgraph.insight.checking.marking import Marking
from tonalgraph.insight.checking.proofreading import ScoreCheck


def _place(measure: str, beat: float) -> str:
    return f"m{measure} b{round(beat, 2):g}"


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def _score_lines(found: ScoreCheck) -> Iterator[str]:
    for note in found.misspellings:
        yield f"{_place(note.measure, note.beat):<11} spelling in {note.part}: {note.reason}"
    for fault in found.voice_leading:
        yield f"{_place(fault.measure, fault.beat):<11} {fault.type}: {fault.reason}"
    leading = f"{_counted(len(found.voice_leading), 'fault')} in {len(found.voices)} voices"
    leading = leading if found.voices else "not checked, since it is not in 2 to 8 separate voices"
    yield f"Spelling: {_counted(len(found.misspellings), 'doubtful note')}. Voice leading: {leading}."


def _marking_lines(marking: Marking) -> Iterator[str]:
    labels = [f"{one.key}: {one.numeral}" for one in marking.marks]
    width = min(20, max(map(len, labels), default=0))
    for one, label in zip(marking.marks, labels, strict=True):
        yield f"{_place(one.measure, one.beat):<11} {label:<{width}}  {one.verdict:<12}  {one.reason}"
    for lost in marking.unmarked:
        yield f"line {lost.line}: {lost.reason}" if lost.line else lost.reason
    agree, defensible, contradicted = marking.counts.values()
    counts = f"{agree} in agreement, {defensible} defensible, {contradicted} contradicted"
    rest = f"; {len(marking.unmarked)} more could not be marked" if marking.unmarked else ""
    yield f"{_counted(len(labels), 'label').capitalize()}: {counts}{rest}."


@click.command("check")
@click.argument("score")
@click.argument("analysis", required=False)
@click.option(
    "--strict", is_flag=True, help="Mark as an exercise: exact labels, and every rule of part-writing."
)
@options.method
@options.weights
@options.printed
@options.style
@options.text_or_json
def check_command(score: str, analysis: str | None, format_: str, **choices: Any) -> None:
    """Check a score's spelling and voice leading, or mark an ANALYSIS of it."""
    if analysis is None:
        found = check(score, **choices)
        for passage in found.passages:
            complain(f"warning: {score}: {passage.reason} 'analyze --respell' analyses the corrected notes.")
        document, lines = found.document(), _score_lines(found)
    else:
        marking = mark(score, analysis, **choices)
        document, lines = marking.document(), _marking_lines(marking)
    if format_ == "json":
        text = json.dumps(document, indent=1, ensure_ascii=False)
    else:
        text = "\n".join(printable(line) for line in lines)
    batch.emit(f"{text}\n".encode(errors="replace"))
