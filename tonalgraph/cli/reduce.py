"""``tonalgraph reduce``."""

from pathlib import Path
from typing import Any

import click

from tonalgraph.api.analyzer import Analyzer
from tonalgraph.cli import batch, options
from tonalgraph.corpora.running import keeping
from tonalgraph.errors import UsageError
from tonalgraph.reduction import MARKINGS, ReductionModel
from tonalgraph.reduction.choosing.model import ModelExistsError
from tonalgraph.reduction.choosing.network import EPOCHS
from tonalgraph.reduction.levels import DEFAULT_LEVEL, LEVEL_NAMES
from tonalgraph.reduction.output import EXTENSIONS, FORMATS
from tonalgraph.support.files import by_extension, protect

_EPILOG = "\b\nMarkings:\n" + "\n".join(f"  {name:21} {meaning}" for name, meaning in MARKINGS.items())


@click.command("reduce", epilog=_EPILOG)
@click.argument("score", required=False)
@options.outputs("Write a .musicxml, .mxl, .pdf or .mid file, instead of printing MusicXML.")
@options.choice("--format", FORMATS, "Instead of the extension's.")
@options.choice(
    "--level",
    LEVEL_NAMES,
    "Two, three or five keys to a hand. easy also holds fast repeated notes and tremolos. "
    "plain only keeps or drops each note, playable or not.",
    DEFAULT_LEVEL,
)
@click.option("--numerals", is_flag=True, help="Write the analysis under the staves.")
@click.option("--non-chord-tones", is_flag=True, help="Colour and name the notes outside their chords.")
@click.option(
    "--without", multiple=True, metavar="MARKING", help="Switch a marking off. Repeat, or use commas."
)
@click.option(
    "--threshold", type=float, metavar="N", help="The markings that an inner note needs.  [default: 1]"
)
@click.option(
    "--division", type=float, metavar="N", help="StrongBeats' part of a beat: 0.25, 0.5 or 1 (default)."
)
@click.option(
    "--window",
    type=int,
    nargs=2,
    metavar="BEFORE AFTER",
    help="Further bars that PitchClassStatistics counts.  [default: 0 0]",
)
@click.option("--model", "model_path", metavar="FILE", help="Choose the notes with a saved model.")
@click.option(
    "--learn",
    "pairs",
    nargs=2,
    multiple=True,
    metavar="SCORE REDUCTION",
    help="Learn how to choose the notes from this pair. Repeat for more pairs.",
)
@click.option(
    "--epochs", type=int, metavar="N", help=f"The most steps that --learn takes.  [default: {EPOCHS}]"
)
@options.destination("--save-model", metavar="FILE", help="Save the learned model, or the settings, as JSON.")
@click.option("--overwrite", is_flag=True, help="Let --save-model replace a file.")
@options.paper
@options.analysis("reduce")
@options.pins
def reduce_command(
    score: str | None,
    outputs: tuple[str, ...],
    format: str | None,
    level: str,
    without: tuple[str, ...],
    threshold: float | None,
    division: float | None,
    window: tuple[int, int] | None,
    model_path: str | None,
    epochs: int | None,
    pairs: tuple[tuple[str, str], ...],
    save_model: str | None,
    overwrite: bool,
    pins: tuple[str, ...],
    **choices: Any,
) -> None:
    """Make a playable piano reduction of a score.

    With --save-model, SCORE may be left out to make the model alone.
    """
    if not score and (outputs or not save_model):
        raise UsageError("give a SCORE to reduce, or --save-model alone to keep a model")
    formats = {output: format or by_extension(output, EXTENSIONS) for output in outputs}
    inputs = [score, model_path, *options.files(choices), *(path for pair in pairs for path in pair)]
    protect(inputs, [*outputs, save_model])
    if save_model and Path(save_model).resolve() in (Path(output).resolve() for output in outputs):
        raise UsageError("-o and --save-model name the same file")
    if save_model and Path(save_model).exists() and not overwrite:
        raise ModelExistsError(save_model)

    off = [name for names in without for name in names.split(",")]
    labels = {name: choices.pop(name) for name in ("numerals", "non_chord_tones", "paper")}
    analyzer = Analyzer(**choices)
    if not score and (pins or choices["tune"] is not None or (not pairs and any(choices.values()))):
        raise UsageError("--pin and the options of analysis need a SCORE to analyse")
    if epochs is not None and not pairs:
        raise UsageError("--epochs is for --learn")
    if model_path:
        if off or pairs or window or threshold is not None or division is not None:
            raise UsageError(
                "--model has its own settings: leave out --without, --threshold, --division, --window and --learn"
            )
        model = ReductionModel.load(model_path)
    elif pairs:
        if threshold is not None:
            raise UsageError("--learn and --threshold are two ways to choose the notes; give one")
        model = analyzer.learn_reduction(pairs, without=off, division=division, window=window, epochs=epochs)
    else:
        model = ReductionModel.of(without=off, division=division, threshold=threshold, window=window)

    if score:
        reduction = analyzer.reduce(analyzer.analyze(score, pins=pins), level=level, model=model)
        made = {output: reduction.render(kind, **labels) for output, kind in formats.items()}
        for output, content in made.items():
            keeping.write(output, content)
        if not outputs:
            batch.check_printable(format := format or "musicxml")
            click.echo(reduction.render(format, **labels), nl=False)
    if save_model:
        model.save(save_model, overwrite=overwrite)
