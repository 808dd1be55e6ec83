"""Options that several commands share."""

from collections.abc import Callable
from typing import Any

import click

from tonalgraph import methods, writers
from tonalgraph.model.printed import USES

method = click.option(
    "--method",
    type=click.Choice(methods.METHODS),
    default=methods.DEFAULT,
    show_default=True,
    help="How to analyse.",
)
weights = click.option("--weights", metavar="FILE", help="Your own weights or gains for the method.")
cadence_weights = click.option(
    "--cadence-weights", metavar="FILE", help="Your own weights for finding cadences."
)
suspension_weights = click.option(
    "--suspension-weights", metavar="FILE", help="Your own weights for suspensions and pedal points."
)
printed = click.option(
    "--printed",
    type=click.Choice(USES),
    default="auto",
    show_default=True,
    help="Take chord symbols and figured bass as evidence: where the notes are thin, everywhere, or nowhere.",
)
style = click.option(
    "--style",
    type=click.Choice(methods.STYLES),
    default="classical",
    show_default=True,
    help="Popular hears blues and modal songs around their own tonic, and sevenths as plain chords.",
)
time_unit = click.option(
    "--time-unit",
    type=click.Choice(methods.TIME_UNITS),
    help="Where a chord may change.  [default: cutoff for hmm, onset for ashes, division for temperley]",
)
corrections = click.option(
    "--corrections",
    metavar="LIST",
    help="For --method committee: the paper's corrections to apply. all, none, or some of key,root,quality.",
)
paper = click.option(
    "--paper",
    type=click.Choice(list(writers.PAPERS), case_sensitive=False),
    default="a4",
    show_default=True,
    help="The size of a PDF's pages.",
)
seconds = click.option(
    "--seconds", is_flag=True, help="In a .lab file, give times in seconds by the tempo marks."
)
play_repeats = click.option(
    "--play-repeats", is_flag=True, help="In a .lab file, play out the repeats, da capos and dal segnos."
)
pins = click.option(
    "--pin", "pins", multiple=True, metavar="PIN", help="A reading to keep: 'm12 b3 G: V7' or 'm5-8 G:'."
)


def time_limit(what: str, default: float) -> Callable[[Any], Any]:
    text = f"Give up on a {what} after this long; 0 means never.  [default: {default:g}]"
    return click.option("--time-limit", type=float, default=default, metavar="SECONDS", help=text)


def printed_as(*formats: str) -> Callable[[Any], Any]:
    """``--format``, for a command that prints. The first is the default."""
    choice = click.Choice(formats)
    return click.option(
        "--format", "format_", type=choice, default=formats[0], show_default=True, help="What to print."
    )


text_or_json = printed_as("table", "json")
