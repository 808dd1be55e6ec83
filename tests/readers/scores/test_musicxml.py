"""MusicXML gives the notes and bars that a musician reads from the page."""

import pytest
from music import musicxml, note_xml, pitch
from reading import heard, numbers, timed

from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.model import Metre, Part, Tempo
from tonalgraph.readers import parse_score
from tonalgraph.readers.scores.musicxml import partwise


def read(*parts, **options):
    return parse_score(musicxml(*parts, **options))


def note(name, duration=1, after="", before=""):
    return note_xml(name, duration, before).replace("</note>", f"{after}</note>")


def move(tag, duration):
    return f"<{tag}><duration>{duration}</duration></{tag}>"


def barline(*marks):
    return f"<barline>{''.join(marks)}</barline>"


def ending(number, kind):
    return f'<ending number="{number}" type="{kind}"/>'


def transpose(diatonic, chromatic, octaves=0):
    steps = "" if diatonic is None else f"<diatonic>{diatonic}</diatonic>"
    shift = f"{steps}<chromatic>{chromatic}</chromatic><octave-change>{octaves}</octave-change>"
    return f"<attributes><transpose>{shift}</transpose></attributes>"


def key(fifths):
    return f"<attributes><key><fifths>{fifths}</fifths></key></attributes>"


FULL, TIE, REPEAT = note("C4", 4), '<tie type="start"/>', '<repeat direction="backward"/>'


def test_voices_chords_backup_and_forward():
    upper = note("E5", 2, "<voice>1</voice>") + note("G5", 2, "<voice>1</voice>", "<chord/>") + note("r", 2)
    lower = move("backup", 4) + move("forward", 1) + note("C3", 3, "<voice>5</voice><staff>2</staff>")
    score = read([upper + lower])
    assert timed(score) == [(0, 2, "E5"), (0, 2, "G5"), (1, 4, "C3")]
    assert score.notes[["staff", "voice"]].tolist() == [(1, 1), (1, 1), (2, 5)]


@pytest.mark.parametrize("tie", [TIE, '<notations><tied type="start"/></notations>'])
def test_a_chain_of_ties_is_one_note(tie):
    assert timed(read([note("F#4", 4, tie), note("F#4", 2, tie) + note("F#4") + note("F#4")])) == [
        (0, 7, "F#4"),
        (7, 8, "F#4"),
    ]


def test_a_tie_to_nowhere_changes_nothing():
    assert timed(read([note("C4", 2, TIE) + note("D4", 2)])) == [(0, 2, "C4"), (2, 4, "D4")]


@pytest.mark.parametrize(("divisions", "lengths"), [(3, [1] * 3), (256, [85, 85, 86]), (480, [69] * 7)])
def test_tuplets_are_exact_even_where_the_file_rounds_them(divisions, lengths):
    count = len(lengths)
    ratio = f"<time-modification><actual-notes>{count}</actual-notes></time-modification>"
    unpaired = '<notations><tuplet type="start"/></notations>'
    run = "".join(note("D4", length, ratio + unpaired) for length in lengths) + note("E4", 3 * divisions)
    score = read([run + move("backup", 4 * divisions) + note("C3", 4 * divisions)], divisions=divisions)
    assert score.notes["onset"].tolist() == pytest.approx([0, *(n / count for n in range(count + 1))])
    assert score.end == 4


def test_changes_of_divisions_metre_and_key():
    change = "<attributes><divisions>4</divisions><time><beats>3+3</beats><beat-type>8</beat-type></time></attributes>"
    score = read([key(2) + FULL, change + key(-3) + note("Eb4", 12)])
    assert timed(score)[1] == (4, 7, "Eb4")
    assert [(bar.metre, bar.key_signature) for bar in score.bars] == [(Metre(4, 4), 2), (Metre(6, 8), -3)]


@pytest.mark.parametrize(
    ("shift", "written", "sounding"),
    [
        ((-1, -2), "D5", "C5"),  # clarinet in B flat
        ((-2, -3), "Eb5", "C5"),  # clarinet in A
        ((-2, -3), "E5", "C#5"),
        ((-4, -7), "F#4", "B3"),  # horn in F
        ((0, 0, -1), "E2", "E1"),  # double bass
        ((-1, -2, -1), "C4", "Bb2"),  # tenor saxophone
        ((-1, -14), "C4", "Bb2"),  # the same, with the octave in one number only
        ((None, 3), "C5", "Eb5"),
    ],
)
def test_transposing_instruments_sound_at_pitch(shift, written, sounding):
    assert read([transpose(*shift) + note(written, 4)]).notes[["pitch", "fifths"]].tolist() == [
        pitch(sounding)
    ]


def test_the_key_signature_is_that_of_the_parts_at_pitch():
    horn = [key(0) + transpose(-4, -7) + FULL]
    assert read(horn, horn, [key(-3) + FULL]).bars[0].key_signature == -3


@pytest.mark.parametrize(
    ("written", "printed"),
    [
        ("0 1 2", "0 1 2"),
        ("1 2 3", "1 2 3"),
        ("X1 1 2", "0 1 2"),
        ("X 17 18", "16 17 18"),
        ("0 0 0", "0 1 2"),
    ],
)
def test_a_pickup_counts_back_from_its_barline(written, printed):
    score = read([note("G3"), FULL, FULL], numbers=written.split())
    assert (numbers(score), score.bars[0].offset, score.bars[1].start) == (printed, 3, 1)


def test_one_wrong_bar_number_is_put_right():
    assert numbers(read([FULL] * 5, numbers=[10, 14, 12, 13, 14])) == "10 11 12 13 14"


@pytest.mark.parametrize("second_half", ["X1", "2", "2a"])
def test_a_bar_split_by_a_repeat_sign_is_one_bar(second_half):
    bars = [FULL, note("G4", 3) + barline(REPEAT), note("A4"), FULL]
    score = read(bars, numbers=[1, 2, second_half, 3])
    assert (numbers(score), score.bars.place(7), score.bars[1].repeat_end) == ("1 2 2 3", "m2 b4", True)


@pytest.mark.parametrize(("written", "printed"), [("1 2 2 3", "1 2a 2b 3"), ("1 2 3 4", "1 2 3 4")])
def test_first_and_second_endings(written, printed):
    first = barline(ending(1, "start")) + FULL + barline(ending(1, "stop"), REPEAT)
    second = barline(ending(2, "start")) + FULL + barline(ending(2, "discontinue"))
    score = read([FULL, first, second, FULL], numbers=written.split())
    assert (numbers(score), [bar.ending for bar in score.bars]) == (printed, ["", "1", "2", ""])


def test_a_cadenza_keeps_its_length_and_the_other_parts_wait():
    rest = '<note><rest measure="yes"/><duration>4</duration></note>'
    score = read([note("G5", 11), FULL], [rest, note("E3", 4)])
    assert timed(score) == [(0, 11, "G5"), (11, 15, "E3"), (11, 15, "C4")]


def test_a_whole_bar_rest_does_not_fill_a_pickup():
    rest = '<note><rest measure="yes"/><duration>4</duration></note>'
    assert read([note("G4"), FULL], [rest, FULL]).bars[0].duration == 1


def test_what_is_not_harmony():
    grace = note("D5", before="<grace/>")
    drum = "<note><unpitched><display-step>E</display-step></unpitched><duration>1</duration></note>"
    symbol = "<harmony><root><root-step>F</root-step></root><kind>major</kind></harmony>"
    figures = "<figured-bass><duration>9</duration></figured-bass>"
    kit = "<attributes><clef><sign>percussion</sign></clef></attributes>" + FULL
    bar = grace + symbol + note("C5") + figures + note("B4", before="<cue/>") + drum + note("G4")
    assert timed(read([bar], [kit])) == [(0, 1, "C5"), (3, 4, "G4")]


def test_a_direction_does_not_lend_its_staff_to_the_note_before():
    direction = "<direction><direction-type><words>p</words></direction-type><staff>2</staff></direction>"
    assert read([FULL + direction]).notes["staff"].tolist() == [1]


def test_a_note_without_a_duration_lasts_as_its_type():
    bare = note("C4", after="<type>half</type><dot/>").replace("<duration>1</duration>", "")
    assert timed(read([bare + note("D4")])) == [(0, 3, "C4"), (3, 4, "D4")]


def test_titles_parts_tempos_and_fermatas():
    header = "<work><work-title>Sonata</work-title></work><movement-title>Finale</movement-title>"
    metronome = "<metronome><beat-unit>half</beat-unit><per-minute>60</per-minute></metronome>"
    tempo = f"<direction><direction-type><words>Presto ( )</words>{metronome}</direction-type></direction>"
    held = note("C4", 2, "<notations><fermata/></notations>") + note("E4", 2, before="<chord/>")
    score = read([tempo + held + note("D4", 2) + barline("<fermata/>")], header=header)
    assert (score.title, score.parts) == ("Sonata: Finale", (Part("Part 0"),))
    assert score.tempos == (Tempo(0, 120, "Presto"),)
    assert score.notes["fermata"].tolist() == [True, True, False]


def test_each_note_knows_its_element():
    score = read([note("r") + note("E4", 3)], [note("D5", before="<grace/>") + note("G3", 4)])
    elements = list(partwise(score.musicxml).iterfind("part/measure/note"))
    assert [elements[index].findtext("pitch/step") for index in score.notes["element"]] == ["G", "E"]


def test_timewise_is_the_same_music():
    def measure(number, *contents):
        parts = "".join(f'<part id="P{i}">{content}</part>' for i, content in enumerate(contents))
        return f'<measure number="{number}">{parts}</measure>'

    time = "<attributes><time><beats>4</beats><beat-type>4</beat-type></time></attributes>"
    body = measure(1, time + note("E4", 4, TIE), FULL) + measure(2, note("E4", 4), note("A3", 4))
    score = parse_score(f"<score-timewise>{body}</score-timewise>".encode())
    assert (score.notes == read([note("E4", 4, TIE), note("E4", 4)], [FULL, note("A3", 4)]).notes).all()


def test_microtones_are_rounded_with_a_warning_that_names_the_file():
    data = musicxml([note("F#4", 4)]).replace(b"<alter>1", b"<alter>1.5")
    with pytest.warns(ScoreWarning, match="^maqam.xml: microtones"):
        assert heard(parse_score(data, name="maqam.xml")) == "F#4"


def test_without_a_time_signature_the_bars_tell_the_metre():
    data = musicxml([note("C4"), *[note("C4", 3)] * 3]).replace(b"time>", b"other>")
    with pytest.warns(ScoreWarning, match="3/4 is assumed"):
        assert parse_score(data).bars.place(0) == "m1 b3"


def test_a_part_that_stops_early_is_reported():
    with pytest.warns(ScoreWarning, match="differ in their number of bars"):
        read([FULL, FULL], [FULL])


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("<step>C", "<step>H"),
        ("<duration>4", "<duration>-4"),
        ("<duration>4", "<duration>nan"),
        ("<octave>4", "<octave>x"),
        ("<divisions>1", "<divisions>0"),
    ],
)
def test_a_bad_value_names_its_bar(good, bad):
    with pytest.raises(InputError, match="bar 7 has a bad value"):
        parse_score(musicxml([FULL], numbers=[7]).replace(good.encode(), bad.encode()))
