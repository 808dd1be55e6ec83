"""MIDI files of type 0 and 1 to :class:`Score`.
It may import what ``readers.scores`` shares, and what that may.

Times are the file's own quarter notes from its first tick, and bars count from 1 as in a sequencer. Each
track and channel with pitched notes is a part. Drums and noises are dropped.

- It knows the drum channels of General MIDI 1 and 2, GS and XG, and leaves out programs 116 to 128. It reads coarse,
  fine and master tuning, a bend that holds through a note, and SMPTE time with changes of tempo.
- A shorter first bar is a pickup. An empty key signature, which sequencers write by default, is ignored if the notes
  contradict it. A note that is never released ends by the next barline.
- It warns of a bend within a note, tuning tables, rival time signatures or none (4/4 is assumed), and a second file
  after the first.
"""

import math
import re
from bisect import bisect_right

import numpy as np

from tonalgraph.errors import InputError, warn
from tonalgraph.model import BarMap, Metre, Part, Score, Tempo, WrittenBar
from tonalgraph.readers import assumptions
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.midi.channels import sounding
from tonalgraph.readers.scores.midi.events import HANGING, Events, parse
from tonalgraph.readers.scores.midi.quantising import follows_beat, quantised
from tonalgraph.readers.scores.midi.spelling import spelled
from tonalgraph.support import limits
from tonalgraph.support.files import decode

_LATE = 0.125  # quarter notes by which a mark or a last release may miss its barline
_SHORTEST = 1 / 64
_IN_TUNE = 0.35  # semitones: a temperament or a chorus effect strays less than this
_LOWEST = 12  # C0, the lowest pipe of a 32-foot organ stop
_TUNING_TABLE = re.compile(rb"[\x7e\x7f].\x08[\x01\x02\x04\x07]", re.DOTALL)


def read(data: bytes, *, quantise: bool = True, pedal: bool = False) -> Score:
    """Read a file. ``quantise`` moves notes to the metrical grid; ``pedal`` lets the pedal hold them."""
    events = parse(data)
    played, glides = _pitched(events)
    pitches, velocities, hanging = played[:, 2], played[:, 3], played[:, 1] == HANGING
    onsets, releases = events.quarters(played[:, 0]), events.quarters(played[:, 1])
    sources, parts = np.unique(played[:, 4] * 16 + played[:, 5], return_inverse=True)
    limits.check(len(sources), limits.MAX_PARTS, "parts")
    if set(events.signatures.values()) == {0} and not _suits(pitches, 0):
        events.signatures.clear()
    bars = _bars(events, max(onsets.max() + _LATE + _SHORTEST, releases.max() - _LATE))
    _tell_of_doubts(events, onsets, glides, bars)
    barlines = np.append(bars.starts[1:], bars.end)
    restruck = _next_strikes(onsets, pitches, parts)
    if hanging.any():
        warn("some notes are never released, and were held no further than the barline")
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
        tempos=[Tempo(time, round(speed, 3)) for time, speed in events.marks(events.tempos)],
    )


def _pitched(events: Events) -> tuple[np.ndarray, np.ndarray]:
    """The rows of ``events.notes`` that have a pitch, in order and as they sound; and which of them glide."""
    if not events.notes:
        raise InputError("the MIDI file has no notes")
    played = np.array(events.notes, dtype=np.int64)
    played = played[np.argsort(played[:, 0], kind="stable")]
    pitched, shifts, glides = sounding(events, played)
    _drop_unmarked_noises(events, played, pitched)
    if not pitched.any():
        raise InputError("the MIDI file has only drums or sound effects")
    played, shifts = played[pitched], shifts[pitched]
    semitones = np.round(shifts * 0.999).astype(int)
    if abs(shifts - semitones).max() > _IN_TUNE:
        warn(assumptions.MICROTONES)
    played[:, 2] += semitones
    if events.signatures and (shift := int(np.median(semitones))) % 12:
        # The signature may be that of the keys pressed or that of the sound.
        moved = {tick: (sharps + 7 * shift + 5) % 12 - 5 for tick, sharps in events.signatures.items()}
        if not _suits(played[:, 2], events.signatures[min(moved)]):
            events.signatures = moved
    return played, glides[pitched]


def _drop_unmarked_noises(events: Events, played: np.ndarray, pitched: np.ndarray) -> None:
    """Sequencers that play samples export drums on any channel, and keys that only choose a way of playing."""
    with_programs = {track for (track, _), program in events.programs.items() if program}
    for track in events.names.keys() - with_programs:
        name = _text(events.names[track])
        if typed.names_drums(name) and (own := played[:, 4] == track).any() and pitched[own].all():
            pitched &= ~own
            warn(f'the track "{name}" was taken for drums by its name, and left out')
    if (switches := pitched & (played[:, 2] < _LOWEST)).any():
        pitched &= ~switches
        warn("notes below C0 were taken for a sampler's key switches, and left out")


def _tell_of_doubts(events: Events, onsets: np.ndarray, glides: np.ndarray, bars: BarMap) -> None:
    def number(time: float) -> str:
        return bars[bars.index_at(time)].number

    if not follows_beat(onsets):
        warn(
            "the notes do not fit the file's beat, as if played without a click, so bars and beats are"
            " unreliable; line them up in a sequencer first"
        )
    if events.rival_metres:
        place = number(events.quarters(events.rival_metres).min())
        warn(f"the tracks have different time signatures in bar {place}, and the first was taken")
    if glides.any():
        warn(f"a pitch bend within a note in bar {number(onsets[glides][0])} is not read")
    if retuned := [tick for tick, _, body in events.exclusive if _TUNING_TABLE.match(body)]:
        warn(f"a tuning table in bar {number(events.quarters(retuned).min())} is not read")


def _suits(pitches: np.ndarray, signature: int) -> bool:
    """Whether the notes bear out a key signature. Sequencers write an empty one unless told otherwise."""
    counts = np.bincount(7 * pitches % 12, minlength=12)
    outside = [np.roll(counts, -sharps)[6:11].sum() for sharps in range(12)]
    return bool(outside[signature % 12] <= 2 * min(outside) + 0.02 * len(pitches))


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
        warn(assumptions.NO_METRE.format(Metre()))
    changes = [(-math.inf, Metre())]
    for time, metre in events.marks(events.metres):
        after_pickup = time < changes[-1][1].length and time >= 0.25 and len(changes) <= 2
        if Metre(*metre) != changes[-1][1] or after_pickup:
            changes.append((time, Metre(*metre)))
    changes.append((math.inf, Metre()))
    marked = events.marks(events.signatures)
    written: list[WrittenBar] = []
    time, current = 0.0, 0
    while time < end:
        limits.check(len(written) + 1, limits.MAX_BARS, "bars")
        while changes[current + 1][0] <= time + _LATE:
            current += 1
        now, room = changes[current][1], changes[current + 1][0] - time
        length = now.length if room > now.length - _LATE else round(room * 8) / 8
        latest = bisect_right(marked, (time + length / 2, math.inf))
        signature = marked[max(0, latest - 1)][1] if marked else None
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
        times, down = events.quarters(own[:, 0]), np.append(False, own[:, 3] > 0)
        lifts = np.append(times[~down[1:]], np.inf)
        held = (channels == channel) & down[np.searchsorted(times, releases)]
        dampings[held] = lifts[np.searchsorted(lifts, releases[held])]
    return dampings
