"""The worked examples of Li's thesis, sections 4.1.1 and 4.4.1."""

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tonalgraph
from tonalgraph.theory import QUALITIES, Interval, Key, Pitch, quality
from tonalgraph.theory.key_graph import KeyEdges, key_distance, key_graph


def steps(thing):
    return thing.diatonic, thing.chromatic


@pytest.mark.parametrize(
    ("name", "encoding"), [("F#", (3, 6)), ("Gb", (4, 6)), ("B#", (6, 0)), ("Eb", (2, 3))]
)
def test_spellings_of_one_sound_are_different_points(name, encoding):
    assert steps(Pitch.parse(name)) == encoding
    assert Pitch.from_steps(*encoding).name == name


def test_an_augmented_sixth_is_not_a_minor_seventh():
    sixth, seventh = Pitch.parse("F#") - Pitch.parse("Ab"), Pitch.parse("Gb") - Pitch.parse("Ab")
    assert (sixth.name, steps(sixth)) == ("A6", (5, 10))
    assert (seventh.name, steps(seventh)) == ("m7", (6, 10))


def test_the_minor_triad_on_2_3_is_e_flat_minor():
    root = Pitch.from_steps(2, 3)
    assert [steps(root + Interval(tone)) for tone in quality.MINOR.tones] == [(2, 3), (4, 6), (6, 10)]


def test_the_twelve_qualities_are_those_of_table_4_3():
    assert [[steps(Interval(tone)) for tone in chord.tones[1:]] for chord in QUALITIES] == [
        [(2, 4), (4, 7)],
        [(2, 3), (4, 7)],
        [(2, 3), (4, 6)],
        [(2, 4), (4, 8)],
        [(2, 4), (4, 7), (6, 11)],
        [(2, 3), (4, 7), (6, 10)],
        [(2, 4), (4, 7), (6, 10)],
        [(2, 3), (4, 6), (6, 9)],
        [(2, 3), (4, 6), (6, 10)],
        [(2, 2), (4, 6)],
        [(2, 4), (4, 6), (6, 10)],
        [(2, 2), (4, 6), (6, 9)],
    ]


def test_the_neighbours_of_c_major():
    assert {key: edge["kind"] for key, edge in tonalgraph.key_graph()["C"].items()} == {
        "G": "neighbour",
        "F": "neighbour",
        "a": "relative",
        "c": "parallel",
        "B#": "enharmonic",
        "Dbb": "enharmonic",
        "f": "dominant",
    }


def test_e_major_reaches_g_flat_minor_by_six_routes_of_1_71():
    graph = key_graph()
    routes = networkx.all_simple_paths(graph, "E", "gb", cutoff=3)
    lengths = [round(networkx.path_weight(graph, route, "weight"), 2) for route in routes]
    assert lengths.count(1.71) == 6
    assert min(lengths) == 1.71 == round(key_distance(Key.parse("E"), Key.parse("gb")), 2)


keys = st.builds(Key, st.integers(-14, 14), st.booleans())


@given(keys, keys, st.builds(KeyEdges, *[st.floats(0, 3)] * 5))
def test_the_distance_table_follows_the_edges_in_use(first, second, edges):
    expected = networkx.dijkstra_path_length(key_graph(edges), first.name, second.name)
    assert key_distance(first, second, edges) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("Eb", ["E♭", "E-", "E flat", "e-flat major", "EbM", "E- major", "Es-Dur"]),
        ("E", ["E-major", "e Major", "E natural"]),
        ("b", ["Bm", "B min.", "h-moll"]),
        ("bb", ["Bbm", "B FLAT MINOR", "b-Moll"]),
    ],
)
def test_a_key_is_read_as_people_type_it(name, typed):
    assert [Key.parse(text).name for text in typed] == [name] * len(typed)
