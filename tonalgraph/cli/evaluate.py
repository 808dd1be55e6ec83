"""``tonalgraph evaluate``."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import click

from tonalgraph.cli import batch, options, printable
from tonalgraph.learning import evaluation


def _table(heading: str, rows: Mapping[str, Mapping[str, float]], *, decimals: int = 1) -> Iterator[str]:
    names = [printable(name) for name in rows]
    width = max(len(heading), *map(len, names))
    cells = [{c: f"{x:.{decimals * isinstance(x, float)}f}" for c, x in row.items()} for row in rows.values()]
    columns = {c: max(6, len(c), *(len(row[c]) for row in cells)) + 1 for c in cells[0]}
    yield f"{heading:<{width}}" + "".join(f"{column:>{size}}" for column, size in columns.items())
    for name, row in zip(names, cells, strict=True):
        yield f"{name:<{width}}" + "".join(f"{row[column]:>{size}}" for column, size in columns.items())


@click.command("evaluate")
@click.argument("corpus")
@click.option("--split", default="dev", show_default=True, help="A split of index.tsv, or 'all'.")
@options.method
@options.weights
@options.cadence_weights
@options.text_or_json
def evaluate_command(corpus: str, cadence_weights: str | None, format_: str, **choices: Any) -> None:
    """Measure a method against a corpus's reference analyses, or a folder of labelled songs."""
    from tonalgraph.song.corpus import is_song_corpus

    if is_song_corpus(corpus):
        from tonalgraph.song import evaluation as songs

        report = songs.evaluate(corpus, **choices)
    else:
        report = evaluation.evaluate(corpus, cadence_weights=cadence_weights, **choices)
    lines = [json.dumps(report, indent=1)]
    if format_ == "table":
        lines = list(_table("collection", {**report["collections"], "all": report["overall"]}))
        if report.get("cadences"):
            lines += ["", *_table("cadence", report["cadences"], decimals=2)]
        if report.get("findings"):
            lines += ["", *_table("finding", report["findings"], decimals=2)]
            lines.append("Suspensions and pedals are measured in quarter notes.")
    batch.emit("\n".join([*lines, ""]).encode())
    batch.end(report["failures"])
