"""Putting the chosen notes under two hands."""

from dataclasses import replace

import numpy as np

from tonalgraph.model import NOTE, Part, Score
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.reduction import outer, texture
from tonalgraph.reduction.figures import figures, slow_down
from tonalgraph.reduction.fit import Fitter
from tonalgraph.reduction.harmony import Harmony
from tonalgraph.reduction.inner import InnerVoices
from tonalgraph.reduction.keyboard import Chord, Hand, Key, Keyboard
from tonalgraph.reduction.levels import Level
from tonalgraph.reduction.pace import Pace
from tonalgraph.reduction.repeats import hold_repeats

PIANO = Part("Piano", 0)
_RINGS = 3.5  # seconds after which a held inner note has died away, and is struck again
_WEIGHED = np.dtype(
    [
        *NOTE.descr,
        ("worth", "f8"),
        ("melody", "?"),
        ("line", "i8"),
        ("chord_tone", "?"),
        ("consonant_until", "f8"),
    ]
)


def arrange(score: Score, worth: np.ndarray, melody: np.ndarray, harmony: Harmony, level: Level) -> Score:
    """A piano score of the notes whose ``worth`` is above 0, with the ``melody`` among them on top."""
    bars, pace = score.bars, Pace(score)
    notes = np.zeros(len(score.notes), _WEIGHED)
    notes[list(NOTE.names or ())] = score.notes
    notes["worth"], notes["melody"], notes["line"] = worth, melody, texture.strands(score.notes)
    if level.holds_repeats:
        held = hold_repeats(notes, bars, pace)
        notes = held if held["worth"].any() else notes
    notes["chord_tone"], notes["consonant_until"] = harmony.chord_tones(notes), harmony.consonant_until(notes)

    keyboard, chosen = Keyboard(level), notes["worth"] > 0
    leading = _play_outer_lines(keyboard, notes, np.flatnonzero(chosen), score, pace)
    inner = slow_down(notes, chosen & ~leading, bars, level, pace)
    fitter = Fitter(keyboard, bars, pace, ticks(notes["onset"]))
    voices = InnerVoices(fitter)
    for in_bar in figures(notes, inner, ~inner & ~leading, bars):
        voices.fill(in_bar)

    played = np.concatenate([_written(hand, notes, score, fitter.seconds) for hand in keyboard.hands])
    return replace(score.with_notes(played), parts=(PIANO,), musicxml=None)


def _play_outer_lines(
    keyboard: Keyboard, notes: np.ndarray, rows: np.ndarray, score: Score, pace: Pace
) -> np.ndarray:
    """Give each hand its line out of ``notes[rows]``, and return which notes those are."""
    chosen = notes[rows]
    right, left = outer.outer_lines(chosen, score.bars)
    top, bass = outer.as_line(chosen[right]), outer.as_line(chosen[left])
    outer.place_bass(bass, chosen, keyboard.level, pace)
    outer.place_melody(top, (chosen["pitch"] < texture.outer_pitches(chosen)[1])[right], bass, chosen, pace)
    for hand, line, own in ((keyboard.right, top, right), (keyboard.left, bass, left)):
        columns = (ticks(line["onset"]), ticks(line["end"]), line["pitch"], rows[own])
        for start, end, pitch, note in zip(*(column.tolist() for column in columns), strict=True):
            hand.press(hand.outer, start, end, Key(pitch, note))
    leading = np.zeros(len(notes), bool)
    leading[rows[right]] = leading[rows[left]] = True
    return leading


def _tie_over(chords: list[Chord], seconds: dict[int, float]) -> list[Chord]:
    """Join chords that are the same notes, cut by a barline, for as long as they would ring."""
    joined: list[Chord] = []
    for chord in chords:
        last = joined[-1] if joined else None
        same = last and last.end == chord.start and set(last.keys) == set(chord.keys)
        if last and same and seconds[chord.start] - seconds[last.start] < _RINGS:
            last.end = chord.end
        else:
            joined.append(Chord(chord.start, chord.end, chord.keys))
    return joined


def _written(hand: Hand, notes: np.ndarray, score: Score, seconds: dict[int, float]) -> np.ndarray:
    """A hand's notes on its staff. Inner chords need the second voice only in bars where they overlap."""
    staff, inner = 1 if hand.side > 0 else 2, _tie_over(hand.inner.chords, seconds)
    spans = [
        range(score.bars.index_at(c.start / TICKS), score.bars.index_at((c.end - 1) / TICKS) + 1)
        for c in inner
    ]
    crowded = {
        bar for c, span in zip(inner, spans, strict=True) if hand.outer.during(c.start, c.end) for bar in span
    }
    voiced = [(chord, 0) for chord in hand.outer.chords]
    voiced += [(chord, int(not crowded.isdisjoint(span))) for chord, span in zip(inner, spans, strict=True)]
    keys = np.array([(c.start, c.end, *key, second) for c, second in voiced for key in c.keys], np.int64)
    start, end, pitch, row, second = keys.reshape(-1, 5).T
    written = notes[list(NOTE.names or ())][row].astype(NOTE)
    written["fermata"] &= end >= ticks(written["end"])
    written["onset"], written["end"], written["pitch"] = start / TICKS, end / TICKS, pitch
    written["part"], written["staff"], written["voice"], written["element"] = (
        0,
        staff,
        2 * staff - 1 + second,
        -1,
    )
    return written
