"""An answer as a student types it: labels in order, with barlines or bar numbers, or with neither.
It may import what ``readers.analyses`` shares, and what that may.

The text does not say where each label falls. ``marking.answers`` finds that from the score.
"""

import re
from dataclasses import dataclass, field

from tonalgraph.model import Reading
from tonalgraph.model.verdicts import Unmarked
from tonalgraph.readers.analyses.loose.words import (
    BARLINE,
    CADENCES,
    HOLD,
    PIVOT,
    key_in_heading,
    plain,
    words,
)
from tonalgraph.support import limits
from tonalgraph.theory import Key, Numeral, typed

LINE_BREAK = "\n"
PICKUP = "0"
LONGEST_LINE = 100_000  # characters
_BARS = r"(\d{1,6}[a-h]??)(?:(?: ?- ?| to )m?(\d{1,6}))?"
_NAMED_BAR = rf"{typed.BAR}{_BARS}(?: ?[:.,)](?!\d)| -(?= )| |$|(?=b\d|\||[A-G][#b]?:|[IV]|[iv]{{2}}))"
_PICKUP = r"(?i:pick-?up|anacrusis|up-?beat)(?: bar| measure)?\b"
_BAR = re.compile(rf"(?:- )?(?:{_NAMED_BAR}|\(?{_BARS}(?: ?[:.)](?!\d)| -(?= )| |$)|\(?({_PICKUP})\)? ?:?)")
_NEXT_BAR = re.compile(rf"(?<=[ |;,])(?={typed.BAR}\d{{1,6}}[a-h]?[:.]? )")
_COPY = re.compile(rf"(?:=|(?i:same as|as|like)) ?(?:{typed.BAR})?(\d{{1,6}})(?: ?- ?\d{{1,6}})?\.?")
_HEADER = re.compile(r"([^\W\d][^:|]{1,40}?) ?:(.*)")
_PERSON = re.compile(r"(?i:name|student|class|group|date|teacher|composer|analyst|proofreader|note|key ?sig)")
_BLANK = re.compile(r"\?+|N\.?C\.?")


@dataclass
class Label:
    """A chord as it was written on a ``line``. One that is left blank or cannot be read has no ``reading``.

    ``cadence`` has the kinds that its name may mean. ``beat`` is given only if the student wrote one.
    """

    line: int
    reading: Reading | None
    pivot: Reading | None = None
    cadence: tuple[str, ...] = ()
    beat: float | None = None


@dataclass
class Passage:
    """Labels, barlines, line breaks and dashes, from one bar number to the next. ``last`` ends a range of bars."""

    line: int
    first: str | None = None
    last: str | None = None
    items: list[Label | str] = field(default_factory=list)

    @property
    def labels(self) -> list[Label]:
        return [item for item in self.items if isinstance(item, Label)]


def _is_word(word: str) -> bool:
    """Whether a word can stand in an answer."""
    signs = (typed.KEY, typed.BEAT, _BLANK)
    known = word in (BARLINE, HOLD, PIVOT) or word in CADENCES or any(sign.fullmatch(word) for sign in signs)
    return known or typed.is_numeral(word)


def _is_music(found: list[str]) -> bool:
    """Whether a line is part of the answer, and not a heading such as ``Theory II`` or a remark."""
    known = [word for word in found if _is_word(word) and word != HOLD]
    others = sum(not _is_word(word) for word in found)
    if not any(word == BARLINE or typed.is_numeral(word) for word in known):
        return not others
    return len(known) > others or (len(known) == others and _is_word(found[0]) and len(found) > 2)


class Answer:
    """The passages of a text, and what could not be read. Until a key is named, labels are in ``assumed``."""

    def __init__(self, text: str, assumed: Key) -> None:
        self.passages: list[Passage] = []
        self.problems: list[Unmarked] = []
        self.names_key = False
        self._key = assumed
        self._key_is_new = False  # no label has followed it
        self._last: Label | None = None
        self._bars: dict[int, list[str]] = {}  # the words of each numbered bar, for copies of it
        self._word_count = 0
        rows = text.splitlines()
        limits.check(len(rows), limits.MAX_NOTES, "lines")
        for row, written in enumerate(rows, start=1):
            limits.check(len(written), LONGEST_LINE, "characters in one line")
            line = plain(written)
            if not re.match(r"m\d+[a-z]? ?var|//|```|[-=]{3,}$|$", line):
                for piece in _NEXT_BAR.split(line):
                    if piece.strip() != HOLD or line == HOLD:  # and not the bullet before a bar
                        self._take(row, piece.strip())
        if (
            not self.names_key
            and self._key_is_new
            and {label.reading.key for label in self.labels if label.reading} == {assumed.name}
        ):
            self.names_key = True  # it is named at the end
            for label in self.labels:
                label.reading = label.reading and Reading(self._key.name, label.reading.numeral)

    @property
    def labels(self) -> list[Label]:
        return [label for passage in self.passages for label in passage.labels]

    def _take(self, row: int, line: str) -> None:
        if bar := _BAR.match(line):
            first, last = bar[1] or bar[3] or PICKUP, bar[2] or bar[4]
            rest = line[bar.end() :].strip()
            if (copy := _COPY.fullmatch(rest)) and first.isdecimal():
                self._copy(row, int(first), int(last or first), int(copy[1]))
                return
            found = words(rest)
            if bar[1] or _is_music(found) or (self._last and len(found) == 1):
                self._open(row, first, last, found)
                return
        header = _HEADER.fullmatch(line)
        if header and _PERSON.match(header[1]):
            return
        found = words(line)
        if (
            header
            and not any(map(_is_word, words(header[1] + ":")))
            and _is_music(rest_found := words(header[2]))
        ):
            self._heading(header[1])  # as in "Answer: I IV V" or "Cadence: PAC"
            found = rest_found if len(rest_found) > 1 or self._last else []
        if found and _is_music(found):
            self._add(row, found)
        elif self._last and found:
            self.problems.append(Unmarked(row, f"{line[:40]!r} was not read as chords"))
        else:
            self._heading(line)

    def _heading(self, line: str) -> None:
        if not (self.names_key or self._last) and (key := key_in_heading(line[:200])):
            self._key, self.names_key = key, True

    def _open(self, row: int, first: str, last: str | None, found: list[str]) -> None:
        self.passages.append(Passage(row, first.lstrip("0") or PICKUP, last))
        if first.isdecimal():
            self._bars[int(first)] = [f"{self._key}:", *found] if self.names_key else found
        self._add(row, found)

    def _copy(self, row: int, first: int, last: int, source: int) -> None:
        limits.check(last - first + 1, limits.MAX_BARS, "bars")
        if source not in self._bars:
            self.problems.append(Unmarked(row, f"bar {source} is copied before it is written"))
        for step in range(last - first + 1):
            self._open(row, str(first + step), None, self._bars.get(source + step, []))

    def _reading(self, row: int, word: str) -> Reading | None:
        if _BLANK.fullmatch(word):
            return None
        try:
            figure, doubt = typed.figure(word)
            Numeral.parse(figure, minor=self._key.minor)
        except ValueError as error:
            self.problems.append(Unmarked(row, str(error)))
            return None
        self.problems += [Unmarked(row, doubt)] * bool(doubt)
        return Reading(self._key.name, figure)

    def _add(self, row: int, found: list[str]) -> None:
        self._word_count += len(found) + 1
        limits.check(self._word_count, 2 * limits.MAX_NOTES, "beats and labels")
        items: list[Label | str] = []
        beat, joined = None, False
        for word in found:
            if key := typed.KEY.fullmatch(word):
                self._key, self.names_key = Key.parse(key[1]), self.names_key or not self._last
                self._key_is_new = True
            elif typed.BEAT.fullmatch(word):
                beat = typed.beat(word)
            elif word in CADENCES:
                if self._last:
                    self._last.cadence = CADENCES[word]
            elif word in (BARLINE, HOLD):
                items.append(word)
            elif word == PIVOT:
                joined = True
            else:
                reading, last = self._reading(row, word), self._last
                if not (joined and reading and last and last.reading):
                    self._last = Label(row, reading, beat=beat)
                    items.append(self._last)
                elif last.reading.key != reading.key:
                    last.reading, last.pivot = reading, last.reading
                else:
                    cause = f"{word} names no new key, and was passed over; write a pivot as 'vi = D: ii'"
                    self.problems.append(Unmarked(row, cause))
                beat, joined, self._key_is_new = None, False, False
        if items:
            self._extend(row, items)

    def _extend(self, row: int, items: list[Label | str]) -> None:
        """Add a line. A barline at its start or end is the one between the lines."""
        if not self.passages:
            self.passages.append(Passage(row))
        so_far = self.passages[-1].items
        if so_far and so_far[-1] != BARLINE:
            so_far.append(BARLINE if items[0] == BARLINE else LINE_BREAK)
        so_far += items[1:] if items[0] == BARLINE else items
