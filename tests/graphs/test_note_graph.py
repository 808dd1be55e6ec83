"""The note graph."""

from hypothesis import given
from hypothesis import strategies as st
from music import voices

import tonalgraph
from tonalgraph.graphs.note_graph import KINDS, NoteGraph


def test_the_four_kinds_of_edge():
    graph = tonalgraph.note_graph(voices("E4 F4 r G4", "C3:2"))
    name = dict(graph.nodes(data="name"))
    assert sorted((kind, name[u], name[v]) for u, v, kind in graph.edges(data="kind")) == [
        ("during", "C3", "F4"),
        ("follow", "E4", "F4"),
        ("onset", "C3", "E4"),
        ("silence", "C3", "G4"),
        ("silence", "F4", "G4"),
    ]


lines = st.lists(st.tuples(st.sampled_from(["C4", "D4", "G4", "r"]), st.integers(1, 3)), max_size=6).map(
    lambda notes: " ".join(f"{name}:{length}" for name, length in notes) + " E4"
)


@given(st.lists(lines, min_size=1, max_size=3))
def test_the_arrays_hold_the_edges_of_the_definitions(parts):
    notes = voices(*parts).notes
    rules = {
        "onset": lambda u, v: u["onset"] == v["onset"] and u["pitch"] < v["pitch"],
        "during": lambda u, v: u["onset"] < v["onset"] < u["end"],
        "follow": lambda u, v: u["end"] == v["onset"],
        "silence": lambda u, v: u["end"] < v["onset"] == notes["onset"][notes["onset"] >= u["end"]].min(),
    }
    for kind in KINDS:
        expected = {(i, j) for i, u in enumerate(notes) for j, v in enumerate(notes) if rules[kind](u, v)}
        assert set(zip(*NoteGraph(notes).edges(kind), strict=True)) == expected
