"""Correcting an analysis by hand. Each edit takes the pins so far, and gives those to solve with next.

An edit wins over the pins that it contradicts: they are cut back to where they still agree with it.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from tonalgraph.errors import UsageError
from tonalgraph.model.analysis import Analysis, Chord
from tonalgraph.model.bars import BarMap
from tonalgraph.model.pin import Pin
from tonalgraph.theory import Key, Numeral

Pins = tuple[Pin, ...]


def exact_pin(bars: BarMap, start: float, end: float, key: Key, numeral: Numeral | None = None) -> Pin:
    """One chord from ``start`` to ``end``, or with no numeral a key. Its text is what ``--pin`` takes."""
    until = bars.place(end) if end < bars.end else f"m{bars[-1].number}"
    text = f"{bars.place(start)}-{until} {key}:"
    if numeral is None:
        return Pin(start, end, key, None, text)
    return Pin(start, end, key, numeral, f"{text} {numeral.figure(minor=key.minor)} exactly", (start, end))


def _outside(bars: BarMap, pin: Pin, start: float, end: float) -> Iterator[Pin]:
    if pin.end <= start or end <= pin.start:
        yield pin
        return
    for first, last in ((pin.start, start), (end, pin.end)):
        if first < last:
            yield exact_pin(bars, first, last, pin.key, pin.numeral)


def _with(bars: BarMap, pins: Iterable[Pin], new: Pin) -> Pins:
    kept = [new]
    for old in pins:
        agrees = old.key == new.key and (old.numeral is None) != (new.numeral is None)
        kept += [old] if agrees else _outside(bars, old, new.start, new.end)
    return in_order(kept)


def in_order(pins: Iterable[Pin]) -> Pins:
    return tuple(sorted(pins, key=lambda pin: (pin.start, pin.end, pin.text)))


def _held(analysis: Analysis, pins: Iterable[Pin], chord: Chord, start: float, end: float) -> Pins:
    return _with(analysis.bars, pins, exact_pin(analysis.bars, start, end, *chord.parsed()))


def confirmed(analysis: Analysis, pins: Iterable[Pin]) -> frozenset[int]:
    """The indices of the chords whose numerals are pinned."""
    named = (pin for pin in pins if pin.numeral and analysis.chords)
    return frozenset(index for pin in named for index in analysis.indices_between(pin.start, pin.end))


def confirm(analysis: Analysis, pins: Iterable[Pin], start: float, end: float) -> Pins:
    """Keep each chord between two times just as it stands."""
    chords = analysis.chords_between(start, end)
    kept = release(analysis, pins, chords[0].start, chords[-1].end, keys=False)
    return in_order([*kept, *(exact_pin(analysis.bars, c.start, c.end, *c.parsed()) for c in chords)])


def relabel(
    analysis: Analysis, pins: Iterable[Pin], start: float, end: float, key: Key, numeral: Numeral
) -> Pins:
    """Make one chord of a stretch. A neighbour that is read in the same way becomes a part of it."""
    if analysis.chords:
        before, after = analysis.chord_at(start - 1e-6), analysis.chord_at(end)
        start = min(start, before.start) if before.parsed() == (key, numeral) else start
        end = max(end, after.end) if after.parsed() == (key, numeral) else end
    return _with(analysis.bars, pins, exact_pin(analysis.bars, start, end, key, numeral))


def set_key(analysis: Analysis, pins: Iterable[Pin], start: float, end: float, key: Key) -> Pins:
    """Hold a key over a stretch. Numerals that were pinned there in another key are free again."""
    return _with(analysis.bars, pins, exact_pin(analysis.bars, start, end, key))


def release(analysis: Analysis, pins: Iterable[Pin], start: float, end: float, *, keys: bool = True) -> Pins:
    """Take the pins off a stretch; without ``keys``, only the numerals."""
    parts = (_outside(analysis.bars, pin, start, end) if keys or pin.numeral else [pin] for pin in pins)
    return in_order(pin for part in parts for pin in part)


def split(analysis: Analysis, pins: Iterable[Pin], time: float) -> Pins:
    """End a chord at ``time``. The rest of it becomes another chord, if the notes allow one."""
    chord = analysis.chord_at(time)
    if not chord.start < time < chord.end:
        raise UsageError("a chord already begins there; pick a note inside one")
    return _held(analysis, release(analysis, pins, time, chord.end, keys=False), chord, chord.start, time)


def merge(analysis: Analysis, pins: Iterable[Pin], start: float, end: float) -> Pins:
    """Let the first chord between two times last over the others or, if there are none, over the next."""
    chords = analysis.chords_between(start, end)
    if len(chords) == 1 and chords[0] is analysis.chords[-1]:
        raise UsageError("the last chord has none after it to merge with")
    last = chords[-1] if len(chords) > 1 else analysis.chord_at(chords[0].end)
    return relabel(analysis, pins, chords[0].start, last.end, *chords[0].parsed())


def move_start(analysis: Analysis, pins: Iterable[Pin], index: int, time: float) -> Pins:
    """Move the boundary before a chord. Both chords keep their readings, and neither may vanish."""
    if index == 0:
        raise UsageError("the first chord begins with the first note")
    before, chord = analysis.chords[index - 1 : index + 1]
    if not before.start < time < chord.end:
        raise UsageError(f"that would leave nothing of {(before if time < chord.start else chord).label}")
    return _held(analysis, _held(analysis, pins, before, before.start, time), chord, time, chord.end)


def moments(analysis: Analysis) -> np.ndarray:
    """The times at which a user may put a boundary: wherever a note, a bar or a chord begins."""
    onsets = analysis.score.notes["onset"] if analysis.score else np.empty(0)
    times = np.unique(np.concatenate([onsets, analysis.bars.starts, [c.start for c in analysis.chords]]))
    return times[times >= analysis.chords[0].start] if analysis.chords else times


def replacing(pins: Iterable[Pin], old: Iterable[Pin], new: Iterable[Pin]) -> Pins:
    """The pins with some taken out and others put in, as for Undo."""
    gone = set(old)
    return in_order([*(pin for pin in pins if pin not in gone), *new])
