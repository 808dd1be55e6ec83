"""The engraving on a web page is the one in the PDF, whatever style sheet stands around it."""

import re
from pathlib import Path

import numpy as np
import pytest
from music import figured, musicxml, note_xml
from scipy import ndimage

import tonalgraph
from tonalgraph import writers
from tonalgraph.corpora import page as report
from tonalgraph.readers import parse_score

pdfium = pytest.importorskip("pypdfium2", reason="needs pypdfium2")
ROOT = Path(tonalgraph.__file__).parents[1]
SHEETS = [*ROOT.glob("dashboard/assets/*.css"), *ROOT.glob("tonalgraph/**/*.css")]
# A selector that ends in a name is tried without its ancestors and states, since some page may supply those.
MATCHING = r"""() => {
  const rules = (parent) => [...(parent.cssRules ?? [])].flatMap((rule) => [rule, ...rules(rule)]);
  const selectors = [...document.styleSheets].flatMap(rules).flatMap((rule) => rule.selectorText || []);
  const drawn = [...document.querySelectorAll("svg.line > g:not(.layer-of-marks) *")];
  return selectors.flatMap((list) => list.split(/,(?![^(]*\))/)).filter((selector) => {
    const subject = selector.trim().split(/[ >+~]+(?![^(]*\))/).at(-1).replace(/:(hover|target|focus-visible)/g, "");
    const anywhere = /^[.#[a-z]/.test(subject) || subject === selector.trim();
    return anywhere && drawn.some((one) => one.matches(subject));
  });
}"""


def note(name, duration, value, marks="", extra=""):
    return note_xml(name, duration, extra).replace("</note>", f"<type>{value}</type>{marks}</note>")


@pytest.fixture(scope="module")
def analysis():
    """Dots, a chord, an accidental, a fermata, a lyric, a dynamic and a slashed figure."""
    loud = "<direction><direction-type><dynamics><f/></dynamics></direction-type></direction>"
    tune = [
        loud + note("E5", 3, "quarter", "<dot/>") + note("F#5", 1, "eighth", "<accidental>sharp</accidental>")
        + note("G5", 4, "half", "<lyric><text>la</text></lyric>") + note("B5", 4, "half", extra="<chord/>"),
        note("C5", 6, "half", "<dot/><notations><fermata/></notations>") + note("r", 2, "quarter"),
    ]  # fmt: skip
    bass = [note("C4", 4, "half") + figured("6 backslash") + note("G4", 4, "half"), note("C4", 8, "whole")]
    return tonalgraph.analyze(parse_score(musicxml(tune, bass, divisions=2)), printed="ignore")


def test_no_style_sheet_reaches_what_verovio_draws_except_to_light_notes(browser, analysis):
    page = browser.new_page()
    styles = "".join(
        f"<style>{css}</style>" for css in (report._STYLE, *(p.read_text("utf-8") for p in SHEETS))
    )
    page.set_content(styles + writers.render(analysis, "svg").decode())
    classes = page.locator("svg.line > g:not(.layer-of-marks) [class]").evaluate_all(
        "all => all.map(one => one.classList[0])"
    )
    assert len(SHEETS) >= 3 and set(classes) == {"note", "notehead"}
    assert [
        selector for selector in page.evaluate(MATCHING) if not re.search(r"\.note|\.chord-label", selector)
    ] == []


def ink(pdf):
    """The dark pixels of the music, at a size and place that its staff lines fix."""
    image = pdfium.PdfDocument(pdf)[0].render(scale=5, grayscale=True).to_pil()
    dark = np.array(image) < 160
    lines = np.flatnonzero(dark.sum(axis=1) > 0.9 * dark.sum(axis=1).max())
    across, height = np.flatnonzero(dark[lines].mean(axis=0) > 0.5), lines[-1] - lines[0]
    frame = (across[0], lines[0] - 0.3 * height, across[-1], lines[-1] + 0.42 * height)
    return np.array(image.crop(frame).resize((900, 650))) < 160


def test_a_printed_page_has_the_marks_that_the_pdf_has(browser, analysis):
    page = browser.new_page()
    page.set_content(writers.render(analysis, "html").decode())
    page.click("#chord-0")
    printed, ours = ink(page.pdf(format="A4")), ink(writers.render(analysis, "pdf"))
    assert ours.sum() > 10_000
    for one, other in ((printed, ours), (ours, printed)):
        assert not (one & ~ndimage.binary_dilation(other, iterations=5)).any()
