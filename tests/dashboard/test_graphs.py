"""The graphs that the dashboard draws show the answer as the score has it."""

import pytest
from music import SHARED, chords, needs_shared, voices

import tonalgraph

pytest.importorskip("dash", reason="needs the extra 'dashboard'")

from tab import Tab, score_file
from tonalgraph.dashboard.controller import Controller
from tonalgraph.dashboard.views import graphs
from tonalgraph.dashboard.views.header import opening_state

SIX_FOUR = "C3 E4 G4 C5 | F3 D4 A4 D5 | G3 E4 G4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5 | C3 E4 G4 C5"


def opened(score):
    return Tab(Controller(opening_state(tonalgraph.example()))).do("open", score_file(score))


def figure(tab, name):
    """The traces of a graph by name, and the names of its rows."""
    state = tab.do("view", "graphs").do("graph", name).state
    drawn = graphs.REGIONS["body"].draw(state)[0].figure
    return {trace.get("name"): trace for trace in drawn["data"]}, drawn["layout"]["yaxis"]["ticktext"]


def assert_no_segment_hides_a_chord(tab):
    chosen = figure(tab, "rhythm")[0]["segment of the analysis"]
    (start, end), analysis = tab.state.window, tab.state.analysis
    assert sum(chosen["x"]) == pytest.approx(end - start)
    assert {chord.start for chord in analysis.chords if start <= chord.start < end} <= set(chosen["base"])
    for time, text in zip(chosen["base"], chosen["hovertext"], strict=True):
        assert text.endswith(analysis.chord_at(time).label)


def test_the_tonal_graph_names_a_cadential_six_four_as_the_score_does():
    tab = opened(chords(SIX_FOUR, each=1))
    traces, rows = figure(tab, "tonal")
    path = [rows[row] for row in traces["the analysis"]["y"]]
    assert path[:5] == ["C: I", "C: ii6", "C: Cad64", "C: V", "C: I"]


@pytest.mark.parametrize("method", ["graph", "thesis"])
def test_the_tonal_graph_follows_the_analysis_through_its_pivots(method):
    tab = Tab(Controller(opening_state(tonalgraph.example("chorale"), method=method))).do("span", "8")
    traces, rows = figure(tab, "tonal")
    path, analysis = traces["the analysis"], tab.state.analysis
    assert any(chord.pivot for chord in analysis.chords)
    assert [rows[row] for row in path["y"]] == [analysis.chord_at(time).label for time in path["x"]]


def test_the_rhythm_tree_has_a_segment_for_each_chord():
    assert_no_segment_hides_a_chord(
        opened(voices("E5:1 D5 C5:.5 B4 C5:1 C5:4", "C3+G3:1 F3+A3 G3+E4:.5 G3+D4 C3+E4:1 C3:4"))
    )


@needs_shared
def test_the_rhythm_tree_of_a_sonata_has_a_segment_for_each_chord():
    tab = Tab(Controller(opening_state(SHARED / "corpus/mozart-sonatas/mozart-k279-1.mxl"))).do(
        "view", "graphs"
    )
    for bar in (2, 37):
        tab.do("select", str(tab.state.score.bars.numbered(str(bar))[0].start))
        assert tab.state.window[0] <= 4 * (bar - 1) < tab.state.window[1]
        assert_no_segment_hides_a_chord(tab)


@pytest.mark.filterwarnings("ignore:.*not tonal")
def test_the_warnings_of_an_analysis_stand_over_the_score():
    tab = opened(chords(" | ".join(["C4 Db4 D4 | F#4 G4 Ab4"] * 8)))
    assert "Bars 1 to 8 are not tonal" in tab.drawn("toolbar")
    for view in ("keys", "graphs", "check", "compare"):
        assert tab.do("view", view).drawn("body")
    for panel in ("why", "review", "findings"):
        assert tab.do("view", "score").do("panel", panel).drawn("side")
