"""A worksheet holds none of the numerals that were typed into its score, and keeps the rest."""

import pytest
from lxml import etree
from music import musicxml, note_xml

import tonalgraph
from tonalgraph import writers
from tonalgraph.readers import parse_score

pytestmark = pytest.mark.filterwarnings("ignore::tonalgraph.ScoreWarning")
LABELS = ("C: I", "vii", "iii", "V")
NOTES = tuple(zip("CBEG", (60, 71, 64, 67), (14, 19, 18, 15), LABELS, strict=True))


def in_musicxml(before="", inside=""):
    notes = (
        before.format(label)
        + note_xml(f"{step}4").replace("</note>", f"<type>quarter</type>{inside.format(label)}</note>")
        for step, _, _, label in NOTES
    )
    return musicxml([WORDS.format("dolce") + "".join(notes)])


def in_musescore(mark):
    note = "<Chord><durationType>quarter</durationType><Note><pitch>{}</pitch><tpc>{}</tpc></Note></Chord>"
    voice = "".join(mark.format(label) + note.format(pitch, tpc) for _, pitch, tpc, label in NOTES)
    bar = f"<Measure><voice><StaffText><text>dolce</text></StaffText>{voice}</voice></Measure>"
    return f'<museScore version="3.02"><Score><Part><Staff/></Part><Staff>{bar}</Staff></Score></museScore>'


WORDS = "<direction><direction-type><words>{}</words></direction-type></direction>"
KERN = "**kern\t**harm\n*M4/4\t*\n*C:\t*C:\n!LO:TX:a:t=dolce\t!\n4c\tI\n4b\tvii\n4e\tiii\n4g\tV\n==\t==\n*-\t*-\n"
MEI = (
    '<mei xmlns="http://www.music-encoding.org/ns/mei"><music><body><mdiv><score>'
    '<scoreDef meter.count="4" meter.unit="4"><staffGrp><staffDef n="1"/></staffGrp></scoreDef>'
    '<section><measure n="1"><staff n="1"><layer n="1">'
    + "".join(f'<note pname="{step}" oct="4" dur="4"/>' for step in "cbeg")
    + '</layer></staff><dir staff="1" tstamp="1">dolce</dir>'
    + "".join(f'<harm staff="1" tstamp="{beat}">{label}</harm>' for beat, label in enumerate(LABELS, 1))
    + "</measure></section></score></mdiv></body></music></mei>"
)
SOURCES = {
    "function": in_musicxml("<harmony><function>{}</function><kind>none</kind></harmony>"),
    "words": in_musicxml(WORDS),
    "lyrics": in_musicxml(inside="<lyric><text>{}</text></lyric>"),
    "musescore": in_musescore("<Harmony><harmonyType>1</harmonyType><name>{}</name></Harmony>"),
    "musescore symbols": in_musescore("<Harmony><name>{}</name></Harmony>"),
    "kern": KERN,
    "mei": MEI,
}


def printed(source, **options):
    analysis = tonalgraph.analyze(parse_score(source if isinstance(source, bytes) else source.encode()))
    return "".join(etree.fromstring(writers.render(analysis, "svg", **options)).itertext())


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_typed_numerals_are_left_off_a_worksheet(source):
    text = printed(source, blank=True)
    assert "dolce" in text and "vii" not in text and "iii" not in text and "C:" not in text


def test_sung_words_stay_and_so_do_chord_symbols_unless_they_are_asked_for():
    symbol = '<harmony><root><root-step>C</root-step></root><kind text="maj7">major-seventh</kind></harmony>'
    source = in_musicxml(symbol, "<lyric><text>love</text></lyric>")
    text = printed(source, blank=True)
    assert "love" in text and "maj7" in text
    assert "maj7" not in printed(source, blank=True, labels="symbols")
