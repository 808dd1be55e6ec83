"""A pop song for tests, and MIDI files of it. A note is (onset, length, pitch), in quarter notes."""

import io

import mido
from music import pitch

CHORDS = {
    "C": "C2 G3 C4 E4", "G": "G2 G3 B3 D4", "Am": "A2 A3 C4 E4", "F": "F2 A3 C4 F4", "Em": "E2 G3 B3 E4",
    "Dm": "D2 A3 D4 F4",
}  # fmt: skip
# Each section's chords, one to a bar, and its tune.
INTRO = ("C Am F G", "")
VERSE = (
    "C G Am Em F C Dm G",
    "r:.5 E4 E4 F4 G4:1 E4:.5 D4 | D4:1.5 E4:.5 D4:1 r | r:.5 C4 C4 D4 E4:1 A4:.5 G4 | G4:3 r:1 |"
    "r:.5 A4 A4 G4 A4:1 C5:.5 A4 | G4:1 E4:.5 D4 E4:1 r:.5 E4 | F4:1 E4:.5 D4 D4:1 C4:.5 E4 | D4:3 r:1",
)
CHORUS = (
    "F G Em Am Dm G C C",
    "C5:1.5 C5:.5 C5 B4 A4 C5 | B4:1 D5 B4:1.5 r:.5 | B4:1.5 B4:.5 B4 A4 G4 B4 | C5:1 B4:.5 A4:2 r:.5 |"
    "A4:.5 A4:1 B4:.5 D5:1 C5:.5 D5 | D5:1.5 C5:.5 B4:1 D5:.5 E5 | C5:.5 D5 C5:3 | C5:2 r",
)
FORM = (INTRO, VERSE, CHORUS, INTRO, VERSE, CHORUS, CHORUS)


def arrange(form=FORM, *, lift_last=0):
    """The tracks of the song. `lift_last` raises its last section by so many semitones."""
    tracks, start = {"keys": [], "tune": [], "low": []}, 0
    for number, (chords, tune) in enumerate(form, start=1):
        lift = lift_last * (number == len(form))
        time, length = start, 1.0
        for token in tune.replace("|", " ").split():
            name, _, written = token.partition(":")
            length = float(written or length)
            if name != "r":
                tracks["tune"].append((time, length, pitch(name)[0] + lift))
            time += length
        for chord in chords.split():
            low, *upper = (pitch(name)[0] + lift for name in CHORDS[chord].split())
            tracks["low"] += [(start + beat, held, low) for beat, held in ((0, 1.5), (1.5, 0.5), (2, 2))]
            tracks["keys"] += [(start + beat, 1, key) for beat in range(4) for key in upper]
            start += 4
    return tracks


def midi(tracks, *, marks=(), drums=True, one_track=False, hanging=()):
    """A file with a track and channel for each entry. `marks` are further (time, message) pairs."""
    timed = [[(0, mido.MetaMessage("time_signature")), *marks]]
    end = int(max((onset + length for notes in tracks.values() for onset, length, _ in notes), default=8))
    kit = {"kit": [(beat / 2, 0.25, 72 + beat % 5) for beat in range(2 * end)]} if drums else {}
    for channel, (name, notes) in [*enumerate(tracks.items()), *((9, item) for item in kit.items())]:
        timed.append([] if one_track else [(0, mido.MetaMessage("track_name", name=name))])
        for note in notes:
            onset, length, key = note
            timed[-1].append((onset, mido.Message("note_on", channel=channel, note=key, velocity=90)))
            if note not in hanging:
                timed[-1].append((onset + length, mido.Message("note_off", channel=channel, note=key)))
    file = mido.MidiFile(type=0 if one_track else 1, charset="utf-8")
    for messages in [[each for track in timed for each in track]] if one_track else timed:
        track, before = file.add_track(), 0
        for time, message in sorted(messages, key=lambda pair: (pair[0], pair[1].type == "note_on")):
            track.append(message.copy(time=round(time * 480) - before))
            before = round(time * 480)
    content = io.BytesIO()
    file.save(file=content)
    return content.getvalue()


def labels(form=FORM):
    """The Harte label of each bar."""
    names = [name for chords, _ in form for name in chords.split()]
    return [f"{name[0]}:{'min' if name.endswith('m') else 'maj'}" for name in names]
