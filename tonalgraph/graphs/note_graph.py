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

from tonalgraph.support.ranges import expand
from tonalgraph.surface.lines import letter_heights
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
        """Which notes are approached and left, and only ever by a third or more.

        This departs from Li, who counts every kind of edge: only *follow* edges count here.
        """
        first, second = self.edges("follow")
        letters = letter_heights(self.notes)
        step = np.abs(letters[first] - letters[second]) <= 1
        leaps = np.zeros((2, len(self.notes)), bool)
        leaps[0, first] = leaps[1, second] = True
        leaps[0, first[step]] = leaps[1, second[step]] = False
        return leaps[0] & leaps[1]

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
