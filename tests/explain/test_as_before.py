"""A summary says where the chord's passage came before."""

import pytest
from music import chords, voices

from tonalgraph.explain.passage import ChordInScore, IndexedAnalysis
from tonalgraph.explain.summary import summary
from tonalgraph.model import Analysis, Reading, Span

THEME = "C3 E4 G4 C5 | F3 F4 A4 C5 | G2 D4 G4 B4 | C3 E4 G4 C5"
IN_G = "G3 B4 D5 G5 | C4 C5 E5 G5 | D3 A4 D5 F#5 | G3 B4 D5 G5"


def told(again, key, numeral, *, time=10):
    """What is said of the second chord of the theme's return."""
    readings = [Reading("C", n) for n in ("I", "IV", "V", "I")] + [
        Reading(key, n) for n in ("I", numeral, "V", "I")
    ]
    spans = [Span(2 * place, reading) for place, reading in enumerate(readings)]
    analysis = Analysis.build(spans, chords(f"{THEME} | {again}"))
    words = summary(ChordInScore(IndexedAnalysis(analysis), analysis.index_at(time)))
    return next((each.rstrip(".") for each in words.split(". ") if "same notes" in each), None)


@pytest.mark.parametrize(
    ("again", "key", "numeral", "sentence"),
    [
        (THEME, "C", "IV", "The same notes came in bar 1, and are read the same way"),
        (THEME, "C", "ii65", "The same notes came in bar 1, where they are read as IV in C major"),
        (
            IN_G,
            "G",
            "IV",
            "The same notes came in bar 1, a fifth lower, and are read the same way in C major",
        ),
        (
            IN_G,
            "D",
            "IV",
            "The same notes came in bar 1, a fifth lower, where they are read as IV in C major",
        ),
        (
            THEME.replace("F3 F4 A4 C5", "F2 C4 A4 A5"),
            "C",
            "IV",
            "Apart from octaves and doublings, the same notes came in bar 1, and are read the same way",
        ),
        (
            THEME.replace("F3 F4", "E#3 E#4"),
            "C",
            "IV",
            "Apart from spelling, the same notes came in bar 1, and are read the same way",
        ),
        (
            "C2 E3 G3 C4 | F2 F3 A3 C4 | G1 D3 G3 B3 | C2 E3 G3 C4",
            "C",
            "IV",
            "The same notes came in bar 1, an octave higher, and are read the same way",
        ),
        (THEME.replace("A4", "Ab4"), "C", "iv", None),
    ],
)
def test_a_return_is_told_as_it_is(again, key, numeral, sentence):
    assert told(again, key, numeral) == sentence


def test_nothing_is_said_the_first_time():
    assert told(THEME, "C", "IV", time=2) is None


def test_a_doubling_that_is_held_longer_is_a_difference():
    score = voices("E4:2 G4 | D4:4 | E4:2 G4 | D4:4", "C4:2 r | r:4 | C4:4 | r", "C3:4 | G2 | C3 | G2")
    spans = [Span(4 * bar, Reading("C", numeral)) for bar, numeral in enumerate(("I", "V", "I", "V"))]
    at = ChordInScore(IndexedAnalysis(Analysis.build(spans, score)), 2)
    assert "Apart from octaves and doublings, the same notes came in bar 1" in summary(at)
