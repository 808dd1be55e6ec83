"""Where a pinned chord begins and ends."""

import pytest
from music import chords, labels

import tonalgraph
from tonalgraph import methods

TONIC, DOMINANT = "C3 E4 G4 C5", "G2 D4 G4 B4"
SCORE = chords(" | ".join([TONIC, TONIC, DOMINANT, "G2 D4 F4 B4", TONIC, TONIC]), each=2)


@pytest.mark.parametrize("method", ["graph", "thesis", "hmm"])
@pytest.mark.parametrize("example", ["chorale", "sonatina"])
def test_a_chord_pinned_as_it_stands_stays_where_it_is(example, method):
    score = tonalgraph.read_score(tonalgraph.example(example))
    for chord in tonalgraph.analyze(score, method=method).chords[:: 3 if method == "graph" else 9]:
        pin = f"{score.bars.place(chord.start)} {chord.label}"
        now = tonalgraph.analyze(score, method=method, pins=[pin]).chord_at(chord.start)
        assert (now.start, now.end, now.label, now.pinned) == (chord.start, chord.end, chord.label, True)


def test_a_new_reading_begins_where_it_is_pinned():
    held = chords(" | ".join([TONIC, TONIC, *[DOMINANT] * 4, TONIC, TONIC]), each=1)
    assert tonalgraph.analyze(held, pins=["m2 b1 C: V7"]).chord_at(4).start == 4


@pytest.mark.parametrize("pin", ["m1 b3 C: I", "m1 b1-m1 b3 C: I"])
def test_a_pin_inside_such_a_chord_does_not_cut_it(pin):
    assert labels(tonalgraph.analyze(SCORE, pins=[pin])) == labels(tonalgraph.analyze(SCORE))


@pytest.mark.parametrize("method", methods.METHODS)
def test_an_exact_pin_cuts_it_under_every_method(method):
    first, second = tonalgraph.analyze(SCORE, method=method, pins=["m1 b1-m1 b3 C: I exactly"]).chords[:2]
    assert (first.label, first.end, first.pinned, second.pinned) == ("C: I", 2, True, False)


def test_a_key_cannot_be_pinned_exactly():
    with pytest.raises(tonalgraph.UsageError, match="only a chord"):
        tonalgraph.analyze(SCORE, pins=["m1-2 C: exactly"])
