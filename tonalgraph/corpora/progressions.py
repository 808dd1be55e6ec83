"""Searching a corpus for a progression.

==============  ====================================================================
``V7``          that numeral, in that inversion
``V*``          one or more chords on V, in any inversion, with or without a seventh
``ii6|iio6``    either
``*``           any one chord
``V(4-3)``      a chord with a finding: see :mod:`tonalgraph.corpora.conditions`
``(pedal)``     any chord with that finding, or all the chords over that pedal
==============  ====================================================================
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from tonalgraph.corpora import conditions, pieces
from tonalgraph.corpora.analyzing import AnalysisTask
from tonalgraph.corpora.gathering import gather
from tonalgraph.corpora.pieces import KeyRun, PieceSummary
from tonalgraph.corpora.running.planning import Sources
from tonalgraph.corpora.running.runner import Crew
from tonalgraph.errors import UsageError
from tonalgraph.theory import Numeral

MAX_CHORDS = 64
_SEPARATOR = re.compile(r"[\s,–→]+|(?<=[\w*°)])-(?=[A-Za-z#*♭♯(])(?!(?i:pedal))")
_BRACKETS = re.compile(r"\(([^()]*)\)")


@dataclass(frozen=True)
class Match:
    """Where a progression starts, the bar of its last chord, and its numerals and findings there."""

    piece: str
    measure: str
    beat: float
    last_measure: str
    key: str
    numerals: str
    start: float
    end: float
    findings: str = ""


@dataclass(frozen=True)
class Matches:
    """What a search found, in how many ``pieces`` it looked, and one line for each file that failed.

    ``unmarked`` counts the pieces whose files do not give a kind of finding that the search asks for.
    """

    matches: list[Match]
    pieces: int
    failures: list[str]
    unmarked: int = 0

    def __iter__(self) -> Iterator[Match]:
        return iter(self.matches)

    def __len__(self) -> int:
        return len(self.matches)

    def __getitem__(self, index: int) -> Match:
        return self.matches[index]


class _Option(NamedTuple):
    """One side of a ``|``. An empty ``numeral`` is any chord. One that ``runs_on`` takes all that follow and fit."""

    numeral: str
    conditions: frozenset[str]
    runs_on: bool


@lru_cache(maxsize=1024)
def _options(term: str) -> tuple[_Option, ...]:
    options = []
    for text in re.sub(r"^V\(64\)|(?<=\|)V\(64\)", "Cad64", term).split("|"):
        asked = frozenset().union(*map(conditions.parse, _BRACKETS.findall(text)))
        numeral = _BRACKETS.sub("", text)
        if numeral == "*" or (asked and not numeral):
            over_pedal = not numeral and set(map(conditions.kind, asked)) == {"pedals"}
            options.append(_Option("", asked, over_pedal))
        else:
            Numeral.parse(numeral.replace("*", ""), minor=False)
            options.append(_Option(numeral, asked, "*" in numeral))
    return tuple(options)


def _with_resolutions(terms: tuple[str, ...]) -> tuple[str, ...]:
    """DCML's ``V(4) V`` is one chord with a suspension, and so one term."""
    joined = [terms[0]]
    for before, term in pairwise(terms):
        (held, *others), (plain, *more) = _options(before), _options(term)
        same = held.numeral and held.numeral == plain.numeral and not others and not more
        if same and "suspensions" in map(conditions.kind, held.conditions):
            joined[-1] += "".join(f"({asked})" for asked in _BRACKETS.findall(term))
        else:
            joined.append(term)
    return tuple(joined)


def parse(progression: str) -> tuple[str, ...]:
    """The terms of a typed progression.

    >>> parse("ii6 | IV - V* - I"), parse("I-vi-IV")
    (('ii6|IV', 'V*', 'I'), ('I', 'vi', 'IV'))
    """
    joined = _BRACKETS.sub(lambda found: f"({re.sub(r'[ –]+', '-', found[1].strip())})", progression)
    words = _SEPARATOR.split(re.sub(r"\s*\|\s*", "|", joined))
    terms = tuple(word for word in words if word not in ("", "-", "->"))
    if not 0 < len(terms) <= MAX_CHORDS:
        raise UsageError(f"a progression is 1 to {MAX_CHORDS} numerals, such as 'ii6 V7 I'")
    for term in terms:
        try:
            _options(term)
        except ValueError as error:
            raise UsageError(f"progression {progression!r}: {error}") from None
    return _with_resolutions(terms)


@lru_cache(maxsize=65536)
def _fits(option: str, figure: str, minor: bool) -> bool:
    if not option:
        return True
    wanted, found = (Numeral.parse(text, minor=minor) for text in (option.replace("*", ""), figure))
    if "*" not in option:
        return replace(wanted, cadential=False) == replace(found, cadential=False)
    same_root = (wanted.root, wanted.target) == (found.root, found.target)
    return same_root and found.quality.tones[: len(wanted.quality.tones)] == wanted.quality.tones


def _occurrences(terms: tuple[str, ...], passage: KeyRun, met: list[set[str]]) -> Iterator[tuple[int, int]]:
    """The first and last chord of each occurrence, counted within the passage. ``met`` has each one's conditions."""
    count = len(passage.figures)

    def fits(option: _Option, i: int) -> bool:
        return option.conditions <= met[i] and _fits(option.numeral, passage.figures[i], passage.minor)

    # From the last term back: ends[i] is the last chord of the longest match of the rest from chord i.
    ends: list[int | None] = list(range(-1, count))
    runs_on = [False] * count
    for options in map(_options, reversed(terms)):
        runs_on = [any(o.runs_on and fits(o, i) for o in options) for i in range(count)]
        rest, ends = ends, [None] * (count + 1)
        for i in reversed(range(count)):
            if runs_on[i] and i + 1 < count and runs_on[i + 1] and ends[i + 1] is not None:
                ends[i] = ends[i + 1]
            elif any(fits(option, i) for option in options):
                ends[i] = rest[i + 1]
    for first, last in enumerate(ends[:count]):
        if last is not None and not (first and runs_on[first - 1] and runs_on[first]):
            yield first, last


def find(terms: tuple[str, ...], piece: PieceSummary) -> list[Match]:
    """Every place where the terms follow one another within one key."""
    matches, marks, passages = [], conditions.marks(piece), pieces.passages(piece.chords)
    following = [passage.indices[0] for passage in passages[1:]]
    stops = [index + bool(piece.chords[index].pivot) for index in following] + [len(piece.chords)]
    for passage, stop in zip(passages, stops, strict=False):
        # A repeated numeral counts once, so it has the findings of all its chords.
        found = [
            [mark for index in range(first, after) for mark in marks.get(index, ())]
            for first, after in pairwise([*passage.indices, stop])
        ]
        met = [{condition for mark in each for condition in mark.meets} for each in found]
        for first, last in _occurrences(terms, passage, met):
            opening, closing = piece.chords[passage.indices[first]], piece.chords[passage.indices[last]]
            place = (piece.name, opening.measure, opening.beat, closing.measure)
            numerals = " ".join(passage.figures[first : last + 1])
            names = "; ".join(dict.fromkeys(mark.name for each in found[first : last + 1] for mark in each))
            matches.append(Match(*place, passage.key, numerals, opening.start, closing.end, names))
    return matches


def _searched(terms: tuple[str, ...], piece: PieceSummary) -> tuple[list[Match], bool]:
    """A piece's matches, and whether its file is silent on a kind of finding that the terms ask for."""
    asked = {conditions.kind(each) for term in terms for o in _options(term) for each in o.conditions}
    return find(terms, piece), any(getattr(piece, kind) is None for kind in asked)


def search(progression: str, sources: Sources, analyser: AnalysisTask, use: str, crew: Crew) -> Matches:
    """Each piece and bar where ``progression`` occurs."""
    found, failures = gather(sources, analyser, use, crew, partial(_searched, parse(progression)))
    searched = list(filter(None, found.values()))
    matches = [match for within, _ in searched for match in within]
    return Matches(matches, len(searched), failures, sum(silent for _, silent in searched))
