"""Sorting the lines of a RomanText file into bars, copies of bars, and headers."""

import re
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

from tonalgraph.model import BarMap, Metre
from tonalgraph.readers.analyses.romantext.beats import Counting
from tonalgraph.support import limits
from tonalgraph.theory import Key, typed
from tonalgraph.theory.typed import BAR, BEAT, KEY

_NUMBER = r"(\d{1,9})([a-z]??)"
_RANGE = rf"{_NUMBER}(?:(?: ?- ?| to )m?(\d{{1,9}})[a-z]?)?"
_COPY = re.compile(rf"{BAR}{_RANGE} ?= ?(?:{BAR})?(\d{{1,9}})([a-z]?).*")
_MEASURE = re.compile(rf"{BAR}{_RANGE}(?:[:.,)](?!\d)| |$|(?=b\d|\||[A-G][#b]?:|[IV]|[iv]{{2}}))(.*)")
_NUMBERED = re.compile(rf"{_RANGE}[:.)]? ((?:[A-Ga-g][^:]{{0,12}}:|b\d|[#b]?[IViv]{{1,3}}(?![a-np-z])).*)")
_NEXT_BAR = re.compile(rf"(?<=[ |;])(?={BAR}\d{{1,9}}[a-h]?[:.]? )")
_PASSED_OVER = re.compile(r"m\d+[a-z]? ?var|#|//|[-=|:*_ ]*$|Pedal\b")
_HEADER = re.compile(r"([^\W\d][^:]{1,40}?) ?:(.*)")
_KEY_LINE = re.compile(
    r"(?i:(?:(?:new )?key(?: change)?|modulat\w+|now|in|of|to|is)\b[ =]*){0,4}(.{1,30}?)[.:]?"
)
_ABOUT_KEY = re.compile(r"(?!keysig|keyword|keyboard).*(?:key|tonality|tonart|modulat)|tonic$")
_ENDS_IN_KEY = re.compile(
    r"(?i:\b[a-g](?:[#b]|.sharp|.flat)? (?:major|minor)|(?:^|\b(?:in|to) )[a-g](?:[#b]|.sharp|.flat)?m?)\.?$"
)
_DESCRIPTIONS = (
    *(
        "title",
        "piece",
        "work",
        "movement",
        "note",
        "notes",
        "form",
        "forme",
        "section",
        "pedal",
        "globaltonic",
    ),
    *("composer", "analyst", "proofreader", "name", "student", "class", "group", "grade", "keysignature"),
)
_METRE_HEADERS = ("timesignature", "timesig", "time", "meter", "metre")
REPEATS = ("||:", ":||", ":||:")
_LONGEST_LINE = 100_000


class Problem(NamedTuple):
    """A line that cannot be read, by its number from 1."""

    line: int
    cause: str


class BarText(NamedTuple):
    """A bar, and the line that it stands on."""

    row: int
    number: int
    suffix: str
    counting: Counting
    words: list[str]


def _is_label(word: str) -> bool:
    return not BEAT.fullmatch(word) and bool(re.match(r"[#b-]*[IViv]|(?i:cad|ger|gr|fr|it|n)(?!.*:)", word))


def _each_label(words: list[str]) -> list[list[str]]:
    """The words, cut after each label. There are no pieces if they name a beat."""
    pieces: list[list[str]] = [[]]
    for word in words:
        pieces[-1].append(word)
        if BEAT.fullmatch(word):
            return []
        if _is_label(word):
            pieces.append([])
    rest = pieces.pop()
    return [*pieces[:-1], pieces[-1] + rest] if pieces else []


def _key_in(text: str) -> Key | None:
    """The key of words such as ``G``, ``in G major`` or ``Key change to g minor``."""
    with suppress(ValueError):
        return Key.parse(found[1]) if (found := _KEY_LINE.fullmatch(text)) else None
    return None


class ParsedText:
    """The bars of one text. ``faults`` lose a label that was meant; ``strays`` are what music21 lets pass."""

    def __init__(self, text: str, score_bars: BarMap | None) -> None:
        self.score_bars = score_bars
        self.headers: dict[str, str] = {}
        self.minor_rules: dict[str, str] = {}
        self.faults: list[Problem] = []
        self.strays: list[Problem] = []
        self.lines: list[BarText] = []
        self.stated: Counting | None = None
        self._seen: dict[tuple[int, str], list[str]] = {}
        self._opening: list[str] = []  # a key that stood on a line of its own
        self._implied = range(0)  # the bars that the last line reached without naming them
        self._word_count = 0
        rows = text.splitlines() if "\n" not in text else text.split("\n")
        limits.check(len(rows), limits.MAX_NOTES, "lines")
        for row, written in enumerate(rows, start=1):
            limits.check(len(written), _LONGEST_LINE, "characters in one line")
            self._take(row, written)
        if score_bars:
            self._doubt_last_line(int(re.sub(r"\D", "", score_bars[-1].number) or 0) + 1)

    def _add(self, row: int, number: int, suffix: str, content: list[str]) -> None:
        self._word_count += len(content)
        limits.check(self._word_count, 2 * limits.MAX_NOTES, "beats and labels")
        limits.check(len(self.lines), limits.MAX_NOTES, "lines")
        printed = self.score_bars.numbered(f"{number}{suffix}") if self.score_bars else []
        counting = self.stated or Counting.of(printed[0].metre if printed else Metre())
        self._seen[number, suffix] = [word for word in content if word not in REPEATS]
        self.lines.append(BarText(row, number, suffix, counting, self._opening + content))
        self._opening = []

    def _doubt_last_line(self, following: int) -> None:
        """``m1 I IV V I`` is four beats, but before ``m5`` it may be four bars."""
        if not self.lines or (count := following - (last := self.lines[-1]).number) < 2:
            return
        labels = _each_label(last.words)
        pivots = sum(any(map(KEY.fullmatch, label)) for label in labels[1:])
        if count == len(labels) - pivots:
            cause = f"these chords were all put in bar {last.number}; for one in each bar, put | between them"
            self.strays.append(Problem(last.row, cause))

    def _bars(self, row: int, first: int, suffix: str, last: int | None, words: list[str]) -> None:
        """A line that names a bar or a range of them, and may have barlines of its own."""
        self._doubt_last_line(first)
        if first in self._implied:
            self.strays.append(
                Problem(self.lines[-1].row, f"this line runs into bar {first}, which comes again")
            )
        bars = [[*run] for barline, run in groupby(words, key="|".__eq__) if not barline] or [[]]
        while len(bars) > 1 and all(KEY.fullmatch(word) or word in REPEATS for word in bars[0]):
            bars[:2] = [bars[0] + bars[1]]
        count = max(1, last - first + 1) if last is not None else len(bars)
        if len(bars) == 1 < count and len(labels := _each_label(words)) >= count and not len(labels) % count:
            each = len(labels) // count
            bars = [
                [word for label in labels[at : at + each] for word in label]
                for at in range(0, len(labels), each)
            ]
            if each > 1:
                self.strays.append(
                    Problem(row, f"{each} chords were put in each bar; put | between the bars")
                )
        if len(bars) != count and sum(map(_is_label, words)) > 1:
            cause = f"the chords do not divide into the {count} bars named; put | between the bars"
            self.strays.append(Problem(row, cause))
        for step, content in enumerate(bars):
            self._add(row, first + step, "" if step else suffix, content)
        if count > len(bars):  # the last chord holds through the range
            self._add(row, first + count - 1, "", [])
        self._implied = range(first + 1, first + len(bars))

    def _copy(self, row: int, found: re.Match[str]) -> None:
        first, source = int(found[1]), int(found[4])
        count = int(found[3] or first) - first + 1
        limits.check(count, limits.MAX_BARS, "bars")
        if not self.lines or source > max(first, self.lines[-1].number):
            self.faults.append(Problem(row, f"bar {source} is copied before it is written"))
        for step in range(count):
            content = self._seen.get((source + step, found[5])) or self._seen.get((source + step, ""), [])
            self._add(row, first + step, found[2], content)

    def _header(self, row: int, written: str, value: str) -> None:
        name, plain = re.sub(r"[\s_-]", "", written.lower()), typed.plain(value)
        self.headers.setdefault(name, value)
        if name in _METRE_HEADERS:
            try:
                self.stated = Counting.parse(plain)
            except ValueError as error:
                (self.strays if name == "time" else self.faults).append(Problem(row, str(error)))
        elif name in ("sixthminor", "seventhminor"):
            self.minor_rules["VI" if name == "sixthminor" else "VII"] = plain.lower()
        elif _ABOUT_KEY.match(name) and (key := _key_in(plain)):
            self._opening = [f"{key}:"]
        elif (_ABOUT_KEY.match(name) and plain) or (name not in _DESCRIPTIONS and _ENDS_IN_KEY.search(plain)):
            cause = f"{typed.plain(f'{written}: {plain}')[:40]!r} does not set the key; write it as in 'Key: D major'"
            self.strays.append(Problem(row, cause))

    def _take(self, row: int, written: str) -> None:
        if _PASSED_OVER.match(line := typed.plain(written).strip('"“”')):
            return
        if found := _COPY.fullmatch(line):
            self._copy(row, found)
        elif _MEASURE.fullmatch(line) or _NUMBERED.fullmatch(line):
            for piece in _NEXT_BAR.split(typed.uncommented(line)):
                found = _MEASURE.fullmatch(piece.strip()) or _NUMBERED.fullmatch(piece.strip())
                if not found:
                    self.faults.append(Problem(row, f"{piece[:40]!r} is not a bar such as 'm1 C: I'"))
                elif not found[4].startswith("var"):
                    last = int(found[3]) if found[3] else None
                    self._bars(row, int(found[1]), found[2], last, typed.words(found[4]))
        elif key := _key_in(line):
            self._opening = [f"{key}:"]
        elif re.fullmatch(r"\d{1,2}/(?:2|4|8|16)", line):
            self._header(row, "metre", line)
        elif not re.match(rf"{BAR}\d|[A-Ga-g][#b]?(?: m\w+)? ?:", line) and (
            found := _HEADER.fullmatch(written.strip().replace("：", ":"))
        ):
            self._header(row, found[1], found[2].strip())
        else:
            problem = Problem(row, f"{line[:40]!r} is neither a bar such as 'm1 C: I' nor a header")
            (self.faults if re.match(rf"{BAR}\d", line) else self.strays).append(problem)
