"""The actions that correct the analysis, and take corrections back. ``model.editing`` does the work."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tonalgraph.errors import UsageError
from tonalgraph.model import Chord, editing
from tonalgraph.model.pins import parse_pins, parse_reading
from tonalgraph.support.lists import counted
from tonalgraph.surface.repeats.carrying import carried

from .state import MOST_PINS, MOST_STEPS, Action, State, Step, one_of

_MOST_NOTED = 40  # changes elsewhere that a step remembers


def _chord(state: State) -> Chord:
    if state.chord is None:
        raise UsageError("this method found no chord here; type one with its key, as in 'G: V7'")
    return state.chord


def _stepped(state: State, pins: editing.Pins, what: str, spans: Sequence[tuple[float, float]]) -> State:
    """The state under new pins, with a step that says ``what`` was done in some spans of time."""
    before, after = set(state.study.pins), set(pins)
    if before == after:
        return replace(state, anchor=None)
    if len(pins) > MOST_PINS:
        raise UsageError(f"there may be at most {MOST_PINS:,} pins; remove some first")
    solved = state.solved(pins=pins)
    elsewhere = [
        (change.start, f"{change.reference.label} → {change.other.label if change.other else 'nothing'}")
        for change in solved.changes or ()
        if all(change.start < start or change.end > end for start, end in spans)
    ]
    difference = editing.in_order(before - after), editing.in_order(after - before)
    step = Step(what, spans[0][0], *difference, len(elsewhere), tuple(elsewhere[:_MOST_NOTED]))
    return replace(solved, undo=(*state.undo, step)[-MOST_STEPS:], redo=(), instead=None, anchor=None)


def _edited(state: State, pins: editing.Pins, what: str, start: float, end: float) -> State:
    """A step between two times, with the offer to carry it to the repeats."""
    edited = _stepped(state, pins, what, [(start, end)])
    if edited.study is state.study:
        return edited
    offer = carried(edited.analysis, pins, edited.undo[-1].added, start, end)
    return replace(edited, carry=(edited.study.serial, offer))


def _carry(state: State, _: Any) -> State:
    if (offer := state.repeats) is None:
        return replace(state, notice="There is no correction to carry to a repeat.")
    pins = editing.in_order([*state.study.pins, *offer.pins])
    what = f"Carried to {counted(len(offer.times), 'repeat')}"
    return _stepped(state, pins, what, [(pin.start, pin.end) for pin in offer.pins])


def _pin(state: State, text: Any) -> State:
    """Give the picked chords a reading or a key; or, if the text names its own bars as in ``m5-8 G:``, those."""
    analysis, text = state.analysis, str(text)[:100]
    if text.lstrip().startswith("m"):
        [pin] = parse_pins([text], state.score.bars)
        state, key, numeral = replace(state, time=pin.start, anchor=None), pin.key, pin.numeral
        start, end = pin.start, pin.end if len(pin.boundaries) > 1 else state.picked[1]
    else:
        key, numeral = parse_reading(text, key=state.chord.key if state.chord else "")
        start, end = state.picked
    if numeral is None:
        pins = editing.set_key(analysis, state.study.pins, start, end, key)
        return _edited(state, pins, f"Set the key to {key.full_name}", start, end)
    overruled, label = state.chord, f"{key}: {numeral.figure(minor=key.minor)}"
    pins = editing.relabel(analysis, state.study.pins, start, end, key, numeral)
    if overruled is None or overruled.label == label:
        return _edited(state, pins, f"Confirmed {label}", start, end)
    pinned = _edited(state, pins, f"{overruled.label} → {label}", start, end)
    if state.study.graph and pinned.chord:  # to show what the pin costs
        return replace(pinned, instead=(pinned.chord.start, overruled.label))
    return pinned


def _set_key(state: State, text: Any) -> State:
    if not (name := str(text).strip().rstrip(":")):
        raise UsageError("type a key first, such as 'G' or 'f#'")
    return _pin(state, f"{name}:")


def confirm(state: State, _: Any = None) -> State:
    count = len(state.analysis.chords_between(*state.picked))
    what = f"Confirmed {count} chords" if count > 1 else f"Confirmed {_chord(state).label}"
    return _edited(
        state, editing.confirm(state.analysis, state.study.pins, *state.picked), what, *state.picked
    )


def _release(state: State, _: Any) -> State:
    pins = editing.release(state.analysis, state.study.pins, *state.picked)
    return _edited(state, pins, "Took off the pins", *state.picked)


def _split(state: State, _: Any) -> State:
    """At the selected note or, if that is the chord's first, at the one nearest to its middle."""
    chord, times = _chord(state), editing.moments(state.analysis)
    if not len(inside := times[(times > chord.start) & (times < chord.end)]):
        raise UsageError(f"no note begins inside {chord.label}, so it cannot be split")
    wanted = state.time if state.time > chord.start else (chord.start + chord.end) / 2
    time = float(inside[np.abs(inside - wanted).argmin()])
    pins = editing.split(state.analysis, state.study.pins, time)
    what = f"Split {chord.label} at {state.score.bars.place(time)}"
    return replace(_edited(state, pins, what, chord.start, chord.end), time=time)


def _merge(state: State, _: Any) -> State:
    _chord(state)
    pins = editing.merge(state.analysis, state.study.pins, *state.picked)
    first = state.analysis.chord_at(state.picked[0])
    end = max(pin.end for pin in pins if pin.numeral and pin.start <= first.start)
    return replace(_edited(state, pins, f"Merged into {first.label}", first.start, end), time=first.start)


def _nudge(state: State, step: Any) -> State:
    """Move the selected chord's start to the note before or after."""
    chord, analysis, times = _chord(state), state.analysis, editing.moments(state.analysis)
    place = int(np.searchsorted(times, chord.start)) + one_of((-1, 1), step)
    time, index = float(np.append(times, state.score.end)[max(place, 0)]), analysis.index_at(chord.start)
    pins = editing.move_start(analysis, state.study.pins, index, time)
    what = f"Moved {chord.label} to {state.score.bars.place(time)}"
    return replace(_edited(state, pins, what, analysis.chords[index - 1].start, chord.end), time=time)


def _unpin(state: State, text: Any) -> State:
    pins = state.study.pins
    if (gone := next((pin for pin in pins if pin.text == text), None)) is None:
        raise UsageError("that pin is gone already")
    kept = tuple(pin for pin in pins if pin is not gone)
    return _edited(state, kept, f"Removed {gone.text}", gone.start, gone.end)


def _undo(state: State, _: Any) -> State:
    if not state.undo:
        return replace(state, notice="There is nothing to undo.")
    step = state.undo[-1]
    solved = state.solved(pins=editing.replacing(state.study.pins, step.added, step.removed))
    return replace(solved, undo=state.undo[:-1], redo=(*state.redo, step), time=step.time, anchor=None)


def _redo(state: State, _: Any) -> State:
    if not state.redo:
        return replace(state, notice="There is nothing to redo.")
    step = state.redo[-1]
    solved = state.solved(pins=editing.replacing(state.study.pins, step.removed, step.added))
    return replace(solved, undo=(*state.undo, step), redo=state.redo[:-1], time=step.time, anchor=None)


ACTIONS: dict[str, Action] = {
    "pin": _pin,
    "set-key": _set_key,
    "carry": _carry,
    "release": _release,
    "split": _split,
    "merge": _merge,
    "nudge": _nudge,
    "unpin": _unpin,
    "unpin-all": lambda state, _: _edited(state, (), "Removed all pins", 0.0, state.score.end),
    "undo": _undo,
    "redo": _redo,
}
