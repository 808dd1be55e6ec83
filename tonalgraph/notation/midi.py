"""A :class:`Score` as a MIDI file of type 1."""

import io
from itertools import groupby

import numpy as np
from mido import Message, MetaMessage, MidiFile, MidiTrack, bpm2tempo

from tonalgraph.model import Score

_RESOLUTION = 10080  # ticks to a quarter note: exact for tuplets of 3, 5, 7 and 9
_CHANNELS = [channel for channel in range(16) if channel != 9]  # the tenth is for drums
_VELOCITY = 80

_Timed = list[tuple[float, Message | MetaMessage]]


def score_bytes(score: Score) -> bytes:
    """A track of metres, keys and tempos, then one for each part. Rests pad a pickup to a full bar."""
    file = MidiFile(type=1, ticks_per_beat=_RESOLUTION, charset="utf-8")
    padding = score.bars[0].offset
    file.tracks.append(_track(score.title, _marks(score), padding))
    for index, part in enumerate(score.parts):
        channel = _CHANNELS[index % len(_CHANNELS)]
        program = Message("program_change", channel=channel, program=min(max(part.program or 0, 0), 127))
        played = _notes(score.notes[score.notes["part"] == index], channel)
        file.tracks.append(_track(part.name, [(-padding, program), *played], padding))
    content = io.BytesIO()
    file.save(file=content)
    return content.getvalue()


def _track(name: str, messages: _Timed, padding: float) -> MidiTrack:
    track, before = MidiTrack([MetaMessage("track_name", name=name)] if name else []), 0
    timed = [(max(0, round((time + padding) * _RESOLUTION)), message) for time, message in messages]
    for tick, message in sorted(timed, key=lambda pair: (pair[0], pair[1].type == "note_on")):
        message.time, before = tick - before, tick
        track.append(message)
    return track


def _notes(notes: np.ndarray, channel: int) -> _Timed:
    messages: _Timed = []
    for onset, end, pitch, velocity in notes[["onset", "end", "pitch", "velocity"]].tolist():
        key = pitch if 0 <= pitch < 128 else pitch % 12 + (108 if pitch > 0 else 0)
        strike = Message("note_on", channel=channel, note=key, velocity=min(velocity, 127) or _VELOCITY)
        release = Message("note_off", channel=channel, note=key)
        messages += [(onset, strike), (max(end, onset + 2 / _RESOLUTION), release)]
    return messages


def _time_signature(length: float, denominator: int) -> tuple[int, int]:
    """The nearest signature that MIDI has for a bar of ``length`` quarter notes."""
    units = [unit for unit in (1, 2, 4, 8, 16, 32, 64) if length * unit / 4 <= 255] or [1]
    unit = min(
        units, key=lambda n: (round(abs(length - round(length * n / 4) * 4 / n), 6), n < denominator, n)
    )
    return min(255, max(1, round(length * unit / 4))), unit


def _marks(score: Score) -> _Timed:
    """MIDI has no barlines, so a bar that is short or overfull gets a time signature of its own."""
    marks: _Timed = []
    metre = signature = None
    for _, group in groupby(score.bars, key=lambda bar: bar.number):
        pieces = list(group)
        first = pieces[0]
        start = first.start or -first.offset
        length = pieces[-1].end - start
        if pieces[-1].end == score.end:
            length = max(length, first.metre.length)
        if metre != (metre := _time_signature(length, first.metre.denominator)):
            marks.append((start, MetaMessage("time_signature", numerator=metre[0], denominator=metre[1])))
        if signature != (signature := first.key_signature) and signature is not None:
            sharps = signature if abs(signature) <= 7 else (signature + 6) % 12 - 6
            marks.append((start, MetaMessage.from_bytes([0xFF, 0x59, 2, sharps % 256, 0])))
    for tempo in score.tempos:
        if tempo.quarters_per_minute:
            microseconds = min(bpm2tempo(tempo.quarters_per_minute), 0xFFFFFF)
            marks.append((tempo.time or -score.bars[0].offset, MetaMessage("set_tempo", tempo=microseconds)))
    return marks
