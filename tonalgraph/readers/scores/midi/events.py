"""The bytes of a standard MIDI file to notes and marks, timed in the file's ticks.

mido refuses files that sequencers play, over one odd key signature, SMPTE offset or unknown chunk, and
builds an object for every event. Few events matter to harmony, so they are picked out here.
"""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tonalgraph.errors import InputError, warn
from tonalgraph.support import limits

_NOTE_OFF, _NOTE_ON, CONTROL, PROGRAM, _PRESSURE, BEND = 0x80, 0x90, 0xB0, 0xC0, 0xD0, 0xE0
_EXCLUSIVE, _META, _END_OF_TRACK = 0xF0, 0xFF, 0x2F
_NAME, _PORT, _TEMPO, _METRE, _KEY = 0x03, 0x21, 0x51, 0x58, 0x59
_SETTINGS = frozenset((0, 6, 96, 97, 98, 99, 100, 101, 121))  # the controllers of banks and tuning
_MAKERS = (b"\x41", b"\x43", b"\x7e", b"\x7f")  # Roland, Yamaha, and the two that mean everyone
_SUSTAIN, _SILENCERS = 64, (120, 123)
HANGING = -1  # the release of a note that has none


@dataclass
class Events:
    """What a file says. ``notes`` are [onset, release, pitch, velocity, track, channel]."""

    resolution: float  # ticks to a quarter note
    notes: list[list[int]] = field(default_factory=list)
    pedal: list[tuple[int, int, int, bool]] = field(default_factory=list)  # tick, track, channel, down
    programs: dict[tuple[int, int], int] = field(default_factory=dict)  # by track and channel
    names: dict[int, bytes] = field(default_factory=dict)  # by track
    tempos: dict[int, float] = field(default_factory=dict)  # quarter notes a minute, by tick
    metres: dict[int, tuple[int, int]] = field(default_factory=dict)
    signatures: dict[int, int] = field(default_factory=dict)
    rival_metres: list[int] = field(default_factory=list)  # ticks at which two tracks give different metres
    changes: list[tuple] = field(default_factory=list)  # tick, track, kind, channel, and two bytes
    exclusive: list[tuple[int, int, bytes]] = field(default_factory=list)  # tick, track, message
    ports: dict[int, int] = field(default_factory=dict)  # by track
    timecode: bool = False  # ticks count seconds, and ``resolution`` holds at 120 quarter notes a minute

    def quarters(self, ticks: np.ndarray | list[int]) -> np.ndarray:
        """Ticks as quarter notes. In timecode, that depends on every tempo before them."""
        times = np.asarray(ticks) / self.resolution
        if not (self.timecode and self.tempos):
            return times
        marks, speeds = np.array(sorted(({0: self.tempos[min(self.tempos)]} | self.tempos).items())).T
        marks, speeds = marks / self.resolution, speeds / 120
        reached = np.append(0, np.cumsum(np.diff(marks) * speeds[:-1]))
        latest = (np.searchsorted(marks, times, side="right") - 1).clip(0)
        return (reached[latest] + (times - marks[latest]) * speeds[latest]).round(4)

    def marks(self, by_tick: dict) -> list[tuple]:
        """Tempos, metres or key signatures in order, each after its time in quarter notes."""
        ticks = sorted(by_tick)
        return list(zip(self.quarters(ticks).tolist(), map(by_tick.get, ticks), strict=True))


def parse(data: bytes) -> Events:
    """Read a file of type 0 or 1, bare or in a RIFF or MacBinary wrapper."""
    limits.check(len(data), limits.MAX_MIDI_BYTES, "bytes in a MIDI file")
    place = data.find(b"MThd")
    if place < 0 or len(data) < place + 14:
        raise InputError("the MIDI file is cut short")
    kind, tracks, division = (int.from_bytes(data[place + i : place + i + 2]) for i in (8, 10, 12))
    if kind == 2 and tracks > 1:
        raise InputError("a MIDI file of type 2 holds separate pieces; save one of them as type 0 or 1")
    events = Events(division)
    if division >= 0x8000:
        frames = 256 - (division >> 8)
        events = Events((30 / 1.001 if frames == 29 else frames) * (division & 0xFF) / 2, timecode=True)
    if not events.resolution:
        raise InputError("the MIDI file is damaged: a quarter note has no ticks")
    track = 0
    while track < tracks or data[place : place + 4] == b"MTrk":
        start = place + 8
        end = start + int.from_bytes(data[place + 4 : start])
        if end > len(data):
            raise InputError(f"the MIDI file is cut short, in track {track + 1} of {tracks}")
        if data[place : place + 4] == b"MTrk":
            limits.check(track + 1, limits.MAX_PARTS, "tracks")
            try:
                _read_track(data[start:end], track, events)
            except IndexError:
                raise InputError(f"the MIDI file is damaged, in track {track + 1}") from None
            track += 1
        elif not data[place : place + 4].isalnum():
            raise InputError(f"the MIDI file is damaged, before track {track + 1}")
        place = end
    if events.timecode and not events.tempos:
        warn("time is given in seconds with no tempo, so 120 quarter notes a minute is assumed")
    if b"MThd\0\0\0\x06" in data[place:]:
        warn("another MIDI file follows the first, and was not read")
    return events


def _number(data: bytes, place: int) -> tuple[int, int]:
    """A variable-length number, and the place after it."""
    value = 0
    for last in range(place, place + 5):
        value = value << 7 | data[last] & 0x7F
        if data[last] < 0x80:
            return value, last + 1
    raise IndexError


def _read_track(data: bytes, track: int, events: Events) -> None:
    """Raises IndexError where the bytes are not events."""
    strikes: dict[tuple[int, int], list[list[int]]] = defaultdict(list)  # by channel and key
    releases: dict[tuple[int, int], list[int]] = defaultdict(list)
    silences: dict[int, list[int]] = defaultdict(list)  # by channel: "all notes off"
    playing: set[int] = set()  # channels
    metres: dict[int, tuple[int, int]] = {}
    place = tick = status = 0
    while place < len(data):
        wait, place = (data[place], place + 1) if data[place] < 0x80 else _number(data, place)
        tick += wait
        if (byte := data[place]) >= 0xF0:
            kind = data[place + 1] if byte == _META else None
            if kind == _END_OF_TRACK:
                break
            length, place = _number(data, place + 1 + (byte == _META))
            body = data[place : place + length]
            if byte == _EXCLUSIVE and body.startswith(_MAKERS):
                events.exclusive.append((tick, track, body[:24]))
                limits.check(len(events.exclusive), limits.MAX_MIDI_EXCLUSIVES, "system-exclusive messages")
            elif kind == _METRE and len(body) >= 2 and body[0] and body[1] <= 7:
                metres[tick] = (body[0], 2 ** body[1])
            else:
                _read_meta(kind, body, tick, track, events)
            marks = len(events.tempos) + len(events.metres) + len(metres)
            limits.check(marks, limits.MAX_NOTES, "tempo and metre marks")
            place += length
            continue
        if byte >= 0x80:
            status, place = byte, place + 1
        elif not status:
            raise IndexError
        kind, channel, first = status & 0xF0, status & 0x0F, data[place] & 0x7F
        if kind <= _NOTE_ON:  # or off. These are nearly all the events, so they come first
            velocity, place = data[place + 1], place + 2
            if kind == _NOTE_OFF or not velocity:
                releases[channel, first].append(tick)
                continue
            note = [tick, HANGING, first, velocity if velocity < 128 else 127, track, channel]
            events.notes.append(note)
            strikes[channel, first].append(note)
            playing.add(channel)
            if len(events.notes) > limits.MAX_NOTES:
                limits.check(len(events.notes), limits.MAX_NOTES, "notes")
            continue
        if kind >= CONTROL and (first in _SETTINGS if kind == CONTROL else kind != _PRESSURE):
            value = 0 if kind == PROGRAM else min(data[place + 1], 127)
            events.changes.append((tick, track, kind, channel, first, value))
            limits.check(len(events.changes), limits.MAX_MIDI_CHANGES, "bends and changes of sound")
        if kind in (PROGRAM, _PRESSURE):
            if kind == PROGRAM and not (channel in playing and (track, channel) in events.programs):
                events.programs[track, channel] = first
            place += 1
            continue
        second, place = min(data[place + 1], 127), place + 2
        if kind == CONTROL and first == _SUSTAIN:
            events.pedal.append((tick, track, channel, second >= 64))
            limits.check(len(events.pedal), limits.MAX_NOTES, "moves of the pedal")
        elif kind == CONTROL and first in _SILENCERS:
            silences[channel].append(tick)
    events.rival_metres += [
        at for at, metre in metres.items() if events.metres.setdefault(at, metre) != metre
    ]
    for key, notes in strikes.items():
        _release(notes, releases[key], silences[key[0]], events.resolution / 8)


def _release(notes: list[list[int]], releases: list[int], silences: list[int], early: float) -> None:
    """End the notes of one key.

    Where strikes and releases pair off, they are taken in order, even if a short note's release comes ``early``.
    Otherwise one is missing or spare, and each note ends at the next release, as it does on a keyboard.
    """
    paired = len(notes) == len(releases)
    if paired and all(tick >= note[0] - early for note, tick in zip(notes, releases, strict=True)):
        for note, tick in zip(notes, releases, strict=True):
            note[1] = max(tick, note[0])
        return
    for note, following in zip(notes, [*notes[1:], None], strict=True):
        ends = [
            ticks[at] for ticks in (releases, silences) if (at := bisect_right(ticks, note[0])) < len(ticks)
        ]
        if ends and (following is None or min(ends) <= following[0] + early):
            note[1] = min(ends)


def _read_meta(kind: int | None, body: bytes, tick: int, track: int, events: Events) -> None:
    """Marks that make no sense are passed over, as sequencers do."""
    if kind == _NAME:
        events.names.setdefault(track, body)
    elif kind == _TEMPO and len(body) == 3 and any(body):
        events.tempos[tick] = 60e6 / int.from_bytes(body)
    elif kind == _PORT and body:
        events.ports.setdefault(track, body[0])
    elif kind == _KEY and abs(sharps := int.from_bytes(body[:1], signed=True)) <= 7:
        events.signatures.setdefault(tick, sharps)
