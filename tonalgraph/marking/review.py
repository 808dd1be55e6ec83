"""All that was found in one piece of homework, as a numbered list of corrections and as a score."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from tonalgraph.marking.proofreading import ScoreCheck
from tonalgraph.marking.verdicts import Marking
from tonalgraph.model import Score
from tonalgraph.support.text import sentence


class Correction(NamedTuple):
    """A fault to show on the score. Its ``kind`` is label, no label, flagged, part-writing or spelling."""

    time: float
    kind: str
    name: str
    reason: str
    notes: tuple[int, ...]

    @property
    def text(self) -> str:
        """What to write beside it. A label's reason needs no heading."""
        return f"{self.name.capitalize()}: {self.reason}" if self.kind == "part-writing" else self.reason


def counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


@dataclass(frozen=True)
class Review:
    """A score with the marks of its labels, or with its proofreading, or with both."""

    score: Score
    marking: Marking | None = None
    proofreading: ScoreCheck | None = None
    labels_in_score: bool = False

    def corrections(self) -> list[Correction]:
        """Every fault, in order of time."""
        found = []
        if self.marking:
            found += [
                Correction(mark.time, "label", f"{mark.key}: {mark.numeral}", mark.reason, mark.notes)
                for mark in self.marking.marks
                if mark.verdict == "contradicted"
            ]
            found += [
                Correction(g.time, "no label", "no label", g.reason, g.notes) for g in self.marking.unlabelled
            ]
        if self.marking and (grade := self.marking.grade):
            found += [
                Correction(one.time, "flagged", f"flagged, {one.given}", one.reason, ())
                for one in grade.flagged
            ]
            found += [
                Correction(one.time, "label" if one.given else "no label", one.kind, one.reason, ())
                for one in grade.credits
                if one.kind in ("pivot", "cadence") and one.lost
            ]
        if self.proofreading:
            onsets = self.score.notes["onset"]
            found += [
                Correction(fault.time, "part-writing", fault.type, fault.reason, fault.notes)
                for fault in self.proofreading.voice_leading
            ]
            found += [
                Correction(float(onsets[note.note]), "spelling", "spelling", note.reason, (note.note,))
                for note in self.proofreading.misspellings
            ]
        return sorted(found, key=lambda correction: correction.time)

    def summary(self) -> list[str]:
        """A line for the notes, and a line for the labels that ends with the score."""
        lines = []
        if found := self.proofreading:
            leading = f"{counted(len(found.voice_leading), 'fault')} in {len(found.voices)} voices"
            leading = leading if found.voices else "not checked, since it is not in 2 to 8 separate voices"
            if found.voice_leading and not found.voices:
                leading += (
                    f"; {counted(len(found.voice_leading), 'fault')} against the figures or the given line"
                )
            lines.append(
                f"Spelling: {counted(len(found.misspellings), 'doubtful note')}. Voice leading: {leading}."
            )
        if self.marking and self.marking.placement:
            lines.append(self.marking.placement)
        if self.marking and (by_root := [mark for mark in self.marking.marks if mark.applied]):
            count, first = counted(len(by_root), "applied chord"), by_root[0]
            lines.append(f"Named by the root alone: {count}, such as {first.numeral} for {first.applied}.")
        if self.marking and self.marking.grade:
            unread = f" Could not be marked: {len(self.marking.unmarked)}." * bool(self.marking.unmarked)
            lines.append(self.marking.grade.summary() + unread)
        elif marking := self.marking:
            agree, defensible, contradicted = marking.counts.values()
            counts = [f"{agree} in agreement, {defensible} defensible, {contradicted} contradicted"]
            counts += [f"{len(marking.unmarked)} more could not be marked"] * bool(marking.unmarked)
            counts += [f"{counted(len(marking.unlabelled), 'chord')} with no label"] * bool(
                marking.unlabelled
            )
            score = (
                f"Score: {marking.right} of {marking.out_of} ({marking.right / (marking.out_of or 1):.0%})"
            )
            lines.append(
                f"{counted(len(marking.marks), 'label').capitalize()}: {'; '.join(counts)}. {score}."
            )
        return lines

    def document(self) -> dict[str, Any]:
        """The JSON as plain Python values: the fields of both parts, and the score's warnings."""
        notes = self.proofreading.document() if self.proofreading else {}
        told = {"warnings": list(map(sentence, self.score.warnings))}
        return notes | (self.marking.document() if self.marking else {}) | told
