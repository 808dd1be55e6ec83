"""The reports' own measures, and ``evaluate`` under the reports' conditions."""

import json
from dataclasses import replace

import pytest
from music import voices

import tonalgraph
from tonalgraph.learning.agreement import events, published
from tonalgraph.readers.analyses import romantext
from tonalgraph.support.resources import EXAMPLES

SCORE = voices("C4:1 D4 E4 F4 | G4:4")


def measured(method, reference, found):
    reference, found = (romantext.read(text).placed_on(SCORE) for text in (reference, found))
    judged = events.judge(reference, found, SCORE, end=SCORE.end)
    return published.pool([published.tally(reference, replace(found, method=method), judged)])


def test_jins_soft_measure_forgives_a_surplus_chord_but_not_a_missed_one():
    figures = measured("ashes", "m1 C: V7\nm2 I", "m1 C: V7 b2 iii7 b3 V65 b4 V7\nm2 vi")
    assert figures == {"hard by chord": 50, "soft by chord": pytest.approx(66.67)}


def test_lin_and_tsui_count_onsets_and_not_time():
    assert measured("events", "m1 C: I\nm2 V", "m1 C: I b4 I6\nm2 V7") == {
        "hard by event": 60,
        "normal by event": 80,
        "soft by event": 100,
    }
    assert measured("committee", "m1 C: I\nm2 V", "m1 C: I b4 IV\nm2 G: I") == {
        "root by sonority": 80,
        "whole by sonority": 60,
    }


def test_jiang_weighs_time_or_chords_and_knows_no_sevenths():
    figures = measured("temperley", "m1 C: I b3 ii\nm2 V7", "m1 C: I b3 II\nm2 V")
    assert list(figures.values()) == [75, pytest.approx(66.67), 100, 100]


def test_a_method_without_a_report_has_no_such_figures():
    assert measured("graph", "m1 C: I", "m1 C: I") == {}


def test_with_the_keys_given_only_the_chords_are_left_to_find(run):
    flags = ("evaluate", EXAMPLES, "--method", "erosion", "--format", "json")
    found, given = (json.loads(run(*flags, *more).stdout)["overall"] for more in ([], ["--given-keys"]))
    assert found["key"] < 90 < 99 < given["key"]


def test_the_table_shows_the_reports_measure_under_the_chosen_setting(run):
    table = run("evaluate", EXAMPLES, "--method", "hmm", "--time-unit", "beat").stdout
    plain, by_beat = (
        round(tonalgraph.evaluate(EXAMPLES, method="hmm", time_unit=unit)["published"]["soft by chord"], 1)
        for unit in (None, "beat")
    )
    assert float(table.partition("soft by chord")[2].split()[0]) == by_beat != plain
