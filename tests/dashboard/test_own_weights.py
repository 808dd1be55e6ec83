"""Weights that a user has learned or loaded are never lost, and learning says what it missed."""

import pytest
from music import chords

import tonalgraph

pytest.importorskip("dash", reason="needs the extra 'dashboard'")

from tab import Tab, file, score_file
from tonalgraph.dashboard.controller import Controller
from tonalgraph.dashboard.tuning import style_of
from tonalgraph.dashboard.views.header import opening_state

CADENCE = score_file(chords("C3 E4 G4 C5 | F3 F4 A4 C5 | G2 D4 G4 B4 | C3 E4 G4 C5", each=4, signature=0))


@pytest.fixture(scope="module")
def opening():
    return opening_state(tonalgraph.example("chorale"))


@pytest.fixture
def learning(opening, tmp_path):
    """A tab that has begun to learn, and has not yet asked for the result."""
    return Tab(Controller(opening, folder=tmp_path)).do("open", CADENCE).do("pin", "vi6").do("learn")


def finished(tab):
    while tab.do("learning").frame["learning"]:
        pass
    return tab


def weights(tab):
    return tab.state.study.graph.weights


def test_a_file_of_sliders_moves_the_sliders_alone(learning):
    learned = weights(tab := finished(learning)).tables
    tab.do("load-weights", file("sliders.toml", b"[gains]\nbass = 2"))
    assert weights(tab).tables is learned and weights(tab).gains["bass"] == 2
    assert style_of(weights(tab.do("forget"))) == "classical" and weights(tab).gains["bass"] == 2


def test_learned_weights_outlast_another_style_another_model_and_a_restart(learning, opening, tmp_path):
    learned = weights(tab := finished(learning)).to_bytes()
    popular = tab.do("style", "popular").saved("save-weights")
    tab.do("style", "own").do("load-weights", file(*popular)).do("style", "classical")
    again = Tab(Controller(opening, folder=tmp_path))
    assert weights(again.do("resume", again.state.offer.name).do("style", "own")).to_bytes() == learned
    assert weights(again.do("style", "own 2")).to_bytes() == popular[1]


def test_a_slider_that_is_moved_during_learning_stays(learning):
    tab = finished(learning.do("weight", ["gains:bass", 2]))
    assert style_of(weights(tab)) is None and weights(tab).gains["bass"] == 2


@pytest.mark.parametrize("choice", [("style", "popular"), ("method", "thesis")])
def test_a_choice_that_is_made_during_learning_stands(learning, choice):
    study = learning.do(*choice).state.study
    assert "under Style" in finished(learning).frame["notice"] and learning.state.study is study
    assert style_of(weights(learning.do("style", "own"))) is None


def test_learning_goes_on_when_another_score_is_opened(learning):
    tab = finished(learning.do("example", "sonatina")).do("review")
    assert style_of(weights(tab)) is None and "Not learned" not in tab.drawn("side")


def test_the_chords_that_were_not_learned_are_named_with_their_reasons(opening):
    tab = Tab(Controller(opening)).do("open", CADENCE).do("review").do("accept")
    tab.do("pin", "m2 b1 C: ii6").do("pin", "m3 b1 C: #iiø42").do("learn")
    lesson = finished(tab).state.lesson
    assert (lesson.found_after, [miss.time for miss in lesson.missed]) == (1, [4, 8])
    outweighed, untried = (miss.reason for miss in lesson.missed)
    assert outweighed.startswith("It still reads C: IV") and untried.startswith(
        "Only a pin makes it try #iiø"
    )
    assert outweighed in tab.drawn("side") and untried in tab.drawn("side")
