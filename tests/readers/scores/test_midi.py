"""MIDI, read and written. The files are made with mido, as a second opinion on the bytes."""

import io
import random
from pathlib import Path

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st
from music import chords, labels, pitch, voices
from reading import heard, numbers, timed

import tonalgraph
from tonalgraph.errors import InputError, ScoreWarning
from tonalgraph.model import Metre, Part, Tempo
from tonalgraph.notation.midi import score_bytes
from tonalgraph.readers import parse_score, read_score


def play(name, onset, release, channel=0):
    key = pitch(name)[0]
    on, off = (mido.Message("note_on", note=key, velocity=v, channel=channel) for v in (70, 0))
    return [(onset, on), (release, off)]


def meta(time, kind, **values):
    return [(time, mido.MetaMessage(kind, **values))]


def metre(time=0, numerator=4, denominator=4):
    return meta(time, "time_signature", numerator=numerator, denominator=denominator)


def pedal(time, value):
    return [(time, mido.Message("control_change", control=64, value=value))]


def midi(*tracks):
    file = mido.MidiFile(type=int(len(tracks) > 1))
    for events in tracks:
        track, before = file.add_track(), 0
        for time, message in sorted(events, key=lambda event: event[0]):
            track.append(message.copy(time=round(480 * time) - before))
            before = round(480 * time)
    content = io.BytesIO()
    file.save(file=content)
    return content.getvalue()


def performed(score, jitter):
    """The score with each onset and release moved by up to `jitter` quarter notes."""
    chance, tracks = random.Random(1), [metre(), *([] for _ in score.parts)]
    for (onset, end, name), part in zip(timed(score), score.notes["part"], strict=True):
        tracks[part + 1] += play(name, *(max(0, t + chance.uniform(-jitter, jitter)) for t in (onset, end)))
    return midi(*tracks)


def test_a_part_for_each_track_and_channel_but_the_drums():
    flute = [(0, mido.Message("program_change", program=73)), *meta(0, "track_name", name="Flute")]
    band = play("C3", 0, 4, channel=1) + play("E3", 0, 4, channel=2) + play("D2", 0, 1, channel=9)
    opening = metre() + meta(0, "track_name", name="Tune") + meta(2, "set_tempo", tempo=600000)
    score = parse_score(midi(opening, flute + play("G5", 1, 4), [], band))
    assert score.parts == (
        Part("Flute", 73, 0),
        *(Part(f"Track 4, channel {n + 1}", None, n) for n in (1, 2)),
    )
    assert (heard(score), score.title, score.tempos) == ("C3 E3 G5", "Tune", (Tempo(2, 100),))
    assert (set(score.notes["velocity"]), score.bars[0].key_signature) == ({70}, None)


def test_only_drums():
    with pytest.raises(InputError, match=r"beat\.mid: the MIDI file has only drums"):
        parse_score(midi(play("C2", 0, 1, channel=9)), name="beat.mid")


def test_common_time_is_assumed_aloud():
    with pytest.warns(ScoreWarning, match=r"x\.mid: no time signature is given, so 4/4"):
        assert numbers(parse_score(midi(play("C4", 0, 8)), name="x.mid")) == "1 2"


def test_changes_of_metre():
    score = parse_score(midi(metre() + metre(8, 6, 8) + metre(12, 2, 4) + play("C4", 0, 14)))
    assert [(bar.start, str(bar.metre)) for bar in score.bars] == [
        (0, "4/4"),
        (4, "4/4"),
        (8, "6/8"),
        (11, "6/8"),
        (12, "2/4"),
    ]


def test_a_short_first_metre_is_a_pickup():
    score = parse_score(midi(metre(0, 1, 4) + metre(1, 3, 4) + play("C4", 0, 7)))
    assert (score.bars.place(0), score.bars[0].metre) == ("m0 b3", Metre(3, 4))


@pytest.mark.parametrize(
    "name", [b"Fl\xf6te", "ピアノ".encode("shift-jis"), bytes(range(100)), b"\xff\xfe\x00"]
)
def test_any_bytes_in_a_track_name(name):
    data = midi(metre() + meta(0, "track_name", name=name.decode("latin-1")) + play("C4", 0, 4))
    assert parse_score(data).parts[0].name.isprintable()


def test_oddities_that_sequencers_pass_over():
    data = midi(metre() + meta(0, "key_signature", key="D") + play("D4", 0, 4))
    data = data.replace(b"\x59\x02\x02\x00", b"\x59\x02\x02\xff").replace(b"MTrk", b"XFIH\0\0\0\2abMTrk")
    score = parse_score(b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + data + b"\x1a\x1a")
    assert (heard(score), score.bars[0].key_signature) == ("D4", 2)


def test_a_missing_release_holds_one_note_to_the_barline():
    with pytest.warns(ScoreWarning, match="never released"):
        score = parse_score(midi(metre() + play("C4", 1, 2)[:1] + play("C4", 8, 9) + play("C4", 10, 11)))
    assert timed(score) == [(1, 4, "C4"), (8, 9, "C4"), (10, 11, "C4")]


def test_the_pedal_holds_notes_on_request():
    notes = play("C3", 0, 1) + play("G3", 1, 2) + play("F3", 4, 5) + play("C4", 9, 10)
    data = midi(metre() + notes + pedal(0.1, 127) + pedal(3, 0) + pedal(4.1, 127))
    assert parse_score(data).notes["end"].tolist() == [1, 2, 5, 10]
    assert parse_score(data, pedal=True).notes["end"].tolist() == [3, 3, 8, 12]


def test_played_times_are_kept_on_request():
    data = midi(metre() + play("C4", 3.975, 4.9))
    assert (timed(parse_score(data)), timed(parse_score(data, quantise=False))) == (
        [(4, 5, "C4")],
        [(3.975, 4.9, "C4")],
    )


@pytest.mark.parametrize("jitter", [0, 0.033])
def test_triplets_and_fast_notes_come_back_from_loose_playing(jitter):
    bar = "C5:1/3 D5 E5 F5:1/4 E5 D5 C5 B4:1/8 C5 D5 E5 F5 G5 A5 B5 C6:1/6 B5 A5 G5 F5 E5 "
    score = voices(bar * 4, "C3:.5 G3 r G3:1.5 C3:1 " * 4)
    assert timed(parse_score(performed(score, jitter))) == timed(score)


@pytest.mark.parametrize(
    "music",
    [
        "E3 G#3 B3 | A2 C#4 E4 | F#2 A#3 C#4 | B2 D#4 F#4 | E3 G#3 E4",
        "F3 Ab3 C4 | Bb2 Db4 F4 | C3 G3 E4 | F3 Ab3 F4",
        "C3 Eb4 G4 | F2 Ab3 C4 | Ab2 C4 F#4 | G2 B3 G4 | C3 Eb4 G4",
        "D3 F4 A4 | G2 Bb3 G4 | A2 C#4 E4 | D3 F4 D5",
    ],
)
def test_pitches_are_spelled_as_in_their_key(music):
    assert heard(parse_score(score_bytes(chords(music)))) == heard(chords(music))


@pytest.mark.parametrize(("signature", "tonic"), [(6, "F#3"), (-6, "Gb3")])
def test_the_signature_chooses_between_keys_that_sound_alike(signature, tonic):
    score = chords("F#3 A#3 C#4 | B3 D#4 F#4 | C#4 E#4 G#4 | F#3 A#3 F#4", signature=signature)
    assert timed(parse_score(score_bytes(score)))[0][2] == tonic


def test_a_sequencers_empty_signature_is_not_believed_against_the_notes():
    score = chords("E3 G#3 B3 | A2 C#4 E4 | B2 D#4 F#4 | E3 G#3 E4", signature=0)
    assert parse_score(score_bytes(score)).bars[0].key_signature is None


def test_a_plain_chorale_gives_its_scores_analysis():
    score = chords(
        "G2 B3 D4 G4 | C3 C4 E4 G4 | D3 A3 D4 F#4 | E3 G3 B3 G4 | C3 A3 E4 A4 | D3 C4 F#4 A4 | G2 B3 D4 G4",
        signature=1,
    )
    from_midi = tonalgraph.analyze(parse_score(performed(score, 0.033)))
    assert labels(from_midi) == labels(tonalgraph.analyze(score)) == "G: I IV V vi ii6 V7 I"


def test_writing_pads_the_pickup_and_keeps_parts_metre_and_tempo():
    score = read_score(Path(__file__).parent / "minuet.abc")
    again = parse_score(score_bytes(score))
    assert [(round(onset - 2, 6), name) for onset, _, name in timed(again)] == [
        (round(o, 6), n) for o, _, n in timed(score)
    ]
    assert ([part.name for part in again.parts], again.title) == (["Violin", "Cello"], "Minuet in G")
    assert ({bar.metre for bar in again.bars}, again.tempos) == ({Metre(3, 4)}, (Tempo(0, 108),))


BEATS = ["{}:1", "{}:2", "{}:.5 {}", "{}:1/3 {} {}", "{}:.75 {}:.25", "r:.5 {}", "{}:.25 {} {} {}"]
NAMES = st.lists(st.sampled_from(["C3", "Eb3", "G3", "A4", "B4"]), min_size=4, max_size=4)
LINE = st.lists(st.builds(lambda beat, names: beat.format(*names), st.sampled_from(BEATS), NAMES), min_size=1)


@given(st.lists(LINE, min_size=1, max_size=3), st.sampled_from(["4/4", "3/4", "2/2", "5/4"]))
def test_round_trip(lines, time):
    score = voices(*map(" ".join, lines), metre=time)
    again, fields = parse_score(score_bytes(score)), ["onset", "end", "pitch", "part"]
    assert (again.notes[fields].tolist(), again.bars) == (score.notes[fields].tolist(), score.bars)


def controls(*pairs, channel=0, time=0):
    return [(time, mido.Message("control_change", control=c, value=v, channel=channel)) for c, v in pairs]


def exclusive(text):
    return [(0, mido.Message("sysex", data=bytes.fromhex(text)))]


def program(time, number, channel=0):
    return [(time, mido.Message("program_change", program=number, channel=channel))]


GS_RESET = exclusive("41 10 42 12 40 00 7f 00 41")


@pytest.mark.parametrize(
    ("setup", "channel", "names"),
    [
        (controls((0, 120), channel=3), 3, "E4"),
        (controls((0, 127), channel=10), 10, "E4"),
        (controls((0, 126), channel=1), 1, "E4"),
        (exclusive("41 10 42 12 40 1a 15 01 10"), 10, "E4"),
        (exclusive("41 10 42 12 40 12 15 02 17"), 1, "E4"),
        (exclusive("43 10 4c 08 04 07 02"), 4, "E4"),
        (program(0, 115, channel=2), 2, "E4"),
        (program(0, 114, channel=2), 2, "F#2 E4"),
        (exclusive("41 10 42 12 40 10 15 00 1b"), 9, "F#2 E4"),
        (controls((0, 121), channel=9), 9, "F#2 E4"),
        (GS_RESET + controls((0, 127), channel=1), 1, "F#2 E4"),
    ],
)
def test_drums_on_any_channel(setup, channel, names):
    assert heard(parse_score(midi(metre() + setup + play("E4", 0, 4), play("F#2", 0, 1, channel)))) == names


def test_a_player_who_changes_to_a_woodblock_and_back():
    changes = program(0, 12) + program(1, 115) + program(2, 12)
    notes = play("C4", 0, 1) + play("F#4", 1, 2) + play("G4", 2, 4)
    assert heard(parse_score(midi(metre() + changes + notes))) == "C4 G4"


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        (meta(0, "track_name", name="Drum Kit") + play("F#2", 0, 1, 1), "drums"),
        (play("Cb0", 0, 1), "switch"),
    ],
)
def test_what_a_sampler_leaves_unmarked(other, warning):
    with pytest.warns(ScoreWarning, match=warning):
        assert heard(parse_score(midi(metre() + play("E4", 0, 4), other))) == "E4"


@pytest.mark.parametrize(
    ("setup", "names"),
    [
        (controls((101, 0), (100, 2), (6, 66)), "D4 F#4"),
        (controls((101, 0), (100, 2), (99, 1), (98, 8), (6, 66)), "C4 E4"),
        (controls((101, 0), (100, 2), (6, 52), time=1.9), "C4 E3"),
        (exclusive("7f 7f 04 04 00 45"), "F4 A4"),
        (exclusive("41 10 42 12 40 11 16 42 57"), "D4 F#4"),
        ([(0, mido.Message("pitchwheel", pitch=-8192))], "Bb3 D4"),
    ],
)
def test_tuning_moves_the_notes(setup, names):
    assert heard(parse_score(midi(metre() + setup + play("C4", 0, 2) + play("E4", 2, 4)))) == names


@pytest.mark.parametrize(
    ("other", "warning"),
    [
        ([(6, mido.Message("pitchwheel", pitch=8191))], "a pitch bend within a note in bar 2 is not read"),
        (exclusive("7f 7f 08 02 00 01 3c 3d 00 00"), "a tuning table in bar 1 is not read"),
        (metre(0, 3, 4), "different time signatures in bar 1"),
    ],
)
def test_what_is_not_read_is_named(other, warning):
    with pytest.warns(ScoreWarning, match=warning):
        parse_score(midi(metre() + play("C4", 0, 4) + play("E4", 4, 8), other))


def test_timecode_follows_every_tempo():
    """At 24 frames of 40 ticks, `midi` counts half seconds."""
    tempos = meta(0, "set_tempo", tempo=500000) + meta(4, "set_tempo", tempo=1000000)
    data = midi(metre() + tempos + play("C4", 0, 4) + play("D4", 4, 12) + play("E4", 12, 20))
    score = parse_score(data[:12] + bytes([256 - 24, 40]) + data[14:])
    assert timed(score) == [(0, 4, "C4"), (4, 8, "D4"), (8, 12, "E4")]


@pytest.mark.parametrize("seed", range(5))
def test_playing_without_a_click_gets_a_warning(seed):
    chance, time, notes = random.Random(seed), 0.3, []
    for name in ["C4", "E4", "G4", "E4"] * 8:
        notes += play(name, time, time := time + chance.uniform(0.7, 1))
    with pytest.warns(ScoreWarning, match="do not fit the file's beat"):
        parse_score(midi(metre() + notes))
