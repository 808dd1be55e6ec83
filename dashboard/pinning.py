"""The actions that pin a reading, and take pins back."""

from dataclasses import replace
from typing import Any

from tonalgraph.errors import UsageError
from tonalgraph.model import BarMap, Chord, Pin
from tonalgraph.model.pins import parse_pins, parse_reading

from .state import Action, State, one_of

MOST_PINS = 200
MOST_UNDONE = 100


def _chord_pin(text: Any, chord: Chord | None, bars: BarMap) -> Pin:
    """A pin over the whole of a chord, with the text that ``--pin`` takes."""
    key, numeral = parse_reading(str(text)[:100], key=chord.key if chord else "")
    start, end = (chord.start, chord.end) if chord else (0.0, bars.end)
    until = bars.place(end) if end < bars.end else f"m{bars[-1].number}"
    figure = numeral.figure(minor=key.minor) if numeral else ""
    return Pin(start, end, key, numeral, f"{bars.place(start)}-{until} {key}: {figure}".strip())


def _stands_beside(old: Pin, new: Pin) -> bool:
    """A new pin replaces those that it overlaps, unless one of the two only holds their common key."""
    if old.end <= new.start or new.end <= old.start:
        return True
    return old.key == new.key and old.text != new.text and not (old.numeral and new.numeral)


def _with_pins(state: State, pins: list[Pin]) -> State:
    solved = state.solved(pins=tuple(sorted(pins, key=lambda pin: pin.start)))
    return replace(solved, undo=(*state.undo, state.study.pins)[-MOST_UNDONE:], instead=None)


def _pin(state: State, text: Any) -> State:
    """Pin the selected chord; or, if the text names its own bars as in ``m5-8 G:``, those."""
    if str(text).lstrip().startswith("m"):
        [pin] = parse_pins([str(text)[:100]], state.score.bars)
        state = replace(state, time=pin.start)
    else:
        pin = _chord_pin(text, state.chord, state.score.bars)
    kept = [old for old in state.study.pins if _stands_beside(old, pin)]
    if len(kept) >= MOST_PINS:
        raise UsageError(f"there may be at most {MOST_PINS} pins; remove one first")
    pinned, overruled = _with_pins(state, [*kept, pin]), state.chord
    if state.study.graph and overruled and pinned.chord and overruled.label != pinned.chord.label:
        return replace(pinned, instead=(pinned.chord.start, overruled.label))  # to show what the pin costs
    return pinned


def _unpin(state: State, text: Any) -> State:
    one_of([pin.text for pin in state.study.pins], text)
    return _with_pins(state, [pin for pin in state.study.pins if pin.text != text])


def _undo(state: State, _: Any) -> State:
    return replace(state.solved(pins=state.undo[-1]), undo=state.undo[:-1]) if state.undo else state


ACTIONS: dict[str, Action] = {
    "pin": _pin,
    "unpin": _unpin,
    "unpin-all": lambda state, _: _with_pins(state, []),
    "undo": _undo,
}
