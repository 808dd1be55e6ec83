"""The odds against a rival, and the sentences made from their shares."""

import json
import math
import random
import re

import pytest
from music import SHARED, chords, needs_shared, voices

import tonalgraph
from tonalgraph.api.pipeline import Pipeline
from tonalgraph.explain import briefs, explain_chord
from tonalgraph.explain.rules import state_of
from tonalgraph.graphs.tonal import weights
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
        named = set(re.findall(NOTE, re.sub(rf"{resolution}|spells .*? enharmonically", "", brief.summary)))
        assert named == sounding(analysis, chord), brief.summary


def test_reasons_add_up_to_the_odds_and_tell_the_truth(solution):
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
            assert rival.margin == math.fsum(reason.cost for reason in rival.reasons)
            assert rival.margin == pytest.approx(rival.odds.log, abs=1e-6)
            assert len(rival.sentences) <= 3 and "points" not in " ".join(rival.sentences)
            text = " ".join(reason.text for reason in rival.reasons)
            assert set(re.findall(rf"({NOTE}) (?:sounds|can be heard|is brief)", text)) <= heard
            assert not set(re.findall(rf"({NOTE}),[^,.]*,? is not played", text)) & heard


@pytest.mark.parametrize("rival", ["C: V7/V", "G: V65", "C: ii65"])
def test_raising_a_gain_moves_the_log_odds_by_that_familys_share(rival):
    def odds(gains):
        tuned = weights.load().with_gains(gains)
        return tonalgraph.explain(APPLIED, at="m1 b3", instead=rival, weights=tuned).instead.odds

    step, stated = 0.01, odds({})
    assert sum(abs(share) > 0.1 for share in stated.families.values()) >= 3
    for family, share in stated.families.items():
        slope = (odds({family: 1 + step}).log - odds({family: 1 - step}).log) / (2 * step)
        assert slope == pytest.approx(share, abs=0.02), family


def test_the_odds_are_those_of_the_posteriors_that_were_decoded(solution):
    analysis, graph, candidates = solution
    chord = min((c for c in analysis.chords if not c.pivot), key=lambda c: abs(c.confidence - 0.6))
    leaf = graph.evidence.tree.leaf_at(chord.start)
    posterior = {(key, code): p for key, code, p, _ in zip(*(each[leaf] for each in candidates), strict=True)}
    rival = explain_chord(graph, candidates, analysis, chord).rivals[0]
    expected = math.log(posterior[state_of(chord)] / posterior[state_of(rival)])
    assert rival.odds.log == pytest.approx(expected, abs=0.01)


def test_a_page_gives_the_sentences_of_explain():
    analysis, graph, candidates = Pipeline().run(tonalgraph.example("sonatina"))
    pairs = [
        (sentences, rival.sentences)
        for chord, brief in list(zip(analysis.chords, briefs(analysis), strict=True))[::3]
        for (_, sentences), rival in zip(
            brief.rivals, explain_chord(graph, candidates, analysis, chord).rivals, strict=True
        )
    ]
    assert len(pairs) > 5 and [page for page, _ in pairs] == [asked for _, asked in pairs]


def why_not(instead, score=APPLIED, at="m1 b3", **options):
    return tonalgraph.explain(score, at=at, instead=instead, **options).instead


def test_the_wrong_inversion_is_told_the_bass_and_the_odds_in_words():
    text = " ".join(why_not("V7/V").sentences)
    assert "likelier" in text and "lowest note is F#, but V7/V needs D in the bass." in text


def test_a_chord_with_f_natural_is_told_that_the_score_has_f_sharp():
    assert "ii65 needs F, but the score has F#." in " ".join(why_not("ii65").sentences)


def test_a_pin_is_told_as_a_rule_with_no_number():
    rival = why_not("C: V65/V", pins=["m1 b3 G: V65"])
    assert rival.odds.log < 0 and "you pinned V65 in G major" in rival.sentences[0]
    assert (rival.reasons[0].text, rival.reasons[0].cost) == (rival.sentences[0], 0)


def test_the_dominant_is_another_schools_name_for_a_cadential_six_four():
    cadence = chords("C3 E4 G4 C5 | F3 D4 A4 D5 | G3 E4 G4 C5 | G2 D4 G4 B4 | C3 E4 G4 C5", signature=0)
    found = tonalgraph.explain(cadence, at="m2", instead="V")
    assert found.chord.numeral == "Cad64" and "another school's name" in found.instead.sentences[0]


def test_a_scale_over_the_dominant_is_no_six_four_under_another_name():
    music = voices(
        "E5:2 D5 | E5:.5 D5 C5 B4 B4:2 | C5:4", "C4:2 A3 | F4:4 | E4", "C3:2 F3 | G2:4 | C3", signature=0
    )
    found = tonalgraph.explain(music, at="m2", instead="Cad64", pins=["m2-m2 C: V7"])
    assert found.chord.numeral == "V7" and "another school" not in " ".join(found.instead.sentences)


def test_no_rival_is_one_that_nobody_would_raise(solution):
    raised = [rival for brief in briefs(solution.analysis) for rival, _ in brief.rivals]
    assert raised and all(rival.confidence >= 0.005 for rival in raised)
    assert not [rival for rival in raised if re.fullmatch(r"[Ii]\d*/.*", rival.numeral)]


def test_a_reading_has_no_margin_over_itself():
    rival = why_not("C: V65/V")
    assert (rival.margin, rival.reasons) == (0, ())


def test_a_lead_sheet_is_told_that_its_chord_is_printed_and_nothing_of_a_bass(tmp_path):
    tune = tmp_path / "tune.abc"
    tune.write_text('X:1\nM:4/4\nL:1/4\nK:C\n"C" E2 G2|"Dm9" E2 F2|"G7/B" G2 D2|"C" E4|]\n')
    with pytest.warns(tonalgraph.ScoreWarning):
        said = [brief.summary for brief in briefs(tonalgraph.analyze(tune))]
    assert all("is printed" in each and "in the bass" not in each and "lowest" not in each for each in said)
    assert "The printed chord stands on B" in said[2]


def test_a_pinned_key_is_not_said_to_be_established():
    said = tonalgraph.explain(APPLIED, at="m2", pins=["m1-m2 G:"]).summary
    assert "pinned" in said and "established" not in said and "shown by" not in said


def test_a_pivot_is_right_in_both_keys():
    analysis, graph, candidates = Pipeline().run(tonalgraph.example("chorale"))
    chord = next(chord for chord in analysis.chords if chord.pivot)
    found = explain_chord(graph, candidates, analysis, chord, instead=chord.pivot.label)
    assert "pivot chord" in found.summary
    assert "is right too" in found.instead.sentences[0]


def test_the_command_gives_words_first_and_terms_when_asked(run):
    call = ("explain", tonalgraph.example("sonatina"), "--at", "m11 b3")
    plain, found = run(*call).stdout, json.loads(run(*call, "--format", "json").stdout)
    assert found["summary"] in " ".join(plain.split()) and "smaller terms" not in plain
    assert "smaller terms" in run(*call, "--terms", "3").stdout
    for rival in found["rivals"]:
        assert sum(reason["cost"] for reason in rival["reasons"]) == pytest.approx(rival["margin"])
