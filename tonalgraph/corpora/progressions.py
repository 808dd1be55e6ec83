"""Searching a corpus for a progression.

==============  ====================================================================
``V7``          that numeral, in that inversion
``V*``          one or more chords on V, in any inversion, with or without a seventh
``V*/*``        the same, applied to any degree. ``Ger*``, ``It*`` and ``Fr*`` may be applied or not
``*/V``         any one chord that is applied to V
``ii6|iio6``    either
``*``           any one chord
``V(4-3)``      a chord with a finding: see :mod:`tonalgraph.corpora.conditions`
``(pedal)``     any chord with that finding, or all the chords over that pedal
==============  ====================================================================
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from tonalgraph.corpora import conditions, pieces
from tonalgraph.corpora.analyzing import AnalysisTask
from tonalgraph.corpora.gathering import gather
from tonalgraph.corpora.pieces import PieceSummary
from tonalgraph.corpora.running.planning import Sources
from tonalgraph.corpora.running.runner import Crew
from tonalgraph.errors import UsageError
from tonalgraph.model import Reading
from tonalgraph.theory import Numeral
from tonalgraph.theory.quality import AUGMENTED_SIXTHS

MAX_CHORDS = 64
_SEPARATOR = re.compile(r"[\s,–→]+|(?<=[\w*°)])-(?=[A-Za-z#*♭♯(])(?!(?i:pedal))")
_BRACKETS = re.compile(r"\(([^()]*)\)")


@dataclass(frozen=True)
class Match:
    """Where a progression starts, the bar of its last chord, and its numerals and findings there.

    ``key`` is the one in which it starts. Any other is named among the ``numerals``.
    """

    piece: str
    measure: str
    beat: float
    last_measure: str
    key: str
    numerals: str
    start: float
    end: float
    findings: str = ""


@dataclass
class FolderCount:
    """How many ``pieces`` of a folder were searched, how many have a match, and how many ``matches`` there are."""

    folder: str
    pieces: int = 0
    pieces_with_match: int = 0
    matches: int = 0


@dataclass(frozen=True)
class Matches:
    """What a search found, in how many ``pieces`` it looked, and one line for each file that failed.

    ``unmarked`` counts the pieces whose files do not give a kind of finding that the search asks for.
    ``across_keys`` counts the matches that span a change of key, whether or not they were asked for.
    """

    matches: list[Match]
    pieces: int
    failures: list[str]
    unmarked: int = 0
    across_keys: int = 0
    folders: list[FolderCount] = field(default_factory=list)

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
            chord = numeral.removesuffix("/*")
            any_chord = chord.startswith("*/") or chord == "*"
            Numeral.parse(f"I{chord[1:]}" if any_chord else chord.replace("*", ""), minor=False)
            options.append(_Option(numeral, asked, "*" in chord and not any_chord))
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
    found, (_, applied, target) = Numeral.parse(figure, minor=minor), figure.partition("/")
    if option.endswith("/*"):
        return bool(applied) and _fits(option.removesuffix("*") + target, figure, minor)
    if option.startswith("*/"):
        return found.target == Numeral.parse(f"I{option[1:]}", minor=minor).target
    wanted = Numeral.parse(option.replace("*", ""), minor=minor)
    if "*" not in option:
        return replace(wanted, cadential=False) == replace(found, cadential=False)
    if wanted.quality in AUGMENTED_SIXTHS:
        return wanted.quality == found.quality and wanted.target in (None, found.target)
    same_root = (wanted.root, wanted.target) == (found.root, found.target)
    return same_root and found.quality.tones[: len(wanted.quality.tones)] == wanted.quality.tones


class _Step(NamedTuple):
    """A chord and its repetitions. ``readings`` has its key and numeral in each passage: a pivot is in two."""

    chord: int  # its index
    readings: dict[int, Reading]
    marks: list[conditions.Mark]


def _passages(piece: PieceSummary) -> list[list[_Step]]:
    """The steps in each key."""
    marks, runs, passages = conditions.marks(piece), pieces.passages(piece.chords), []
    following = [run.indices[0] for run in runs[1:]]
    stops = [index + bool(piece.chords[index].pivot) for index in following] + [len(piece.chords)]
    for number, (run, stop) in enumerate(zip(runs, stops, strict=False)):
        steps = []
        for figure, (first, after) in zip(run.figures, pairwise([*run.indices, stop]), strict=True):
            # A repeated numeral counts once, so it has the findings of all its chords.
            found = [mark for index in range(first, after) for mark in marks.get(index, ())]
            steps.append(_Step(first, {number: Reading(run.key, figure)}, found))
        passages.append(steps)
    return passages


def _end_to_end(passages: list[list[_Step]], piece: PieceSummary) -> list[_Step]:
    """The steps of the whole piece, with each pivot as one."""
    whole: list[_Step] = []
    for first, *others in passages:
        pivot = piece.chords[first.chord].pivot
        if whole and pivot and pieces.standard(pivot.key, pivot.numeral) in whole[-1].readings.values():
            old = whole.pop()
            first = _Step(old.chord, old.readings | first.readings, old.marks + first.marks)
        whole += [first, *others]
    return whole


def _occurrences(terms: tuple[str, ...], steps: list[_Step]) -> Iterator[tuple[int, int]]:
    """The first and last step of each occurrence."""
    count, met = len(steps), [{asked for mark in step.marks for asked in mark.meets} for step in steps]

    def fitting(options: Iterable[_Option], i: int) -> set[tuple[int, str]]:
        """Each passage in which a step fits. Under a wildcard, chords applied to different degrees are apart."""
        return {
            (passage, reading.numeral.partition("/")[2] * _is_open(option))
            for option in options
            if option.conditions <= met[i]
            for passage, reading in steps[i].readings.items()
            if _fits(option.numeral, reading.numeral, reading.key[0].islower())
        }

    # From the last term back: ends[i] is the last step of the longest match of the rest from step i.
    ends: list[int | None] = list(range(-1, count))
    runs_on = [False] * count  # from each step into the next
    for options in map(_options, reversed(terms)):
        running = [option for option in options if option.runs_on]
        runs_on = [bool(a & b) for a, b in pairwise([*(fitting(running, i) for i in range(count)), set()])]
        rest, ends = ends, [None] * (count + 1)
        for i in reversed(range(count)):
            if runs_on[i] and ends[i + 1] is not None:
                ends[i] = ends[i + 1]
            elif rest[i + 1] is not None and fitting(options, i):
                ends[i] = rest[i + 1]
    for first, last in enumerate(ends[:count]):
        if last is not None and not (first and runs_on[first - 1]):
            yield first, last


def _is_open(option: _Option) -> bool:
    """Whether an option leaves open which degree its chord is applied to."""
    return option.numeral.endswith("/*") or option.numeral.startswith(("Ger", "It", "Fr"))


def _match(piece: PieceSummary, steps: list[_Step]) -> Match:
    opening, closing = piece.chords[steps[0].chord], piece.chords[steps[-1].chord]
    readings = [reading for step in steps for reading in step.readings.values()]
    later = (new.numeral if new.key == old.key else new.label for old, new in pairwise(readings))
    numerals = " ".join([readings[0].numeral, *later])
    names = "; ".join(dict.fromkeys(mark.name for step in steps for mark in step.marks))
    place = (piece.name, opening.measure, opening.beat, closing.measure)
    return Match(*place, readings[0].key, numerals, opening.start, closing.end, names)


def find(terms: tuple[str, ...], piece: PieceSummary) -> tuple[list[Match], list[Match]]:
    """Every place where the terms follow one another within one key, and every other where they do across keys."""
    passages = _passages(piece)
    within = [steps[first : last + 1] for steps in passages for first, last in _occurrences(terms, steps)]
    across = []
    if len(passages) > 1:
        whole = _end_to_end(passages, piece)
        starts = [step.chord for step in whole]
        taken = {bisect_right(starts, steps[0].chord) - 1 for steps in within}
        across = [whole[first : last + 1] for first, last in _occurrences(terms, whole) if first not in taken]
    return [_match(piece, steps) for steps in within], [_match(piece, steps) for steps in across]


class _Searched(NamedTuple):
    """A piece's matches, and whether its file is ``silent`` on a kind of finding that the terms ask for."""

    within: list[Match]
    across: list[Match]
    silent: bool


def _searched(terms: tuple[str, ...], piece: PieceSummary) -> _Searched:
    asked = {conditions.kind(each) for term in terms for o in _options(term) for each in o.conditions}
    return _Searched(*find(terms, piece), any(getattr(piece, kind) is None for kind in asked))


def search(
    progression: str, sources: Sources, analyser: AnalysisTask, use: str, crew: Crew, *, across_keys: bool
) -> Matches:
    """Each piece and bar where ``progression`` occurs."""
    found, failures, _ = gather(sources, analyser, use, crew, partial(_searched, parse(progression)))
    matches: list[Match] = []
    folders: dict[str, FolderCount] = {}
    for piece, folder in zip(found.values(), pieces.folders(list(found)), strict=True):
        if piece:
            own = sorted(piece.within + piece.across * across_keys, key=lambda match: match.start)
            matches += own
            tally = folders.setdefault(folder, FolderCount(folder))
            tally.pieces += 1
            tally.pieces_with_match += bool(own)
            tally.matches += len(own)
    searched = list(filter(None, found.values()))
    silent, across = sum(piece.silent for piece in searched), sum(len(piece.across) for piece in searched)
    return Matches(
        matches, len(searched), failures, silent, across, [folders[name] for name in sorted(folders)]
    )
