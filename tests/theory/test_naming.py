import pytest

from tonalgraph.theory import ALL_QUALITIES, Key, Numeral, Pitch
from tonalgraph.theory.naming import is_cadential, numeral_in

QUALITY = {quality.symbol: quality for quality in ALL_QUALITIES}


def name(key, chord, following=None):
    key, (root, _, symbol) = Key.parse(key), chord.partition(":")
    after = Pitch.parse(following).fifths if following else None
    return numeral_in(key, Pitch.parse(root).fifths, QUALITY[symbol], following=after).figure(minor=key.minor)


@pytest.mark.parametrize(
    ("key", "chord", "figure"),
    [
        *[
            ("C", "D:7", "V7/V"),
            ("C", "C:7", "V7/IV"),
            ("C", "G#:dim7", "viio7/vi"),
            ("C", "B:dim7", "viio7"),
        ],
        *[("C", "Bb", "bVII"), ("C", "F:m", "iv"), ("C", "B###:m", "ii"), ("C", "D:Fr", "Fr7")],
        *[("c", "G:7", "V7"), ("c", "D", "V/V"), ("c", "Bb:7", "VII7"), ("c", "Eb:7", "V7/VI")],
        *[("c", "F", "IV"), ("c", "C:7", "V7/iv"), ("c", "B:Ger", "Ger7/iv"), ("c", "Eb:aug", "III+")],
    ],
)
def test_a_chord_alone_is_applied_only_if_it_leaves_the_key_for_a_degree_of_it(key, chord, figure):
    assert name(key, chord) == figure


@pytest.mark.parametrize(
    ("key", "chord", "alone", "following", "figure"),
    [
        ("c", "F:7", "IV7", "Bb", "V7/VII"),
        ("c", "F:7", "IV7", "G", "IV7"),
        ("c", "A:dim", "vio", "Bb", "viio/VII"),
        ("c", "C", "I", "F", "V/iv"),
        ("c", "Ab:7", "VId7", "Db", "V7/bII"),
        ("C", "Eb", "bIII", "Ab", "bIII"),
        ("C", "E:7", "V7/vi", "F", "V7/vi"),
        ("C", "F#:m7b5", "viiø7/V", "B", "iiø7/iii"),
        ("C", "D#:dim7", "viio7/iii", "C", "#iio7"),
        ("C", "F#:dim7", "viio7/V", "C", "viio7/V"),
    ],
)
def test_the_next_chord_settles_a_doubt(key, chord, alone, following, figure):
    assert (name(key, chord), name(key, chord, following)) == (alone, figure)


@pytest.mark.parametrize("key", [Key.parse("Eb"), Key.parse("f#")])
def test_every_name_reads_back_as_the_notes_of_its_chord(key):
    for quality in ALL_QUALITIES:
        for root in range(-15, 16):
            for following in (None, root - 1, root - 5):
                figure = numeral_in(key, root, quality, following=following).figure(minor=key.minor)
                heard = Numeral.parse(figure, minor=key.minor).pitch_classes(key)
                assert heard == tuple(7 * (root + tone) % 12 for tone in quality.tones), figure


@pytest.mark.parametrize(
    ("figures", "cadential"),
    [
        *[("I64 V", True), ("I64 V7", True), ("I64 V42", True), ("i64/ii V/ii", True), ("Cad64 vi", True)],
        *[("I64 IV6", False), ("IV64 I", False), ("I64 V65", False), ("I V", False), ("I64", False)],
    ],
)
def test_a_six_four_is_cadential_on_the_tonic_before_the_dominant(figures, cadential):
    key, (first, *rest) = Key(0), [Numeral.parse(figure, minor=False) for figure in figures.split()]
    assert is_cadential(key, first, (key, rest[0]) if rest else None) == cadential
