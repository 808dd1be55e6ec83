"""Pages to print: the PDF, worksheets and excerpts."""

from dataclasses import replace

import pytest
from music import chords

import tonalgraph
from tonalgraph import writers
from tonalgraph.errors import UsageError
from tonalgraph.model import Analysis, Reading, Span
from tonalgraph.notation import musicxml
from tonalgraph.writers.handout import handout

pdfium = pytest.importorskip("pypdfium2", reason="needs pypdfium2")
CADENCE = "C3 E4 G4 C5 | F3 F4 A4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5"


@pytest.fixture(scope="module")
def chorale():
    return tonalgraph.analyze(tonalgraph.example("chorale"))


def texts(pdf):
    return [page.get_textpage().get_text_range() for page in pdfium.PdfDocument(pdf)]


@pytest.mark.parametrize("paper", writers.PAPERS)
def test_a_pdf_is_vector_pages_of_its_paper_with_a_title_and_numbers(paper):
    analysis = replace(tonalgraph.analyze(chords(" | ".join([CADENCE] * 25), each=4)), title="Étude <b>")
    pdf = writers.render(analysis, "pdf", paper=paper)
    pages = texts(pdf)
    assert len(pages) > 1 and b"/Subtype /Image" not in pdf
    for number, (page, text) in enumerate(zip(pdfium.PdfDocument(pdf), pages, strict=True), start=1):
        assert page.get_size() == pytest.approx(writers.PAPERS[paper], abs=0.1)
        assert "Étude <b>" in text and f"{number} / {len(pages)}" in text


def test_a_pdf_carries_the_font_of_every_letter_and_sign():
    spans = [Span(0, Reading("eb", "iiø65")), Span(4, Reading("f#", "viio7"))]
    pdf = writers.render(Analysis.build(spans, chords(CADENCE, each=4)), "pdf")
    (page,) = pdfium.PdfDocument(pdf)
    assert {"ø", "°"} <= set(texts(pdf)[0]) and not {"♭", "♯"} & set(texts(pdf)[0])  # these are outlines
    runs = list(page.get_objects([pdfium.raw.FPDF_PAGEOBJ_TEXT]))
    assert runs and all(
        pdfium.raw.FPDFFont_GetIsEmbedded(pdfium.raw.FPDFTextObj_GetFont(run)) for run in runs
    )


@pytest.mark.parametrize("command", [["analyze"], ["check"], ["reduce", "--numerals"]], ids=lambda c: c[0])
def test_each_command_writes_a_pdf_under_the_name_of_a_file_with_no_title(run, tmp_path, command):
    (score := tmp_path / "week 3.musicxml").write_bytes(musicxml.render(chords(CADENCE, each=4)))
    assert run(*command, score, "-o", tmp_path / "x.pdf").returncode == 0
    assert texts(tmp_path / "x.pdf")[0].startswith("week 3")


@pytest.mark.parametrize("format", ["html", "svg"])
def test_a_worksheet_has_a_line_for_each_chord_and_gives_nothing_away(chorale, format):
    page = writers.render(chorale, format, blank=True, findings=True, level="functions").decode()
    assert page.count('class="chord-label"') == len(chorale.chords)
    assert [word for word in ("data-label", "PAC", "major", "tonic", "<script", ">V<") if word in page] == []


def test_an_excerpt_keeps_the_readings_of_the_whole_and_opens_with_its_key(chorale):
    content = handout(chorale, bars="4-5")
    start, end = chorale.bars.numbered("4")[0].start, chorale.bars.numbered("5")[-1].end
    within = [chord for chord in chorale.chords if chord.start < end and chord.end > start]
    labels = [one.mark for line in content.lines for one in line.placed if one.kind == "chord-label"]
    assert [label.numeral for label in labels] == [chord.numeral for chord in within]
    assert labels[0].key == within[0].key and content.byline.endswith("bars 4–5")


@pytest.mark.parametrize(
    ("bars", "cause"), [("99", "no bar 99"), ("5-2", "comes before"), ("x", "such as 9-16")]
)
def test_bars_that_are_not_there_are_refused(chorale, bars, cause):
    with pytest.raises(UsageError, match=cause):
        writers.render(chorale, "pdf", bars=bars)


def test_a_level_is_spelled_out_at_the_foot_and_no_phrase_gets_two_brackets(chorale):
    content = handout(chorale, level="functions", findings=True)
    foot = " ".join(text for text, _ in content.notes)
    assert "PD = predominant" in foot and "PAC = perfect authentic" in foot
    assert len({span.row for span in content.lines[0].marks.spans if span.row < 0}) == 1
