"""``tonalgraph serve`` and ``tonalgraph dashboard``, which listen in the same way."""

import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any

import click

from tonalgraph.cli import options
from tonalgraph.errors import require
from tonalgraph.support import deadline
from tonalgraph.support.resources import data_folder


def _port(default: int) -> Callable[[Any], Any]:
    ports = click.IntRange(0, 65535)
    return click.option(
        "--port", type=ports, default=default, show_default=True, help="0 takes any free port."
    )


_host = click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. There is no login: anyone who reaches it can use the server.",
)
_allow_host = click.option(
    "--allow-host",
    "allowed_hosts",
    multiple=True,
    metavar="NAME",
    help="A further name that clients may call the server by.",
)
_models = click.option(
    "--models",
    type=click.Path(file_okay=False),
    metavar="DIR",
    help="The folder of saved reduction models.  [default: tonalgraph/models in your data folder]",
)


@click.command("serve")
@_port(8000)
@_host
@_allow_host
@_models
@options.time_limit("request", deadline.REQUEST_SECONDS)
def serve_command(models: str | None, time_limit: float, **address: Any) -> None:
    """Serve analysis and piano reduction over HTTP.

    The routes are POST /analyze, /check, /simple, /learn and /load.
    """
    http = import_module("tonalgraph.dashboard.http")
    app = http.create_app(models=models, time_limit=time_limit)
    http.serve(app, ready=lambda url: click.echo(f"Serving on {url} (Ctrl-C stops)", err=True), **address)


@click.command("dashboard")
@click.argument("score", required=False)
@_port(8050)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--no-save", is_flag=True, help="Keep no work on disk.")
@options.analysis("dashboard")
@options.pins
@_host
@_allow_host
@_models
def dashboard_command(
    score: str | None,
    port: int,
    no_browser: bool,
    no_save: bool,
    host: str,
    allowed_hosts: tuple[str, ...],
    **choices: Any,
) -> None:
    """See an analysis in the browser, ask why, and correct it.

    SCORE may also be a .tonalgraph file of saved work. With none it opens on an example.
    The routes of `tonalgraph serve` are served beside it.
    """
    require("dash", extra="dashboard")

    def ready(url: str) -> None:
        click.echo(f"The dashboard is at {url} (Ctrl-C stops)", err=True)
        if not no_save:
            click.echo(f"Work is saved in {data_folder('work')}", err=True)
        if not no_browser:
            import webbrowser

            # A browser that runs in the terminal does not return until it is closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    import_module("tonalgraph.notation.verovio").keep_running()
    app = import_module("tonalgraph.dashboard.app").create_app(score, save=not no_save, **choices)
    http = import_module("tonalgraph.dashboard.http")
    http.serve(app.server, host=host, port=port, allowed_hosts=allowed_hosts, ready=ready)
