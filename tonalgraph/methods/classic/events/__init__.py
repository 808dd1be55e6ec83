"""The event analyser and the harmonic analyser.
It may import what ``methods.classic`` shares, and what that may.

They are chapters 4 and 6 of Lin, *Automatic Piano Reduction (Backend): Chord Identification* (KY1601).
Each onset is an event, heard together with its neighbours in the bar. :mod:`.matching` lists its possible
triads, :mod:`.progression` follows the flows of :mod:`.flows` through them, and :mod:`.selection` picks each
event's chord, adds sevenths and corrects chords that leave a dissonance standing. A second progression
analysis of those chords gives the keys. Where the report is unclear:

- The state machine steps at every event, and staying on a chord weighs nothing.
- An event chooses among the machine's chords at that event and at its two neighbours, the latest first.
- The look-ahead is the report's four bars and the tolerance its -0.5, unless the flow tables' file sets them.
- An event with no possible chord holds the chord before it.
- A correction by dissonance never takes a chord that is less like the event.
- The report lists no numerals for minor keys, so they come from its successor by Jin.
- The inversion comes from the first chord tone in the bass. The report takes the bass from the sustained
  notes, and names that as its commonest mistake.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from tonalgraph.methods.classic.events.flows import FlowTables, load
from tonalgraph.methods.classic.events.matching import Attack, match_bar, remove_no_flow
from tonalgraph.methods.classic.events.progression import Machine
from tonalgraph.methods.classic.events.selection import resolve_dissonances, resolve_seventh, select
from tonalgraph.methods.classic.keys import pinned_keys
from tonalgraph.methods.classic.labels import KeylessChord, NamedChord, analysis, in_context
from tonalgraph.methods.classic.pitch_sets import sets_in
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.support.files import FilePath
from tonalgraph.support.ranges import runs
from tonalgraph.surface import Surface
from tonalgraph.theory import Key
from tonalgraph.theory.naming import numeral_in


def recognise(events: Sequence[Attack], tables: FlowTables) -> list[tuple[Key, KeylessChord]]:
    """The key and chord of each event. Every event must have a possible chord."""
    remove_no_flow(events, tables)
    states = Machine(events, tables).run()
    triads: list[KeylessChord] = []
    for index, event in enumerate(events):
        around = [states[at].chord for at in (index - 1, index, index + 1) if 0 <= at < len(states)]
        triads.append(select(event, around, triads[-1] if triads else None))
    named = [
        resolve_seventh(*facts, tables) for facts in zip(events, triads, (s.key for s in states), strict=True)
    ]
    chords = resolve_dissonances(events, named)
    plain = [
        triad if chord == same else chord for chord, same, triad in zip(chords, named, triads, strict=True)
    ]
    settled = [replace(event, possible=(triad,)) for event, triad in zip(events, plain, strict=True)]
    return [(state.key, chord) for state, chord in zip(Machine(settled, tables).run(), chords, strict=True)]


def analyze(score: Score, *, weights: FilePath | None = None, pins: Sequence[Pin] = ()) -> Analysis:
    tables, slices = load(weights), Surface.of(score).moments
    bars = score.bars.indices_at(slices.starts)
    events = [e for a, b in runs(bars) for e in match_bar(int(bars[a]), sets_in(slices)[a:b], tables)]
    for event, key in zip(events, pinned_keys(slices, pins), strict=True):
        event.pinned = key
    matched = [index for index, event in enumerate(events) if event.possible]
    readings = recognise([events[index] for index in matched], tables)
    labels = []
    for (key, chord), group in groupby(zip(readings, matched, strict=True), key=lambda pair: pair[0]):
        indices = [index for _, index in group]
        inversion = chord.inversion(slices.spelled_bass[index] for index in indices)
        labels.append(NamedChord(float(slices.times[indices[0]]), key, numeral_in(key, *chord, inversion)))
    return analysis(in_context(labels), score, pins, method="events")
