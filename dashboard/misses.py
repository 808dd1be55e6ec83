"""The confirmed chords that an analysis with no pins does not find, and what stands in the way of each."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.tonal.lattice import Lattice, Merits
from tonalgraph.graphs.tonal.vocabulary import code_of
from tonalgraph.model import Analysis, Chord
from tonalgraph.model.sound import sound
from tonalgraph.support.lists import joined

from .study import Study

_MOST_NAMED = 3


class Miss(NamedTuple):
    time: float
    label: str
    reason: str


def not_found(chords: Iterable[Chord], unaided: Analysis) -> list[Chord]:
    """Those of some chords that ``unaided`` reads otherwise, in whole or in part."""
    return [
        chord
        for chord in chords
        if any(sound(other) != sound(chord) for other in unaided.chords_between(chord.start, chord.end))
    ]


def _out_of_reach(chord: Chord, lattice: Lattice, merits: Merits, leaf: int) -> str:
    """Why the graph has no node for a chord on a leaf of the lattice; nothing if it has one."""
    key, numeral = chord.parsed()
    mode = int(key.minor)
    slots = np.flatnonzero(lattice.tonics[leaf, mode] == key.tonic % 12)
    if not len(slots):
        return f"Only a pin makes it try {key.full_name} in this bar, so learning cannot reach this chord."
    ranks = np.flatnonzero(lattice.palette.codes[mode] == code_of(numeral))
    nodes = (lattice.first <= leaf) & (leaf < lattice.last)
    if not np.isfinite(merits.segment[nodes, mode, slots[0]][:, ranks]).any():
        return f"Only a pin makes it try {chord.numeral} on these notes, so learning cannot reach this chord."
    return ""


def _preferred(chord: Chord, unaided: Analysis) -> str:
    read = unaided.chords_between(chord.start, chord.end)
    others = list(dict.fromkeys(other.label for other in read if sound(other) != sound(chord)))
    named = joined(others[:_MOST_NAMED] + ["others"] * (len(others) > _MOST_NAMED))
    if any(sound(other) == sound(chord) for other in read):
        return f"It finds this chord, but gives part of its time to {named}."
    return f"It still reads {named}: your chords so far do not outweigh what it learned before."


def explained(chords: Sequence[Chord], unaided: Study) -> Iterator[Miss]:
    """Each of some chords, in order of time, with the reason that a study of the method graph lacks it."""
    graph = unaided.graph
    assert graph is not None
    leaves = [graph.evidence.tree.leaf_at((chord.start + chord.end) / 2) for chord in chords]
    for bars, held in graph.windows():
        if inside := [pair for pair in zip(chords, leaves, strict=True) if held.start <= pair[1] < held.stop]:
            lattice, merits = graph.lattice(bars)
            for chord, leaf in inside:
                barred = _out_of_reach(chord, lattice, merits, leaf - lattice.leaves.start)
                yield Miss(chord.start, chord.label, barred or _preferred(chord, unaided.analysis))
