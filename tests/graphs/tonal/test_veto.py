"""The notes have the last word, whatever the weights say."""

import numpy as np
import pytest
from music import chords, labels, voices

import tonalgraph
from tonalgraph import Key, Numeral
from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal import weights
from tonalgraph.graphs.tonal.veto import outlines, ruled_out
from tonalgraph.graphs.tonal.vocabulary import code_of


def is_ruled_out(score, label):
    key, figure = label.split(": ")
    tonic = Key.parse(key)
    (heard,) = outlines(Evidence.gather(score), np.zeros(1, int))
    return ruled_out(tonic.tonic, code_of(Numeral.parse(figure, minor=tonic.minor)), heard) is not None


@pytest.mark.parametrize(
    ("notes", "right", "wrong"),
    [
        ("F3 D4 Ab4 C5", "C: iiø65", "C: ii65"),
        ("G2 D#4 G4 B4", "C: V+", "C: V"),
        ("D3 F4 A4 D5", "C: ii", "C: V/V"),
        ("G2 D4 F4 B4", "C: V7", "C: V"),
        ("G2 D4 G4 B4", "C: V", "C: V7"),
        ("G2 F4 G4 B4", "C: V7", "C: viio"),
        ("E3 C4 G4 C5", "C: I6", "C: I"),
        ("Bb2 D4 F4 Bb4", "C: bVII", "C: viio"),
    ],
)
def test_a_block_chord_rules_out_its_near_misses(notes, right, wrong):
    assert (is_ruled_out(chords(notes), right), is_ruled_out(chords(notes), wrong)) == (False, True)


def test_a_passing_seventh_and_a_missing_fifth_rule_nothing_out():
    assert not is_ruled_out(voices("G4:3 F4:1", "B3+D4:4", "G2:4"), "C: V")
    assert not is_ruled_out(chords("C3 C4 E4 C5"), "C: I")


def test_weights_that_hardly_listen_still_name_the_notes():
    deaf = weights.load().with_gains({"chord": 0.3, "voice_leading": 0.3, "numeral": 4, "segments": 10})
    score = chords("C3 E4 G4 C5 | F3 D4 Ab4 C5 | G2 D#4 G4 B4 | C3 E4 G4 C5", each=4, signature=0)
    assert labels(tonalgraph.analyze(score, weights=deaf, pins=["m1-4 C:"])) == "C: I iiø65 V+ I"


def test_a_pin_stands_against_the_notes():
    score = chords("C3 E4 G4 C5 | F3 D4 Ab4 C5 | G2 D4 G4 B4 | C3 E4 G4 C5", each=4)
    assert tonalgraph.analyze(score, pins=["m2 C: ii65"]).chord_at(4).label == "C: ii65"
