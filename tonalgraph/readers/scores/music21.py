"""A music21 ``Stream`` to :class:`Score`. The stream is left as it was."""

import copy
from itertools import groupby
from typing import Any

from music21 import bar, exceptions21, harmony, note, spanner, stream

from tonalgraph.errors import InputError
from tonalgraph.model import Part, Score
from tonalgraph.readers import assumptions
from tonalgraph.readers.scores.draft import STEPS, Draft, DraftBar, metre_of, whole_semitones
from tonalgraph.support import limits


def read(source: Any) -> Score:
    """Read a score, a part, a measure or a plain stream of notes."""
    if isinstance(source, stream.iterator.StreamIterator):
        source = source.stream()
    if not isinstance(source, stream.Stream):
        raise InputError("not a Stream; put it in one")
    if isinstance(source, stream.Opus):
        if len(source.scores) != 1:
            raise InputError(f"it holds {len(source.scores)} scores; pass one of its .scores")
        source = source.scores[0]
    limits.check(float(source.highestTime), limits.MAX_QUARTERS, "quarter notes")
    try:
        return _read(source)
    except exceptions21.Music21Exception as error:
        raise InputError(f"music21 cannot lay it out in bars: {error}") from None


def _read(source: Any) -> Score:
    inner = source.getElementsByClass(stream.Stream).getElementsNotOfClass((stream.Measure, stream.Voice))
    staves = list(inner) if not source.notes else []
    draft, parts = Draft(), list[Part]()
    brackets = _brackets(source)
    for _, group in groupby(staves or [source], key=_instrument):
        for number, staff in enumerate(group, start=1):
            if number == 1:
                instrument = staff.getInstrument(returnDefault=False, recurse=True)
                parts.append(
                    Part(getattr(staff, "partName", "") or "", getattr(instrument, "midiProgram", None))
                )
            signature = None
            for index, measure in enumerate(_measures(staff, source)):
                draft_bar = draft.bar(index, measure.measureNumberWithSuffix() if measure.number else "")
                draft_bar.bar.ending = draft_bar.bar.ending or brackets.get(index, "")
                _read_measure(measure, draft_bar, len(parts) - 1, number)
                signature = measure.keySignature.sharps if measure.keySignature else signature
                draft_bar.sign(signature)
    known = source.metadata
    titles = [known.title, known.movementName] if known else []
    # music21 names an untitled movement after its file.
    titles = [title for title in titles if title and not title.lower().endswith((".mxl", "xml"))]
    return draft.score(parts, titles=titles, composer=known.composer if known else "")


def _brackets(source: Any) -> dict[int, str]:
    """The number of the volta bracket over each bar that has one, by the bar's index."""
    indices = {
        id(measure): index
        for holder in source.recurse(streamsOnly=True, includeSelf=True)
        for index, measure in enumerate(holder.getElementsByClass(stream.Measure))
    }
    brackets: dict[int, str] = {}
    for bracket in source.recurse().getElementsByClass(spanner.RepeatBracket):
        if under := [indices[id(m)] for m in bracket.getSpannedElements() if id(m) in indices]:
            brackets |= dict.fromkeys(range(min(under), max(under) + 1), str(bracket.number))
    return brackets


def _instrument(staff: Any) -> object:
    """What the staves of one instrument have in common: music21 names them P1-Staff1 and P1-Staff2."""
    name, marked, _ = str(staff.id).partition("-Staff")
    return name if marked and isinstance(staff, stream.PartStaff) else id(staff)


def _measures(staff: Any, source: Any) -> list[Any]:
    """A staff's measures at sounding pitch. Notes that are in none are barred by their time signatures."""
    delay = 0 if staff is source else source.elementOffset(staff)
    transposing = any(i.transposition for i in staff.recurse().getElementsByClass("Instrument"))
    if (transposing or staff.recurse().getElementsByClass("Ottava")) and False in (
        staff.atSoundingPitch,
        source.atSoundingPitch,
    ):
        staff = copy.deepcopy(staff)
        staff.atSoundingPitch = False
        staff.toSoundingPitch(inPlace=True)
    if isinstance(staff, stream.Measure):
        return [staff]
    if staff.hasMeasures() and not staff.notes:
        return list(staff.getElementsByClass(stream.Measure))
    flat = stream.Part()
    for element in staff.flatten().getElementsByClass(("NotRest", "KeySignature", "MetronomeMark")):
        flat.insert(element.offset + delay, copy.deepcopy(element))
    metres = {mark.offset: mark for mark in source.flatten().getElementsByClass("TimeSignature")}
    for offset, mark in metres.items():
        flat.insert(offset, copy.deepcopy(mark))
    if not metres:
        assumptions.tell(assumptions.NO_METRE.format("4/4"))
    barred = flat.makeMeasures()
    barred.makeTies(inPlace=True)
    for measure in barred.getElementsByClass(stream.Measure):
        measure.insert(0, note.Rest(quarterLength=measure.barDuration.quarterLength))  # a gap is no short bar
    return list(barred.getElementsByClass(stream.Measure))


def _read_measure(measure: Any, draft: DraftBar, part: int, staff: int) -> None:
    if (time := measure.timeSignature) and not draft.metre:
        draft.metre = metre_of(time.numerator, time.denominator)
    draft.bar.repeat_start |= isinstance(measure.leftBarline, bar.Repeat)
    draft.bar.repeat_end |= isinstance(measure.rightBarline, bar.Repeat)
    for mark in measure.getElementsByClass("MetronomeMark"):
        draft.mark_tempo(
            float(mark.offset), mark.getQuarterBPM() or 0, "" if mark.textImplicit else mark.text or ""
        )
    for voice, holder in enumerate([measure, *measure.voices]):
        for element in holder.notesAndRests:
            if isinstance(element, harmony.Harmony):
                continue
            onset = float(holder.elementOffset(element) + (holder.offset if voice else 0))
            end = onset + float(element.quarterLength)
            if isinstance(element, note.Rest) and element.fullMeasure is True:
                draft.rest_length = max(draft.rest_length, end)
            else:
                draft.reach(end)
            fermata = any(type(mark).__name__ == "Fermata" for mark in element.expressions)
            for head in getattr(element, "notes", [element]):
                if isinstance(head, note.Note):
                    pitch, tied = head.pitch, bool(head.tie and head.tie.type in ("start", "continue"))
                    (semitones, fifths), alter = STEPS[pitch.step], whole_semitones(pitch.alter)
                    midi = 12 * pitch.implicitOctave + 12 + semitones + alter
                    place = (part, staff, 4 * (staff - 1) + max(1, voice), fermata, 0, -1, tied)
                    draft.notes.append((onset, end, midi, fifths + 7 * alter, *place))
