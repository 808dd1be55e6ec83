"""What MusicXML draws otherwise than it sounds, and what it abbreviates."""

import warnings

import pytest
from music import musicxml, note_xml
from reading import heard, numbers, timed

from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.readers import parse_score, read_score
from tonalgraph.readers.scores.musicxml import partwise

pytestmark = pytest.mark.filterwarnings("error::tonalgraph.errors.ScoreWarning")


def document(*parts, **options):
    """A part may begin with a time signature of its own, in place of the common one."""
    common = b"<time><beats>4</beats><beat-type>4</beat-type></time></attributes><attributes><time>"
    return musicxml(*parts, **options).replace(common, b"<time>")


def read(*parts, **options):
    return parse_score(document(*parts, **options))


def note(name, duration=4, after="", before=""):
    return note_xml(name, duration, before).replace("</note>", f"{after}</note>")


def hidden(*arguments):
    return note(*arguments).replace("<note>", '<note print-object="no">')


def above(name, after=""):
    return note(name, 4, after, "<chord/>")


def attributes(content):
    return f"<attributes>{content}</attributes>"


def style(content, staff=""):
    return attributes(f"<measure-style {staff}>{content}</measure-style>")


def metre(beats, unit):
    return attributes(f"<time><beats>{beats}</beats><beat-type>{unit}</beat-type></time>")


BACK, TIE, REST = "<backup><duration>4</duration></backup>", '<tie type="start"/>', note_xml("r", 4)
LOWER, DIAMOND = "<voice>5</voice><staff>2</staff>", "<notehead>diamond</notehead>"
TAB = attributes('<staves>2</staves><clef number="2"><sign>TAB</sign></clef>')
OSSIA = attributes("<staff-details><staff-type>ossia</staff-type></staff-details>")
BUT_VOICE_5 = style('<slash type="start"><except-voice>5</except-voice></slash>')
TRILL = hidden("A4", 1) + hidden("B4", 1) + hidden("A4", 1) + hidden("B4", 1)


@pytest.mark.parametrize(
    ("bars", "names"),
    [
        ([note("B4", 2, "<notehead>slash</notehead>") + note("D5", 2)], "D5"),
        ([style('<slash type="start"/>') + note("B4"), style('<slash type="stop"/>') + note("D5")], "D5"),
        ([BUT_VOICE_5 + note("B4") + BACK + note("G3", 4, LOWER)], "G3"),
        ([note("A4") + BACK + TRILL], "A4"),
        ([note("G3") + above("C4", DIAMOND)], "G5"),
        ([note("G3") + above("D4", DIAMOND)], "D5"),
        ([note("Ab3") + above("C4", DIAMOND) + above("C6")], "C6"),
        ([note("E5", 4, "<notations><technical><harmonic/></technical></notations>")], "E5"),
        ([attributes('<transpose><chromatic>0</chromatic><double above="yes"/></transpose>') + note("F4")], "F4 F5"),
        ([TAB + note("A3") + BACK + note("A2", 4, LOWER)], "A3"),
        ([TAB + note("A3") + BACK + note("F2", 4, LOWER)], "F2 A3"),
        ([attributes("<clef><sign>TAB</sign></clef>") + note("A2")], "A2"),
    ],
)  # fmt: skip
def test_what_sounds(bars, names):
    assert heard(read(bars)) == names


def test_tablature_in_a_part_of_its_own_is_read_once():
    tablature = attributes("<clef><sign>TAB</sign></clef>")
    assert heard(read([note("A2"), note("E3")], [tablature + note("A2"), note("E3")])) == "A2 E3"


def test_a_hidden_note_that_carries_a_tie_sounds():
    score = read(
        [note("C5") + BACK + note("r", 2) + hidden("E4", 2, TIE), note("E4", 2, TIE) + hidden("E4", 2)]
    )
    assert timed(score) == [(0, 4, "C5"), (2, 8, "E4")]


@pytest.mark.parametrize(
    ("bar", "names", "message"),
    [
        (OSSIA + note("F5"), "C3 C3", "the ossia in bar 2 was left out"),
        (TRILL, "C3 C3", "hidden notes in bar 2 were left out"),
        (note("F5", 4, "<notehead>x</notehead>"), "C3 C3", "cross heads in bar 2"),
        (note("F5", 4, DIAMOND), "C3 C3 F5", "diamond head with no stopped note in bar 2 is not read"),
        (note("F5", 4, "<notations><technical><bend/></technical></notations>"), "C3 C3 F5", "a bend in bar 2"),
        (attributes("<staff-details><capo>2</capo></staff-details>") + note("F5"), "C3 C3 F5", "a capo in bar 2"),
        ("<direction><words>Capo 3</words></direction>" + note("F5"), "C3 C3 F5", "a capo given in words in bar 2"),
        ("<direction><words>8va</words></direction>" + note("F5"), "C3 C3 F5", "an octave sign given in words"),
        ("<direction><symbol>repeat1Bar</symbol></direction>" + REST, "C3 C3", "a repeat sign given as text"),
        (note("F5", 4, '<notehead smufl="noteheadXHalf">other</notehead>'), "C3 C3", "cross heads in bar 2"),
        (note("G3", 4, "<notations><harmonic><base-pitch/></harmonic></notations>"), "C3 C3 G3", "a harmonic"),
        ("<direction><scordatura/></direction>" + note("F5"), "C3 C3 F5", "a scordatura in bar 2"),
        (note("F5", 4, "<accidental>sharp</accidental>").replace("<alter>0</alter>", ""), "C3 C3 F#5", "no <alter>"),
    ],
)  # fmt: skip
def test_what_is_left_out_or_not_read_is_named_once_with_its_bar(bar, names, message):
    with pytest.warns(ScoreWarning, match=message) as told:
        assert heard(read([REST, bar], [note("C3"), note("C3")])) == names
    assert len(told) == 1


def test_da_capo_is_no_capo():
    assert heard(read(["<direction><words>Da Capo 2nd time</words></direction>" + note("F5")])) == "F5"


@pytest.mark.parametrize(("written", "sounding"), [("E4", "F#4"), ("F#4", "F#4")])
def test_strings_and_frets_tell_whether_the_pitches_include_a_capo(written, sounding):
    tuning = (
        '<staff-tuning line="1"><tuning-step>E</tuning-step><tuning-octave>4</tuning-octave></staff-tuning>'
    )
    open_string = "<notations><technical><string>1</string><fret>0</fret></technical></notations>"
    details = attributes(f"<staff-details>{tuning}<capo>2</capo></staff-details>")
    assert heard(read([details + note(written, 4, open_string)])) == sounding


def with_instruments(data, listed):
    return parse_score(data.replace(b"</part-name>", b"</part-name>" + listed.encode(), 1))


def test_a_player_changes_between_marimba_and_drums():
    listed = '<score-instrument id="m"/><midi-instrument id="d"><midi-unpitched>39</midi-unpitched></midi-instrument>'
    snare = "<instrument-sound>drum.snare-drum</instrument-sound>"
    change = f'<sound><instrument-change id="m">{snare}</instrument-change></sound>'
    bars = [
        note("G4"),
        note("D2", 4, '<instrument id="d"/>'),
        note("B4", 4, '<instrument id="m"/>'),
        change + note("D2"),
    ]
    assert heard(with_instruments(musicxml(bars), listed)) == "G4 B4"


def test_channel_ten_is_drums_unless_it_has_a_pitched_program():
    data = musicxml([note("D2")], [note("G4")])
    on_ten = '<midi-instrument id="a"><midi-channel>10</midi-channel>{}</midi-instrument>'
    assert heard(with_instruments(data, on_ten.format("<midi-program>43</midi-program>"))) == "D2 G4"
    with pytest.warns(ScoreWarning, match="'Part 0' is set to play MIDI drums"):
        assert heard(with_instruments(data, on_ten.format(""))) == "G4"


def test_a_two_bar_repeat_on_one_staff():
    def bar(upper, lower, sign=""):
        return sign + note(upper) + BACK + note(lower, 4, LOWER)

    start = style('<measure-repeat type="start">2</measure-repeat>', 'number="2"')
    stop = style('<measure-repeat type="stop"/>', 'number="2"')
    bars = [bar("E5", "C3"), bar("D5", "G2"), bar("r", "r", start), bar("B4", "r"), bar("C5", "r", stop)]
    assert heard(read(bars)) == "C3 E5 G2 D5 C3 G2 B4 C5"


def test_a_beat_repeat():
    sign = style('<beat-repeat type="start"><slash-type>quarter</slash-type></beat-repeat>')
    assert (
        heard(read([note("C4", 1) + note("E4", 1) + sign + note("r", 2)], divisions=2, metre="2/4"))
        == "C4 E4 C4 E4"
    )


@pytest.mark.parametrize("others", [(), ([note("C3")] * 5,)])
def test_a_rest_of_several_bars_that_is_stored_as_one(others):
    data = musicxml([note("E4"), style("<multiple-rest>3</multiple-rest>") + REST, note("G4")], *others)
    score = parse_score(data.replace(b'number="3"', b'number="5"', 1))
    assert (numbers(score), timed(score)[-1]) == ("1 2 3 4 5", (16, 20, "G4"))
    assert partwise(score.musicxml).xpath("//note")[score.notes["element"][-1]].findtext("pitch/step") == "G"


def test_a_rest_of_several_bars_in_a_part_that_numbers_its_own():
    score = read([style("<multiple-rest>2</multiple-rest>") + note("r", 8), note("G4")], [note("C3")] * 3)
    assert timed(score)[-1] == (8, 12, "G4")


def test_a_rest_of_a_million_bars_is_refused():
    with pytest.raises(InputError, match="too large"):
        read([style("<multiple-rest>1000000</multiple-rest>") + REST, note("G4")], numbers=[1, 1000001])


TWO_METRES = ([note("E4", 2) + note("F4", 2)], [metre(12, 8) + note("C3", 3) + note("D3", 3)])
BARS = {
    "a silent part's long rests": (([REST + REST, REST], [note("C4"), note("D4")]), [4, 4], 4),
    "a whole rest in a pickup": (([note("G4", 1) + BACK + note("r", 4, LOWER), note("C5")],), [1, 4], 1),
    "a short voice beside a rest": (([note("C4"), note("D4", 3), note("E4")], [REST] * 3), [4, 4, 4], 8),
    "a note across the barline": (([note("C5", 6), note("D5", 2)], [note("C3"), note("G2")]), [4, 4], 6),
    "a time signature after a bar's notes": (([note("C4") + metre(3, 4), note("D4", 3)],), [4, 3], 4),
}


@pytest.mark.parametrize("case", BARS)
def test_the_lengths_of_bars(case):
    parts, lengths, last_onset = BARS[case]
    score = read(*parts)
    assert ([bar.duration for bar in score.bars], timed(score)[-1][0]) == (lengths, last_onset)


def test_two_metres_share_their_barlines():
    with pytest.warns(ScoreWarning, match="12/8 against 4/4 in bar 1"):
        assert read(*TWO_METRES).notes["onset"].tolist() == [0, 0, 2, 2]


def test_two_metres_share_their_note_values():
    with pytest.warns(ScoreWarning) as told:
        score = read([note("E4")] * 3, [metre(3, 4) + note("C3", 3), *[note("G2", 3)] * 3])
    assert [onset for onset, _, name in timed(score) if name == "G2"] == [3, 6, 9]
    assert (score.end, [str(one.message) for one in told]) == (
        12,
        ["score: the parts have different metres and barlines; the bars are those of the first part"],
    )


def test_a_first_bar_in_two_pieces_is_no_pickup():
    score = read([note("C4", 2), note("E4", 2), note("G4")], numbers=[1, "X1", 2])
    assert (numbers(score), score.bars.place(2)) == ("1 1 2", "m1 b3")


@pytest.mark.parametrize("doctype", ["", '<!DOCTYPE score-partwise SYSTEM "partwise.dtd">'])
@pytest.mark.parametrize(
    ("typed", "title"), [("Caf&eacute; &lt;2&gt;", "Café <2>"), ("Air & Gigue", "Air & Gigue")]
)
def test_a_title_as_it_is_typed(doctype, typed, title):
    data = musicxml([note("C4")], header=f"<movement-title>{typed}</movement-title>")
    assert parse_score(doctype.encode() + data).title == title


def test_curly_quotes_around_attributes():
    text = musicxml([note("C4"), note("D4")]).decode().replace('="', "=“").replace('">', "”>")
    assert timed(parse_score(text.encode())) == [(0, 4, "C4"), (4, 8, "D4")]


KEPT_BY_BOTH = [
    ([REST + REST, REST], [note("C4"), note("D4")]),
    ([attributes("<clef><sign>percussion</sign></clef>") + note("D2")], [note("G4")]),
    ([TAB + note("A3", 4, "<staff>1</staff>") + BACK + note("A2", 4, LOWER)],),
    TWO_METRES,
]
KEPT_BY_MUSIC21 = [
    ([note("B4", 2, "<notehead>slash</notehead>") + note("D5", 2)],),
    ([note("G3") + above("C4", DIAMOND)],),
    ([note("A4", 4, "<voice>1</voice>") + BACK + TRILL.replace("</note>", "<voice>2</voice></note>")],),
    ([OSSIA + note("F5")], [note("C3")]),
]


@pytest.mark.parametrize(
    ("library", "parts"),
    [
        *(("music21", parts) for parts in KEPT_BY_BOTH + KEPT_BY_MUSIC21),
        *(("partitura", parts) for parts in KEPT_BY_BOTH),
    ],
)
def test_a_librarys_score_sounds_as_its_file(library, parts, tmp_path):
    (path := tmp_path / "x.musicxml").write_bytes(document(*parts))
    module = pytest.importorskip(library)
    with warnings.catch_warnings(action="ignore"):
        theirs = (
            module.converter.parse(path, storePickle=False)
            if library == "music21"
            else module.load_musicxml(path)
        )
        assert timed(read_score(theirs)) == timed(read_score(path))


def test_a_capo_under_the_title_is_named():
    credit = b"<credit><credit-words>Capo 3rd fret</credit-words></credit><part-list>"
    with pytest.warns(ScoreWarning, match="a capo given in words in bar 1"):
        parse_score(document([note("C4")]).replace(b"<part-list>", credit))


def test_drums_that_only_a_name_shows():
    with pytest.warns(ScoreWarning, match="drums by its name"):
        assert heard(parse_score(document([note("C4")], [note("F4")]).replace(b"Part 1", b"Drums"))) == "C4"


def test_a_part_with_no_bars_is_left_out_or_refused():
    with pytest.warns(ScoreWarning, match="a part has no bars"):
        assert heard(read([], [note("C4")])) == "C4"
    with pytest.raises(InputError, match="no pitched notes"):
        read([])


@pytest.mark.parametrize("inside", ["", "<notehead>normal</notehead>"])  # the kernel reads only a plain note
def test_what_stands_outside_a_note_does_not_change_it(inside):
    with pytest.warns(ScoreWarning, match="<alter> outside any note in bar 1"):
        assert heard(read([note("C4", 4, inside) + "<alter>1</alter>"])) == "C4"
