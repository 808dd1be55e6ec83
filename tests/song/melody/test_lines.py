"""Melody and bass."""

from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from music import chords, voices
from song.band import arrange, midi

from tonalgraph.readers import parse_score
from tonalgraph.song.melody.lines import best_parts, find_lines

SUNG = [False] * 4 + [True] * 16 + [False] * 4 + [True] * 24


def lines_of(tracks, **options):
    """Each bar's melody track and bass track, and the melody's pitches."""
    score = parse_score(midi(tracks, **options), pedal=False)
    lines, names = find_lines(score), [part.name for part in score.parts] + [None]
    melody, bass = ([names[part] for part in parts] for parts in (lines.melody_parts, lines.bass_parts))
    return melody, bass, score.notes["pitch"][lines.melody].tolist()


def test_the_melody_rests_in_the_intro_and_the_drums_never_have_it():
    melody, bass, pitches = lines_of(arrange())
    assert melody == ["tune" if sung else None for sung in SUNG]
    assert set(bass) == {"low"}
    assert pitches == [pitch for _, _, pitch in arrange()["tune"]]


def test_a_file_of_type_0_is_told_apart_by_channel():
    melody, bass, _ = lines_of(arrange(), one_track=True)
    assert melody == ["Track 1, channel 2" if sung else None for sung in SUNG]
    assert set(bass) == {"Track 1, channel 3"}


def test_misleading_names_and_order_change_nothing():
    song = arrange()
    melody, bass, _ = lines_of({"Vocal": song["low"], "Melody": song["keys"], "Bass": song["tune"]})
    assert (set(melody), set(bass)) == ({"Bass", None}, {"Vocal"})


def test_names_break_a_tie():
    song = arrange()
    doubled = {"Flute": song["tune"], "Vocal": song["tune"], "Tuba": song["low"], "Bass": song["low"]}
    melody, bass, _ = lines_of(doubled | {"keys": song["keys"]})
    assert (set(melody), set(bass)) == ({"Vocal", None}, {"Bass"})


def test_the_melody_passes_to_another_track():
    song = arrange()
    tune = song.pop("tune")
    song |= {"first": [n for n in tune if n[0] < 128], "second": [n for n in tune if n[0] >= 128]}
    assert lines_of(song)[0] == [None] * 4 + ["first"] * 16 + [None] * 4 + ["first"] * 8 + ["second"] * 16


def test_a_melody_below_a_high_pad_is_found():
    song = arrange()
    song["pad"] = [(onset, 4, key + 24) for onset, _, key in song["keys"] if onset % 4 == 0]
    assert set(lines_of(song)[0]) == {"tune", None}


def test_a_harmonised_melody_gives_its_top_line():
    song = arrange()
    top = [pitch for _, _, pitch in song["tune"]]
    song["tune"] += [(onset, length, pitch - 4) for onset, length, pitch in song["tune"]]
    assert lines_of(song)[2] == top


def test_one_piano_track_gives_the_line_above_its_broken_chords():
    apart = voices("E5:2 D5 | C5:4", "C3:.5 G3 E4 G3 G2 G3 D4 G3 | A2 A3 E4 A3 A2 A3 E4 A3")
    notes = apart.notes.copy()
    notes["part"] = 0
    lines = find_lines(apart.with_notes(notes))
    assert notes["pitch"][lines.melody].tolist() == [76, 74, 72]
    assert {48, 43, 45} <= set(notes["pitch"][lines.bass].tolist()) <= {48, 43, 45, 55, 57}


def test_a_tune_alone_has_no_bass():
    lines = find_lines(voices("C4 D4 E4 F4 | G4:4"))
    assert (len(lines.melody), lines.bass_parts.tolist()) == (5, [-1, -1])


def test_the_bass_does_not_switch_for_one_slightly_lower_bar():
    lines = find_lines(voices("E5:4 D5 C5 E5", "G3:4 B2 G3 G3", "C3:4 D3 C3 C3"))
    assert lines.bass_parts.tolist() == [2, 2, 2, 2]


def test_a_held_bass_note_stays_the_bass():
    assert find_lines(voices("E5:4 D5 C5", "G3:4 B3 G3", "C2:12")).bass_parts.tolist() == [2, 2, 2]


def test_a_chorale_has_its_melody_on_top():
    lines = find_lines(chords("C3 G3 E4 C5 | F3 A3 F4 C5 | G3 G3 D4 B4 | C3 G3 E4 C5"), everywhere=True)
    assert (lines.melody_parts.tolist(), lines.bass_parts.tolist()) == ([0, 0], [3, 3])


@given(
    st.lists(st.lists(st.integers(0, 9), min_size=3, max_size=3), min_size=1, max_size=5), st.integers(0, 6)
)
def test_the_path_is_the_best_of_all(table, switch):
    gains = np.array(table, float)
    bar, part = np.nonzero(np.ones_like(gains))

    def worth(path):
        return gains[np.arange(len(gains)), path].sum() - switch * np.count_nonzero(np.diff(path))

    found = best_parts(bar, part, gains.ravel(), len(gains), switch)
    assert worth(found) == max(worth(list(path)) for path in product(range(3), repeat=len(gains)))
