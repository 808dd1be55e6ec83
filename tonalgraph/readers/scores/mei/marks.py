"""What stands beside the staves of a bar: ties, fermatas, octave lines, tempos and printed harmony."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from lxml import etree

from tonalgraph.model import Metre
from tonalgraph.readers.scores import jumps, tempos
from tonalgraph.readers.scores.draft import DraftBar
from tonalgraph.readers.scores.mei.edition import ID, Edition, is_ours, target, words
from tonalgraph.readers.scores.mei.layers import Head, LayerReader, length_of
from tonalgraph.readers.scores.mei.staves import Staff, Staves
from tonalgraph.readers.scores.xml import number
from tonalgraph.theory import glyphs
from tonalgraph.theory.symbols import parse_symbol

_Place = tuple[int, float]  # a bar's index, and quarter notes into it
_UNREAD = {"cpMark": "a copy mark", "bend": "a bend"}
_ACCIDENTALS = {"f": "♭", "s": "♯", "n": "♮", "ff": "♭♭", "ss": "♯♯", "x": "♯♯"}
_ANALYSIS = re.compile("roman|numeral|func|analy|rna|harm$", re.IGNORECASE)  # in a type
_NUMERAL = re.compile(r"Ger|Fr|Cad|.*:")  # which would pass for a chord on G, F or C
_MOST_LINES = 4  # octave lines at once over one staff


@dataclass
class _OctaveLine:
    start: _Place
    end: _Place | str  # the id of a note that is still to come
    layers: list[str]
    moves: tuple[int, ...]


class ControlEvents:
    """A mark names its first note, or else gives a staff and a beat."""

    def __init__(self, edition: Edition) -> None:
        self._edition, music = edition, edition.music
        self._tied, self._fermatas = (
            {target(mark, "startid") for mark in music.iter(tag)} - {""} for tag in ("tie", "fermata")
        )
        self._lines: dict[tuple[int, int], list[_OctaveLine]] = {}
        self._stamped: set[tuple[str, tuple[int, int], float]] = set()
        self._index, self._metre, self._end = 0, Metre(), 0.0
        self._starts: dict[str, tuple[float, Staff]] = {}
        # A row of labels is one of chord symbols if most are: D7 is also a function, and C a key.
        self._votes = Counter[tuple]()
        for harm in music.iter("harm"):
            if harm.find("fb") is None and (text := harmony_text(harm)):
                self._votes[_row(harm)] += _vote(text)

    def tied(self, head: Head) -> bool:
        note, event = head.element, head.event
        own = note.get("tie") or event.get("tie") or ""
        return "i" in own or "m" in own or self._marked(head, "tie", self._tied)

    def fermata(self, head: Head) -> bool:
        return bool(head.element.get("fermata") or head.event.get("fermata")) or self._marked(
            head, "fermata", self._fermatas
        )

    def _marked(self, head: Head, tag: str, named: set[str]) -> bool:
        if self._stamped and (tag, head.layer.staff.line, round(head.onset, 2)) in self._stamped:
            return True
        return bool(named) and (head.element.get(ID) in named or head.event.get(ID) in named)

    def octaves(self, head: Head, drawn: Staff) -> tuple[int, ...]:
        """The octaves by which a line moves a note. Under *coll'ottava* it sounds in two."""
        for line in self._lines.get(drawn.line, ()):
            begun = line.start <= (self._index, head.onset + 0.01)
            lasts = isinstance(line.end, str) or (self._index, head.onset - 0.01) <= line.end
            if begun and lasts and (not line.layers or head.layer.name in line.layers):
                return line.moves
        return (0,)

    def read(
        self, measure: etree._Element, layers: list[LayerReader], staves: Staves, bar: DraftBar, index: int
    ) -> None:
        self._index, self._metre = index, layers[0].metre if layers else Metre()
        self._end = max((layer.time for layer in layers), default=0.0)
        self._starts = {
            name: (onset, layer.staff) for layer in layers for name, onset in layer.onsets.items() if name
        }
        self._stamped = set()
        for mark in measure.iterchildren(
            "tie", "fermata", "octave", "tempo", "harm", "dir", "repeatMark", *_UNREAD
        ):
            if mark.tag in _UNREAD:
                bar.unread(_UNREAD[mark.tag])
            elif is_ours(mark):
                bar.add_text(self._time(mark), words(mark) if mark.tag == "harm" else "", "our numerals")
            elif mark.tag == "repeatMark":
                said = _with_symbols(mark)
                bar.direct(said if jumps.in_words(said) else mark.get("func", ""))
            elif mark.tag == "dir":
                bar.read_words(self._time_or_start(mark), _with_symbols(mark))
            elif mark.tag == "tempo":
                self._tempo(mark, bar)
            elif mark.tag == "octave":
                self._octave(mark, self._staves(mark, staves), bar)
            elif mark.tag == "harm":
                self._harmony(mark, [*self._staves(mark, staves), *reversed(staves.named.values())], bar)
            elif not mark.get("startid"):
                self._stamped |= {
                    (mark.tag, staff.line, round(self._time(mark), 2)) for staff in self._staves(mark, staves)
                }
        _spread_figures(bar, layers)
        for lines in self._lines.values():
            for line in lines:
                if isinstance(line.end, str) and line.end in self._starts:
                    line.end = (index, self._starts[line.end][0])
            lines[:] = [
                line for line in lines[:_MOST_LINES] if isinstance(line.end, str) or line.end[0] >= index
            ]

    def _staves(self, mark: etree._Element, staves: Staves) -> list[Staff]:
        if named := [staves.named[name] for name in mark.get("staff", "").split() if name in staves.named]:
            return named
        if start := self._starts.get(target(mark, "startid")):
            return [start[1]]
        return list(staves.named.values()) if len(staves.named) == 1 else []

    def _time(self, mark: etree._Element) -> float:
        if start := self._starts.get(target(mark, "startid")):
            return start[0]
        time = self._stamp(mark.get("tstamp", "1"))[1]
        # In a pickup some count beats from its first note, and some from the barline of a full bar.
        return (
            max(0.0, time - self._metre.length + self._end)
            if 0 < self._end <= time < self._metre.length and not self._index
            else time
        )

    def _stamp(self, stamp: str) -> _Place:
        """A time stamp such as ``1m+2.5``, which counts the metre's units from 1."""
        bars, _, beat = stamp.replace(" ", "").rpartition("m+")
        return self._index + int(bars or 0), max(0.0, float(beat) - 1) * 4 / self._metre.denominator

    def _time_or_start(self, mark: etree._Element) -> float:
        """Words with a bad time stamp are no reason to refuse the notes."""
        with suppress(ValueError, ArithmeticError):
            return self._time(mark)
        return 0.0

    def _tempo(self, mark: etree._Element, bar: DraftBar) -> None:
        """Words with no figure take the speed that the score's definition has given."""
        time, said = self._time_or_start(mark), _with_symbols(mark)
        given = bar.tempos.pop(time, (0.0, ""))
        bar.mark_tempo(time, speed_of(mark, self._metre) or given[0], given[1] or said)

    def _octave(self, mark: etree._Element, staves: list[Staff], bar: DraftBar) -> None:
        start, end = (self._index, self._time(mark)), target(mark, "endid")
        last: _Place | str = end
        if end not in self._edition.ids:
            last = self._stamp(mark.get("tstamp2", "0m+999"))
            if mark.get("dur", "").isdecimal():
                last = (self._index, start[1] + length_of(mark.get("dur"), mark.get("dots")) - 0.02)
            elif not mark.get("tstamp2"):
                bar.warn("an octave line with no end in {bars} was ended at the barline")
        if not staves:
            bar.unread("an octave line that names no staff")
        move = int(mark.get("dis") or 8) // 7 * (-1 if mark.get("dis.place") == "below" else 1)
        line = _OctaveLine(
            start, last, mark.get("layer", "").split(), (0, move) if mark.get("coll") else (move,)
        )
        for staff in staves:
            self._lines.setdefault(staff.line, []).insert(0, line)

    def _harmony(self, harm: etree._Element, staves: list[Staff], bar: DraftBar) -> None:
        analysis = _ANALYSIS.search(harm.get("type", ""))
        if harm.find("fb") is None and (analysis or self._votes[_row(harm)] < 0):
            bar.add_text(self._time(harm), " ".join(_signed(harm).split()), f"harm {_row(harm)}")
        if not staves or analysis:
            return
        time, staff, stacks = self._time(harm), staves[0], dict[float, list[str]]()
        for figure in harm.iterfind("fb/f"):
            own = self._time(figure) if figure.get("tstamp") or figure.get("startid") else time
            stacks.setdefault(own, []).append(
                harmony_text(figure) or "_" * (figure.get("extender") == "true")
            )
        for own, stack in stacks.items():
            bar.add_figures(own, " ".join(stack), staff.line, staff.shift[1], self._held(harm, own))
        if not stacks and self._votes[_row(harm)] >= 0 and not _NUMERAL.match(text := harmony_text(harm)):
            bar.add_symbol(time, text, staff.line[0], staff.shift[1])

    def _held(self, harm: etree._Element, time: float) -> float:
        """The length of the line that follows some figures, which takes in the note at its end."""
        ends = [time]
        for mark in (harm, *harm.iterfind("fb/f")):
            if last := self._starts.get(target(mark, "endid")):
                ends.append(last[0])
            elif stamp := mark.get("tstamp2"):
                index, offset = self._stamp(stamp)
                ends.append((index - self._index) * self._metre.length + offset)
        return max(ends) - time + 0.01 if max(ends) > time else 0.0


def speed_of(element: etree._Element, metre: Metre) -> float:
    """Quarter notes a minute by the attributes of a ``<tempo>`` or a ``<scoreDef>``, or 0."""
    if speed := tempos.figure(element.get("midi.bpm")):
        return speed
    if (microseconds := number(element.get("midi.mspb"))) > 0:
        return round(60e6 / microseconds, 3)
    if (
        element.tag == "tempo"
        and not element.get("mm.unit")
        and (speed := tempos.in_words(_with_symbols(element), metre.beat))
    ):
        return speed
    with suppress(ValueError, ArithmeticError):  # a bad tempo is no reason to refuse the notes
        unit = length_of(element.get("mm.unit") or str(metre.denominator), element.get("mm.dots"))
        return tempos.figure(element.get("mm")) * unit
    return 0.0


def _with_symbols(mark: etree._Element) -> str:
    """The words of a mark, with each ``<symbol>`` as its name or its character."""
    pieces = [mark.text or ""]
    for child in mark:
        code = re.fullmatch(r"(?:U\+|#x)(1?[\dA-Fa-f]{4})", child.get("glyph.num", ""))
        name = child.get("glyph.name") or (chr(int(code[1], 16)) if code else "")
        pieces += [name or (_with_symbols(child) if isinstance(child.tag, str) else ""), child.tail or ""]
    return " ".join(" ".join(pieces).split())


def _spread_figures(bar: DraftBar, layers: list[LayerReader]) -> None:
    """Several stacks of figures that all point to one bass note share its length."""
    counts, done = Counter((time, part, stack.staff) for time, part, stack in bar.figures), Counter[tuple]()
    if len(counts) < len(bar.figures):
        ends = {
            (round(head.onset, 2), *layer.staff.line): head.end for layer in layers for head in layer.heads
        }
        for index, (time, part, stack) in enumerate(bar.figures):
            length = ends.get((round(time, 2), part, stack.staff), time) - time
            place = (time, part, stack.staff)
            bar.figures[index] = (time + length * done[place] / counts[place], part, stack)
            done[place] += 1


def _vote(text: str) -> int:
    """For a row of chord symbols, or against. An unknown word that begins with a note's name tells nothing."""
    if _NUMERAL.match(text):
        return -1
    return 1 if parse_symbol(text) else 0 if re.match(r"[A-H][#b♯♭]?[a-z]{3}|/", text) else -1


def _row(harm: etree._Element) -> tuple:
    return harm.get("staff"), harm.get("place"), harm.get("n"), harm.get("type")


def harmony_text(element: etree._Element) -> str:
    return "".join(_signed(element).split())


def _signed(element: etree._Element) -> str:
    """Text with its signs, which may be elements. One that we do not know is a question mark."""
    pieces = [element.text or ""]
    for child in element:
        if child.tag == "symbol":
            code = re.fullmatch(r"(?:U\+|#x)([EeFf][\da-fA-F]{3})", child.get("glyph.num", ""))
            glyph = chr(int(code[1], 16)) if code else child.get("glyph.name", "")
            pieces.append(sign if (sign := glyphs.as_text(glyph)) != glyph else "?")
        elif child.tag == "accid":
            pieces.append(_ACCIDENTALS.get(child.get("accid", ""), "?"))
        elif isinstance(child.tag, str):
            pieces.append(" " if child.tag == "lb" else _signed(child))
        pieces.append(child.tail or "")
    return glyphs.as_text("".join(pieces))
