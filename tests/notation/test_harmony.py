"""Every kind of chord as a MusicXML harmony, with music21 and Verovio as its readers."""

import re

import music21
import pytest
import verovio
from music import chords

from tonalgraph import writers
from tonalgraph.model import Analysis, Reading, Span
from tonalgraph.notation import harmony
from tonalgraph.theory import ALL_QUALITIES, Key, Numeral, Pitch


def one_in_each_bar(readings):
    score = chords("|".join(["C4"] * len(readings)), each=4)
    return Analysis.build([Span(4 * bar, reading) for bar, reading in enumerate(readings)], score)


@pytest.mark.parametrize("key", ["Eb", "f#"])
def test_music21_reads_the_pitches_of_every_symbol(key):
    key = Key.parse(key)
    numerals = [
        Numeral(
            {"It": 6, "Ger": 6, "Fr": 2}.get(quality.symbol, (1, -2, 3, 0)[inversion]), quality, inversion
        )
        for quality in ALL_QUALITIES
        for inversion in ([0] if "sus" in quality.symbol else quality.inversions)
    ]
    data = writers.render(
        one_in_each_bar([Reading.of(key, n) for n in numerals]), "musicxml", labels="symbols"
    )
    symbols = music21.converter.parseData(data.decode(), format="musicxml").flatten()["ChordSymbol"]
    for numeral, symbol in zip(numerals, symbols, strict=True):
        assert {Pitch.parse(pitch.name).fifths for pitch in symbol.pitches} == set(numeral.tones(key))
        assert Pitch.parse(symbol.bass().name).fifths == key.tonic + numeral.bass


@pytest.mark.parametrize(
    ("key", "figure", "content"),
    [
        ("C", "V65", "5 0 major dominant 1"),
        ("c", "viio42", "7 1.0 -3 minor diminished-seventh 3"),
        ("a", "N6", "2 -1.0 0 minor major 1"),
        ("G", "V7/V", "2 1 major dominant"),
        ("C", "Cad64", "1 0 major major 2"),
        ("C", "Ger65", "4 1.0 0 major German 1"),
        ("C", "V43[b5]", "5 0 major dominant 2 5 -1 alter"),
    ],
)
def test_a_numeral_has_its_degree_alteration_key_kind_and_inversion(key, figure, content):
    assert " ".join(harmony.numeral(Reading(key, figure), figure).itertext()) == content


def test_verovio_shows_a_numeral_and_nothing_more():
    figures = ["i", "viio7", "N6", "viiø65/V", "Ger65", "bV+6"]
    data = writers.render(one_in_each_bar([Reading("c", figure) for figure in figures]), "musicxml")
    toolkit = verovio.toolkit()
    toolkit.loadData(data.decode())
    assert re.findall(r"<harm .*?>(.*?)</harm>", toolkit.getMEI()) == ["c: i", *figures[1:]]


def test_verovio_shows_each_alteration_once():
    figures = ["V9", "Vb9", "V43[b5]", "V65[addb9]/V", "V+7"]
    data = writers.render(one_in_each_bar([Reading("C", figure) for figure in figures]), "musicxml")
    toolkit = verovio.toolkit()
    toolkit.loadData(data.decode())
    shown = re.findall(r"<harm .*?>(.*?)</harm>", toolkit.getMEI())
    assert shown == ["C: V9", "V7(♭9)", "V43(♭5)", "V65/V(♭9)", "V+7"]
