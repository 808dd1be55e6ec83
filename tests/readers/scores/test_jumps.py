"""Da capos, dal segnos and codas, however a format writes them."""

import pytest
from directed import (
    WHOLE,
    WITH_TEXTS,
    direction,
    in_abc,
    in_kern,
    in_mei,
    in_musescore,
    in_musicxml,
    through,
    words,
)

from tonalgraph import analyze, writers
from tonalgraph.model import playing
from tonalgraph.readers import parse_score, read_score

pytestmark = pytest.mark.filterwarnings("error::tonalgraph.errors.ScoreWarning")
BREAK = "<LayoutBreak><subtype>section</subtype></LayoutBreak>"
FINE = "<Marker><label>fine</label></Marker>"
DA_CAPO = "<Jump><jumpTo>start</jumpTo><playUntil>fine</playUntil></Jump>"
REPEAT = "<endRepeat>2</endRepeat>"


def played(score):
    return "".join(str(index + 1) for index in playing.order(score.bars, score.signs))


@pytest.mark.parametrize("format", WITH_TEXTS)
@pytest.mark.parametrize(
    ("texts", "bars"),
    [
        ("|𝄋|Fine|Dal 𝄋 al Fine", "123423"),
        ("|\ue047|(Fin)|\ue045", "123423"),
        ("Fine.||𝄊", "1231"),
        ("|al Coda|D.C. al Coda|𝄌 Coda", "123124"),
        ("|To 𝄌|D. C. al 𝄌|\ue048", "123124"),
        ("|⊕|DC al Coda|", "123124"),
        ("|𝄋|D.C. al Segno e poi la Coda|Coda", "123124"),
        ("Fine|To Coda|D.C. al Coda|Coda", "123124"),
        ("To Coda|Fine|D.C. al Fine", "1231" + "2"),
        ("Segno|tacet on D.S.|Fine|D.S. only|D.S.", "12345123"),
        ("Aria da capo|cresc. al fine|senza D.C.|DC (deceptive)", "1234"),
    ],
)
def test_every_format_reads_the_same_words(format, texts, bars):
    assert played(WITH_TEXTS[format](texts.split("|"))) == bars


@pytest.mark.parametrize(
    ("tune", "bars"),
    [
        ('C|SD|OE|F"^D.S. al Coda"||OG|]', "1234235"),
        ("CS|D|E!fine!|F|!D.S.!|]", "123423"),
        ("C|D|!fine!||E|]!D.C.alfine!", "12312"),
        ("C|[P:segno]D|[P:Fine]E|[P:D.S.]", "1232"),
        ("|::C|D::|E|]", "1212123"),
        ("|:::C:|D:|", "111122"),
        ("|:C::D:|", "1122"),
        ('|:C|"^3x"D:|"^x2"E|]', "1212123"),
        ('|:C:|!fine!D||"^D.C. con rep."E|]', "1123112"),
        ("C|1!D.C.!D||2E||F:|", "121344"),
        ("C|SD|1E|!D.S.!F||2G|A|]", "1234256"),
        ('C|SD|"^To Coda"E|"^D.S. al Coda"F|OG|"^Fine"A|"^D.C. al Fine"B|]', "123423567123456"),
    ],
)
def test_abc_shorthands_counts_and_endings(tune, bars):
    assert played(in_abc(tune)) == bars


def test_a_tune_written_as_musicxml_is_played_the_same():
    score = in_abc('|::C::|SD|OE|F"^D.S. al Coda"||OG|]')
    assert played(parse_score(writers.render(analyze(score), "musicxml"))) == played(score) == "111234235"


def test_a_shorthand_may_be_given_another_meaning():
    assert not in_abc("C|SD|]", "L:1/1\nU:S=!trill!").signs


@pytest.mark.parametrize("version", ["3.02", "4.20"])
@pytest.mark.parametrize(
    ("marks", "frames", "bars"),
    [
        (["", BREAK, FINE, DA_CAPO], {}, "12343"),
        (["", "", FINE, DA_CAPO], {2: f"<VBox>{BREAK}</VBox>"}, "12343"),
        ([BREAK, "", REPEAT], {}, "12323"),
        ([FINE, DA_CAPO + BREAK, FINE, DA_CAPO], {}, "121343"),
        (["", FINE + BREAK, "", DA_CAPO], {}, "123412"),  # a minuet, and its trio
        ([FINE + BREAK, DA_CAPO + BREAK, DA_CAPO], {}, "12131"),
        ([REPEAT, FINE, DA_CAPO.replace("</Jump>", "<playRepeats>1</playRepeats></Jump>")], {}, "1123112"),
        (["", ""], {0: "<VBox><Text><text>Da capo aria</text></Text></VBox>"}, "12"),
    ],
)
def test_musescore_stays_within_a_section(marks, frames, bars, version):
    assert played(in_musescore(*((mark, "") for mark in marks), frames=frames, version=version)) == bars


def test_other_formats_stay_within_a_movement():
    assert played(in_mei(["", ""], ["<dir>Fine</dir>", '<repeatMark func="daCapo"/>'])) == "12343"
    assert played(in_musicxml("", "", words("Fine"), words("D.C."), numbers=[1, 2, 1, 2])) == "12343"
    with pytest.warns(match="second piece"):
        score = in_kern("1c", "=", "1d", "==", "*-", "**kern", "1e", "=", "1f", "=:|!")
    assert played(score) == "123434"


def test_credits_are_not_obeyed():
    assert not in_musicxml("", "", header="<credit><credit-words>Aria da capo</credit-words></credit>").signs


def test_a_sign_may_be_part_of_a_phrase():
    out, back = (direction(f"<words>{text}</words>", "<coda/>") for text in ("To", "D.S. al"))
    assert played(in_musicxml("", direction("<symbol>segno</symbol>"), out, back, "")) == "1234235"
    named, coded = '<dir><symbol glyph.name="segno"/></dir>', '<dir>Dal <symbol glyph.num="U+E047"/></dir>'
    assert played(in_mei(["", named, "<dir>Fine</dir>", coded])) == "123423"


def test_kern_text_before_a_barline_ends_its_bar():
    assert played(in_kern("1c", "!!LO:TX:t=Fine", "=", "1d", "=", "1e", "==", "!!LO:TX:t=D.C.")) == "1231"


@pytest.mark.parametrize("name", ["music21", "partitura"])
@pytest.mark.parametrize(
    ("texts", "bars"), [("|Fine||D.C. al Fine", "123412"), ("|To Coda|D.C. al Coda|", "123124")]
)
def test_jumps_come_through_other_libraries(name, texts, bars, tmp_path):
    marks = [WHOLE + words(text) for text in texts.split("|")]
    assert played(read_score(through(pytest.importorskip(name), marks, tmp_path))) == bars


def test_a_stream_made_by_hand_has_its_signs_and_counts():
    music21 = pytest.importorskip("music21")
    part = music21.converter.parse("tinyNotation: 4/4 c1 d1 e1 f1")
    first, second, third, last = part.getElementsByClass("Measure")
    first.rightBarline = music21.bar.Repeat(direction="end", times=3)
    second.insert(0, music21.repeat.Segno())
    third.append(music21.repeat.Fine())
    last.append(music21.repeat.DalSegnoAlFine())
    assert played(read_score(part)) == "11123423"
