"""The markings of a score's source, put on its notes and staves."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence

from tonalgraph.model import Score
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.notation.musicxml import printed
from tonalgraph.notation.musicxml.marks import LINES, Marks, StaffMark
from tonalgraph.notation.musicxml.staves import Clef
from tonalgraph.readers.scores.draft import NOTE_VALUES
from tonalgraph.readers.scores.markings import markings_of
from tonalgraph.readers.scores.markings.marking import Marking
from tonalgraph.readers.scores.musicxml.expression import ARTICULATIONS, ORNAMENTS, Grace
from tonalgraph.support.text import markup

_TEXTS = ("dynamic", "words", "tempo", "rehearsal", "symbol", "numeral", "figures")
_NUMBERS = 16  # that MusicXML has for slurs or lines that overlap
_MOST_GRACES = 64  # before one note
_MIDDLE_LINES = {
    "G2": 71,
    "F4": 50,
    "C3": 60,
    "C4": 57,
    "C1": 67,
    "C2": 64,
    "C5": 53,
    "F3": 53,
    "F5": 47,
    "G1": 74,
}
_SYLLABLES = ("single", "begin", "middle", "end")


def _ticks(time: float) -> int:
    return round(time * TICKS)


class Placer:
    """Makes ``marks`` of some markings. ``unshown`` names those that could not be carried over."""

    def __init__(self, score: Score, markings: Sequence[Marking]) -> None:
        self.score, self.marks, self.unshown = score, Marks(), dict[str, None]()
        self._onsets, self._ends = (ticks(score.notes[field]).tolist() for field in ("onset", "end"))
        self._rows: dict[tuple[int, ...], list[int]] = defaultdict(list)  # of each voice, and of each staff
        staves: dict[int, set[int]] = defaultdict(set)
        for row, (part, staff, voice) in enumerate(score.notes[["part", "staff", "voice"]].tolist()):
            self._rows[part, 0, voice].append(row)
            self._rows[part, staff].append(row)
            staves[part].add(staff)
        self._staves = {part: sorted(own) for part, own in staves.items()}
        self._symbols = {_ticks(symbol.time): symbol for symbol in score.printed.symbols}
        self._busy: dict[tuple[int, str], list[int]] = defaultdict(lambda: [-1] * _NUMBERS)
        if score.source:
            self.marks.unprinted = {tempo.time for tempo in score.tempos}
        for marking in sorted(markings, key=lambda m: (m.time, m.kind == "slur")):  # after its grace notes
            if marking.part < len(score.parts):
                self._place(marking)

    @property
    def warning(self) -> str:
        """Empty if nothing was left out."""
        return f"the score is shown without {', '.join(self.unshown)}" * bool(self.unshown)

    def _place(self, marking: Marking) -> None:
        kind, marks, time = marking.kind, self.marks, _ticks(marking.time)
        if kind == "unshown":
            self.unshown[marking.text] = None
        elif kind == "hidden":
            marks.hidden.add(marking.part)
        elif kind == "transposition":
            marks.transpositions.setdefault(marking.part, marking.pitch)
        elif kind == "clef":
            self._clef(marking)
        elif kind == "barline":
            marks.barlines[time] = marking.text
        elif kind == "pause":
            marks.pauses += [time] * (self._row(marking, time) is None)
        elif kind == "slur":
            self._slur(marking)
        elif kind in LINES:
            self._line(marking)
        elif kind in ("segno", "coda") or (kind in _TEXTS and marking.text):
            marks.on_staves.append(self._on_staff(marking))
        elif marking.text:
            self._on_note(marking)

    def _row(self, marking: Marking, time: int, voice: int | None = None) -> int | None:
        """The note that sounds at a time in the marking's voice, or else on its staff."""
        for line in ((marking.part, 0, voice or marking.voice), (marking.part, marking.staff)):
            rows = self._rows.get(line, [])
            after = bisect_right(rows, time, key=self._onsets.__getitem__)
            if after and self._ends[rows[after - 1]] > time:
                return rows[after - 1]
        return None

    def _staff(self, marking: Marking) -> int:
        """A staff with no notes is not written, so its marks go to the one above."""
        return max(0, bisect_right(self._staves.get(marking.part, []), marking.staff) - 1)

    def _on_staff(self, marking: Marking) -> StaffMark:
        time, text = _ticks(marking.time), marking.text
        if marking.kind == "symbol":
            shift, read = self.marks.transpositions.get(marking.part, (0, 0))[1], self._symbols.get(time)
            text = printed.chord_symbol(text, read and read.transposed(-shift))
        return StaffMark(time, self._staff(marking), marking.kind, text, False, marking.part, marking.place)

    def _clef(self, marking: Marking) -> None:
        own = self._staves.get(marking.part, [1])
        if marking.staff in own and (middle := _MIDDLE_LINES.get(marking.text)):
            clef = Clef(marking.text[0], int(marking.text[1]), middle + 12 * marking.number, marking.number)
            self.marks.clefs.setdefault((marking.part, self._staff(marking)), {})[_ticks(marking.time)] = clef

    def _number(self, marking: Marking, family: str) -> int:
        """A number that nothing else has in these bars, since a document gives one voice after another."""
        busy, bars = self._busy[marking.part, family], self.score.bars
        first = bars.index_at(marking.time - 1e-6)
        free = next((n for n, last in enumerate(busy) if last < first), busy.index(min(busy)))
        busy[free] = bars.index_at(marking.end)
        return free + 1

    def _line(self, marking: Marking) -> None:
        start, end = self._on_staff(marking), _ticks(min(marking.end, self.score.end))
        if end > start.time:
            start = start._replace(number=self._number(marking, LINES[marking.kind]))
            self.marks.on_staves += [start, start._replace(time=end, stops=True)]

    def _slur(self, marking: Marking) -> None:
        start, stop = _ticks(marking.time), _ticks(marking.end)
        first, last = self._row(marking, start), self._row(marking, stop, marking.number)
        from_grace = marking.text == "grace" and first in self.marks.graces
        if first is None or last is None or (stop <= start and not from_grace):
            return
        if first != last or from_grace:
            number = self._number(marking, "slur")
            if from_grace:
                self.marks.grace_slurs.setdefault(first, []).append(number)
            else:
                self.marks.slurs.setdefault(first, []).append((start, "start", number))
            self.marks.slurs.setdefault(last, []).append((stop, "stop", number))

    def _on_note(self, marking: Marking) -> None:
        kind, text, marks, time = marking.kind, markup(marking.text), self.marks, _ticks(marking.time)
        row = self._row(marking, time)
        if kind == "grace":
            if row is None or self._onsets[row] != time or len(marks.graces.get(row, ())) == _MOST_GRACES:
                self.unshown["grace notes that lead to no new note"] = None
            else:
                marks.graces[row] = (*marks.graces.get(row, ()), self._grace(marking, row))
        elif kind == "lyric" and row is None:
            marks.on_staves.append(self._on_staff(marking._replace(kind="words", place="below")))
        elif row is None:
            return
        elif kind == "lyric":
            self._lyric(marking, row)
        elif text == "arpeggiate":
            for other in self._chord(row):
                marks.signs[other] = (text,)
        else:
            marks.on_heads.setdefault(row, []).append((time, _sign(kind, text, marking.number)))

    def _lyric(self, marking: Marking, row: int) -> None:
        """A line with no known end runs to the next syllable."""
        place, opening = (
            marking.place if marking.place in _SYLLABLES else "single",
            f'<lyric number="{marking.number}">',
        )
        line, end = "<extend/>" * (marking.end > self.score.end), _ticks(min(marking.end, self.score.end))
        if marking.end > marking.time and (last := self._row(marking, end)) is not None:
            line = '<extend type="start"/>'
            self.marks.lyrics.setdefault(last, []).append((end, f'{opening}<extend type="stop"/></lyric>'))
        lyric = f"{opening}<syllabic>{place}</syllabic><text>{markup(marking.text)}</text>{line}</lyric>"
        self.marks.lyrics.setdefault(row, []).append((_ticks(marking.time), lyric))

    def _chord(self, row: int) -> list[int]:
        part, voice = self.score.notes[row][["part", "voice"]].tolist()
        rows, onset = self._rows[part, 0, voice], self._onsets[row]
        first, last = (bisect_right(rows, time, key=self._onsets.__getitem__) for time in (onset - 1, onset))
        return rows[first:last]

    def _grace(self, marking: Marking, row: int) -> Grace:
        pitch, fifths = self.score.notes[row][["pitch", "fifths"]].tolist()
        value = marking.text if marking.text in NOTE_VALUES else "eighth"
        distance = marking.pitch[0] - pitch, marking.pitch[1] - fifths
        return Grace(*distance, value, "slash" in marking.place, "chord" in marking.place)


def unshown_in(score: Score) -> str:
    """The warning that a page of this score would give, if any."""
    return Placer(score, markings_of(score)).warning


def _sign(kind: str, name: str, strokes: int) -> str:
    if kind == "fingering":
        return f"<technical><fingering>{name}</fingering></technical>"
    if name == "tremolo":
        return f'<ornaments><tremolo type="single">{strokes}</tremolo></ornaments>'
    breath = name in ("breath-mark", "caesura")
    family = (
        "ornaments"
        if name in ORNAMENTS
        else "articulations"
        if name in ARTICULATIONS or breath
        else "technical"
    )
    return f"<{family}><{name}/></{family}>"
