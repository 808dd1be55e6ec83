"""Why a chord is read as it is.
It may import ``findings``, and what that may.

``summary`` describes a chord from the score and the analysis alone. For each of its ``rivals`` the tonal graph gives
the odds and their shares, which ``reasons`` turns into sentences. The shares choose which idea is told, and for
which side. Whatever a sentence says of the music is looked up in a ``passage``, by a ``contrast``.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import fsum
from typing import NamedTuple

from tonalgraph.errors import UsageError
from tonalgraph.explain import terms
from tonalgraph.explain.contrast import Contrast
from tonalgraph.explain.passage import ChordInScore, IndexedAnalysis
from tonalgraph.explain.reasons import IDEAS, Case, idea_of, other_name
from tonalgraph.explain.rivals import worth_raising
from tonalgraph.explain.rules import Decoding
from tonalgraph.explain.summary import summary
from tonalgraph.explain.values import Explanation, Odds, Reason, Rival, Term
from tonalgraph.graphs.tonal.odds import Contest, Question, shares
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.graphs.tonal.weights import DIALS, GAINS
from tonalgraph.model import Alternative, Analysis, Chord, Reading
from tonalgraph.model.pins import parse_reading
from tonalgraph.model.stretches import holding
from tonalgraph.support import host
from tonalgraph.support.text import sentence

__all__ = ["Brief", "Explanation", "Odds", "Reason", "Rival", "Term", "briefs", "explain_chord"]
_NO_ODDS = "Where the music is not tonal, one reading cannot be weighed against another."


class Brief(NamedTuple):
    """A chord's summary, and each rival that is worth raising with the sentences on why it was not chosen."""

    summary: str
    rivals: tuple[tuple[Alternative, tuple[str, ...]], ...]


def _contest(decoding: Decoding, at: ChordInScore, rivals: Iterable[Reading]) -> Contest:
    return Contest(decoding.graph, decoding.tree.leaf_at(at.chord.start), at.chord.end, [at.chord, *rivals])


def _rival(decoding: Decoding, contest: Contest, at: ChordInScore, other: Reading) -> Rival:
    reading, confidence = Reading(other.key, other.numeral), getattr(other, "confidence", None)
    log, entries = contest.odds(decoding.ours(at, reading), reading)
    families, ideas = (
        dict.fromkeys((name for name in GAINS if name not in DIALS), 0.0),
        defaultdict[str, float](float),
    )
    for entry in entries:
        families[entry.family] = families.get(entry.family, 0.0) + entry.merit
        ideas[idea_of(entry.family, entry.fact)] += entry.merit
    odds = Odds(log, families, log - fsum(families.values()))
    cost, named = terms.named(entries, decoding.graph.evidence.score, at.chord, [reading, at.chord])
    case = Case(decoding, decoding.contrast(at, reading), log, ideas)
    reasons, sentences = ((), ()) if reading.label == at.chord.label else (case.reasons(), case.sentences())
    margin = fsum(reason.cost for reason in reasons)
    return Rival(reading.key, reading.numeral, confidence, cost, named, margin, reasons, odds, sentences)


def _typed(text: str, chord: Chord) -> Reading:
    key, numeral = parse_reading(text, key=chord.key)
    if numeral is None:
        raise UsageError(f"{text!r} is not a reading such as 'G: V7'")
    return Reading.of(key, numeral)


@host.one_blas_thread()
def explain_chord(
    graph: TonalGraph,
    candidates: Candidates,
    analysis: Analysis,
    chord: Chord,
    *,
    instead: str | None = None,
    with_rivals: bool = True,
) -> Explanation:
    """Explain a chord of an analysis that was decoded from ``graph`` and its ``candidates``."""
    at, decoding = (
        ChordInScore(IndexedAnalysis(analysis), analysis.index_at(chord.start)),
        Decoding(graph, candidates),
    )
    typed = None if instead is None else _typed(instead, chord)
    raised = worth_raising(analysis, at.index) if with_rivals else []
    rivals = tuple(_rival(decoding, _contest(decoding, at, [other]), at, other) for other in raised)
    if typed is None:
        entries = _contest(decoding, at, []).merits_of(decoding.ours(at), chord.end)
        return Explanation(
            chord,
            *terms.named(entries, graph.evidence.score, chord, [chord], sign=-1),
            rivals,
            None,
            summary(at),
        )
    if holding(analysis.not_tonal, chord.start):
        keyless = Rival(typed.key, typed.numeral, None, 0.0, (), sentences=(_NO_ODDS,))
        return Explanation(chord, 0.0, (), rivals, keyless, summary(at))
    asked = next((other for other in rivals if other.label == typed.label), None)
    asked = asked or _rival(decoding, _contest(decoding, at, [typed]), at, typed)
    return Explanation(chord, asked.cost, asked.terms, rivals, asked, summary(at))


def _from_the_score(at: ChordInScore, rival: Reading) -> tuple[str, ...]:
    """Without the graph that decided there are no odds, so this says no more than how the notes differ."""
    contrast = Contrast(at, at.chord, rival)
    fact = contrast.notes() or contrast.bass() or contrast.keys()
    return tuple(filter(None, [other_name(contrast) or (fact and sentence(fact))]))


@host.one_blas_thread()
def briefs(analysis: Analysis, indices: Sequence[int] | None = None) -> list[Brief]:
    """For some chords, or all, of any method's analysis that has its score: the words of :func:`explain_chord`."""
    piece = IndexedAnalysis(analysis)
    passages = [
        ChordInScore(piece, index) for index in (range(len(piece.chords)) if indices is None else indices)
    ]
    raised = [(at, other) for at in passages for other in worth_raising(analysis, at.index)]
    told: dict[int, list] = defaultdict(list)
    if raised and analysis.build_graph:
        graph = analysis.build_graph()
        decoding = Decoding(graph, graph.candidates())
        asked = [Question(decoding.tree.leaf_at(at.chord.start), decoding.ours(at, r), r) for at, r in raised]
        found = shares(graph, asked, IDEAS, idea_of)
        for (at, other), question in zip(raised, asked, strict=True):
            if question in found:
                sentences = Case(decoding, decoding.contrast(at, other), *found[question]).sentences()
            else:
                sentences = _rival(decoding, _contest(decoding, at, [other]), at, other).sentences
            told[at.index].append((other, sentences))
    else:
        for at, other in raised:
            told[at.index].append((other, _from_the_score(at, other)))
    return [Brief(summary(at), tuple(told[at.index])) for at in passages]
