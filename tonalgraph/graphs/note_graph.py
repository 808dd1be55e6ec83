"""The note graph: notes joined by how they meet in time (Li, section 4.1.2).

=======  ==============================================================
onset    u and v start together, and u is the lower
during   v starts while u is sounding
follow   v starts when u ends
silence  v is the first to start after u ends, and starts later than that
=======  ==============================================================
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tonalgraph.model.time import ticks
from tonalgraph.support import kernel
from tonalgraph.support.ranges import expand
from tonalgraph.theory.pitch import note_name

if TYPE_CHECKING:
    import networkx

KINDS = ("onset", "during", "follow", "silence")


@dataclass(frozen=True, eq=False)
class NoteGraph:
    """The graph of a note array in a score's order. Edges are found when asked for."""

    notes: np.ndarray

    def edges(self, kind: str) -> tuple[np.ndarray, np.ndarray]:
        """The edges of one kind, as the indices of their first and second notes."""
        onset, end, pitch = self.notes["onset"], self.notes["end"], self.notes["pitch"]
        after_onset, at_end = np.searchsorted(onset, onset, "right"), np.searchsorted(onset, end)
        if kind == "onset":
            lower, upper = expand(np.arange(len(onset)) + 1, after_onset)
            rising = pitch[lower] < pitch[upper]
            return lower[rising], upper[rising]
        if kind == "during":
            return expand(after_onset, at_end)
        if kind not in KINDS:
            raise ValueError(f"no kind of edge named {kind!r}; there are: {', '.join(KINDS)}")
        following = np.minimum(at_end, len(onset) - 1)
        wanted = onset[following] == end if kind == "follow" else onset[following] > end
        return expand(at_end, np.where(wanted, after_onset[following], 0))

    def leap_notes(self) -> np.ndarray:
        """Which notes are approached and left, and only ever by a third or more."""
        first, second = self.edges("follow")
        letters = letter_heights(self.notes)
        step = np.abs(letters[first] - letters[second]) <= 1
        leaps = np.zeros((2, len(self.notes)), bool)
        leaps[0, first] = leaps[1, second] = True
        leaps[0, first[step]] = leaps[1, second[step]] = False
        return leaps[0] & leaps[1]

    def neighbours(self, lines: np.ndarray, *, gap: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
        """For each note, the one before it and the one after it in its line, or -1.

        ``lines`` gives each note's line as a small number, such as its part. The neighbour is the nearest in
        pitch, within an octave, among the line's notes across a follow edge; failing that, among those
        across a rest of at most ``gap`` quarter notes.
        """
        onset, end = ticks(self.notes["onset"]), ticks(self.notes["end"])
        pitch, reach = self.notes["pitch"].astype(np.int64), int(ticks(np.array(gap)))
        last = int(end.max())
        before = _nearest(lines, last - onset, last - end, pitch, reach)
        return before, _nearest(lines, end, onset, pitch, reach)

    def to_networkx(self) -> "networkx.DiGraph":
        """Nodes are note indices with the note's fields and ``name``; edges have a ``kind``."""
        import networkx

        graph: networkx.DiGraph = networkx.DiGraph()
        for index, values in enumerate(self.notes.tolist()):
            note = dict(zip(self.notes.dtype.names or (), values, strict=True))
            graph.add_node(index, **note, name=note_name(note["pitch"], note["fifths"]))
        for kind in KINDS:
            graph.add_edges_from(zip(*(ends.tolist() for ends in self.edges(kind)), strict=True), kind=kind)
        return graph


def letter_heights(notes: np.ndarray) -> np.ndarray:
    """Lines and spaces above the C of MIDI note 0."""
    fifths = notes["fifths"].astype(int)
    return 7 * ((notes["pitch"] - (fifths + 1) // 7) // 12) + 4 * fifths % 7


def _nearest(
    lines: np.ndarray, leaving: np.ndarray, arriving: np.ndarray, pitch: np.ndarray, reach: int
) -> np.ndarray:
    """For each note, the nearest in pitch of those in its line that arrive soonest after it leaves."""
    base = lines.astype(np.int64) << 34
    places = ((base + arriving) << 9) + pitch + 128
    order = np.argsort(places, kind="stable")
    places = np.append(places[order], np.iinfo(np.int64).max)
    found, asking = np.full(len(pitch), -1), np.arange(len(pitch))
    moment = left = base + leaving
    if kernel.is_there():
        kernel.run("nearest", len(found), reach, places, order, left, pitch, found)
        return found
    for _ in range(3):  # another voice of the same part may strike during this one's rest
        moment = places[np.searchsorted(places, moment << 9)] >> 9
        near = moment - left[asking] <= reach
        asking, moment = asking[near], moment[near]
        wanted = (moment << 9) + pitch[asking] + 128
        above = np.searchsorted(places, wanted)
        below = np.maximum(above - 1, 0)
        best = np.where(np.abs(places[below] - wanted) <= np.abs(places[above] - wanted), below, above)
        fits = np.abs(places[best] - wanted) <= 12
        found[asking[fits]] = order[best[fits]]
        asking, moment = asking[~fits], moment[~fits] + 1
        if not len(asking):
            break
    return found
