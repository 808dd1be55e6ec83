"""How well each chord fits each node of the rhythm tree: the weighted IoU of Li, section 4.2.

    score = (sum over the chord's sounding pitches of doubling * octave * duration) / |chord ∪ sounding|

    doubling = min(1, sqrt(n / full_doubling))      n notes have the pitch
    octave   = 1 / (1 + exp(o - high_octave))       o is the octave of the lowest
    duration = x ** duration_power                  the longest fills a share x of the window

The leap rule rules out chords that lack a note approached and left by leap. The onset rule rules out chords
that lack one of three or more pitches held through the window, if any chord has them all.

The thesis's method scores every chord under both rules. The default method has each node pick its best few chords
without them, since the tonal graph weighs leaps and held notes itself.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tonalgraph.graphs.note_graph import NoteGraph
from tonalgraph.graphs.rhythm_tree import RhythmTree
from tonalgraph.theory import ALL_QUALITIES, QUALITIES
from tonalgraph.theory import quality as q

PICKS = 3  # chords for each node
_LOW_C = 36
_REACH = 10  # no chord tone is further from its root, in fifths
# A French sixth is picked as the dominant seventh with a lowered fifth that has its notes.
_PICKED = [index for index, each in enumerate(ALL_QUALITIES) if each not in (*q.SUSPENDED, q.FRENCH)]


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


class _Heard(NamedTuple):
    """What each node has of each spelled pitch, as [node, place]. Place 0 is ``lowest`` on the line of fifths."""

    lowest: int
    weight: np.ndarray
    longest: np.ndarray
    lowest_note: np.ndarray
    leaps: np.ndarray | None


def _heard(notes: np.ndarray, tree: RhythmTree, weights: NoteWeights, below: int) -> _Heard:
    """``below`` is how many places are kept under the flattest note."""
    lowest = int(notes["fifths"].min()) - below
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
    weight, sounds = np.zeros(shape, np.float32), np.nonzero(count)
    octave = np.minimum(lowest_note[sounds], 160) // 12 - 1
    weight[sounds] = np.minimum(1, np.sqrt(count[sounds] / max(weights.full_doubling, 1e-9)))
    weight[sounds] *= longest[sounds] ** weights.duration_power / (1 + np.exp(octave - weights.high_octave))
    leaps = by_cell(np.maximum, NoteGraph(notes).leap_notes()[index], 0) if weights.leap_rule else None
    return _Heard(lowest, weight, longest, lowest_note, leaps)


def chord_scores(notes: np.ndarray, tree: RhythmTree, weights: NoteWeights) -> ChordScores:
    """Score every chord on every node."""
    lowest, weight, longest, lowest_note, leaps = _heard(notes, tree, weights, 4)
    shape, places = weight.shape, weight.shape[1]
    templates = _templates(places)
    sizes = np.tile(np.array([len(quality.tones) for quality in QUALITIES], np.float32), places)
    present = np.isfinite(lowest_note).astype(np.float32)
    scores = (weight @ templates) / (sizes + present.sum(axis=1, keepdims=True) - present @ templates)

    def lacks(pitches: np.ndarray) -> np.ndarray:
        return pitches @ templates < pitches.sum(axis=1, keepdims=True)

    if leaps is not None:
        broken = lacks(leaps)
        broken[(tree.last - tree.first == 1) & broken.all(axis=1)] = False  # a leaf cannot be cut further
        scores[broken] *= 1 - min(weights.leap_rule, 1)
    held = (longest > 0.9999).astype(np.float32)
    broken = lacks(held)
    broken[(held.sum(axis=1) < 3) | (broken | (scores == 0)).all(axis=1)] = False
    scores[broken] *= 1 - min(weights.onset_rule, 1)
    return ChordScores(scores.reshape(*shape, -1), lowest, lowest_note)


class Picks(NamedTuple):
    """Each node's best chords, as [node, rank]. Where it has fewer, the rest score 0.

    ``root`` is on the line of fifths, and ``quality`` indexes ``ALL_QUALITIES``. The lowest of the chord's tones
    gives its ``inversion``. ``exact`` says for each node whether its notes are one of these chords and no more.
    """

    root: np.ndarray
    quality: np.ndarray
    inversion: np.ndarray
    score: np.ndarray
    exact: np.ndarray


@lru_cache(maxsize=1)
def _shapes() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each picked quality's tones, and those that must sound, as [place, quality]; and its possible basses."""
    tones = np.zeros((2 * _REACH + 1, len(_PICKED)), np.float32)
    basses = np.zeros((len(_PICKED), 4), int)
    for column, index in enumerate(_PICKED):
        own = ALL_QUALITIES[index].tones
        tones[np.add(own, _REACH), column] = 1
        basses[column, : len(own)] = own[:4]
    needed = tones.copy()
    needed[_REACH + 1, tones.sum(axis=0) > 3] = 0  # a seventh chord may lack a perfect fifth
    return tones, needed, basses + _REACH


def picks(notes: np.ndarray, tree: RhythmTree) -> Picks:
    """The chords with the highest score on each node, among those whose tones sound there.

    Octaves count from the score's lowest note, so that a transposed score picks the transposed chords.
    """
    notes = notes.copy()
    notes["pitch"] += _LOW_C - notes["pitch"].min()
    heard = _heard(notes, tree, NoteWeights(leap_rule=0), _REACH)
    present, (tones, needed, basses) = np.isfinite(heard.lowest_note), _shapes()
    pitches = np.count_nonzero(present, axis=1)
    node, root = np.nonzero(present & (pitches > 2)[:, None])

    def around(table: np.ndarray) -> np.ndarray:
        return sliding_window_view(table, len(tones), axis=1)[node, root - _REACH]

    has = around(present).astype(np.float32)
    pair, column = np.nonzero(has @ needed == needed.sum(axis=0))
    shared = (has @ tones)[pair, column]
    union = tones.sum(axis=0)[column] + pitches[node[pair]] - shared
    score = (around(heard.weight) @ tones)[pair, column] / union
    inversion = around(heard.lowest_note)[pair[:, None], basses[column]].argmin(axis=1)
    order = np.lexsort((-score, node[pair]))
    owner = node[pair][order]
    rank = np.arange(len(order)) - np.searchsorted(owner, owner)
    kept = rank < PICKS

    def ranked(values: np.ndarray, kind: type) -> np.ndarray:
        table: np.ndarray = np.zeros((len(present), PICKS), kind)
        table[owner[kept], rank[kept]] = values[order[kept]]
        return table

    exact = np.zeros(len(present), bool)
    exact[node[pair][shared == pitches[node[pair]]]] = True
    chord = (root[pair] + heard.lowest, np.array(_PICKED)[column], inversion)
    roots, qualities, inversions = (ranked(values, np.int16) for values in chord)
    return Picks(roots, qualities, inversions, ranked(score, np.float32), exact)
