"""The progression analysis (section 6.3.1.2): a state machine that follows the heaviest flows in one key."""

from collections.abc import Sequence
from typing import NamedTuple

from tonalgraph.methods.classic.events.flows import FlowTables
from tonalgraph.methods.classic.events.matching import Attack, likeness
from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.theory import Key

_MOST_EVENTS = 128  # of a look-ahead, so that time stays linear in an unmeasured piece


class State(NamedTuple):
    key: Key
    chord: KeylessChord


class Machine:
    """The states are each event's possible chords, and the arrows are flows in a key."""

    def __init__(self, events: Sequence[Attack], tables: FlowTables) -> None:
        self.events, self.tables = events, tables

    def flow(self, state: State, event: Attack) -> tuple[KeylessChord, float] | None:
        """The chord of ``event`` with the heaviest flow in the same key, and the weight of that flow."""
        flows = self.tables.flows(state.key).get(state.chord, {})
        chords = [chord for chord in event.possible if chord in flows]
        if not chords or event.pinned not in (None, state.key):
            return None
        best = max(chords, key=flows.__getitem__)
        return best, flows[best]

    def trace(self, state: State, index: int) -> tuple[float, int]:
        """The weight gathered from event ``index`` until the look-ahead or the flows end, and the steps taken."""
        total, steps, horizon = 0.0, 0, self.events[index].bar + self.tables.look_ahead
        for event in self.events[index + 1 : index + _MOST_EVENTS]:
            if event.bar >= horizon or not (step := self.flow(state, event)):
                break
            state, total, steps = State(state.key, step[0]), total + step[1], steps + 1
        return round(total, 6), steps

    def start(self, index: int) -> State:
        """The chord and key to begin with at an event."""
        event = self.events[index]
        states = [State(key, chord) for chord in event.possible for key in self.tables.keys_of[chord]]
        if event.pinned:
            states = [
                State(event.pinned, c) for c in event.possible if c in self.tables.chords(event.pinned)
            ] or states
        return max(states, key=lambda state: (self.trace(state, index), likeness(state.chord, event.pitches)))

    def modulate(self, chord: KeylessChord, index: int) -> State | None:
        """The key in which ``chord``, at event ``index``, goes on best."""
        states = (State(key, chord) for key in self.tables.keys_of.get(chord, ()))
        going = (state for state in states if self.flow(state, self.events[index + 1]))
        return max(going, key=lambda state: self.trace(state, index), default=None)

    def run(self) -> list[State]:
        """The state at each event. Every event must have a possible chord."""
        states: list[State] = []
        weight = 0.0
        for index, event in enumerate(self.events):
            state = states[-1] if states else None
            if state and (weight < self.tables.tolerance or not self.flow(state, event)):
                state, weight = self.modulate(state.chord, index - 1), 0.0
            if state and (step := self.flow(state, event)):
                state, weight = State(state.key, step[0]), weight + step[1]
            else:  # no key joins the two events
                state = self.start(index)
            states.append(state)
        return states
