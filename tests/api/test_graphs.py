"""The tonal graph of either method, for NetworkX."""

import pytest
from music import chords

import tonalgraph

networkx = pytest.importorskip("networkx")
SIX_FOUR = chords("C3 E4 G4 C5 | F3 D4 A4 D5 | G3 E4 G4 C5 | G3 D4 G4 B4 | C3 E4 G4 C5")


def shortest(graph):
    return [
        graph.nodes[node] for node in networkx.shortest_path(graph, "start", "end", weight="weight")[1:-1]
    ]


@pytest.mark.parametrize("name", ["chorale", "sonatina"])
def test_the_shortest_path_of_the_learned_graph_is_the_analysis(name):
    analysis = tonalgraph.analyze(tonalgraph.example(name))
    path = shortest(tonalgraph.tonal_graph(tonalgraph.example(name), method="graph"))
    assert [node["label"] for node in path] == [analysis.chord_at(node["start"]).label for node in path]
    assert {chord.start for chord in analysis.chords} <= {node["start"] for node in path}


def test_a_cadential_six_four_has_its_label_and_its_reading():
    node = shortest(tonalgraph.tonal_graph(SIX_FOUR, method="graph"))[2]
    assert (node["label"], node["reading"]) == ("C: Cad64", "C: I64")


def test_the_thesis_is_the_default_and_other_methods_have_no_graph():
    assert set(shortest(tonalgraph.tonal_graph(SIX_FOUR))[0]) == {"label", "start", "cost"}
    with pytest.raises(tonalgraph.UsageError, match="not 'hmm'"):
        tonalgraph.tonal_graph(SIX_FOUR, method="hmm")
