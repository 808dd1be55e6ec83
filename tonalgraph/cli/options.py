"""Options that several commands share."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import click

from tonalgraph import writers
from tonalgraph.api.options import OPTIONS, described, kind, takes
from tonalgraph.errors import UsageError


def _flag(name: str) -> Callable[[Any], Any]:
    """The flag of an option of analysis. Its value is None unless it is given."""
    option = OPTIONS[name]
    return click.option(
        f"--{name.replace('_', '-')}",
        type=click.Choice(option.choices) if option.choices else kind(name),
        is_flag=kind(name) is bool or None,
        default=None,
        metavar=option.metavar,
        help=described(name) + f"  [default: {option.default}]" * bool(option.default),
    )


def analysis(command: str, *, only: str | None = None, **own: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """A flag for each option of analysis that can change a command's result.

    ``only`` is the method of a command that has no other. ``own`` has flags to take the place of the usual ones.
    """
    names = [name for name, option in OPTIONS.items() if command not in option.not_for]
    if only:
        names = [name for name in names if name != "method" and takes(only, name)]

    def with_flags(function: Any) -> Any:
        for name in reversed(names):
            function = (own.get(name) or _flag(name))(function)
        return function

    return with_flags


def files(choices: Mapping[str, Any]) -> list[str | None]:
    """The files that the options of analysis name, which no output may replace."""
    return [choices.get(name) for name, option in OPTIONS.items() if option.is_file]


def _once(_: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(set(values)) > 1:
        raise UsageError(f"{option.opts[0]} is given {len(values)} times; give it once")
    return values[0] if values else None


def destination(*names: str, metavar: str, help: str, required: bool = False) -> Callable[[Any], Any]:
    """A flag that names one place to write. A second is refused, where click would drop the first."""
    return click.option(*names, metavar=metavar, help=help, required=required, multiple=True, callback=_once)


def outputs(help: str) -> Callable[[Any], Any]:
    """``-o``, for a command that writes each file that is named."""
    return click.option(
        "-o",
        "--output",
        "outputs",
        metavar="FILE",
        multiple=True,
        callback=lambda _, __, values: tuple(dict.fromkeys(values)),
        help=f"{help} May be repeated.",
    )


def choice(flag: str, choices: Iterable[str], help: str, default: str | None = None) -> Callable[[Any], Any]:
    """A flag that takes one of ``choices``. Its help shows the default, if it has one."""
    return click.option(flag, type=click.Choice(list(choices)), default=default, show_default=True, help=help)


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
tune = _flag("tune")
pins = click.option(
    "--pin", "pins", multiple=True, metavar="PIN", help="A reading to keep: 'm12 b3 G: V7' or 'm5-8 G:'."
)


def time_limit(what: str, default: float) -> Callable[[Any], Any]:
    text = f"Give up on a {what} after this long; 0 means never.  [default: {default:g}]"
    return click.option("--time-limit", type=float, default=default, metavar="SECONDS", help=text)


def printed_as(*formats: str) -> Callable[[Any], Any]:
    """``--format``, for a command that prints. The first is the default."""
    return choice("--format", formats, "What to print.", formats[0])


text_or_json = printed_as("table", "json")
