"""The command line. A command is the ``<name>_command`` of its module, which is imported when it is run.
It may import any other package, and holds no music theory of its own."""

import atexit
import gc
import os
import sys
import warnings
from contextlib import suppress
from functools import lru_cache
from importlib import import_module

import click

from tonalgraph import __version__
from tonalgraph.errors import ScoreWarning, TonalgraphError, UsageError
from tonalgraph.support import host

COMMANDS = (
    *("analyze", "explain", "check", "exercise", "compare", "evaluate", "train"),
    *("song", "reduce", "report", "search", "serve", "dashboard"),
)
_SHARED_MODULES = {"report": "corpus", "search": "corpus", "serve": "servers", "dashboard": "servers"}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = f"{__name__}.{_SHARED_MODULES.get(cmd_name, cmd_name)}"
        return getattr(import_module(module), f"{cmd_name}_command") if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> object:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                warnings.simplefilter("always", ScoreWarning)
                once = lru_cache(complain)  # a job may analyse one score several times
                warnings.showwarning = lambda message, *_, **__: once(f"warning: {message}")
                return super().invoke(ctx)
        except TonalgraphError as error:
            complain(str(error))
            sys.exit(2 if isinstance(error, UsageError) else 1)


def printable(text: str) -> str:
    """The text with a question mark for each control character."""
    return "".join(c if c.isprintable() else "?" for c in text)


def complain(message: str) -> None:
    """One line on standard error, free of control characters."""
    click.echo("tonalgraph: " + printable(message), err=True)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="tonalgraph")
def group() -> None:
    """Roman numeral analysis of scores, with reasons."""
    # NumPy asks Linux for huge pages under a large array. Once that is freed, the heap grows with few page faults.
    import_module("numpy").empty(28 * 2**20, "u1")


def main() -> None:
    host.is_ours = True
    # Our matrices are small: threads cost more than they save, and fight the workers of --jobs.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Freeing one large block teaches glibc's allocator to reuse memory, where it would return and refault it.
    bytes(30 * 2**20)
    gc.set_threshold(50_000)  # importing and reading make many objects, and few cycles
    ending: list[object] = []
    atexit.register(_leave, ending)  # registered first, so run last
    try:
        group(prog_name="tonalgraph")
    except SystemExit as stop:
        ending.append(stop.code or 0)
        raise


def _leave(ending: list[object]) -> None:
    """Exit without taking every module and object apart, which is a twentieth of the time for one score."""
    if ending and isinstance(ending[0], int):
        with suppress(OSError, ValueError):
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(ending[0])
