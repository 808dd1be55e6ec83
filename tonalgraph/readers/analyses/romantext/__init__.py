"""RomanText to :class:`Analysis`, as corpora publish it and as students type it.
It may import what ``readers.analyses`` shares, and what that may.

The text does not say how long each bar is, so every bar but a pickup (``m0``) is taken as full;
:meth:`Analysis.placed_on` gives the times of a real score. Variant lines (``m5var1``) are passed over.
"""

import re
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from tonalgraph.errors import InputError
from tonalgraph.model import Analysis, Bar, BarMap, Metre, Reading, Span
from tonalgraph.model.pins import exact_beat
from tonalgraph.model.time import snap
from tonalgraph.readers.analyses.romantext.words import LONGEST_FIGURE, cautionary, figure, plain, words
from tonalgraph.readers.assumptions import tell
from tonalgraph.support import limits
from tonalgraph.theory import Key, Numeral

_BAR = r"(?i:mm?|bars?|measures?)\.? ?"
_NUMBER = r"(\d{1,9})([a-z]?)"
_RANGE = rf"{_NUMBER}(?: ?- ?m?(\d{{1,9}})[a-z]?)?"
_COPY = re.compile(rf"{_BAR}{_RANGE} ?= ?(?:{_BAR})?{_NUMBER}.*")
_MEASURE = re.compile(rf"{_BAR}{_RANGE}(?:[:.,)](?!\d)| |$|(?=b\d))(.*)")
_NUMBERED = re.compile(rf"{_RANGE}[:.)]? ((?:[A-Ga-g][^:]{{0,12}}:|b\d|[#b]?[IViv]{{1,3}}(?![a-np-z])).*)")
_PASSED_OVER = re.compile(r"m\d+[a-z]? ?var|#|//|[-=|:* ]*$")
_HEADER = re.compile(r"([^\W\d][^:]{1,40}?) ?:(.*)")
_KEY = re.compile(r"([A-Ga-g][#b-]{0,3}):")
_BEAT = re.compile(r"b(\d{1,4}(?:[.,]\d{1,17})?)(\.\d{1,9})?")
# Phrase marks, brackets, no chord, and the names of cadences.
_NO_READING = re.compile(r"[:|()=>→-]+|N\.?C\.?|nc|\[.*\]|KS-?\d|PAC|IAC|HC|DC|EC|PC")
_LONGEST_LINE = 100_000


class Problem(NamedTuple):
    """A line that cannot be read, by its number from 1."""

    line: int
    cause: str


@dataclass
class _Line:
    row: int
    number: int
    suffix: str
    metre: Metre
    beat: float  # quarter notes in a beat, as this text counts them
    words: list[str]


def _metre(text: str) -> tuple[Metre, float]:
    named = {"c": "4/4", "common time": "4/4", "c|": "2/2", "cut": "2/2", "cut time": "2/2"}
    text = named.get(text.lower(), text.lower())
    if not (found := re.match(r"(slow|fast)? ?(\d{1,4}(?:\+\d{1,4}){0,20}) ?/ ?(\d{1,4})", text)):
        raise ValueError(f"{text[:40]!r} is not a time signature")
    metre = Metre(sum(map(int, found[2].split("+"))), int(found[3]))
    if found[1] == "slow":
        return metre, 4 / metre.denominator
    in_one = metre.numerator == 3 and (found[1] == "fast" or metre.denominator >= 8)
    return metre, metre.length if in_one else metre.beat


class _Reader:
    """Reads one text. ``faults`` lose a label that was meant; ``strays`` are what music21 lets pass."""

    def __init__(self, score_bars: BarMap | None) -> None:
        self.score_bars = score_bars
        self.headers: dict[str, str] = {}
        self.minor_rules: dict[str, str] = {}
        self.faults: list[Problem] = []
        self.strays: list[Problem] = []
        self.lines: list[_Line] = []
        self.seen: dict[tuple[int, str], list[str]] = {}
        self.stated: tuple[Metre, float] | None = None
        self.opening: list[str] = []  # a key that stood on a line of its own
        self.key: Key | None = None
        self.word_count = 0

    def _add_line(self, row: int, number: int, suffix: str, content: list[str]) -> None:
        self.word_count += len(content)
        limits.check(self.word_count, 2 * limits.MAX_NOTES, "beats and labels")
        limits.check(len(self.lines), limits.MAX_NOTES, "lines")
        printed = self.score_bars.numbered(f"{number}{suffix}") if self.score_bars else []
        metre = printed[0].metre if printed else Metre()
        self.seen[number, suffix] = content
        self.lines.append(
            _Line(row, number, suffix, *self.stated or (metre, metre.beat), self.opening + content)
        )
        self.opening = []

    def _header(self, row: int, name: str, value: str) -> None:
        name = re.sub(r"[ -]", "", name.lower())
        self.headers.setdefault(name, value)
        if name in ("timesignature", "timesig", "time", "meter", "metre"):
            try:
                self.stated = _metre(plain(value))
            except ValueError as error:
                (self.strays if name == "time" else self.faults).append(Problem(row, str(error)))
        elif name in ("sixthminor", "seventhminor"):
            self.minor_rules["VI" if name == "sixthminor" else "VII"] = value.lower()
        elif name == "key" and len(named := words(f"{plain(value)}:")) == 1 and _KEY.fullmatch(named[0]):
            self.opening = named

    def take(self, row: int, written: str) -> None:
        """Sort one line of the text into bars, copies of bars, and headers."""
        limits.check(len(written), _LONGEST_LINE, "characters in one line")
        if _PASSED_OVER.match(line := plain(written)):
            return
        if found := _COPY.fullmatch(line):
            first, source = int(found[1]), int(found[4])
            count = int(found[3] or first) - first + 1
            limits.check(count, limits.MAX_BARS, "bars")
            if not self.lines or source > max(first, self.lines[-1].number):
                self.faults.append(Problem(row, f"bar {source} is copied before it is written"))
            for step in range(count):
                content = self.seen.get((source + step, found[5])) or self.seen.get((source + step, ""), [])
                self._add_line(row, first + step, found[2], content)
        elif found := _MEASURE.fullmatch(line) or _NUMBERED.fullmatch(line):
            if not found[4].startswith("var"):
                self._add_line(row, int(found[1]), found[2], words(found[4]))
            if found[3]:  # the last chord holds through a range of bars
                self._add_line(row, max(int(found[1]), int(found[3])), "", [])
        elif len(named := words(line.removesuffix(":") + ":")) == 1 and _KEY.fullmatch(named[0]):
            self.opening = named
        elif not re.match(rf"{_BAR}\d|[A-Ga-g][#b]? ?:", line) and (
            found := _HEADER.fullmatch(written.strip())
        ):
            self._header(row, found[1], found[2].strip())
        else:
            problem = Problem(row, f"{line[:40]!r} is neither a bar such as 'm1 C: I' nor a header")
            (self.faults if re.match(rf"{_BAR}\d", line) else self.strays).append(problem)

    def _reading(self, word: str) -> Reading:
        if len(word) > LONGEST_FIGURE:
            raise ValueError(f"{word[:40]!r}... is too long to be a Roman numeral")
        minor = bool(self.key and self.key.minor)
        word = (
            cautionary(figure(word), minor=minor, rules=self.minor_rules)
            if self.minor_rules
            else figure(word)
        )
        Numeral.parse(word, minor=minor)
        if self.key is None:
            raise ValueError(f"{word!r} comes before any key; begin with one, as in 'm1 C: I'")
        return Reading(self.key.name, word)

    def _labels(self, line: _Line) -> list[Span]:
        """A line's readings, each at the last beat named before it."""
        spans: list[Span] = []
        offset, optional = 0.0, False
        for word in line.words:
            if found := _BEAT.fullmatch(word):
                beat = exact_beat(found[1].replace(",", "."))
                beat += float(found[2] or 0) / (beat.as_integer_ratio()[1] if beat * 8 % 1 == 0 else 3)
                if (named := snap((beat - 1) * line.beat)) < offset:
                    self.strays.append(Problem(line.row, f"{word} is out of order; beats count up from b1"))
                offset = max(offset, named)
            elif found := _KEY.fullmatch(word):
                self.key = Key.parse(found[1])
            elif word.startswith("?"):
                optional = True
            elif not _NO_READING.fullmatch(word):
                try:
                    reading = self._reading(word)
                except ValueError as error:
                    self.faults.append(Problem(line.row, str(error)))
                    continue
                before = spans[-1].reading if spans and spans[-1].start == offset else None
                pivot = before if before and before.key != reading.key else None
                if before and (pivot or optional or before == reading):
                    spans.pop()
                spans.append(Span(offset, reading, pivot=pivot))
        return spans

    def _timed(self, line: _Line) -> list[Span]:
        """The same, with labels that name no beat spread evenly: ``m1 I IV V I``."""
        length = line.metre.length
        if line.beat == length and any(re.match(r"b[23]", word) for word in line.words):
            line.beat = line.metre.beat  # plain 3/8 has one beat, but this line counts three
        spans = self._labels(line)
        if spans and spans[-1].start >= length:
            beats = f"{length / line.beat:g} beats of {line.metre}"
            self.strays.append(Problem(line.row, f"{spans[-1].reading.numeral} lies past the bar's {beats}"))
        runs = [list(run) for start, run in groupby(spans, key=lambda span: span.start) if start < length]
        timed = []
        for run, end in zip(runs, [*(run[0].start for run in runs[1:]), length], strict=False):
            step = (end - run[0].start) / len(run)
            if len(run) > 1 and step % line.beat > 1e-6:
                cause = f"{run[-1].reading.numeral} needs its beat, as in 'b3 {run[-1].reading.numeral}'"
                self.strays.append(Problem(line.row, cause))
                run = run[-1:]
            timed += [span._replace(start=span.start + index * step) for index, span in enumerate(run)]
        return timed

    def analysis(self) -> Analysis:
        bars: list[Bar] = []
        spans: list[Span] = []
        previous: _Line | None = None

        def add_bar(number: str, metre: Metre, offset: float = 0.0) -> None:
            start = bars[-1].end if bars else 0.0
            limits.check(len(bars) + 1, limits.MAX_BARS, "bars")
            limits.check(start + metre.length, limits.MAX_QUARTERS, "quarter notes")
            bars.append(Bar(number, start, snap(start + metre.length - offset), metre, offset))

        for line in self.lines:
            timed = self._timed(line)
            if line.words[::2] == ["(", ")"] and [s.reading for s in timed] == [
                s.reading for s in spans[-1:]
            ]:
                timed = []  # a reminder of the chord that is held
            if previous and line.number - previous.number > limits.MAX_BARS:
                self.faults.append(Problem(line.row, f"bar {line.number} is too far after {previous.number}"))
                continue
            for skipped in range(previous.number + 1 if previous else line.number, line.number):
                add_bar(str(skipped), bars[-1].metre)
            if not previous or (previous.number, previous.suffix) != (line.number, line.suffix):
                pickup = timed[0].start if timed and not bars and not line.number else 0.0
                add_bar(f"{line.number}{line.suffix}", line.metre, pickup)
            spans += [span._replace(start=bars[-1].start + span.start - bars[-1].offset) for span in timed]
            previous = line
        if not spans:
            first = min(self.faults or self.strays, default=None)
            raise InputError(
                "no Roman numerals were found" + (f" (line {first[0]}: {first[1]})" if first else "")
            )
        analysis = Analysis.build(
            sorted(spans, key=lambda span: span.start), BarMap(tuple(bars)), merge=False
        )
        maker, _, method = self.headers.get("analyst", "").partition(", method ")
        title, composer = (
            self.headers.get("title") or self.headers.get("piece", ""),
            self.headers.get("composer", ""),
        )
        return replace(
            analysis, title=title, composer=composer, method=method if maker == "tonalgraph" else ""
        )


def _read(text: str, bars: BarMap | None) -> tuple[Analysis, _Reader]:
    reader, lines = _Reader(bars), text.splitlines() if "\n" not in text else text.split("\n")
    limits.check(len(lines), limits.MAX_NOTES, "lines")
    for row, line in enumerate(lines, start=1):
        reader.take(row, line)
    return reader.analysis(), reader


def read_leniently(text: str, *, bars: BarMap | None = None) -> tuple[Analysis, list[Problem]]:
    """All that can be read, and the lines that cannot. Raises only if nothing can.

    Until the text states a time signature, beats are those of the score's ``bars``, or else of 4/4.
    """
    analysis, reader = _read(text, bars)
    return analysis, sorted({*reader.faults, *reader.strays})


def read(text: str) -> Analysis:
    """Read RomanText. A bar or label that cannot be read is an error, and a stray line or beat a warning."""
    analysis, reader = _read(text, None)
    if reader.faults:
        raise InputError("line {}: {}".format(*min(reader.faults)))
    if strays := sorted(set(reader.strays)):
        more = f" (and {len(strays) - 1} more like it)" if strays[1:] else ""
        tell(f"line {strays[0].line}: {strays[0].cause}{more}")
    return analysis
