"""RomanText to :class:`Analysis`, as corpora publish it and as students type it.
It may import what ``readers.analyses`` shares, and what that may.

The text does not say how long each bar is, so every bar but a pickup (``m0``) is taken as full;
:meth:`Analysis.placed_on` gives the times of a real score. Variant lines (``m5var1``) and asides
(``?(D: ii``) are passed over.

It reads copied bars (``m9-12 = m1-4``), additive metres (each group is a beat), altered figures (``i#7``) and the
headers ``Sixth Minor`` and ``Seventh Minor``. Added and omitted notes leave the chord as it is, but for a ninth on a
dominant seventh. A label or bar that cannot be read is an error. It warns of a stray line, a beat outside its bar,
chords that may belong to several bars, a word in square brackets, a heading that names a key without setting it, and
a slip that it mends (``V7/ii6`` as ``V7/ii``).
"""

import re
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from tonalgraph.errors import InputError
from tonalgraph.model import Analysis, Bar, BarMap, Metre, Reading, Span
from tonalgraph.model.brackets import NOTE
from tonalgraph.model.time import snap
from tonalgraph.readers.analyses.entries import tell_first
from tonalgraph.readers.analyses.places import with_endings
from tonalgraph.readers.analyses.romantext.beats import Counting
from tonalgraph.readers.analyses.romantext.lines import REPEATS, BarText, ParsedText, Problem
from tonalgraph.readers.analyses.romantext.suspensions import folded, with_suspensions
from tonalgraph.support import limits
from tonalgraph.theory import Key, Numeral, typed

__all__ = ["Problem", "read", "read_leniently"]

_NO_READING = re.compile(rf"{typed.MARK.pattern}|N\.?C\.?|nc")
_MOST_TOLD = 4  # warnings; the last lists the lines of the rest


class _Sign(NamedTuple):
    """A repeat sign, and its offset in a bar or its time."""

    at: float
    word: str


class _Reader:
    """Follows the key through the bars of a text."""

    def __init__(self, text: ParsedText) -> None:
        self.text = text
        self.key: Key | None = None
        self.held: Reading | None = None

    def _reading(self, word: str, row: int) -> Reading:
        minor = bool(self.key and self.key.minor)
        figure, doubt = typed.figure(word)
        if rules := self.text.minor_rules:
            figure = typed.cautionary(figure, minor=minor, rules=rules)
        Numeral.parse(figure, minor=minor)
        if self.key is None:
            raise ValueError(f"{word!r} comes before any key; begin with one, as in 'm1 C: I'")
        if doubt:
            self.text.strays.append(Problem(row, doubt))
        return Reading(self.key.name, figure)

    def _labels(self, line: BarText) -> tuple[list[Span], list[_Sign]]:
        """A line's readings, each at the last beat named before it, and its repeat signs."""
        spans: list[Span] = []
        signs: list[_Sign] = []
        waiting: list[str] = []  # signs after a chord, which stand at the next beat that is named
        offset, aside, taken = 0.0, False, False
        for index, word in enumerate(line.words):
            if (beat := typed.beat(word)) is not None:
                if (named := line.counting.offset(beat)) < offset:
                    self.text.strays.append(
                        Problem(line.row, f"{word} is out of order; beats count up from b1")
                    )
                offset, aside, taken = max(offset, named), False, False
                signs, waiting = signs + [_Sign(offset, sign) for sign in waiting], []
            elif found := typed.KEY.fullmatch(word):
                self.key, aside = Key.parse(found[1]), False
            elif word in REPEATS and (taken or (word != "||:" and not offset)):
                waiting.append(word)
            elif word in REPEATS:
                signs.append(_Sign(offset, word))
            elif word.startswith("?"):
                aside = True
            elif word.startswith("[") and word.endswith("]"):
                cause = f"{word[:40]!r} was passed over; a bar, key or chord must stand without brackets"
                self.text.strays.append(Problem(line.row, cause))
            elif not (_NO_READING.fullmatch(word) or (aside and taken)):
                try:
                    reading = self._reading(word, line.row)
                except ValueError as error:
                    self.text.faults.append(Problem(line.row, str(error)))
                    continue
                before = spans[-1].reading if spans and spans[-1].start == offset else None
                pivot = before if before and before.key != reading.key else None
                if before and (pivot or before == reading):
                    spans.pop()
                reminder = reading == self.held and line.words[index - 1 : index + 2 : 2] == ["(", ")"]
                if before or not reminder:
                    spans.append(Span(offset, reading, pivot=pivot))
                self.held, taken = reading, True
        return spans, signs + [_Sign(line.counting.metre.length, sign) for sign in waiting]

    def _timed(self, line: BarText) -> tuple[list[Span], list[_Sign]]:
        """The same, with labels that name no beat spread evenly: ``m1 I IV V I``."""
        metre, length = line.counting.metre, line.counting.metre.length
        if len(line.counting.beats) == 1 and any(re.match(r"b[23]", word) for word in line.words):
            line = line._replace(
                counting=Counting.of(metre)
            )  # plain 3/8 has one beat, but this line counts three
        spans, signs = self._labels(line)
        if spans and spans[-1].start >= length:
            cause = (
                f"{spans[-1].reading.numeral} lies past the bar's {len(line.counting.beats)} beats of {metre}"
            )
            self.text.strays.append(Problem(line.row, cause))
        runs = [list(run) for start, run in groupby(spans, key=lambda span: span.start) if start < length]
        timed = []
        for run, end in zip(runs, [*(run[0].start for run in runs[1:]), length], strict=False):
            starts = line.counting.spread(len(run), run[0].start, end)
            if not starts:
                cause = f"{run[-1].reading.numeral} needs its beat, as in 'b3 {run[-1].reading.numeral}'"
                self.text.strays.append(Problem(line.row, cause))
                run, starts = run[-1:], [run[0].start]
            timed += [span._replace(start=start) for span, start in zip(run, starts, strict=True)]
        return timed, signs

    def analysis(self) -> Analysis:
        bars: list[Bar] = []
        spans: list[Span] = []
        repeats: list[_Sign] = []
        previous: BarText | None = None

        def add_bar(number: str, metre: Metre, offset: float = 0.0) -> None:
            start = bars[-1].end if bars else 0.0
            limits.check(len(bars) + 1, limits.MAX_BARS, "bars")
            limits.check(start + metre.length, limits.MAX_QUARTERS, "quarter notes")
            bars.append(Bar(number, start, snap(start + metre.length - offset), metre, offset))

        for line in self.text.lines:
            timed, signs = self._timed(line)
            if previous and line.number - previous.number > limits.MAX_BARS:
                cause = f"bar {line.number} is too far after {previous.number}"
                self.text.faults.append(Problem(line.row, cause))
                continue
            for skipped in range(previous.number + 1 if previous else line.number, line.number):
                add_bar(str(skipped), bars[-1].metre)
            if not previous or (previous.number, previous.suffix) != (line.number, line.suffix):
                pickup = (
                    timed[0].start if timed and not line.number and (not previous or previous.number) else 0.0
                )
                add_bar(f"{line.number}{line.suffix}", line.counting.metre, pickup)
            barline = bars[-1].start - bars[-1].offset
            spans += [span._replace(start=barline + span.start) for span in timed]
            repeats += [
                _Sign(snap(min(max(barline + at, bars[-1].start), bars[-1].end)), word) for at, word in signs
            ]
            previous = line
        if not spans:
            first = min(self.text.faults or self.text.strays, default=None)
            raise InputError(
                "no Roman numerals were found" + (f" (line {first[0]}: {first[1]})" if first else "")
            )
        spans.sort(key=lambda span: span.start)
        analysis = Analysis.build(spans, with_endings(_with_repeats(bars, repeats)), merge=False)
        headers = self.text.headers
        maker, _, method = headers.get("analyst", "").partition(", method ")
        return replace(
            with_suspensions(analysis),
            title=headers.get("title") or headers.get("piece", ""),
            composer=headers.get("composer", ""),
            method=method if maker == "tonalgraph" else "",
            assumes_metre=not (self.text.stated or self.text.score_bars),
        )


def _with_repeats(bars: list[Bar], repeats: list[_Sign]) -> list[Bar]:
    """The bars with their repeat signs. A sign within a bar splits it."""
    if not repeats:
        return bars
    starts, ends = ({at for at, word in repeats if sign in word} for sign in ("||:", ":||"))
    whole, pieces = BarMap(tuple(bars)), []
    for start, end in pairwise(sorted({whole.end, *whole.starts.tolist(), *starts, *ends})):
        bar, offset = whole.locate(start)
        pieces.append(
            replace(
                bar, start=start, end=end, offset=offset, repeat_start=start in starts, repeat_end=end in ends
            )
        )
    return pieces


def read_leniently(text: str, *, bars: BarMap | None = None) -> tuple[Analysis, list[Problem]]:
    """All that can be read, and the lines that cannot. Raises only if nothing can.

    Each label is a chord, with any brackets that it has, so that it can be marked as it was written.
    Until the text states a time signature, beats are those of the score's ``bars``, or else of 4/4.
    """
    lines = ParsedText(text, bars)
    return _Reader(lines).analysis(), sorted({*lines.faults, *lines.strays})


def read(text: str) -> Analysis:
    """Read RomanText. A bar or label that cannot be read is an error, and a stray line or beat a warning."""
    lines = ParsedText(text, None)
    analysis = _Reader(lines).analysis()
    if lines.faults:
        raise InputError("line {}: {}".format(*min(lines.faults)))
    strays = sorted(set(lines.strays))
    for stray in strays[: _MOST_TOLD - 1]:
        tell_first([stray])
    tell_first(strays[_MOST_TOLD - 1 :])
    return folded(analysis) if lines.headers.get("note") == NOTE else analysis
