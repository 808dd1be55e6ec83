"""Explanations."""

import json
import math

import pytest
from music import chords

import tonalgraph
from tonalgraph.graphs.tonal import weights

APPLIED = chords("C3 E4 G4 C5 | F#3 D4 A4 C5 | G3 D4 G4 B4 | G2 D4 F4 B4 | C3 E4 G4 C5", signature=0)


def test_the_terms_are_musical_facts_that_add_up_largest_first():
    explanation = tonalgraph.explain(APPLIED, at="m1 b4")
    costs = [term.cost for term in explanation.terms]
    assert (explanation.chord.label, explanation.chord.beat) == ("C: V65/V", 3)
    assert math.fsum(costs) == explanation.cost
    assert costs == sorted(costs, key=abs, reverse=True)
    assert {term.family for term in explanation.terms} <= set(weights.GAINS)
    named = {(term.name, term.role) for term in explanation.terms}
    assert ("F# in the bass rises by a semitone", "third of D7/F#") in named


def test_the_bass_decides_against_the_wrong_inversion():
    families = tonalgraph.explain(APPLIED, at="m1 b3", instead="V7/V").instead.odds.families
    assert max(families, key=families.get) == "bass"


def test_a_reading_does_not_differ_from_itself():
    explanation = tonalgraph.explain(APPLIED, at="m1 b3", instead="C: V65/V")
    assert (explanation.cost, explanation.terms) == (0, ())


def test_a_pinned_reading_is_the_one_explained():
    explanation = tonalgraph.explain(APPLIED, at="m1 b3", pins=["m1 b3 G: V65"], instead="C: V65/V")
    assert explanation.chord.label == "G: V65"
    assert explanation.instead.odds.log < 0


def test_the_command_prints_words_or_json(run):
    score = tonalgraph.example("sonatina")
    assert "d: Ger65" in run("explain", score, "--at", "m11 b3").stdout.splitlines()[0]
    found = json.loads(
        run("explain", score, "--at", "m11 b3", "--instead", "d: VI", "--format", "json").stdout
    )
    assert found["cost"] == pytest.approx(sum(term["cost"] for term in found["terms"]))
    assert any("G#" in term["name"] for term in found["terms"][:5])


@pytest.mark.parametrize("options", [("--at", "m99"), ("--at", "soon"), ("--at", "m1", "--instead", "G: Q")])
def test_a_wrong_call_gets_one_line(run, options):
    done = run("explain", tonalgraph.example(), *options)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
