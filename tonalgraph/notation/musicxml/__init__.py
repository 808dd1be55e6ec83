"""Any :class:`Score` as MusicXML, with every bar adding up, and with the markings of the file that it came from.
It may import ``readers`` and what that may."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import chain, pairwise
from math import gcd
from typing import NamedTuple

import numpy as np

from tonalgraph.errors import warn
from tonalgraph.model import Bar, Score, Tempo
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.notation.musicxml import staves
from tonalgraph.notation.musicxml.bar_marks import barlines, lasting_tempos, tempo_mark
from tonalgraph.notation.musicxml.marks import Marks, StaffMark, grace_beams
from tonalgraph.notation.musicxml.printed import figure_stack
from tonalgraph.notation.musicxml.rhythm import Value, note_values
from tonalgraph.notation.musicxml.written import Placer
from tonalgraph.readers.scores.markings import markings_of
from tonalgraph.support.text import decimal, markup
from tonalgraph.theory import Pitch

_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE score-partwise PUBLIC '
    '"-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_SIGNS = ("triple-flat", "flat-flat", "flat", "natural", "sharp", "double-sharp", "triple-sharp")
_HARMONY = ("symbol", "numeral", "figures")  # marks whose times must be exact
HIDDEN_PART = "hidden-part-"  # begins an id, since other programs use print-object for staves that only rest
_HIDDEN_REST = '<note print-object="no"><rest/>'
_ACCIDENTALS = dict(enumerate(_SIGNS, start=-3))


class _Note(NamedTuple):
    row: int  # in Score.notes
    onset: int  # in ticks
    end: int
    pitch: int
    spelling: Pitch
    fermata: bool


class _Written(NamedTuple):
    """A value and the notes that sound in it: none for a rest."""

    value: Value
    notes: list[_Note]


class _Staff(NamedTuple):
    clefs: dict[int, staves.Clef]  # by time in ticks: at each barline, and wherever else it might change
    changes: dict[int, staves.Clef]  # those that are written
    voices: list[dict[int, list[_Written]]]  # for each bar


def _edges(bar: Bar) -> tuple[int, int, int]:
    """In ticks: where the barline of a full bar would be, and the bar's start and end from there."""
    barline = round((bar.start - bar.offset) * TICKS)
    return barline, round(bar.start * TICKS) - barline, round(bar.end * TICKS) - barline


def _signature(bar: Bar) -> int:
    """The key signature, or its enharmonic twin if it has more than seven signs."""
    sharps = bar.key_signature or 0
    return sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6


def _voice(bar: Bar, notes: list[_Note]) -> list[_Written]:
    barline, first, last = _edges(bar)
    spans = [(max(first, note.onset - barline), min(last, note.end - barline)) for note in notes]
    points = tuple(sorted({first, last, *chain.from_iterable(spans)}))
    sounding: list[list[_Note]] = [[] for _ in points[1:]]
    for note, (start, end) in zip(notes, spans, strict=True):
        for event in range(bisect_left(points, start), bisect_left(points, end)):
            sounding[event].append(note)
    for chord in sounding:
        chord.sort(key=lambda note: note.pitch)
    values = note_values(bar.metre, points, tuple(not chord for chord in sounding))
    return [_Written(value, sounding[value.event]) for value in values]


def _fresh_beats(bar: Bar, voices: dict[int, list[_Written]]) -> list[int]:
    """Where a clef could go in a bar of one voice: before notes that follow a rest or begin a beat, beam and all."""
    (written, *others), barline = voices.values(), _edges(bar)[0]
    return [
        barline + value.start
        for before, (value, notes) in pairwise([] if others else written)
        if notes and all(note.onset == barline + value.start for note in notes)
        if (not before.notes or value.start % round(bar.metre.beat * TICKS) == 0)
        and value.beams[:1] in ((), ("begin",))
    ]


def _lay_out(score: Score, part: int, marks: Marks) -> list[_Staff]:
    """The staves of a part, at the pitch at which it is written."""
    rows, name, bars, result = (
        np.flatnonzero(score.notes["part"] == part),
        score.parts[part].name,
        score.bars,
        [],
    )
    on_staff = staves.staves_of(score.notes[rows], split=(part, 0) not in marks.clefs)
    semitones, fifths = marks.transpositions.get(part, (0, 0))
    count = int(on_staff.max(initial=0)) + 1
    for staff in range(count):
        own = rows[on_staff == staff]
        notes = score.notes[own]
        notes["pitch"] -= semitones
        notes["fifths"] -= fifths
        times = [ticks(notes[field]).tolist() for field in ("onset", "end")]
        spellings = map(Pitch, notes["fifths"].tolist())
        heads = map(
            _Note, own.tolist(), *times, notes["pitch"].tolist(), spellings, notes["fermata"].tolist()
        )
        places = (
            staves.voices_of(notes),
            bars.indices_at(notes["onset"]),
            bars.indices_at(notes["end"] - 1e-6),
        )
        held: list[dict[int, list[_Note]]] = [{} for _ in bars]
        for head, voice, first, last in zip(heads, *(place.tolist() for place in places), strict=True):
            for index in range(first, last + 1):
                held[index].setdefault(voice, []).append(head)
        voices = [
            {voice: _voice(bar, inside[voice]) for voice in sorted(inside)} or {0: _voice(bar, [])}
            for bar, inside in zip(bars, held, strict=True)
        ]
        usual = None if count == 1 else staves.BASS if staff == count - 1 else staves.TREBLE
        in_bars = list(zip(bars, voices, strict=True))
        if given := marks.clefs.get((part, staff)):
            inside = [_edges(bar)[0] + w.value.start for bar, held in in_bars for w in held[min(held)]]
            clefs = staves.written_clefs(given, bars, inside)
        else:
            inside = [time for each in in_bars for time in _fresh_beats(*each)] if usual else []
            clefs = staves.clefs_of(notes, bars, name=name, usual=usual, inside=inside)
        changes = {
            time: clef
            for (time, clef), last in zip(clefs.items(), [None, *clefs.values()], strict=False)
            if clef != last
        }
        result.append(_Staff(clefs, changes, voices))
    return result


def _graces(note: _Note, marks: Marks) -> list[_Note]:
    """The grace notes before a note. Each has the note's row, and for its end, its place among them."""
    return [
        note._replace(
            end=place, pitch=note.pitch + g.semitones, spelling=Pitch(note.spelling.fifths + g.fifths)
        )
        for place, g in enumerate(marks.graces.get(note.row, ()))
    ]


def _pitch(note: _Note) -> str:
    spelling = note.spelling
    alter = f"<alter>{spelling.alter}</alter>" if spelling.alter else ""
    return (
        f"<pitch><step>{spelling.letter}</step>{alter}<octave>{spelling.octave(note.pitch)}</octave></pitch>"
    )


def _accidental(note: _Note, signed: set[_Note]) -> str:
    sign = _ACCIDENTALS.get(note.spelling.alter) if note in signed else None
    return f"<accidental>{sign}</accidental>" if sign else ""


def _accidentals(bar: Bar, voices: dict[int, list[_Written]], marks: Marks) -> set[_Note]:
    """The notes that need an accidental, given the key signature and those before them."""
    barline, sharps = _edges(bar)[0], _signature(bar)
    struck = {
        n for voice in voices.values() for w in voice for n in w.notes if n.onset == barline + w.value.start
    }
    in_force: dict[tuple[str, int], int] = {}
    needed = set()
    graces = [grace for note in sorted(struck) if note.row in marks.graces for grace in _graces(note, marks)]
    for note in sorted(graces + sorted(struck), key=lambda note: note.onset):
        line = (note.spelling.letter, note.spelling.octave(note.pitch))
        signed = note.spelling.alter - (note.spelling.fifths + 1 - sharps) // 7
        if in_force.get(line, signed) != note.spelling.alter:
            needed.add(note)
        in_force[line] = note.spelling.alter
    return needed


def _stems(voices: dict[int, list[_Written]]) -> dict[int, str]:
    """Where voices share a staff, those that are higher when they sound together have their stems up."""
    if len(voices) == 1:
        return dict.fromkeys(voices, "")
    starts = {voice: [w.value.start for w in written] for voice, written in voices.items()}
    above = dict.fromkeys(voices, 0)
    for time in set(chain.from_iterable(starts.values())):
        chords = {voice: voices[voice][bisect_right(starts[voice], time) - 1].notes for voice in voices}
        heights = {voice: notes[0].pitch + notes[-1].pitch for voice, notes in chords.items() if notes}
        for voice, height in heights.items():
            above[voice] += sum((height > other) - (height < other) for other in heights.values())
    top = {voice: max(n.pitch for w in written for n in w.notes) for voice, written in voices.items()}
    ranked = sorted(voices, key=lambda voice: (-above[voice], -top[voice]))
    return {v: f"<stem>{'up' if 2 * rank < len(ranked) else 'down'}</stem>" for rank, v in enumerate(ranked)}


def _rest(clef: staves.Clef, stem: str) -> str:
    """The opening of a rest. On a shared staff it lies on the outer line that its voice's stems point to."""
    if not stem:
        return "<note><rest/>"
    middle = 7 * (clef.middle // 12 - 1) + (clef.middle % 12 + 1) // 2  # in letters from C0
    octave, letter = divmod(middle + (4 if "up" in stem else -4), 7)
    line = f"<display-step>{'CDEFGAB'[letter]}</display-step><display-octave>{octave}</display-octave>"
    return f"<note><rest>{line}</rest>"


class _Document:
    """The lines of the document so far, and the ``<note>`` that each note has become."""

    def __init__(self, score: Score, marks: Marks | None = None) -> None:
        self.score, self.marks, self.count = score, marks or Marks(), 0
        self.directions: dict[tuple[int, int, int], list[StaffMark]] = {}  # by part, bar and staff
        self.tempos: dict[int, list[Tempo]] = {}
        heard = []
        for tempo in lasting_tempos(score):
            if tempo.time not in self.marks.unprinted:
                self.tempos.setdefault(score.bars.index_at(tempo.time), []).append(tempo)
            elif speed := tempo.quarters_per_minute:
                heard.append(StaffMark(round(tempo.time * TICKS), 0, "sound", decimal(speed, 3)))
        for mark in sorted(self.marks.on_staves + heard, key=lambda mark: (mark.time, not mark.stops)):
            bar = score.bars.index_at((mark.time - mark.stops) / TICKS)
            self.directions.setdefault((mark.part, bar, mark.staff), []).append(mark)
        self.lines: list[str] = []
        self.elements = [-1] * len(score.notes)
        self.parts = [_lay_out(score, part, self.marks) for part in range(len(score.parts))]
        voices = (v for part in self.parts for staff in part for bar in staff.voices for v in bar.values())
        self.unit = gcd(TICKS // 4, *{w.value.end - w.value.start for voice in voices for w in voice})
        self.unit = gcd(self.unit, *{mark.time for mark in self.marks.on_staves if mark.kind in _HARMONY})
        self.times = {sign.bar: sign.times for sign in score.signs if sign.kind == "repeat"}

    def write(self) -> bytes:
        score, add = self.score, self.lines.append
        add(f'{_PROLOGUE}<score-partwise version="4.0">')
        if score.title:
            add(f"<work><work-title>{markup(score.title)}</work-title></work>")
        creator = f'<creator type="composer">{markup(score.composer)}</creator>' if score.composer else ""
        add(f"<identification>{creator}<encoding><software>tonalgraph</software></encoding></identification>")
        add("<part-list>")
        if grouped := len(self.parts) > 1 and all(len(part) == 1 for part in self.parts):
            add('<part-group type="start"><group-symbol>bracket</group-symbol></part-group>')
        for number, part in enumerate(score.parts, start=1):
            add(f'<score-part id="P{number}"><part-name>{markup(part.name)}</part-name>')
            if part.program is not None and 0 <= part.program < 128:
                name = f"<instrument-name>{markup(part.name)}</instrument-name>"
                add(f'<score-instrument id="I{number}">{name}</score-instrument>')
                program = f"<midi-program>{part.program + 1}</midi-program>"
                add(f'<midi-instrument id="I{number}">{program}</midi-instrument>')
            add("</score-part>")
        add('<part-group type="stop"/></part-list>' if grouped else "</part-list>")
        for number, laid_out in enumerate(self.parts, start=1):
            add(f'<part id="P{number}">')
            for index in range(len(score.bars)):
                self._measure(laid_out, index, number - 1)
            add("</part>")
        add("</score-partwise>\n")
        return "\n".join(filter(None, self.lines)).encode()

    def _bar(self, index: int, number: int) -> Bar:
        """A bar with the key signature that a part reads."""
        bar, fifths = self.score.bars[index], self.marks.transpositions.get(number, (0, 0))[1]
        return replace(bar, key_signature=(bar.key_signature or 0) - fifths) if fifths else bar

    def _attributes(self, part: list[_Staff], index: int, number: int) -> str:
        bar, before = self._bar(index, number), self._bar(index - 1, number)
        text = "" if index else f"<divisions>{TICKS // self.unit}</divisions>"
        if bar.key_signature is not None and (not index or bar.key_signature != before.key_signature):
            text += f"<key><fifths>{_signature(bar)}</fifths></key>"
        elif index and _signature(bar) != _signature(before):
            text += "<key><fifths>0</fifths></key>"
        if not index or bar.metre != before.metre:
            text += f"<time><beats>{bar.metre.numerator}</beats>"
            text += f"<beat-type>{bar.metre.denominator}</beat-type></time>"
        if not index and len(part) > 1:
            text += f"<staves>{len(part)}</staves>"
        for place, staff in enumerate(part, start=1):
            if clef := staff.changes.get(round(bar.start * TICKS)):
                text += clef.xml(place)
        if not index and number in self.marks.hidden:
            text += f'<staff-details id="{HIDDEN_PART}{number}" print-object="no"/>'
        if not index and number in self.marks.transpositions:
            semitones, fifths = self.marks.transpositions[number]
            octaves = int(semitones / 12)
            text += f"<transpose><diatonic>{(7 * semitones - fifths) // 12 - 7 * octaves}</diatonic>"
            text += f"<chromatic>{semitones - 12 * octaves}</chromatic>"
            text += f"<octave-change>{octaves}</octave-change>" * bool(octaves) + "</transpose>"
        return text and f"<attributes>{text}</attributes>"

    def _measure(self, part: list[_Staff], index: int, number: int) -> None:
        bars, add = self.score.bars, self.lines.append
        bar, before = self._bar(index, number), bars[index - 1] if index else None
        style = self.marks.barlines.get(round(bar.end * TICKS), "")
        after = bars[index + 1] if index + 1 < len(bars) else None
        left, right = barlines(bar, before, after, style, self.times.get(index, 0))
        uncounted = bar.number == before.number if before else bool(bar.offset)
        implicit = ' implicit="yes"' if uncounted else ""
        self.lines += [
            f'<measure number="{markup(bar.number)}"{implicit}>',
            left,
            self._attributes(part, index, number),
        ]
        for tempo in self.tempos.get(index, []) if not number else []:
            offset = round((tempo.time - bar.start) * TICKS / self.unit)
            add(tempo_mark(tempo, offset))
        barline, first, last = _edges(bar)
        beat = round(bar.metre.beat * TICKS)
        length = f"<duration>{(last - first) // self.unit}</duration>"
        for staff, (clefs, changes, in_bars) in enumerate(part):
            voices = in_bars[index]
            signed, stems = _accidentals(bar, voices, self.marks), _stems(voices)
            fullest = max(
                voices, key=lambda v: sum(w.value.end - w.value.start for w in voices[v] if w.notes)
            )
            on_staff = f"<staff>{staff + 1}</staff>" if len(part) > 1 else ""
            for rank, (voice, written) in enumerate(voices.items()):
                add(f"<backup>{length}</backup>" if staff or rank else "")
                in_voice = f"<voice>{staves.VOICES * staff + voice + 1}</voice>"
                waiting = self.directions.pop((number, index, staff), [])  # all go with the first voice
                if bar.duration == bar.metre.length and not any(w.notes for w in written):
                    self._direct(waiting, barline + first, barline + last + 1)
                    pause = self._pause(barline + first, barline + last)
                    pause = pause and f"<notations>{pause}</notations>"
                    add(f'<note><rest measure="yes"/>{length}{in_voice}{on_staff}{pause}</note>')
                    self.count += 1
                    continue
                shown = _rest(clefs[barline + first], stems[voice])
                entries = [w.value.start for w in written if w.notes] if rank else []
                for item in written:
                    # A second voice shows the rests of a tuplet, and those before an entry off the beat.
                    needed = item.value.ratio or any(
                        item.value.start // beat == time // beat and item.value.start < time
                        for time in entries
                    )
                    rest = shown if not rank or voice == fullest or needed else _HIDDEN_REST
                    if (
                        not rank
                        and item.value.start > first
                        and (clef := changes.get(barline + item.value.start))
                    ):
                        add(f"<attributes>{clef.xml(staff + 1)}</attributes>")
                    self._direct(waiting, barline + item.value.start, barline + item.value.end)
                    tags = (in_voice, stems[voice], on_staff)
                    self._chord(item, barline, signed, tags, rest=rest, alone=len(voices) == 1)
                self._direct(waiting, barline + last, barline + last + 1)
        self.lines += [right, "</measure>"]

    def _direct(self, waiting: list[StaffMark], now: int, until: int) -> None:
        """Write the marks that come before ``until``, and take them off the list."""
        stacks: dict[int, str] = {}
        while waiting and waiting[0].time < until:
            mark = waiting.pop(0)
            offset = round((mark.time - now) / self.unit)
            if mark.kind == "figures":
                stacks = {0: ""} | stacks | {offset: mark.text}
            else:
                self.lines.append(mark.xml(offset))
        for start, end in pairwise([*stacks, (until - now) // self.unit]):
            length = f"<duration>{end - start}</duration>" * (len(stacks) > 1 and end > start)
            self.lines.append(f"<figured-bass>{figure_stack(stacks[start])}{length}</figured-bass>")

    def _pause(self, start: int, end: int) -> str:
        return "<fermata/>" * (bisect_left(self.marks.pauses, start) < bisect_left(self.marks.pauses, end))

    def _lead_in(self, note: _Note, signed: set[_Note], voice: str, staff: str) -> None:
        graces = self.marks.graces[note.row]
        for place, (grace, head) in enumerate(zip(graces, _graces(note, self.marks), strict=True)):
            opening = '<note><grace slash="yes"/>' if grace.slashed else "<note><grace/>"
            look = f"<type>{grace.type}</type>{_accidental(head, signed)}{staff}{grace_beams(graces, place)}"
            for number in self.marks.grace_slurs.get(note.row, ()) if not place else ():
                look += f'<notations><slur type="start" number="{number}"/></notations>'
            self.lines.append(f"{opening}{'<chord/>' * grace.chord}{_pitch(head)}{voice}{look}</note>")
            self.count += 1

    def _chord(
        self,
        written: _Written,
        barline: int,
        signed: set[_Note],
        tags: tuple[str, str, str],
        *,
        rest: str,
        alone: bool,
    ) -> None:
        (value, notes), (voice, stem, staff) = written, tags
        duration = f"<duration>{(value.end - value.start) // self.unit}</duration>"
        shape = f"{voice}<type>{value.type}</type>{'<dot/>' * value.dots}"
        ratio = ""
        if value.ratio:
            ratio = f"<time-modification><actual-notes>{value.ratio[0]}</actual-notes>"
            ratio += f"<normal-notes>{value.ratio[1]}</normal-notes></time-modification>"
        marks = "".join(f'<tuplet type="{kind}"/>' for kind in value.bracket)
        beams = "".join(f'<beam number="{n}">{kind}</beam>' for n, kind in enumerate(value.beams, start=1))
        start, end = barline + value.start, barline + value.end
        if not notes:
            marks += self._pause(start, end) * alone
            marks = marks and f"<notations>{marks}</notations>"
            self.lines.append(f"{rest}{duration}{shape}{ratio}{staff}{marks}</note>")
            self.count += 1
        opening = "<note>"
        for note in notes:
            if note.onset == start and note.row in self.marks.graces:
                self._lead_in(note, signed, voice, staff)
        for note in notes:
            struck, released = note.onset - barline, note.end - barline
            ties = ("stop",) * (struck < value.start) + ("start",) * (released > value.end)
            sign = ""
            if struck == value.start:
                self.elements[note.row] = self.count
                sign = _accidental(note, signed)
            marks += self.marks.notations(note.row, start, end, struck=struck == value.start, stem=stem)
            tie = "".join(f'<tie type="{kind}"/>' for kind in ties)
            marks += tie.replace("<tie ", "<tied ") + "<fermata/>" * (note.fermata and note.end == end)
            look = f"{shape}{sign}{ratio}{stem}{staff}{beams}{marks and f'<notations>{marks}</notations>'}"
            sung = self.marks.sung(note.row, start, end)
            self.lines.append(f"{opening}{_pitch(note)}{duration}{tie}{look}{sung}</note>")
            opening, marks, beams = "<note><chord/>", "", ""
            self.count += 1


def render(score: Score) -> bytes:
    """A MusicXML document made from the score's notes, whatever file they came from."""
    return as_written(score).musicxml or b""


def as_written(score: Score) -> Score:
    """:func:`notated` with the markings of its source. One warning names those that cannot be carried over."""
    placer = Placer(score, markings_of(score))
    if placer.warning:
        warn(placer.warning)
    return notated(score, placer.marks)


def notated(score: Score, marks: Marks | None = None) -> Score:
    """The score with a document of its notes and ``marks`` as its ``musicxml``, and each note's ``element`` in it."""
    document = _Document(score, marks)
    musicxml, notes = document.write(), score.notes.copy()
    notes["element"] = document.elements
    notes.flags.writeable = False
    return replace(score, notes=notes, musicxml=musicxml)
