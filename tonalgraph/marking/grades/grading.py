"""Grading a whole answer: each chord, pivot and cadence of the key, and each label that the key has no chord for.

A chord of the key is answered by the best label that begins during it. The notes decide only whether a label that
differs from the key is wrong, or is flagged for the teacher.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from tonalgraph.marking import verdicts
from tonalgraph.marking.grades import credit
from tonalgraph.marking.grades.answer_key import AnswerKey, Expected
from tonalgraph.marking.grades.credit import WHOLE, Match
from tonalgraph.marking.grades.grade import Credit, Grade, Part
from tonalgraph.marking.grades.rubric import CHORD_PARTS, PARTS, Rubric
from tonalgraph.model import Analysis, Cadence, Chord, Reading, Score
from tonalgraph.model.sound import sound
from tonalgraph.model.verdicts import Mark, Unlabelled, Unmarked

_TO_DECIDE = "This reading fits the notes, so it is for the teacher to decide."


class Scheme(NamedTuple):
    """All that a teacher gives to grade by."""

    key: AnswerKey
    rubric: Rubric


def _rounded(points: float) -> float:
    return round(float(points), 3)


def _both(chord: Chord) -> str:
    return f"{chord.pivot.label} = {chord.label}" if chord.pivot else chord.label


def _neighbouring_keys(labels: Sequence[Chord]) -> list[set[tuple[int, bool]]]:
    """For each label, the keys of the answer before and after the passage that is in its own."""
    runs = [(key, len(list(run))) for key, run in groupby(sound(label).key for label in labels)]
    near = [{key for key, _ in runs[max(0, index - 1) : index + 2]} for index in range(len(runs))]
    return [keys for keys, (_, length) in zip(near, runs, strict=True) for _ in range(length)]


class _Grading:
    """``theirs`` is on the score, and ``marks`` are what the notes say of its labels, one for each.

    Afterwards ``marks`` and ``unlabelled`` are as the key has them. ``text`` is the answer as it was typed.
    """

    def __init__(
        self,
        theirs: Analysis,
        marks: Sequence[Mark],
        ours: Analysis,
        key: AnswerKey,
        rubric: Rubric,
        text: str,
    ) -> None:
        self.key, self.rubric, self.bars = key, rubric, ours.bars
        self.labels, self.marks = theirs.chords, list(marks)
        self.unlabelled: list[Unlabelled] = []
        self._credits: list[Credit] = []
        self._totals = dict.fromkeys(PARTS, 0.0)
        self._points = dict.fromkeys(PARTS, 0.0)
        self._lettered = credit.lettered(self.labels, "" if rubric.inversion_letters else text)
        self._near = _neighbouring_keys(self.labels)
        chords = [expected.chord for expected in key.chords]
        self._six_fours = [
            credit.cadential_bass(chord, chords[at + 1 : at + 3], ours.chord_at(chord.start))
            for at, chord in enumerate(chords)
        ]
        self._chords()
        self._cadences(theirs.cadences)

    def _matches(self, given: Reading, index: int, at: int, also: Sequence[Reading]) -> Iterator[Match]:
        own = self.key.chords[at].chord
        for wanted in (*self.key.chords[at].readings, *also):
            brief = self.rubric.modulation_for_applied and sound(wanted).key in self._near[index]
            if brief and credit.is_modulation_for(given, wanted):
                yield WHOLE
            six_four = self._six_fours[at] if wanted in (own, own.pivot) else None
            yield credit.compare(given, wanted, self.rubric, six_four=six_four)

    def _match(self, index: int, at: int, also: Sequence[Reading] = ()) -> Match:
        """How the label of this ``index`` does against the key's chord ``at``.

        A pivot has its better side's credit, unless its sides name two chords and so are two guesses.
        """

        def worth(match: Match) -> tuple[bool, float]:
            return match.whole, match.points(self.rubric)

        label = self.labels[index]
        sides = [side for side in (label, label.pivot) if side]
        matches = [max(self._matches(side, index, at, also), key=worth) for side in sides]
        one_chord = len({sound(side).chord[1] for side in sides}) == 1
        match = max(matches, key=worth) if one_chord else min(matches, key=worth)
        return credit.without_letters(match) if self._lettered[index] else match

    def _holds(self, index: int, at: int) -> bool:
        """Whether a label that came before a chord of the key is right for it too, as V64 is for the V after it."""
        label, chord = self.labels[index], self.key.chords[at].chord
        if at and (bass := self._six_fours[at - 1]) is not None:
            forms = (credit.six_four_form(label, bass), credit.six_four_form(chord, bass))
            if forms == ("V64", "V") and sound(label).key == sound(chord).key:
                return True
        return self._match(index, at, self.key.chords[at].held).whole

    def _add(
        self,
        kind: str,
        time: float,
        expected: str,
        given: str,
        *worth: float,
        reason: str,
        flagged: bool = False,
    ) -> None:
        bar, offset = self.bars.locate(time)
        points, out_of = map(_rounded, worth)
        place = (time, bar.number, bar.beat_at(offset))
        self._credits.append(Credit(kind, *place, expected, given, points, out_of, reason, flagged))

    def _earn(self, part: str, share: float) -> None:
        self._points[part] += share * self.rubric.points[part]
        self._totals[part] += self.rubric.points[part]

    def _judge(self, index: int, verdict: str, reason: str) -> None:
        mark = self.marks[index]
        notes = mark.notes if verdict == "contradicted" else ()
        self.marks[index] = replace(mark, verdict=verdict, reason=reason, notes=notes)

    def _objection(self, index: int) -> str:
        """What the notes have against a label. Our own reading is not offered beside the teacher's."""
        mark = self.marks[index]
        if mark.verdict != "contradicted":
            return ""
        return " " + mark.reason.removesuffix(f" We read {mark.ours}.")

    def _answered(self, index: int, at: int) -> None:
        label, chord, match = self.labels[index], self.key.chords[at].chord, self._match(index, at)
        objection = self._objection(index)
        flagged = not (match.whole or match.refused or objection)
        if match.whole:
            same = sound(label).numeral == sound(chord).numeral
            verdict, reason = (
                "agrees",
                "It is the key's reading." if same else f"It is accepted for {chord.label}.",
            )
        else:
            verdict, reason = "contradicted", f"The answer key has {_both(chord)}. {match.difference()}"
            if flagged:
                verdict, reason = "defensible", f"{reason} {_TO_DECIDE}"
                match = WHOLE if self.rubric.credit_flagged else match
            elif not match.refused:
                reason += objection
            reason += f" Points: {_rounded(match.points(self.rubric)):g} of {_rounded(self.rubric.chord):g}."
        self._judge(index, verdict, reason)
        self._chord(chord, label.label, match, reason, flagged)

    def _chord(self, chord: Chord, given: str, match: Match, reason: str, flagged: bool = False) -> None:
        for part, share in zip(CHORD_PARTS, match.shares, strict=True):
            self._earn(part, share)
        worth = match.points(self.rubric), self.rubric.chord
        self._add("chord", chord.start, chord.label, given, *worth, reason=reason, flagged=flagged)

    def _missing(self, chord: Chord) -> None:
        reason = f"The answer key has {_both(chord)}, and the answer has no label for it."
        self.unlabelled.append(Unlabelled(chord.start, chord.measure, chord.offset, chord.beat, (), reason))
        self._chord(chord, "", Match((0, 0, 0, 0)), reason)

    def _extra(self, index: int, at: int, answer: int | None) -> None:
        """A label beside the one that answers a chord. Saying the same again is neither paid nor punished twice."""
        label = self.labels[index]
        if answer is not None and self._match(index, at).whole:
            return self._judge(index, "agrees", "The key accepts it here.")
        if answer is not None and label.parsed() == self.labels[answer].parsed():
            return self._judge(index, self.marks[answer].verdict, "It repeats the label of this chord.")
        reason = "The answer key has no chord of its own for this label."
        objection, cost = self._objection(index), 0.0
        if objection:
            cost = self.rubric.points["extra"]
            reason += objection + f" Points: -{cost:g}." * bool(cost)
        else:
            reason += f" {_TO_DECIDE}"
        self._judge(index, "contradicted" if objection else "defensible", reason)
        return self._add(
            "extra", label.start, "", label.label, 0 - cost, 0, reason=reason, flagged=not objection
        )

    def _pivot(self, expected: Expected, labels: Sequence[Chord]) -> None:
        chord = expected.chord
        if chord.pivot is None or not self.rubric.points["pivots"]:
            return
        pivots = [label for label in labels if label.pivot]
        keys = (sound(chord.pivot).key, sound(chord).key, sound(chord.pivot).root, sound(chord).root)
        right = any(
            label.pivot
            and (sound(label.pivot).key, sound(label).key, sound(label.pivot).root, sound(label).root) == keys
            for label in pivots
        )
        self._earn("pivots", right)
        worth, given = self.rubric.points["pivots"], _both(pivots[0]) if pivots else ""
        reason = "It is the key's pivot." if right else f"The answer key has a pivot here, {_both(chord)}."
        self._add("pivot", chord.start, _both(chord), given, worth * right, worth, reason=reason)

    def _chords(self) -> None:
        during: dict[int, list[int]] = {}
        for index, label in enumerate(self.labels):
            during.setdefault(self.key.index_at(label.start), []).append(index)
        for index in during.get(-1, ()):
            self._extra(index, -1, None)
        last: int | None = None  # the label that still holds
        for at, expected in enumerate(self.key.chords):
            indices = during.get(at, [])
            best = max(indices, key=lambda index: self._match(index, at).points(self.rubric), default=None)
            on_time = bool(indices) and self.labels[indices[0]].start <= expected.chord.start
            if last is not None and not on_time and self._holds(last, at):
                best = last
                self._chord(
                    expected.chord, self.labels[last].label, WHOLE, "The label before it still holds."
                )
            elif best is not None:
                self._answered(best, at)
            elif (
                last is not None and at and expected.chord.parsed() == self.key.chords[at - 1].chord.parsed()
            ):
                best, reason = last, "The label before it still holds, with the same credit."
                self._chord(expected.chord, self.labels[last].label, self._match(last, at), reason)
            else:
                self._missing(expected.chord)
            for index in indices:
                if index != best:
                    self._extra(index, at, best)
            self._pivot(expected, [self.labels[index] for index in indices])
            last = indices[-1] if indices else best

    def _cadences(self, theirs: Sequence[Cadence]) -> None:
        """A cadence may be named anywhere in its bar, or anywhere under its chord."""
        if not (worth := self.rubric.points["cadences"]):
            return
        named: dict[tuple[str, int], list[Cadence]] = {}
        used: set[Cadence] = set()
        for cadence in theirs:
            for place in self._places(cadence):
                named.setdefault(place, []).append(cadence)
        for cadence in self.key.cadences(found=self.rubric.found_cadences):
            near = [one for place in self._places(cadence) for one in named.get(place, ()) if one not in used]
            given = min(near, key=lambda one: one.type != cadence.type, default=None)
            right = given is not None and given.type == cadence.type
            used.update([given] if given and right else [])
            self._earn("cadences", right)
            instead = f"not {given.type}" if given else "which the answer does not name"
            reason = (
                "It is the key's cadence."
                if right
                else f"The answer key has the cadence {cadence.type}, {instead}."
            )
            kind = given.type if given else ""
            self._add("cadence", cadence.time, cadence.type, kind, worth * right, worth, reason=reason)

    def _places(self, cadence: Cadence) -> list[tuple[str, int]]:
        return [("chord", self.key.index_at(cadence.time)), ("bar", self.bars.index_at(cadence.time))]

    def grade(self, surplus: int) -> Grade:
        """``surplus`` counts the labels without beats for which the score had no chord left."""
        deducted = surplus * self.rubric.points["extra"]
        deducted -= sum(one.points for one in self._credits if one.kind == "extra")
        points, out_of = max(0, sum(self._points.values()) - deducted), sum(self._totals.values())
        parts = {part: Part(_rounded(self._points[part]), _rounded(self._totals[part])) for part in PARTS}
        credits = tuple(sorted(self._credits, key=lambda one: one.time))
        percent = round(100 * points / out_of, 1)
        return Grade(_rounded(points), _rounded(out_of), percent, parts, _rounded(deducted), credits)


def mark(
    theirs: Analysis,
    ours: Analysis,
    score: Score,
    scheme: Scheme,
    *,
    unread: Iterable[Unmarked] = (),
    text: str = "",
) -> verdicts.Marking:
    """Mark ``theirs`` against a key. Whether a label fits the notes is judged as in an exercise."""
    by_notes = verdicts.mark(theirs, ours, score, unread=unread, strict=True)
    graded = _Grading(theirs.placed_on(score), by_notes.marks, ours, *scheme, text)
    return replace(
        by_notes,
        marks=tuple(graded.marks),
        unlabelled=tuple(graded.unlabelled),
        grade=graded.grade(sum(lost.surplus for lost in by_notes.unmarked)),
    )


def doubt_about(key: AnswerKey, ours: Analysis, score: Score) -> str:
    """What the notes have against the key itself, which may have a slip or belong to another score."""
    wrong = [one for one in verdicts.mark(key.analysis, ours, score).marks if one.verdict == "contradicted"]
    if not wrong:
        return ""
    first = f"{wrong[0].key}: {wrong[0].numeral} at {score.bars.place(wrong[0].time)}"
    return f"the notes speak against {len(wrong)} of the key's labels, beginning with {first}; it is used as it is"
