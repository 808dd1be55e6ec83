"""Hidden notes that overfill a bar are left out, and take no time."""

import pytest
from directed import WHOLE, in_abc, in_kern, through
from music import musicxml, note_xml

from tonalgraph.readers import parse_score, read_score

pytestmark = pytest.mark.filterwarnings("ignore:.*hidden notes")
HIDDEN = note_xml("B4", 2).replace("<note>", '<note print-object="no">')
HALF = note_xml("C4", 2)


def timing(score):
    return [bar.duration for bar in score.bars], score.notes["onset"].tolist()


@pytest.mark.parametrize(
    ("bar", "length", "onsets"),
    [
        (WHOLE + HIDDEN, 4, [4]),
        (WHOLE + "<backup><duration>4</duration></backup>" + HIDDEN * 3, 4, [4]),
        (HALF + HIDDEN + HALF, 4, [4, 6]),
        (HALF + HIDDEN * 2, 4, [4]),
        (HALF * 3 + HIDDEN, 6, [4, 6, 8]),  # a cadenza keeps what it shows
    ],
)
def test_in_musicxml(bar, length, onsets):
    assert timing(parse_score(musicxml([WHOLE, bar, WHOLE]))) == ([4, length, 4], [0, *onsets, 4 + length])


def test_a_pickup_stays_a_pickup():
    score = parse_score(musicxml([HALF + HIDDEN, WHOLE], [note_xml("E3", 2), WHOLE]))
    assert timing(score)[0] == [2, 4]


def test_in_abc_and_kern():
    assert timing(in_abc("C !invisible!B/|D|]")) == ([4, 4], [0, 4])
    assert timing(in_kern("=1", "2c", "2byy", "2c", "=2", "1d", "==")) == ([4, 4], [0, 2, 4])


def test_in_mei():
    note, unseen = '<note pname="c" oct="4" dur="1"/>', '<note pname="b" oct="4" dur="2" visible="false"/>'
    bars = "".join(
        f'<measure><staff n="1"><layer>{n}</layer></staff></measure>' for n in (note + unseen, note)
    )
    music = f'<score><scoreDef meter.count="4" meter.unit="4"/><section>{bars}</section></score>'
    text = f'<mei xmlns="http://www.music-encoding.org/ns/mei"><music><body><mdiv>{music}</mdiv></body></music></mei>'
    assert timing(parse_score(text.encode())) == ([4, 4], [0, 4])


def test_in_musescore():
    def chord(value, more=""):
        return f"<Chord><durationType>{value}</durationType><Note><pitch>60</pitch>{more}</Note></Chord>"

    metre, unseen = "<TimeSig><sigN>4</sigN><sigD>4</sigD></TimeSig>", chord("half", "<visible>0</visible>")
    bars = f'<Measure len="6/4"><voice>{metre}{chord("whole")}{unseen}</voice></Measure>'
    bars += f"<Measure><voice>{chord('whole')}</voice></Measure>"
    score = f'<Score><Part><Staff id="1"/><Instrument/></Part><Staff id="1">{bars}</Staff></Score>'
    assert timing(parse_score(f'<museScore version="3.02">{score}</museScore>'.encode())) == ([4, 4], [0, 4])


def test_through_music21(tmp_path):
    stream = through(pytest.importorskip("music21"), [WHOLE + HIDDEN, WHOLE], tmp_path)
    assert timing(read_score(stream)) == ([4, 4], [0, 4])
