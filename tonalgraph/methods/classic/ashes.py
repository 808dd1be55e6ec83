"""ASHES, Wong's search for triads: chapter 5 of Jin, *Automatic Piano Reduction (Backend): Chord Identification*.

Rests are filled, and each bar becomes a grid with a column wherever a note starts. *Vertical match* finds the
spelled triads that a column holds whole, or else those of which it holds two notes. *Vertical merge* joins
triads into sevenths. *Horizontal merge* joins columns for as long as they have a chord in common: first
between the cut-off beats, then across them. The *score tuple* settles what is left. Where the report is
unclear:

- Two triads make a seventh only if all four of its notes have sounded. Otherwise any bare third, which is
  part of two triads, would be one.
- Another ``time_unit`` gives wider columns, such as the beats of section 3.1.2.2.
- A column of one pitch class is monody: it has no chord of its own, and joins the chord before it.
- Nothing merges across a barline, since the report works bar by bar.
- Chords with equal score tuples rank in the order major, minor, diminished, Italian, augmented.
- The inversion comes from the first chord tone in the bass, and the key from :mod:`.key_finder`.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from tonalgraph.methods.classic import refuse_weights
from tonalgraph.methods.classic.key_finder import find_keys
from tonalgraph.methods.classic.labels import KeylessChord, NamedChord, analysis, in_context
from tonalgraph.methods.classic.pitch_sets import Pitches, members, pitches, sets_in
from tonalgraph.methods.classic.units import cutoff_beats, fill_rests, unit_starts
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.support.files import FilePath
from tonalgraph.surface.slices import Slices
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import numeral_in

_TRIADS = (q.MAJOR, q.MINOR, q.DIMINISHED, q.ITALIAN, q.AUGMENTED)
# By the triad on the root and the triad on the third.
_SEVENTHS = {
    (q.MAJOR, q.MINOR): q.MAJOR_SEVENTH,
    (q.MINOR, q.MAJOR): q.MINOR_SEVENTH,
    (q.MAJOR, q.DIMINISHED): q.DOMINANT_SEVENTH,
    (q.DIMINISHED, q.DIMINISHED): q.DIMINISHED_SEVENTH,
    (q.DIMINISHED, q.MINOR): q.HALF_DIMINISHED,
}
_ORDER = (*_TRIADS, *_SEVENTHS.values())


class ChordMatch(NamedTuple):
    """A chord, and those of its notes that have sounded."""

    chord: KeylessChord
    heard: Pitches


ChordMatches = frozenset[ChordMatch]


class ColumnRun(NamedTuple):
    """Columns ``first:last`` of the grid, and the chords that fit them all."""

    first: int
    last: int
    matches: ChordMatches


@lru_cache(maxsize=4096)
def vertical_match(column: Pitches) -> ChordMatches:
    """The triads that a column holds whole or, if there is none, those of which it holds two notes."""
    triads = {
        KeylessChord(note - tone, kind) for note in members(column) for kind in _TRIADS for tone in kind.tones
    }
    found = [ChordMatch(triad, triad.pitches & column) for triad in triads]
    whole = frozenset(match for match in found if match.heard.bit_count() == 3)
    return whole or frozenset(match for match in found if match.heard.bit_count() == 2)


@lru_cache(maxsize=65536)
def merge_chords(first: ChordMatch, second: ChordMatch) -> ChordMatch | None:
    """One chord for two: the same chord, a seventh that holds the other, or the seventh that they make."""
    heard = first.heard | second.heard
    for (lower, _), (upper, _) in ((first, second), (second, first)):
        if not upper.pitches & ~lower.pitches:
            return ChordMatch(lower, heard)
        seventh = _SEVENTHS.get((lower.quality, upper.quality))
        if seventh and upper.root == lower.tones[1] and heard.bit_count() == 4:
            return ChordMatch(KeylessChord(lower.root, seventh), heard)
    return None


def _merged(pairs: Iterable[tuple[ChordMatch, ChordMatch]]) -> ChordMatches:
    heard: dict[KeylessChord, Pitches] = {}
    for match in filter(None, (merge_chords(*pair) for pair in pairs)):
        heard[match.chord] = heard.get(match.chord, 0) | match.heard
    return frozenset(ChordMatch(*entry) for entry in heard.items())


@lru_cache(maxsize=4096)
def _common(before: ChordMatches, after: ChordMatches) -> ChordMatches:
    return _merged(product(before, after))


@lru_cache(maxsize=4096)
def _with_sevenths(triads: ChordMatches) -> ChordMatches:
    return triads | _merged(combinations(triads, 2))


def score_tuple(match: ChordMatch, grid: Slices, first: int, last: int) -> tuple[bool, float, int]:
    """Whether the chord has the bass, how much its notes sound, and how little its missing note matters."""
    tones, bass = match.chord.tones, grid.spelled_bass[first]
    columns = [tone - grid.flattest for tone in members(match.chord.pitches & match.heard)]
    occurrence = round(float(grid.spelled[first:last, columns].sum()), 6)
    missing = next((place for place, tone in enumerate(tones) if not pitches([tone]) & match.heard), 4)
    return bass in tones, occurrence, missing


def _best(stretch: ColumnRun, grid: Slices) -> ChordMatch:
    def rank(match: ChordMatch) -> tuple:
        tie_break = -_ORDER.index(match.chord.quality), match.chord.root
        return score_tuple(match, grid, stretch.first, stretch.last), tie_break

    return max(stretch.matches, key=rank) if len(stretch.matches) > 1 else next(iter(stretch.matches))


def vertical_merge(grid: Slices, column: int) -> ColumnRun:
    """A column's best whole chord, sevenths included, or else all its partial matches."""
    stretch = ColumnRun(column, column + 1, vertical_match(sets_in(grid)[column]))
    if any(match.heard == match.chord.pitches for match in stretch.matches):
        best = _best(stretch._replace(matches=_with_sevenths(stretch.matches)), grid)
        return stretch._replace(matches=frozenset([best]))
    return stretch


def horizontal_merge(stretches: Iterable[ColumnRun], cuts: set[int]) -> Iterator[ColumnRun]:
    """Join neighbours while they have a chord in common, but never at a column in ``cuts``."""
    held = None
    for stretch in stretches:
        if held and stretch.first not in cuts:
            if held.matches and stretch.matches:
                common = _common(held.matches, stretch.matches)
            else:
                common = held.matches or stretch.matches
            if common:
                held = ColumnRun(held.first, stretch.last, common)
                continue
        if held:
            yield held
        held = stretch
    if held:
        yield held


def analyze(
    score: Score, *, weights: FilePath | None = None, pins: Sequence[Pin] = (), time_unit: str = "onset"
) -> Analysis:
    refuse_weights(weights, "ashes")
    filled = fill_rests(score)
    grid = Slices.cut(filled, np.append(unit_starts(filled, time_unit), score.bars.starts))
    stretches: Iterable[ColumnRun] = (vertical_merge(grid, column) for column in range(len(grid)))
    for cuts in (cutoff_beats(filled), score.bars.starts):
        stretches = horizontal_merge(stretches, set(np.searchsorted(grid.times, cuts).tolist()))
    keys, labels = find_keys(score, pins), []
    for stretch in stretches:
        if stretch.matches:
            chord, start = _best(stretch, grid).chord, float(grid.times[stretch.first])
            inversion = chord.inversion(grid.spelled_bass[stretch.first : stretch.last])
            labels.append(NamedChord(start, keys.at(start), numeral_in(keys.at(start), *chord, inversion)))
    return analysis(in_context(labels), score, pins, method="ashes")
