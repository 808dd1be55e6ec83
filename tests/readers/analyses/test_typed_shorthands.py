"""Numerals as notation programs export them, and the shorthands of RomanText and DCML."""

import pytest
from music import musicxml, note_xml

from tonalgraph.errors import ScoreWarning
from tonalgraph.readers import parse_analysis, parse_score
from tonalgraph.readers.analyses import in_score
from tonalgraph.theory import Key


def numeral(degree, kind, more=""):
    return f"<harmony><numeral><numeral-root>{degree}</numeral-root></numeral><kind>{kind}</kind>{more}</harmony>"


def as_symbol(text):
    return f'<harmony><root><root-step text="">C</root-step></root><kind text="{text}">none</kind></harmony>'


def words(*pieces):
    tagged = "".join(piece if piece.startswith("<") else f"<words>{piece}</words>" for piece in pieces)
    return f"<direction><direction-type>{tagged}</direction-type></direction>"


def typed(*marks, key="C"):
    score = parse_score(musicxml([mark + note_xml("C4", 4) for mark in marks]))
    analysis, unread = in_score.read(score, in_score.numeral_texts(score), Key.parse(key))
    return [chord.numeral for chord in analysis.chords], len(unread)


@pytest.mark.parametrize(
    ("text", "key", "read"),
    [
        ("V65", "C", "V65"),
        ("ii065", "C", "iiø65"),
        ("IV^7", "C", "IVM7"),
        ("IV^", "C", "IVM7"),
        ("hVI", "E", "bVI"),
        ("hviio7", "c", "viio7"),
        ("bII6", "C", "bII6"),
        ("\ue260VI", "C", "bVI"),
    ],
)
def test_one_figured_numeral_among_bare_ones(text, key, read):
    assert typed(numeral(1, "major"), as_symbol(text), key=key) == (["I", read], 0)


def test_the_kind_of_a_numeral_is_read_or_reported():
    flat_nine = "<degree><degree-value>9</degree-value><degree-alter>-1</degree-alter>"
    flat_nine += "<degree-type>add</degree-type></degree>"
    marks = [numeral(5, "dominant-ninth"), numeral(2, "minor-11th"), numeral(5, "dominant", flat_nine)]
    assert typed(*marks, numeral(5, "Tristan")) == (["V9", "ii11", "V7[addb9]"], 1)


def test_a_change_of_font_does_not_end_a_numeral():
    marks = [
        words("C: I"),
        words("V", "6", "5", "/V"),
        words("<symbol>accidentalFlat</symbol>", "VI"),
        words("vii", "o7"),
    ]
    assert typed(*marks) == (["I", "V65/V", "bVI", "viio7"], 0)


def table(*labels):
    rows = "".join(f"{bar}\t0\t4/4\t{label}\n" for bar, label in enumerate(labels, 1))
    return parse_analysis(f"mn\tmn_onset\ttimesig\tlabel\n{rows}".encode())


def test_two_backslashes_end_a_phrase():
    phrases = table("G.I", r"V\\", "ii6", "V", r"\\", "I").phrases
    assert [(phrase.start, phrase.arrival) for phrase in phrases] == [(0, 4), (8, 16)]


def test_a_slash_with_no_key_after_it():
    with pytest.warns(ScoreWarning, match="names no key after its /"):
        analysis = table("G.V", "I/|PAC}")
    assert (analysis.chords[1].numeral, analysis.cadences[0].type) == ("I", "PAC")


@pytest.mark.parametrize(
    ("label", "changes"),
    [("V7sus4", "4"), ("V7sus/V", "4"), ("V65(sus4)", "4"), ("Isus2", "^2"), ("Vsus4", "4"), ("Vsus/V", "4")],
)
def test_sus_is_a_suspension(label, changes):
    for analysis in (table("D.I", label), parse_analysis(f"m1 D: I\nm2 {label}\n".encode())):
        assert [one.changes for one in analysis.suspensions] == [changes]
