"""The Dash app: an empty page, a callback for each region of it, and one route for every action.

``assets/actions.js`` sends the user's actions one at a time, and asks for the regions whose stamps changed.
Actions go by a route and not by a callback, since Dash may drop or reorder calls that follow one another fast.
"""

import secrets
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path
from typing import Any, Unpack

from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html
from flask import Response, abort, jsonify, request

from tonalgraph.api.options import Options
from tonalgraph.support.files import FilePath
from tonalgraph.support.resources import data_folder, example
from tonalgraph.writers.html.document import asset

from . import views
from .controller import Controller
from .http import add_routes
from .uploads import MAX_UPLOAD
from .views.header import opening_state

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}</head>
<body>{%app_entry%}
<form id="typing" hidden>
<label><span></span><input name="answer" autocomplete="off" autocapitalize="off" spellcheck="false"></label>
<button class="primary" data-submit="pin">Set</button><button type="reset">Cancel</button>
</form>
<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""
# The page can load nothing from elsewhere, and run no script that a score might carry.
_POLICY = (
    "default-src 'self'; script-src 'self' {}; style-src 'self' 'unsafe-inline'; font-src 'self' data:; "
    "img-src 'self' data: blob:; frame-ancestors 'none'"
)
_COOKIE = "tonalgraph-visitor"
_DASH_SLOTS = [slot for slot in views.SLOTS if slot != "sheet"]  # the sheet is SVG, and not components


def _layout() -> html.Div:
    stores = [f"{slot}-stamp" for slot in _DASH_SLOTS]
    main = [
        html.Nav(id="nav", **{"aria-label": "Views"}),
        html.Div(id="strip", title="The keys of the whole piece. Click to go there."),
        html.Div(id="toolbar"),
        html.Div([html.Div(id="sheet"), html.Div(id="body")], id="stage"),
    ]
    side = [
        html.Div(id="side-tabs"),
        html.Div([html.Div(id="side-top"), html.Div(id="side-middle"), html.Div(id="side")], id="panel"),
    ]
    return html.Div(
        [
            html.Header(id="header"),
            html.Div(id="offer", role="status"),
            html.Main(main),
            html.Aside(side),
            html.Div(id="notice", role="alert"),
            *(dcc.Store(id=name) for name in stores),
        ],
        id="page",
    )


def _posted() -> dict[str, Any]:
    return content if isinstance(content := request.get_json(), dict) else abort(400)


def _connect(app: Dash, controller: Controller) -> None:
    def drawn(tab: str, engraving: object) -> dict[str, Any]:
        """The sheet, without its notes if those are the ``engraving`` that the browser has."""
        sheet = controller.draw(tab, "sheet")
        if sheet and "engraving" in sheet:
            del sheet["pages" if sheet["engraving"] == engraving else "marks"]
        return {"sheet": sheet}

    @app.server.post("/_act")
    def act() -> Any:
        visitor = request.cookies.get(_COOKIE, "")
        visitor = visitor if len(visitor) >= 32 else secrets.token_urlsafe(32)
        asked = _posted()
        frame = controller.act(asked, visitor)
        in_place = frame["view"] == "score" and list(frame["window"]) == asked.get("window")
        if in_place and frame["stamps"]["sheet"] != asked.get("stamp"):  # new labels come with their answer
            frame["drawn"] = drawn(frame["tab"], asked.get("engraving"))
        response = jsonify(frame)
        if controller.folder:
            response.set_cookie(_COOKIE, visitor, timedelta(days=400), httponly=True, samesite="Strict")
        return response

    @app.server.post("/_sheet")
    def sheet() -> Any:
        asked = _posted()
        return drawn(str(asked.get("tab")), asked.get("engraving"))

    for slot in _DASH_SLOTS:
        app.callback(Output(slot, "children"), Input(f"{slot}-stamp", "data"), prevent_initial_call=True)(
            lambda stamp, slot=slot: controller.draw(str(stamp["tab"]), slot)
        )
    listeners = {
        "start": Input("page", "id"),
        "number": Input({"act": ALL, "name": ALL}, "value"),
        "plot": Input({"plot": ALL}, "clickData"),
    }
    for name, source in listeners.items():
        app.clientside_callback(
            ClientsideFunction("tonalgraph", name), source, prevent_initial_call=name != "start"
        )


def create_app(
    score: FilePath | None = None,
    *,
    pins: Iterable[str] = (),
    models: FilePath | None = None,
    save: bool = True,
    **options: Unpack[Options],
) -> Any:
    """The dashboard, opening on ``score`` or on an example. Its ``server`` is a WSGI app with the HTTP routes."""
    opening = opening_state(score or example(), pins, **options)
    controller = Controller(opening, folder=data_folder("work") if save else None)
    app = Dash(
        "tonalgraph",
        assets_folder=str(Path(__file__).with_name("assets")),
        external_scripts=["player.js"],
        index_string=_PAGE,
        title="tonalgraph",
        update_title=None,
        add_log_handler=False,
    )
    app.layout = _layout()
    _connect(app, controller)
    add_routes(app.server, models=models)
    policy = _POLICY.format(" ".join(app.csp_hashes()))
    app.server.config["MAX_CONTENT_LENGTH"] = MAX_UPLOAD * 3 // 2  # an upload comes as base64

    @app.server.get("/player.js")
    def player() -> Response:
        return Response(asset("player.js"), mimetype="text/javascript")

    @app.server.after_request
    def confine(response: Response) -> Response:
        if request.blueprint != "tonalgraph":
            response.headers["Content-Security-Policy"] = policy
        return response

    return app
