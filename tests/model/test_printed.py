"""Chord symbols and figures, as people type them."""

import pytest
from music import chords

from tonalgraph.model.printed import ChordSymbol, Figures, Printed, parse_figures, parse_symbol
from tonalgraph.theory import Pitch


@pytest.mark.parametrize(
    ("texts", "tones"),
    [
        ("C CM Cmaj Cmajor (C) C(Am)", "C E G"),
        ("F#m F♯min F#- F#mi", "F# A C#"),
        ("Bb7 B♭7 Bbdom7 Bb⁷", "Bb D F Ab"),
        ("Ebmaj7 EbM7 EbΔ EbΔ7 Eb^7 EbMa7 Ebj7 Eb7M", "Eb G Bb D"),
        ("Dm7 D-7 Dmin7", "D F A C"),
        ("Bm7b5 Bø Bø7 Bm7(♭5) B-7-5 Bh7", "B D F A"),
        ("Bdim Bo B°", "B D F"),
        ("C#dim7 C#o7 C#°7 C#07", "C# E G Bb"),
        ("G+ Gaug G(#5)", "G B D#"),
        ("G7+ G+7 G7#5 Gaug7 G7+5", "G B D# F"),
        ("AmM7 Am(maj7) Am#7 A-Δ", "A C E G#"),
        ("Dsus Dsus4 D4", "D G A"),
        ("Dsus2", "D E A"),
        ("G7sus4 G7sus", "G C D F"),
        ("C6", "C E G A"),
        ("C69 C6/9 C6add9", "C E G A D"),
        ("Cadd9 C(add9) C(9)", "C E G D"),
        ("Cmadd9", "C Eb G D"),
        ("G9 G7(9)", "G B D F A"),
        ("G7b9 G7(b9) G7-9", "G B D F Ab"),
        ("G13", "G B D F A E"),
        ("E5 E(no3) Eomit3", "E B"),
    ],
)
def test_a_symbol_names_its_tones(texts, tones):
    for text in texts.split():
        assert " ".join(Pitch(tone).name for tone in parse_symbol(text).tones) == tones, text


@pytest.mark.parametrize(("text", "bass"), [("D/F#", "F#"), ("Gm7/bb", "Bb"), ("C6/9", "C"), ("Eb / G", "G")])
def test_the_bass_of_a_symbol(text, bass):
    assert Pitch(parse_symbol(text).bass).name == bass


@pytest.mark.parametrize("text", ["Fine", "D.C.", "Chorus", "End", "V7", "bVII", "4m", "Coda", "Bass", ""])
def test_words_numerals_and_numbers_are_no_symbols(text):
    assert parse_symbol(text) is None


def test_no_chord_and_an_unknown_chord():
    assert parse_symbol("N.C.") == ChordSymbol(0)
    assert parse_symbol("C7lyd") == ChordSymbol(0, unread="C7lyd")


@pytest.mark.parametrize(
    ("texts", "stack"),
    [
        ("64|6 4|6/4|6,4", [(6, ""), (4, "")]),
        ("7 #|7 ♯|7 #3|7 3#", [(7, ""), (3, "#")]),
        ("6\\ 4|6+ 4|6/ 4", [(6, "+"), (4, "")]),
        ("6b5|6 5b|6 5/", [(6, ""), (5, "b")]),
        ("6 _", [(6, ""), (0, "_")]),
    ],
)
def test_a_stack_of_figures(texts, stack):
    for text in texts.split("|"):
        assert list(parse_figures(text)) == stack, text


def test_printed_harmony_is_transposed_with_its_score():
    score = chords("C3 E4 G4")
    printed = Printed((parse_symbol("C/E"),), (Figures(0, parse_figures("6")),))
    moved = type(score)(score.notes, score.bars, printed=printed).transposed(fifths=2, semitones=2).printed
    assert (moved.symbols, moved.figures[0].fifths) == ((parse_symbol("D/F#"),), 2)
