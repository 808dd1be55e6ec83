import pytest
from lxml import etree
from music import SHARED, musicxml, needs_shared, note_xml, voices

from tonalgraph import readers, reduce
from tonalgraph.readers.scores.musicxml.expression import expression_of

TUNE, MIDDLE, BASS = "E5 D5 C5 D5 | E5 F5 G5 E5", "G4:4 | G4:4", "C3:4 | C3:4"
SIGNS = {
    "(": '<slur type="start"/>',
    ")": '<slur type="stop"/>',
    ".": "<articulations><staccato/></articulations>",
    "~": "<ornaments><trill-mark/></ornaments>",
    "^": "<fermata/>",
}
WEDGES = {"<": "crescendo", "!": "stop"}


def token(text):
    """A note such as "E5:2(" with its SIGNS, a grace note "/F#5", a dynamic "=p", a wedge, or words in quotes."""
    if text[0] in "='" or text in WEDGES:
        mark = f"<dynamics><{text[1:]}/></dynamics>" if text[0] == "=" else f"<words>{text[1:]}</words>"
        mark = f'<wedge type="{WEDGES[text]}"/>' if text in WEDGES else mark
        return f"<direction><direction-type>{mark}</direction-type></direction>"
    if text[0] == "/":
        return note_xml(text[1:], 1, "<grace/>").replace("<duration>1</duration>", "<type>16th</type>")
    name, _, length = text.rstrip("".join(SIGNS)).partition(":")
    signs = "".join(SIGNS.get(sign, "") for sign in text)
    return note_xml(name, length or 1).replace("</note>", f"<notations>{signs}</notations></note>")


def page(*lines, **options):
    parts = [["".join(map(token, bar.split())) for bar in line.split("|")] for line in lines]
    return readers.parse_score(reduce(readers.parse_score(musicxml(*parts)), **options).render())


def said(piano):
    return [(mark.time, mark.text or mark.kind) for mark in expression_of(piano).directions]


@pytest.mark.parametrize("level", ["easy", "full", "plain"])
def test_a_dynamic_of_all_the_parts_is_written_once(level):
    piano = page("=p E5 D5 < C5 D5 ! | =f E5 F5 G5 E5", "=p G4:4 | =f G4:4", "=p C3:4 | =f C3:4", level=level)
    assert said(piano) == [(0, "p"), (2, "crescendo"), (4, "f")]


def test_the_melodys_dynamic_wins_and_an_inner_entry_adds_none():
    assert said(page(f"=f {TUNE}", "=p G4:4 | =pp G4:4", f"=p {BASS}")) == [(0, "f")]


def test_a_dynamic_is_repeated_only_after_something_has_changed_it():
    piano = page("=p E5 D5 =p C5 'cresc. D5 | =p E5 F5 =sf G5 =sf E5", MIDDLE, BASS)
    assert said(piano) == [(0, "p"), (3, "cresc."), (4, "p"), (6, "sf"), (7, "sf")]


def test_tempo_words_and_jumps_are_kept_but_not_words_for_the_players():
    piano = page("'Adagio E5 D5 'pizz. C5 D5 | 'rit. E5 F5 G5 'D.C. E5", "'Adagio G4:4 | 'arco G4:4", BASS)
    assert said(piano) == [(0, "Adagio"), (4, "rit."), (7, "D.C.")]


def test_the_melody_keeps_its_slurs_signs_and_grace_notes():
    piano = page("E5( D5 C5) D5. | /F#5 E5 F5~ G5 E5", "G4:4( | G4:4).", BASS)
    found, pitches = expression_of(piano), piano.notes["pitch"]
    assert [(slur.start, slur.stop) for slur in found.slurs] == [(0, 2)]
    assert {pitches[row]: signs for row, signs in found.signs.items() if pitches[row] > 72} == {
        74: ("staccato",),
        77: ("trill-mark",),
    }
    assert [(pitches[row], graces[0].semitones) for row, graces in found.graces.items()] == [(76, 2)]
    assert etree.fromstring(piano.musicxml).xpath("//accidental/text()") == ["sharp", "natural"]


def test_a_fermata_reaches_both_staves_from_any_part_and_over_rests():
    root = etree.fromstring(
        page("E5 D5 C5:2 | E5:2 r:2^", "G4:2 G4:2^ | G4:2 r:2", "C3:4 | C3:2 r:2").musicxml
    )
    assert root.xpath("//note[pitch][.//fermata]/staff/text()") == ["1", "2"]
    assert root.xpath("//note[rest][.//fermata]/staff/text()") == ["1", "2"]


def test_midi_plays_the_dynamics():
    parts = [["".join(map(token, bar.split())) for bar in ("=pp C5:4", "=ff C5:4")]]
    played = readers.parse_score(reduce(readers.parse_score(musicxml(*parts))).render("midi"))
    assert played.notes["velocity"].tolist() == [42, 102]


def test_a_very_high_passage_gets_an_octave_line_and_keeps_its_pitch():
    import music21

    document = reduce(voices("C5 E5 G5 C5 | E6 G6 C7 G6 | C5:4", "C3:4 C3 C3")).render()
    (line,) = music21.converter.parseData(document.decode()).flatten().getElementsByClass("Ottava")
    assert [note.pitch.midi for note in line.getSpannedElements()][::3] == [88, 91]
    assert readers.parse_score(document).notes["pitch"].max() == 96


def test_a_hand_changes_clef_within_a_bar_to_save_ledger_lines():
    root = etree.fromstring(reduce(voices("G5:4 G5", "C2:2 C5:.5 E5 C5 E5 | C5:4"), level="full").render())
    assert root.xpath("//measure[1]//clef[@number=2]/sign/text()") == ["F", "G"]
    assert not root.xpath("//measure[2]//clef")


@needs_shared
def test_a_symphony_has_its_dynamics_and_slurs():
    piano = readers.parse_score(reduce(SHARED / "orchestra" / "beethoven-op-21-3.mxl").render())
    assert {"p", "f", "ff", "pp", "sf", "cresc."} <= {text for _, text in said(piano)}
    assert len(expression_of(piano).slurs) > 30
