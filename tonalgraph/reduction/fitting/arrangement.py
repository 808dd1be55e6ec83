"""Putting the chosen notes under two hands.

1. The right hand takes the melody, and the highest notes where that rests. The left takes the lowest notes, and a
melody that is itself the bass. A pedal point is struck again as it fades.
2. Viterbi's algorithm chooses each line's octaves. The melody changes octave only after a rest of a beat, a fermata
or a phrase, where it passes to a part that was not doubling it, or where a tutti buries it. If the lines meet, the
bass goes down. A bass below C3 stays deep, and no note is moved above all that sounds with it.
3. Inner parts go in where they fit best, given reach, speed and cross-rhythms, and never make a muddy low interval.
4. Missing chord tones go wherever there is room, and doublings last.
5. A loud tutti gets octaves in the outer lines and more of its chord, wherever a hand has fingers and time to spare.

In music on two staves each hand leads with its own staff. At ``full``, a bar within the limits is kept as written,
unless its hands cross or fewer notes are asked for. A MIDI performance has its lengths rounded up.
"""

from dataclasses import replace
from itertools import permutations

import numpy as np

from tonalgraph.model import NOTE, Score
from tonalgraph.model.time import ticks
from tonalgraph.reduction.choosing import texture
from tonalgraph.reduction.fitting import outer
from tonalgraph.reduction.fitting.figures import figures, slow_down
from tonalgraph.reduction.fitting.fit import Fitter
from tonalgraph.reduction.fitting.inner import InnerVoices
from tonalgraph.reduction.fitting.keyboard import Keyboard, PressedKey
from tonalgraph.reduction.fitting.pace import Pace
from tonalgraph.reduction.fitting.registers import Registers
from tonalgraph.reduction.fitting.repeats import hold_repeats, slow_repeats
from tonalgraph.reduction.fitting.staff import staff_notes
from tonalgraph.reduction.fitting.tutti import Tuttis, in_tutti
from tonalgraph.reduction.fitting.written import hands_of, with_playable_bars
from tonalgraph.reduction.harmony import ChordTones
from tonalgraph.reduction.levels import LOWEST_KEY, PIANO, Level

_WEIGHED = np.dtype(
    [
        *NOTE.descr,
        ("worth", "f8"),
        ("melody", "?"),
        ("hand", "i8"),
        ("line", "i8"),
        ("chord_tone", "?"),
        ("consonant_until", "f8"),
        ("tutti", "?"),
        ("ceiling", "i8"),
    ]
)


def arrange(
    score: Score, worth: np.ndarray, melody: np.ndarray, harmony: ChordTones, level: Level, *, selective: bool
) -> Score:
    """A piano score of the notes whose ``worth`` is above 0, with the ``melody`` among them on top.

    Each has the row in ``score.notes`` that it stands for as its ``element``. Unless the choice is ``selective``,
    a bar that is kept as written keeps its other notes too.
    """
    bars, pace = score.bars, Pace(score)
    notes = np.zeros(len(score.notes), _WEIGHED)
    notes[list(NOTE.names or ())] = score.notes
    notes["worth"], notes["melody"], notes["line"] = worth, melody, texture.strands(score.notes)
    notes["element"], notes["hand"] = np.arange(len(notes)), hands_of(score)
    notes["tutti"] = in_tutti(score)
    written = notes[(worth > 0) | (not selective)]
    if level.holds_repeats:
        notes = hold_repeats(notes, bars, pace)
    notes = slow_repeats(notes, bars, pace, level.quickest_repeat)
    notes["chord_tone"], notes["consonant_until"] = harmony.chord_tones(notes), harmony.consonant_until(notes)
    notes["ceiling"] = texture.ceilings(notes)

    keyboard, chosen = Keyboard(level), notes["worth"] > 0
    leading = _play_outer_lines(keyboard, notes, np.flatnonzero(chosen), score, pace, harmony)
    tuttis = Tuttis(keyboard, notes, pace)
    tuttis.double_unisons()
    inner = slow_down(notes, chosen & ~leading, bars, level, pace)
    fitter = Fitter(keyboard, bars, pace, ticks(notes["onset"]))
    voices = InnerVoices(fitter)
    for in_bar in figures(notes, inner, ~inner & ~leading, bars):
        voices.fill(in_bar)
    tuttis.fill()

    staves = [
        staff_notes(hand, other, notes, bars, fitter.seconds) for hand, other in permutations(keyboard.hands)
    ]
    played = np.concatenate(staves)
    if level.keeps_written and written["hand"].any():
        plain = written[list(NOTE.names or ())].astype(NOTE)
        played = with_playable_bars(played, plain, written["hand"], bars, level)
    return replace(score.with_notes(played), parts=(PIANO,), musicxml=None, source=None)


def _play_outer_lines(
    keyboard: Keyboard, notes: np.ndarray, rows: np.ndarray, score: Score, pace: Pace, harmony: ChordTones
) -> np.ndarray:
    """Give each hand its line out of ``notes[rows]``, and return which notes those are."""
    chosen = notes[rows]
    right, left = outer.outer_lines(chosen, score.bars)
    top = outer.as_line(chosen, right, left, score.bars)
    bass = outer.as_line(chosen, left, right, score.bars)
    lowest, highest = (pitches[right] for pitches in texture.outer_pitches(chosen))
    written = chosen["pitch"][right]
    registers = Registers(chosen, score.bars, pace, harmony.phrase_starts, keyboard.level)
    top["pitch"], bass["pitch"] = registers.place(top, highest, bass)

    # Where the melody was also the bass and has been lifted over the rest, the left hand keeps it below.
    lifted = (written == lowest) & (written < highest) & (top["pitch"] > written) & (written >= LOWEST_KEY)
    below = top[lifted]
    below["pitch"] = written[lifted]
    order = np.argsort(np.append(bass["onset"], below["onset"]))
    bass, left = outer.one_after_another(np.append(bass, below)[order]), np.append(left, right[lifted])[order]

    bass, source = outer.restruck(bass, score.bars, pace)
    for hand, line, own in ((keyboard.right, top, right), (keyboard.left, bass, left[source])):
        columns = (ticks(line["onset"]), ticks(line["end"]), line["pitch"], rows[own])
        for start, end, pitch, note in zip(*(column.tolist() for column in columns), strict=True):
            hand.press(hand.outer, start, end, PressedKey(pitch, note))
    leading = np.zeros(len(notes), bool)
    leading[rows[right]] = leading[rows[left]] = True
    return leading
