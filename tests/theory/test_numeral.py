"""Numerals, with music21 as the second opinion."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from music21 import roman

from tonalgraph.graphs.tonal.weights import load
from tonalgraph.theory import ALL_QUALITIES, Key, Numeral, Pitch
from tonalgraph.theory.quality import AUGMENTED_SIXTHS


def spelled(figure, key):
    key = Key.parse(key)
    return " ".join(Pitch(tone).name for tone in Numeral.parse(figure, minor=key.minor).tones(key))


@pytest.mark.parametrize(
    ("figure", "key", "tones"),
    [
        ("VI", "c", "Ab C Eb"),
        ("vi", "c", "A C E"),
        ("VII", "c", "Bb D F"),
        ("viio7", "c", "B D F Ab"),
        ("#viio7", "c", "B D F Ab"),
        ("bVII", "c", "Bb D F"),
        ("I7", "C", "C E G B"),
        ("Id7", "C", "C E G Bb"),
        ("ii/o6/5", "a", "B D F A"),
        ("vii°7/V", "C", "F# A C Eb"),
        ("V/V/V", "C", "A C# E"),
        ("V9", "C", "G B D F A"),
        ("V9", "c", "G B D F Ab"),
        ("Vb9", "C", "G B D F Ab"),
        ("Vb9", "c", "G B D F Ab"),
        ("ii9", "C", "D F A C"),
        ("i#7", "c", "C Eb G B"),
        ("I6b5", "C", "C E G Bb"),
        ("V43[b5]", "c", "G B Db F"),
        ("V7[#5]", "C", "G B D# F"),
        ("V#3", "c", "G B D"),
        ("#iio42", "C", "D# F# A C"),
        ("V[no3][add4]", "C", "G B D"),
        ("N6", "c", "Db F Ab"),
        ("It6", "C", "F# Ab C"),
        ("Fr43", "C", "D F# Ab C"),
        ("Ger65", "C", "F# Ab C Eb"),
        ("Cad64", "c", "C Eb G"),
    ],
)
def test_a_figure_names_its_tones(figure, key, tones):
    assert spelled(figure, key) == tones


@pytest.mark.parametrize("figure", ["", "Q", "VIII", "V/", "V8", "iV", "V7/Q", "7"])
def test_nonsense_is_refused(figure):
    with pytest.raises(ValueError, match="not a Roman numeral"):
        Numeral.parse(figure, minor=False)


def assert_music21_agrees(numeral, minor):
    figure, key, cautionary = numeral.figure(minor=minor), Key(0, minor), roman.Minor67Default.CAUTIONARY
    assert Numeral.parse(figure, minor=minor) == numeral, figure
    theirs = roman.RomanNumeral(figure, key.name, sixthMinor=cautionary, seventhMinor=cautionary)
    assert {Pitch.parse(p.name).fifths for p in theirs.pitches} == set(numeral.tones(key)), figure
    assert Pitch.parse(theirs.bass().name).fifths == numeral.bass, figure


@pytest.mark.parametrize("minor", [False, True])
def test_music21_reads_every_numeral_of_the_shipped_model_as_we_do(minor):
    for figure in load().vocabulary.figures(minor):
        assert_music21_agrees(Numeral.parse(figure, minor=minor), minor)


@pytest.mark.parametrize("minor", [False, True])
@pytest.mark.parametrize(
    "quality",
    [q for q in ALL_QUALITIES if q not in AUGMENTED_SIXTHS and "sus" not in q.symbol],
    ids=lambda q: q.name,
)
def test_every_chord_near_a_key_survives_writing(minor, quality):
    for root in range(-5, 7):
        assert_music21_agrees(Numeral(root, quality, root % len(quality.inversions)), minor)


@given(
    st.integers(-4, 5), st.booleans(), st.booleans(), st.sampled_from(["V7", "V6", "viio7", "iv", "Ger65"])
)
def test_an_applied_chord_survives_writing(tonic, target_minor, minor, figure):
    plain = Numeral.parse(figure, minor=target_minor)
    assert_music21_agrees(
        Numeral(plain.root + tonic, plain.quality, plain.inversion, Key(tonic, target_minor)), minor
    )
