"""Events and their possible chords (sections 4.3.1.2, 4.3.2.1 and 4.3.2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from tonalgraph.methods.classic.events.flows import FlowTables
from tonalgraph.methods.classic.labels import KeylessChord
from tonalgraph.methods.classic.pitch_sets import Pitches
from tonalgraph.theory import Key

Chords = tuple[KeylessChord, ...]


@dataclass
class Attack:
    """A moment at which a note is struck. ``sustained`` is the report's "corrected" pitch classes."""

    bar: int
    pitches: Pitches
    sustained: Pitches
    possible: Chords
    peers: Chords  # the candidate list of its bar
    pinned: Key | None = None


def likeness(chord: KeylessChord, tones: Pitches) -> int:
    """How many notes the two share."""
    return (chord.pitches & tones).bit_count()


@lru_cache(maxsize=8192)
def _sharing(tones: Pitches, count: int, tables: FlowTables) -> Chords:
    return tuple(c for c in tables.keys_of if len(c.tones) == 3 and likeness(c, tones) >= count)


@lru_cache(maxsize=8192)
def _exact(tones: Pitches, tables: FlowTables) -> Chords:
    """The triad that the notes are, or the triads inside the seventh that they are."""
    is_chord = tones.bit_count() in (3, 4) and any(chord.pitches == tones for chord in tables.keys_of)
    return _sharing(tones, 3, tables) if is_chord else ()


def _joined(*lists: Chords) -> Chords:
    return tuple(dict.fromkeys(chord for chords in lists for chord in chords))


def match_bar(bar: int, struck: Sequence[Pitches], tables: FlowTables) -> list[Attack]:
    """The events of a bar, after exact, peer, partial and again peer matching."""
    padded = [0, *struck, 0]
    sustained = [padded[i] | padded[i + 1] | padded[i + 2] for i in range(len(struck))]
    possible = [_joined(_exact(a, tables), _exact(b, tables)) for a, b in zip(struck, sustained, strict=True)]
    for last_pass in (False, True):
        peers = _joined(*possible)
        for index, tones in enumerate(sustained):
            found = _joined(possible[index], tuple(chord for chord in peers if likeness(chord, tones) >= 2))
            possible[index] = found if found or last_pass else _sharing(tones, 2, tables)
    return [Attack(bar, *facts, peers) for facts in zip(struck, sustained, possible, strict=True)]


@lru_cache(maxsize=1024)
def _followers(chord: KeylessChord, tables: FlowTables) -> frozenset[KeylessChord]:
    return frozenset(after for key in tables.keys_of[chord] for after in tables.flows(key)[chord])


def remove_no_flow(events: Sequence[Attack], tables: FlowTables) -> None:
    """Drop each chord that flows in no key to any chord of the next event, unless that would drop them all."""
    for event, following in pairwise(events):
        kept = [c for c in event.possible if not _followers(c, tables).isdisjoint(following.possible)]
        event.possible = tuple(kept) or event.possible
