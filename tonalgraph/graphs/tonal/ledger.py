"""The merit of some nodes and edges, taken apart into the facts that make it up."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tonalgraph.graphs.evidence.segments import LINE
from tonalgraph.graphs.tonal import terms
from tonalgraph.graphs.tonal.lattice import Lattice, Merits
from tonalgraph.graphs.tonal.tables import FACTS
from tonalgraph.graphs.tonal.terms import SPELLED
from tonalgraph.graphs.tonal.weights import DIALS, GraphWeights, dial_merit


class Entry(NamedTuple):
    """One fact's merit. ``pitch`` is on the line of fifths, modulo 12 unless spelled.

    A progression has its mode and the codes of its two numerals as its ``chords``.
    """

    target: str
    family: str
    fact: str
    merit: float
    pitch: int | None = None
    chords: tuple[int, int, int] | None = None


def _by_place(lattice: Lattice, counts: Merits, target: str, weights: np.ndarray) -> np.ndarray:
    """[place, fact]: the merits of a target whose facts are about pitches, counted from C."""
    evidence = lattice.evidence
    if target == "context":
        amounts, tonics = lattice.key_counts(counts), np.arange(12)
        turned = weights[:, :, (tonics - tonics[:, None]) % 12]  # [use, mode, tonic, place, fact]
        weighed = amounts.reshape(len(amounts), -1) @ turned.reshape(-1, turned[0, 0, 0].size)
        return (weighed.reshape(len(amounts), 12, -1) * lattice.context).sum(axis=0)
    if target == "spellings":
        used, origins, facts = (
            counts.segment,
            lattice.spelling_starts[lattice.first],
            evidence.spellings[lattice.nodes, :, None],
        )
    elif target == "segment_pitches":
        used, origins, facts = (
            counts.segment,
            lattice.tonics[lattice.first],
            evidence.segment_pitches[lattice.nodes],
        )
    else:
        used, origins, facts = counts.opening, lattice.tonics, evidence.opening_pitches[lattice.leaves]
    merits, width = np.zeros(facts.shape[1:]), len(SPELLED) if target == "spellings" else 12
    for mode in range(2):
        row, slot = np.nonzero(used[:, mode].any(axis=2))
        weighed = used[row, mode, slot] @ weights[mode].reshape(used.shape[-1], -1)
        for origin in np.unique(origins[row, mode, slot]).tolist():
            own, places = origins[row, mode, slot] == origin, (origin + np.arange(width)) % len(merits)
            merits[places] += (
                weighed[own].reshape(-1, width, facts.shape[2]) * facts[row[own]][:, places]
            ).sum(axis=0)
    return merits


def _of_target(
    lattice: Lattice, counts: Merits, target: str, weights: np.ndarray
) -> Iterator[tuple[int, float, dict]]:
    """Each fact's column and merit, with what it is about."""
    if target == "progression":
        merits, codes = counts.progression * weights[..., 0], lattice.palette.codes
        for mode, first, second in zip(*np.nonzero(merits), strict=True):
            yield (
                0,
                merits[mode, first, second],
                {"chords": (int(mode), *codes[mode, [first, second]].tolist())},
            )
    elif target in ("context", "spellings", "segment_pitches", "opening_pitches"):
        merits = _by_place(lattice, counts, target, weights)
        for place, column in zip(*np.nonzero(merits), strict=True):
            yield column, merits[place, column], {"pitch": int(place) - LINE // 2 * (target == "spellings")}
    else:
        merits = (lattice.plain_totals(counts)[target] * weights).reshape(-1, weights.shape[-1]).sum(axis=0)
        yield from ((column, merit, {}) for column, merit in enumerate(merits) if merit)


def entries(lattice: Lattice, weights: GraphWeights, counts: Merits) -> Iterator[Entry]:
    """Weight times amount for every fact, where ``counts`` says how much of each node and edge is taken."""
    tables = terms.tables(lattice.palette)
    for family in dict.fromkeys(table.family for table in tables):
        own = {table.name: weights.scaled[table.name] for table in tables if table.family == family}
        for target, summed in terms.add_up(lattice.palette, own).items():
            facts = list(FACTS[target].items())
            for column, merit, about in _of_target(lattice, counts, target, summed):
                yield Entry(
                    target, family or facts[column][1].family, facts[column][0], float(merit), **about
                )
    for dial, target in DIALS.items():
        if merit := dial_merit(weights.gains[dial]):
            times = counts.modulation if target == "key_boundaries" else counts.opening
            yield Entry("dial", dial, dial, merit * float(times.sum()))
