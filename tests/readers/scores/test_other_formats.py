"""MuseScore, MEI, kern, ABC, and the scores of music21 and partitura."""

import re
import subprocess
from pathlib import Path

import pytest
from music import SHARED, needs_shared
from reading import heard, numbers, timed

from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.readers import parse_score, read_score
from tonalgraph.support import verovio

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


@pytest.mark.parametrize(
    ("encoding", "newline"), [("cp1252", "\r\n"), ("utf-16", "\r"), ("utf-8-sig", "\t\n\n")]
)
def test_kern_in_any_encoding_and_line_ending(encoding, newline):
    score = parse_score(KERN.replace("\n", newline).encode(encoding))
    assert (score.title, len(score.notes)) == ("Duett für zwei", 11)


def test_kern_with_a_full_first_bar_that_has_no_number():
    assert numbers(parse_score(b"**kern\n*M2/4\n2c\n=2\n2d\n=3\n2e\n==\n*-\n")) == "1 2 3"


def test_commands_in_kern_comments_are_not_run():
    assert heard(parse_score(b"!!!filter: transpose -b 6\n**kern\n*M2/4\n2c\n*-\n")) == "C4"


def test_kern_whose_rhythms_do_not_add_up():
    with pytest.raises(InputError, match=r"the kern is damaged: .* line 4"):
        parse_score(b"**kern\t**kern\n*M2/4\t*M2/4\n2c\t4e\n4d\t4f\n=2\t=2\n2c\t2e\n*-\t*-\n")


def test_notes_that_verovio_passes_over_are_missed():
    with pytest.raises(InputError, match="only 12 of its 14 notes"):
        parse_score(MEI.replace("<chord ", "<cord ").replace("</chord", "</cord").encode())


@pytest.mark.parametrize("fate", ["crash", "stall"])
def test_a_crash_or_a_stall_of_verovio_is_an_error(monkeypatch, fate):
    def run(command, **options):
        if fate == "stall":
            raise subprocess.TimeoutExpired(command, options["timeout"])
        return subprocess.CompletedProcess(command, -11, b"<?xml", b"")

    monkeypatch.setattr(verovio.subprocess, "run", run)
    with pytest.raises(InputError, match=r"^x\.krn: the kern is damaged: Verovio"):
        parse_score(KERN.encode(), name="x.krn")


def test_repeat_signs_and_tremolos_in_mei():
    def measure(content):
        return f'<measure><staff n="2"><layer>{content}</layer></staff></measure>'

    beats = measure('<note dur="4" pname="c" oct="3"/><beatRpt/><beatRpt/>')
    shake = measure(
        '<fTrem><note dur="2" pname="e" oct="3"/><note dur="2" pname="g" oct="3"/></fTrem><rest dur="4"/>'
    )
    music = beats + measure('<multiRest num="2"/>') + shake + measure("<mRpt/>")
    score = parse_score(re.sub("(?s)<section>.*</section>", f"<section>{music}</section>", MEI).encode())
    assert (heard(score), score.notes["onset"].tolist()) == ("C3 C3 C3 E3 G3 E3 G3", [0, 1, 2, 9, 10, 12, 13])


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


def abc(music, key="C"):
    return parse_score(f"X:1\nM:4/4\nL:1/4\nK:{key}\n{music}\n".encode())


@pytest.mark.parametrize(
    ("music", "key", "names"),
    [
        ("F c B,, g'", "D", "F#4 C#5 B2 G6"),
        ("^F F [FA] f | F4", "C", "F#4 F#4 F#4 A4 F5 F4"),
        ("z2 _B2- | B2 B2", "C", "Bb4 B4"),
        ("F C B E", "E dorian", "F#4 C#4 B4 E4"),
        ("B E A D", "Gm", "Bb4 Eb4 A4 D4"),
        ("F2 [K:F] B2 | B F z2", "G", "F#4 Bb4 Bb4 F4"),
        ('"Am"{ga}!trill!~A HB .c (d) % e f', "C", "A4 B4 C5 D5"),
        ("C4", "C clef=treble-8", "C3"),
        ("c4 & E2 F2 |", "C", "E4 C5 F4"),
    ],
)
def test_abc_pitches(music, key, names):
    assert heard(abc(music, key)) == names


def test_abc_rhythms():
    score = abc("C>D (3E/F/G/ x | Z2 | [CE]3/2 D// D// E2 |")
    assert score.notes["onset"].round(2).tolist() == [0, 1.5, 2, 2.33, 2.67, 12, 12, 13.5, 13.75, 14]


def test_abc_voices_that_take_turns():
    score = read_score(HERE / "minuet.abc")
    assert ([part.name for part in score.parts], score.title) == (["Violin", "Cello"], "Minuet in G")
    assert (numbers(score), [bar.ending for bar in score.bars][5:]) == (
        "0 1 2 3 4 5 6 7 8",
        ["", "1", "2", "2"],
    )
    assert timed(score)[-3:] == [(22, 24, "G2"), (22, 24, "B3"), (22, 24, "G4")]


def test_a_book_of_abc_tunes_gives_the_first_and_says_so():
    with pytest.warns(ScoreWarning, match="2 tunes"):
        assert heard(abc("C4|]\n\nA tune I had from Ada.\n\nX:2\nK:G\nG4|]")) == "C4"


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
