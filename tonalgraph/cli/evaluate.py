"""``tonalgraph evaluate``."""

import json
from collections.abc import Iterator, Mapping

import click

from tonalgraph.cli import batch, options
from tonalgraph.learning import evaluation


def _table(heading: str, rows: Mapping[str, Mapping[str, float]]) -> Iterator[str]:
    names = ["".join(c if c.isprintable() else "?" for c in name) for name in rows]
    width = max(len(heading), *map(len, names))
    columns = {column: max(7, len(column)) + 1 for row in rows.values() for column in row}
    yield f"{heading:<{width}}" + "".join(f"{column:>{size}}" for column, size in columns.items())
    for name, row in zip(names, rows.values(), strict=True):
        cells = (f"{row[c]:{size}{'d' if isinstance(row[c], int) else '.1f'}}" for c, size in columns.items())
        yield f"{name:<{width}}" + "".join(cells)


@click.command("evaluate")
@click.argument("corpus")
@click.option("--split", default="dev", show_default=True, help="A split of index.tsv, or 'all'.")
@options.method
@options.weights
@options.text_or_json
def command(corpus: str, split: str, method: str, weights: str | None, format_: str) -> None:
    """Measure a method against a corpus's reference analyses, or a folder of labelled songs."""
    from tonalgraph.song.corpus import is_song_corpus

    evaluate = evaluation.evaluate
    if is_song_corpus(corpus):
        from tonalgraph.song import evaluation as songs

        evaluate = songs.evaluate  # type: ignore[assignment]
    report = evaluate(corpus, split=split, method=method, weights=weights)
    lines = [json.dumps(report, indent=1)]
    if format_ == "table":
        lines = list(_table("collection", {**report["collections"], "all": report["overall"]}))
    batch.emit("\n".join([*lines, ""]).encode())
    batch.end(report["failures"])
