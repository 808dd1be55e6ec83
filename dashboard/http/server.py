"""Serving a WSGI app with waitress."""

import errno
import json
import logging
import socket
from collections.abc import Callable, Collection
from typing import Any
from wsgiref.types import WSGIApplication

from tonalgraph.errors import TonalgraphError, require

from .guard import guarded

LOCALHOST = "127.0.0.1"
MAX_BODY = 200 * 2**20  # for any app; the routes set a lower limit of their own


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError, TypeError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise TonalgraphError(f"port {port} is in use; choose another with --port") from None
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0].lower()
        raise TonalgraphError(f"cannot listen on {host}, port {port}: {cause}") from None


def _channel_with_json_errors() -> type:
    """A waitress channel whose own refusals, such as that of a huge body, are JSON like the routes'."""
    from waitress.channel import HTTPChannel
    from waitress.task import ErrorTask

    class JsonErrorTask(ErrorTask):
        def execute(self: Any) -> None:
            error = self.request.error
            body = json.dumps({"error": f"{error.reason.lower()}: {error.body}"}).encode()
            self.status, self.content_length = f"{error.code} {error.reason}", len(body)
            self.response_headers.append(("Content-Type", "application/json"))
            self.set_close_on_finish()
            self.write(body)

    class Channel(HTTPChannel):
        error_task_class = JsonErrorTask

    return Channel


def serve(
    app: WSGIApplication,
    *,
    host: str = LOCALHOST,
    port: int = 8000,
    allowed_hosts: Collection[str] = (),
    ready: Callable[[str], object] | None = None,
) -> None:
    """Serve ``app`` until interrupted, refusing what other sites' pages send to it.

    ``ready`` is called with the address once requests can be made. Port 0 takes any free port.
    ``allowed_hosts`` are names that clients may call the server by, besides ``host`` and ``localhost``.
    """
    waitress = require("waitress", extra="serve")
    host = host or LOCALHOST  # to a socket, no name means every interface
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # requests that wait their turn are no news
    with _listen(host, port) as listener:
        server = waitress.create_server(
            guarded(app, (host, *allowed_hosts)),
            sockets=[listener],
            ident="tonalgraph",
            max_request_body_size=MAX_BODY,
        )
        server.channel_class = _channel_with_json_errors()
        try:
            if ready:
                shown = {"0.0.0.0": LOCALHOST, "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
                ready(f"http://{shown}:{listener.getsockname()[1]}")
            server.run()
        finally:
            server.close()
