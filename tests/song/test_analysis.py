"""Chords and form, and files as they are really played."""

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from music import chords
from song.band import CHORUS, FORM, VERSE, arrange, labels, midi

from tonalgraph.errors import InputError, ScoreWarning, UsageError
from tonalgraph.model import BarMap, Metre, Score, WrittenBar, WrittenNote
from tonalgraph.song.analysis import METHODS, analyze_song, parse_song
from tonalgraph.song.form.letters import lettered
from tonalgraph.song.output import FORMATS


def by_bar(song):
    return [next(c.chord for c in song.chords if c.end > bar.start + 1) for bar in song.bars]


def letters(song):
    """The letter of each bar."""
    return [section.label for section in song.sections for _ in range(section.length)]


@pytest.mark.parametrize("method", METHODS)
def test_chords_and_key(method):
    song = parse_song(midi(arrange()), method=method)
    assert (by_bar(song), song.key, song.analysis.method) == (labels(), "C", method)
    assert [chord.numeral for chord in song.chords[:4]] == ["I", "vi", "IV", "V"]


@pytest.mark.parametrize(
    ("notes", "label"),
    [
        ("G2 G3 B3 D4 F4", "G:7"),
        ("F2 F3 A3 C4 E4", "F:maj7"),
        ("D2 D3 F3 A3 C4", "D:min7"),
        ("G2 G3 C4 D4 G4", "G:sus4"),
        ("F2 F3 G3 C4 G4", "F:sus2"),
        ("B1 G3 B3 D4 G4", "G:maj/3"),
        ("E2 E3 G#3 B3 E4", "E:maj"),
        ("B2 B3 D4 F4 B4", "B:dim"),
        ("Bb1 F3 Bb3 D4 F4", "Bb:maj"),
    ],
)
def test_sevenths_suspensions_and_inversions(notes, label):
    tonic = "C2 G3 C4 E4 G4"
    song = analyze_song(chords(f"{tonic} | A2 A3 C4 E4 A4 | {notes} | {tonic}", each=4))
    assert by_bar(song) == ["C:maj", "A:min", label, "C:maj"]


def test_verse_and_chorus():
    found = "".join(letters(parse_song(midi(arrange()))))
    assert found == "i" * 4 + "A" * 8 + "B" * 8 + "x" * 4 + "A" * 8 + "B" * 16


@pytest.mark.parametrize("semitones", [1, 2, -5])
def test_a_repeat_in_another_key_keeps_its_letter(semitones):
    plain, lifted = (parse_song(midi(arrange(lift_last=lift))) for lift in (0, semitones))
    assert letters(lifted) == letters(plain)
    assert lifted.chords[-1].key != "C" and lifted.chords[-1].numeral == "I"
    assert lifted.similarity[12, 40] > 0.95 > 0.7 > lifted.similarity[4, 40]


def test_a_long_medley_keeps_its_letters():
    found = letters(parse_song(midi(arrange((VERSE, CHORUS) * 40), drums=False)))
    assert "".join(found) == ("A" * 8 + "B" * 8) * 40


def test_letters_go_on_after_z():
    groups = np.repeat(np.arange(30), 2)
    assert lettered(groups, np.ones(60, bool))[::2][21:25] == ["Y", "Z", "A2", "B2"]


def test_tempo_changes_the_pedal_and_empty_tracks_change_nothing():
    tempos = [(time, mido.MetaMessage("set_tempo", tempo=400_000 + 3000 * time)) for time in range(0, 190, 7)]
    pedal = [(0, mido.Message("control_change", channel=each, control=64, value=127)) for each in range(3)]
    plain, played = (
        parse_song(midi(arrange())),
        parse_song(midi(arrange() | {"empty": []}, marks=tempos + pedal)),
    )
    assert (played.chords, played.bars, played.sections) == (plain.chords, plain.bars, plain.sections)


def test_notes_left_hanging_do_not_blur_the_chords():
    tracks = arrange()
    with pytest.warns(ScoreWarning, match="never released"):
        song = parse_song(midi(tracks | {"low": [*tracks["low"], (1, 1, 24)]}, hanging=[(1, 1, 24)]))
    assert by_bar(song) == labels()


def test_a_pickup_and_a_change_of_metre():
    tracks = {
        name: [(onset + 1, *rest) for onset, *rest in notes] for name, notes in arrange(FORM[1:]).items()
    }
    tracks["tune"].insert(0, (0, 1, 67))
    metres = [
        (t, mido.MetaMessage("time_signature", numerator=n)) for t, n in ((0, 1), (1, 4), (65, 2), (81, 4))
    ]
    song = parse_song(midi(tracks, marks=metres))
    assert (song.sections[0].bar, song.sections[0].start) == (1, 1)
    assert {s.label for s in song.sections if s.start in (1, 81)} == {"A"}
    assert {s.start for s in song.sections} <= {bar.start for bar in song.bars}
    assert song.bars[0].melody == "tune"


def test_drums_alone_and_damaged_files_are_refused():
    with pytest.raises(InputError, match=r"kit\.mid: .*only drums"):
        parse_song(midi({}), name="kit.mid")
    with pytest.raises(InputError, match=r"cut\.mid"):
        parse_song(midi(arrange())[:20], name="cut.mid")
    with pytest.raises(UsageError, match="temperley"):
        parse_song(midi(arrange()), method="hmm")


NOTES = st.tuples(st.integers(0, 280), st.integers(1, 60), st.integers(20, 100), st.integers(0, 3))


@pytest.mark.filterwarnings("ignore:no tempo")
@settings(max_examples=30)
@given(
    st.lists(NOTES, min_size=1, max_size=30),
    st.sampled_from([Metre(), Metre(6, 8), Metre(5, 4), Metre(1, 8)]),
    st.sampled_from(METHODS),
    st.sampled_from([0, 70]),
)
def test_any_music_gets_a_whole_analysis(notes, metre, method, velocity):
    written = [
        WrittenNote(on / 12, (on + length) / 12, key, (7 * key + 5) % 12 - 5, part, velocity=velocity)
        for on, length, key, part in notes
    ]
    bars = BarMap.build([WrittenBar(metre=metre)] * (int(max(n.end for n in written) / metre.length) + 1))
    song = analyze_song(Score.build(written, bars), method=method)
    assert len(song.melody) and len(song.bars) == len(bars)
    assert [s.end for s in song.sections] == [s.start for s in song.sections[1:]] + [bars.end]
    assert np.isfinite(song.similarity).all()
    assert all(song.render(name) for name in FORMATS)
