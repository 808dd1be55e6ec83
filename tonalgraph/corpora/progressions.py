"""Searching a corpus for a progression.

==============  ====================================================================
``V7``          that numeral, in that inversion
``V*``          one or more chords on V, in any inversion, with or without a seventh
``ii6|iio6``    either
``*``           any one chord
==============  ====================================================================
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from tonalgraph.corpora import pieces
from tonalgraph.corpora.pieces import Passage, Piece
from tonalgraph.corpora.planning import Sources
from tonalgraph.errors import UsageError
from tonalgraph.support.files import FilePath
from tonalgraph.theory import Numeral

MAX_CHORDS = 64
_SEPARATOR = re.compile(r"[\s,–→]+|(?<=[\w*°])-(?=[A-Za-z#*♭♯])")


@dataclass(frozen=True)
class Match:
    """Where a progression starts, the bar of its last chord, and its numerals as they stand there."""

    piece: str
    measure: str
    beat: float
    last_measure: str
    key: str
    numerals: str
    start: float
    end: float


@dataclass(frozen=True)
class Matches:
    """What a search found, in how many ``pieces`` it looked, and one line for each file that failed."""

    matches: list[Match]
    pieces: int
    failures: list[str]

    def __iter__(self) -> Iterator[Match]:
        return iter(self.matches)

    def __len__(self) -> int:
        return len(self.matches)

    def __getitem__(self, index: int) -> Match:
        return self.matches[index]


def parse(progression: str) -> tuple[str, ...]:
    """The terms of a typed progression.

    >>> parse("ii6 | IV - V* - I"), parse("I-vi-IV")
    (('ii6|IV', 'V*', 'I'), ('I', 'vi', 'IV'))
    """
    words = _SEPARATOR.split(re.sub(r"\s*\|\s*", "|", progression))
    terms = tuple(word for word in words if word not in ("", "-", "->"))
    if not 0 < len(terms) <= MAX_CHORDS:
        raise UsageError(f"a progression is 1 to {MAX_CHORDS} numerals, such as 'ii6 V7 I'")
    for option in (option for term in terms for option in term.split("|") if option != "*"):
        try:
            Numeral.parse(option.replace("*", ""), minor=False)
        except ValueError as error:
            raise UsageError(f"progression {progression!r}: {error}") from None
    return terms


@lru_cache(maxsize=65536)
def _fits(option: str, figure: str, minor: bool) -> bool:
    if option == "*":
        return True
    wanted, found = (Numeral.parse(text, minor=minor) for text in (option.replace("*", ""), figure))
    if "*" not in option:
        return replace(wanted, cadential=False) == replace(found, cadential=False)
    same_root = (wanted.root, wanted.target) == (found.root, found.target)
    return same_root and found.quality.tones[: len(wanted.quality.tones)] == wanted.quality.tones


def _occurrences(terms: tuple[str, ...], passage: Passage) -> Iterator[tuple[int, int]]:
    """The first and last chord of each occurrence, counted within the passage."""
    count = len(passage.figures)
    # From the last term back: ends[i] is the last chord of the longest match of the rest from chord i.
    ends: list[int | None] = list(range(-1, count))
    runs_on = [False] * count
    for term in reversed(terms):
        options = term.split("|")
        starred = [option for option in options if "*" in option and option != "*"]
        runs_on = [any(_fits(o, figure, passage.minor) for o in starred) for figure in passage.figures]
        rest, ends = ends, [None] * (count + 1)
        for i in reversed(range(count)):
            if runs_on[i] and i + 1 < count and runs_on[i + 1] and ends[i + 1] is not None:
                ends[i] = ends[i + 1]
            elif any(_fits(option, passage.figures[i], passage.minor) for option in options):
                ends[i] = rest[i + 1]
    for first, last in enumerate(ends[:count]):
        if last is not None and not (first and runs_on[first - 1] and runs_on[first]):
            yield first, last


def find(terms: tuple[str, ...], piece: Piece) -> list[Match]:
    """Every place where the terms follow one another within one key."""
    matches = []
    for passage in pieces.passages(piece.chords):
        for first, last in _occurrences(terms, passage):
            opening, closing = piece.chords[passage.indices[first]], piece.chords[passage.indices[last]]
            place = (piece.name, opening.measure, opening.beat, closing.measure)
            numerals = " ".join(passage.figures[first : last + 1])
            matches.append(Match(*place, passage.key, numerals, opening.start, closing.end))
    return matches


def search(
    progression: str,
    sources: Sources,
    *,
    use: str = "auto",
    method: str | None = None,
    weights: FilePath | None = None,
    printed: str = "auto",
    style: str = "classical",
    jobs: int = 1,
    scheduler: str | None = None,
) -> Matches:
    """Each piece and bar where ``progression``, such as ``"ii6 V7 I"``, occurs.

    ``sources`` and the keywords are those of :func:`tonalgraph.report`.

    >>> import tonalgraph
    >>> found = tonalgraph.search("ii65 V* I", tonalgraph.example("chorale").with_suffix(".rntxt"))
    >>> [(match.measure, match.key, match.numerals) for match in found]
    [('3', 'D', 'ii65 V V7 I'), ('7', 'G', 'ii65 V V7 I')]
    """
    keep = partial(find, parse(progression))
    found, failures = pieces.gather(
        sources,
        keep,
        use=use,
        method=method,
        weights=weights,
        printed=printed,
        style=style,
        jobs=jobs,
        scheduler=scheduler,
    )
    searched = [matches for matches in found.values() if matches is not None]
    return Matches([match for matches in searched for match in matches], len(searched), failures)
