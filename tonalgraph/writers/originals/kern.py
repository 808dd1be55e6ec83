"""Our marks in a kern file: one more spine, of ``**harm``, to the left of the others.

Its first comment marks it as ours. A key, a pivot, a cadence or a remark takes a line of its own, in which the
user's spines have null tokens. A chord that begins where no note or rest does gets null lines, which in Humdrum
share the time between two notes equally.
"""

import math
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from tonalgraph.errors import InputError
from tonalgraph.model import Score
from tonalgraph.readers.scores.kern import harm
from tonalgraph.readers.scores.kern.music import Music
from tonalgraph.readers.scores.kern.spines import records
from tonalgraph.support.files import decode
from tonalgraph.support.text import one_line
from tonalgraph.writers.originals.marks import BLACK, Label, Marks, Words, warn_of_unplaced
from tonalgraph.writers.originals.splicing import Text

_NEAR = 1e-4
_ADDED = "!added"  # stands before each null line of ours
_MOST_STEPS = 48  # into which the time between two notes is divided


@dataclass
class _Span:
    """The time from a line of notes to the next, which it shares with any null lines before a barline."""

    start: float
    end: float
    lines: list[int]
    struck: list[int]  # the kern spines that have a note or rest at its start
    marks: list[Label | Words] = field(default_factory=list)


class _Step(NamedTuple):
    """One of the equal parts of a span: a ``line`` of the user's, or one that is ``added`` after it."""

    line: int
    added: bool
    struck: list[int]
    marks: list[Label | Words]


def _lines(text: str) -> list[str]:
    return re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text)


def _is_global(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith("!!")


def erased(data: bytes) -> bytes:
    """The file without our spine, or the lines that were added for it."""
    file = Text(data)
    lines, kept, ours, added = _lines(file.text.removeprefix("\ufeff")), [], False, False
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        ours |= line.startswith("**harm\t") and following.startswith(f"{harm.OURS}\t")
        if not ours or _is_global(line):
            kept.append(line)
            continue
        token, _, theirs = line.partition("\t")
        is_added = added or (token[:1] in "*!" and len(token) > 1)
        if token != harm.TEXT and not (is_added and set(theirs.split()) <= {"*", "!", "."}):
            kept.append(theirs)
        ours, added = token != "*-", token == _ADDED
    return file.encoded("\ufeff" * file.text.startswith("\ufeff") + "".join(kept))


def _spans(data: bytes, lines: list[str]) -> list[_Span]:
    music, spans, shared = Music(), list[_Span](), False
    for number, tokens, spines in records(decode(data).removeprefix("ï»¿")):
        if len(re.split(r"\t+", lines[number - 1].strip())) != len(spines):
            raise InputError(f"line {number} has spaces for tabs, so no spine can be added; use tabs")
        start = music.now
        music.take(number, tokens, spines)
        if tokens[0][0] in "*!=":
            shared &= tokens[0][0] != "="
        elif music.now > start:
            struck = [n for n, spine in enumerate(spines) if spine.kind == "**kern" and tokens[n] != "."]
            spans.append(_Span(start, music.now, [number - 1], struck))
            shared = True
        elif shared and music.struck < start:
            spans[-1].lines.append(number - 1)
    return spans


def _steps(span: _Span) -> Iterator[_Step]:
    shares = [
        Fraction((mark.time - span.start) / (span.end - span.start)).limit_denominator(_MOST_STEPS)
        for mark in span.marks
    ]
    count = math.lcm(len(span.lines), *(share.denominator for share in shares))
    count = min(count, _MOST_STEPS * len(span.lines))
    at = defaultdict(list)
    for share, mark in zip(shares, span.marks, strict=True):
        at[min(count - 1, round(share * count))].append(mark)
    for step in range(count):
        index, rest = divmod(step, count // len(span.lines))
        yield _Step(span.lines[index], bool(rest), [] if step else span.struck, at[step])


def _own_line(token: str, model: str, beside: tuple[int, str] | None = None) -> str:
    """A line of ours, with the spines and the ending of ``model``. They are null, but for one that is ``beside``."""
    fields = [token[0] if token[0] in "*!" else "."] * len(re.split(r"\t+", model.strip()))
    if beside:
        fields[beside[0]] = beside[1]
    return "\t".join([token, *fields]) + model[len(model.rstrip("\r\n")) :]


def _text_line(words: Words, model: str, struck: list[int]) -> str:
    """Verovio prints a layout comment only over a note or rest, so it goes in a spine that is ``struck``."""
    above, colour = words.kind == "remark", f":color={words.colour}" * (words.colour != BLACK)
    text = r"\n".join(words.lines).replace(":", "&colon;")
    comment = f"!LO:TX:{'a' if above else 'b'}{colour}:t={text}"
    if not struck:
        return _own_line(comment, model)
    return _own_line(harm.TEXT, model, (struck[-1 if above else 0], comment))


class _Spine:
    """Gives the lines of our spine in order, and so knows its key."""

    def __init__(self) -> None:
        self.key = ""

    def lines(self, step: _Step, line: str) -> list[str]:
        """The user's ``line`` with our token, or a null line like it, after any keys and comments."""
        keys, comments, token = [], [], "."
        for mark in step.marks:
            if isinstance(mark, Words):
                comments.append(_text_line(mark, line, step.struck))
            elif mark.reading:
                key, numeral = mark.reading.parsed()
                keys += [_own_line(harm.key_token(key), line)] * (key.name != self.key)
                if mark.pivot:
                    comments.append(_own_line(harm.PIVOT + one_line(mark.pivot.label), line))
                    comments.append(
                        _text_line(Words(mark.time, f"{mark.pivot.label} =", "pivot"), line, step.struck)
                    )
                self.key, token = key.name, harm.token(numeral, minor=key.minor)
        if step.added:
            return [*keys, *comments, _own_line(_ADDED, line), _own_line(token, line)]
        return [*keys, *comments, f"{token}\t{line}"]


def annotated(data: bytes, score: Score, marks: Marks) -> bytes:
    file = Text(data := erased(data))
    lines = _lines(file.text.removeprefix("\ufeff"))
    spans = _spans(data, lines)
    starts, unplaced = [span.start for span in spans], []
    every: list[Label | Words] = [*marks.labels, *marks.words]
    for mark in every:
        span = spans[max(0, bisect_right(starts, mark.time + _NEAR) - 1)]
        # Null lines share only the time within a bar.
        if mark.time - span.start < _NEAR or span.end < score.bars.locate(span.start)[0].end + _NEAR:
            span.marks.append(mark)
        else:
            unplaced.append(mark.time)
    warn_of_unplaced(score, unplaced)
    steps = defaultdict(list)
    for span in spans:
        for step in _steps(span) if span.marks else ():
            steps[step.line].append(step)
    written, spine = ["\ufeff" * file.text.startswith("\ufeff")], None
    for index, line in enumerate(lines):
        fields = line.split()
        if _is_global(line) or (spine is None and not fields[0].startswith("**")):
            written.append(line)
        elif spine is None:
            written += [f"**harm\t{line}", _own_line(harm.OURS, line)]
            spine = _Spine()
        elif set(fields) == {"*-"}:
            written.append(f"*-\t{line}")
            spine = None
        elif (sign := fields[0][0]) in "*!=":
            # Every spine has the barlines and the sections, and music21 needs a staff for the numerals.
            shared = fields[0].startswith(("=", "*>", "*staff"))
            written.append(f"{fields[0] if shared else sign}\t{line}")
        else:
            for step in steps.get(index, [_Step(index, False, [], [])]):
                written += spine.lines(step, line)
    return file.encoded("".join(written))
