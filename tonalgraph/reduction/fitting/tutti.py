"""Keeping a loud tutti full: octaves for the outer lines, then the chord's other keys, as far as the hands allow."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tonalgraph.model import Score
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.readers.scores.musicxml.expression import LOUDNESS, expression_of
from tonalgraph.reduction.fitting.keyboard import Grip, Hand, Keyboard, PressedKey
from tonalgraph.reduction.fitting.pace import Pace
from tonalgraph.reduction.levels import CLEAR, HIGHEST_KEY, LOWEST_KEY, SPAN
from tonalgraph.support.ranges import expand, groups, highest

_FORTE_VELOCITY = 85
_FEWEST_KEYS = 3  # of a loud tutti, which also spans two octaves
_MASSIVE = 8  # keys that are a tutti unless they are marked soft
_MOTIF = 4  # quick notes that a hand can still play in octaves, if they lie close
_QUICKEST_OCTAVES = 0.11  # seconds between those
_CLOSE = 5  # semitones that a hand shifts at once
_LONG_BASS = 0.5  # seconds
_MOST_IN_RUN = 3  # keys that the right hand strikes over it
_LONGEST_HELD = 64  # strikes of the outer lines for which a held note can lend its key


def in_tutti(score: Score) -> np.ndarray:
    """Whether each note is struck in a tutti: most of its keys loud and over two octaves, or very many."""
    notes = score.notes
    loudness = expression_of(score).loudness(notes)
    loud = (loudness >= LOUDNESS["f"]) | (notes["velocity"] >= _FORTE_VELOCITY)
    soft = (loudness < 0) | (notes["velocity"] > 0) & ~loud
    strike = groups(notes["onset"])
    struck = np.bincount(strike)
    keys = np.bincount(strike[np.unique(groups(strike, notes["pitch"]), return_index=True)[1]])[strike]
    mostly_loud, mostly_soft = ((2 * np.bincount(strike, fact) > struck)[strike] for fact in (loud, soft))
    wide = highest(notes["pitch"], strike) + highest(-notes["pitch"], strike) >= 2 * SPAN
    return mostly_loud & wide & (keys >= _FEWEST_KEYS) | ~mostly_soft & (keys >= _MASSIVE)


class Tuttis:
    """Adds keys to the stems of the outer lines.

    A quick motif is doubled whole or not at all, and of a longer run only the note that it arrives on.
    """

    def __init__(self, keyboard: Keyboard, notes: np.ndarray, pace: Pace) -> None:
        self.keyboard, self.level, self.pace, self.notes = keyboard, keyboard.level, pace, notes
        times = np.unique(ticks(notes["onset"][notes["tutti"]]))
        rows = np.flatnonzero(notes["worth"] > 0)
        first, last = (np.searchsorted(times, ticks(notes[edge][rows])) for edge in ("onset", "end"))
        note, time = expand(first, np.minimum(last, first + _LONGEST_HELD))
        self._sounding: dict[int, dict[int, int]] = defaultdict(dict)  # at each tutti, the row of each key
        for row, start in zip(rows[note].tolist(), times[time].tolist(), strict=True):
            self._sounding[start][int(notes["pitch"][row])] = row
        self._runs = [
            (hand, run) for hand in (keyboard.left, keyboard.right) for run in self._unhurried(hand)
        ]

    def double_unisons(self) -> None:
        """Give octaves to a tutti that has only one pitch class. No inner part needs those fingers."""
        for hand, run in self._runs:
            if all(len({pitch % 12 for pitch in self._sounding.get(c.start, ())}) == 1 for c in run):
                self._add_octaves(hand, run)

    def fill(self) -> None:
        """Use the fingers that the inner parts have left: for missing tones, octaves, then other keys."""
        self._complete_chords()
        for hand, run in self._runs:
            self._add_octaves(hand, run)
            self._add_octaves(hand, run[-1:])
        for hand, (*_, chord) in reversed(self._runs):
            for pitch, row in self._sounding.get(chord.start, {}).items():
                apart = all(abs(pitch - held) > 2 for held in self.keyboard.held_at(chord.start))
                if apart and self.notes["chord_tone"][row] and self._can_take(hand, chord, pitch, row):
                    chord.keys.append(PressedKey(pitch, row))

    def _complete_chords(self) -> None:
        """Over a long bass too deep to have chord tones near it, the right hand strikes them, even in a run."""
        right = self.keyboard.right
        for bass in self.keyboard.left.outer.chords:
            chord, sounding = right.outer.struck_at(bass.start), self._sounding.get(bass.start)
            if not chord or not sounding or bass.keys[0].pitch >= CLEAR:
                continue
            if np.ptp(self.pace.seconds(np.array([bass.start, bass.end]) / TICKS)) < _LONG_BASS:
                continue
            lead = chord.keys[0].pitch
            for row in sorted(sounding.values(), key=lambda row: -self.notes["worth"][row]):
                pitch = lead - (lead - int(self.notes["pitch"][row])) % 12
                missing = all((pitch - held) % 12 for held in self.keyboard.held_at(chord.start))
                fits = lead - pitch > 2 and len(chord.keys) < _MOST_IN_RUN
                if (
                    missing
                    and fits
                    and self.notes["chord_tone"][row]
                    and self._can_take(right, chord, pitch, row)
                ):
                    chord.keys.append(PressedKey(pitch, row))

    def _unhurried(self, hand: Hand) -> Iterator[list[Grip]]:
        """What can be doubled of the outer line: slow notes, short and close motifs, and the last note of a run."""
        line = hand.outer.chords
        gaps = np.diff(self.pace.seconds(np.array(hand.outer.starts) / TICKS))
        steps = np.abs(np.diff([chord.keys[0].pitch for chord in line]))
        quick = gaps < self.level.shortest * np.where(steps > _CLOSE, 1.5, 1)
        handy = (gaps >= _QUICKEST_OCTAVES) & (steps <= _CLOSE)
        first = 0
        for last in np.flatnonzero(np.append(~quick, bool(line))).tolist():
            is_motif = last - first < _MOTIF and handy[first:last].all()
            yield line[first if is_motif else last : last + 1]
            first = last + 1

    def _add_octaves(self, hand: Hand, run: list[Grip]) -> None:
        """Double all of ``run`` on the thumb's side, if the tutti doubles it and the hand can."""
        added = []
        for chord in run:
            lead = chord.keys[0].pitch
            octave, sounding = lead - hand.side * SPAN, self._sounding.get(chord.start, {})
            if octave in hand.held_at(chord.start):
                continue
            doublings = [row for pitch, row in sounding.items() if (pitch - lead) % 12 == 0]
            rows = [row for row in doublings if row != chord.keys[0].note]
            if len(doublings) < 2 or not self._can_take(hand, chord, octave, rows[0]):
                return
            added.append((chord, PressedKey(octave, sounding.get(octave, rows[0]))))
        for chord, key in added:
            chord.keys.append(key)

    def _can_take(self, hand: Hand, chord: Grip, pitch: int, row: int) -> bool:
        """Whether there is room for a key, and the piano would still hold no more than the tutti has."""
        most = min(self.level.tutti, len(self._sounding[chord.start]))
        return (
            LOWEST_KEY <= pitch <= HIGHEST_KEY
            and self.notes["hand"][row] != -hand.side
            and len(self.keyboard.held_at(chord.start)) < most
            and self.keyboard.free_until(hand, pitch, chord.start, chord.end) == chord.end
        )
