"""Labels and findings on the engraved page, and the names by which a program finds them."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from lxml import etree
from music import analysed, musicxml, note_xml, voices

from tonalgraph.model import Analysis, Reading, Span
from tonalgraph.model.stretches import Pedal, Phrase, Suspension
from tonalgraph.notation import engraving
from tonalgraph.notation.page.drawing import Drawing
from tonalgraph.notation.page.marks import Bracket, NumeralMark, PageMarks, marks_of
from tonalgraph.readers import parse_score


@pytest.fixture(scope="module")
def analysis():
    """With a suspension, a pedal and a phrase to draw."""
    score = voices("E5:1.5 D5:3.5 C5 E5:2", "C3:4 A2:2 C#3:2")
    return replace(
        analysed(score),
        suspensions=(Suspension(4, 5, "2", 0, "4", "4-3"),),
        pedals=(Pedal(0, 4, "1", 0, "C", "C", "I"),),
        phrases=(Phrase(0, 8, "1", 0, 6, "HC"),),
    )


@pytest.fixture(scope="module")
def system(analysis):
    (only,) = engraving.Engraver(analysis.score).systems(marks_of(analysis))
    return only


def boxes(system, analysis, **shown):
    placed = Drawing(system, marks_of(analysis, **shown)).placed
    return {getattr(one.mark, "name", None) or one.mark.text: one.lettering.box for one in placed}


def test_labels_notes_and_cadences_are_named_and_give_their_reasons(system, analysis):
    page = etree.fromstring(Drawing(system, marks_of(analysis, non_chord_tones=True)).svg)
    assert page.xpath("//@data-label") == ["C: I", "V7", "vi = G: ii", "V65/V"]
    assert page.findtext(".//*[@id='cadence-0']/{*}title") == "HC: It rests on V."
    assert page.findtext(".//*[@id='tone-0']/{*}title") == "D5, suspension: It is held over."
    assert {int(n) for n in page.xpath("//@data-note")} == set(range(len(analysis.score.notes)))


def test_only_the_held_head_of_a_suspension_is_ringed(system, analysis):
    (tone,) = (one for one in Drawing(system, marks_of(analysis, non_chord_tones=True)).placed if one.rings)
    (held,) = (head for head in system.heads if (head.note, head.onset) == (tone.mark.note, 4))
    assert [ring.left < held.box.left < held.box.right < ring.right for ring in tone.rings] == [True]
    assert [run.text for run in tone.lettering.runs] == ["sus 4–3"]


def test_numerals_share_a_baseline_and_the_old_reading_of_a_pivot_stands_over_it(system, analysis):
    runs = {run.text: run for one in Drawing(system, marks_of(analysis)).placed for run in one.lettering.runs}
    assert len({runs[text].y for text in ("C", "I", "V", "G", "ii", "/V")}) == 1
    assert runs["vi"].x == pytest.approx(runs["ii"].x) and runs["vi"].box.bottom < runs["ii"].box.top


def test_findings_are_drawn_on_request_and_each_on_its_side_of_the_staff(system, analysis):
    assert "pedal-0" not in boxes(system, analysis)
    found = boxes(system, analysis, findings=True, spans=[Bracket(0, 4, "Tonic", name="span-0")])
    downwards = ["phrase-0", "cadence-0", "suspension-0", "V65/V", "pedal-0", "span-0"]
    assert sorted(downwards, key=lambda name: found[name].top) == downwards
    assert (
        found["cadence-0"].bottom
        < system.staves[0].top
        < system.staves[-1].bottom
        < found["suspension-0"].top
    )
    assert found["pedal-0"].right < system.x_at(4) < found["phrase-0"].right


def test_more_labels_than_a_line_was_spaced_for_shrink_and_stay_apart(system):
    crowd = PageMarks(tuple(NumeralMark(index / 4, index, "viio65/ii", "f#") for index in range(32)))
    found = [one.lettering.box for one in Drawing(system, crowd).placed]
    edges = [system.left, *(x for box in found for x in (box.left, box.right)), system.left + system.width]
    assert len(found) == 32 and edges == sorted(edges)


def test_threads_engrave_ranges_of_bars_that_open_with_their_key(analysis):
    with ThreadPoolExecutor() as pool:
        pages = list(
            pool.map(lambda bar: engraving.drawings(analysis, bars=range(bar, bar + 1))[0].svg, (0, 1))
        )
    assert [re.findall(r'id="chord-(\d)"', page) for page in pages] == [["0", "1"], ["2", "3"]]
    assert "C: vi = G: ii" in pages[1]
    assert 'data-kind="meterSig"' in pages[1]


def test_a_label_between_the_divisions_is_engraved_under_its_note():
    def typed(name, duration, kind):
        return note_xml(name, duration).replace("</note>", f"<type>{kind}</type></note>")

    upper, lower = typed("E5", 1, "eighth") + typed("F5", 1, "eighth"), typed("C3", 1, "quarter")
    data = musicxml([upper], [lower], metre="1/4").replace(b"<divisions>1", b"<divisions>2", 1)
    spans = [Span(0, Reading("C", "I")), Span(0.5, Reading("C", "IV64"))]
    (line,) = engraving.drawings(Analysis.build(spans, parse_score(data)))
    (head,) = (head for head in line.system.heads if head.onset == 0.5)
    assert abs(line.placed[1].lettering.box.left - head.box.left) < 100
