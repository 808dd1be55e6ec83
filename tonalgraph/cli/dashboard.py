"""``tonalgraph dashboard``."""

import threading
from importlib import import_module

import click

from tonalgraph.cli import options, serve
from tonalgraph.errors import require


@click.command("dashboard")
@click.argument("score", required=False)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8050, show_default=True, help="0 takes any free port."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@options.method
@options.weights
@options.pins
@serve.host
@serve.allow_host
@serve.models
def command(
    score: str | None,
    port: int,
    no_browser: bool,
    method: str,
    weights: str | None,
    pins: tuple[str, ...],
    host: str,
    allowed_hosts: tuple[str, ...],
    models: str | None,
) -> None:
    """See an analysis in the browser, ask why, and change the weights.

    With no SCORE it opens on an example. The routes of `tonalgraph serve` are served beside it.
    """
    require("dash", extra="dashboard")

    def ready(url: str) -> None:
        click.echo(f"The dashboard is at {url} (Ctrl-C stops)", err=True)
        if not no_browser:
            import webbrowser

            # A browser that runs in the terminal does not return until it is closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    app = import_module("tonalgraph.dashboard.app").create_app(
        score, method=method, weights=weights, pins=pins, models=models
    )
    http = import_module("tonalgraph.dashboard.http")
    http.serve(app.server, host=host, port=port, allowed_hosts=allowed_hosts, ready=ready)
