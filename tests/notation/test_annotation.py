"""The analysis written into the score, and engraved."""

import io
import re
import zipfile
from dataclasses import replace

import music
import music21
import pytest
from lxml import etree, html
from music import musicxml, note_xml, voices

import tonalgraph
from tonalgraph import writers
from tonalgraph.errors import UsageError
from tonalgraph.model import Analysis, Cadence, Part, Reading, Span
from tonalgraph.notation.labels import TONE_STYLES
from tonalgraph.readers import parse_score, read_score
from tonalgraph.writers import mxl

HOSTILE = '=1+1 <script>alert("x")</script> & ]]>\nm1 C: V\x07'
OWN_LABEL = "<harmony><root><root-step>C</root-step></root><kind>major</kind></harmony>"
SUNG = note_xml("C3", 4).replace("</note>", '<lyric number="1"><text>la</text></lyric></note>')


def analysed(score):
    """With the reason for its pivot."""
    analysis = music.analysed(score)
    chords = [replace(c, modulation="Pivot chord: Am." * bool(c.pivot)) for c in analysis.chords]
    return replace(analysis, chords=tuple(chords))


def document(bass=SUNG, bass_divisions=1):
    tied = note_xml("D5", 5).replace("</note>", '<tie type="start"/></note>')
    upper = [OWN_LABEL + note_xml("E5", 3) + tied, note_xml("D5", 2) + note_xml("C5", 2) + note_xml("E5", 4)]
    lower = [bass, note_xml("A2", 2 * bass_divisions) + note_xml("C#3", 2 * bass_divisions)]
    top, bottom = musicxml(upper, lower, divisions=2, header="<!-- mine -->").rsplit(b"<divisions>2", 1)
    return top + b"<divisions>%d" % bass_divisions + bottom


@pytest.fixture(scope="module")
def analysis():
    return analysed(parse_score(document()))


def annotated(analysis, **options):
    return etree.fromstring(writers.render(analysis, "musicxml", **options))


def test_numerals_show_the_key_at_each_change_and_both_readings_of_a_pivot(analysis):
    roots = annotated(analysis).findall("part[2]/measure/harmony[@placement='below']/numeral/numeral-root")
    assert [root.get("text") for root in roots] == ["C: I", "V7", "vi = G: ii", "V65/V"]
    assert [root.text for root in roots] == ["1", "5", "2", "2"]


def test_music21_finds_each_numeral_at_its_beat_even_between_the_divisions(analysis):
    stream = music21.converter.parseData(writers.render(analysis, "musicxml").decode(), format="musicxml")
    assert [harmony.offset for harmony in stream.parts[1].flatten()["Harmony"]] == [0, 1.5, 4, 6]


def test_nothing_else_changes():
    original = document(SUNG.replace(">4<", ">8<"), 2)
    root = annotated(analysed(parse_score(original)))
    for mark in root.xpath("//*[starts-with(@id, 'tonalgraph-')]"):
        mark.getparent().remove(mark)
    assert etree.tostring(root) == original


def test_coarse_divisions_are_refined_so_that_offsets_are_whole(analysis):
    data = writers.render(analysis, "musicxml")
    root = etree.fromstring(data)
    assert (root.xpath("//divisions/text()"), root.xpath("//offset/text()")) == (["2", "2"], ["3"])
    assert parse_score(data).notes.tolist() == analysis.score.notes.tolist()


@pytest.mark.parametrize(
    ("stated", "labels", "needed"),
    [
        ("3.1", "numerals", "4.0"),
        ("3.1", "lyrics", "3.1"),
        ("2.0", "symbols", "3.1"),
        ("4.0", "lyrics", "4.0"),
    ],
)
def test_the_declared_version_has_all_that_we_add(stated, labels, needed):
    doctype = f'<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML {stated} Partwise//EN" "p.dtd">'
    old = doctype.encode() + document().replace(b'version="4.0"', b'version="%s"' % stated.encode())
    data = writers.render(analysed(parse_score(old)), "musicxml", labels=labels)
    assert re.findall(rb'(?:MusicXML |partwise version=")(\d\.\d)', data) == [needed.encode()] * 2


def test_a_deceptive_cadence_is_no_da_capo(analysis):
    deceptive = replace(analysis, cadences=(Cadence(6, "2", 2, "DC"),))
    assert annotated(deceptive, labels="lyrics").xpath("//words/text()") == ["DC (deceptive)"]


@pytest.mark.parametrize("labels", writers.LABELS)
def test_a_second_annotation_replaces_the_first(labels):
    analysis = analysed(parse_score(document(note_xml("C3", 16), 4)))
    again = analysed(parse_score(writers.render(analysis, "mxl", labels=labels, non_chord_tones=True)))
    assert writers.render(again, "musicxml") == writers.render(analysis, "musicxml")


def test_a_lyric_in_the_middle_of_a_long_note_rides_on_a_hidden_rest():
    analysis = analysed(parse_score(document(SUNG.replace(">4<", ">16<"), 4)))
    data = writers.render(analysis, "musicxml", labels="lyrics")
    bass = music21.converter.parseData(data.decode(), format="musicxml").parts[1].flatten().notesAndRests
    verse = [(note.offset, lyric.text) for note in bass for lyric in note.lyrics if lyric.number == 2]
    assert verse == [(0, "C: I"), (1.5, "V7"), (4, "vi = G: ii"), (6, "V65/V")]
    assert (
        parse_score(data).notes[["onset", "end"]].tolist() == analysis.score.notes[["onset", "end"]].tolist()
    )


def test_a_lyric_between_the_divisions_of_the_bass_goes_to_the_note_that_is_struck(analysis):
    assert annotated(analysis, labels="lyrics").xpath("//note[pitch/step='D']/lyric/text/text()") == ["V7"]


def test_music21_reads_the_chord_symbols(analysis):
    data = writers.render(analysis, "musicxml", labels="symbols").decode()
    symbols = music21.converter.parseData(data, format="musicxml").parts[0].flatten()["ChordSymbol"]
    assert [symbol.figure for symbol in symbols] == ["C", "C", "G7", "Am", "A7/C#"]


def test_only_the_held_part_of_a_suspension_is_coloured_and_only_on_request(analysis):
    assert annotated(analysis).xpath("//words/text() | //note/@color") == ["HC"]
    root = annotated(analysis, non_chord_tones=True)
    (note,) = root.xpath("//note[@color]")
    assert (note.getparent().get("number"), note.get("color")) == ("2", TONE_STYLES["suspension"].colour)
    assert note.getprevious().findtext(".//words") == "sus 4-3"


def test_an_archive_keeps_its_other_files(tmp_path):
    (path := tmp_path / "x.mxl").write_bytes(mxl.pack(document()))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("cover.png", b"picture")
    with zipfile.ZipFile(io.BytesIO(writers.render(analysed(read_score(path)), "mxl"))) as archive:
        assert archive.read("cover.png") == b"picture"
        assert archive.read("score.musicxml").count(b"<numeral>") == 4


def test_another_format_is_converted_first_in_the_key_of_its_analysis():
    score = voices("F#4:2 A4", "D3:4")
    data = writers.render(Analysis.build([Span(0, Reading("D", "I"))], score), "musicxml")
    assert b'text="D: I"' in data
    assert parse_score(data).bars[0].key_signature == 2


def test_the_input_is_never_overwritten(tmp_path):
    (path := tmp_path / "x.musicxml").write_bytes(document())
    with pytest.raises(UsageError, match="never overwritten"):
        analysed(read_score(path)).write(path)
    assert path.read_bytes() == document()


def test_the_page_shows_every_finding_and_needs_nothing_else(analysis):
    page = html.fromstring(writers.render(analysis, "html", non_chord_tones=True))
    cells = page.xpath("//td/text()")
    assert {"Pivot chord: Am.", "It rests on V.", "It is held over.", "90%"} <= set(cells)
    assert page.xpath("//nav//a/@href") == ["#chord-0", "#chord-2"]
    links = page.xpath("//@*[contains(name(), 'href') or name()='src']")
    assert all(link.startswith(("#", "data:")) for link in links)


@pytest.mark.parametrize("format", ["html", "svg"])
def test_titles_and_part_names_stay_text(analysis, format):
    score = replace(analysis.score, musicxml=None, parts=(Part(HOSTILE), Part("<img src=x>")), title=HOSTILE)
    data = writers.render(replace(analysis, score=score, title=HOSTILE, composer=HOSTILE), format)
    root = html.fromstring(data) if format == "html" else etree.fromstring(data)
    assert not root.xpath("//*[local-name()='img']") and b"<script>alert" not in data
    assert "".join(root.itertext()).count('<script>alert("x")</script>') >= 4


def test_a_notebook_shows_the_score_or_else_the_chords(analysis):
    assert 'id="chord-3"' in analysis._repr_html_()
    assert "<td>V65/V</td>" in replace(analysis, score=None)._repr_html_()


def test_an_analysis_without_its_score_says_what_to_do():
    stored = tonalgraph.read_analysis(tonalgraph.example().with_suffix(".rntxt"))
    with pytest.raises(UsageError, match="placed_on"):
        writers.render(stored, "html")
    assert b"<numeral>" in writers.render(stored.placed_on(read_score(tonalgraph.example())), "musicxml")
