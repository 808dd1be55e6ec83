"""Learning the weights of cadences and phrases from corpora that label either.
It may import the rest of ``learning``, and what that may."""

from collections.abc import Sequence

from tonalgraph import methods
from tonalgraph.errors import InputError, warn
from tonalgraph.findings.cadences import arrivals
from tonalgraph.findings.pivots import with_pivots
from tonalgraph.learning.cadences.fitting import CadenceExample, fit
from tonalgraph.learning.cadences.labels import count, placed, pool, reference_cadences
from tonalgraph.learning.corpus import CorpusEntry, distinct_pieces, pieces, read_reference
from tonalgraph.readers import read_score
from tonalgraph.support.files import FilePath
from tonalgraph.support.progress import track
from tonalgraph.surface import Surface

__all__ = ["count", "pool", "reference_cadences", "train"]


def _examples(piece: CorpusEntry, twin: CorpusEntry | None) -> Sequence[CadenceExample]:
    """A labelled piece teaches twice: with its reference chords, and with ours.

    Labels that it lacks come from its ``twin``, the same piece in another corpus.
    """
    labels, reference = reference_cadences(piece), read_reference(piece.analysis)
    marked = read_reference(twin.analysis) if twin and not reference.phrases else reference
    if labels is None and not marked.cadences and not marked.phrases:
        return []
    score = read_score(piece.score)
    marked, surface = marked.placed_on(score), Surface.of(score)
    cadences = (marked.cadences or None) if labels is None else placed(labels, score.bars)
    analyses = reference.placed_on(score), with_pivots(methods.method(methods.DEFAULT)(score))
    return [
        CadenceExample.of(arrivals(each, surface), cadences, marked.phrases)
        for each in analyses
        if each.chords
    ]


def train(*corpora: FilePath, split: str = "train", seed: int = 0) -> bytes:
    """The weights file."""
    twins = {piece.same_as: piece for corpus in corpora for piece in pieces(corpus, split=split)}
    by_piece = []
    for piece in track(distinct_pieces(*corpora, split=split), "Reading"):
        try:
            if examples := _examples(piece, twins.get(piece.name)):
                by_piece.append(examples)
        except InputError as error:
            warn(f"passed over {error}")
    if not any(example.answers.any() for piece in by_piece for example in piece):
        raise InputError(
            f"{', '.join(map(str, corpora))}: no piece has cadences to learn from, "
            "in a DCML table or in a .cadences.tsv beside its score"
        )
    return fit(by_piece, seed=seed).to_bytes()
