"""Training the learned tonal graph, by Adam on excerpts drawn at random.
It may import what ``learning`` may."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from tonalgraph.graphs.evidence import Evidence
from tonalgraph.graphs.tonal import terms
from tonalgraph.graphs.tonal.composing import palette_for
from tonalgraph.graphs.tonal.lattice import Lattice, turnable
from tonalgraph.graphs.tonal.tables import FACTS
from tonalgraph.graphs.tonal.vocabulary import Vocabulary
from tonalgraph.graphs.tonal.weights import GraphWeights, layout, load
from tonalgraph.learning.corpus import analysed_scores
from tonalgraph.learning.graph.examples import Example, commonest_numerals
from tonalgraph.learning.graph.likelihood import by_table, loss_and_gradient
from tonalgraph.learning.graph.roles import fit_roles
from tonalgraph.learning.textbook import exercises
from tonalgraph.model import Score
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track

NUMERALS, COMMON, COMPOSED = 160, 72, 32  # in each mode: see Vocabulary
_EXERCISES = 2  # for each piece of the corpora
_EXERCISE_WEIGHT = 0.5
_WITHOUT_FERMATAS = 3  # one piece in so many
# Added to the merit of a major and of a minor key, on each beat that it stays or once where it is entered. Published
# analyses often write a whole phrase as applied chords, and end a piece in another key, where a teacher holds that a
# full cadence confirms a key, and that a half cadence does not.
_TAUGHT = {
    ("context.stay", "confirms_major"): (1.2, 0),
    ("context.stay", "confirms_minor"): (0, 1.2),
    ("context.stay", "closing_signature"): (0.25, 0.25),
    ("context.stay", "half_closing_signature"): (-0.85, -0.85),
    ("context.change", "half_closing_signature"): (-4, -4),
}


@dataclass(frozen=True)
class Schedule:
    """How to train. ``errors`` and ``margin`` are each for a wrong key, root, chord, bass, numeral and spelling."""

    passes: float = 1.0  # over as many leaves as the corpus has
    role_passes: float = 3.0
    least_steps: int = 150
    excerpt: int = 96  # leaves
    batch: int = 2  # excerpts
    rate: float = 0.02  # falls to zero
    decay: float = 0.0  # of the distance from the starting weights
    damping: float = 0.1  # keeps weights that are seldom met from moving as fast as the rest
    length_power: float = 0.6  # a piece is drawn in proportion to its length to this power
    errors: tuple[float, ...] = (3, 3, 3, 3, 12, 6)  # by which a stand-in for the reference is chosen
    margin: tuple[float, ...] = (0, 0, 0, 0, 0, 0)  # by which the reference should win, on each beat
    unsigned: float = 0.15  # the share of excerpts whose key signature is hidden
    sharpness: float = 1.0  # of the result; a margin makes the weights too sure of themselves


# Both were chosen on the dev split.
FROM_NOTHING = Schedule(
    passes=7,
    batch=4,
    rate=0.012,
    decay=0.04,
    damping=0.5,
    length_power=0.7,
    margin=(0.25, 0.1, 0.1, 0.1, 0.5, 0.3),
    sharpness=0.75,
)
ADAPTING = replace(
    FROM_NOTHING, passes=4, batch=2, least_steps=40, rate=0.002, decay=1.0, margin=Schedule.margin
)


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


def _batch(excerpts: Iterator[tuple[Example, range]], leaves: float) -> list[tuple[Example, range]]:
    """The next excerpts, until they have some number of leaves."""
    batch = []
    while leaves > 0:
        batch.append(next(excerpts))
        span = batch[-1][0].evidence.tree.span(batch[-1][1])[0]
        leaves -= span.stop - span.start
    return batch


def fit(
    examples: Sequence[Example], start: GraphWeights, schedule: Schedule, *, seed: int = 0
) -> GraphWeights:
    """Learn weights from ``start``, which may be :meth:`GraphWeights.zeros`."""
    vocabulary, tables = start.vocabulary, layout(start.vocabulary)
    origin = np.concatenate([start.tables[table.name].ravel() for table in tables])
    freedom = np.concatenate([np.full(start.tables[t.name].size, t.freedom, np.float32) for t in tables])
    values, mean, square = origin.copy(), np.zeros_like(origin), np.zeros_like(origin)
    pieces = np.split(values, np.cumsum([start.tables[table.name].size for table in tables])[:-1])
    weights = {table.name: piece.reshape(table.shape) for table, piece in zip(tables, pieces, strict=True)}

    leaves = sum(example.evidence.tree.leaves for example in examples)
    steps = max(schedule.least_steps, round(schedule.passes * leaves / schedule.excerpt / schedule.batch))
    excerpts, random = _excerpts(examples, schedule, seed), np.random.default_rng(seed + 1)
    signature = np.array([name.endswith("signature") for name in FACTS["context"]])
    errors, margin = np.array([schedule.errors, schedule.margin], np.float32)
    with threadpool_limits(1):  # faster at these sizes, and the sums are then the same on every run
        for step in track(range(steps), "Learning"):
            batch = _batch(excerpts, (schedule.batch - 0.5) * schedule.excerpt)
            palette = palette_for(
                vocabulary, [(example.evidence, bars, example.slots) for example, bars in batch]
            )
            targets = terms.add_up(palette, weights)
            shown = ~(signature & (random.random() < schedule.unsigned))
            targets["context"] *= shown
            targets = turnable(targets)
            total: dict[str, np.ndarray] = {}
            for example, bars in batch:
                lattice = Lattice(example.evidence, bars, example.slots, palette)
                wrong = example.errors(lattice)
                beats = np.minimum(example.evidence.beats[lattice.leaves, None, None, None], 4)
                costs = np.tensordot(errors, wrong, 1), np.tensordot(margin, wrong, 1) * beats
                _, gradient = loss_and_gradient(
                    lattice, targets, *costs, example.wanted.begins[lattice.leaves]
                )
                total = {name: part + total.get(name, 0) for name, part in gradient.items()}
            total["context"] *= shown
            slope = np.concatenate(
                [part.ravel() for part in by_table(palette, total).values()], dtype=np.float32
            )
            mean += 0.1 * (slope - mean)
            square += max(0.002, 1 / (step + 1)) * (slope * slope - square)
            rate = schedule.rate * min((step + 1) / 20, 1 - step / steps)
            values -= rate * (
                freedom * mean / (np.sqrt(square) + schedule.damping) + schedule.decay * (values - origin)
            )
    return replace(start, tables=weights, sharpness=schedule.sharpness)


def textbook_examples(count: int, *, seed: int, songs: float = 0.0) -> list[Example]:
    """Exercises written by rule, in which every note of a label counts."""
    made = track(exercises(count, seed=seed, songs=songs), "Writing exercises", total=count)
    return [Example(Evidence.gather(score), answer, _EXERCISE_WEIGHT, literal=1) for score, answer in made]


def taught(weights: GraphWeights) -> GraphWeights:
    """Weights that hear cadences as a teacher does."""
    tables = {name: table.copy() for name, table in weights.tables.items()}
    for (table, fact), by_mode in _TAUGHT.items():
        tables[table][0, :, 0, list(FACTS["context"]).index(fact)] += by_mode
    return replace(weights, tables=tables)


def learn(
    examples: Sequence[Example], vocabulary: Vocabulary, schedule: Schedule, *, seed: int = 0
) -> GraphWeights:
    """From nothing: first the notes' roles, and then the weights. The examples' evidence has no roles yet."""
    with threadpool_limits(1):
        roles = fit_roles(examples, passes=schedule.role_passes, seed=seed)
        filled = {
            evidence: evidence.with_roles(roles) for evidence in dict.fromkeys(e.evidence for e in examples)
        }
    examples = [replace(example, evidence=filled[example.evidence]) for example in examples]
    return fit(examples, replace(GraphWeights.zeros(vocabulary), roles=roles), schedule, seed=seed)


def _without_fermatas(score: Score) -> Score:
    """As MIDI would give it, so that a phrase's end is also heard where none is marked."""
    notes = score.notes.copy()
    notes["fermata"] = False
    return score.with_notes(notes)


def train(
    *corpora: FilePath,
    split: str = "train",
    seed: int = 0,
    start: FilePath | None = None,
    passes: float | None = None,
) -> bytes:
    """The content of a weights file, learned from nothing or adapted from the weights in ``start``."""
    weights = load(start) if start else None
    examples, pieces = [], 0
    for score, references in analysed_scores(*corpora, split=split):
        if not weights and pieces % _WITHOUT_FERMATAS == 0:
            score = _without_fermatas(score)
        evidence = Evidence.gather(replace(score, musicxml=None), roles=weights.roles if weights else None)
        examples += [Example(evidence, replace(each, score=None), 1 / len(references)) for each in references]
        pieces += 1
    schedule = replace(ADAPTING, sharpness=weights.sharpness) if weights else FROM_NOTHING
    schedule = replace(schedule, passes=passes or schedule.passes)
    if weights:
        return fit(examples, weights, schedule, seed=seed).to_bytes()
    vocabulary = commonest_numerals(
        (e.reference for e in examples), NUMERALS, common=COMMON, composed=COMPOSED
    )
    examples += textbook_examples(_EXERCISES * pieces, seed=seed)
    return taught(learn(examples, vocabulary, schedule, seed=seed)).to_bytes()
