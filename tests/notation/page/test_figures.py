"""A printed figured bass on the page."""

import pytest
from lxml import etree
from music import figured, musicxml, note_xml

from tonalgraph.notation import engraving
from tonalgraph.notation.page.marks import PageMarks
from tonalgraph.readers import parse_score


def stacks(*figures):
    """The engraved stacks under the first of four quarter notes."""
    quarter = note_xml("C4").replace("</note>", "<type>quarter</type></note>")
    (line,) = engraving.Engraver(parse_score(musicxml(["".join(figures) + quarter * 4]))).systems(PageMarks())
    return line, etree.fromstring(line.notes).findall(".//g[@data-kind='fb']")


@pytest.mark.parametrize("stroke", ["slash", "backslash", "back-slash", "vertical"])
def test_a_stroke_is_drawn_through_its_figure_and_needs_no_font(stroke):
    _, (stack,) = stacks(figured(f"6 {stroke}"))
    (digit,), (path,) = stack.findall(".//text"), stack.findall(".//path")
    left, _, right, _ = map(float, path.get("d").replace("L", "").lstrip("M").split())
    assert digit.text == "6"
    assert abs((left + right) / 2 - float(digit.get("x")) - float(digit.get("font-size")) / 4) < 30


@pytest.mark.parametrize("cross", ["cross", "plus"])
def test_a_cross_follows_its_figure(cross):
    _, (stack,) = stacks(figured(f"4 {cross}", "2"))
    assert [text.text for text in stack.iter("text")] == ["4+", "2"]


def test_stacks_with_no_duration_stand_side_by_side_under_their_note():
    line, found = stacks(figured("5"), figured("6", "4"), figured("4", "2"))
    places = [float(stack.find(".//text").get("x")) for stack in found]
    assert places[0] + 200 < places[1] < places[2] - 200 < line.x_at(1) - 200


def test_an_empty_stack_keeps_the_next_one_in_its_place():
    line, found = stacks("<figured-bass><figure/></figured-bass>", figured("6"))
    (six,) = (text for stack in found for text in stack.iter("text") if text.text == "6")
    assert float(six.get("x")) > line.x_at(0) + 200
