"""Verovio's drawing, made plain and measured.

What is left is groups, paths, polygons, rectangles, ellipses, glyphs and text in placed runs. It has no style sheet,
font or script, and nothing of the user's but words and colours. Its only classes are those of notes and their heads.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from math import ceil, cos, radians, sin

from lxml import etree

from tonalgraph.notation.page.lettering import Box, Lettering, Run, sign_glyph, words
from tonalgraph.notation.sheet import Element, remove

_NUMBER = re.compile(r"-?\d+\.?\d*")
_STYLES = {"ending": "bold", "fing": "bold", "reh": "bold", "tempo": "bold"}
_STYLES |= {"dir": "italic", "dynam": "italic", "mNum": "italic"}
_NAMED = ("note-", "bar-")
_ANCHORS = {"middle": 0.5, "end": 1.0}
_STROKE = 26  # the weight of a stroke through a figure
_FIGURE_ROW = 3000  # kept free on each side of a figured bass, so that no numeral stands in its rows
_PIECE = 250  # a slanting or curved line is measured in pieces about this wide


def numbers(text: str | None) -> list[float]:
    return list(map(float, _NUMBER.findall(text or "")))


def parse(page: bytes) -> Element:
    """A page of Verovio's, without its namespaces."""
    page = re.sub(rb' xmlns(:xlink)?="[^"]*"', b"", page, count=2).replace(b"<use xlink:href", b"<use href")
    return etree.fromstring(page, etree.XMLParser(resolve_entities=False, huge_tree=True, recover=True))


def _stroke(x1: float, y1: float, x2: float, y2: float, half: float) -> Iterator[Box]:
    count = ceil(abs(x2 - x1) / _PIECE) if x1 != x2 and y1 != y2 else 1
    across, down = (x2 - x1) / count, (y2 - y1) / count
    for step in range(count):
        x, y = x1 + step * across + min(across, 0), y1 + step * down + min(down, 0)
        yield Box(x - half, y - half, x + abs(across) + half, y + abs(down) + half)


def _curve(values: list[float]) -> list[tuple[float, float]]:
    """Points along cubic curves that follow one another."""
    points = [(values[0], values[1])]
    for first in range(0, len(values) - 7, 6):
        xs, ys = values[first : first + 8 : 2], values[first + 1 : first + 8 : 2]
        for t in (step / 8 for step in range(1, 9)):
            shares = ((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3)
            x, y = (sum(a * b for a, b in zip(shares, axis, strict=True)) for axis in (xs, ys))
            points.append((x, y))
    return points


def _shape_boxes(shape: Element) -> Iterator[Box]:
    half = float(shape.get("stroke-width", 0)) / 2
    if shape.tag == "rect":
        x, y, width, height = (float(shape.get(name, 0)) for name in ("x", "y", "width", "height"))
        yield Box(x, y, x + width, y + height).grown(half)
    elif shape.tag == "ellipse":
        x, y, across, down = (float(shape.get(name, 0)) for name in ("cx", "cy", "rx", "ry"))
        yield Box(x - across, y - down, x + across, y + down)
    else:
        path = shape.get("d") or shape.get("points") or ""
        values = numbers(path)
        points = _curve(values) if "C" in path else list(zip(values[::2], values[1::2], strict=False))
        for start, end in pairwise(points + points[:1] * (shape.tag == "polygon")):
            yield from _stroke(*start, *end, half)


def _turned(box: Box, transform: str) -> Box:
    angle, x, y = [*numbers(transform), 0.0, 0.0][:3]
    c, s = cos(radians(angle)), sin(radians(angle))
    corners = [(a - x, b - y) for a in (box.left, box.right) for b in (box.top, box.bottom)]
    return Box.around(Box(*(x + c * a - s * b, y + s * a + c * b) * 2) for a, b in corners)


def _styled(style: str, element: Element) -> str:
    bold = element.get("font-weight", "bold" * ("bold" in style)) == "bold"
    italic = element.get("font-style", "italic" * ("italic" in style)) in ("italic", "oblique")
    return "-".join(["bold"] * bold + ["italic"] * italic)


def _text_lines(text: Element, style: str) -> list[Lettering]:
    """Each line of a ``<text>``, in its place."""
    lines: list[tuple[str, float, Lettering]] = []  # each with its anchor, and the x of that
    y = 0.0

    def read(element: Element, style: str, size: float, anchor: str) -> None:
        nonlocal y
        style, anchor = _styled(style, element), element.get("text-anchor", anchor)
        size, y = (numbers(element.get("font-size")) or [size])[0], float(element.get("y", y))
        if element.get("x") or not lines:
            lines.append((anchor, float(element.get("x", 0)), Lettering()))
        if element.text and size and not len(element):
            more = words(re.sub(r"\s", " ", element.text), size, style).moved(0, y)
            lines[-1] = (*lines[-1][:2], lines[-1][2] + more)
        for inner in element.iterchildren("tspan"):
            read(inner, style, size, anchor)

    read(text, style, 0.0, "start")
    return [line.moved(x - line.width * _ANCHORS.get(anchor, 0.0)) for anchor, x, line in lines]


def _unclassed(element: Element) -> None:
    """Verovio's classes are plain words such as ``dots`` and ``chord``, which a page's style sheet may use too."""
    if kind := element.get("class", "").partition(" ")[0]:
        del element.attrib["class"]
        element.set("class" if kind == "notehead" else "data-kind", kind)


def sign_id(sign: str) -> str:
    return f"sign-{ord(sign):04X}"


def run_attributes(run: Run) -> dict[str, str]:
    """Those of the ``<use>`` for a sign, or of the ``<text>`` or ``<tspan>`` for letters."""
    if run.is_sign:
        place = f"translate({run.x:.0f}, {run.y:.0f}) scale({run.size / 1000:.3f})"
        return {"href": f"#{sign_id(run.text)}", "transform": place}
    attributes = {"x": f"{run.x:.0f}", "y": f"{run.y:.0f}", "font-size": f"{run.size:.0f}"}
    faces = {"bold": "font-weight", "italic": "font-style"}
    return attributes | {name: value for value, name in faces.items() if value in run.style}


class Ink:
    """Cleans a group in place. ``boxes`` cover all that it draws but staff lines, and ``signs`` are its glyphs."""

    def __init__(self, group: Element) -> None:
        self.boxes: list[Box] = []
        self.signs: set[str] = set()
        self.heads: dict[str, Box] = {}  # by the note's id
        self._group(group, "", "")

    def _group(self, group: Element, style: str, note: str) -> None:
        name, kind, first = group.get("id", ""), group.get("class", "").partition(" ")[0], len(self.boxes)
        _unclassed(group)
        if name.startswith("note-"):
            note, row = name, name.split("-")[1]
            group.attrib.update({"class": f"note note-{row}", "data-note": row})
        elif name and not name.startswith(_NAMED):
            del group.attrib["id"]
        style = _STYLES.get(kind, style)
        for item in list(group):
            if (tag := item.tag) == "g":
                if (
                    len(item)
                    and item.get("visibility") != "hidden"
                    and "placeholder" not in item.get("class", "")
                ):
                    self._group(item, style, note)
                else:
                    group.remove(item)
            elif tag == "use":
                self._glyph(item)
            elif tag in ("path", "polygon", "polyline", "rect", "ellipse"):
                _unclassed(item)
                if kind != "staff":
                    self.boxes += _shape_boxes(item)
            elif tag == "text":
                self._text(item, _styled(style, group))
            else:
                group.remove(item)
        if kind == "notehead" and note and len(self.boxes) > first:
            self.heads[note] = max(self.boxes[first:], key=lambda box: box.right - box.left)
        if kind == "fb" and len(self.boxes) > first:
            left, _, right, bottom = Box.around(self.boxes[first:])
            self.boxes.append(Box(left - _FIGURE_ROW, bottom, right + _FIGURE_ROW, bottom))
        if (transform := group.get("transform", "")).startswith("rotate"):
            self.boxes[first:] = [_turned(box, transform) for box in self.boxes[first:]]

    def _glyph(self, use: Element) -> None:
        sign = chr(int(use.get("href", "")[1:5], 16))
        x, y, across, down = numbers(use.get("transform"))
        left, top, right, bottom = (1000 * side for side in sign_glyph(sign).box)
        self.boxes.append(Box(x + left * across, y + top * down, x + right * across, y + bottom * down))
        self.signs.add(sign)
        use.set("href", f"#{sign_id(sign)}")

    def _text(self, text: Element, style: str) -> None:
        for line in _text_lines(text, style):
            for points in line.lines:
                path = "M" + " L".join(f"{x:.0f} {y:.0f}" for x, y in points)
                text.addprevious(stroke := etree.Element("path", {"d": path, "stroke-width": str(_STROKE)}))
                self.boxes += _shape_boxes(stroke)
            for run in line.runs:
                indent = Run(" " * (len(run.text) - len(run.text.lstrip())), *run[1:]).width
                run = run._replace(text=run.text.strip(), x=run.x + indent)
                if not run.text:
                    continue
                element = etree.Element("use" if run.is_sign else "text", run_attributes(run))
                if run.is_sign:
                    self.signs.add(run.text)
                else:
                    element.text = run.text
                self.boxes.append(run.box)
                text.addprevious(element)
        remove(text)
