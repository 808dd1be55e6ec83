"""A score from MuseScore, kern, MEI or ABC is shown with what its file prints, and without what that hides."""

import warnings

import pytest
from lxml import etree

import tonalgraph
from tonalgraph import writers
from tonalgraph.errors import ScoreWarning
from tonalgraph.notation import musicxml
from tonalgraph.readers import parse_score


def musescore(voice, *, instrument="", version="3.02"):
    bar = f"<TimeSig><sigN>4</sigN><sigD>4</sigD></TimeSig>{voice}"
    bar = bar if version < "3" else f"<voice>{bar}</voice>"
    part = f'<Part><Staff id="1"/><Instrument>{instrument}</Instrument></Part>'
    staff = f'<Staff id="1"><Measure>{bar}</Measure></Staff>'
    return f'<museScore version="{version}"><Score>{part}{staff}</Score></museScore>'


def chord(pitch, tpc, inside="", value="quarter"):
    note = f"<Note><pitch>{pitch}</pitch><tpc>{tpc}</tpc></Note>"
    return f"<Chord><durationType>{value}</durationType>{inside}{note}</Chord>"


def spanner(kind, length, inside=""):
    end = f"<next><location><fractions>{length}</fractions></location></next>"
    return f'<Spanner type="{kind}"><{kind}>{inside}</{kind}>{end}</Spanner>'


def lyric(text, place="single"):
    return f"<Lyrics><syllabic>{place}</syllabic><text>{text}</text></Lyrics>"


# The same bar in each format: C D E F, sung to "Mor-ning has come".
OPENING = (
    "<Tempo><tempo>2</tempo><visible>0</visible><text>Presto</text></Tempo>"
    "<Dynamic><subtype>p</subtype></Dynamic><StaffText><text>dolce</text></StaffText>"
    "<Harmony><root>14</root><name>maj7</name></Harmony>"
)
GRACE = chord(66, 20, "<acciaccatura/>", "eighth")
HIDDEN = "<Dynamic><subtype>ff</subtype><visible>0</visible></Dynamic>"
MUSESCORE = musescore(
    OPENING
    + chord(60, 14, lyric("Mor", "begin") + spanner("Slur", "1/4"))
    + spanner("HairPin", "1/2", "<subtype>0</subtype>")
    + chord(62, 16, lyric("ning", "end"))
    + GRACE
    + chord(64, 18, lyric("has") + "<Articulation><subtype>articStaccatoBelow</subtype></Articulation>")
    + HIDDEN
    + chord(65, 13, lyric("come"))
)
MUSESCORE_2 = musescore(
    OPENING
    + '<Slur id="2"/>'
    + chord(60, 14, lyric("Mor", "begin") + '<Slur type="start" id="2"/>')
    + '<HairPin id="3"><subtype>0</subtype></HairPin>'
    + chord(62, 16, lyric("ning", "end") + '<Slur type="stop" id="2"/>')
    + GRACE
    + chord(64, 18, lyric("has") + "<Articulation><subtype>staccato</subtype></Articulation>")
    + f'<endSpanner id="3"/>{HIDDEN}'
    + chord(65, 13, lyric("come")),
    version="2.06",
)
KERN = """**kern **dynam **text **mxhm
*M4/4 * * *
*MM120 * * *
!LO:TX:a:t=dolce ! ! !
(4c p Mor- Cmaj7
4d) < -ning .
8qf# . . .
4e' . has .
4f^y [ come .
== == == ==
*- *- *- *-
""".replace(" ", "\t")
MEI = """<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.0"><music><body><mdiv><score>
<scoreDef meter.count="4" meter.unit="4" midi.bpm="120"><staffGrp><staffDef n="1"/></staffGrp></scoreDef>
<section><measure n="1"><staff n="1"><layer>
<note xml:id="a" pname="c" oct="4" dur="4"><verse><syl wordpos="i">Mor</syl></verse></note>
<note xml:id="b" pname="d" oct="4" dur="4"><verse><syl wordpos="t">ning</syl></verse></note>
<note pname="f" accid="s" oct="4" dur="8" grace="unacc"/>
<note pname="e" oct="4" dur="4" artic="stacc"><verse><syl>has</syl></verse></note>
<note pname="f" accid="n" oct="4" dur="4"><verse><syl>come</syl></verse></note></layer></staff>
<slur startid="#a" endid="#b"/><dynam staff="1" tstamp="1">p</dynam><dir staff="1" tstamp="1">dolce</dir>
<harm staff="1" tstamp="1">Cmaj7</harm><hairpin form="cres" staff="1" tstamp="2" tstamp2="0m+4"/>
<dynam staff="1" tstamp="4" visible="false">ff</dynam></measure></section></score></mdiv></body></music></mei>"""
ABC = 'X:1\nM:4/4\nL:1/4\nK:C\n"Cmaj7""^dolce"!p!(C !<(!D) {/^F}.E !<)!=F |]\nw: Mor-ning has come\n'
SOURCES = {"musescore": MUSESCORE, "musescore 2": MUSESCORE_2, "kern": KERN, "mei": MEI, "abc": ABC}
each_format = pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)


def written(source):
    return etree.fromstring(musicxml.render(parse_score(source.encode())))


def steps(document, condition):
    return "".join(document.xpath(f"//note[{condition}]/pitch/step/text()"))


@each_format
def test_marks_stand_on_the_notes_that_bore_them(source):
    document = written(source)
    assert document.xpath("//lyric/text/text()") == ["Mor", "ning", "has", "come"]
    assert document.xpath("//lyric/syllabic/text()") == ["begin", "end", "single", "single"]
    assert [steps(document, f".//slur[@type='{end}']") for end in ("start", "stop")] == ["C", "D"]
    assert steps(document, ".//articulations") == steps(document, ".//staccato") == "E"
    assert steps(document, "grace[@slash='yes'] and pitch/alter=1") == "F"
    after = "preceding-sibling::*[1]//wedge[@type='{}']"
    assert [steps(document, after.format(end)) for end in ("crescendo", "stop")] == ["D", "F"]
    assert document.xpath("//harmony/kind[.='major-seventh']/@text") == ["maj7"]


@each_format
def test_what_was_hidden_stays_hidden(source):
    document = written(source)
    assert [mark.tag for mark in document.iterfind(".//dynamics/*")] == ["p"]
    assert document.xpath("//words/text()") == ["dolce"]
    assert document.find(".//metronome") is None


@each_format
def test_a_page_has_the_marks(source):
    page = writers.render(tonalgraph.analyze(parse_score(source.encode())), "svg").decode()
    assert "dolce" in page
    assert "ning" in page
    assert "Presto" not in page


@each_format
def test_a_reduction_keeps_the_marks(source):
    document = etree.fromstring(tonalgraph.reduce(parse_score(source.encode())).render())
    assert [mark.tag for mark in document.iterfind(".//dynamics/*")] == ["p"]
    assert steps(document, ".//slur") == "CD"
    assert document.xpath("//words/text()") == ["dolce"]
    assert document.find(".//metronome") is None


def test_a_hidden_tempo_is_still_heard():
    assert written(MUSESCORE).xpath("//sound/@tempo") == ["120"]


def test_a_tempo_keeps_its_words_and_its_own_beat():
    text = "Lento <sym>metNoteQuarterUp</sym><sym>metAugmentationDot</sym> = 40"
    document = written(musescore(f"<Tempo><tempo>1</tempo><text>{text}</text></Tempo>{chord(60, 14)}"))
    assert document.findtext(".//words").strip() == "Lento"
    assert [(mark.tag, mark.text) for mark in document.find(".//metronome")] == [
        ("beat-unit", "quarter"),
        ("beat-unit-dot", None),
        ("per-minute", "40"),
    ]


def test_figures_within_a_note_keep_their_times():
    document = written("**kern\t**fb\n*clefF4\t*\n*M2/4\t*\n2G\t6 4\n.\t5 #\n=\t=\n*-\t*-\n")
    stacks = document.findall(".//figured-bass")
    assert [stack.xpath("figure/*/text()") for stack in stacks] == [["6", "4"], ["5", "sharp"]]
    assert [stack.findtext("duration") for stack in stacks] == [document.findtext(".//divisions")] * 2


def test_a_clarinet_keeps_its_clef_and_its_written_pitch_and_sounds_the_same():
    moved = (
        "<transposeDiatonic>-1</transposeDiatonic><transposeChromatic>-2</transposeChromatic><clef>C3</clef>"
    )
    document = written(musescore(chord(70, 12, value="whole"), instrument=moved))
    assert (steps(document, "pitch"), document.findtext(".//clef/sign")) == ("C", "C")
    assert parse_score(etree.tostring(document)).notes[["pitch", "fifths"]].tolist() == [(70, -2)]


def test_what_cannot_be_shown_gets_one_warning_and_only_on_a_page():
    source = musescore("<FretDiagram/>" + chord(60, 14, "<ChordLine/>") + "<FretDiagram/>" + chord(62, 16))
    with warnings.catch_warnings(action="error", category=ScoreWarning):
        score = parse_score(source.encode())
    with pytest.warns(ScoreWarning) as told:
        musicxml.render(score)
    assert [str(one.message) for one in told] == [
        "the score is shown without fret diagrams, falls and scoops"
    ]


def test_texts_stay_text():
    source = musescore(
        "<StaffText><text>&lt;b&gt; &amp;</text></StaffText>" + chord(60, 14, lyric("&lt;i&gt;"))
    )
    assert written(source).xpath("//words/text() | //lyric/text/text()") == ["<b> &", "<i>"]


def test_a_transposed_score_does_not_take_the_marks_of_its_source():
    moved = parse_score(MUSESCORE.encode()).transposed(fifths=2, semitones=2)
    assert b"<harmony" not in musicxml.render(moved)


def test_the_line_after_a_syllable_ends_on_its_last_note():
    document = written("X:1\nM:4/4\nL:1/4\nK:C\nCDEF|]\nw: ah__\n")
    assert [steps(document, f"lyric/extend[@type='{end}']") for end in ("start", "stop")] == ["C", "E"]


def test_a_hidden_tempo_keeps_its_place_in_the_bar():
    source = musescore(f"{chord(60, 14)}<Tempo><tempo>1</tempo><visible>0</visible></Tempo>{chord(62, 16)}")
    (tempo,) = parse_score(etree.tostring(written(source))).tempos
    assert (tempo.time, tempo.quarters_per_minute, tempo.text) == (1, 60, "")


@pytest.mark.parametrize(
    ("source", "name"), [(MUSESCORE, "x.mscx"), (KERN, "x.krn"), (MEI, "x.mei")], ids=["mscx", "krn", "mei"]
)
def test_labels_that_we_wrote_into_a_file_are_not_shown_again(source, name, tmp_path):
    tonalgraph.analyze(parse_score(source.encode())).write(tmp_path / name)
    again, first = written((tmp_path / name).read_text("utf-8")), written(source)
    assert etree.tostring(again) == etree.tostring(first)


def test_check_names_the_file_whose_cue_notes_and_lines_are_not_shown(run, tmp_path):
    cue = chord(62, 16, "<small>1</small>").replace("</Note>", "<play>0</play></Note>")
    lines = spanner("Trill", "1/4") + spanner("HairPin", "1/4", "<subtype>2</subtype>")
    (tmp_path / "x.mscx").write_text(musescore(lines + chord(60, 14) + cue + chord(64, 18, value="half")))
    lost = "the lines after trills, the lines after cresc. and dim., cue notes"
    assert (
        f"x.mscx: the score is shown without {lost}"
        in run("check", "x.mscx", "-o", "x.svg", cwd=tmp_path).stderr
    )


def test_a_hidden_instrument_is_left_off_the_page_but_its_tempo_is_not():
    source = musescore("<Tempo><tempo>2</tempo><text>Presto</text></Tempo>" + chord(76, 18, value="whole"))
    below = f'<Staff id="2"><Measure><voice>{chord(48, 14, value="whole")}</voice></Measure></Staff></Score>'
    source = source.replace("</Part>", '<show>0</show></Part><Part><Staff id="2"/></Part>').replace(
        "</Score>", below
    )
    score = parse_score(source.encode())
    page = etree.fromstring(writers.render(tonalgraph.analyze(score), "svg", non_chord_tones=True))
    assert len(score.notes) == 2 and len(page.xpath("//*[starts-with(@id, 'note-')]")) == 1
    assert "Presto" in "".join(page.itertext())
