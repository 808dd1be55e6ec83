"""Letters that the PDF's own font lacks."""

from dataclasses import replace

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from music import chords

import tonalgraph
from tonalgraph import writers
from tonalgraph.errors import collected_warnings
from tonalgraph.model import Part
from tonalgraph.notation.page import fonts

pdfium = pytest.importorskip("pypdfium2", reason="needs pypdfium2")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The only place where fonts are installed. It holds a damaged one."""
    (tmp_path / "damaged.ttf").write_bytes(b"nothing")
    monkeypatch.setattr(fonts, "_FOLDERS", [str(tmp_path)])
    caches = (fonts._installed, fonts._best_first, fonts._choice)
    for cache in caches:
        cache.cache_clear()
    yield tmp_path
    for cache in caches:
        cache.cache_clear()


def install(folder, letters):
    """An OpenType font in which each of these letters is a black square."""
    pen, font = T2CharStringPen(900, None), FontBuilder(1000, isTTF=False)
    pen.moveTo((0, 0))
    for corner in ((0, 800), (800, 800), (800, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font.setupGlyphOrder(names := [".notdef", "square"])
    font.setupCharacterMap(dict.fromkeys(map(ord, letters), "square"))
    font.setupCFF("Squares", {}, dict.fromkeys(names, pen.getCharString()), {})
    font.setupHorizontalMetrics(dict.fromkeys(names, (900, 0)))
    font.setupHorizontalHeader()
    font.save(folder / "squares.otf")


def printed(title, part="Bass"):
    score = replace(chords("C3 E4 | G2 B3"), title=title, parts=(Part(part), Part(part)))
    analysis = tonalgraph.analyze(score)
    with collected_warnings() as told:
        return pdfium.PdfDocument(writers.render(analysis, "pdf"))[0], told


def test_greek_cyrillic_and_czech_need_no_installed_font(folder):
    page, told = printed(title := "Ωδή Щедрин Dvor\u030cák")
    assert told == [] and title.replace("r\u030c", "ř") in page.get_textpage().get_text_range()


def test_an_installed_font_supplies_the_other_letters(folder):
    install(folder, "ếệ春")
    page, told = printed("Tiếng Việt 春")
    text = page.get_textpage()
    assert told == [] and text.get_text_range().startswith("Tiếng Việt 春")
    left, bottom, right, top = text.get_charbox(11)
    square = page.render(scale=4, crop=(left, bottom, page.get_width() - right, page.get_height() - top))
    assert np.mean(square.to_numpy() < 100) > 0.8


def test_one_warning_names_the_letters_that_no_font_has(folder):
    _, (warning,) = printed("Tiếng Việt 春", part="nguyệt ở")
    assert warning.startswith("no installed font has ế ệ 春 ở,")


def test_a_script_that_runs_from_right_to_left_is_not_reversed_in_silence(folder):
    install(folder, "שיר")
    _, (warning,) = printed("שיר")
    assert "ש י ר singly and from left to right" in warning
