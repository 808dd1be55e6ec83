"""Music that is written for two hands already: which hand has each note, and the bars that need no change."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from tonalgraph.model import BarMap, Score
from tonalgraph.reduction.choosing import texture
from tonalgraph.reduction.levels import HIGHEST_KEY, LOWEST_KEY, SPAN, Level
from tonalgraph.support.ranges import expand, groups


def hands_of(score: Score) -> np.ndarray:
    """For each note of a score on two staves, 1 for the right hand and -1 for the left.

    It is 0 in any other score, and in a bar where the staves cross.
    """
    notes = score.notes
    staff = groups(notes["part"], notes["staff"])
    if staff.max() != 1:
        return np.zeros(len(notes), np.int64)
    heights = np.bincount(staff, notes["pitch"]) / np.bincount(staff)
    hand = np.where(staff == heights.argmax(), 1, -1)
    right, left = notes.copy(), notes.copy()
    right["pitch"][hand < 0], left["pitch"][hand > 0] = 999, -999
    crossed = texture.outer_pitches(right)[0] < texture.outer_pitches(left)[1]
    bar = score.bars.indices_at(notes["onset"])
    return hand * (np.bincount(bar, crossed)[bar] == 0)


@dataclass
class _Chord:
    hand: int
    second: bool
    onset: float
    end: float
    keys: dict[int, int]  # the row of each pitch


def _second_voices(notes: np.ndarray, hand: np.ndarray, bar: np.ndarray) -> np.ndarray:
    """Whether each note is in another voice than the outermost of its hand and bar."""
    side, voice = groups(hand, bar), groups(hand, bar, notes["voice"])
    height = (np.bincount(voice, hand * notes["pitch"]) / np.bincount(voice))[voice]
    outer = np.zeros(side.max() + 1, np.int64)
    order = np.argsort(height, kind="stable")
    outer[side[order]] = voice[order]
    return voice != outer[side]


def _strike(chord: _Chord, held: list[_Chord], level: Level) -> bool:
    """Add a chord to those ``held``, in a free voice. Earlier ones are let go if they are in its way."""
    for other in held:
        if other.onset == chord.onset:
            chord.keys = {key: row for key, row in chord.keys.items() if key not in other.keys}
        elif not other.keys.keys().isdisjoint(chord.keys):
            other.end = chord.onset
    if not chord.keys:
        return True
    own = [other for other in held if other.hand == chord.hand and other.end > chord.onset]

    def within_reach() -> bool:
        keys = [key for each in (*own, chord) for key in each.keys]
        return len(keys) <= level.keys and max(keys) - min(keys) <= SPAN

    while own and own[0].onset < chord.onset and (len(own) > 1 or not within_reach()):
        same_voice = [other for other in own if other.second == chord.second and other.onset < chord.onset]
        released = same_voice[0] if same_voice and within_reach() else own[0]
        released.end = chord.onset
        own.remove(released)
    playable = within_reach() and min(chord.keys) >= LOWEST_KEY and max(chord.keys) <= HIGHEST_KEY
    if len(own) > 1:  # a third rhythm shares a stem
        min(own, key=lambda other: abs(other.end - chord.end)).keys.update(chord.keys)
    else:
        chord.second = not own[0].second if own else chord.second
        held.append(chord)
    return playable


def _as_written(
    notes: np.ndarray, hand: np.ndarray, bars: BarMap, level: Level
) -> tuple[np.ndarray, np.ndarray]:
    """The notes in two voices for each hand, and whether each bar is then within the limits."""
    bar = bars.indices_at(notes["onset"])
    playable = np.bincount(bar, hand == 0, len(bars)) == 0
    second = _second_voices(notes, hand, bar)
    order = np.lexsort((notes["end"], second, -hand, notes["onset"]))
    columns = (notes["onset"], hand, second, notes["end"], notes["pitch"], np.arange(len(notes)))
    rows = zip(*(column[order][hand[order] != 0].tolist() for column in columns), strict=True)
    chords, held = [], list[_Chord]()
    for (onset, side, inner, end), members in groupby(rows, key=lambda row: row[:4]):
        chord = _Chord(side, inner, onset, end, {row[4]: row[5] for row in members})
        held = [other for other in held if other.end > onset]
        playable[bars.index_at(onset)] &= _strike(chord, held, level)
        chords += [chord] * bool(held and held[-1] is chord)
    found = [(row, c.end, 1 + (c.hand < 0), c.second) for c in chords for row in c.keys.values()]
    row, ends, staff, inside = np.array(found).reshape(-1, 4).T
    written = notes[row.astype(int)]
    written["end"], written["staff"], written["voice"], written["part"] = (
        ends,
        staff,
        2 * staff - 1 + inside,
        0,
    )
    return written, playable


def _within(notes: np.ndarray, wanted: np.ndarray, bars: BarMap) -> np.ndarray:
    """The pieces of the notes that lie in the ``wanted`` bars."""
    edges = bars.edges[np.flatnonzero(np.diff(wanted, prepend=False, append=False))]
    starts, ends = edges[::2], edges[1::2]
    note, run = expand(
        np.searchsorted(ends, notes["onset"], side="right"), np.searchsorted(starts, notes["end"])
    )
    pieces = notes[note]
    pieces["onset"], pieces["end"] = (
        np.maximum(pieces["onset"], starts[run]),
        np.minimum(pieces["end"], ends[run]),
    )
    return pieces


def with_playable_bars(
    fitted: np.ndarray, notes: np.ndarray, hand: np.ndarray, bars: BarMap, level: Level
) -> np.ndarray:
    """The ``fitted`` notes, but the written ``notes`` in each bar that their hands can play as it stands."""
    written, playable = _as_written(notes, hand, bars, level)
    struck = bars.indices_at(written["onset"])
    # A bar in which nothing is struck goes with the one that its notes are held from.
    busy = np.bincount(bars.indices_at(notes["onset"]), minlength=len(bars)) > 0
    playable = playable[np.maximum.accumulate(np.arange(len(bars)) * busy)]
    kept = written[playable[struck]]
    changes = np.append(bars.starts[~playable], bars.end)
    kept["end"] = np.minimum(kept["end"], changes[np.searchsorted(changes, kept["onset"], side="right")])
    return np.concatenate((kept, _within(fitted, ~playable, bars)))
