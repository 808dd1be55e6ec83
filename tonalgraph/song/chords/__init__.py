"""The chords and keys of a song, by the learned tonal graph or by Temperley's rules.
It may import what ``song`` shares, and what that may.

The graph has the weights of the popular style, and the melody's notes count half unless they top a block chord.
Readings that differ only in key pool their probability, which is the chord's confidence. The keys are then chosen
apart, and change only for a long stay.
"""

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal import weights as graph_weights
from tonalgraph.graphs.tonal.decoding import minimum_risk
from tonalgraph.graphs.tonal.lattice import spelled_tonic
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.graphs.tonal.vocabulary import traits_of
from tonalgraph.graphs.tonal.weights import GraphWeights
from tonalgraph.model import Analysis, Reading, Score, Span
from tonalgraph.model.time import ticks
from tonalgraph.song import weights as stored
from tonalgraph.song.chords.numerals import Sonority, numeral_of
from tonalgraph.support.files import FilePath
from tonalgraph.support.paths import cheapest_states
from tonalgraph.theory import ALL_QUALITIES, Key

MELODY_EMPHASIS = 0.5  # what a note of the melody counts, where the accompaniment's count 1
_BLOCK = 4  # notes that start and end together make a block chord
_STEADINESS = 0.2  # scales the cost of a wrong beat against that of a change of chord
_MODULATION, _OTHER_MODE = 8.0, 24.0  # what a change of key costs, in beats of a wrong key


def gather(score: Score, melody: np.ndarray) -> Evidence:
    """The tonal graph's facts. The notes that ``melody`` indexes count less, unless they top a block chord."""
    notes = score.notes
    _, block, sizes = np.unique(
        ticks(notes["onset"]) << 31 ^ ticks(notes["end"] - notes["onset"]),
        return_inverse=True,
        return_counts=True,
    )
    emphasis = np.ones(len(notes))
    emphasis[melody] = np.where(sizes[block[melody]] >= _BLOCK, 1, MELODY_EMPHASIS)
    return Evidence.gather(score, emphasis=emphasis)


def arrays(weights: GraphWeights) -> stored.Arrays:
    """The graph's own archive, as an array of a song's weights file."""
    return {graph_weights.IN_SONG_FILE: np.frombuffer(weights.to_bytes(), np.uint8)}


def weights_of(arrays: stored.Arrays) -> GraphWeights:
    """The inverse of :func:`arrays`."""
    data = arrays.get(graph_weights.IN_SONG_FILE, np.zeros(0)).tobytes()
    if not data.startswith(b"PK"):
        raise InputError("the weights are damaged: chords.graph is not an archive")
    return graph_weights.parse(data)


def _chords(graph: TonalGraph, candidates: Candidates) -> list[tuple[int, Sonority, float]]:
    """Each chord's first leaf, sound and confidence. Readings that differ only in key are one chord here."""
    traits, beats = traits_of(candidates.key // 12, candidates.numeral), graph.evidence.beats
    degree, quality, inversion = (traits[name] for name in ("root", "quality", "inversion"))
    root = 7 * (candidates.key + degree) % 12
    chord = (quality * 4 + inversion) * 12 + root

    def chance(of: np.ndarray) -> np.ndarray:
        return ((of[:, :, None] == of[:, None]) * candidates.posterior[:, None]).sum(axis=2).clip(0, 1)

    likelihood, leaf = chance(chord), np.arange(len(beats))
    rank = minimum_risk(
        Candidates(np.zeros_like(chord), chord, likelihood, chance(root)), beats * _STEADINESS
    )
    firsts = np.flatnonzero(np.diff(chord[leaf, rank], prepend=-1))
    confidence = np.add.reduceat(likelihood[leaf, rank] * beats, firsts) / np.add.reduceat(beats, firsts)
    found = []
    for first, sure in zip(firsts.tolist(), confidence.tolist(), strict=True):
        at = first, rank[first]
        tones = ALL_QUALITIES[quality[at]].semitones
        found.append((first, Sonority(int(root[at]), frozenset(tones), tones[inversion[at]]), round(sure, 3)))
    return found


def _keys(graph: TonalGraph, candidates: Candidates, firsts: list[int]) -> list[Key]:
    """The key of each chord: the path through the keys' probabilities that changes only for a long stay."""
    evidence = graph.evidence
    chance = np.zeros((len(evidence.beats), 24))
    np.maximum.at(chance, (np.arange(len(chance))[:, None], candidates.key), candidates.key_posterior)
    costs = -np.add.reduceat(chance * evidence.beats[:, None], firsts)
    mode, place = np.divmod(np.arange(24), 12)
    change = _MODULATION * (1 - np.eye(24)) + _OTHER_MODE * (mode[:, None] != mode)
    path = cheapest_states(costs, change)
    run = np.cumsum(np.diff(path, prepend=path[0]) != 0)
    centres = np.bincount(run, evidence.centres[evidence.tree.bar[firsts]]) / np.bincount(run)
    tonics = spelled_tonic(place[path], mode[path], centres[run])
    return [
        Key(tonic, bool(minor)) for tonic, minor in zip(tonics.tolist(), mode[path].tolist(), strict=True)
    ]


def decode(graph: TonalGraph) -> Analysis:
    """Choose chords and keys apart. Songs often hover between relative keys, which must not blur their chords."""
    candidates, times = graph.candidates(), graph.evidence.tree.times
    chords = _chords(graph, candidates)
    keys = _keys(graph, candidates, [first for first, _, _ in chords])
    following = [*(sonority for _, sonority, _ in chords[1:]), None]
    spans = [
        Span(float(times[first]), Reading.of(key, numeral_of(sonority, key, after)), confidence)
        for (first, sonority, confidence), key, after in zip(chords, keys, following, strict=True)
    ]
    return Analysis.build(spans, graph.evidence.score, method="graph")


def by_graph(score: Score, melody: np.ndarray, weights: FilePath | None = None) -> Analysis:
    loaded = stored.load("chords", weights_of, weights)
    return decode(TonalGraph.of(gather(score, melody).with_roles(loaded.roles), loaded))


def by_temperley(score: Score, melody: np.ndarray) -> Analysis:
    """Jiang's analyser: Temperley's rules on what is left when the melody is taken out."""
    from tonalgraph.methods.classic import temperley

    rest = np.delete(score.notes, melody)
    found = temperley.analyze(score.with_notes(rest) if len(rest) else score)
    return found.placed_on(score)
