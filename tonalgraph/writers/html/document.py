"""The frame of a web page: one file with its own style and scripts, which may fetch nothing."""

import base64
import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from tonalgraph.notation.page.drawing import Drawing
from tonalgraph.notation.page.system import System

_UNITS_TO_A_PIXEL = (
    37.5  # at most, for marks of the usual size; a line that would be smaller scrolls sideways
)


@cache
def asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """A table of cells that are already markup."""
    head = "".join(f'<th scope="col">{heading}</th>' for heading in headings)
    body = "\n".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table></div>'


def data(name: str, value: object) -> str:
    """A ``<script>`` of JSON, in which no text can be taken for markup."""
    text = json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json" id="{name}">{text}</script>'


def least_width(system: System) -> float:
    """The fewest pixels in which a line can be read."""
    return system.width / _UNITS_TO_A_PIXEL / system.scale


def systems(lines: Iterable[Drawing]) -> list[str]:
    """Each line in a box of its own shape, so that a browser need not draw it until it is on screen."""
    boxes = []
    for line in lines:
        width, height = line.system.width, line.frame.bottom - line.frame.top
        shape = f"aspect-ratio: {width:.0f} / {height:.0f}; --least: {least_width(line.system):.0f}px"
        boxes.append(f'<div class="scroller"><div style="{shape}">{line.svg}</div></div>')
    return boxes


def score(lines: Iterable[Drawing]) -> list[str]:
    return ['<div class="score">', *systems(lines), "</div>"]


def page(
    title: str, body: Iterable[str], *, scripts: Iterable[str] = (), styles: Iterable[str] = ("page.css",)
) -> bytes:
    """A whole document, from a title and lines that are already markup. It can run only these ``scripts`` of ours."""
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    if code := "\n".join(map(asset, scripts)):
        policy += f"; script-src 'sha256-{base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()}'"
    style = "".join(map(asset, styles))
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<link rel="icon" href="data:,">\n<title>{title}</title>\n<style>{style}</style>\n</head>',
        "<body>",
        *body,
        *[f"<script>{code}</script>"] * bool(code),
        "</body>\n</html>\n",
    ]
    return b"\n".join(line.encode() for line in lines)
