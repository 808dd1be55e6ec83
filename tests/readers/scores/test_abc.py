"""ABC."""

import warnings
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading import heard, numbers, timed

from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.readers import parse_score, read_score
from tonalgraph.theory import Pitch

pytestmark = pytest.mark.filterwarnings("error::tonalgraph.errors.ScoreWarning")
HERE = Path(__file__).parent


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


@pytest.mark.parametrize(
    ("key", "sharps"),
    [
        *[
            ("B♭", -2),
            ("B flat major", -2),
            ("F sharp minor", 3),
            ("f#m", 3),
            ("E-flat", -3),
            ("g minor", -2),
        ],
        *[("Es-Dur", -3), ("h-moll", 2), ("A harmonic minor", 0), ("DMixolydian", 1), ("bass", 0), ("HP", 2)],
    ],
)
def test_keys_as_people_type_them(key, sharps):
    assert abc("C4", key).bars[0].key_signature == sharps


@pytest.mark.parametrize(
    ("music", "key", "names"),
    [
        ("F C B E", "Dmix=f ^c", "F4 C#4 B4 E4"),
        ("F C B E", "D exp _b", "F4 C4 Bb4 E4"),
        ("c4|[K:clef=treble]c4|", "C treble-8", "C4 C5"),
        ("c4|[K:G]c4|[K:alto]c4|", "C treble-8 octave=-1", "C3 C3 C4"),
        ("c4", "C clef=treble_8", "C5"),
        ("d4", "D transpose=-2", "C5"),
        ("d4", "D sound=c_B", "C5"),
        ("V:1\n%%MIDI transpose -12\nc4", "C treble-8", "C4"),
        ("+CE+2 +ff+ +trill+G2", "C", "C4 E4 G4"),
        ("!D.S. al coda!C2 D!E|", "C", "C4 D4 E4"),
        ("“Am” A’ B♭ ♯c, z", "C", "A5 Bb4 C#4"),
        ("{^f}g f z2", "C", "G5 F#5"),
        ("F2 ^F2 & F3 F", "C", "F4 F4 F#4 F#4"),
        ("%%propagate-accidentals not\n^F F z2", "C", "F#4 F4"),
        ("%%propagate-accidentals pitch\n^F f z2", "C", "F#4 F#5"),
        ("C [K:style=rhythm] B B [K:style=normal] D", "C", "C4 D4"),
        ("C4 & !invisible!D4", "C", "C4"),
        ("C [K:perc] D [K:treble] E2", "C", "C4 E4"),
        ("C4|[E\nG]2 A\n2|", "C", "C4 E4 G4 A4"),
    ],
)
def test_what_sounds(music, key, names):
    assert heard(abc(music, key)) == names


@pytest.mark.parametrize(
    "drums",
    [
        "%%MIDI channel 10",
        "[I:MIDI=channel 10]",
        "[K:clef=perc]",
        "%%MIDI control 0 120",
    ],
)
def test_a_drum_voice(drums):
    assert heard(abc(f"V:1\nC4|\nV:2\n{drums}\n^F,,4|")) == "C4"


def test_a_drum_voice_that_is_set_up_in_the_header():
    text = b"X:1\nM:4/4\nV:1\n%%MIDI channel 10\nV:2\nK:C\n[V:1]D8|\n[V:2]E8|"
    assert heard(parse_score(text)) == "E4"


@pytest.mark.parametrize(
    ("music", "onsets"),
    [
        ("C4|/|D4|//|", [0, 4, 8, 12, 16]),
        ("V:1\nz8|C4|\nV:2\nE4|E4|E4|", [0, 4, 8, 8]),
        ("V:1\nz8|z8|C4|\nV:2\nE4|E4|E4|", [0, 4, 8, 8]),
        ("V:1\nZ|C4|\nV:2\nG|E4|", [0, 1, 1]),
        ("V:1\nC2 D4|E2|\nV:2\nC,4|G,4|", [0, 0, 2, 4, 6]),
        ("(3:2:4 C (3D/E/F/ G2 x", [0, 0.67, 0.89, 1.11, 1.33]),
    ],
)
def test_when_notes_begin(music, onsets):
    assert abc(music).notes["onset"].round(2).tolist() == onsets


def test_repeats_and_endings():
    marks = [
        (bar.repeat_start, bar.repeat_end, bar.ending) for bar in abc("|:C4|1 D4:|\n[2 E4||F4::G4:|").bars
    ]
    assert marks == [(1, 0, ""), (0, 1, "1"), (0, 0, "2"), (0, 1, ""), (1, 1, "")]


@pytest.mark.parametrize(
    ("music", "key", "warning", "names"),
    [
        ("F4", "g", "'g' in bar 1 was taken as major", "F#4"),
        ("F4", "G gypsy", "'gypsy' in the key field of bar 1", "F#4"),
        ("C4|]\nSing it again and fade", "C", "the words on line 6", "C4"),
        ("C4:| Fine", "C", "the words on line 5", "C4"),
        ("C4|]\nD.C.", "C", "the words on line 6", "C4"),
        ("C4|]\nA B", "C", "line 6 goes on after the final barline", "C4 A4 B4"),
        ("C4| % |D4|", "C", "a bar repeat", "C4 C4 D4"),
        ("C4|F#4|", "C", "after a letter in bar 2", "C4 F#4"),
        ("C4|D 4|", "C", "a stray figure in bar 2", "C4 D4"),
        ('"^Capo 2"C4|', "C", "a capo given in words in bar 1", "C4"),
        ("!8va(!C4!8va)!|", "C", "the octave line in bar 1", "C4"),
        ("C4|\n%%transpose 2\nD4|", "C", "%%transpose in bar 2", "C4 D4"),
        ("V:1\nC4|\nV:ossia\nD4|", "C", "the ossia in bar 1", "C4"),
        ("d4|", "C bass middle=d", "middle=", "D3"),
        ("c2 g2|", "C bass", "two octaves lower", "C3 G3"),
    ],
)
def test_what_is_assumed_is_told(music, key, warning, names):
    with pytest.warns(ScoreWarning, match=warning):
        assert heard(abc(music, key)) == names


def test_in_abc_2_an_accidental_holds_in_every_octave():
    with pytest.warns(ScoreWarning, match="in bar 1 was carried to another octave"):
        assert heard(parse_score(b"%abc-2.1\nX:1\nM:2/4\nK:C\n^F4 f4|")) == "F#4 F#5"


def test_two_metres_at_once():
    with pytest.warns(ScoreWarning, match="6/8 against 2/4"):
        score = abc("V:1\n[M:2/4]C2|D2|\nV:2\n[M:6/8]E3/2 E3/2|F3|")
    assert score.notes["onset"].tolist() == [0, 0, 1, 2, 2]


def test_accents_in_titles():
    score = parse_score(rb"X:1" b"\n" rb"T:\'Et\u00e9 \`a K{\"o}ln, 100\% &amp; Stra\sse" b"\nM:C\nK:C\nC8|")
    assert score.title == "Été à Köln, 100% & Straße"


def test_chord_symbols_sound_as_their_voice_does():
    symbols = abc('"D"d2 "^A" "Fine""A7/C#"e2|"N.C."z4|', "D transpose=-2").printed.symbols
    assert [(s.time, s.bass, " ".join(Pitch(tone).name for tone in s.tones)) for s in symbols] == [
        (0, 0, "C E G"),
        (2, 5, "G B D F"),
        (4, None, ""),
    ]


@given(st.text("CDz^_=,'/2340()[]{}|:&!+\"<>-ZKMV %\n", max_size=40))
def test_any_text_is_read_or_refused(music):
    try:
        with warnings.catch_warnings(action="ignore"):
            assert abc(f"G4|{music}").notes["onset"][0] == 0
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    ("music", "names", "message"),
    [
        ('V:1\nG4|\nV:2 name="Bodhrán"\nF4|', "G4", "drums by its name, and its notes in bar 1"),
        ("%%text Capo 2\nG4|", "G4", "a capo given in words in bar 1"),
        ("N:Play with capo on 3\nG4|", "G4", "a capo given in words in bar 1"),
        ("[K:C capo=2]G4|", "G4", "capo= in bar 1 is not read"),
        ("%%percmap F bass-drum-1\nG4|", "G4", "%%percmap in bar 1 is not read"),
        ("G4:|\nEd", "G4 E4 D5", "line 6 goes on after the final barline"),
        ("G4|\nbad egg", "G4 B5 A5 D5 E5 G5 G5", "line 6 goes on after the final barline"),
    ],
)
def test_what_only_words_tell_is_named(music, names, message):
    with pytest.warns(ScoreWarning, match=message):
        assert heard(abc(music)) == names


def test_a_voice_with_a_map_of_drums_is_silent():
    assert heard(abc("V:1\nG4|\nV:2\n%%MIDI drummap F 36\nF4|")) == "G4"


def test_a_last_bar_needs_no_barline():
    assert heard(abc("G4|\nA4")) == "G4 A4"


def test_a_tune_with_no_barlines_is_barred_by_its_metre():
    with pytest.warns(ScoreWarning, match="bars of 4/4 were counted"):
        score = abc("%%MIDI nobarlines\n^F F G4 A>B z6 c6 |]")
    assert [bar.duration for bar in score.bars] == [4] * 5
    assert timed(score) == [
        (0, 1, "F#4"), (1, 2, "F4"), (2, 6, "G4"), (6, 7.5, "A4"), (7.5, 8, "B4"), (14, 20, "C5"),
    ]  # fmt: skip


def test_figures_are_annotations_under_a_bass_and_fingers_are_not():
    def stacks(music, key="Am bass"):
        printed = abc(music, key).printed
        return [(one.time, [f"{sign}{number}" for number, sign in one.stack]) for one in printed.figures]

    assert stacks('A, "_6""_5"D, "_6;4"E, "_#"E,|') == [(1, ["6", "5"]), (2, ["6", "4"]), (3, ["#3"])]
    assert stacks('"_4"A, "_2"D, E,2|') == stacks('"_6"A4|', "Am") == []
