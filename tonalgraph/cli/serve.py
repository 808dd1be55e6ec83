"""``tonalgraph serve``."""

from importlib import import_module

import click

host = click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. There is no login: anyone who reaches it can use the server.",
)
allow_host = click.option(
    "--allow-host",
    "allowed_hosts",
    multiple=True,
    metavar="NAME",
    help="A further name that clients may call the server by.",
)
models = click.option(
    "--models",
    type=click.Path(file_okay=False),
    metavar="DIR",
    help="The folder of saved reduction models.  [default: ~/.local/share/tonalgraph/models]",
)


@click.command("serve")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port."
)
@host
@allow_host
@models
def command(port: int, host: str, allowed_hosts: tuple[str, ...], models: str | None) -> None:
    """Serve analysis and piano reduction over HTTP.

    The routes are POST /analyze, /simple, /learn and /load.
    """
    http = import_module("tonalgraph.dashboard.http")
    http.serve(
        http.create_app(models=models),
        host=host,
        port=port,
        allowed_hosts=allowed_hosts,
        ready=lambda url: click.echo(f"Serving on {url} (Ctrl-C stops)", err=True),
    )
