"""RomanText to :class:`Analysis`.

The text does not say how long each bar is, so every bar but a pickup is taken as full;
:meth:`Analysis.placed_on` gives the times of a real score. Variant lines (``m5var1``) are passed over.
"""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from tonalgraph import limits
from tonalgraph.errors import InputError
from tonalgraph.model import Analysis, Bar, BarMap, Metre, Reading, Span
from tonalgraph.model.pins import exact_beat
from tonalgraph.model.time import snap
from tonalgraph.theory import Key, Numeral

_MEASURE = re.compile(r"m\.? ?(\d{1,9})([a-z]?):?(?:\s+(.*))?", re.IGNORECASE)
_COPY = re.compile(r"m(\d{1,9})([a-z]?)(?:-(\d{1,9})[a-z]?)?\s*=\s*m(\d{1,9})([a-z]?).*")
_HEADER = re.compile(r"([A-Za-z][A-Za-z ]+?)\s*:\s*(.*)")
_KEY = re.compile(r"([A-Ga-g][#♯b♭-]{0,3});?:(.*)")
_BEAT = re.compile(r"b(\d{1,4}(?:[.,]\d{1,9})?)(\.\d{1,9})?")
_NO_READING = re.compile(r"[:|]+|N\.?C\.?|\?.*|\[.*\]")  # phrase marks, no chord, optional keys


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
    tokens: list[str]


def _metre(text: str) -> tuple[Metre, float]:
    text = {"c": "4/4", "c|": "2/2", "cut": "2/2"}.get(text.lower(), text.lower())
    if not (found := re.match(r"(slow|fast)?\s*(\d{1,4}(?:\+\d{1,4})*)\s*/\s*(\d{1,4})", text)):
        raise ValueError(f"{text[:40]!r} is not a time signature")
    metre = Metre(sum(map(int, found[2].split("+"))), int(found[3]))
    if found[1] == "slow":
        return metre, 4 / metre.denominator
    in_one = metre.numerator == 3 and (found[1] == "fast" or metre.denominator >= 8)
    return metre, metre.length if in_one else metre.beat


def _lines(text: str, headers: dict[str, str], problems: list[Problem]) -> list[_Line]:
    """The measure lines, with copied measures spelled out."""
    lines: list[_Line] = []
    seen: dict[tuple[int, str], list[str]] = {}
    metre, beat = Metre(), 1.0
    for row, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if found := _COPY.fullmatch(line):
            first, source = int(found[1]), int(found[4])
            count = int(found[3] or first) - first + 1
            limits.check(len(lines) + count, limits.MAX_BARS, "bars")
            for step in range(count):
                tokens = seen.get((source + step, found[5])) or seen.get((source + step, ""), [])
                seen[first + step, found[2]] = tokens
                lines.append(_Line(row, first + step, found[2], metre, beat, tokens))
        elif found := _MEASURE.fullmatch(line):
            tokens = seen[int(found[1]), found[2]] = (found[3] or "").split()
            lines.append(_Line(row, int(found[1]), found[2], metre, beat, tokens))
        elif found := _HEADER.fullmatch(line):
            headers.setdefault(found[1].lower(), found[2])
            if found[1].lower().replace(" ", "") == "timesignature":
                try:
                    metre, beat = _metre(found[2])
                except ValueError as error:
                    problems.append(Problem(row, str(error)))
        elif line and not re.match(r"m\d+[a-z]?\s*var|#", line):
            problems.append(Problem(row, f"{line[:40]!r} is neither a bar such as 'm1 C: I' nor a header"))
    return lines


def _readings(line: _Line, key: Key | None, problems: list[Problem]) -> tuple[list[Span], Key | None]:
    """A line's readings, timed from its barline, and the key that it leaves in force."""
    spans: list[Span] = []
    offset = 0.0
    for token in line.tokens:
        if found := _BEAT.fullmatch(token):
            beat = exact_beat(found[1].replace(",", ".")) + float(found[2] or 0) / 3  # b1.66.5 is 1 5/6
            offset = max(offset, snap((beat - 1) * line.beat))
            continue
        if found := _KEY.fullmatch(token):
            key, token = Key.parse(found[1]), found[2]
        if not token or _NO_READING.fullmatch(token):
            continue
        try:
            Numeral.parse(token, minor=bool(key and key.minor))
            if key is None:
                raise ValueError(f"{token!r} comes before any key; begin with one, as in 'm1 C: I'")
        except ValueError as error:
            problems.append(Problem(line.row, str(error)))
            continue
        before = spans.pop().reading if spans and spans[-1].start == offset else None
        pivot = before if before and before.key != key.name else None
        spans.append(Span(offset, Reading(key.name, token), pivot=pivot))
    return spans, key


def read_leniently(text: str) -> tuple[Analysis, list[Problem]]:
    """All that can be read, and the lines that cannot. Raises only if nothing can."""
    headers: dict[str, str] = {}
    problems: list[Problem] = []
    bars: list[Bar] = []
    spans: list[Span] = []
    key, previous = None, None

    def add_bar(number: str, metre: Metre, offset: float = 0.0) -> Bar:
        limits.check(len(bars) + 1, limits.MAX_BARS, "bars")
        start = bars[-1].end if bars else 0.0
        bars.append(Bar(number, start, snap(start + metre.length - offset), metre, offset))
        return bars[-1]

    for line in _lines(text, headers, problems):
        readings, key = _readings(line, key, problems)
        readings = [span for span in readings if span.start < line.metre.length]
        if previous:
            for skipped in range(previous.number + 1, line.number):
                add_bar(str(skipped), previous.metre)
        if previous and (previous.number, previous.suffix) == (line.number, line.suffix):
            bar = bars[-1]
        else:
            pickup = readings[0].start if readings and not bars else 0.0
            bar = add_bar(f"{line.number}{line.suffix}", line.metre, pickup)
        spans += [span._replace(start=bar.start + span.start - bar.offset) for span in readings]
        previous = line
    problems.sort()
    if not spans:
        cause = f" (line {problems[0].line}: {problems[0].cause})" if problems else ""
        raise InputError(f"no Roman numerals were found{cause}")
    analysis = Analysis.build(spans, BarMap(tuple(bars)), merge=False)
    return replace(analysis, title=headers.get("title", ""), composer=headers.get("composer", "")), problems


def read(text: str) -> Analysis:
    """Read RomanText, and refuse it at the first line that cannot be read."""
    analysis, problems = read_leniently(text)
    if problems:
        raise InputError(f"line {problems[0].line}: {problems[0].cause}")
    return analysis
