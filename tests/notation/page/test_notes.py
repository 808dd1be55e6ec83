"""Long and large scores, which are engraved a batch of bars at a time."""

import pytest
from music import musicxml, note_xml

from tonalgraph.notation import engraving
from tonalgraph.notation.page import notes
from tonalgraph.notation.page.marks import PageMarks
from tonalgraph.readers import parse_score

BARS, ENTRY = 90, 60
REST = '<note><rest measure="yes"/><duration>4</duration></note>'


def whole(name):
    return note_xml(name, 4).replace("</note>", "<type>whole</type></note>")


@pytest.fixture(scope="module")
def engraved():
    """Two parts play throughout, and six more come in late."""
    late = [REST] * ENTRY + [whole("G4")] * (BARS - ENTRY)
    score = parse_score(musicxml([whole("E5")] * BARS, *[late] * 6, [whole("C4")] * BARS))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(notes, "_BATCH", 0)
        return score, engraving.Engraver(score).systems(PageMarks(), width=1200)


def test_batches_hold_every_bar_and_note_once_and_leave_no_short_line(engraved):
    score, lines = engraved
    assert [bar for line in lines for bar in line.bars] == list(range(BARS))
    assert sorted(head.note for line in lines for head in line.heads) == list(range(len(score.notes)))
    assert len({round(line.staves[0].right, -2) for line in lines[:-1]}) == 1
    assert min(len(line.bars) for line in lines[:-1]) > 3


def test_a_staff_is_left_out_of_the_lines_in_which_it_rests(engraved):
    _, lines = engraved
    assert [len(line.staves) for line in lines] == [8 if line.bars.stop > ENTRY else 2 for line in lines]


def test_a_tempo_mark_stays_where_the_top_staff_rests():
    words = '<direction placement="above"><direction-type><words>Presto</words></direction-type></direction>'
    top = [whole("E5"), *[REST] * 29, words + REST, *[REST] * 29]
    score = parse_score(musicxml(top, *[[whole("C4")] * 60] * 7))
    lines = engraving.Engraver(score).systems(PageMarks(), width=1200)
    assert [">Presto<" in line.notes for line in lines] == [30 in line.bars for line in lines]
    assert {len(line.staves) for line in lines} == {7, 8}


def test_the_last_line_is_never_a_stub():
    score = parse_score(musicxml([whole("C4")] * 40))
    full = len(engraving.Engraver(score).systems(PageMarks())[0].bars)
    first, last = engraving.Engraver(score).systems(PageMarks(), bars=range(full + 1))
    assert abs(len(first.bars) - len(last.bars)) <= 1 and last.bars.stop == full + 1
    assert last.staves[0].right == pytest.approx(first.staves[0].right, abs=30)


def test_an_ending_has_its_bracket_only_above_the_music():
    barline = '<barline location="{}"><ending number="1" type="{}"/></barline>'.format
    bars = [whole("C4"), barline("left", "start") + whole("D4") + barline("right", "stop"), whole("E4")]
    (line,) = engraving.Engraver(parse_score(musicxml(bars, bars))).systems(PageMarks())
    assert line.notes.count("voltaBracket") == 1
    assert line.ink[:, 3].max() < line.staves[-1].bottom + 500
