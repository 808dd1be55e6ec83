"""Training the learned tonal graph, by Adam on excerpts drawn at random.
It may import what ``learning`` may."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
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
from tonalgraph.learning.corpus import analysed_pieces
from tonalgraph.learning.graph.examples import Example, commonest_numerals, readiness
from tonalgraph.learning.graph.likelihood import by_table, loss_and_gradient
from tonalgraph.learning.graph.roles import fit_roles
from tonalgraph.learning.graph.stays import fit_stays
from tonalgraph.learning.textbook import cadence_lessons, exercises, in_new_texture
from tonalgraph.methods.printed import realise
from tonalgraph.model import Analysis, Score
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track

NUMERALS, COMMON, COMPOSED = 160, 72, 32  # in each mode: see Vocabulary
_EXERCISES = 2  # for each piece of the corpora
_EXERCISE_WEIGHT, _RESET_WEIGHT = 0.5, 0.3
_WITHOUT_FERMATAS = 3  # one piece in so many
_STRONGEST_HABIT = 2.0
_CADENCE_LESSONS = 600


@dataclass(frozen=True)
class Schedule:
    """How to train. ``errors`` and ``margin`` are each for a wrong key, root, chord, bass, numeral and spelling."""

    passes: float = 1.0  # over as many leaves as the corpus has
    role_passes: float = 4.0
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
    untold: float = 0.5  # and the share whose habit is, so that the usual one suits any analyst best
    only: tuple[str, ...] = ()  # the facts that may move, if not all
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
# Published analyses often write a whole phrase as applied chords, and end a piece in another key, where a teacher
# holds that a full cadence confirms a key and a half cadence does not. So these facts learn last from exercises alone.
TEACHING = replace(
    FROM_NOTHING,
    passes=3,
    least_steps=40,
    rate=0.4,
    decay=0.0,
    margin=(3, 0, 0, 0, 0, 0),
    only=("brief_confirms_major", "brief_confirms_minor", "brief_half_closing"),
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
    free = {t.name: [not schedule.only or fact in schedule.only for fact in FACTS[t.target]] for t in tables}
    freedom = np.concatenate(
        [(np.full(t.shape, t.freedom, np.float32) * free[t.name]).ravel() for t in tables]
    )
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
                habit = example.habit * (random.random() >= schedule.untold)
                lattice = Lattice(example.evidence, bars, example.slots, palette, habit)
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


def taught(weights: GraphWeights, count: int, *, seed: int = 0) -> GraphWeights:
    """Weights that hear the cadences of a short or plain piece as a teacher does, from ``count`` exercises."""
    made = cadence_lessons(min(count, _CADENCE_LESSONS), seed=seed)
    examples = [Example(Evidence.gather(score, roles=weights.roles), answer) for score, answer in made]
    return fit(examples, weights, TEACHING, seed=seed)


def reset_examples(examples: Sequence[Example], *, seed: int) -> list[Example]:
    """A passage of each example's progression in a new texture."""
    made = []
    for index, example in enumerate(track(examples, "Setting progressions anew")):
        if found := in_new_texture(example.reference, seed=seed + index):
            score, answer = found
            made.append(
                replace(
                    example,
                    evidence=Evidence.gather(score),
                    reference=answer,
                    weight=_RESET_WEIGHT * example.weight,
                )
            )
    return made


def learn(
    examples: Sequence[Example],
    vocabulary: Vocabulary,
    schedule: Schedule,
    *,
    seed: int = 0,
    stays: bool = False,
) -> GraphWeights:
    """From nothing: the notes' roles, the weights, and then perhaps those of ``stays``.

    The examples' evidence has no roles yet.
    """
    with threadpool_limits(1):
        roles = fit_roles(examples, passes=schedule.role_passes, seed=seed)
        filled = {
            evidence: evidence.with_roles(roles) for evidence in dict.fromkeys(e.evidence for e in examples)
        }
    examples = [replace(example, evidence=filled[example.evidence]) for example in examples]
    weights = fit(examples, replace(GraphWeights.zeros(vocabulary), roles=roles), schedule, seed=seed)
    return fit_stays(examples, weights) if stays else weights


def _without_fermatas(score: Score) -> Score:
    """As MIDI would give it, so that a phrase's end is also heard where none is marked."""
    notes = score.notes.copy()
    notes["fermata"] = False
    return score.with_notes(notes)


def corpus_examples(
    pieces: Iterable[tuple[str, Score, list[Analysis]]], weights: GraphWeights | None = None
) -> list[Example]:
    """From each piece's collection, score and references. A habit is measured against the rest of its collection.

    Figures and chord symbols are played as they are in analysis. ``weights`` are any that are to be adapted.
    """
    collections: dict[str, list[Example]] = defaultdict(list)
    for index, (collection, score, references) in enumerate(pieces):
        score = (realise(score).notes if score.printed else None) or replace(score, musicxml=None)
        if not weights and index % _WITHOUT_FERMATAS == 0:
            score = _without_fermatas(score)
        evidence, share = (
            Evidence.gather(score, roles=weights.roles if weights else None),
            1 / len(references),
        )
        collections[collection] += [
            Example(evidence, replace(each, score=None), share) for each in references
        ]
    examples = []
    for found in collections.values():
        habits = np.array([readiness(example.reference) for example in found])
        habits = (habits - habits.mean()).clip(-_STRONGEST_HABIT, _STRONGEST_HABIT)
        examples += [
            replace(example, habit=habit) for example, habit in zip(found, habits.tolist(), strict=True)
        ]
    return examples


def train(
    *corpora: FilePath,
    split: str = "train",
    seed: int = 0,
    start: FilePath | None = None,
    passes: float | None = None,
) -> bytes:
    """The content of a weights file, learned from nothing or adapted from the weights in ``start``."""
    weights = load(start) if start else None
    pieces = (
        (piece.collection, score, found) for piece, score, found in analysed_pieces(*corpora, split=split)
    )
    examples = corpus_examples(pieces, weights)
    schedule = replace(ADAPTING, sharpness=weights.sharpness) if weights else FROM_NOTHING
    schedule = replace(schedule, passes=passes or schedule.passes)
    if weights:
        return fit(examples, weights, schedule, seed=seed).to_bytes()
    vocabulary = commonest_numerals(
        (e.reference for e in examples), NUMERALS, common=COMMON, composed=COMPOSED
    )
    written = textbook_examples(round(_EXERCISES * sum(e.weight for e in examples)), seed=seed)
    examples += reset_examples(examples, seed=seed) + written
    learned = learn(examples, vocabulary, schedule, seed=seed, stays=True)
    return taught(learned, len(written), seed=seed).to_bytes()
