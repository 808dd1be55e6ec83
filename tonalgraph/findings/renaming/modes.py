"""A minor tonic that is dwelt on is the minor key, and not a chord borrowed by the major one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

from tonalgraph.findings.renaming.chords import is_under, read_as
from tonalgraph.model import Analysis, Chord, Pin, Reading
from tonalgraph.theory import Key, Numeral
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import DOMINANT, RAISED_SIXTH, TONIC

MAJOR, EITHER, MINOR, MINOR_TONIC = range(4)  # the mode that a chord speaks for
_DWELT_ON = 2  # bars of the minor tonic
_LONGEST_MIXTURE = 4  # bars after which the major key can come back as if it had never left


@lru_cache(maxsize=4096)
def _side(figure: str) -> int:
    """An applied chord speaks for the mode that has its goal."""
    numeral = Numeral.parse(figure, minor=False)
    if target := numeral.target:
        if target.tonic == DOMINANT:
            return EITHER
        numeral = Numeral(target.tonic, q.MINOR if target.minor else q.MAJOR)
    tones = set(numeral.tones(Key(TONIC)))
    if numeral.root == TONIC and q.MINOR_THIRD in tones:
        return MINOR_TONIC if q.PERFECT_FIFTH in tones else EITHER
    if q.MAJOR_THIRD in tones or (RAISED_SIXTH in tones and numeral.root != DOMINANT):
        return MAJOR
    return EITHER if tones <= Key(TONIC).notes else MINOR


def _is_minor_key(analysis: Analysis, stretch: list[int], stay: list[int]) -> bool:
    """Whether a stretch with no chord of the major mode has a minor tonic that is more than borrowed.

    It is if it is dwelt on, if the minor key follows, or if the key is entered by a close on it.
    """
    chords = analysis.chords
    tonics = [index for index in stretch if _side(chords[index].numeral) == MINOR_TONIC]
    if not tonics:
        return False
    first, last = chords[tonics[0]], chords[tonics[-1]]
    bar, (key, numeral) = analysis.bars.locate(first.start)[0].metre.length, first.parsed()
    if stretch[-1] + 1 < len(chords) and chords[stretch[-1] + 1].key == Key(key.tonic, minor=True).name:
        return True
    if stretch[0] == stay[0] < tonics[0] and not numeral.inversion:
        approach = chords[tonics[0] - 1].parsed()[1]
        if (approach.root, approach.inversion) == (DOMINANT, q.ROOT) and tonics[0] - stay[0] == 1:
            return True
    length = sum(chords[index].end - chords[index].start for index in tonics)
    comes_back = stretch[-1] < stay[-1]
    return length >= _DWELT_ON * bar and not (
        comes_back and last.start - first.start <= _LONGEST_MIXTURE * bar
    )


def _in_minor(analysis: Analysis, stay: list[int]) -> Iterator[int]:
    """Those chords of one stay in a major key that are in its parallel minor."""
    chords = analysis.chords
    for is_major, run in groupby(stay, lambda index: _side(chords[index].numeral) == MAJOR):
        stretch = list(run)
        if not is_major and _is_minor_key(analysis, stretch, stay):
            undecided = (index for index in stretch if _side(chords[index].numeral) != EITHER)
            yield from range(stay[0] if stretch[0] == stay[0] else next(undecided), stretch[-1] + 1)


def _as_minor(chord: Chord) -> Chord:
    key, numeral = chord.parsed()
    return read_as(chord, Reading.of(Key(key.tonic, minor=True), numeral))


def with_modes(analysis: Analysis, pins: Sequence[Pin] = ()) -> Analysis:
    """The analysis with each such stretch in the minor key, up to the next chord that only the major key has."""
    chords = list(analysis.chords)
    for name, stay in groupby(range(len(chords)), lambda index: analysis.chords[index].key):
        if not Key.parse(name).minor:
            for index in _in_minor(analysis, list(stay)):
                if not (chords[index].pinned or is_under(chords[index], pins)):
                    chords[index] = _as_minor(chords[index])
    return replace(analysis, chords=tuple(chords))
