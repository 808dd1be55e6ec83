"""Marking an analysis: each label agrees with ours, is a defensible other reading, or is contradicted."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import takewhile
from typing import Any

from tonalgraph.marking.answers.placing import PlacedAnswer
from tonalgraph.marking.grades.grade import Grade
from tonalgraph.marking.labels.applied import applied_name
from tonalgraph.marking.labels.colour import fits_with_colour, is_coloured
from tonalgraph.marking.labels.established import frames, unestablished
from tonalgraph.marking.labels.keys import wrong_keys
from tonalgraph.marking.labels.unlabelled import Gap, gaps, overrun
from tonalgraph.marking.labels.wording import Remark, upwards, worded
from tonalgraph.model import Analysis, Chord, Score, Span
from tonalgraph.model.sound import sound
from tonalgraph.model.verdicts import Mark, Unlabelled, Unmarked
from tonalgraph.support.lists import listed
from tonalgraph.surface import Surface
from tonalgraph.surface.fit.outline import Rule
from tonalgraph.surface.fit.rules import Strictness, bass_of, objections
from tonalgraph.surface.fit.stretch import LabelledNotes, Music, Note, stretches
from tonalgraph.theory import Pitch
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import DOMINANT

VERDICTS = ("agrees", "defensible", "contradicted")
_FOURTH_AND_SIXTH = ({5, 8}, {5, 9})  # in semitones above the bass


@dataclass(frozen=True)
class Marking:
    """A mark for each label, the lines or labels that could not be marked, and an exercise's chords with no label.

    ``placement`` says how the labels were placed, if the answer named no beats.
    Against a teacher's key it has a ``grade``, and the verdicts are those of the key.
    """

    marks: tuple[Mark, ...]
    unmarked: tuple[Unmarked, ...] = ()
    unlabelled: tuple[Unlabelled, ...] = ()
    placement: str = ""
    grade: Grade | None = None

    @property
    def counts(self) -> dict[str, int]:
        """How many labels have each verdict."""
        counts = Counter(mark.verdict for mark in self.marks)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    @property
    def right(self) -> int:
        """How many labels stand."""
        return len(self.marks) - self.counts["contradicted"]

    @property
    def out_of(self) -> int:
        """The labels, with any that are one too many, and the chords that lack one."""
        return len(self.marks) + len(self.unlabelled) + sum(lost.surplus for lost in self.unmarked)

    def document(self) -> dict[str, Any]:
        """The JSON as plain Python values."""
        score = {"right": self.right, "out_of": self.out_of}
        grade = self.grade.document() if self.grade else None
        return {"format_version": 1, "counts": self.counts, **asdict(self), "score": score, "grade": grade}

    @property
    def total(self) -> str:
        """What to write at the head of a marked score."""
        return self.grade.text if self.grade else f"Labels: {self.right} of {self.out_of}"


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


def _is_six_four_as_dominant(heard: LabelledNotes, ours: Chord | None) -> bool:
    """Whether a six-four is labelled V or V64, as many textbooks teach. ``ours`` may vouch for a decorated one."""
    numeral = heard.numeral
    degree = numeral.root - (numeral.target.tonic if numeral.target else 0)
    if degree != DOMINANT or numeral.inversion not in (q.ROOT, q.FIFTH) or not heard.notes:
        return False
    if ours and ours.parsed()[1].is_six_four and sound(heard.label).root == sound(ours).bass:
        return True
    bass = bass_of(heard)
    accented = heard.opening if heard.is_block else [n for n in heard.notes if not heard.is_passing(n)]
    above = {(note.pitch - bass.pitch) % 12 for note in accented} - {0}
    return numeral.quality == q.MAJOR and bass.is_(heard.tones[0]) and above in _FOURTH_AND_SIXTH


def _defence(heard: LabelledNotes, ours: Chord) -> str:
    """Why a label may stand, though it is not ours."""
    label = heard.label
    (key, numeral), theirs, mine = label.parsed(), sound(label), sound(ours)
    if not heard.notes:
        return "Nothing sounds here to speak against it"
    if theirs.chord == mine.chord and theirs.bass != mine.bass:
        bass = Pitch(key.tonic + numeral.bass)
        how = "can be heard as the bass" if heard.sounds(bass.fifths) else "may be implied in the bass"
        return f"The chord is the same, and {bass} {how}"
    if theirs.chord == mine.chord:
        how = f"heard in {key.full_name}" if theirs.key != mine.key else "with another function"
        return f"It is the same chord, {how}"
    others = [note for note in heard.notes if not heard.has(note)]
    missing = " ".join(Pitch(tone).name for tone in heard.tones if not heard.sounds(tone))
    terms = [f"{upwards(others)} as decoration"] if others else []
    terms += [f"{missing} implied"] if missing else []
    spelled = " ".join(Pitch(tone).name for tone in heard.tones)
    return f"The notes fit {spelled}" + (f", with {' and '.join(terms)}" if terms else "")


def _ours(label: Chord, analysis: Analysis) -> tuple[Chord, Sequence[Chord]]:
    """The chord of ours to set beside a label, and all of ours that lie under it."""
    first = analysis.index_at(label.start)
    under = analysis.chords_between(label.start, label.end) or analysis.chords[first:][:1]
    lengths = [min(chord.end, label.end) - max(chord.start, label.start) for chord in under]
    same = [_same(label, chord) for chord in under]
    shared = sum(length for length, alike in zip(lengths, same, strict=True) if alike)
    if same[0] or shared >= sum(lengths) / 2:
        return under[same.index(True)], under
    return under[0] if under[0].start >= label.start else under[lengths.index(max(lengths))], under


def _first_objection(heard: LabelledNotes, *, strict: bool, waived: Collection[Rule] = ()) -> Remark | None:
    found = objections(heard, Strictness.EXERCISE if strict else Strictness.ANALYSIS)
    return next((worded(heard, objection) for objection in found if objection.rule not in waived), None)


def _against(heard: LabelledNotes, ours: Chord, *, strict: bool, waived: Collection[Rule]) -> Remark | None:
    """What the notes have against a label. Our own reading can only speak for it, and not in an exercise."""
    if _same(replace(heard.label, pivot=None), ours) and not strict:
        if ours.start == heard.label.start:
            return None
        waived = [*waived, Rule.TOO_LITTLE, Rule.UNEXPLAINED, Rule.MISSING_TONE]
    return _first_objection(heard, strict=strict, waived=waived)


def _waived(heard: Sequence[LabelledNotes], index: int, *, coloured: bool) -> list[Rule]:
    """The rules that do not bind a label, for what stands around it."""
    one, before = heard[index], heard[index - 1] if index else None
    if coloured and fits_with_colour(one):
        return list(Rule)
    near = heard[max(0, index - 1) : index + 2]
    waived = [Rule.MISSPELLED] * (len({other.key for other in near}) > 1)  # a new key may respell its chord
    if before and before.tones == one.tones and not one.is_block and all(map(before.sounds, one.tones[3:])):
        waived.append(Rule.MISSING_TONE)  # a broken chord goes on, and has been heard
    return waived


def _against_keys(
    heard: Sequence[LabelledNotes], fits: Sequence[bool], ours: Analysis, *, strict: bool
) -> list[Remark | None]:
    """For each label, what speaks against its key."""
    labels = [one.label for one in heard]
    never = unestablished(labels, fits, ours) if strict else [None] * len(labels)
    found = []
    for one, wrong, unproved in zip(heard, wrong_keys(heard, frames(ours)), never, strict=True):
        mine = _ours(one.label, ours)[0]
        wrong = wrong if sound(one.label).key[0] != sound(mine).key[0] else None
        reason = wrong or (None if _same(one.label, mine) or not one.notes else unproved)
        found.append(Remark(reason, one.foreign or one.opening) if reason else None)
    return found


def _against_pivot(heard: LabelledNotes, *, strict: bool) -> Remark | None:
    """A pivot's reading in the old key is marked too, where it names another chord than that in the new one."""
    old = heard.label.pivot
    if old is None or (sound(old).chord, sound(old).bass) == (
        sound(heard.label).chord,
        sound(heard.label).bass,
    ):
        return None
    as_old = replace(heard, label=replace(heard.label, key=old.key, numeral=old.numeral))
    against = _first_objection(as_old, strict=strict, waived=[Rule.MISSPELLED])
    return against and Remark(f"In the old key, {against.text}", against.notes)


def _verdict(
    heard: LabelledNotes,
    analysis: Analysis,
    against: Remark | None,
    wrong_key: Remark | None,
    *,
    strict: bool,
) -> tuple[str, Chord, Remark]:
    """The verdict, our chord there, and the reason. The remarks are against its chord and its key."""
    label = heard.label
    ours, under = _ours(label, analysis)
    if not _same(label, ours) and _is_six_four_as_dominant(heard, None if strict else under[0]):
        against, reason = None, "The six-four can be heard as a dominant with a sixth and a fourth"
        if not (strict and wrong_key):
            return "defensible", under[0], Remark(f"{reason}. We read {under[0].label}")
    if against := against or wrong_key:
        text = "T" + against.text[1:] if against.text.startswith(("the ", "too ")) else against.text
        # Our reading is offered only where the notes have named none, and have nothing against ours.
        mine = replace(heard, label=replace(label, key=ours.key, numeral=ours.numeral))
        if ", so this is " not in text and not _same(label, ours) and not _first_objection(mine, strict=True):
            text += f". We read {ours.label}"
        return "contradicted", ours, Remark(text, against.notes)
    if against := _against_pivot(heard, strict=strict):
        return "contradicted", ours, against
    if not _same(label, ours):
        return "defensible", ours, Remark(f"{_defence(heard, ours)}. We read {ours.label}")
    reason = "It is our reading too"
    later = [c for c in under if c.start > ours.start and sound(c).root != sound(ours).root]
    if later and not strict:
        reason += (
            f", and after it we hear a change to {later[0].label} at {analysis.bars.place(later[0].start)}"
        )
    return "agrees", ours, Remark(reason)


def _strays(theirs: Analysis, score: Score) -> Iterable[Unmarked]:
    """The labels at places that the score lacks."""
    starts = theirs.times_on(score, [label.start for label in theirs.chords])
    for label, start in zip(theirs.chords, starts, strict=True):
        if start is None:
            bars = score.bars.numbered(label.measure)
            lacks = f"bar {label.measure} has no beat {label.beat:g}"
            lacks = lacks if bars else f"the score has no bar {label.measure}"
            yield Unmarked(None, f"{label.numeral} cannot be placed: {lacks}")


def _written_rows(written: Score) -> dict[tuple, int]:
    return {note: row for row, note in enumerate(written.notes[["onset", "pitch", "part"]].tolist())}


def _rows(notes: Sequence[Note], written: dict[tuple, int]) -> tuple[int, ...]:
    """The rows of the written notes. Those that only a chord symbol or a figure supplies have none."""
    places = ((note.onset, note.pitch, note.part) for note in notes)
    return tuple(sorted({written[place] for place in places if place in written}))


def _unlabelled(gap: Gap, score: Score, written: dict[tuple, int]) -> Unlabelled:
    bar, offset = score.bars.locate(gap.time)
    chord = f"{gap.reading.numeral} in {gap.reading.parsed()[0].full_name}"
    verb = "make" if len({note.name for note in gap.notes}) > 1 else "stands for"
    reason = f"{listed(note.name for note in gap.notes)} {verb} a chord that has no label: {chord}."
    return Unlabelled(gap.time, bar.number, offset, bar.beat_at(offset), _rows(gap.notes, written), reason)


def _exercise(
    labels: Sequence[Chord], ours: Analysis, music: Music, *, coloured: bool
) -> tuple[list[LabelledNotes], list[Gap]]:
    """Each label until the next chord, and the chords that have no label."""
    found = list(gaps(ours, music, None, labels[0].start if labels else music.bars.end))
    wholes = stretches(music, labels, (label.end for label in labels), strict=True)
    for whole in wholes:
        if not (coloured and fits_with_colour(whole)):
            found += list(gaps(ours, music, whole, whole.end)) or overrun(ours, whole, coloured=coloured)
    if coloured:  # a new voicing may spell another chord, but is none
        changes = {chord.start for chord in ours.chords}
        found = [gap for gap in found if gap.time in changes]
    if not (found and labels):
        return wholes, found
    # The labels are heard again among the missing chords, on which a pedal point may depend.
    spans = [Span(label.start, label, pivot=label.pivot) for label in labels]
    spans += [Span(gap.time, gap.reading) for gap in found]
    every = Analysis.build(sorted(spans, key=lambda span: span.start), music.bars, merge=False).chords
    own = {label.start for label in labels}
    heard = stretches(music, every, (chord.end for chord in every), strict=True)
    return [one for one in heard if one.label.start in own], found


def mark(
    theirs: Analysis,
    ours: Analysis,
    score: Score,
    *,
    unread: Iterable[Unmarked] = (),
    strict: bool = False,
) -> Marking:
    """Mark ``theirs`` against the notes of ``score``, and set our analysis beside it."""
    unmarked = (*unread, *_strays(theirs, score))
    placed, surface = theirs.placed_on(score), Surface.of(score)
    labels, music, written = placed.chords, Music(surface), _written_rows(ours.score or score)
    coloured = strict and is_coloured(music)
    if strict:
        heard, missed = _exercise(labels, ours, music, coloured=coloured)
    else:
        ends = (_horizon(label, ours) for label in labels)
        heard, missed = stretches(music, labels, ends, strict=False), []
    faults = [
        _against(
            one, _ours(one.label, ours)[0], strict=strict, waived=_waived(heard, index, coloured=coloured)
        )
        for index, one in enumerate(heard)
    ]
    keys = _against_keys(heard, [fault is None for fault in faults], ours, strict=strict)
    marks = []
    for one, following, fault, wrong_key in zip(heard, [*labels[1:], None], faults, keys, strict=False):
        label, (verdict, mine, why) = one.label, _verdict(one, ours, fault, wrong_key, strict=strict)
        applied = applied_name(label, following, mine) if strict and verdict != "contradicted" else ""
        if applied:
            verdict = "defensible"
            why = Remark(
                f"{label.numeral} names the chord by its root alone; as an applied chord it is {applied}"
            )
        place = (label.measure, label.offset, label.beat, label.key, label.numeral)
        rows, pivot = _rows(why.notes, written), label.pivot.label if label.pivot else ""
        marks.append(Mark(*place, verdict, mine.label, f"{why.text}.", label.start, rows, pivot, applied))
    unlabelled = tuple(_unlabelled(gap, score, written) for gap in missed)
    placement = theirs.placement if isinstance(theirs, PlacedAnswer) else ""
    return Marking(tuple(marks), unmarked, unlabelled, placement)
