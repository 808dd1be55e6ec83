"""MIDI files of type 0 and 1 to :class:`Score`.
It may import what ``readers.scores`` shares, and what that may.

Times are the file's own quarter notes from its first tick, and bars count from 1 as in a sequencer. Each
track and channel with pitched notes is a part. The drum channel is dropped.
"""

import math
from bisect import bisect_right

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.model import BarMap, Metre, Part, Score, Tempo, WrittenBar
from tonalgraph.readers import assumptions
from tonalgraph.readers.scores.midi.events import HANGING, Events, parse
from tonalgraph.readers.scores.midi.quantising import quantised
from tonalgraph.readers.scores.midi.spelling import spelled
from tonalgraph.support import limits
from tonalgraph.support.files import decode

DRUMS = 9  # General MIDI's channel 10
_LATE = 0.125  # quarter notes by which a mark or a last release may miss its barline
_SHORTEST = 1 / 64


def read(data: bytes, *, quantise: bool = True, pedal: bool = False) -> Score:
    """Read a file. ``quantise`` moves notes to the metrical grid; ``pedal`` lets the pedal hold them."""
    events = parse(data)
    played = np.array([note for note in events.notes if note[5] != DRUMS], dtype=np.int64).reshape(-1, 6)
    if not len(played):
        raise InputError("the MIDI file has only drums" if events.notes else "the MIDI file has no notes")
    played = played[np.argsort(played[:, 0], kind="stable")]
    pitches, velocities, hanging = played[:, 2], played[:, 3], played[:, 1] == HANGING
    onsets, releases = played[:, 0] / events.resolution, played[:, 1] / events.resolution
    sources, parts = np.unique(played[:, 4] * 16 + played[:, 5], return_inverse=True)
    limits.check(len(sources), limits.MAX_PARTS, "parts")
    if set(events.signatures.values()) == {0} and not _suits_c_major(pitches):
        events.signatures.clear()
    bars = _bars(events, max(onsets.max() + _LATE + _SHORTEST, releases.max() - _LATE))
    barlines = np.append(bars.starts[1:], bars.end)
    restruck = _next_strikes(onsets, pitches, parts)
    if hanging.any():
        assumptions.tell("some notes are never released, and were held no further than the barline")
        releases[hanging] = np.minimum(barlines[bars.indices_at(onsets + _LATE)], restruck)[hanging]
    if pedal:
        # A pedal that is never lifted would blur the whole piece, so it holds a note to the barline at most.
        limit = np.minimum(barlines[bars.indices_at(np.maximum(onsets + _LATE, releases - _LATE))], restruck)
        releases = np.maximum(releases, np.minimum(_dampings(events, releases, played[:, 5]), limit))
    releases = np.maximum(releases, onsets + _SHORTEST)
    if quantise:
        onsets, releases = quantised(onsets, releases, parts, bars)
    fifths = spelled(pitches, onsets, releases, parts, bars)
    columns = (onsets, releases, pitches, fifths, parts, velocities)
    notes = [
        (*note, 1, 1, False, velocity, -1, False)
        for *note, velocity in zip(*(column.tolist() for column in columns), strict=True)
    ]
    return Score.build(
        notes,
        bars,
        parts=_parts(events, [divmod(source, 16) for source in sources.tolist()]),
        title="" if any(note[4] == 0 for note in events.notes) else _text(events.names.get(0, b"")),
        tempos=[
            Tempo(tick / events.resolution, round(speed, 3)) for tick, speed in sorted(events.tempos.items())
        ],
    )


def _suits_c_major(pitches: np.ndarray) -> bool:
    """Sequencers write an empty key signature unless told otherwise, so that one is checked against the notes."""
    counts = np.bincount(7 * pitches % 12, minlength=12)
    outside = [np.roll(counts, -sharps)[6:11].sum() for sharps in range(12)]
    return bool(outside[0] <= 2 * min(outside) + 0.02 * len(pitches))


def _text(name: bytes) -> str:
    """A track's name, whose encoding the file does not state."""
    return " ".join("".join(c if c.isprintable() else " " for c in decode(name)).split())


def _parts(events: Events, sources: list[tuple[int, int]]) -> list[Part]:
    """A part for each track and channel. The channel is named where a track has several."""
    tracks = [track for track, _ in sources]
    by_channel = {channel: program for (_, channel), program in events.programs.items()}
    parts = []
    for track, channel in sources:
        name = _text(events.names.get(track, b"")) or f"Track {track + 1}"
        name += f", channel {channel + 1}" if tracks.count(track) > 1 else ""
        parts.append(Part(name, events.programs.get((track, channel), by_channel.get(channel)), channel))
    return parts


def _bars(events: Events, end: float) -> BarMap:
    """Bars up to ``end``. A time signature in the middle of a bar starts a new one."""
    limits.check(end, limits.MAX_QUARTERS, "quarter notes")
    if not events.metres:
        assumptions.tell(assumptions.NO_METRE.format(Metre()))
    changes = [(-math.inf, Metre())]
    for tick, metre in sorted(events.metres.items()):
        if Metre(*metre) != changes[-1][1]:
            changes.append((tick / events.resolution, Metre(*metre)))
    changes.append((math.inf, Metre()))
    marked = sorted(events.signatures)
    written: list[WrittenBar] = []
    time, current = 0.0, 0
    while time < end:
        limits.check(len(written) + 1, limits.MAX_BARS, "bars")
        while changes[current + 1][0] <= time + _LATE:
            current += 1
        now, room = changes[current][1], changes[current + 1][0] - time
        length = now.length if room > now.length - _LATE else round(room * 8) / 8
        latest = bisect_right(marked, (time + length / 2) * events.resolution)
        signature = events.signatures[marked[max(0, latest - 1)]] if marked else None
        written.append(WrittenBar(str(len(written) + 1), length, now, signature))
        time += length
    if len(written) > 2 and written[0].duration < written[1].duration == written[2].duration:
        # Notation programs write a pickup as one bar in a shorter metre.
        written[0].metre = written[1].metre
        for number, bar in enumerate(written):
            bar.number = str(number)
    return BarMap.build(written)


def _next_strikes(onsets: np.ndarray, pitches: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """When each note's key is next struck, or infinity. ``onsets`` are in order."""
    keys = parts * 128 + pitches
    order = np.argsort(keys, kind="stable")
    strikes = np.full(len(onsets), np.inf)
    strikes[order[:-1]] = np.where(np.diff(keys[order]) == 0, onsets[order[1:]], np.inf)
    return strikes


def _dampings(events: Events, releases: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """When the sustain pedal lets each released note stop."""
    dampings = releases.copy()
    moves = np.array(sorted(events.pedal, key=lambda move: move[0])).reshape(-1, 4)
    for channel in np.unique(moves[:, 2]):
        own = moves[moves[:, 2] == channel]
        times, down = own[:, 0] / events.resolution, np.append(False, own[:, 3] > 0)
        lifts = np.append(times[~down[1:]], np.inf)
        held = (channels == channel) & down[np.searchsorted(times, releases)]
        dampings[held] = lifts[np.searchsorted(lifts, releases[held])]
    return dampings
