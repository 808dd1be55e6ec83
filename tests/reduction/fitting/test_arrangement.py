from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import SHARED, chords, needs_shared, pitch, voices

from benchmarks.reduction.playability import Demands, demands, share_kept
from tonalgraph import readers, reduce
from tonalgraph.errors import UsageError
from tonalgraph.model import BarMap, Metre, Score, Tempo, WrittenBar, WrittenNote
from tonalgraph.reduction import LEVELS, MARKINGS
from tonalgraph.reduction.choosing.texture import outer_pitches

TUTTI = "C2 C3 G3 C4 E4 G4 C5 E5 G5 C6 | G1 G2 G3 B3 D4 F4 G4 D5 F5 B5 | C2 C3 G3 C4 E4 G4 C5 E5 G5 C6"


def midi(text):
    return [pitch(name)[0] for name in text.split()]


def hand(reduction, staff):
    return reduction.score.notes[reduction.score.notes["staff"] == staff]


def struck(notes, time):
    return notes["pitch"][notes["onset"] == time].tolist()


def at_tempo(score, speed):
    return replace(score, tempos=(Tempo(0, speed),))


def assert_playable(piano, level):
    found = demands(piano)
    assert found.keys <= LEVELS[level].keys and found.span <= 12 and found.voices <= 2 and not found.crossings
    assert 21 <= piano.notes["pitch"].min() <= piano.notes["pitch"].max() <= 108


def test_the_measure_counts_held_notes_and_crossed_hands():
    score = voices("C4:4", "r E4 r:2", "r:1 G5:2", "r:3 D4:1")
    notes = score.notes.copy()
    notes["voice"], notes["staff"] = notes["part"], 1 + (notes["part"] == 3)
    assert demands(score.with_notes(notes)) == Demands(keys=3, span=19, voices=3, crossings=1)


def test_higher_levels_keep_more_of_a_tutti_and_all_keep_its_harmony():
    sizes = []
    for level in LEVELS:
        piano = reduce(chords(TUTTI), level=level).score
        assert_playable(piano, level)
        dominant = struck(piano.notes, 2)
        assert {7, 11, 5} <= {key % 12 for key in dominant}
        assert dominant[0] % 12 == 7
        sizes.append(len(piano.notes))
    assert sizes[0] < sizes[1] < sizes[2]


def test_a_playable_hymn_keeps_every_note_where_it_was():
    hymn = chords("C3 G3 E4 C5 | F3 A3 F4 C5 | G3 B3 G4 D5 | C3 C4 G4 E5")
    fields = ["onset", "end", "pitch", "fifths"]
    assert reduce(hymn).score.notes[fields].tolist() == hymn.notes[fields].tolist()


def test_a_tune_in_the_middle_is_lifted_to_the_top_in_one_piece():
    tune = "E4 D4:.5 C4 D4:1 E4 | G4 F4:.5 E4 D4:1 B3 | C4 D4:.5 E4 F4:1 D4 | E4 D4 C4:2"
    score = voices("G5:4 G5 G5 G5", tune, "C3:4 G2 G2 C3")
    played, written = reduce(score).score.notes, score.notes[score.notes["part"] == 1]
    moves = {struck(played, note["onset"])[-1] - note["pitch"] for note in written}
    assert moves in ({0}, {12})


def test_cellos_and_basses_are_played_once():
    score = voices("E5 F5 G5 E5", "E2 D2 E2 C3", "E1 D1 E1 C2")
    assert hand(reduce(score, level="easy"), 2)["pitch"].tolist() == midi("E2 D2 E2 C3")


def test_a_solo_goes_to_the_hand_of_its_register():
    assert len(hand(reduce(voices("C5 D5 E5 F5")), 1)) == len(hand(reduce(voices("C2 D2 E2 F2")), 2)) == 4


def test_a_fast_run_is_not_loaded_with_chords():
    lines = ["E5:.25 F5 G5 A5 B5 A5 G5 F5 " * 2, "C5:.25 D5 E5 F5 G5 F5 E5 D5 " * 2, "C2:4"]
    fast, slow = (hand(reduce(at_tempo(voices(*lines), speed)), 1) for speed in (160, 50))
    assert len(struck(fast, 0.25)) == 1 and len(struck(slow, 0.25)) == 2


def test_easy_holds_fast_repeated_notes():
    score = voices("E5:2 G5", "C3:.25 " * 16)
    assert hand(reduce(score, level="easy"), 2)[["onset", "end"]].tolist() == [(0, 4)]
    assert len(hand(reduce(score), 2)) == 16
    assert len(hand(reduce(voices("E5:2 G5", "C3 C3 C3 C3"), level="easy"), 2)) == 4


def test_easy_turns_a_tremolo_into_a_chord():
    left = hand(reduce(voices("E5 D5 E5 C6", "C3:.25 G3 " * 8), level="easy"), 2)
    assert left[["onset", "end", "pitch"]].tolist() == [(0, 4, key) for key in midi("C3 G3")]


def test_three_repeated_notes_are_a_motif():
    score = at_tempo(voices("r:.5 G4 G4 G4 | Eb4:2", metre="2/4"), 216)
    assert reduce(score, level="easy").score.notes["pitch"].tolist() == midi("G4 G4 G4 Eb4")


def test_repetitions_that_only_a_bow_can_play_are_halved():
    score = at_tempo(voices("C5:.25 C5 D5 D5 E5 E5 F5 F5 G5:2", "C3:4"), 220)
    assert hand(reduce(score), 1)["pitch"].tolist() == midi("C5 D5 E5 F5 G5")


def test_a_performance_gets_plain_lengths_and_a_key_signature():
    written = chords("D3 A3 F#4 D5 | G3 B3 G4 D5 | A2 A3 E4 C#5 | D3 A3 F#4 D5", each=1)
    notes = written.notes.copy()
    notes["velocity"], notes["end"] = 80, notes["end"] - 0.125
    piano = reduce(written.with_notes(notes)).score
    assert set((piano.notes["end"] - piano.notes["onset"]).tolist()) == {1}
    assert piano.bars[0].key_signature == 2


def test_a_long_pedal_point_is_struck_again_before_it_fades():
    left = hand(reduce(voices("E5 F5 G5 D5 " * 6, "C3:24")), 2)
    assert left[["onset", "end"]].tolist() == [(0, 8), (8, 16), (16, 24)]


def test_a_high_threshold_leaves_the_melody_and_the_bass():
    assert len(reduce(chords(TUTTI), threshold=99).score.notes) == 6
    bass = reduce(chords(TUTTI), without=set(MARKINGS) - {"BassLine"}).score.notes
    assert (bass["pitch"] % 12).tolist() == [0, 7, 0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"level": "hard"}, "no level named 'hard'"),
        ({"division": 0.3}, "0.25, 0.5 or 1"),
        ({"threshold": float("nan")}, "threshold must be a number"),
        ({"without": MARKINGS}, "keep no note"),
        ({"model": "m.json", "threshold": 2}, "its own markings"),
    ],
)
def test_wrong_settings_are_named(options, cause):
    with pytest.raises(UsageError, match=cause):
        reduce(chords(TUTTI), **options)


@st.composite
def any_music(draw):
    metre = draw(st.sampled_from([Metre(4, 4), Metre(3, 8), Metre(6, 8), Metre(5, 4), Metre(2, 2)]))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    notes = []
    for part in range(draw(st.integers(1, 8))):
        time, key = 0.0, int(random.integers(10, 118))
        while time < 3 * metre.length:
            length = random.choice([1 / 8, 1 / 4, 1 / 3, 1 / 2, 1, 1.5, 5])
            key = int(np.clip(key + random.choice([0, 0, 0, 1, -2, 3, -5, 14, -14]), 0, 127))
            for _ in range(random.choice([1, 1, 6])):
                for tone in (
                    {key, key + random.choice([0, 0, 4])} if time == 0 or random.random() < 0.8 else ()
                ):
                    ring = length * random.choice([1, 1, 1, 0.5, 3])
                    notes.append(WrittenNote(time, time + ring, tone, (7 * tone + 5) % 12 - 5, part))
                time += length
    score = Score.build(notes, BarMap.build([WrittenBar(metre=metre)] * 3))
    return at_tempo(score, draw(st.sampled_from([40, 120, 260])))


@given(any_music(), st.sampled_from(list(LEVELS)))
def test_any_music_is_written_within_the_limits(score, level):
    reduction = reduce(score, level=level)
    written = readers.parse_score(reduction.render())
    assert_playable(written, level)
    fields = ["onset", "end", "pitch", "fifths", "staff"]
    assert written.notes[fields].tolist() == reduction.score.notes[fields].tolist()
    assert set(written.notes["fifths"].tolist()) <= set(score.notes["fifths"].tolist())


@needs_shared
def test_a_symphony_keeps_its_bass_at_the_bottom():
    reduction = reduce(SHARED / "orchestra" / "brahms-op-90-3.mxl")
    assert_playable(reduction.score, "medium")
    bass, lowest = (
        n[n["pitch"] == outer_pitches(n)[0]] for n in (reduction.original.score.notes, reduction.score.notes)
    )
    assert share_kept(bass, lowest) >= 90
