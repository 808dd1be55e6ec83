"""``tonalgraph evaluate``."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import click

from tonalgraph import methods
from tonalgraph.api.analyzer import evaluate
from tonalgraph.cli import batch, options, printable, verdicts
from tonalgraph.errors import UsageError


def _table(heading: str, rows: Mapping[str, Mapping[str, float]], *, decimals: int = 1) -> Iterator[str]:
    names = [printable(name) for name in rows]
    width = max(len(heading), *map(len, names))
    cells = [{c: f"{x:.{decimals * isinstance(x, float)}f}" for c, x in row.items()} for row in rows.values()]
    columns = {c: max(6, len(c), *(len(row[c]) for row in cells)) + 1 for c in cells[0]}
    yield f"{heading:<{width}}" + "".join(f"{column:>{size}}" for column, size in columns.items())
    for name, row in zip(names, cells, strict=True):
        yield f"{name:<{width}}" + "".join(f"{row[column]:>{size}}" for column, size in columns.items())


def _verdicts(report: Mapping[str, Any]) -> Iterator[str]:
    """The counts of all pieces; then, if the report has logs, each piece's own counts and its log."""
    yield ""
    yield from verdicts.count_lines([("all", report["verdicts"])])
    if not any("log" in row for row in report["pieces"]):
        yield verdicts.HINT
    for row in report["pieces"]:
        if "log" in row and row["verdicts"]["events"]:
            yield ""
            yield from verdicts.count_lines([(row["piece"], row["verdicts"])])
            yield from verdicts.log_lines(row["piece"], row["log"])


_METHOD_HELP = "How to analyse. Songs take graph, temperley or jiang, and jiang is for songs only."
_method = options.choice("--method", (*methods.METHODS, "jiang"), _METHOD_HELP, methods.DEFAULT)


@click.command("evaluate")
@click.argument("corpus")
@click.option("--split", default="dev", show_default=True, help="A split of index.tsv, or 'all'.")
@options.analysis("evaluate", method=_method)
@click.option("--given-keys", is_flag=True, help="Tell the method the reference's keys.")
@verdicts.log_option
@options.text_or_json
def evaluate_command(corpus: str, format: str, **choices: Any) -> None:
    """Measure a method against a corpus's reference analyses, or a folder of labelled songs."""
    from tonalgraph.learning.song.corpus import is_song_corpus

    if is_song_corpus(corpus):
        from tonalgraph.learning.song import evaluation as songs

        taken = {name: choices.pop(name) for name in ("split", "method", "weights")}
        for name, value in choices.items():
            if value is not None and value is not False:
                raise UsageError(f"--{name.replace('_', '-')} is not for a folder of songs")
        report = songs.evaluate(corpus, **taken)
    else:
        report = evaluate(corpus, **choices)
    lines = [json.dumps(report, indent=1)]
    if format == "table":
        lines = list(_table("collection", {**report["collections"], "all": report["overall"]}))
        if report.get("published"):
            rows = {name: {"all": figure} for name, figure in report["published"].items()}
            lines += ["", *_table("by the report's measure", rows)]
        if report.get("cadences"):
            lines += ["", *_table("cadence", report["cadences"], decimals=2)]
        if report.get("findings"):
            lines += ["", *_table("finding", report["findings"], decimals=2)]
            lines.append("Suspensions and pedals are measured in quarter notes.")
        if "verdicts" in report:
            lines += _verdicts(report)
    batch.emit("\n".join([*lines, ""]).encode())
    batch.end(report["failures"])
