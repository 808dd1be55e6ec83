"""Humdrum kern."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading import heard, numbers, timed

from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.model.printed import Figure
from tonalgraph.readers import parse_score
from tonalgraph.theory import Pitch

pytestmark = pytest.mark.filterwarnings("error::tonalgraph.errors.ScoreWarning")
HERE = Path(__file__).parent
KERN = (HERE / "duet.krn").read_text("utf-8")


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


def kern(music, spines="**kern", metre="4/4"):
    """Lines are parted by ` / ` and spines by a comma. A lone barline or interpretation stands in every spine."""
    count = spines.count("**")
    rows = [line.split(", ") for line in (spines, f"*M{metre}", *music.split(" / "), "*-")]
    return parse_score("\n".join("\t".join(row * count if len(row) == 1 else row) for row in rows).encode())


TWO = "**kern, **kern"


@pytest.mark.parametrize(
    ("music", "names"),
    [
        ("4B♭ / 4F♯ / 4c𝄪 / 4E–", "Bb3 F#3 C##4 Eb3"),
        ("*k[f#] / 4f# / 4f / 2ccc-", "F#4 F4 Cb6"),
        ("*clefGv2 / *8va / *ITrd1c2 / 1c", "C4"),
        ("8qd / 2c / 16Qe / 4ddr / 4Re", "C4"),
        ("4c / *clefX / 4d / *clefG2 / 2e", "C4 E4"),
        ("*Imarim / 4c / *Isdrum / 4d / *Imarim / 2e", "C4 E4"),
        ("4c / *head:slash / 4b / *head:regular / !LO:N:head=slash / 4b / 4e", "C4 E4"),
    ],
)
def test_what_sounds(music, names):
    assert heard(kern(music)) == names


def test_a_hidden_trill_is_left_out():
    assert heard(kern("*^ / 1c, 4dyy / ., 2.cyy / *v, *v")) == "C4"


def test_an_ossia_is_left_out():
    with pytest.warns(ScoreWarning, match="the ossia in bar 1"):
        assert heard(kern("*^ / *S/sic, *S/ossia / 2c, 2d / *S/fin, *S/fin / *v, *v / 2e")) == "C4 E4"


@pytest.mark.parametrize(
    ("music", "spines", "starts"),
    [
        ("=1 / 2c / 2ryy / =2 / 1d", "**kern", [0, 4]),
        ("=1 / 2c / 1d / =2 / 2e / =3 / 1f", "**kern", [0, 4, 8]),
        ("=1 / 0c / =2 / =3 / 1d", "**kern", [0, 4, 8]),
        ("=1 / 1C, 2e / ., 1f / =2 / 2D, . / 2G, 2d", TWO, [0, 4]),
        ("=1 / 2c / =- / 2d / =2 / 1e", "**kern", [0, 4]),
        ("=1 / 1c / =|| / =2 / 1e", "**kern", [0, 4]),
        ("1r, 4g / =1 / 1C, 1e", TWO, [0, 1]),
        ("=1 / 0r, 1g / =2 / 0r, 1e / =3 / 1C, 1c", TWO, [0, 4, 8]),
        ("=1 / 0r, 1g / =2 / ., 1e / =3 / 1C, 1c", TWO, [0, 4, 8]),
    ],
)
def test_where_bars_begin(music, spines, starts):
    assert [bar.start for bar in kern(music, spines).bars] == starts


def test_a_whole_rest_fills_a_bar_of_three():
    assert timed(kern("=1 / 1r / =2 / 2.c", metre="3/4")) == [(3, 6, "C4")]


@pytest.mark.parametrize(("typed", "metre"), [("3+2/8", "5/8"), ("2/0", "4/1"), ("3/3%2", "2/1")])
def test_metres(typed, metre):
    assert str(kern("4c", metre=typed).bars[0].metre) == metre


def test_repeats_and_endings():
    score = kern("*>A / =1!|: / 1c / =2 / *>A1 / 1d / =3:|! / *>A2 / 1e / =4 / *>B / 1f")
    marks = [(bar.repeat_start, bar.repeat_end, bar.ending) for bar in score.bars]
    assert marks == [(True, False, ""), (False, True, "1"), (False, False, "2"), (False, False, "")]


def test_a_pianos_spines_are_one_part():
    score = kern("*Ipiano, *Ipiano, *Iflt / 1C, 1e, 1gg", f"{TWO}, **kern")
    assert [part.name for part in score.parts] == ["Flute", "Piano"]
    assert score.notes[["part", "staff"]].tolist() == [(1, 2), (1, 1), (0, 1)]


@pytest.mark.parametrize("spaced", [lambda text: text.replace("\t", "    "), lambda text: text.expandtabs(8)])
def test_spaces_for_tabs(spaced):
    assert timed(parse_score(spaced(KERN).encode())) == timed(parse_score(KERN.encode()))


def test_single_spaces_are_refused_only_where_a_chord_makes_them_ambiguous():
    assert heard(parse_score(b"**kern **kern\n*M4/4 *M4/4\n1C 1e\n*- *-")) == "C3 E4"
    with pytest.raises(InputError, match="line 3 has spaces for tabs"):
        parse_score(b"**kern **kern\n*M4/4 *M4/4\n1C 1e 1g\n*- *-")


def test_accents_in_titles():
    score = parse_score(
        rb"!!!OTL: Sch&ouml;ne Gr\u3\2se" b"\n!!!COM: Jan&aacute;&ccaron;ek\n**kern\n*M4/4\n1c\n*-"
    )
    assert (score.title, score.composer) == ("Schöne Grüße", "Janáček")


@pytest.mark.parametrize(
    ("music", "spines", "warning", "names"),
    [
        ("=1 / 1c / =2 / 1Bb", "**kern", "in bar 2 was taken for a flat", "C4 Bb3"),
        ("*k[f#] / 2f / 2ff", "**kern", "the key signature gives none", "F4 F5"),
        ("c / d", "**kern", "no length in bar 1", "C4 D4"),
        ("1c / 1d", "**kern", "no barlines", "C4 D4"),
        ("*M2/4, *M4/4 / 1C, 1e", TWO, "different metres in bar 1", "C3 E4"),
        ("1c, sd", "**kern, **mens", "mensural notation in bar 1", "C4"),
        ("=1 / 1c / *- / **kern / =1 / 1d", "**kern", "a second piece begins at line 6", "C4 D4"),
    ],
)
def test_what_is_assumed_is_told(music, spines, warning, names):
    with pytest.warns(ScoreWarning, match=warning):
        assert heard(kern(music, spines)) == names


@pytest.mark.parametrize(
    ("spine", "first", "second"),
    [
        ("**mxhm", "B- minor-seventh", "C dominant/E"),
        ("**harte", "Bb:min7", "C:(3,5,b7)/3"),
        ("**jazz", "2B-:min7", "2C7/E"),
        ("**chord", "Bb-7", "C7/E"),
    ],
)
def test_chord_symbols(spine, first, second):
    symbols = kern(f"1f, {first} / ., {second}", f"**kern, {spine}").printed.symbols
    assert [(s.time, " ".join(Pitch(tone).name for tone in (s.bass, *s.tones))) for s in symbols] == [
        (0, "Bb Bb Db F Ab"),
        (2, "E C E G Bb"),
    ]


def test_figures_belong_to_the_spine_on_their_left_and_numerals_are_not_read():
    printed = kern("1G, 6- 4, 1ee-, V / ., #, ., V", "**kern, **fb, **kern, **harm").printed
    assert [(stack.time, stack.part, stack.stack) for stack in printed.figures] == [
        (0, 1, (Figure(6, "b"), Figure(4))),
        (2, 1, (Figure(3, "#"),)),
    ]
    assert not printed.symbols


@given(st.lists(st.sampled_from([1, 2, 3, 4, 6, 8, 12]), min_size=1, max_size=20))
def test_each_note_begins_where_the_last_ends(values):
    score = kern(" / ".join(["=1", *(f"{value}c" for value in values)]))
    assert (score.notes["end"] - score.notes["onset"]).tolist() == pytest.approx([4 / v for v in values])


def spine(*lines):
    return parse_score("\n".join(("**kern", "*M4/4", *lines, "*-")).encode())


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (("!LO:N:n=2:head=diamond", "1A 1d", "=2", "1A 1d"), "A5 A3 D4"),
        (("!LO:SIC:s=2f#", "2f", "2f"), "F#4 F4"),
        (("!LO:SIC:o=2f", "2f#", "2g"), "F#4 G4"),
    ],
)
def test_layout_comments_that_change_the_sound(lines, names):
    assert heard(spine(*lines)) == names


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("*head:x", "2d", "*Xhead", "2g"), "cross heads in bar 1"),
        (("!LO:TX:a:t=Capo 2", "1g"), "a capo given in words in bar 1"),
        (("!LO:SIC:s=2a", "1g"), "a correction of the rhythm in bar 1"),
        (("1g", "=2", '*I"Snare drum', "1c"), "drums by its name, and its notes in bar 2"),
    ],
)
def test_what_a_spine_leaves_out_is_named(lines, message):
    with pytest.warns(ScoreWarning, match=message):
        assert heard(spine(*lines)) == "G4"


def test_one_rest_stands_for_the_bars_that_the_numbers_skip():
    score = spine("=1", "1c", "=2", "1%3r", "=5", "1d")
    assert (numbers(score), timed(score)[1]) == ("1 2 3 4 5", (16, 20, "D4"))
