"""``tonalgraph analyze``."""

from typing import Any

import click

from tonalgraph import writers
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.cli import batch, options
from tonalgraph.corpora.analyzing import Converter, Several
from tonalgraph.corpora.running import runner
from tonalgraph.errors import UsageError
from tonalgraph.support.files import protect

_PAGE_OPTIONS = ("findings", "blank", "bars", "paper")
_TIMING_OPTIONS = ("seconds", "play_repeats")


@click.command("analyze")
@click.argument("scores", metavar="SCORE...", nargs=-1, required=True)
@options.outputs("Write here, in the format of the extension.")
@options.destination(
    "--out-dir", metavar="DIR", help="Write a file for each score here, mirroring any folder."
)
@options.destination(
    "--table",
    metavar="FILE",
    help="Write every score's chords, or its --level, into one .csv, .tsv or .parquet.",
)
@click.option("--format", metavar="F", help=f"{', '.join(writers.FORMATS)}.  [default: romantext]")
@options.choice(
    "--level", writers.LEVELS, "Print or engrave the functions in each phrase, or the plan of keys.", "chords"
)
@options.analysis("analyze")
@options.pins
@options.choice("--labels", writers.LABELS, "How a written score shows the analysis.", "numerals")
@click.option("--lyrics", is_flag=True, help="Short for --labels lyrics.")
@click.option("--symbols", is_flag=True, help="Short for --labels symbols.")
@click.option("--non-chord-tones", is_flag=True, help="Mark non-chord tones in a written score or a table.")
@click.option("--findings", is_flag=True, help="Engrave suspensions, pedal points and phrases too.")
@click.option("--blank", is_flag=True, help="Engrave a worksheet, with a line in place of each label.")
@click.option("--bars", metavar="9-16", help="Engrave only these bars, as analysed within the whole piece.")
@options.paper
@options.seconds
@options.play_repeats
@batch.jobs
@batch.scheduler
@batch.time_limit
@batch.resume
def analyze_command(
    scores: tuple[str, ...],
    outputs: tuple[str, ...],
    out_dir: str | None,
    table: str | None,
    format: str | None,
    level: str,
    labels: str,
    lyrics: bool,
    symbols: bool,
    non_chord_tones: bool,
    jobs: int,
    scheduler: str | None,
    time_limit: float,
    resume: bool,
    pins: tuple[str, ...],
    **choices: Any,  # the options of analysis, of a page and of timing
) -> None:
    """Find the key and Roman numeral at every moment.

    Each SCORE is a file or, with --out-dir or --table, a folder of them.
    """
    batch.check_destination(scores, outputs, out_dir, resume, table)
    labels = _labels(labels, lyrics=lyrics, symbols=symbols)
    if out_dir or table:
        from tonalgraph.api.analyzer import analyze_corpus

        choices |= {"format": format, "level": level, "labels": labels, "non_chord_tones": non_chord_tones}
        choices |= {"jobs": jobs, "scheduler": scheduler, "time_limit": time_limit, "resume": resume}
        batch.conclude(lambda: analyze_corpus(scores, out_dir, table=table, pins=pins, **choices))
    of_page, of_timing = (
        {name: choices.pop(name) for name in names} for names in (_PAGE_OPTIONS, _TIMING_OPTIONS)
    )
    analyser, converters = Pipeline(**choices).task(pins), []
    for output in (outputs := outputs or (batch.PRINT,)):
        kind = writers.format_for(level, format, None if output == batch.PRINT else output)
        page = writers.page_options(kind, **of_page) | writers.timing_options(kind, **of_timing)
        converters.append(Converter(analyser, kind, labels, non_chord_tones, page, level))
        if output == batch.PRINT:
            batch.check_printable(kind, len(scores))
        else:
            protect([*scores, *analyser.files.values()], [output])
    if analyser.files or len(scores) > 1:
        converters[0] = converters[0].checked(remote=bool(scheduler))
    crew = runner.Crew(jobs, scheduler, time_limit)
    batch.deliver(runner.run_in_order(Several(tuple(converters)), scores, crew), outputs)


def _labels(labels: str, **shorthands: bool) -> str:
    asked = {labels, *(name for name, given in shorthands.items() if given)} - {"numerals"}
    if len(asked) > 1:
        raise UsageError("choose one kind of label: lyrics or symbols")
    return asked.pop() if asked else labels
