"""Marking an analysis: each label agrees with ours, is a defensible other reading, or is contradicted."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import takewhile
from typing import Any

import numpy as np

from tonalgraph.insight.agreement import sound
from tonalgraph.insight.checking.objections import Evidence, gather, objection
from tonalgraph.insight.surface import Surface
from tonalgraph.model import Analysis, Chord, Score
from tonalgraph.model.findings import Mark, Unmarked
from tonalgraph.theory import Pitch

VERDICTS = ("agrees", "defensible", "contradicted")


@dataclass(frozen=True)
class Marking:
    """A mark for each label, and the lines or labels that could not be marked."""

    marks: tuple[Mark, ...]
    unmarked: tuple[Unmarked, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        """How many labels have each verdict."""
        counts = Counter(mark.verdict for mark in self.marks)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    def document(self) -> dict[str, Any]:
        """The JSON as plain Python values."""
        return {"format_version": 1, "counts": self.counts, **asdict(self)}


def _same(theirs: Chord, ours: Chord) -> bool:
    """Whether two chords have a reading in common. Either reading of a pivot will do."""
    readings = [{sound(reading).numeral for reading in (c, c.pivot) if reading} for c in (theirs, ours)]
    return bool(readings[0] & readings[1])


def _horizon(label: Chord, ours: Analysis) -> float:
    """How far a label is judged: to the next, but not past its bar, nor past our own chord on its root.

    So a label is not blamed for chords that were left unlabelled. One just before a barline gets the next bar.
    """
    end = min(label.end, ours.bars[ours.bars.index_at(label.start + 0.99)].end)
    index, root = ours.index_at(label.start), sound(label).root
    same = list(
        takewhile(
            lambda chord: chord.start < end and sound(chord).root == root, ours.chords[index : index + 16]
        )
    )
    return min(end, same[-1].end) if same else end


def _is_six_four_as_dominant(label: Chord, ours: Chord) -> bool:
    """Whether our cadential six-four is labelled V or V64, as many textbooks teach."""
    theirs, mine = label.parsed()[1], ours.parsed()[1]
    degree = theirs.root - (theirs.target.tonic if theirs.target else 0)
    is_six_four = mine.inversion == 2 and len(mine.quality.tones) == 3
    return (
        degree == 1 and theirs.inversion in (0, 2) and is_six_four and sound(label).root == sound(ours).bass
    )


def _defence(found: Evidence, ours: Chord) -> str:
    """Why a label may stand, though it is not ours."""
    label = found.label
    (key, numeral), theirs, mine = label.parsed(), sound(label), sound(ours)
    if not found.share.any():
        return "Nothing sounds here to speak against it"
    if theirs.chord == mine.chord and theirs.bass != mine.bass:
        bass = Pitch(key.tonic + numeral.bass)
        heard = "can be heard as the bass" if found.sounds(bass.fifths) else "may be implied in the bass"
        return f"The chord is the same, and {bass} {heard}"
    if theirs.chord == mine.chord:
        how = f"heard in {key.full_name}" if theirs.key != mine.key else "with another function"
        return f"It is the same chord, {how}"
    others = found.share.copy()
    others[list(numeral.pitch_classes(key))] = 0
    missing = " ".join(Pitch(tone).name for tone in found.tones if not found.sounds(tone))
    terms = [f"{found.names(others)} outside the chord"] if others.any() else []
    terms += [f"{missing} implied"] if missing else []
    return f"The notes fit {found.spelled}" + (f", with {' and '.join(terms)}" if terms else "")


def _judge(found: Evidence, analysis: Analysis) -> Mark:
    label = found.label
    first = analysis.index_at(label.start)
    under = analysis.chords[first : analysis.index_at(label.end - 1e-6) + 1] or analysis.chords[first:][:1]
    lengths = [min(chord.end, label.end) - max(chord.start, label.start) for chord in under]
    same = [_same(label, chord) for chord in under]
    shared = sum(length for length, alike in zip(lengths, same, strict=True) if alike)
    if (same[0] and under[0].start >= label.start) or shared >= sum(lengths) / 2:
        ours, verdict = under[same.index(True)], "agrees"
        reason = "It is our reading too."
        if later := [c for c in under if c.start > ours.start and sound(c).root != sound(ours).root]:
            change = f"{later[0].label} at {analysis.bars.place(later[0].start)}"
            reason = f"It is our reading too, but we hear a change to {change}."
    elif _is_six_four_as_dominant(label, under[0]):
        ours, verdict = under[0], "defensible"
        reason = f"The six-four can be heard as a dominant with a sixth and a fourth. We read {ours.label}."
    else:
        ours = under[0] if under[0].start >= label.start else under[lengths.index(max(lengths))]
        against = objection(found, doubt_key=sound(label).key[0] != sound(ours).key[0])
        verdict = "contradicted" if against else "defensible"
        story = against or _defence(found, ours)
        story = story[0].upper() + story[1:] if story.startswith("the ") else story
        reason = f"{story}." if story.endswith(f"is {ours.numeral}") else f"{story}. We read {ours.label}."
    return Mark(
        label.measure, label.offset, label.beat, label.key, label.numeral, verdict, ours.label, reason
    )


def _strays(theirs: Analysis, score: Score) -> Iterable[Unmarked]:
    """The labels at places that the score lacks."""
    starts = theirs.times_on(score, [label.start for label in theirs.chords])
    for label, start in zip(theirs.chords, starts, strict=True):
        if start is None:
            bars = score.bars.numbered(label.measure)
            lacks = f"bar {label.measure} has no beat {label.beat:g}"
            lacks = lacks if bars else f"the score has no bar {label.measure}"
            yield Unmarked(None, f"{label.numeral} cannot be placed: {lacks}")


def mark(
    theirs: Analysis, ours: Analysis, score: Score, *, unread: Iterable[tuple[int, str]] = ()
) -> Marking:
    """Mark ``theirs`` against the notes of ``score`` and our analysis of it. ``unread`` are lines and causes."""
    unmarked = (*(Unmarked(line, cause) for line, cause in unread), *_strays(theirs, score))
    placed = theirs.placed_on(score)
    until = np.array([_horizon(label, ours) for label in placed.chords])
    evidence = gather(placed, Surface(score), until) if placed.chords else []
    return Marking(tuple(_judge(found, ours) for found in evidence), unmarked)
