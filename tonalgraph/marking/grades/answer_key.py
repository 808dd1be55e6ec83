"""A teacher's key: the chords that it asks for, each with the other readings that it accepts.

A text lists other readings as ``V7|V``, as ``V7 or V``, or on RomanText's variant lines, such as ``m3var1``.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tonalgraph.errors import InputError, warn
from tonalgraph.model import Analysis, BarMap, Cadence, Chord, Reading, Score
from tonalgraph.theory import typed

MOST_READINGS = 8  # of one chord, side by side
_BAR = re.compile(rf"\s*{typed.BAR}(\d{{1,9}})")
_BEAT = re.compile(r" b\d|var")
_VARIANT = re.compile(r"\s*m(\d{1,9})([a-z]?) ?var ?(\w{0,9})(.*)")
_METRE = re.compile(r"\s*(?i:time[ _-]?sig\w*|met(?:er|re)) ?:")
_FIGURE = r"(?:[^\s|,;:]|(?<=\d),(?=\d)){1,40}"
_CHOICE = re.compile(rf"(?<![^\s|,;:]){_FIGURE}(?:(?:\|| or ){_FIGURE})+")


@dataclass
class Expected:
    """A chord of the key. ``others`` are accepted for it, and ``held`` ones may last through it with no new label."""

    chord: Chord
    others: list[Reading] = field(default_factory=list)
    held: list[Reading] = field(default_factory=list)

    @property
    def readings(self) -> list[Reading]:
        """All that is accepted, the key's own reading first. Either side of a pivot names its chord."""
        return [self.chord, *filter(None, [self.chord.pivot]), *self.others]


class Variant(NamedTuple):
    """Another reading, from ``start`` to ``end`` of the score."""

    start: float
    end: float
    reading: Reading


class AnswerKey:
    """An analysis on its score. A suspension in brackets and its resolution are one chord."""

    def __init__(self, analysis: Analysis, score: Score, variants: Iterable[Variant] = ()) -> None:
        self.analysis = _placed(analysis, score)
        self.chords: list[Expected] = []
        for chord in self.analysis.chords:
            if not (self.chords and _continues(chord, self.chords[-1].chord)):
                self.chords.append(Expected(chord))
        for start, end, reading in variants:
            first = max(0, self.index_at(start))
            self.chords[first].others.append(reading)
            for later in self.chords[first + 1 : self.index_at(end - 1e-6) + 1]:
                later.held.append(reading)

    def index_at(self, time: float) -> int:
        """The index of the chord that holds at ``time``; before the first, -1."""
        return bisect_right(self.chords, time + 1e-9, key=lambda expected: expected.chord.start) - 1

    def cadences(self, *, found: bool) -> list[Cadence]:
        """Those that the teacher wrote. The ones that were ``found`` by the program have a confidence or a reason."""
        return [
            cadence
            for cadence in self.analysis.cadences
            if found or (cadence.confidence is None and not cadence.reason)
        ]


def _continues(chord: Chord, before: Chord) -> bool:
    return not chord.pivot and chord.parsed() == before.parsed() and "[" in chord.numeral + before.numeral


def _is_renumbered(own: BarMap, score: BarMap) -> bool:
    """Whether a score is the key's passage with its bars counted from 1, as MuseScore counts any that it imports."""
    shifted = score[0].number == "1" and own[0].count > 1 and not score.numbered(own[-1].number)
    return shifted and (own.end, own[0].metre) == (score.end, score[0].metre)


def _placed(analysis: Analysis, score: Score) -> Analysis:
    if analysis.chords and _is_renumbered(analysis.bars, score.bars):
        warn(
            f"the score is as long as the key, so its bar 1 was taken for the key's bar {analysis.bars[0].number}"
        )
        analysis = replace(analysis, bars=score.bars)
    starts = analysis.times_on(score, [chord.start for chord in analysis.chords])
    for chord, start in zip(analysis.chords, starts, strict=True):
        if start is None:
            place = f"m{chord.measure} b{chord.beat:g}"
            raise InputError(f"the key has {chord.numeral} at {place}, a place that the score lacks")
    if not (placed := analysis.placed_on(score)).chords:
        raise InputError("the key has no chords")
    return placed


def _lines_of_one_bar(lines: list[str], score: Score) -> list[bool]:
    """For each line, whether it is one bar, so that a ``|`` in it is no barline: it names beats, or has no room."""
    numbers = [int(found[1]) if (found := _BAR.match(line)) else None for line in lines]
    named = {number for number in numbers if number is not None}
    return [
        number is not None
        and (number + 1 in named or not score.bars.numbered(str(number + 1)) or bool(_BEAT.search(line)))
        for number, line in zip(numbers, lines, strict=True)
    ]


def _with_choice(lines: list[str], score: Score, place: int) -> tuple[list[str], set[str]]:
    """The lines with each ``V7|V`` as its reading at ``place``, or else its first; and the figures at that place."""
    chosen: set[str] = set()

    def one(choice: str) -> str:
        figures = re.split(r"\|| or ", choice)
        if len(figures) == 1 or not all(map(typed.is_numeral, figures)):
            return choice
        if len(figures) > MOST_READINGS:
            raise InputError(f"{figures[0]} has {len(figures)} readings; the limit is {MOST_READINGS}")
        chosen.update(typed.figure(figure)[0] for figure in figures[place : place + 1])
        return figures[place if place < len(figures) else 0]

    rewritten = []
    for row, (line, one_bar) in enumerate(zip(lines, _lines_of_one_bar(lines, score), strict=True), start=1):
        if not one_bar and (spaced := re.sub(r"(?<=[^\s|:])\|(?=[^\s|:])", " | ", line)) != line:
            if _BAR.match(line) and not place:
                warn(f"line {row}: | was read as a barline; for another reading, write 'V7 or V'")
            line = spaced
        rewritten.append(_CHOICE.sub(lambda found: one(found[0]), line))
    return rewritten, chosen


def _variant_lines(
    lines: list[str], main: Analysis, score: Score, read: Callable[[str], Analysis]
) -> Iterator[Variant]:
    """A variant begins in the key that holds before it, or goes on in that of the same variant's last bar."""
    metre, keys = "", dict[tuple[str, int], str]()
    for row, line in enumerate(lines):
        metre = line if _METRE.match(line) else metre
        if not (found := _VARIANT.match(line)):
            continue
        number, name, bar = int(found[1]), found[3], found[1] + found[2]
        if not (pieces := score.bars.numbered(bar)):
            raise InputError(f"line {row + 1}: the score has no bar {bar}")
        first = next(iter(typed.words(found[4])), "")
        start = pieces[0].start + ((typed.beat(first) or 1) - 1) * pieces[0].metre.beat - pieces[0].offset
        key = keys.get((name, number - 1)) or main.chord_at(start - 1e-6).key
        text = metre + "\n" * row + f"m{bar} {key}: {found[4]}"
        chords = _placed(read(text), score).chords
        keys[name, number] = chords[-1].key
        for chord in chords:
            for reading in filter(None, (chord, chord.pivot)):
                yield Variant(chord.start, min(chord.end, pieces[-1].end), reading)


def read_key(text: str, score: Score, read: Callable[[str], Analysis]) -> AnswerKey:
    """A key from its text. ``read`` reads a text that has one reading for each chord."""
    lines = text.splitlines()
    plain = _with_choice(lines, score, 0)[0]
    main = _placed(read("\n".join(plain)), score)
    variants = list(_variant_lines(plain, main, score, read))
    for place in range(1, MOST_READINGS):
        other, figures = _with_choice(lines, score, place)
        if not figures:
            break
        chords = _placed(read("\n".join(other)), score).chords
        variants += [Variant(chord.start, chord.start, chord) for chord in chords if chord.numeral in figures]
        variants += _variant_lines(other, main, score, read)
    return AnswerKey(main, score, variants)
