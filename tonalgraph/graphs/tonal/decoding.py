"""Minimum-risk decoding: from posteriors to the analysis with the fewest expected mistakes.

A reading's risk is its duration times its chance of being wrong, and a little more for the chance that its key
is wrong. Some changes are charged for as well. Each charge has a test that fails without it.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.evidence.accompaniment import USUAL
from tonalgraph.graphs.evidence.facts import BOUNDARY
from tonalgraph.graphs.tonal.lattice import spelled_tonic
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.graphs.tonal.stays import folded
from tonalgraph.graphs.tonal.veto import heeded
from tonalgraph.graphs.tonal.vocabulary import (
    changes,
    figure_of,
    key_number,
    mode_and_tonic,
    numeral_of,
    traits_of,
)
from tonalgraph.model import Alternative, Analysis, Reading, Span
from tonalgraph.support.paths import shortest_path
from tonalgraph.support.ranges import groups
from tonalgraph.theory import Key
from tonalgraph.theory.naming import is_cadential

KEY_WEIGHT = 0.6  # what a wrong key adds to the risk of a wrong reading
# The charges, in beats of certain error.
CHORD_CHANGE, KEY_CHANGE = 0.02, 0.2  # keep the analysis from flickering
FALSE_BASS = 0.1  # the upper notes of an Alberti bass are no new bass
FALSE_INVERSION = 0.25  # least of all under the same root
ALTERNATIVES = 3
_key = lru_cache(maxsize=256)(Key)


def _differs(trait: np.ndarray) -> np.ndarray:
    """[leaf, rank, next rank]: whether a trait of the candidates differs from one leaf to the next."""
    return trait[:-1, :, None] != trait[1:, None, :]


def risks(
    candidates: Candidates, beats: np.ndarray, surcharge: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """Each candidate's risk, less that of a certain error, and the edges: the next one's with the charges."""
    key, numeral, posterior, key_posterior = candidates
    cost = -(posterior + KEY_WEIGHT * key_posterior) * beats[:, None].astype(float)
    cost[:, 1:][posterior[:, 1:] <= 0] = np.inf  # ruled out by a pin
    new_key = _differs(key)
    edges = (
        cost[1:, None, :] + KEY_CHANGE * new_key + CHORD_CHANGE * (new_key | _differs(numeral)) + surcharge
    )
    return cost, edges


def minimum_risk(
    candidates: Candidates, beats: np.ndarray, surcharge: np.ndarray | float = 0.0
) -> np.ndarray:
    """The rank of the chosen candidate on each leaf. ``surcharge`` is added to the edges."""
    cost, edges = risks(candidates, beats, surcharge)
    return np.array(shortest_path(cost[0], edges)[0])


def false_basses(graph: TonalGraph, candidates: Candidates) -> np.ndarray:
    """[leaf, rank, next rank]: the charge for a new bass, or a seventh, on what is only part of a broken chord."""
    fact = dict(zip(BOUNDARY, graph.evidence.boundaries[1:].T[:, :, None, None], strict=True))
    short_bass = (fact["long_bass"] > 0) & (fact["long_bass"] < 0.5)  # struck, and shorter than a beat
    above = (short_bass & (fact["implied_change"] == 0)) | (fact["usual_afterbeat"] > USUAL)
    broken_chord = above & (fact["new_bass"] > 0)
    mode, tonic = mode_and_tonic(candidates.key)
    traits = traits_of(mode, candidates.numeral)
    new_bass, new_root = (_differs((tonic + traits[name]) % 12) for name in ("bass", "root"))
    half_a_chord = (fact["usual_afterbeat"] > USUAL) & ~new_root & _differs(traits["quality"])
    return ((broken_chord & new_bass) | half_a_chord) * np.where(new_root, FALSE_BASS, FALSE_INVERSION)


def with_repeats(graph: TonalGraph, candidates: Candidates) -> Candidates:
    """The candidates, with each posterior averaged over the repeats of its leaf that are likeliest in the same key.

    A pin speaks for its own place alone.
    """
    pools = graph.evidence.pools
    leaves, pool, fifths = (values[~graph.pinned[pools.rows]] for values in pools)
    if not len(leaves):
        return candidates
    mode, tonic = mode_and_tonic(candidates.key[leaves])
    key = 12 * mode + (tonic - fifths[:, None]) % 12
    pool = groups(pool, key[np.arange(len(key)), candidates.key_posterior[leaves].argmax(axis=1)])
    reading = groups(np.repeat(pool, key.shape[1]), key.ravel(), candidates.numeral[leaves].ravel())
    posterior = candidates.posterior.copy()
    sums = np.bincount(reading, posterior[leaves].ravel())[reading].reshape(key.shape)
    posterior[leaves] = sums / np.bincount(pool)[pool, None]
    return candidates._replace(posterior=posterior)


def chosen_path(graph: TonalGraph, candidates: Candidates) -> np.ndarray:
    """:func:`minimum_risk` :func:`with_repeats`, and with the charges for :func:`false_basses`."""
    return minimum_risk(
        with_repeats(graph, candidates), graph.evidence.beats, false_basses(graph, candidates)
    )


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


@lru_cache(maxsize=8192)
def _reading(tonic: int, minor: bool, figure: str) -> Reading:
    return Reading(_key(tonic, minor).name, figure)


def _alternative(tonic: int, minor: bool, code: int, probability: float) -> Alternative:
    reading = _reading(tonic, minor, figure_of(code, minor))
    return Alternative(reading.key, reading.numeral, probability)


def _spell(graph: TonalGraph, candidates: Candidates, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The tonic of each candidate on the line of fifths, and which leaves are pinned.

    The notes decide the spelling, unless a pin does: then it spreads over the pin's stretch of one key.
    """
    mode, place = mode_and_tonic(candidates.key)
    tonics = spelled_tonic(place, mode, _centres(graph, keys)[:, None])
    stretch, pinned = np.cumsum(np.diff(keys, prepend=-1) != 0), np.zeros(len(keys), bool)
    for pin in graph.pins:
        leaves, same = graph.leaves_of(pin), candidates.key == key_number(pin.key)
        tonics[same & ((stretch == stretch[leaves.start]) & ~pinned)[:, None]] = pin.key.tonic
        pinned[leaves.start : leaves.stop] = True
    return tonics, pinned


class Path(NamedTuple):
    """The ``chosen`` rank among the ``candidates`` of each leaf, with their spelled ``tonics`` as [leaf, rank]."""

    candidates: Candidates
    chosen: np.ndarray
    tonics: np.ndarray
    pinned: np.ndarray


def answer(graph: TonalGraph, candidates: Candidates) -> Path:
    """The chosen path, after its slight stays are folded and the notes have had the last word."""
    candidates, chosen = folded(graph, candidates, chosen_path(graph, candidates))
    leaf = np.arange(len(chosen))
    tonics, pinned = _spell(graph, candidates, candidates.key[leaf, chosen])
    named = np.zeros(len(leaf), bool)
    for pin in graph.pins:
        named[graph.leaves_of(pin)] |= pin.numeral is not None
    return Path(*heeded(graph.evidence, candidates, chosen, tonics[leaf, chosen], named), tonics, pinned)


def decode(graph: TonalGraph, candidates: Candidates) -> Analysis:
    """The analysis. A chord's confidence and alternatives are those of the leaf where it starts."""
    tree = graph.evidence.tree
    leaf, (candidates, chosen, tonics, pinned) = np.arange(tree.leaves), answer(graph, candidates)
    keys = candidates.key[leaf, chosen]
    starts = np.flatnonzero(changes(keys, candidates.numeral[leaf, chosen]))
    if edges := {edge for pin in graph.pins for edge in pin.edges if edge < tree.times[-1]}:
        starts = np.array(sorted({*starts.tolist(), *map(tree.leaf_at, edges)}))
    times, held = tree.times[starts], np.logical_or.reduceat(pinned, starts).tolist()
    typed = {
        int(np.searchsorted(times, pin.start, "right")) - 1: pin.numeral for pin in graph.pins if pin.numeral
    }

    columns = (
        chosen,
        tonics,
        mode_and_tonic(candidates.key)[0] == 1,
        candidates.numeral,
        candidates.posterior.astype(float).round(4),
    )
    rows = list(zip(*(column[starts].tolist() for column in columns), strict=True))
    spans, following = [], None
    for index in reversed(range(len(rows))):  # backwards, since a 6/4 is named by what follows it
        choice, tonic, minor, code, probability = rows[index]
        key = _key(tonic[choice], minor[choice])
        numeral, figure = numeral_of(code[choice]), figure_of(code[choice], key.minor)
        rivals = [other for other in range(ALTERNATIVES + 1) if other != choice][:ALTERNATIVES]
        if index in typed:
            figure, rivals = typed[index].figure(minor=key.minor), []
        elif is_cadential(key, numeral, following):
            figure = replace(numeral, cadential=True).figure(minor=key.minor)
        alternatives = tuple([_alternative(tonic[r], minor[r], code[r], probability[r]) for r in rivals])
        reading = _reading(key.tonic, key.minor, figure)
        spans.append(
            Span(float(times[index]), reading, probability[choice], alternatives, pinned=held[index])
        )
        following = key, numeral
    analysis = Analysis.build(reversed(spans), graph.evidence.score, method="graph", merge=not edges)
    return replace(analysis, build_graph=graph.recipe())
