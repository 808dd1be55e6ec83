"""A partitura ``Score`` or ``Part`` to :class:`Score`. The score is left as it was."""

from bisect import bisect_right
from itertools import pairwise
from typing import Any

import numpy as np
from partitura import score as pt
from partitura.utils.music import to_quarter_tempo

from tonalgraph.errors import InputError
from tonalgraph.model import Metre, Part, Score
from tonalgraph.readers.scores import heads, jumps
from tonalgraph.readers.scores.draft import STEPS, Draft, metre_of, transposition, whole_semitones
from tonalgraph.readers.scores.fitting import places_among
from tonalgraph.support import limits
from tonalgraph.theory.pitch import accidentals
from tonalgraph.theory.symbols import parse_symbol, symbol_on

_SIGNS = {pt.DaCapo: "da capo", pt.DalSegno: "dal segno", pt.Fine: "fine", pt.ToCoda: "to coda"}
_SIGNS |= {pt.Segno: "segno", pt.Coda: "coda"}


def read(source: Any) -> Score:
    """Read a score, a group of parts or a part."""
    if not isinstance(source, pt.Score | pt.PartGroup | pt.Part):
        raise InputError("not a Score or a Part; for a performance, pass the path of its MIDI file")
    parts = source.parts if isinstance(source, pt.Score) else list(pt.iter_parts(source))
    draft = Draft()
    names = max(
        ([_name(measure) for measure in part.iter_all(pt.Measure)] for part in parts), key=len, default=[]
    )
    for index, name in enumerate(names):
        draft.bar(index, name)
    for index, part in enumerate(parts):
        if part.last_point is not None:
            _PartReader(part, index, draft, names).read()
    titles = [getattr(source, name, None) for name in ("work_title", "movement_title", "title")]
    named = [Part(part.part_name or "") for part in parts]
    return draft.score(
        named, titles=titles[:2] if any(titles[:2]) else titles, composer=getattr(source, "composer", "")
    )


def _name(measure: Any) -> str:
    return str(measure.name or measure.number or "")


class _PartReader:
    def __init__(self, part: Any, number: int, draft: Draft, names: list[str]) -> None:
        self.part, self.number, self.copies = part, number, draft.copies
        points = np.unique([point.t for point in part._points])
        lengths = np.diff(points, prepend=0) / part.quarter_duration_map(np.append(0, points[:-1]))
        self.quarters = dict(zip(points.tolist(), np.cumsum(lengths).tolist(), strict=True))
        measures = list(part.iter_all(pt.Measure))
        self.starts = [self.quarters[measure.start.t] for measure in measures]
        end = self.quarters[part.last_point.t]
        if not measures:
            self.starts, end = self._barlines(end)
        places = places_among(list(map(_name, measures)), names) if measures else range(len(self.starts))
        self.bars = [draft.bar(index) for index in places]
        silent = set(range(len(self.bars)))
        for note in part.iter_all(pt.GenericNote, include_subclasses=True):
            if not isinstance(note, pt.Rest):
                silent.discard(self._index(note.start))
        for index, (start, stop) in enumerate(pairwise([*self.starts, end])):
            (self.bars[index].rest if index in silent else self.bars[index].reach)(stop - start, (number, 0))

    def _barlines(self, end: float) -> tuple[list[float], float]:
        """The starts of bars for a part that has none, and the end of the last."""
        marks = {self.quarters[mark.start.t]: mark for mark in self.part.iter_all(pt.TimeSignature)}
        starts: list[float] = []
        time, metre = 0.0, Metre()
        while time < end or not starts:
            limits.check(len(starts), limits.MAX_BARS, "bars")
            if time in marks:
                metre = metre_of(marks[time].beats, marks[time].beat_type) or metre
            starts.append(time)
            time += metre.length
        return starts, time

    def _index(self, point: Any) -> int:
        return max(0, bisect_right(self.starts, self.quarters[point.t] + 1e-9) - 1)

    def _under(self, span: Any) -> list[Any]:
        """The bars from the start of a repeat or an ending to its end."""
        first = self._index(span.start)
        last = bisect_right(self.starts, self.quarters[span.end.t] - 1e-9) if span.end else first + 1
        return self.bars[first : max(last, first + 1)]

    def read(self) -> None:
        part = self.part
        for mark in part.iter_all(pt.TimeSignature):
            self.bars[self._index(mark.start)].set_metre(
                metre_of(mark.beats, mark.beat_type), (self.number, 0)
            )
        for ending in part.iter_all(pt.Ending):
            for bar in self._under(ending):
                bar.bar.ending = str(ending.number)
        for repeat in part.iter_all(pt.Repeat):
            under = self._under(repeat)
            under[0].bar.repeat_start, under[-1].bar.repeat_end = under[0] is not self.bars[0], True
        for tempo in part.iter_all(pt.Tempo):
            index = self._index(tempo.start)
            speed = to_quarter_tempo(tempo.unit or "q", tempo.bpm)
            self.bars[index].mark_tempo(self.quarters[tempo.start.t] - self.starts[index], speed)
        signatures = {self._index(mark.start): mark.fifths for mark in part.iter_all(pt.KeySignature)}
        changes = {
            self._index(mark.start): transposition(mark.chromatic or 0, mark.diatonic)
            for mark in part.iter_all(pt.Transposition)
        }
        signature, shifts = None, [(0, 0)]
        for index, bar in enumerate(self.bars):
            shifts.append(changes.get(index, shifts[-1]))
            bar.sign(signature := signatures.get(index, signature), shifts[-1][1])
        self._directions()
        self._symbols(shifts)
        self._notes(shifts)

    def _directions(self) -> None:
        """Jumps, and tempos in words. partitura keeps their times but not their bars.

        A jump on a barline ends the bar before, unless only the next barline is a double one.
        """
        part = self.part
        said = [(mark.start, words) for kind, words in _SIGNS.items() for mark in part.iter_all(kind)]
        said += [(mark.start, mark.text) for mark in part.iter_all(pt.Words)]
        said += [
            (one.start, one.raw_text or one.text)
            for one in part.iter_all(pt.Direction, include_subclasses=True)
        ]
        closed = {
            self.quarters[line.start.t] for line in part.iter_all(pt.Barline) if line.style != "regular"
        }
        closed |= {self.quarters[repeat.end.t] for repeat in part.iter_all(pt.Repeat) if repeat.end}
        closed |= {self.quarters[point.t] for point, words in said if "coda" in words.lower()}
        ends = [*self.starts[1:], self.quarters[part.last_point.t]]
        for point, words in said:
            index, time = self._index(point), self.quarters[point.t]
            self.bars[index].mark_tempo(time - self.starts[index], 0.0, words)
            if index and time == self.starts[index] and jumps.in_words(words).keys() & jumps.AT_THE_END:
                index -= time in closed or ends[index] not in closed
            self.bars[index].direct(words, time - self.starts[index])

    def _symbols(self, shifts: list[tuple[int, int]]) -> None:
        """From MusicXML, partitura keeps no bass, and no kind unless the file spells it as text."""
        marks = list(self.part.iter_all(pt.ChordSymbol))
        has_kinds, has_basses = (any(getattr(mark, name) for mark in marks) for name in ("kind", "bass"))
        for mark in marks:
            index = self._index(mark.start)
            bar, time = self.bars[index], self.quarters[mark.start.t] - self.starts[index]
            if not has_kinds:
                bar.warn("chord symbols in {bars} were passed over, since partitura has dropped their kinds")
                continue
            if not has_basses:
                bar.warn("chord symbols in {bars} were read in root position, since partitura keeps no bass")
            root = f"{mark.root}{accidentals(mark.alter)}"
            if (on := parse_symbol(f"{root}/{mark.bass or root}")) and on.tones:
                bar.add_symbol(
                    time, symbol_on(on.tones[0], mark.kind or "", on.bass), self.number, shifts[index + 1][1]
                )

    def _notes(self, shifts: list[tuple[int, int]]) -> None:
        clefs: dict[int, list[Any]] = {}
        for clef in self.part.iter_all(pt.Clef):
            clefs.setdefault(clef.staff or 1, []).append(clef)
            if clef.sign == "TAB":
                self.copies[self.number, clef.staff or 1] = True
        ossia = (self.part.part_name or "").lower().startswith("ossia")
        for note in self.part.iter_all(pt.Note):  # grace notes and unpitched notes are other classes
            index, own = self._index(note.start), clefs.get(note.staff or 1, [])
            earlier = bisect_right(own, note.start.t, key=lambda clef: clef.start.t)
            if earlier and own[earlier - 1].sign == "percussion":
                continue
            if ossia:
                self.bars[index].warn(heads.OSSIA)
                continue
            (semitones, fifths), (up, around) = STEPS[note.step.upper()], shifts[index + 1]
            alter = whole_semitones(note.alter or 0)
            span = [self.quarters[point.t] - self.starts[index] for point in (note.start, note.end)]
            place = (self.number, note.staff or 1, note.voice or 1, note.fermata is not None, 0, -1)
            pitch = (12 * note.octave + 12 + semitones + alter + up, fifths + 7 * alter + around)
            self.bars[index].notes.append((*span, *pitch, *place, note.tie_next is not None))
