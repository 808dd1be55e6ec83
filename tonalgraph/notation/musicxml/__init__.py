"""Any :class:`Score` as MusicXML, at sounding pitch, with every bar adding up.
It may import ``model`` and what that may."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import chain
from math import gcd
from typing import NamedTuple

import numpy as np

from tonalgraph.model import Bar, Score, Tempo
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.notation.musicxml import staves
from tonalgraph.notation.musicxml.bar_marks import barlines, lasting_tempos, tempo_mark
from tonalgraph.notation.musicxml.rhythm import Value, note_values
from tonalgraph.support.text import markup
from tonalgraph.theory import Pitch

_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE score-partwise PUBLIC '
    '"-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_SIGNS = ("triple-flat", "flat-flat", "flat", "natural", "sharp", "double-sharp", "triple-sharp")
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
    clefs: list[staves.Clef]  # for each bar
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


def _lay_out(score: Score, rows: np.ndarray, name: str) -> list[_Staff]:
    """The staves of the part whose notes are ``score.notes[rows]``."""
    on_staff, bars, result = staves.staves_of(score.notes[rows]), score.bars, []
    count = int(on_staff.max(initial=0)) + 1
    for staff in range(count):
        own = rows[on_staff == staff]
        notes = score.notes[own]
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
        result.append(_Staff(staves.clefs_of(notes, bars, name=name, usual=usual), voices))
    return result


def _accidentals(bar: Bar, voices: dict[int, list[_Written]]) -> set[int]:
    """The rows of the notes that need an accidental, given the key signature and those before them."""
    barline, sharps = _edges(bar)[0], _signature(bar)
    struck = {
        n for voice in voices.values() for w in voice for n in w.notes if n.onset == barline + w.value.start
    }
    in_force: dict[tuple[str, int], int] = {}
    needed = set()
    for note in sorted(struck):
        line = (note.spelling.letter, note.spelling.octave(note.pitch))
        signed = note.spelling.alter - (note.spelling.fifths + 1 - sharps) // 7
        if in_force.get(line, signed) != note.spelling.alter:
            needed.add(note.row)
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

    def __init__(self, score: Score) -> None:
        self.score, self.count = score, 0
        self.lines: list[str] = []
        self.elements = [-1] * len(score.notes)
        rows = [np.flatnonzero(score.notes["part"] == index) for index in range(len(score.parts))]
        self.parts = [_lay_out(score, own, part.name) for own, part in zip(rows, score.parts, strict=True)]
        voices = (v for part in self.parts for staff in part for bar in staff.voices for v in bar.values())
        self.unit = gcd(TICKS // 4, *{w.value.end - w.value.start for voice in voices for w in voice})
        self.tempos: dict[int, list[Tempo]] = {}
        for tempo in lasting_tempos(score):
            self.tempos.setdefault(score.bars.index_at(tempo.time), []).append(tempo)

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
                self._measure(laid_out, index, top=number == 1)
            add("</part>")
        add("</score-partwise>\n")
        return "\n".join(filter(None, self.lines)).encode()

    def _attributes(self, part: list[_Staff], index: int) -> str:
        bar, before = self.score.bars[index], self.score.bars[index - 1]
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
        for number, staff in enumerate(part, start=1):
            if (clef := staff.clefs[index]) != staff.clefs[index - 1] or not index:
                octave = f"<clef-octave-change>{clef.octave}</clef-octave-change>" if clef.octave else ""
                text += (
                    f'<clef number="{number}"><sign>{clef.sign}</sign><line>{clef.line}</line>{octave}</clef>'
                )
        return text and f"<attributes>{text}</attributes>"

    def _measure(self, part: list[_Staff], index: int, *, top: bool) -> None:
        bars, add = self.score.bars, self.lines.append
        bar, before = bars[index], bars[index - 1] if index else None
        left, right = barlines(bar, before, bars[index + 1] if index + 1 < len(bars) else None)
        uncounted = bar.number == before.number if before else bool(bar.offset)
        implicit = ' implicit="yes"' if uncounted else ""
        self.lines += [
            f'<measure number="{markup(bar.number)}"{implicit}>',
            left,
            self._attributes(part, index),
        ]
        for tempo in self.tempos.get(index, []) if top else []:
            add(tempo_mark(tempo, round((tempo.time - bar.start) * TICKS / self.unit)))
        barline, first, last = _edges(bar)
        length = f"<duration>{(last - first) // self.unit}</duration>"
        for staff, (clefs, in_bars) in enumerate(part):
            voices = in_bars[index]
            signed, stems = _accidentals(bar, voices), _stems(voices)
            fullest = max(
                voices, key=lambda v: sum(w.value.end - w.value.start for w in voices[v] if w.notes)
            )
            on_staff = f"<staff>{staff + 1}</staff>" if len(part) > 1 else ""
            for rank, (voice, written) in enumerate(voices.items()):
                add(f"<backup>{length}</backup>" if staff or rank else "")
                in_voice = f"<voice>{staves.VOICES * staff + voice + 1}</voice>"
                if bar.duration == bar.metre.length and not any(w.notes for w in written):
                    add(f'<note><rest measure="yes"/>{length}{in_voice}{on_staff}</note>')
                    self.count += 1
                    continue
                shown = _rest(clefs[index], stems[voice])
                for item in written:
                    rest = shown if not rank or voice == fullest or item.value.ratio else _HIDDEN_REST
                    self._chord(item, barline, signed, (in_voice, stems[voice], on_staff), rest=rest)
        self.lines += [right, "</measure>"]

    def _chord(
        self,
        written: _Written,
        barline: int,
        signed: set[int],
        tags: tuple[str, str, str],
        *,
        rest: str,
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
        if not notes:
            marks = marks and f"<notations>{marks}</notations>"
            self.lines.append(f"{rest}{duration}{shape}{ratio}{staff}{marks}</note>")
            self.count += 1
        opening = "<note>"
        for note in notes:
            spelling, struck, released = note.spelling, note.onset - barline, note.end - barline
            ties = ("stop",) * (struck < value.start) + ("start",) * (released > value.end)
            sign = ""
            if struck == value.start:
                self.elements[note.row] = self.count
                if note.row in signed and spelling.alter in _ACCIDENTALS:
                    sign = f"<accidental>{_ACCIDENTALS[spelling.alter]}</accidental>"
            alter = f"<alter>{spelling.alter}</alter>" if spelling.alter else ""
            pitch = f"<step>{spelling.letter}</step>{alter}<octave>{spelling.octave(note.pitch)}</octave>"
            tie = "".join(f'<tie type="{kind}"/>' for kind in ties)
            marks += tie.replace("<tie ", "<tied ") + (
                "<fermata/>" if note.fermata and released == value.end else ""
            )
            look = f"{shape}{sign}{ratio}{stem}{staff}{beams}{marks and f'<notations>{marks}</notations>'}"
            self.lines.append(f"{opening}<pitch>{pitch}</pitch>{duration}{tie}{look}</note>")
            opening, marks, beams = "<note><chord/>", "", ""
            self.count += 1


def render(score: Score) -> bytes:
    """A MusicXML document made from the score's notes, whatever file they came from."""
    return _Document(score).write()


def notated(score: Score) -> Score:
    """The score with :func:`render`'s document as its ``musicxml``, and each note's ``element`` in it."""
    document = _Document(score)
    musicxml, notes = document.write(), score.notes.copy()
    notes["element"] = document.elements
    notes.flags.writeable = False
    return replace(score, notes=notes, musicxml=musicxml)
