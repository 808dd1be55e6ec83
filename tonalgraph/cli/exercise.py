"""``tonalgraph exercise``."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from tonalgraph.api.analyzer import Analyzer
from tonalgraph.cli import options, printable
from tonalgraph.errors import UsageError
from tonalgraph.exercises import KINDS
from tonalgraph.exercises.exercise import FORMATS, Exercise, key_names, save
from tonalgraph.notation.labels import is_doubtful
from tonalgraph.support.files import by_extension, protect

_MOST_NAMED = 8  # doubtful chords


def _advice(exercise: Exercise, output: str) -> Iterator[str]:
    """Where to look in the key before trusting it, and how to mark with it."""
    key = exercise.key
    if doubtful := [key.bars.place(chord.start) for chord in key.chords if is_doubtful(chord)]:
        more = f" and {len(doubtful) - _MOST_NAMED} more" * (len(doubtful) > _MOST_NAMED)
        yield f"The key is least sure at {', '.join(doubtful[:_MOST_NAMED])}{more}. --pin corrects it."
    numerals, notes, *_ = (shlex.quote(str(name)) for name in key_names(output))
    yield f"To mark the numerals: tonalgraph check {notes} ANSWERS --key {numerals}"


def _check_names(outputs: Sequence[str], inputs: Sequence[str | None]) -> None:
    keys = [name for output in outputs for name in key_names(output)]
    protect(inputs, [*outputs, *keys])
    for output in outputs:
        if Path(output).resolve() in {name.resolve() for name in keys}:
            raise UsageError(f"{output}: is the name of another exercise's key")


@click.command("exercise")
@click.argument("score")
@options.choice("--kind", KINDS, "Give all the notes, the bass with figures, or the melody.", KINDS[0])
@click.option("--bars", metavar="FIRST-LAST", help="Cut these bars, such as 9-16.  [default: all]")
@options.outputs("Write the exercise as .pdf, .musicxml or .html.")
@click.option("--practice", is_flag=True, help="Let the .html page mark each answer at once, and say why.")
@options.paper
@options.analysis("exercise")
@options.pins
def exercise_command(
    score: str, outputs: tuple[str, ...], practice: bool, paper: str, **choices: Any
) -> None:
    """Cut an exercise from a SCORE, and write its answer key beside it.

    The key to x.pdf is x-key.rntxt, x-key.musicxml and x-key.pdf.
    """
    if not outputs:
        raise UsageError("name the exercise's file with -o, as in -o week3.pdf")
    formats = {output: by_extension(output, FORMATS) for output in outputs}
    if practice and "html" not in formats.values():
        raise UsageError("--practice is for a page that is written with -o FILE.html")
    if paper != "a4" and "pdf" not in formats.values():
        raise UsageError("--paper is for an exercise that is written with -o FILE.pdf")
    _check_names(outputs, [score, *options.files(choices)])
    exercise = Analyzer().exercise(score, **choices)
    files: dict[Path, bytes] = {}
    for output, format in formats.items():
        size = paper if format == "pdf" else "a4"
        files |= exercise.files(output, practice=practice and format == "html", paper=size)
    save(files)
    for line in (f"Wrote {', '.join(map(str, files))}.", *_advice(exercise, outputs[0])):
        click.echo(printable(line))
