"""Options that several commands share."""

import click

from tonalgraph import methods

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
pins = click.option(
    "--pin", "pins", multiple=True, metavar="PIN", help="A reading to keep: 'm12 b3 G: V7' or 'm5-8 G:'."
)
text_or_json = click.option(
    "--format",
    "format_",
    type=click.Choice(["table", "json"]),
    default="table",
    show_default=True,
    help="What to print.",
)
