"""One duet in three formats, MuseScore, and the scores of music21 and partitura."""

import re
from pathlib import Path

import pytest
from music import SHARED, needs_shared
from reading import heard, numbers, timed

from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.readers import parse_score, read_score

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[2] / "corpus"
KERN, MEI, MUSESCORE = ((HERE / f"duet.{suffix}").read_text("utf-8") for suffix in ("krn", "mei", "mscx"))


@pytest.mark.parametrize("text", [KERN, MEI, MUSESCORE], ids=["kern", "MEI", "MuseScore"])
def test_the_same_duet_in_three_formats(text):
    """It has a pickup, a clarinet, an octave line, a triplet, a grace note, a tie and two endings."""
    score = parse_score(text.encode())
    assert [(round(onset, 2), round(end, 2), name) for onset, end, name in timed(score)] == [
        *[(0, 1, "G3"), (0, 1, "B3"), (1, 7, "D3"), (1, 1.33, "F#5"), (1.33, 1.67, "F5"), (1.67, 2, "F5")],
        *[(2, 4, "A4"), (4, 7, "C4"), (4, 7, "F#4"), (7, 10, "G2"), (7, 10, "B3")],
    ]
    assert (numbers(score), score.bars[0].offset, score.bars[0].key_signature) == ("0 1 2a 2b", 2, 1)
    assert [bar.repeat_end for bar in score.bars] == [False, False, True, False]
    assert score.notes["pitch"][score.notes["fermata"]].tolist() == [69]
    assert [part.name for part in score.parts] == ["Clarinet", "Cello"]
    assert (score.title, score.composer) == ("Duett für zwei", "tonalgraph example")
    assert score.tempos[0].quarters_per_minute == 88


def test_a_bar_repeat_in_musescore():
    last = re.findall(r"<Chord>.*<pitch>43<.*", MUSESCORE)[0]
    sign = "<MeasureRepeat><subtype>1</subtype></MeasureRepeat>"
    assert (7, 10, "D3") in timed(parse_score(MUSESCORE.replace(last, sign).encode()))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"4.20"', '"1.14"', "MuseScore 1; save it again"),
        ('<Part><Staff id="2"/>', "<Part>", "a staff"),
        (">half<", ">haf<", "bar 1 has a bad value"),
    ],
)
def test_musescore_files_that_cannot_be_read(old, new, cause):
    with pytest.raises(InputError, match=cause):
        parse_score(MUSESCORE.replace(old, new).encode())


def bars(score):
    return [(bar.number, bar.start, bar.metre, bar.key_signature) for bar in score.bars]


@pytest.mark.parametrize("name", ["chorale", "sonatina"])
@pytest.mark.parametrize("library", ["music21", "partitura"])
def test_a_librarys_score_is_the_files(library, name):
    path, module = EXAMPLES / f"{name}.musicxml", pytest.importorskip(library)
    theirs = (
        module.load_musicxml(path)
        if library == "partitura"
        else module.converter.parse(path, forceSource=True)
    )
    score, ours = read_score(theirs), read_score(path)
    fields = ["onset", "end", "pitch", "fifths", "part", "staff", "fermata"]
    assert (score.notes[fields].tolist(), bars(score)) == (ours.notes[fields].tolist(), bars(ours))


def test_a_plain_music21_stream_is_barred_and_left_as_it_was():
    from music21 import chord, harmony, note, stream

    plain = stream.Stream()
    plain.append([note.Note("C4", quarterLength=3), chord.Chord("G3 B3", quarterLength=3)])
    plain.insert(0, harmony.ChordSymbol("F"))
    plain.insert(9, note.Note("E-4"))
    with pytest.warns(ScoreWarning, match="4/4 is assumed"):
        score = read_score(plain)
    assert timed(score) == [(0, 3, "C4"), (3, 6, "G3"), (3, 6, "B3"), (9, 10, "Eb4")]
    assert (numbers(score), len(plain), plain.hasMeasures()) == ("1 2 3", 4, False)


def test_an_empty_music21_stream():
    from music21 import stream

    with pytest.raises(InputError, match="the music21 Score: the score has no pitched notes"):
        read_score(stream.Score())


def test_a_partitura_part_with_no_measures():
    pt = pytest.importorskip("partitura.score")
    part = pt.Part("P", quarter_duration=2)
    part.add(pt.TimeSignature(3, 4), 0)
    part.add(pt.Transposition(-1, -2), 0)
    part.add(pt.Note("D", 5), 2, 10)
    score = read_score(part)
    assert (timed(score), numbers(score)) == ([(1, 5, "C5")], "1 2")


@needs_shared
@pytest.mark.parametrize("name", ["corelli-op01n01a.mscx", "mozart-k279-2.mei", "bach-bwv-1049-2.mscz"])
def test_published_files_have_their_musicxml_twins_notes(name):
    stem = Path(name).stem
    twin = read_score([*SHARED.glob(f"corpus/*/{stem}.mxl"), *SHARED.glob(f"orchestra/{stem}.mxl")][0])
    score = read_score(SHARED / "formats/other" / name)
    assert (sorted(timed(score)), bars(score)) == (sorted(timed(twin)), bars(twin))


def test_a_two_bar_repeat_in_musescore():
    first, second = re.findall(r"<Chord><dots>.*<pitch>(?:50|43)<.*", MUSESCORE)[1:]
    sign = "<MeasureRepeat><subtype>2</subtype></MeasureRepeat>"
    text = MUSESCORE.replace(first, sign).replace(
        second, "</voice><measureRepeatCount>2</measureRepeatCount><voice>"
    )
    assert {(4, 5, "G3"), (7, 10, "D3")} <= set(timed(parse_score(text.encode())))


def test_a_music21_clarinet_sounds_at_pitch_and_stays_as_written():
    from music21 import converter, instrument

    part = converter.parse("tinyNotation: 4/4 d2 f#2")
    part.measure(1).insert(0, instrument.Clarinet())
    part.atSoundingPitch = False
    assert (heard(read_score(part)), part.pitches[0].name) == ("C4 E4", "D")
