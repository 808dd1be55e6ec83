from music import musicxml, note_xml, voices

from tonalgraph.readers import parse_score
from tonalgraph.readers.scores.musicxml.expression import Direction, Expression, Grace, expression_of


def marked(name, marks, duration=1, extra=""):
    return note_xml(name, duration, extra).replace("</note>", f"<notations>{marks}</notations></note>")


def direction(content):
    return f"<direction><direction-type>{content}</direction-type></direction>"


def test_each_part_has_its_own_dynamics():
    loud, soft = direction("<dynamics><ff/></dynamics>"), direction("<dynamics><p/></dynamics>")
    stress = direction("<dynamics><sf/></dynamics>")
    upper, lower = (
        loud + note_xml("C5", 2) + stress + note_xml("D5", 2),
        note_xml("C3", 2) + soft + note_xml("B2", 2),
    )
    score = parse_score(musicxml([upper], [lower]))
    assert expression_of(score).loudness(score.notes).tolist() == [0, 2, -1, 2]


def test_a_hairpin_has_its_end_and_one_that_never_stops_is_passed_over():
    swell, stop = direction('<wedge type="crescendo"/>'), direction('<wedge type="stop"/>')
    score = parse_score(
        musicxml(
            [
                note_xml("C5", 1) + swell + note_xml("D5", 3),
                note_xml("E5", 2) + stop + swell + note_xml("E5", 2),
            ]
        )
    )
    assert expression_of(score).directions == [Direction(1, 0, "crescendo", end=6)]


def test_slurs_signs_and_graces_find_their_notes():
    grace = (
        '<note><grace slash="yes"/><pitch><step>B</step><octave>4</octave></pitch><type>16th</type></note>'
    )
    bar = grace + marked("C5", '<slur type="start"/>') + note_xml("D5") + marked("E5", '<slur type="stop"/>')
    bar += marked("C5", "<articulations><staccato/></articulations>") + note_xml("E5", 1, "<chord/>")
    found = expression_of(parse_score(musicxml([bar], [note_xml("C3", 4)])))
    assert [(slur.start, slur.stop, slur.rows.tolist()) for slur in found.slurs] == [(0, 2, [1, 2, 3])]
    assert found.signs == {4: ("staccato",), 5: ("staccato",)}
    assert found.graces == {1: (Grace(-1, 5, "16th", True),)}


def test_a_score_from_another_format_has_no_marks():
    assert expression_of(voices("C4 D4")) == Expression()
