"""A key is a stay. A second pass weighs each stretch in one key as a whole, which a path cannot do as it goes.

A stay that has too little length, cadence or standing to be a key is *folded* into the key beside it, its *host*,
and its chords are named there as a tonicization. The log odds of folding are weights times the facts of ``STAY``.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.evidence.circle import RELATIVE_MINOR
from tonalgraph.graphs.evidence.facts import BOUNDARY, CONTEXT, STAY, STAY_STYLE
from tonalgraph.graphs.evidence.pooling import Pools
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.graphs.tonal.vocabulary import changes, code_of, mode_and_tonic, numeral_of, traits_of
from tonalgraph.support.network import sigmoid
from tonalgraph.support.ranges import expand, runs
from tonalgraph.theory import ALL_QUALITIES, Key
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import DOMINANT, NEAPOLITAN, TONIC, numeral_in

_ROUNDS = 3  # after a fold, its neighbours are weighed again
_UNLIKELY = 0.02  # added to a key's posterior before its logarithm is taken
_SURE = 3.0  # the furthest log odds that one repeat holds against another
_TRIADS = np.array([each in (q.MAJOR, q.MINOR) for each in ALL_QUALITIES])


class Stays(NamedTuple):
    """Each stay of a path, once for each key beside it. It has the leaves ``first:last``."""

    first: np.ndarray
    last: np.ndarray
    key: np.ndarray
    host: np.ndarray
    facts: np.ndarray  # [stay, fact]


def _signature(key: np.ndarray) -> np.ndarray:
    mode, tonic = mode_and_tonic(key)
    return tonic - RELATIVE_MINOR * mode


def weighed(graph: TonalGraph, candidates: Candidates, chosen: np.ndarray) -> Stays:
    """The stays of the path that has the ``chosen`` rank on each leaf, which must change key."""
    evidence, leaf = graph.evidence, np.arange(len(chosen))
    keys, beats = candidates.key[leaf, chosen], evidence.beats.astype(float)
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    stops, own = np.append(starts[1:], len(leaf)), keys[starts]
    before, after = np.append(own[1], own[:-1]), np.append(own[1:], own[-2])
    length = np.add.reduceat(beats, starts)
    bar_beats = np.array([bar.metre.beats for bar in evidence.score.bars])[evidence.tree.bar]
    bars = np.add.reduceat(beats / bar_beats, starts)
    boundary = dict(zip(BOUNDARY, evidence.boundaries.T, strict=True))
    sections = np.append(boundary["after_repeat"] + boundary["new_signature"] > 0, False)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values * beats, starts) / length

    def some(values: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(values, starts)

    def context(fact: str, key: np.ndarray) -> np.ndarray:
        """[leaf]: a fact about the tonic of a key. It may have ``{}`` for the mode."""
        mode, tonic = mode_and_tonic(key)
        columns = np.array([list(CONTEXT).index(fact.format(name)) for name in ("major", "minor")])
        return evidence.context[leaf, tonic, columns[mode]]

    def of_key(key: np.ndarray) -> dict[str, np.ndarray]:
        posterior = (candidates.key_posterior * (candidates.key == key[:, None])).max(axis=1)
        signature = evidence.context[leaf, _signature(key) % 12, list(CONTEXT).index("signature")]
        return {
            "posterior": mean(posterior),
            "log_posterior": mean(np.log(posterior + _UNLIKELY)),
            "signature": mean(signature),
            "home": mean(context("home_{}", key)),
            "final": mean(context("final_bass", key)),
            "share": np.bincount(keys, beats, 24)[key[starts]] / beats.sum(),
        }

    traits = traits_of(mode_and_tonic(keys)[0], candidates.numeral[leaf, chosen])
    plain = (traits["applied"] == 0) & (traits["inversion"] == 0)
    tonic = plain & (traits["root"] == TONIC) & _TRIADS[traits["quality"]]
    dominant = plain & (traits["root"] == DOMINANT)
    cadence = tonic & np.append(False, dominant[:-1] & (keys[:-1] == keys[1:]))
    whole = {
        "stay": np.ones(len(own)),
        "length": np.log2(bars),
        "under_two_bars": bars < 2,
        "under_four_bars": bars < 4,
        "chords": np.log2(np.add.reduceat(changes(keys, candidates.numeral[leaf, chosen]), starts)),
        "has_tonic": some(tonic),
        "cadence": some(cadence),
        "cadence_on_downbeat": some(cadence & (boundary["downbeat"] > 0)),
        "full_close": some(context("closes_{}", keys) * cadence),
        "confirmed": some(context("confirms_{}", keys)),
        "rests": some(context("resting", keys)),
        "ends_phrase": some(context("phrase_end", keys)),
        "has_pause": some(np.append(boundary["after_fermata"][1:], 0)),
        "opens_section": sections[starts],
        "closes_section": some(sections[1:]),
        "opens_piece": starts == 0,
        "closes_piece": stops == len(leaf),
        "returns": before == after,
        "minor": mode_and_tonic(own)[0],
        "habit": np.full(len(own), graph.weights.habit),
        **{name: boundary[name][starts] for name in STAY_STYLE},
        **of_key(keys),
    }
    rows = []
    for host in (before, after):
        fifths, apart = (own - host) % 12, abs((_signature(own) - _signature(host) + 6) % 12 - 6)
        facts = whole | {f"host_{name}": n for name, n in of_key(np.repeat(host, stops - starts)).items()}
        facts |= {
            "dominant": fifths == DOMINANT,
            "parallel": fifths == 0,
            "relative": apart == 0,
            "remote": apart > 1,
        }
        rows.append(np.stack([facts[name] for name in STAY], axis=1))
    kept = np.append(np.ones(len(own), bool), before != after)
    twice = (np.tile(values, 2) for values in (starts, stops, own))
    return Stays(*(values[kept] for values in (*twice, np.append(before, after), np.concatenate(rows))))


def _renamed(key: int, code: int, host: int, following: int | None) -> int:
    """A chord's code in the host. ``following`` is the next chord's root there."""
    numeral = numeral_of(code)
    root = numeral.root + _fifths(key, host)
    in_host = Key(TONIC, bool(mode_and_tonic(host)[0]))
    return code_of(numeral_in(in_host, root, numeral.quality, numeral.inversion, following=following))


def _fifths(key: int, host: int) -> int:
    return (key - host - NEAPOLITAN) % 12 + NEAPOLITAN


def _names(candidates: Candidates, chosen: np.ndarray, host: int) -> Iterator[tuple[range, int]]:
    """The leaves of each chord of a stay, and its code in the host: the likeliest there of the same notes."""
    leaf = np.arange(len(chosen))
    key, codes = int(candidates.key[0, chosen[0]]), candidates.numeral[leaf, chosen]
    traits = traits_of(mode_and_tonic(candidates.key)[0], candidates.numeral)
    same = candidates.key == host
    for trait in ((candidates.key + traits["root"]) % 12, traits["quality"], traits["inversion"]):
        same &= trait == trait[leaf, chosen][:, None]
    for start, stop in runs(codes):
        votes: Counter[int] = Counter()
        for at, rank in zip(*np.nonzero(same[start:stop]), strict=True):
            votes[int(candidates.numeral[start + at, rank])] += candidates.posterior[start + at, rank]
        following = numeral_of(codes[stop]).root + _fifths(key, host) if stop < len(leaf) else None
        yield (
            range(start, stop),
            max(votes, key=votes.__getitem__) if votes else _renamed(key, codes[start], host, following),
        )


def _fold(candidates: Candidates, chosen: np.ndarray, host: int, chance: float) -> None:
    """Move a stay into its host, in place. Each chord takes that ``chance`` of its posterior along."""
    for leaves, code in list(_names(candidates, chosen, host)):
        for leaf in leaves:
            key, numeral, posterior, key_posterior = (values[leaf] for values in candidates)
            old, found = chosen[leaf], np.flatnonzero((key == host) & (numeral == code))
            new = found[0] if len(found) else len(key) - 1 - (old == len(key) - 1)
            if not len(found):
                key_posterior[new] = (key_posterior * (key == host)).max()
                key[new], numeral[new], posterior[new] = host, code, 0
            posterior[new] += chance * posterior[old]
            posterior[old] *= 1 - chance
            chosen[leaf] = new


def _with_repeats(stays: Stays, odds: np.ndarray, pools: Pools) -> np.ndarray:
    """The log odds of folding, moved towards those of the stays in which the same passage comes again."""
    if not len(pools.rows):
        return odds
    stay, leaf = expand(stays.first, stays.last)
    of_leaf = np.full(stays.last.max(), -_SURE)
    np.maximum.at(of_leaf, leaf, odds[stay].clip(max=_SURE))
    pull = np.zeros(len(of_leaf))
    pull[pools.rows] = pools.mean(of_leaf[pools.rows]) - of_leaf[pools.rows]
    return odds + np.bincount(stay, pull[leaf]) / (stays.last - stays.first)


def folded(graph: TonalGraph, candidates: Candidates, chosen: np.ndarray) -> tuple[Candidates, np.ndarray]:
    """The candidates and the rank chosen on each leaf, once every stay that is left is a key or has a pin."""
    if graph.weights.stays is None:
        return candidates, chosen
    candidates, chosen = Candidates(*(values.copy() for values in candidates)), chosen.copy()
    pinned, pools = graph.pinned, graph.evidence.key_pools
    for _ in range(_ROUNDS):
        if not np.ptp(candidates.key[np.arange(len(chosen)), chosen]):
            break
        stays, moved = weighed(graph, candidates, chosen), set[int]()
        odds = _with_repeats(stays, stays.facts @ graph.weights.stays, pools)
        for index in np.argsort(-odds, kind="stable")[: np.count_nonzero(odds > 0)].tolist():
            first, last = int(stays.first[index]), int(stays.last[index])
            if not (pinned[first:last].any() or moved & {first, last}):
                here = Candidates(*(values[first:last] for values in candidates))
                _fold(here, chosen[first:last], int(stays.host[index]), float(sigmoid(odds[index])))
                moved |= {first, last}
        if not moved:
            break
    return candidates, chosen
