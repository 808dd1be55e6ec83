"""Why a chord is read as it is.
It may import ``findings``, and what that may.

``summary`` describes a chord from the score and the analysis alone. ``margins`` says by how much a rival lost,
``routes`` finds the terms behind that, and ``reasons`` merges them into sentences. Weights give the numbers
only: whatever a sentence says of the music is looked up in a ``passage``.
"""

from dataclasses import replace
from functools import cache
from math import fsum
from typing import NamedTuple

import numpy as np

from tonalgraph.errors import UsageError
from tonalgraph.explain.contrast import Contrast, capitalised
from tonalgraph.explain.margins import Contest
from tonalgraph.explain.passage import ChordInScore, IndexedAnalysis
from tonalgraph.explain.reasons import reasons
from tonalgraph.explain.routes import Route, merged
from tonalgraph.explain.summary import summary
from tonalgraph.explain.values import Explanation, Reason, Rival, Term
from tonalgraph.explain.words import Wording
from tonalgraph.graphs.tonal.solver import Candidates, TonalGraph
from tonalgraph.model import Analysis, Chord, Reading
from tonalgraph.model.pins import parse_reading

__all__ = ["Brief", "Explanation", "Reason", "Rival", "Term", "briefs", "explain_chord"]


class Brief(NamedTuple):
    """A chord's summary and, for each of its ``alternatives``, a sentence on how that one differs."""

    summary: str
    rivals: tuple[str, ...]


def briefs(analysis: Analysis) -> list[Brief]:
    """One for each chord of any method's analysis that has its score. No graph is searched, so it is quick."""
    piece = IndexedAnalysis(analysis)
    passages = (ChordInScore(piece, index) for index in range(len(analysis.chords)))
    return [
        Brief(
            summary(at),
            tuple(capitalised(Contrast(at, at.chord, rival).in_short()) for rival in at.chord.alternatives),
        )
        for at in passages
    ]


def _wording(graph: TonalGraph, chord: Chord) -> Wording:
    """Pitches are spelled as the nearest notes spell them, and otherwise as the key would."""
    notes, key = graph.evidence.score.notes, chord.parsed()[0]
    spellings = {fifths % 12: fifths for fifths in range(key.signature - 3, key.signature + 9)}
    distance = np.maximum(notes["onset"] - chord.end + 1e-3, chord.start - notes["end"] + 1e-3)
    near = np.flatnonzero(distance < 8)
    return Wording(
        spellings | {f % 12: f for f in notes["fifths"][near[np.argsort(-distance[near])]].tolist()}
    )


def _typed(text: str, chord: Chord) -> Reading:
    key, numeral = parse_reading(text, key=chord.key)
    if numeral is None:
        raise UsageError(f"{text!r} is not a reading such as 'G: V7'")
    return Reading.of(key, numeral)


def explain_chord(
    graph: TonalGraph, candidates: Candidates, analysis: Analysis, chord: Chord, *, instead: str | None = None
) -> Explanation:
    """Explain a chord of an analysis that was decoded from ``graph`` and its ``candidates``."""
    passage, wording = (
        ChordInScore(IndexedAnalysis(analysis), analysis.index_at(chord.start)),
        _wording(graph, chord),
    )
    contest = Contest(graph, candidates, passage)

    @cache
    def route(key: str, numeral: str) -> Route:
        return Route(graph, chord, Reading(key, numeral))

    chosen = route(chord.key, chord.numeral)

    def rival(reading: Reading, confidence: float | None) -> Rival:
        theirs = route(reading.key, reading.numeral)
        ours = [replace(term, cost=-term.cost) for term in chosen.terms(wording, theirs)]
        cost, terms = merged([*theirs.terms(wording, chosen), *ours])
        why = reasons(contest, route(contest.winner.key, contest.winner.numeral), theirs)
        why = tuple(replace(reason, text=capitalised(reason.text)) for reason in why)
        return Rival(reading.key, reading.numeral, confidence, cost, terms, fsum(r.cost for r in why), why)

    rivals = tuple(rival(other, other.confidence) for other in chord.alternatives)
    if instead is None:
        return Explanation(chord, *merged(chosen.terms(wording)), rivals, summary=summary(passage))
    typed = _typed(instead, chord)
    asked = next((other for other in rivals if other.label == typed.label), None) or rival(typed, None)
    return Explanation(chord, asked.cost, asked.terms, rivals, asked, summary(passage))
