"""Our SVG painted on a page of a PDF, as outlines and as text in embedded fonts.

It reads only the plain SVG that ``drawing`` makes. Converters for all of SVG take seconds a page.
"""

import re
from itertools import groupby
from typing import NamedTuple

from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from tonalgraph.notation.page import fonts
from tonalgraph.notation.page.ink import numbers, parse
from tonalgraph.notation.sheet import Element


class _Pen(BasePen):
    """Collects a path as PDF operators."""

    def __init__(self) -> None:
        super().__init__()
        self.steps: list[str] = []

    def _moveTo(self, point: tuple[float, float]) -> None:
        self.steps.append("{:.1f} {:.1f} m".format(*point))

    def _lineTo(self, point: tuple[float, float]) -> None:
        self.steps.append("{:.1f} {:.1f} l".format(*point))

    def _curveToOne(self, *points: tuple[float, float]) -> None:
        self.steps.append(" ".join(f"{x:.1f} {y:.1f}" for x, y in points) + " c")

    def _closePath(self) -> None:
        self.steps.append("h")


def _path(data: str) -> str:
    parse_path(data, pen := _Pen())
    return " ".join(pen.steps)


def _outline(shape: Element) -> str:
    if shape.tag == "path":
        return _path(shape.get("d", ""))
    if shape.tag == "rect":
        return " ".join(f"{float(shape.get(name, 0)):.1f}" for name in ("x", "y", "width", "height")) + " re"
    if shape.tag == "ellipse":
        x, y, a, b = (float(shape.get(name, 0)) for name in ("cx", "cy", "rx", "ry"))
        return _path(f"M{x - a} {y}A{a} {b} 0 0 0 {x + a} {y}A{a} {b} 0 0 0 {x - a} {y}Z")
    return _path(f"M{shape.get('points')}" + "Z" * (shape.tag == "polygon"))


def _rgb(colour: str) -> str:
    """A colour as ``#RRGGBB``, or as MusicXML's ``#AARRGGBB``. Any other is black."""
    found = re.fullmatch(r"#(?:[0-9A-F]{2})?([0-9A-F]{6})", colour.upper())
    return " ".join(f"{channel / 255:.3f}" for channel in bytes.fromhex(found[1] if found else "000000"))


class _Paint(NamedTuple):
    fill: str = "black"
    color: str = "black"


class Painter:
    """Paints pictures on a canvas. Each glyph is stored once in the file."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self._glyphs: set[str] = set()
        self._letters: dict[str, bool] = {}  # whether each was embedded

    def warnings(self) -> list[str]:
        """What to say of the letters painted so far that may not be read as they were written."""
        told = []
        if missing := [letter for letter, embedded in self._letters.items() if not embedded]:
            told.append(
                f"no installed font has {fonts.named(missing)}, so the PDF may not show them; "
                "install a font that has them, or write HTML"
            )
        if unshaped := [
            one for one, embedded in self._letters.items() if embedded and fonts.needs_shaping(one)
        ]:
            told.append(
                f"the PDF sets {fonts.named(unshaped)} singly and from left to right; HTML sets them properly"
            )
        return told

    def paint(self, svg: str, left: float, top: float, width: float) -> None:
        """``top`` is in points from the foot of the page."""
        root, canvas = parse(svg.encode()), self.canvas
        for glyph in root.iterfind(".//defs/path"):
            if (name := glyph.get("id", "")) not in self._glyphs:
                self._glyphs.add(name)
                canvas.beginForm(name, -4000, -4000, 4000, 4000)
                canvas.addLiteral(f"1 0 0 -1 0 0 cm {_outline(glyph) or '0 0 m'} f")
                canvas.endForm()
        x, y, across, _ = numbers(root.get("viewBox"))
        scale = width / across
        canvas.saveState()
        canvas.addLiteral(f"{scale:.7f} 0 0 {-scale:.7f} {left - scale * x:.3f} {top + scale * y:.3f} cm")
        self._children(root, _Paint())
        canvas.restoreState()

    def _children(self, group: Element, inherited: _Paint) -> None:
        for item in group.iterchildren("g", "use", "text", "path", "rect", "ellipse", "polygon", "polyline"):
            paint = _Paint(item.get("fill", inherited.fill), item.get("color", inherited.color))
            if own := paint != inherited or item.get("transform") is not None:
                self.canvas.saveState()
                self._transform(item.get("transform", ""))
                if paint.fill != "none" and paint != inherited:
                    fill = paint.color if paint.fill == "currentColor" else paint.fill
                    self.canvas.addLiteral(f"{_rgb(fill)} rg {_rgb(paint.color)} RG")
            if item.tag == "g":
                self._children(item, paint)
            elif item.tag == "use":
                self.canvas.doForm(item.get("href", "")[1:])
            elif item.tag == "text":
                for run in item if len(item) else [item]:
                    self._text(run)
            else:
                self._shape(
                    item, filled=paint.fill != "none" and item.get("fill-opacity") not in ("0", "0.0")
                )
            if own:
                self.canvas.restoreState()

    def _transform(self, transform: str) -> None:
        for kind, arguments in re.findall(r"(\w+)\(([^)]*)\)", transform):
            values = numbers(arguments)
            if kind == "translate":
                self.canvas.addLiteral(f"1 0 0 1 {values[0]:.1f} {values[1]:.1f} cm")
            elif kind == "scale":
                self.canvas.addLiteral(f"{values[0]:.4f} 0 0 {values[-1]:.4f} 0 0 cm")
            elif kind == "rotate":
                angle, x, y = [*values, 0.0, 0.0][:3]
                self.canvas.translate(x, y)
                self.canvas.rotate(angle)
                self.canvas.translate(-x, -y)

    def _shape(self, shape: Element, *, filled: bool) -> None:
        weight = float(shape.get("stroke-width", 0)) * (shape.get("stroke") != "none")
        steps = _outline(shape)
        filled = filled and (shape.tag != "path" or " c" in steps or not weight)
        if steps and (filled or weight):
            cap = {"round": 1, "square": 2}.get(shape.get("stroke-linecap", ""), 0)
            dashes = " ".join(f"{dash:g}" for dash in numbers(shape.get("stroke-dasharray")))
            pen = f"{weight:g} w {cap} J {int(cap == 1)} j [{dashes}] 0 d " * bool(weight)
            self.canvas.addLiteral(f"{pen}{steps} {'B' if filled and weight else 'f' if filled else 'S'}")

    def _text(self, run: Element) -> None:
        face = "-".join(filter(None, (run.get("font-weight"), run.get("font-style"))))
        size, pieces = float(run.get("font-size", 0)), []
        for choice, letters in groupby(run.text or "", lambda letter: fonts.font_for(letter, face)):
            pieces.append((piece := "".join(letters), choice.font))
            self._letters |= dict.fromkeys(piece, choice.embedded)
        width = sum(stringWidth(piece, font, size) for piece, font in pieces)
        room = float(run.get("textLength", width))  # which is only an estimate for letters that Times lacks
        squeeze = room / width if width > room + 1 else 1
        text = self.canvas.beginText()
        text.setTextTransform(squeeze, 0, 0, -1, float(run.get("x", 0)), float(run.get("y", 0)))
        for piece, font in pieces:
            text.setFont(font, size)
            text.textOut(piece)
        self.canvas.drawText(text)
