"""Laying a part's notes out: on which staff, in which voice, and under which clef."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.model.time import ticks
from tonalgraph.support.paths import cheapest_states

VOICES = 4  # on one staff, which is as many as notation programs take
_MIDDLE_C = 60


class Clef(NamedTuple):
    sign: str
    line: int
    middle: int  # the MIDI number of the middle line
    octave: int = 0

    def xml(self, staff: int) -> str:
        octave = f"<clef-octave-change>{self.octave}</clef-octave-change>" if self.octave else ""
        return f'<clef number="{staff}"><sign>{self.sign}</sign><line>{self.line}</line>{octave}</clef>'


TREBLE, BASS, ALTO, TENOR_VOICE = Clef("G", 2, 71), Clef("F", 4, 50), Clef("C", 3, 60), Clef("G", 2, 59, -1)
_CLEF_CHANGE = 24  # semitones of ledger lines that a change of clef must save
_HAND_CLEF_CHANGE = 16  # a pianist reads both clefs with either hand
_WITHIN_BAR = 1.4  # how much dearer a change is there than at a barline


def staves_of(notes: np.ndarray, *, split: bool = True) -> np.ndarray:
    """Each note's staff, from 0. Chords that span both clefs on one staff are ``split`` at middle C."""
    staves = np.unique(notes["staff"], return_inverse=True)[1]
    if split and len(notes) and not staves.any():
        low, high = np.percentile(notes["pitch"], [10, 90])
        if low < 53 and high > 66 and (notes["onset"][1:] < notes["end"][:-1]).mean() > 0.2:
            return (notes["pitch"] < _MIDDLE_C).astype(int)
    return staves


def voices_of(notes: np.ndarray) -> np.ndarray:
    """Each note's voice on its staff, from 0. A note that overlaps its own voice moves to a free one.

    When none is free it shares the voice that ends soonest, and ties will carry it through the chords there.
    """
    counts = Counter(notes["voice"].tolist())
    ranked = sorted(counts, key=lambda voice: (20 * counts[voice] < len(notes), voice))
    homes = {voice: min(rank, VOICES - 1) for rank, voice in enumerate(ranked)}
    spare = sorted(range(VOICES), key=lambda voice: voice < len(ranked))
    order = np.lexsort((-notes["pitch"], notes["voice"], notes["onset"]))
    fields = (ticks(notes["onset"]), ticks(notes["end"]), notes["voice"], notes["pitch"])
    free, voices = [0] * VOICES, np.zeros(len(notes), int)
    chords: dict[tuple[int, int, int], int] = {}
    previous = None
    for index, note in zip(
        order.tolist(), zip(*(f[order].tolist() for f in fields), strict=True), strict=True
    ):
        onset, end, written, _ = note
        voice = None if note == previous else chords.get(note[:3])  # a unison is not a chord
        if voice is None:
            voice = next((v for v in (homes[written], *spare) if free[v] <= onset), free.index(min(free)))
            chords.setdefault(note[:3], voice)
        voices[index], free[voice], previous = voice, max(free[voice], end), note
    return voices


def written_clefs(given: dict[int, Clef], bars: BarMap, inside: Sequence[int]) -> dict[int, Clef]:
    """As :func:`clefs_of`, from the source's clefs. Each moves on to the next time at which one may stand."""
    changes, times = sorted(given), sorted({*ticks(bars.starts).tolist(), *inside})
    return {time: given[changes[max(0, bisect_right(changes, time) - 1)]] for time in times}


def clefs_of(
    notes: np.ndarray, bars: BarMap, *, name: str, usual: Clef | None = None, inside: Sequence[int] = ()
) -> dict[int, Clef]:
    """The clef of a staff at each barline and at the times ``inside`` bars where it may change, all in ticks.

    It is the path with the fewest ledger lines and changes.
    """
    barlines = ticks(bars.starts).tolist()
    times = sorted({*barlines, *inside})
    if not len(notes):
        return dict.fromkeys(times, usual or TREBLE)
    middle, change = np.median(notes["pitch"]), _CLEF_CHANGE if usual is None else _HAND_CLEF_CHANGE
    if usual is None:
        if name.lower() in ("tenor", "tenors", "tenore", "t", "t.") and middle < 66:
            return dict.fromkeys(times, TENOR_VOICE)
        usual = ALTO if name.lower().startswith("viola") else TREBLE if middle >= _MIDDLE_C else BASS
    choices = (usual, BASS if usual == TREBLE else TREBLE)
    beyond = [np.maximum(0, abs(notes["pitch"] - clef.middle) - 14) for clef in choices]
    beyond = [far + far**2 / 6 for far in beyond]  # a fifth ledger line is worse than a second
    place = np.searchsorted(times, ticks(notes["onset"]), side="right") - 1
    costs = np.column_stack([np.bincount(place, far, len(times)) for far in beyond])
    on_barline = np.isin(times, barlines)
    costs[:, 1] += on_barline  # a bar away from the usual clef costs a semitone
    costs[0, 1] += change / 4
    changes = change * np.where(on_barline[1:], 1, _WITHIN_BAR)[:, None, None] * (1 - np.eye(2))
    return {time: choices[state] for time, state in zip(times, cheapest_states(costs, changes), strict=True)}
