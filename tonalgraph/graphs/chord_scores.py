"""How well each chord fits each node of the rhythm tree: the weighted IoU of Li, section 4.2.

    score = (sum over the chord's sounding pitches of doubling * octave * duration) / |chord ∪ sounding|

    doubling = min(1, sqrt(n / full_doubling))      n notes have the pitch
    octave   = 1 / (1 + exp(o - high_octave))       o is the octave of the lowest
    duration = x ** duration_power                  the longest fills a share x of the window

The leap rule rules out chords that lack a note approached and left by leap. The onset rule rules out chords
that lack one of three or more pitches held through the window, if any chord has them all.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tonalgraph.graphs.note_graph import NoteGraph
from tonalgraph.graphs.rhythm_tree import RhythmTree
from tonalgraph.theory import QUALITIES


@dataclass(frozen=True)
class NoteWeights:
    """The constants of the formula, and each rule's strength: 1 rules a chord out, and 0 is off."""

    full_doubling: float = 3.0
    high_octave: float = 6.0
    duration_power: float = 0.5
    leap_rule: float = 1.0
    onset_rule: float = 1.0


@dataclass(frozen=True, eq=False)
class ChordScores:
    """``scores[node, root, quality]``, where root 0 is place ``lowest`` on the line of fifths."""

    scores: np.ndarray
    lowest: int
    lowest_note: np.ndarray  # [node, place] the lowest MIDI pitch with each spelling; inf if none

    @property
    def best(self) -> np.ndarray:
        """Each node's highest score; NaN for a node of rests."""
        return np.where(np.isfinite(self.lowest_note).any(axis=1), self.scores.max(axis=(1, 2)), np.nan)

    def inversion(self, node: int, root: int, tones: tuple[int, ...]) -> int:
        """Which chord tone sounds lowest in a node. ``root`` is on the line of fifths."""
        row = self.lowest_note[node]
        places = [root + tone - self.lowest for tone in tones]
        heights = [row[place] if 0 <= place < len(row) else np.inf for place in places]
        return heights.index(min(heights))


@lru_cache(maxsize=8)
def _templates(places: int) -> np.ndarray:
    """[pitch, root * quality]: 1 where the chord has the pitch."""
    table = np.zeros((places, places, len(QUALITIES)), np.float32)
    for index, quality in enumerate(QUALITIES):
        table[:, :, index] = sum(np.eye(places, k=-tone) for tone in quality.tones)
    return table.reshape(places, -1)


def chord_scores(notes: np.ndarray, tree: RhythmTree, weights: NoteWeights) -> ChordScores:
    """Score every chord on every node."""
    lowest = int(notes["fifths"].min()) - 4
    places = int(notes["fifths"].max()) + 11 - lowest
    node, index = tree.sounding(notes)
    cell = node * places + notes["fifths"][index] - lowest
    shape = (len(tree.first), places)

    def by_cell(combine: np.ufunc, values: np.ndarray, empty: float) -> np.ndarray:
        table = np.full(shape[0] * places, empty, np.float32)
        combine.at(table, cell, values.astype(np.float32))
        return table.reshape(shape)

    start, end = tree.start[node], tree.end[node]
    share = (np.minimum(notes["end"][index], end) - np.maximum(notes["onset"][index], start)) / (end - start)
    count = by_cell(np.add, np.ones(len(cell)), 0)
    longest = by_cell(np.maximum, share, 0)
    lowest_note = by_cell(np.minimum, notes["pitch"][index], np.inf)
    octave = np.minimum(lowest_note, 160) // 12 - 1
    weight = np.minimum(1, np.sqrt(count / max(weights.full_doubling, 1e-9)))
    weight *= longest**weights.duration_power / (1 + np.exp(octave - weights.high_octave))

    templates = _templates(places)
    sizes = np.tile(np.array([len(quality.tones) for quality in QUALITIES], np.float32), places)
    present = (count > 0).astype(np.float32)
    scores = (weight @ templates) / (sizes + present.sum(axis=1, keepdims=True) - present @ templates)

    def lacks(pitches: np.ndarray) -> np.ndarray:
        return pitches @ templates < pitches.sum(axis=1, keepdims=True)

    broken = lacks(by_cell(np.maximum, NoteGraph(notes).leap_notes()[index], 0))
    broken[(tree.last - tree.first == 1) & broken.all(axis=1)] = False  # a leaf cannot be cut further
    scores[broken] *= 1 - min(weights.leap_rule, 1)
    held = (longest > 0.9999).astype(np.float32)
    broken = lacks(held)
    broken[(held.sum(axis=1) < 3) | (broken | (scores == 0)).all(axis=1)] = False
    scores[broken] *= 1 - min(weights.onset_rule, 1)
    return ChordScores(scores.reshape(*shape, -1), lowest, lowest_note)
