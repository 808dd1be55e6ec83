"""From probabilities to an analysis: the path with the fewest expected mistakes.

A reading costs its duration times its chance of being wrong, and a little more for the chance that its key
is wrong. A small cost for each change keeps the analysis from flickering.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from tonalgraph.graphs.layered import shortest_path
from tonalgraph.graphs.tonal.lattice import spelled_tonic
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.model import Alternative, Analysis, Reading, Span
from tonalgraph.theory import Key, Numeral, Pitch

KEY_WEIGHT = 0.6
CHORD_CHANGE = 0.02  # in beats of certain error
KEY_CHANGE = 0.2
ALTERNATIVES = 3


def choose(candidates: Candidates, beats: np.ndarray) -> np.ndarray:
    """The rank of the chosen candidate on each leaf."""
    key, numeral, probability, key_probability = candidates
    cost = -(probability + KEY_WEIGHT * key_probability) * beats[:, None].astype(float)
    cost[:, 1:][probability[:, 1:] <= 0] = np.inf  # ruled out by a pin
    new_key, new_numeral = (trait[:-1, :, None] != trait[1:, None, :] for trait in (key, numeral))
    edges = cost[1:, None, :] + KEY_CHANGE * new_key + CHORD_CHANGE * (new_key | new_numeral)
    return np.array(shortest_path(cost[0], edges)[0])


def _runs(values: np.ndarray) -> np.ndarray:
    """Where each run of equal values starts."""
    return np.flatnonzero(np.diff(values, prepend=-1))


def _centres(graph: TonalGraph, keys: np.ndarray) -> np.ndarray:
    """[leaf]: the mean place on the line of fifths of the notes in each leaf's stretch of one key."""
    tree, notes, starts = graph.evidence.tree, graph.evidence.score.notes, _runs(keys)
    run = np.searchsorted(tree.times[starts], notes["onset"], "right") - 1
    total, count = np.bincount(run, notes["fifths"], len(starts)), np.bincount(run, minlength=len(starts))
    nearby = graph.evidence.centres[tree.bar[starts]]
    return np.repeat((total + nearby) / (count + 1), np.diff(starts, append=len(keys)))


def is_cadential(key: Key, numeral: Numeral, following: tuple[Key, Numeral]) -> bool:
    """Whether a chord is a 6/4 on the tonic that goes on to its dominant over the same bass."""
    local, (next_key, after) = numeral.target or Key(0, key.minor), following
    if (numeral.root, numeral.inversion, numeral.quality.tones) != (
        local.tonic,
        2,
        (0, -3 if local.minor else 4, 1),
    ):
        return False
    same_bass = (next_key.tonic + after.root - key.tonic - numeral.bass) % 12 == 0
    return same_bass and after.quality.tones[1:3] == (4, 1) and after.inversion in (0, 3)


@lru_cache(maxsize=8192)
def _key_name(tonic: int, minor: bool) -> str:
    return Pitch(tonic).name.lower() if minor else Pitch(tonic).name


def decode(graph: TonalGraph, candidates: Candidates, *, method: str = "graph") -> Analysis:
    tree, vocabulary = graph.evidence.tree, graph.weights.vocabulary
    leaf, chosen = np.arange(tree.leaves), choose(candidates, graph.evidence.beats)
    keys, numerals = candidates.key[leaf, chosen], candidates.numeral[leaf, chosen]
    tonics = spelled_tonic(candidates.key % 12, candidates.key // 12, _centres(graph, keys)[:, None])
    key_run, pinned = np.cumsum(np.diff(keys, prepend=-1) != 0), np.zeros(tree.leaves, bool)
    starts = _runs(keys * len(vocabulary) + numerals)
    typed: dict[int, Numeral] = {}
    for pin in graph.pins:  # a pin's spelling stands, and spreads over its stretch of one key
        leaves, same = graph.leaves_of(pin), candidates.key == pin.key.tonic % 12 + 12 * pin.key.minor
        tonics[same & ((key_run == key_run[leaves.start]) & ~pinned)[:, None]] = pin.key.tonic
        pinned[leaves.start : leaves.stop] = True
        if pin.numeral:
            typed[int(np.searchsorted(starts, leaves.start, "right")) - 1] = pin.numeral

    at = starts  # a chord's confidence is taken where it starts
    rows = (
        tonics[at],
        candidates.key[at] >= 12,
        candidates.numeral[at],
        candidates.probability[at].astype(float).round(4),
    )
    figures = [vocabulary.figures(minor) for minor in (False, True)]
    spans, following = [], None
    held = np.logical_or.reduceat(pinned, starts).tolist()
    chords = zip(
        tree.times[starts].tolist(), chosen[at].tolist(), *(row.tolist() for row in rows), strict=True
    )
    for index, (start, choice, tonic, minor, rank, probability) in reversed(list(enumerate(chords))):
        key, numeral = (
            Key(tonic[choice], bool(minor[choice])),
            vocabulary.numerals[minor[choice]][rank[choice]],
        )
        figure = figures[key.minor][rank[choice]]
        if index in typed:
            figure = typed[index].figure(minor=key.minor)
        elif following and numeral.inversion == 2 and is_cadential(key, numeral, following):
            figure = replace(numeral, cadential=True).figure(minor=key.minor)
        rivals = [other for other in range(ALTERNATIVES + 1) if other != choice][
            : ALTERNATIVES * (index not in typed)
        ]
        alternatives = tuple(
            Alternative(_key_name(tonic[r], minor[r]), figures[minor[r]][rank[r]], probability[r])
            for r in rivals
        )
        reading = Reading(_key_name(key.tonic, key.minor), figure)
        spans.append(Span(start, reading, probability[choice], alternatives, pinned=held[index]))
        following = key, numeral
    return Analysis.build(reversed(spans), graph.evidence.score, method=method)
