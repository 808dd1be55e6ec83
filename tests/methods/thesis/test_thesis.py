"""The thesis method."""

import networkx
import pytest
from music import chords, labels, voices

import tonalgraph
from tonalgraph.methods import thesis
from tonalgraph.methods.thesis import weights as thesis_weights

CADENCE = "C3 E4 G4 C5 | F3 D4 A4 D5 | G3 D4 F4 B4 | C3 E4 G4 C5"


@pytest.mark.parametrize(
    ("music", "expected"),
    [
        (CADENCE, "C: I ii6 V7 I"),
        (
            "A2 E4 A4 C5 | D3 F4 A4 D5 | E3 E4 G#4 B4 | F3 C4 A4 C5 | E3 D4 G#4 B4 | A2 C4 E4 A4",
            "a: i iv V VI V7 i",
        ),
        ("C3 Eb4 G4 C5 | Ab2 Eb4 F#4 C5 | G2 D4 G4 B4 | C3 Eb4 G4 C5", "c: i Ger65 V i"),
        ("r | " + CADENCE.replace("| G3", "| r | G3"), "C: I ii6 V7 I"),
    ],
)
def test_textbook_progressions(music, expected):
    assert labels(thesis.analyze(chords(music))) == expected


def test_the_analysis_starts_with_the_first_note_and_holds_through_rests():
    analysis = thesis.analyze(voices("r:5 C4+E4+G4:3 | r:4 | B3+D4+G4:4"))
    assert [(chord.start, chord.end) for chord in analysis.chords] == [(5, 12), (12, 16)]


@pytest.mark.parametrize("name", ["chorale", "sonatina"])
def test_our_shortest_path_costs_the_same_as_that_of_networkx(name):
    graph = thesis.build(tonalgraph.read_score(tonalgraph.example(name)))
    expected = networkx.dijkstra_path_length(graph.to_networkx(), "start", "end")
    assert graph.shortest_path()[1] == pytest.approx(expected)


def test_pins_hold():
    analysis = tonalgraph.analyze(chords(CADENCE), method="thesis", pins=["m1 b3 F: vi6"])
    assert analysis.chord_at(2).label == "F: vi6"
    assert {c.key for c in tonalgraph.analyze(chords(CADENCE), method="thesis", pins=["m1-2 F:"]).chords} == {
        "F"
    }


def test_a_users_file_changes_only_what_it_names(tmp_path):
    (tmp_path / "mine.toml").write_text("[major]\n'V7/V' = 1\n")
    applied = chords(CADENCE.replace("F3 D4 A4 D5", "F#3 D4 A4 C5"))
    assert "V65/V" not in labels(thesis.analyze(applied))
    assert labels(thesis.analyze(applied, weights=tmp_path / "mine.toml")) == "C: I V65/V V7 I"


def test_weights_survive_writing():
    weights = thesis_weights.load().updated({"key_edges": {"relative": 2}, "transitions": {"IV I": 0.5}})
    assert thesis_weights.parse(weights.to_bytes()).tables == weights.tables


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format_version = 2", "newer"),
        ("method = 'graph'", "for method 'graph'"),
        ("[coefficients]\nkey = -1", "from 0"),
        ("[coefficients]\nkey = nan", "from 0"),
        ("[coefficients]\nkye = 1", "no setting 'kye'"),
        ("[major]\nXI = 1", "not a Roman numeral"),
        ("[transitions]\nV = 1", "two numerals"),
        ("[major", "not a TOML"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, text, cause):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(tonalgraph.InputError, match=f"mine.toml: .*{cause}"):
        thesis_weights.load(tmp_path / "mine.toml")
