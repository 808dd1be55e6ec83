"""``tonalgraph evaluate``."""

import json
import sys

import click

from tonalgraph.cli import complain, options
from tonalgraph.insight.agreement import MEASURES
from tonalgraph.learning.evaluation import evaluate


@click.command("evaluate")
@click.argument("corpus")
@click.option("--split", default="dev", show_default=True, help="A split of index.tsv, or 'all'.")
@options.method
@options.weights
@options.text_or_json
def command(corpus: str, split: str, method: str, weights: str | None, format_: str) -> None:
    """Measure a method against a corpus's reference analyses."""
    report = evaluate(corpus, split=split, method=method, weights=weights)
    if format_ == "json":
        click.echo(json.dumps(report, indent=1))
    else:
        rows = [*report["collections"].items(), ("all", report["overall"])]
        width = max(len("collection"), *(len(name) for name, _ in rows))
        click.echo(f"{'collection':<{width}} pieces" + "".join(f"{name:>8}" for name in MEASURES))
        for name, row in rows:
            click.echo(f"{name:<{width}} {row['pieces']:6}" + "".join(f"{row[m]:8.1f}" for m in MEASURES))
    for failure in report["failures"]:
        complain(failure)
    sys.exit(1 if report["failures"] else 0)
