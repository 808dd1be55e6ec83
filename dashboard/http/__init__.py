"""The HTTP routes, and a server for them. They need the extra ``serve``, and not Dash.
It may import what the dashboard may, but not ``views``."""

from tonalgraph.errors import require

require("flask", extra="serve")

from .routes import add_routes, create_app  # noqa: E402
from .server import serve  # noqa: E402

__all__ = ["add_routes", "create_app", "serve"]
