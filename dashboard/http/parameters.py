"""A request's parameters, whether they come as a query, a form, JSON or uploaded files."""

import json
import math
import re
from collections.abc import Collection
from difflib import get_close_matches

from flask import Request

from tonalgraph import readers
from tonalgraph.api.grading import Content
from tonalgraph.errors import InputError, UsageError
from tonalgraph.model import Score
from tonalgraph.support.files import decode

_FORMS = ("multipart/form-data", "application/x-www-form-urlencoded")
_SWITCH = {"1": True, "true": True, "on": True, "0": False, "false": False, "off": False}
_DECLARATION = re.compile(r"\A[\s\ufeff]*<\?xml[^>]{0,200}\?>")

Upload = tuple[str, bytes]  # a file's name and its content


class Parameters:
    """The values of the ``known`` parameters. A body that is no form and no JSON is the value of ``body``."""

    def __init__(self, request: Request, known: Collection[str], *, body: str) -> None:
        self._values: dict[str, list[str | Upload]] = {}
        self._known = known
        for name, value in request.args.items(multi=True):
            self._add(name, value)
        data = b"" if request.mimetype == _FORMS[0] else request.get_data()
        if request.is_json or data[:100].lstrip().startswith(b"{"):
            self._add_json(data)
        elif data and (request.mimetype not in _FORMS or not re.match(rb"[\w%\[\]-]{1,100}=", data)):
            self._add(body, ("", data))  # curl calls any body a form unless told otherwise
        else:
            for name, value in request.form.items(multi=True):
                self._add(name, value)
            for name, file in request.files.items(multi=True):
                self._add(name, (file.filename or "", file.read()))

    def _add(self, name: str, value: str | Upload) -> None:
        name = name.removesuffix("[]")
        if name not in self._known:
            close = get_close_matches(name[:40], self._known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"there are: {', '.join(self._known)}"
            raise UsageError(f"no parameter named {name[:40]!r}; {hint}")
        if value not in ("", ("", b"")):  # what a form sends for a field left blank
            self._values.setdefault(name, []).append(value)

    def _add_json(self, data: bytes) -> None:
        try:
            fields = json.loads(decode(data))
        except (ValueError, RecursionError) as error:
            raise UsageError(f"the body is not valid JSON: {error}") from None
        if not isinstance(fields, dict):
            raise UsageError("the JSON body must be an object of parameters")
        for name, values in fields.items():
            for value in values if isinstance(values, list) else [values]:
                if isinstance(value, list | dict):
                    raise UsageError(f"{name[:40]} must be text or a number")
                self._add(name, "" if value is None else str(value))

    def _one(self, name: str) -> str | Upload | None:
        values = self._values.get(name, [])
        if len(values) > 1:
            raise UsageError(f"{name} is given {len(values)} times; give it once")
        return values[0] if values else None

    def texts(self, name: str) -> list[str]:
        values = self._values.get(name, [])
        if not all(isinstance(value, str) for value in values):
            raise UsageError(f"{name} must be text, not a file")
        return [str(value).strip() for value in values]

    def text(self, name: str, default: str = "") -> str:
        return default if self._one(name) is None else self.texts(name)[0]

    def switch(self, name: str, *, default: bool = False) -> bool:
        text = self.text(name, str(default))
        if text.lower() not in _SWITCH:
            raise UsageError(f"{name} must be 0 or 1, not {text[:40]!r}")
        return _SWITCH[text.lower()]

    def number(self, name: str) -> float | None:
        if not (text := self.text(name)):
            return None
        try:
            if math.isfinite(number := float(text)):
                return number
        except ValueError:
            pass
        raise UsageError(f"{name} must be a number, not {text[:40]!r}")

    def count(self, name: str, default: int, allowed: range) -> int:
        if (number := self.number(name)) is None:
            return default
        if number not in allowed:
            raise UsageError(
                f"{name} must be a whole number from {allowed[0]} to {allowed[-1]}, not {number:g}"
            )
        return int(number)

    def file(self, name: str) -> Content | None:
        """A parameter that is a file's content, as text or uploaded."""
        if (value := self._one(name)) is None:
            return None
        filename, data = ("", value.encode(errors="replace")) if isinstance(value, str) else value
        return Content(f"{name}: {filename[-100:]}" if filename else name, data)

    def score(self, *names: str) -> Score:
        """The one score that is given under any of ``names``, or the ``tune`` of it that is asked for."""
        given = [(name, value) for name in names if (value := self._one(name)) is not None]
        if len(given) > 1:
            raise UsageError(f"give only one of {' and '.join(names)}")
        if not given:
            raise UsageError(f"{names[0]} is missing: give a score, as text or as an uploaded file")
        return _parse(*given[0], self.count("tune", 0, range(10**9)) if self.text("tune") else None)

    def scores(self, name: str, *, most: int) -> list[Score]:
        """The scores of a parameter that is repeated, or is a JSON array."""
        values = self._values.get(name, [])
        if len(values) == 1 and isinstance(values[0], str) and re.match(r'\s*\[\s*"', values[0]):
            del self._values[name]
            self._add_json(f'{{"{name}": {values[0]}}}'.encode(errors="replace"))
            values = self._values.get(name, [])
        if not values:
            raise UsageError(f"{name} is missing: give one or more scores, as text or as uploaded files")
        if len(values) > most:
            raise UsageError(f"{name} has {len(values)} scores; the limit is {most}")
        return [_parse(f"{name} {place}", value) for place, value in enumerate(values, 1)]


def _parse(name: str, value: str | Upload, tune: int | None = None) -> Score:
    """A score from its content. Nothing here is ever opened or fetched."""
    if isinstance(value, str):
        if not re.search(r"[<\n]", value.strip()):
            raise InputError(f"{name}: must be a score's content; paths and URLs are not opened")
        # Text is already decoded, so the encoding that it declares no longer holds.
        return readers.parse_score(_DECLARATION.sub("", value).encode(errors="replace"), name=name, tune=tune)
    filename, data = value
    return readers.parse_score(data, name=f"{name}: {filename[-100:]}" if filename else name, tune=tune)
