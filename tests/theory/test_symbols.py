"""Chord symbols, as people type them."""

import pytest

from tonalgraph.theory import Pitch
from tonalgraph.theory.symbols import ChordSymbol, naming_of, parse_symbol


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
        ("E5 E(no3) Eomit3 Eno3 E(5) E(no3rd)", "E B"),
        ("C+5 C5+ C(+5) C5# Doaum", "C E G#"),
        ("C-5 C(b5) C(-5) C5-", "C E Gb"),
        ("C7omit5 C7no5 C7(no5)", "C E Bb"),
        ("Cm6 C-6 Cmin6", "C Eb G A"),
        ("Gsus7 G7(sus4) Gsus47", "G C D F"),
        ("G7b9#9 G7(b9,#9)", "G B D F Ab A#"),
        ("G7alt Galt", "G B D# F A#"),
        ("Es Es-Dur Mib MIb Mibemolle Mibémol E\ue260 E\ued60 EaccidentalFlat", "Eb G Bb"),
        ("fis Fism fis-Moll f# Fa#m FA#- Fadiesisminore Fasostenidomenor fa#", "F# A C#"),
        ("Assus4 Absus Labsus4", "Ab Db Eb"),
        ("Asus Asus4", "A D E"),
        ("H7 Si7", "B D# F# A"),
        ("Dom Utm", "C Eb G"),
        ("Ré7 Re7 RE7", "D F# A C"),
        ("Fadd9 Faadd9", "F A C G"),
        ("B\ue8717 Bm7\ued605", "B D F A"),
        ("D|Cm7", "C Eb G Bb D F# A"),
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


@pytest.mark.parametrize("text", ["C7/X", "Cm7xyz", "C/G7", "Cadd", "D|C7lyd", "C7(Lydian)"])
def test_a_symbol_is_never_half_read(text):
    assert parse_symbol(text) == ChordSymbol(0, unread=text)


def test_a_symbol_keeps_its_printed_text():
    assert parse_symbol("B♭Δ7").transposed(2).text == "B♭Δ7"


@pytest.mark.parametrize(
    ("row", "signature", "plainly"),
    [
        ("B H7 e G/H F/B", 0, "Bb B7 Em G/B F/Bb"),
        ("B Es F7", -2, "Bb Eb F7"),
        ("B Fis7 E", 5, "B F#7 E"),
        ("Bes B7 Es", -2, "Bb B7 Eb"),
        ("Do Do7 Fa7+ Sol/Si la", 0, "C C7 Fmaj7 G/B Am"),
        ("do fa sol7 lam", 0, "C F G7 Am"),
        ("C Do7 G7+", 0, "C Ddim7 Gaug7"),
        ("c am g7", 0, "C Am G7"),
    ],
)
def test_a_piece_shows_how_it_names_notes(row, signature, plainly):
    naming = naming_of(row.split(), signature=signature)
    assert [parse_symbol(text, naming=naming) for text in row.split()] == list(
        map(parse_symbol, plainly.split())
    )
