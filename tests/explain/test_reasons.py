"""Margins and their reasons."""

import json
import math
import random
import re

import numpy as np
import pytest
from music import SHARED, chords, needs_shared

import tonalgraph
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.explain import briefs, explain_chord
from tonalgraph.explain.contrast import Contrast
from tonalgraph.explain.margins import Contest, state_of
from tonalgraph.explain.passage import ChordInScore, IndexedAnalysis
from tonalgraph.graphs.tonal import decoding
from tonalgraph.theory import Pitch

APPLIED = chords("C3 E4 G4 C5 | F#3 D4 A4 C5 | G3 D4 G4 B4 | G2 D4 F4 B4 | C3 E4 G4 C5", signature=0)
NOTE = r"\b[A-G](?:#+|b+)?(?![\w#]| m[ai][jn]or)"
SCORES = [
    tonalgraph.example("chorale"),
    tonalgraph.example("sonatina"),
    *(
        pytest.param(SHARED / f"corpus/{name}.mxl", marks=needs_shared)
        for name in (
            "bach-chorales/bach-chorale-087",
            "beethoven-sonatas/beethoven-sonata-21-2",
            "romantic-piano/chopin-mazurka-bi77-1op17-1",
        )
    ),
]


@pytest.fixture(scope="module", params=SCORES, ids=lambda path: path.stem)
def solution(request):
    return Pipeline().run(request.param)


def sounding(analysis, chord):
    notes = analysis.score.notes
    during = notes[(notes["onset"] < chord.end) & (notes["end"] > chord.start)]
    return {Pitch(fifths).name for fifths in during["fifths"].tolist()}


def test_each_note_that_a_summary_names_sounds_there_or_is_a_resolution(solution):
    analysis = solution.analysis
    following = [*analysis.chords[1:], analysis.chords[-1]]
    for chord, after, brief in zip(analysis.chords, following, briefs(analysis), strict=True):
        resolution = rf"(?:rises|falls|outwards) to ({NOTE})"
        assert set(re.findall(resolution, brief.summary)) <= sounding(analysis, after)
        named = set(re.findall(NOTE, re.sub(resolution, "", brief.summary)))
        assert named == sounding(analysis, chord), brief.summary
        assert len(brief.rivals) == len(chord.alternatives)


def test_reasons_add_up_to_a_margin_that_is_never_negative_and_tell_the_truth(solution):
    analysis, graph, candidates = solution
    dice = random.Random(16)
    doubtful = sorted(analysis.chords, key=lambda chord: chord.confidence)[:2]
    pivots = [chord for chord in analysis.chords if chord.pivot][:2]
    for chord in (*doubtful, *pivots, dice.choice(analysis.chords)):
        instead = dice.choice(["V7", "vi", "Ger65", "F#: V43", "eb: iio6", "Cad64"])
        found, heard = (
            explain_chord(graph, candidates, analysis, chord, instead=instead),
            sounding(analysis, chord),
        )
        for rival in (*found.rivals, found.instead):
            assert rival.margin == math.fsum(reason.cost for reason in rival.reasons) >= 0
            assert len(rival.reasons) <= 10
            text = " ".join(reason.text for reason in rival.reasons)
            assert set(re.findall(rf"({NOTE}) (?:sounds|can be heard|is brief)", text)) <= heard
            assert not set(re.findall(rf"({NOTE}), which is not played", text)) & heard


def test_a_margin_is_what_the_decoder_would_lose_by_the_rival(solution):
    analysis, graph, candidates = solution
    piece, beats, checked = IndexedAnalysis(analysis), graph.evidence.beats.astype(float), 0
    surcharge, leaf = decoding.false_basses(graph, candidates), np.arange(len(beats))

    def loss(path):
        key, numeral, probability, of_key = (values[leaf, path] for values in candidates)
        new_key = np.diff(key) != 0
        changes = decoding.KEY_CHANGE * new_key + decoding.CHORD_CHANGE * (new_key | (np.diff(numeral) != 0))
        changes += surcharge[leaf[:-1], path[:-1], path[1:]]
        return changes.sum() - (probability + decoding.KEY_WEIGHT * of_key) @ beats

    for index, chord in enumerate(analysis.chords):
        if not chord.alternatives or chord.pivot or checked == 4:
            continue
        contest, rival = Contest(graph, candidates, ChordInScore(piece, index)), chord.alternatives[0]
        key, code = state_of(rival)
        found = ((candidates.key == key) & (candidates.numeral == code))[contest.leaves]
        if found.any(axis=1).all() and not contest.margin(Contrast(contest.at, chord, rival)).ruled:
            swapped = contest.path.copy()
            swapped[contest.leaves] = found.argmax(axis=1)
            lost = 100 * (loss(swapped) - loss(contest.path)) / beats[contest.leaves].sum()
            margin = explain_chord(graph, candidates, analysis, chord).rivals[0].margin
            assert margin == pytest.approx(lost, abs=0.01)
            checked += 1
    assert checked


def reasons(instead, **options):
    rival = tonalgraph.explain(APPLIED, at="m1 b3", instead=instead, **options).instead
    return rival.margin, [reason.text for reason in rival.reasons]


def test_the_wrong_inversion_is_ruled_out_by_the_bass():
    margin, texts = reasons("V7/V")
    assert (margin, texts[0][:23]) == (pytest.approx(100), "The notes rule out V7/V")
    assert "The lowest note is F#, as in V65/V; V7/V needs D in the bass." in " ".join(texts)


def test_a_chord_with_f_natural_is_told_that_the_score_has_f_sharp():
    text = " ".join(reasons("ii65")[1])
    assert "ii65 needs F, but the score has F#." in text or "F# sounds throughout" in text


def test_a_pin_is_the_first_reason_against_a_better_reading():
    margin, texts = reasons("C: V65/V", pins=["m1 b3 G: V65"])
    assert margin > 0 and texts[0].startswith("You pinned V65 in G major")


def test_a_reading_has_no_margin_over_itself():
    assert reasons("C: V65/V") == (0, [])


def test_a_pivot_is_right_in_both_keys():
    analysis, graph, candidates = Pipeline().run(tonalgraph.example("chorale"))
    chord = next(chord for chord in analysis.chords if chord.pivot)
    found = explain_chord(graph, candidates, analysis, chord, instead=chord.pivot.label)
    assert "pivot chord" in found.summary
    assert found.instead.margin == 0 and "is right too" in found.instead.reasons[0].text


def test_the_command_gives_words_first_and_terms_when_asked(run):
    call = ("explain", tonalgraph.example("sonatina"), "--at", "m11 b3")
    plain, found = run(*call).stdout, json.loads(run(*call, "--format", "json").stdout)
    assert found["summary"] in " ".join(plain.split()) and "smaller terms" not in plain
    assert "smaller terms" in run(*call, "--terms", "3").stdout
    for rival in found["rivals"]:
        assert sum(reason["cost"] for reason in rival["reasons"]) == pytest.approx(rival["margin"])
