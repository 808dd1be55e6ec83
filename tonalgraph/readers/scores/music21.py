"""A music21 ``Stream`` to :class:`Score`. The stream is left as it was."""

import copy
import re
from bisect import bisect_right
from itertools import groupby
from typing import Any

from music21 import articulations, bar, clef, exceptions21, harmony, instrument, note, spanner, stream

from tonalgraph.errors import InputError, warn
from tonalgraph.model import Part, Score
from tonalgraph.readers import assumptions
from tonalgraph.readers.scores import heads, tempos
from tonalgraph.readers.scores.draft import STEPS, Draft, DraftBar, metre_of, whole_semitones
from tonalgraph.readers.scores.fitting import PartStaff, places_among
from tonalgraph.readers.scores.musicxml.harmony import FUNCTIONAL_KINDS
from tonalgraph.support import limits
from tonalgraph.theory.symbols import ChordSymbol, spelled, symbol_on

_SETTINGS = ("Clef", "Instrument", "StaffLayout")
_DIRECTIONS = ("TempoIndication", "RepeatExpression", "TextExpression")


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
    brackets, laid_out = _brackets(source), []
    for _, group in groupby(staves or [source], key=_instrument):
        for number, staff in enumerate(group, start=1):
            if number == 1:
                played = staff.getInstrument(returnDefault=False, recurse=True)
                parts.append(Part(getattr(staff, "partName", "") or "", getattr(played, "midiProgram", None)))
            reader = _StaffReader((len(parts) - 1, number), parts[-1].name, draft.copies)
            laid_out.append((reader, staff, _measures(staff, source)))
    longest = max((measures for *_, measures in laid_out), key=len)
    for index, measure in enumerate(longest):
        draft.bar(index, _name(measure)).bar.ending = brackets.get(index, "")
    for reader, staff, measures in laid_out:
        outside = staff.getElementsByClass(_SETTINGS) if staff.hasMeasures() else ()
        settings = sorted(outside, key=lambda mark: -mark.offset)
        places = places_among([_name(measure) for measure in measures], [_name(one) for one in longest])
        for index, measure in zip(places, measures, strict=True):
            while settings and settings[-1].offset <= measure.offset:
                reader.follow(settings.pop())
            reader.read(measure, draft.bars[index])
    barred = [staff for staff in staves or [source] if staff.hasMeasures() and not staff.notes]
    starts = [float(measure.offset) for measure in longest]
    for holder in [*barred, source] if staves else barred:
        for mark in holder.getElementsByClass(_DIRECTIONS) if starts else ():  # those that are in no measure
            index = max(0, bisect_right(starts, mark.offset) - 1)
            _direct(mark, float(mark.offset) - starts[index], draft.bars[index])
    known = source.metadata
    titles = [known.title, known.movementName] if known else []
    # music21 names an untitled movement after its file.
    titles = [title for title in titles if title and not title.lower().endswith((".mxl", "xml"))]
    return draft.score(parts, titles=titles, composer=known.composer if known else "")


def _direct(mark: Any, time: float, draft: DraftBar) -> None:
    """A tempo, a jump, or words that may be either."""
    if "RepeatExpression" in mark.classes:
        draft.direct(mark.getText() or "", time)
    elif "TextExpression" in mark.classes:
        draft.direct(mark.content or "", time)
        draft.mark_tempo(time, 0.0, mark.content or "")
    elif "TempoText" in mark.classes:
        draft.mark_tempo(time, 0.0, mark.text or "")
    elif "MetronomeMark" in mark.classes:
        words = "" if mark.textImplicit else mark.text or ""
        guessed = mark.numberImplicit and (tempos.in_words(words) or tempos.goes_back(words))
        draft.mark_tempo(time, 0.0 if guessed else mark.getQuarterBPM() or 0.0, words)
    elif "MetricModulation" in mark.classes and mark.oldMetronome and mark.newMetronome:
        old, new = (float(each.referent.quarterLength) for each in (mark.oldMetronome, mark.newMetronome))
        speed = mark.newMetronome.getQuarterBPM() or 0.0
        draft.mark_tempo(time, speed, "" if speed else tempos.equation(old, new))


def _name(measure: Any) -> str:
    return measure.measureNumberWithSuffix() if measure.number else ""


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
    for element in staff.flatten().getElementsByClass(("NotRest", "KeySignature", *_DIRECTIONS, *_SETTINGS)):
        flat.insert(element.offset + delay, copy.deepcopy(element))
    metres = {mark.offset: mark for mark in source.flatten().getElementsByClass("TimeSignature")}
    for offset, mark in metres.items():
        flat.insert(offset, copy.deepcopy(mark))
    if not metres:
        warn(assumptions.NO_METRE.format("4/4"))
    barred = flat.makeMeasures()
    barred.makeTies(inPlace=True)
    for measure in barred.getElementsByClass(stream.Measure):
        measure.insert(0, note.Rest(quarterLength=measure.barDuration.quarterLength))  # a gap is no short bar
    return list(barred.getElementsByClass(stream.Measure))


class _StaffReader:
    """Reads one staff's measures in order."""

    def __init__(self, line: PartStaff, name: str, copies: dict[PartStaff, bool]) -> None:
        self.line, self.copies = line, copies
        self.signature: int | None = None
        self.drum_clef = self.drums = False
        self.ossia = name.lower().startswith("ossia")

    def follow(self, mark: Any) -> None:
        """A clef, an instrument or a kind of staff."""
        if isinstance(mark, clef.Clef):
            self.drum_clef = isinstance(mark, clef.PercussionClef)
            if isinstance(mark, clef.TabClef):
                self.copies[self.line] = True
        elif isinstance(mark, instrument.Instrument):
            self.drums = isinstance(mark, instrument.UnpitchedPercussion)
        else:
            self.ossia |= mark.staffType.value in ("ossia", "editorial", "cue")
            if mark.staffType.value == "alternate":
                self.copies.setdefault(self.line, False)

    def read(self, measure: Any, draft: DraftBar) -> None:
        draft.parts.add(self.line[0])
        if time := measure.timeSignature:
            draft.set_metre(metre_of(time.numerator, time.denominator), self.line)
        draft.bar.repeat_start |= isinstance(measure.leftBarline, bar.Repeat)
        draft.bar.repeat_end |= isinstance(measure.rightBarline, bar.Repeat)
        draft.count_repeat(str(getattr(measure.rightBarline, "times", None) or ""))
        for holder in (measure, *measure.voices):
            for mark in holder.getElementsByClass(_DIRECTIONS):
                _direct(mark, float(mark.offset + (0 if holder is measure else holder.offset)), draft)
        timed = [(float(mark.offset), -1, mark) for mark in measure.getElementsByClass(_SETTINGS)]
        for voice, holder in enumerate([measure, *measure.voices]):
            start = holder.offset if voice else 0
            timed += [(float(start + holder.elementOffset(one)), voice, one) for one in holder.notesAndRests]
        rests: dict[int, Any] = {}
        played: set[int] = set()
        for onset, voice, element in sorted(timed, key=lambda item: item[:2]):
            end = onset + float(element.quarterLength)
            if voice < 0:
                self.follow(element)
            elif isinstance(element, harmony.Harmony):
                draft.add_symbol(onset, _symbol(element), self.line[0])
            elif isinstance(element, note.Rest):
                rests[voice] = max(rests.get(voice, ()), (end, element.fullMeasure is True))
            elif end > onset:
                played.add(voice)
                draft.reach(end, self.line)
                self._notes(element, onset, end, voice, draft)
        for voice, (end, whole) in rests.items():
            if voice in played:
                draft.reach(end, self.line)
            else:
                draft.rest(end, self.line, whole=whole)
        self.signature = measure.keySignature.sharps if measure.keySignature else self.signature
        draft.sign(self.signature)

    def _notes(self, element: Any, onset: float, end: float, voice: int, draft: DraftBar) -> None:
        fermata = any(type(mark).__name__ == "Fermata" for mark in element.expressions)
        for head in getattr(element, "notes", [element]):
            if not isinstance(head, note.Note) or self.drums or self.drum_clef or head.notehead == "slash":
                continue
            if self.ossia or head.notehead == "x":
                draft.warn(heads.OSSIA if self.ossia else heads.CROSSED)
                continue
            pitch, tied = head.pitch, bool(head.tie and head.tie.type in ("start", "continue"))
            (semitones, fifths), alter = STEPS[pitch.step], whole_semitones(pitch.alter)
            midi = 12 * pitch.implicitOctave + 12 + semitones + alter
            place = (*self.line, 4 * (self.line[1] - 1) + max(1, voice), fermata, 0, -1, tied)
            hidden = any(one.hasStyleInformation and one.style.hideObjectOnPrint for one in (head, element))
            notes = draft.hidden if hidden else draft.touched if head.notehead == "diamond" else draft.notes
            notes.append((onset, end, midi, fifths + 7 * alter, *place))
        if any(isinstance(mark, articulations.FretBend) for mark in element.articulations):
            draft.unread("a bend", "its note keeps the written pitch")


def _symbol(mark: Any) -> ChordSymbol | str | None:
    """A chord symbol's pitches. Roman numerals, which music21 also counts as harmony, are passed over."""
    if not isinstance(mark, harmony.ChordSymbol):
        return None
    if isinstance(mark, harmony.NoChord):
        return mark.chordKindStr or "N.C."
    if not mark.pitches:  # as music21 reads a <numeral>. Asking for its root or figure would never end
        return None
    root, bass, *tones = (
        STEPS[p.step][1] + 7 * round(p.alter) for p in (mark.root(), mark.bass(), *mark.pitches)
    )
    if mark.chordKind in ("other", *FUNCTIONAL_KINDS):
        return symbol_on(root, mark.chordKindStr or mark.chordKind, bass)
    kind = mark.chordKindStr or re.sub(r"^[A-G][-#]*|/[A-G][-#]*", "", mark.figure)
    if not mark.chordKindStr and " " not in kind and (typed := symbol_on(root, kind, bass)).tones:
        return typed  # music21 takes some figures, such as C+5, for other chords
    return ChordSymbol(0.0, tuple(dict.fromkeys((root, *tones))), bass, text=spelled(root, kind, bass))
