"""The examples and algorithms of Tsui and MacLean."""

import io

import numpy as np
import pytest
from music import chords, voices

import tonalgraph
from tonalgraph.errors import InputError
from tonalgraph.learning.agreement.numerals import agreement
from tonalgraph.learning.classic import committee as learning
from tonalgraph.learning.corpus import read_reference
from tonalgraph.methods.classic import committee
from tonalgraph.methods.classic.committee import analyze, networks
from tonalgraph.methods.classic.committee.corrections import (
    choose_pivots,
    correct_chord,
    correct_keys,
    evident_chord,
)
from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.methods.classic.pitch_sets import pitches
from tonalgraph.readers import read_score
from tonalgraph.support.resources import EXAMPLES
from tonalgraph.surface import Surface
from tonalgraph.theory import Key, Pitch
from tonalgraph.theory import quality as q

# The note names that section 2.1 lists for figure 1, and the chord that they lead to.
OPENING = chords(
    "G3 Bb3 D4 G4 | C3 C4 Eb4 G4 | Bb2 C4 Eb4 G4 | A2 C4 E4 A4 | A2 C4 F#4 A4 | G2 D4 G4 Bb4", each=1
)
C, G, F = map(Key.parse, "CGF")


def sounding(text):
    return [pitches(Pitch.parse(name).fifths for name in names.split()) for names in text.split("|")]


def seen(row):
    return [pitches((np.flatnonzero(part) + networks.FLATTEST).tolist()) for part in row.reshape(5, -1)]


def test_the_key_networks_input_for_sonority_3():
    row = networks.windows(networks.letters(Surface.of(OPENING).moments), 2)[2]
    assert seen(row) == sounding("G Bb D | C Eb G | Bb C Eb G | A C E | A C F#")


def test_the_root_networks_input_is_moved_to_a_minor():
    row = networks.chord_inputs(Surface.of(OPENING).moments, [Key.parse("g")] * 6)[0][2]
    assert row[-1]
    assert seen(row[:-1]) == sounding("A C E | D F A | C D F A | B D F# | B D G#")


def test_sonority_3_is_iv_in_g_minor():
    key, numeral = analyze(OPENING).chord_at(2).parsed()
    assert (key.name, numeral.root) == ("g", -1)


def test_there_are_fifteen_key_networks():
    assert sum(len(committee) for name, committee in networks.load().items() if "key" in name) == 15


def test_a_majority_beats_one_sure_member():
    assert networks.tally(np.array([[[0.51, 0.49]], [[0.51, 0.49]], [[0.0, 1.0]]])).argmax() == 0


def test_an_impossible_key_gives_way_to_the_second_choice_or_a_neighbour():
    music, free = sounding("C E G | D F# A | G B D"), [None] * 3
    assert correct_keys(music, [C, C, C], [C, G, C], free) == [C, G, C]
    assert correct_keys(music, [C, C, G], [C, F, G], free) == [C, G, G]
    assert correct_keys(music, [C, C, C], [C, G, C], [C] * 3) == [C, C, C]


def test_a_key_without_a_dominant_is_dropped():
    assert correct_keys(sounding("C E G | G B D | E G B"), [C, G, G], [C, G, G], [None] * 3) == [C, C, C]


def test_only_a_whole_chord_is_evident():
    found = [evident_chord(tones) for tones in sounding("Bb C Eb G | C E G | C E G D | C E")]
    assert found == [KeylessChord(0, q.MINOR_SEVENTH), KeylessChord(0, q.MAJOR), None, None]


def test_a_passing_seventh_is_named_only_by_the_corrections_as_published():
    """Figure 2: over a passing bass, the tonic spells a seventh chord."""
    score = voices(
        "C5:1 B4 C5 C5 B4 C5", "E4:1 D4 E4 E4 D4 E4", "G3:1 G3 G3 A3 G3 G3", "C3:1 G2 C3:.5 B2 A2:1 G2 C3"
    )
    found = {
        given: tonalgraph.analyze(score, method="committee", corrections=given).chord_at(2.5).symbol
        for given in (None, "none", "key", "root,quality", "all")
    }
    assert found == {None: "C", "none": "C", "key": "C", "root,quality": "Cmaj7/B", "all": "Cmaj7/B"}


def test_root_and_quality_are_corrected_apart():
    voted, (tones,) = KeylessChord(0, q.MAJOR), sounding("E G B")
    found = [correct_chord(voted, tones, names) for names in ([], ["root"], ["quality"], ["root", "quality"])]
    assert found == [voted, KeylessChord(4, q.MAJOR), KeylessChord(0, q.MINOR), KeylessChord(4, q.MINOR)]


def test_the_key_correction_can_be_switched_off(monkeypatch):
    monkeypatch.setattr(committee, "correct_keys", lambda sounding, *_: [F] * len(sounding))
    assert [analyze(OPENING, corrections=c).chords[0].key for c in (["key"], ["root"])] == ["F", "g"]


def test_the_pivot_is_before_the_change_or_after_it_or_nowhere():
    keys = [C, C, G]
    assert choose_pivots(sounding("C E G | A C E | D F# A"), keys) == {1: (C, G)}
    assert choose_pivots(sounding("C E G | F A C | G B D"), keys) == {2: (C, G)}
    assert choose_pivots(sounding("C E G | F A C | D F# A"), keys) == {}


def test_a_modulation_shows_its_pivot():
    home = "C3 G3 E4 C5 | F2 A3 F4 C5 | G2 G3 F4 B4 | C3 G3 E4 C5"
    away = "A2 A3 E4 C5 | D3 A3 F#4 C5 | G2 G3 D4 B4 | C3 A3 E4 C5 | D3 A3 F#4 D5 | G2 B3 G4 D5"
    found = analyze(chords(f"{home} | {away}", each=1)).chords
    assert [(chord.pivot.key, chord.key) for chord in found if chord.pivot] == [("C", "G")]


def test_networks_trained_on_a_chorale_read_it_in_another_key(tmp_path, monkeypatch):
    pytest.importorskip("sklearn")
    monkeypatch.setattr(learning, "_MOST_EXAMPLES", 10_240)
    monkeypatch.setattr(learning, "_ROUNDS", 4)
    monkeypatch.setattr(learning, "_AVERAGED", 1)
    (tmp_path / "mine.npz").write_bytes(learning.train(EXAMPLES))
    score = read_score(EXAMPLES / "chorale.musicxml")
    found = analyze(score, weights=tmp_path / "mine.npz")
    assert agreement(read_reference(EXAMPLES / "chorale.rntxt"), found)["degree"] > 70
    moved = analyze(score.transposed(fifths=2, semitones=2), weights=tmp_path / "mine.npz")
    assert moved.chords[-1].parsed()[0].tonic == found.chords[-1].parsed()[0].tonic + 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 2}, "newer"),
        ({"root.output": np.zeros(3)}, "damaged"),
        ({"root.output": {}}, "damaged"),
    ],
)
def test_a_bad_archive_says_why(change, cause):
    content = io.BytesIO()
    np.savez(content, **{**np.load(io.BytesIO(networks.to_bytes(networks.load()))), **change})
    with pytest.raises(InputError, match=cause):
        networks.parse(content.getvalue())
