"""``tonalgraph train``."""

from importlib import import_module
from pathlib import Path

import click

from tonalgraph.cli import options
from tonalgraph.corpora.running import keeping
from tonalgraph.errors import UsageError
from tonalgraph.support.files import protect

# The options that each learner takes, besides the corpus and the split.
_LEARNERS = {
    "graph": ("learning.graph", {"seed", "start", "passes"}),
    "thesis": ("learning.classic.thesis", {"seed", "start", "passes"}),
    "events": ("learning.classic.events", {"seed"}),
    "hmm": ("learning.hmm", {"seed"}),
    "committee": ("learning.classic.committee", {"seed"}),
    "cadences": ("learning.cadences", {"seed"}),
    "suspensions": ("learning.held", {"seed"}),
    "pauses": ("learning.pauses", {"seed"}),
    "song": ("learning.song", {"only", "search"}),
}


def _refuse_corpus_file(output: str, corpora: tuple[str, ...]) -> None:
    """A file that exists inside a corpus may be one of its scores or analyses."""
    target = Path(output).resolve()
    inside = any(target.is_relative_to(Path(corpus).resolve()) for corpus in corpora)
    if inside and target.exists() and target.suffix not in (".npz", ".toml"):
        raise UsageError(f"{output}: is part of the corpus, and inputs are never overwritten")


@click.command("train")
@click.argument("corpora", metavar="CORPUS...", nargs=-1, required=True)
@options.destination("-o", "--output", required=True, metavar="FILE", help="Where to write the weights.")
@options.choice("--method", _LEARNERS, "What to learn.  [default: graph, or song for a folder of songs]")
@click.option("--split", default="train", show_default=True, help="A split of index.tsv, or 'all'.")
@click.option("--weights", "--from", "start", metavar="FILE", help="Adapt these weights to the corpus.")
@click.option("--adapt", is_flag=True, help="Adapt the shipped weights to the corpus.")
@click.option(
    "--passes", type=click.FloatRange(0, 1000, min_open=True), help="How often to go over the corpus."
)
@click.option(
    "--seed", type=click.IntRange(0, 2**31), help="The same seed gives the same file.  [default: 0]"
)
@click.option(
    "--only", multiple=True, type=click.Choice(["melody", "form", "chords", "jiang"]), help="For songs."
)
@click.option(
    "--search", is_flag=True, help="For songs: find the best features for Jiang's melody, and list them."
)
@options.destination("--plot", metavar="FILE", help="For hmm: also draw the transition matrices, as SVG.")
def train_command(
    corpora: tuple[str, ...],
    output: str,
    method: str | None,
    split: str,
    adapt: bool,
    plot: str | None,
    **given: object,
) -> None:
    """Learn weights from analysed scores."""
    from tonalgraph.learning.song.corpus import is_song_corpus
    from tonalgraph.support.resources import WEIGHTS

    method = method or ("song" if is_song_corpus(corpora[0]) else "graph")
    module, takes = _LEARNERS[method]
    if adapt and not given["start"]:
        given["start"] = WEIGHTS / ("graph.npz" if method == "graph" else "thesis.toml")
    given["search"] = click.echo if given["search"] else None
    given = {name: value for name, value in given.items() if value not in (None, ())}
    for name in sorted(given.keys() - takes) + ["plot"] * bool(plot and method != "hmm"):
        raise UsageError(f"--{name.replace('start', 'weights or --adapt')} is not for --method {method}")
    if len(corpora) > 1 and method not in ("graph", "song", "cadences"):
        raise UsageError(f"--method {method} learns from one corpus")
    for path in filter(None, (output, plot)):
        protect([*corpora, str(given.get("start", ""))], [path])
        _refuse_corpus_file(path, corpora)

    learner = import_module(f"tonalgraph.{module}")
    data = learner.train(*corpora, split=split, **given)
    keeping.write(
        output, learner.as_workbook(data) if method == "events" and output.endswith(".xlsx") else data
    )
    if plot:
        keeping.write(plot, learner.plot_transitions(data), inputs=[output])
