"""Choosing each event's chord (sections 4.3.2.3 to 4.3.2.5)."""

from collections.abc import Sequence

from tonalgraph.methods.classic.events.flows import FlowTables
from tonalgraph.methods.classic.events.matching import Attack, likeness
from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.theory import Key


def select(event: Attack, progression: Sequence[KeylessChord], previous: KeylessChord | None) -> KeylessChord:
    """Of the progression's possible chords and the previous chord, the most like the event.

    The later in ``progression`` wins a tie, and ``previous`` comes last.
    """
    offered = [chord for chord in reversed(progression) if chord in event.possible]
    return max([*offered, *filter(None, [previous])], key=lambda chord: likeness(chord, event.pitches))


def resolve_seventh(event: Attack, chord: KeylessChord, key: Key, tables: FlowTables) -> KeylessChord:
    """The seventh of ``key`` that holds ``chord`` and one more note of the event, or else ``chord``."""
    for seventh in tables.chords(key):
        added = seventh.pitches & ~chord.pitches
        if not chord.pitches & ~seventh.pitches and added & event.pitches:
            return seventh
    return chord


def resolve_dissonances(events: Sequence[Attack], chords: Sequence[KeylessChord]) -> list[KeylessChord]:
    """Where a note is dissonant in two events running, give both a chord of their bar that has the note."""
    resolved = list(chords)
    for index in range(1, len(events)):
        both = (index - 1, index)
        lasting = events[index].pitches & events[index - 1].pitches
        lasting &= ~(resolved[index].pitches | resolved[index - 1].pitches)
        for at in both if lasting else ():
            event = events[at]
            rivals = [chord for chord in event.peers if not lasting & ~chord.pitches]
            resolved[at] = max([*rivals, resolved[at]], key=lambda chord: likeness(chord, event.pitches))
    return resolved
