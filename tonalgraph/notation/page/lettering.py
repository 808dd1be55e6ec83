"""Text that we measure and place ourselves. Letters have the widths of Times, and musical signs are outlines.

Both come from the data that Verovio installs, so a page needs no music font.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from lxml import etree

FAMILY = "'Times New Roman', 'Liberation Serif', Tinos, Times, serif"
ACCIDENTALS = {"♭": "\ue260", "♮": "\ue261", "♯": "\ue262", "𝄪": "\ue263", "𝄫": "\ue264"}
SLASH, BACKSLASH, UPRIGHT = "\u0338", "\u20e5", "\u20d2"  # each strikes through the figure before it
_STROKES = {  # in ems from the figure's end
    SLASH: ((-0.58, -0.14), (0.08, -0.54)),
    BACKSLASH: ((-0.54, -0.66), (0.08, -0.24)),
    UPRIGHT: ((-0.22, -0.8), (-0.22, 0.12)),
}
_SIGN = re.compile(f"([\ue000-\uf8ff{''.join([*ACCIDENTALS, *_STROKES])}])")
_UNSEEN = re.compile("[\u00ad\u200b\u2060\ufe00-\ufe0f\ufeff]")
_LIKE = {"ø": "o", "–": "0", "’": "'", "\u00a0": " "}


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def moved(self, x: float, y: float) -> "Box":
        return Box(self.left + x, self.top + y, self.right + x, self.bottom + y)

    def grown(self, margin: float) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    @property
    def view_box(self) -> str:
        """As the ``viewBox`` of an ``<svg>``."""
        return f"{self.left:.0f} {self.top:.0f} {self.right - self.left:.0f} {self.bottom - self.top:.0f}"

    @staticmethod
    def around(boxes: Iterable["Box"]) -> "Box":
        lefts, tops, rights, bottoms = zip(*(list(boxes) or [Box(0, 0, 0, 0)]), strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))


class Glyph(NamedTuple):
    """In ems, from the origin on the baseline."""

    advance: float
    box: Box


@cache
def font_folder() -> Path:
    """Found without loading Verovio, which runs in a process of its own."""
    spec = find_spec("verovio")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'verovio'", name="verovio")
    return Path(spec.origin).parent / "data"


@cache
def _metrics(name: str) -> dict[str, Glyph]:
    root = etree.parse(font_folder() / f"{name}.xml").getroot()
    em, glyphs = float(root.get("units-per-em", 1000)), {}
    for glyph in root.iterchildren("g"):
        x, y, width, height, advance = (
            float(glyph.get(key, 0)) / em for key in ("x", "y", "w", "h", "h-a-x")
        )
        glyphs[chr(int(glyph.get("c", "0"), 16))] = Glyph(
            advance or width, Box(x, -y - height, x + width, -y)
        )
    return glyphs


def _music_font(sign: str) -> str | None:
    return next((font for font in ("Leipzig", "Bravura") if sign in _metrics(font)), None)


@cache
def sign_glyph(sign: str) -> Glyph:
    """The size of a SMuFL character. One that no font has takes no room."""
    return _metrics(font)[sign] if (font := _music_font(sign)) else Glyph(0, Box(0, 0, 0, 0))


@cache
def outline(sign: str) -> str:
    """The SVG path of a SMuFL character, in thousandths of an em, with y upwards."""
    if (font := _music_font(sign)) is None:
        return ""
    return etree.parse(font_folder() / font / f"{ord(sign):04X}.xml").getroot()[0].get("d", "")


@cache
def _letter(letter: str, style: str) -> Glyph:
    known = _metrics(f"text/Times-{style}".rstrip("-"))
    if letter == "°":
        return Glyph(0.4, Box(0.05, -0.68, 0.35, -0.38))
    if letter in known:
        return known[letter]
    if unicodedata.category(letter) in ("Mn", "Me", "Cf"):
        return Glyph(0, Box(0, -0.9, 0, 0))
    if (base := _LIKE.get(letter) or unicodedata.normalize("NFD", letter)[0]) in known:
        advance, box = known[base]
        return Glyph(advance, box if letter in _LIKE else box._replace(top=box.top - 0.22))
    advance = 1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.7 if letter.isupper() else 0.52
    return Glyph(advance, Box(0, -0.8, advance, 0.2))


class Run(NamedTuple):
    """Letters in one size and style (``italic``, ``bold`` or ``bold-italic``), or one SMuFL character."""

    text: str
    x: float
    y: float
    size: float
    style: str = ""

    @property
    def is_sign(self) -> bool:
        return "\ue000" <= self.text[:1] <= "\uf8ff"

    def _glyphs(self) -> list[Glyph]:
        return [sign_glyph(self.text)] if self.is_sign else [_letter(each, self.style) for each in self.text]

    @property
    def width(self) -> float:
        return self.size * sum(glyph.advance for glyph in self._glyphs())

    @property
    def box(self) -> Box:
        ink = Box.around(glyph.box for glyph in self._glyphs())
        return Box(self.x, self.y + ink.top * self.size, self.x + self.width, self.y + ink.bottom * self.size)


Polyline = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Lettering:
    """Runs and thin lines around an origin on the baseline. ``width`` is where more would follow."""

    runs: tuple[Run, ...] = ()
    lines: tuple[Polyline, ...] = ()
    width: float = 0.0

    @cached_property
    def box(self) -> Box:
        points = (Box(x, y, x, y) for line in self.lines for x, y in line)
        return Box.around([*(run.box for run in self.runs if run.text.strip()), *points])

    def moved(self, x: float, y: float = 0.0, scale: float = 1.0) -> "Lettering":
        """Scaled about the origin, and then moved."""
        runs = (Run(r.text, r.x * scale + x, r.y * scale + y, r.size * scale, r.style) for r in self.runs)
        lines = (tuple((a * scale + x, b * scale + y) for a, b in line) for line in self.lines)
        return Lettering(tuple(runs), tuple(lines), self.width * scale + x)

    def __or__(self, other: "Lettering") -> "Lettering":
        """Both, on the same origin."""
        return Lettering(self.runs + other.runs, self.lines + other.lines, max(self.width, other.width))

    def __add__(self, other: "Lettering") -> "Lettering":
        """One after the other."""
        return self | other.moved(self.width)


def space(width: float) -> Lettering:
    return Lettering(width=width)


def line(*points: tuple[float, float]) -> Lettering:
    return Lettering(lines=(points,), width=max(x for x, _ in points))


def words(text: str, size: float, style: str = "") -> Lettering:
    """Text from the origin on, with each accidental sized and raised to suit the letters."""
    runs: list[Run] = []
    strokes, x = [], 0.0
    for piece in filter(None, _SIGN.split(unicodedata.normalize("NFC", _UNSEEN.sub("", text)))):
        if piece in _STROKES:
            x = x or size / 2  # a stroke may stand alone
            strokes.append(tuple((x + a * size, b * size) for a, b in _STROKES[piece]))
            continue
        if piece in ACCIDENTALS:
            rise = 0.17 if piece in "♭𝄫" else 0.34
            runs.append(Run(ACCIDENTALS[piece], x + 0.05 * size, -rise * size, 1.15 * size))
            x += 0.1 * size
        else:
            runs.append(Run(piece, x, 0.0, size, style))
        x += runs[-1].width
    return Lettering(tuple(runs), tuple(strokes), x)


def wrapped(text: str, size: float, width: float, style: str = "") -> list[str]:
    """The text in lines no wider than ``width``. A word that is wider is cut."""
    lines, used = [""], 0.0
    for word in re.findall(r"\S+ ?", text):
        for piece in [word] if words(word, size, style).width <= width else word:
            if used and used + words(piece.rstrip(), size, style).width > width:
                lines.append("")
                used = 0.0
            lines[-1] += piece
            used += words(piece, size, style).width
    return [each.rstrip() for each in lines]
