"""Keeping web pages from using a local server behind the user's back.

A page can reach ``localhost`` in two ways. It can post a form there, which the browser marks with the page's
``Origin``. Or it can point its own domain at 127.0.0.1 (DNS rebinding), which shows in ``Host``. Programs
such as curl send no ``Origin``, and pass.
"""

import ipaddress
import json
from collections.abc import Collection, Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

_PASSED = "tonalgraph.guarded"


def _is_ours(host: str, allowed_hosts: Collection[str]) -> bool:
    try:
        name = (urlsplit(f"//{host}").hostname or "").rstrip(".")
        if name != "localhost" and name not in {allowed.lower() for allowed in allowed_hosts}:
            ipaddress.ip_address(name)  # an address, unlike a name, cannot be pointed elsewhere
    except ValueError:
        return False
    return True


def refusal(environ: WSGIEnvironment, allowed_hosts: Collection[str] = ()) -> str | None:
    """Why a request must not be answered, or None if it may be."""
    if environ.get(_PASSED):
        return None
    host = environ.get("HTTP_HOST", "localhost")
    if not _is_ours(host, allowed_hosts):
        return f"this server does not answer to the name {host[:100]!r}; --allow-host adds a name"
    if environ["REQUEST_METHOD"] not in ("GET", "HEAD"):
        origin = environ.get("HTTP_ORIGIN")
        foreign = origin is not None and origin.partition("://")[2].lower() != host.lower()
        if foreign or environ.get("HTTP_SEC_FETCH_SITE") in ("cross-site", "same-site"):
            return "requests from pages of other web sites are refused"
    return None


def guarded(app: WSGIApplication, allowed_hosts: Collection[str]) -> WSGIApplication:
    """``app``, answering 403 to every request that has a :func:`refusal`."""

    def guard(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if reason := refusal(environ, allowed_hosts):
            start_response("403 Forbidden", [("Content-Type", "application/json")])
            return [json.dumps({"error": reason}).encode()]
        environ[_PASSED] = True
        return app(environ, start_response)

    return guard
