"""Carrying a correction to the other places at which its passage stands."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from tonalgraph.model import Analysis, Chord, Pin
from tonalgraph.model.editing import Pins, exact_pin, in_order
from tonalgraph.surface import Surface
from tonalgraph.surface.repeats.returns import Return


class Carried(NamedTuple):
    """The ``pins`` to add, and the ``times`` at which the correction starts again. At some it is ``transposed``."""

    pins: Pins
    times: tuple[float, ...]
    transposed: tuple[float, ...]


def _is_read(chord: Chord, pin: Pin) -> bool:
    key, numeral = chord.parsed()
    return key.sounds_like(pin.key) and pin.numeral in (None, numeral)


def _holds(analysis: Analysis, pin: Pin) -> bool:
    """Whether the analysis already has what a pin asks for."""
    chords = analysis.chords_between(pin.start, pin.end)
    edges = (chords[0].start, chords[-1].end) == (pin.start, pin.end)
    return all(_is_read(chord, pin) for chord in chords) and (edges or pin.numeral is None)


def _overrules(new: Pin, old: Pin) -> bool:
    overlaps = new.start < old.end and old.start < new.end
    return overlaps and (new.key != old.key or bool(new.numeral and old.numeral))


def _moved(analysis: Analysis, pin: Pin, start: float, end: float, to: Return, kept: Sequence[Pin]) -> Pin:
    """The part of a pin between two times, at a return. There a free neighbour with its reading joins it."""
    first, last = to.time(max(pin.start, start)), to.time(min(pin.end, end))
    new = Pin(first, last, to.key(pin.key), pin.numeral)

    def joins(chord: Chord) -> bool:
        whole = replace(new, start=chord.start, end=chord.end)
        return bool(pin.numeral) and _is_read(chord, new) and not any(_overrules(whole, old) for old in kept)

    if pin.start <= start and joins(before := analysis.chord_at(first - 1e-6)):
        first = min(first, before.start)
    if pin.end >= end and joins(after := analysis.chord_at(last)):
        last = max(last, after.end)
    return exact_pin(analysis.bars, first, last, new.key, new.numeral)


def carried(analysis: Analysis, pins: Iterable[Pin], new: Iterable[Pin], start: float, end: float) -> Carried:
    """What repeats a correction wherever its passage stands, transposed as the passage is.

    The correction put the ``new`` pins between two times, and ``analysis`` was then made with ``pins``. A place is
    left alone if it is already read so, or if one of ``pins`` fixes a chord or another key there.
    """
    correction = [pin for pin in in_order(new) if pin.start < end and start < pin.end]
    if not (correction and analysis.score and analysis.chords):
        return Carried((), (), ())
    kept, added, times, transposed = list(pins), [], [], []
    for to in Surface.of(analysis.score).returns.of(start, end):
        moved = [_moved(analysis, pin, start, end, to, kept) for pin in correction]
        is_free = not any(_overrules(pin, old) for pin in moved for old in kept)
        if is_free and not all(_holds(analysis, pin) for pin in moved):
            kept += moved
            added += moved
            times.append(to.time(start))
            transposed += times[-1:] * bool(to.semitones)
    return Carried(in_order(added), tuple(times), tuple(transposed))
