"""Training the learned tonal graph, by Adam on excerpts drawn at random."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal import terms
from tonalgraph.graphs.tonal.lattice import Lattice, turnable
from tonalgraph.graphs.tonal.weights import GraphWeights, load
from tonalgraph.learning.corpus import analysed_scores
from tonalgraph.learning.examples import Example, commonest_numerals
from tonalgraph.learning.likelihood import by_table, loss_and_gradient
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track

NUMERALS = 96  # in each mode


@dataclass(frozen=True)
class Schedule:
    """How to train. ``errors`` and ``margin`` are each for a wrong key, root, chord, bass and numeral."""

    passes: float = 1.0  # over as many leaves as the corpus has
    least_steps: int = 150
    excerpt: int = 96  # leaves
    batch: int = 2  # excerpts
    rate: float = 0.02  # falls to zero
    decay: float = 0.0  # of the distance from the starting weights
    damping: float = 0.1  # keeps weights that are seldom met from moving as fast as the rest
    length_power: float = 0.6  # a piece is drawn in proportion to its length to this power
    errors: tuple[float, ...] = (3, 3, 3, 3, 12)  # the discount on each leaf
    margin: tuple[float, ...] = (0, 0, 0, 0, 0)  # by which the reference should win, on each beat
    unsigned: float = 0.15  # the share of excerpts whose key signature is hidden
    sharpness: float = 1.0  # of the result; a margin makes the weights too sure of themselves


# Both were chosen on the dev split.
FROM_NOTHING = Schedule(
    passes=7,
    rate=0.008,
    decay=0.04,
    damping=0.5,
    length_power=0.85,
    margin=(0.25, 0.1, 0.1, 0.1, 0.5),
    sharpness=0.75,
)
ADAPTING = replace(FROM_NOTHING, passes=4, least_steps=40, rate=0.002, decay=1.0, margin=Schedule.margin)


def _excerpts(examples: Sequence[Example], schedule: Schedule, seed: int) -> Iterator[tuple[Example, range]]:
    """Runs of whole bars, for ever. Each piece is dealt out in shuffled stretches before any comes again."""
    random = np.random.default_rng(seed)
    leaves = np.array([example.evidence.tree.leaves for example in examples])
    shares = leaves**schedule.length_power / np.minimum(leaves, schedule.excerpt)
    shares *= [example.weight for example in examples]
    decks: list[list[range]] = [[] for _ in examples]
    while True:
        draws = np.floor(shares / shares.mean() * 2 + random.random(len(shares))).astype(int)
        for index in random.permutation(np.repeat(np.arange(len(shares)), draws)).tolist():
            if not decks[index]:
                bar = examples[index].evidence.tree.bar
                count = max(1, round(len(bar) / schedule.excerpt))
                cuts = (np.arange(1, count) + random.uniform(-0.4, 0.4)) * len(bar) / count
                edges = sorted({int(bar[0]), *bar[cuts.astype(int)].tolist(), int(bar[-1]) + 1})
                decks[index] = [range(edges[i], edges[i + 1]) for i in random.permutation(len(edges) - 1)]
            yield examples[index], decks[index].pop()


def fit(
    examples: Sequence[Example], start: GraphWeights, schedule: Schedule, *, seed: int = 0
) -> GraphWeights:
    """Learn weights from ``start``, which may be :meth:`GraphWeights.zeros`."""
    vocabulary, tables = start.vocabulary, terms.tables(start.vocabulary)
    origin = np.concatenate([start.tables[table.name].ravel() for table in tables])
    freedom = np.concatenate([np.full(start.tables[t.name].size, t.freedom, np.float32) for t in tables])
    values, mean, square = origin.copy(), np.zeros_like(origin), np.zeros_like(origin)
    pieces = np.split(values, np.cumsum([start.tables[table.name].size for table in tables])[:-1])
    weights = {table.name: piece.reshape(table.shape) for table, piece in zip(tables, pieces, strict=True)}

    leaves = sum(example.evidence.tree.leaves for example in examples)
    steps = max(schedule.least_steps, round(schedule.passes * leaves / schedule.excerpt / schedule.batch))
    excerpts, random = _excerpts(examples, schedule, seed), np.random.default_rng(seed + 1)
    signature = list(terms.FACTS["context"]).index("signature")
    with threadpool_limits(1):  # faster at these sizes, and the sums are then the same on every run
        for step in track(range(steps), "Learning"):
            targets = terms.add_up(vocabulary, weights)
            unsigned = random.random() < schedule.unsigned
            targets["context"][..., signature] *= not unsigned
            targets = turnable(targets)
            total: dict[str, np.ndarray] = {}
            for _ in range(schedule.batch):
                example, bars = next(excerpts)
                lattice = Lattice(example.evidence, bars, example.slots)
                errors = example.errors(lattice, vocabulary, schedule.errors)
                beats = np.minimum(example.evidence.beats[lattice.leaves, None, None, None], 4)
                margin = example.errors(lattice, vocabulary, schedule.margin) * beats
                _, gradient = loss_and_gradient(lattice, targets, errors, margin)
                total = {name: part + total.get(name, 0) for name, part in gradient.items()}
            total["context"][..., signature] *= not unsigned
            slope = np.concatenate(
                [part.ravel() for part in by_table(vocabulary, total).values()], dtype=np.float32
            )
            mean += 0.1 * (slope - mean)
            square += max(0.002, 1 / (step + 1)) * (slope * slope - square)
            rate = schedule.rate * min((step + 1) / 20, 1 - step / steps)
            values -= rate * (
                freedom * mean / (np.sqrt(square) + schedule.damping) + schedule.decay * (values - origin)
            )
    return replace(start, tables=weights, sharpness=schedule.sharpness)


def train(
    corpus: FilePath,
    *,
    split: str = "train",
    seed: int = 0,
    start: FilePath | None = None,
    passes: float | None = None,
) -> bytes:
    """The content of a weights file, learned from nothing or adapted from the weights in ``start``."""
    weights = load(start) if start else None
    examples = []
    for score, references in analysed_scores(corpus, split=split):
        evidence = Evidence.gather(score)
        examples += [Example(evidence, reference, 1 / len(references)) for reference in references]
    schedule = replace(ADAPTING, sharpness=weights.sharpness) if weights else FROM_NOTHING
    weights = weights or GraphWeights.zeros(commonest_numerals((e.reference for e in examples), NUMERALS))
    return fit(examples, weights, replace(schedule, passes=passes or schedule.passes), seed=seed).to_bytes()
