"""A font for each letter of a PDF: Verovio's Liberation Serif, or else one that is installed."""

import base64
import io
import os
import re
import threading
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont as FontFile
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

from tonalgraph.notation.page.lettering import font_folder

_FACES = ("", "bold", "italic", "bold-italic")  # in the order of Verovio's Liberation.css, and of macStyle
_EAST_ASIAN = {"HYSMyeongJo-Medium": "euc_kr", "HeiseiMin-W3": "shift_jis", "STSong-Light": "gbk"}
_FOLDERS = (
    *("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts"),
    *("/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts"),
    *("$WINDIR/Fonts", "$LOCALAPPDATA/Microsoft/Windows/Fonts"),
)
_LIKE_OURS = (
    "liberationserif",
    "tinos",
    "times",
    "freeserif",
    "serif",
    "",
)  # in a file's name, the best first
_MAY_NOT_EMBED = 2  # a font's fsType
_MOST_NAMED = 20  # letters in a warning
_LOCK = threading.Lock()


class Choice(NamedTuple):
    """The name of a registered font, and whether the PDF will hold the letter's shape."""

    font: str
    embedded: bool = True


def _registered(name: str, font: Any) -> Any:
    font.save(file := io.BytesIO())
    pdfmetrics.registerFont(made := TTFont(name, io.BytesIO(file.getvalue())))
    return made


@cache
def _own(face: str) -> Any:
    packed = re.findall(r"base64,([^)\s]+)", (font_folder() / "Liberation.css").read_text("utf-8"))
    source = FontFile(io.BytesIO(base64.b64decode(packed[_FACES.index(face)])), recalcBBoxes=False)
    source.flavor = None
    return _registered(f"tonalgraph-serif-{face}", source)


def _opened(path: Path) -> Any:
    return FontFile(path, fontNumber=0, lazy=True)


def _font_files() -> Iterator[Path]:
    for folder in (Path(os.path.expandvars(name)) for name in _FOLDERS):
        with suppress(OSError, RuntimeError):  # a folder that cannot be read, or a user with no home
            if (folder := folder.expanduser()).is_absolute():
                yield from sorted(folder.rglob("*.[oOtT][tT][fFcC]"))


@cache
def _installed() -> dict[Path, str]:
    """The face of each font that has outlines and may be embedded. A damaged file is passed over."""
    faces = {}
    for path in _font_files():
        with suppress(Exception), _opened(path) as font:
            outlined = any(table in font for table in ("glyf", "CFF ", "CFF2"))
            barred = "OS/2" in font and font["OS/2"].fsType & 15 == _MAY_NOT_EMBED
            if outlined and not barred and "lastresort" not in path.name.lower():
                faces[path] = _FACES[font["head"].macStyle & 3]
    return faces


@cache
def _best_first(face: str) -> list[Path]:
    def rank(path: Path) -> tuple[bool, bool, int]:
        name, own = path.name.lower().replace(" ", ""), _installed()[path]
        return own != face, own != "", next(i for i, like in enumerate(_LIKE_OURS) if like in name)

    return sorted(_installed(), key=rank)


@cache
def _glyph_names(path: Path) -> dict[int, str]:
    with suppress(Exception), _opened(path) as font:
        return dict(font.getBestCmap())
    return {}


@cache
def _shapes(path: Path) -> tuple[Any, int]:
    """A font's glyphs, and its units to an em."""
    font = FontFile(io.BytesIO(path.read_bytes()), fontNumber=0, lazy=True)
    return font.getGlyphSet(), font["head"].unitsPerEm


def _borrowed(letter: str, path: Path, name: str) -> str | None:
    """A TrueType font of this one letter, since ReportLab embeds no other kind. None if it has no outline."""
    shapes, em = _shapes(path)
    source, outline, pen = (
        shapes[_glyph_names(path)[ord(letter)]],
        DecomposingRecordingPen(shapes),
        TTGlyphPen(),
    )
    source.draw(outline)
    if not outline.value:
        return None
    outline.replay(Cu2QuPen(pen, max_err=em / 1000))
    made, glyph = FontBuilder(em), pen.glyph()
    made.setupGlyphOrder([".notdef", "letter"])
    made.setupCharacterMap({ord(letter): "letter"})
    made.setupGlyf({".notdef": TTGlyphPen().glyph(), "letter": glyph})
    made.setupHorizontalMetrics({".notdef": (0, 0), "letter": (round(source.width), glyph.xMin)})
    made.setupHorizontalHeader(ascent=em, descent=-em // 4)
    made.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    made.setupPost()
    return str(_registered(name, made).fontName)


@cache
def _viewers(name: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name


@cache
def _choice(letter: str, face: str) -> Choice:
    if ord(letter) in _own(face).face.charToGlyph:
        return Choice(_own(face).fontName)
    for path in (path for path in _best_first(face) if ord(letter) in _glyph_names(path)):
        with suppress(Exception):  # a damaged glyph
            if font := _borrowed(letter, path, f"tonalgraph-{ord(letter):X}-{face}"):
                return Choice(font)
    for name, encoding in _EAST_ASIAN.items():
        if letter.encode(encoding, "ignore") and ("가" <= letter <= "힣") == (encoding == "euc_kr"):
            return Choice(_viewers(name), embedded=False)
    return Choice(_own(face).fontName, embedded=False)


def font_for(letter: str, face: str) -> Choice:
    """Chinese, Japanese and Korean that no installed font has are left to a font that PDF viewers may supply."""
    with _LOCK:
        return _choice(letter, face)


def needs_shaping(letter: str) -> bool:
    """Whether its script runs from right to left, or joins and reorders its letters as those of India do."""
    return unicodedata.bidirectional(letter) in ("R", "AL") or "\u0900" <= letter <= "\u0dff"


def named(letters: Iterable[str]) -> str:
    """The first few letters, for a warning."""
    shown = [each if each.isprintable() else f"U+{ord(each):04X}" for each in letters]
    more = f" and {len(shown) - _MOST_NAMED} more" * (len(shown) > _MOST_NAMED)
    return " ".join(shown[:_MOST_NAMED]) + more
