"""``POST /learn``, ``/load``, ``/simple``, ``/analyze`` and ``/check``."""

import json
import re
from collections.abc import Collection, Sequence
from functools import partial
from itertools import accumulate
from typing import Any
from urllib.parse import quote

from flask import Blueprint, Flask, Response, jsonify, request
from werkzeug.exceptions import Forbidden, HTTPException, RequestEntityTooLarge

from tonalgraph import __version__, writers
from tonalgraph.api import checking
from tonalgraph.api.analyzer import Analyzer
from tonalgraph.api.options import OPTIONS, kind
from tonalgraph.errors import TonalgraphError, UsageError, collected_warnings
from tonalgraph.model import Score
from tonalgraph.reduction import MARKINGS, ReductionModel
from tonalgraph.reduction.choosing.model import WIDEST_WINDOW
from tonalgraph.reduction.choosing.network import EPOCHS, MOST_EPOCHS
from tonalgraph.reduction.levels import DEFAULT_LEVEL, LEVEL_NAMES
from tonalgraph.reduction.output import FORMATS
from tonalgraph.support import deadline
from tonalgraph.support.files import FilePath
from tonalgraph.support.text import sentence
from tonalgraph.writers import marked

from .guard import refusal
from .parameters import Parameters
from .shelf import Shelf, timestamp

MAX_REQUEST = 32 * 2**20
MAX_PAIRS = 50
_WARNING_BYTES = 3000  # proxies refuse long headers
# The options of analysis, as timeUnit for time_unit. None names a file, since a client may open no path.
_OPTIONS = {
    re.sub("_(.)", lambda letter: letter[1].upper(), name): name
    for name, option in OPTIONS.items()
    if not option.is_file
}
_OUTPUT = ("targetXml", "level", *_OPTIONS, "format", "numerals", "nonChordTones")
_WINDOW = ("PitchClassStatisticsBefore", "PitchClassStatisticsAfter")
_SETTINGS = (*MARKINGS, "StrongBeatsDivision", *_WINDOW, "epoch", "modelName", "overwrite")


def _choice(given: Parameters, name: str, choices: Collection[str], default: str) -> str:
    if (value := given.text(name, default)) not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}, not {value[:40]!r}")
    return value


def _markings(given: Parameters) -> dict[str, Any]:
    without = [name for name in MARKINGS if not given.switch(name, default=True)]
    window = tuple(given.count(name, 0, range(WIDEST_WINDOW + 1)) for name in _WINDOW)
    return {"without": without, "division": given.number("StrongBeatsDivision"), "window": window}


def _option(given: Parameters, parameter: str) -> Any:
    name = _OPTIONS[parameter]
    if OPTIONS[name].choices:
        return _choice(given, parameter, OPTIONS[name].choices, "")
    if kind(name) is int:
        return given.count(parameter, 0, range(2**31))
    if kind(name) is bool:
        return given.switch(parameter)
    return given.number(parameter) if kind(name) is float else given.text(parameter)


def _options(given: Parameters) -> dict[str, Any]:
    """The option ``tune`` takes effect before this, when the score is read."""
    asked = {name: sent for sent, name in _OPTIONS.items() if given.text(sent) and name != "tune"}
    return {name: _option(given, sent) for name, sent in asked.items()}


def _analyzer(given: Parameters) -> Analyzer:
    return Analyzer(**_options(given))


def _answer(content: bytes, media_type: str, told: list[str]) -> Response:
    """The warnings go in a header, as a JSON list, since most formats have no place for them."""
    response = Response(content, mimetype=media_type)
    shown = sum(size <= _WARNING_BYTES for size in accumulate(len(json.dumps(text)) + 2 for text in told))
    if told:
        more = [f"{len(told) - shown} more did not fit here."] * (shown < len(told))
        response.headers["X-Warnings"] = json.dumps(told[:shown] + more)
    return response


def _reduced(given: Parameters, target: Score, model: ReductionModel, told: Sequence[str] = ()) -> Response:
    format = _choice(given, "format", FORMATS, "musicxml")
    numerals, tones = given.switch("numerals"), given.switch("nonChordTones")
    level = _choice(given, "level", LEVEL_NAMES, DEFAULT_LEVEL)
    reduction = _analyzer(given).reduce(target, level=level, model=model)
    with collected_warnings() as unshown:
        content = reduction.render(format, numerals=numerals, non_chord_tones=tones)
    warnings = [*reduction.original.warnings, *told, *map(sentence, unshown)]
    return _answer(content, FORMATS[format].media_type, warnings)


def _saving(response: Response, shelf: Shelf, name: str, model: ReductionModel, overwrite: bool) -> Response:
    """Store a model once its request has succeeded, and name it in the response."""
    shelf.save(name, model, overwrite=overwrite)
    response.headers["X-Model-Name"] = quote(name)
    return response


def _learn(shelf: Shelf) -> Response:
    given = Parameters(request, (*_OUTPUT, *_SETTINGS, "sampleInXml", "sampleOutXml"), body="targetXml")
    name, overwrite = given.text("modelName") or timestamp(), given.switch("overwrite")
    shelf.check_free(name, overwrite=overwrite)
    markings, target = _markings(given), given.score("targetXml")
    scores, reductions = (given.scores(side, most=MAX_PAIRS) for side in ("sampleInXml", "sampleOutXml"))
    if len(scores) != len(reductions):
        raise UsageError(
            f"sampleInXml and sampleOutXml must pair up, but have {len(scores)} and {len(reductions)} scores"
        )
    pairs, epochs = (
        zip(scores, reductions, strict=True),
        given.count("epoch", EPOCHS, range(1, MOST_EPOCHS + 1)),
    )
    model = _analyzer(given).learn_reduction(pairs, epochs=epochs, **markings)
    told = [
        f"{side} {place}: {sentence(message)}"
        for side, samples in (("sampleInXml", scores), ("sampleOutXml", reductions))
        for place, sample in enumerate(samples, start=1)
        for message in sample.warnings
    ]
    return _saving(_reduced(given, target, model, told), shelf, name, model, overwrite)


def _load(shelf: Shelf) -> Response:
    given = Parameters(request, (*_OUTPUT, "modelFile"), body="targetXml")
    if not (name := given.text("modelFile")):
        raise UsageError("modelFile is missing: give the name of a saved model")
    model = shelf.load(name)
    return _reduced(given, given.score("targetXml"), model)


def _simple(shelf: Shelf) -> Response:
    given = Parameters(request, (*_OUTPUT, *_SETTINGS, "threshold"), body="targetXml")
    name, overwrite = given.text("modelName"), given.switch("overwrite")
    if name:
        shelf.check_free(name, overwrite=overwrite)
    model = ReductionModel.of(threshold=given.number("threshold"), **_markings(given))
    response = _reduced(given, given.score("targetXml"), model)
    return _saving(response, shelf, name, model, overwrite) if name else response


def _analyze() -> Response:
    known = ("score", "targetXml", "format", *_OPTIONS, "pin", "labels", "nonChordTones")
    given = Parameters(request, known, body="score")
    format = writers.format_named(given.text("format", "romantext"))
    labels, tones = _choice(given, "labels", writers.LABELS, "numerals"), given.switch("nonChordTones")
    analysis = _analyzer(given).analyze(given.score("score", "targetXml"), pins=given.texts("pin"))
    with collected_warnings() as told:
        content = writers.render(analysis, format, labels=labels, non_chord_tones=tones)
    return _answer(content, writers.FORMATS[format].media_type, [*analysis.warnings, *map(sentence, told)])


def _check() -> Response:
    given = Parameters(
        request, ("score", "answer", "key", "rubric", "given", "strict", "format", *_OPTIONS), body="score"
    )
    format = _choice(given, "format", ("json", "html", "svg", "pdf", "musicxml"), "json")
    answer, key, rubric = map(given.file, ("answer", "key", "rubric"))
    with collected_warnings() as told:
        score, strict = given.score("score"), given.switch("strict")
        as_set = given.score("given") if given.file("given") else None
        found = checking.review(
            score, answer, strict=strict, key=key, rubric=rubric, given=as_set, **_options(given)
        )
        as_json = format == "json"
        content = json.dumps(found.document()).encode() if as_json else marked.render(found, format)
    return _answer(content, writers.FORMATS[format].media_type, list(dict.fromkeys(map(sentence, told))))


def _failure(error: Exception) -> tuple[Response, int]:
    """Any error as ``{"error": message}``."""
    if isinstance(error, RequestEntityTooLarge):
        message = f"the request is too large: the limit is {MAX_REQUEST // 2**20} MB, in 1,000 fields"
        return jsonify(error=message), 413
    if isinstance(error, deadline.Overdue):
        return jsonify(error=f"the request {error}"), 503
    if isinstance(error, HTTPException):
        return jsonify(error=error.description), error.code or 500
    return jsonify(error=str(error)), 400


def _post_only(name: str) -> tuple[Response, int, dict[str, str]]:
    return jsonify(error=f"/{name} takes POST, not {request.method}"), 405, {"Allow": "POST"}


def add_routes(
    app: Flask,
    *,
    models: FilePath | None = None,
    allowed_hosts: Collection[str] = (),
    time_limit: float = deadline.REQUEST_SECONDS,
) -> None:
    """Add the routes to ``app``. Their size limit, guard and JSON errors touch no other route.

    ``models`` is the folder of saved models. ``allowed_hosts`` are names that clients may call the server by,
    besides ``localhost`` and its addresses. A request is given up after ``time_limit`` seconds, unless that is 0.

    >>> import flask, tonalgraph
    >>> add_routes(app := flask.Flask("mine"))
    >>> app.test_client().post("/analyze", data=tonalgraph.example("chorale").read_bytes()).text.split()[-2:]
    ['m8', 'I']
    """
    routes, shelf = Blueprint("tonalgraph", __name__), Shelf(models)
    seconds = deadline.checked(time_limit)

    @routes.before_request
    def admit() -> None:
        if reason := refusal(request.environ, allowed_hosts):
            raise Forbidden(reason)
        request.max_content_length = request.max_form_memory_size = MAX_REQUEST

    @routes.after_request
    def keep_inert(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    stored = {"learn": _learn, "load": _load, "simple": _simple}
    views = {name: partial(view, shelf) for name, view in stored.items()}
    views |= {"analyze": partial(_analyze), "check": partial(_check)}
    for name, view in views.items():
        routes.add_url_rule(f"/{name}", name, partial(deadline.within, seconds, view), methods=["POST"])
        others = ["GET", "PUT", "PATCH", "DELETE"]
        routes.add_url_rule(f"/{name}", f"not_{name}", partial(_post_only, name), methods=others)
    # By code too, or the app's own handler for that code would come first.
    for error in (TonalgraphError, HTTPException, 400, 403, 404, 413):
        routes.register_error_handler(error, _failure)
    app.register_blueprint(routes)


def create_app(**settings: Any) -> Flask:
    """A WSGI app of the routes alone, with the ``settings`` of :func:`add_routes`. ``GET /`` lists them."""
    app = Flask("tonalgraph", static_folder=None)
    add_routes(app, **settings)
    routes = [f"POST /{name}" for name in ("analyze", "simple", "learn", "load", "check")]
    app.add_url_rule("/", "index", lambda: jsonify(version=__version__, routes=routes))
    app.register_error_handler(HTTPException, _failure)
    app.register_error_handler(404, lambda _: (jsonify(error=f"no such route; use {', '.join(routes)}"), 404))
    return app
