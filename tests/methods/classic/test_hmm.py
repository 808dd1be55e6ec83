"""The rules and examples of Jin's chapter 4."""

import numpy as np
import pytest
from lxml import etree
from music import chords, labels, voices

from tonalgraph.errors import InputError
from tonalgraph.learning.hmm import plot_transitions, train
from tonalgraph.methods.classic import hmm
from tonalgraph.methods.classic.units import cutoff_beats, fill_rests
from tonalgraph.support.resources import EXAMPLES
from tonalgraph.theory import Key, Numeral


def degree(classes, figure):
    return hmm.similarity(np.bincount(classes, minlength=12), Numeral.parse(figure, minor=False))


def test_the_observation_of_figure_4_2_1_2():
    """The report prints a vector with B and without E and A, which are not the notes that it lists."""
    units = hmm.time_units(voices("A4:.5 G4 G4 E4 D4 E4 C4:1", "C3:4"))
    assert (units.chroma > 0).tolist() == [[1, 0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 0]]


def test_degrees_of_similarity():
    assert [degree([0, 4, 7], "I"), degree([0, 4, 7, 11], "I"), degree([0, 4, 7, 11], "I7")] == [10, 9, 10]
    assert [degree([tone], "I") for tone in (0, 4, 7, 1)] == [5, 3, 2, 0]


def test_observations_of_one_degree_share_its_probability():
    tonic = hmm.emissions(False)[:, 0]
    assert tonic[0b000010010001] == pytest.approx(10 / 55)
    assert tonic[0b100010010001] == pytest.approx(9 / 55 / 9)
    assert hmm.emissions(True).sum(axis=0) == pytest.approx(1)


def test_rests_are_filled_within_the_bar():
    notes = fill_rests(voices("r:1 C4 r D4:.5 r | r:4 | E4:1")).notes
    assert notes[["onset", "end", "pitch"]].tolist() == [(0, 3, 60), (3, 4, 62), (8, 12, 64)]


def test_the_part_that_moves_least_cuts_each_bar():
    score = voices("C5:1 D5 E5 F5 | G5:3 A5:1", "C3:1 C4 G2:2 | C3:1 D3 E3 F3")
    assert cutoff_beats(fill_rests(score)).tolist() == [0, 2, 4, 7]


def test_of_two_equally_slow_parts_the_lower_cuts():
    assert cutoff_beats(fill_rests(voices("C5:1 D5:3", "C3:3 G2:1"))).tolist() == [0, 3]


def test_beats_as_units_hear_the_chords_that_a_held_voice_hides(run, tmp_path):
    score = chords("C3 G3 E4 C5 | G2 G3 D4 B4 | C3 G3 E4 C5 | G2 G3 D4 B4 | C3 G3 E4 C5", each=1)
    assert {chord.start for chord in hmm.analyze(score).chords} <= {0, 4}
    assert labels(hmm.analyze(score, time_unit="beat")) == "C: I V I V I"
    plain, by_beat = (
        run("analyze", EXAMPLES / "chorale.musicxml", "--method", "hmm", *flags).stdout
        for flags in ([], ["--time-unit", "beat"])
    )
    assert len(by_beat.split()) > len(plain.split())


@pytest.mark.parametrize("numeral", ["IV", "vi"])
def test_a_users_transitions_decide_an_ambiguous_unit(numeral, tmp_path):
    (tmp_path / "mine.toml").write_text(f'[C]\n"start I" = 9000\n"I {numeral}" = 9000\n')
    score = chords("C3 E4 G4 | C3 A4", each=4)
    pins = [hmm.Pin(0, 8, Key(0), None)]
    found = hmm.analyze(score, weights=tmp_path / "mine.toml", pins=pins).chords[1]
    assert found.numeral.rstrip("64") == numeral


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format_version = 2", "newer"),
        ('[C]\n"I X" = 1', "two of"),
        ('[C]\n"I V" = -1', "count"),
        ("[H]", "key"),
    ],
)
def test_a_bad_file_says_why(text, cause):
    with pytest.raises(InputError, match=cause):
        hmm.parse(text.encode())


def test_training_counts_progressions_and_the_plot_shows_them():
    data = train(EXAMPLES)
    transitions, names = hmm.parse(data), hmm.STATES[False]
    major = np.sum(transitions.counts[:12], axis=0)
    assert names[major[names.index("V7")].argmax()] == "I"
    assert transitions.probabilities(Key.parse("eb")).sum(axis=1) == pytest.approx(1)
    titles = [title.text for title in etree.fromstring(plot_transitions(data)).iter("{*}title")]
    assert any(title.startswith("V7 to I:") for title in titles)
