"""Every sentence on one piece, each with its verdicts."""

from typing import NamedTuple

from benchmarks.claims.cadences import CADENCES
from benchmarks.claims.changes import CHANGES
from benchmarks.claims.grammar import sentences
from benchmarks.claims.held import HELD
from benchmarks.claims.levels import LEVELS
from benchmarks.claims.piece import Piece
from benchmarks.claims.repeats import SUMMARIES  # with the sentence on repeats
from benchmarks.claims.why_not import WHY_NOT

NOT_THERE = "names what is not there"
_FINDINGS = {
    "cadences": CADENCES, "phrases": CADENCES, "non_chord_tones": HELD,
    "suspensions": HELD, "pedals": HELD, "levels": LEVELS,
}  # fmt: skip


class Verdict(NamedTuple):
    """``claims`` are pairs of a kind and its truth, which is None if no score could show it."""

    source: str
    place: str
    sentence: str
    claims: list

    @property
    def false(self):
        return list(dict.fromkeys(kind for kind, truth in self.claims if truth is not None and not truth))


def _paragraphs(piece):
    for index, chord in enumerate(piece.chords):
        at = piece.chord(index)
        yield "summaries", SUMMARIES, at, chord["summary"]
        yield "changes of key", CHANGES, at, chord["modulation"]
        for rival in chord["rivals"]:
            yield "why not", WHY_NOT, at.against(rival), rival["why_not"]
    for source, grammar in _FINDINGS.items():
        for entry in piece.said[source]:
            yield source.replace("_", " "), grammar, piece.passage(entry), entry["reason"]


def verdicts(score, said):
    """A sentence that speaks of a chord, note or member that does not exist is false too."""
    piece = Piece(score, said)
    for source, grammar, at, paragraph in _paragraphs(piece):
        place = f"m{piece.bar(at.start)['number']} b{piece.beat(at.start):.3g}"
        for sentence in sentences(paragraph):
            claims = []
            try:
                claims.extend(grammar.judge(at, sentence.removesuffix(".")))
            except (AttributeError, LookupError, StopIteration, RuntimeError, TypeError, ValueError):
                claims.append((NOT_THERE, False))
            yield Verdict(source, place, sentence, claims)
