"""One set of dynamics, words and fermatas for the piano, out of those of all the parts."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, product

import numpy as np

from tonalgraph.model import BarMap, Score, Tempo
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.notation.musicxml.marks import StaffMark
from tonalgraph.readers.scores.musicxml.expression import LOUDNESS, Direction, Expression
from tonalgraph.support.ranges import distinct

_CHANGE = re.compile(r"cresc|\bdim|morend|smorz|caland|perdend|più [fp]\b", re.IGNORECASE)
_MANNER = re.compile(
    r"dolc|espr|cantab|legat|legg|marc|stacc|sotto voce|mezza voce|sostenuto|agitato|tranquill", re.IGNORECASE
)
_TEMPO = re.compile(
    r"(un |poco |molto |più |piu |meno )*(grave|larg[oh]|lent|adagi|andant|moderat|allegr|vivac|prest|mosso|"
    r"m[ei]nuet|scherzo|trio\b|tempo|a tempo|in tempo|rit\b|ritard|riten|rall|accel|string\.|stringendo|"
    r"langsam|mässig|mäßig|schnell|lebhaft|bewegt)",
    re.IGNORECASE,
)
_JUMP = re.compile(r"\bd\. ?[cs]\b|da capo|dal segno|^fine\b|\bcoda\b|attacca", re.IGNORECASE)
_METRONOME = re.compile(r"\(?[\ue000-\uf8ff][\s\S]*|^\W*=.*")  # typed in another program's music font
_LONGEST_TEXT = 60
_STEADY = re.compile(r"p+|f+|m[pf]")
_REMINDER = {"dynamic": 8, "words": 2}  # bars after which the same mark is worth writing again
_SHORTEST_HAIRPIN = 0.5  # quarter notes
_MEZZO, _VELOCITY_STEP = 72, 15


class _Ensemble:
    """Who plays at a time, and who leads."""

    def __init__(self, source: Score, melody: np.ndarray) -> None:
        notes = source.notes
        self.bars, self.tune = source.bars, notes[melody]
        self.playing = np.zeros((len(source.bars), len(source.parts)), bool)
        for times in (notes["onset"], notes["end"] - 1e-6):
            self.playing[source.bars.indices_at(times), notes["part"]] = True

    def leader(self, time: float) -> int:
        """The part of the melody note that sounds at ``time``, or else of the next."""
        after = min(int(np.searchsorted(self.tune["onset"], time)), len(self.tune) - 1)
        held = after > 0 and self.tune["end"][after - 1] > time
        return int(self.tune["part"][after - held]) if len(self.tune) else -1

    def agreed(self, marks: list[Direction]) -> Iterator[Direction]:
        """Of the marks at each time, the leader's; or else the commonest, if half the players have one.

        Players who are just entering have no say: their mark only tells them where the others are.
        """
        for time, together in groupby(marks, key=lambda mark: mark.time):
            found, leader = list(together), self.leader(time)
            if own := [mark for mark in found if mark.part == leader]:
                yield own[0]
                continue
            bar = self.bars.index_at(time)
            voters = self.playing[bar] & self.playing[max(bar - 1, 0)]
            voters = voters if voters.any() else self.playing[bar]
            found = [mark for mark in found if mark.part < len(voters) and voters[mark.part]]
            if found and 2 * len({mark.part for mark in found}) >= voters.sum():
                usual = Counter(mark[2:] for mark in found).most_common(1)[0][0]
                yield next(mark for mark in found if mark[2:] == usual)


def _entries(ensemble: _Ensemble, expression: Expression, levels: list[Direction]) -> list[Direction]:
    """Where the melody passes to a part that has had a dynamic within the last bar, that dynamic."""
    if not len(ensemble.tune):
        return []
    tune = ensemble.tune[np.diff(ensemble.tune["part"], prepend=-1) != 0]
    return [
        levels[place]._replace(time=onset)
        for onset, place in zip(tune["onset"].tolist(), expression.latest(tune, levels).tolist(), strict=True)
        if place >= 0 and ensemble.bars.index_at(onset) - ensemble.bars.index_at(levels[place].time) <= 1
    ]


def _news(marks: list[Direction], bars: BarMap) -> Iterator[Direction]:
    """The marks in order, less those that only repeat what is in force."""
    section = np.cumsum([bar.repeat_start for bar in bars])
    said: dict[str, tuple[str, int]] = {}  # the last dynamic and the last words, with their bars
    for mark in sorted(marks, key=lambda mark: mark.time):
        bar, (text, when) = bars.index_at(mark.time), said.get(mark.kind, ("", 0))
        if text and text == mark.text and bar - when < _REMINDER[mark.kind] and section[bar] == section[when]:
            continue
        yield mark
        if mark.kind != "words" or _CHANGE.search(mark.text):
            said = {}
        if mark.kind == "words" or _STEADY.fullmatch(mark.text):
            said[mark.kind] = (mark.text, bar)


def dynamics(source: Score, expression: Expression, melody: np.ndarray) -> list[StaffMark]:
    """The marks between the staves. A hairpin stops at the next dynamic, and overlaps no other."""
    ensemble, given = _Ensemble(source, melody), expression.directions
    signs = [mark for mark in given if mark.kind == "dynamic"]
    entries = _entries(ensemble, expression, [mark for mark in signs if _STEADY.fullmatch(mark.text)])
    words = [m for m in _words(expression) if _CHANGE.search(m.text) or _MANNER.search(m.text)]
    chosen = [
        *{mark.time: mark for mark in (*entries, *ensemble.agreed(signs))}.values(),
        *ensemble.agreed([mark for mark in words if not _TEMPO.match(mark.text)]),
        *ensemble.agreed([mark for mark in given if mark.end]),
    ]
    written = list(_news(chosen, source.bars))
    stops = [mark.time for mark in written if mark.kind == "dynamic"] + [source.end]
    marks, free = [], 0.0
    for mark in written:
        start, after = round(mark.time * TICKS), bisect_right(stops, mark.time)
        end, shares_place = min(mark.end, stops[after]), stops[after - 1] == mark.time
        if not mark.end:
            marks.append(StaffMark(start, 0, mark.kind, mark.text))
        elif mark.time >= free and end - mark.time >= _SHORTEST_HAIRPIN * (1 + shares_place):
            marks += [StaffMark(start, 0, mark.kind), StaffMark(round(end * TICKS), 0, mark.kind, stops=True)]
            free = end
    return marks


def velocities(notes: np.ndarray, marks: list[StaffMark]) -> np.ndarray:
    """A MIDI velocity for each note from the dynamic in force, or 0 for all if there is none."""
    levels = [mark for mark in marks if mark.kind == "dynamic" and mark.text in LOUDNESS]
    loudness = np.array([0.0] + [LOUDNESS[mark.text] for mark in levels])
    latest = np.searchsorted([mark.time for mark in levels], ticks(notes["onset"]), side="right")
    return (_MEZZO + _VELOCITY_STEP * loudness[latest]) * bool(levels)


def _words(expression: Expression) -> list[Direction]:
    return [
        mark for mark in expression.directions if mark.kind == "words" and len(mark.text) <= _LONGEST_TEXT
    ]


def tempos(source: Score, expression: Expression) -> tuple[Tempo, ...]:
    """The score's tempos, and those that it gives in words alone."""
    found = {
        tempo.time: replace(tempo, text=_METRONOME.sub("", tempo.text).strip()) for tempo in source.tempos
    }
    for mark in _words(expression):
        known = found.get(mark.time, Tempo(mark.time, None))
        if not known.text and _TEMPO.match(mark.text) and not _JUMP.search(mark.text):
            found[mark.time] = Tempo(
                mark.time, known.quarters_per_minute, _METRONOME.sub("", mark.text).strip()
            )
    return tuple(found[time] for time in sorted(found))


def jumps(expression: Expression) -> list[StaffMark]:
    """Da capo, dal segno and their signs, once for each place."""
    found = [mark._replace(kind="jump") for mark in _words(expression) if _JUMP.search(mark.text)]
    found += [mark for mark in expression.directions if mark.kind in ("segno", "coda")]
    once = {(mark.time, mark.kind): mark for mark in reversed(found)}
    return [StaffMark(round(mark.time * TICKS), 0, mark.kind, mark.text) for mark in once.values()]


def fermatas(notes: np.ndarray, source: Score, expression: Expression) -> tuple[np.ndarray, list[int]]:
    """Which of the piano's notes bear a fermata, one to a staff; and when a resting staff has one, in ticks."""
    held = source.notes[source.notes["fermata"]]
    ends = distinct(held["end"]).tolist()
    rests = {mark.time for mark in expression.directions if mark.kind == "fermata"}
    bears = np.zeros(len(notes), bool)
    for end, staff in product(ends, (1, 2)):
        barline = source.bars[source.bars.index_at(end - 1e-6)].end
        sounding = (notes["onset"] < end) & (notes["end"] >= end) & (notes["end"] <= barline)
        if len(rows := np.flatnonzero(sounding & (notes["staff"] == staff))):
            bears[rows[notes["voice"][rows].argmin()]] = True
    silent = [time for time in rests if not ((held["onset"] <= time) & (held["end"] > time)).any()]
    last = {source.bars.index_at(time): time for time in sorted(silent)}  # the parts' rests start apart
    pauses = [round(end * TICKS) - 1 for end in ends]
    return bears, sorted(pauses + [round(time * TICKS) for time in last.values()])
