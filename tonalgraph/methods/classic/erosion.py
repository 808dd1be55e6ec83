"""The first tonal graph, by Romero-García: chapter 3 of Li, *Automatic harmonic analysis using the tonal graph*.

The score becomes a binary chroma roll on a uniform harmonic rhythm. Eroding it by each numeral of table 3.1
finds every chord whose notes are all present, in every key. The analysis is the path through those with the
fewest modulations; as in equation 3.4, a change of mode on one tonic is none. Where the chapter is silent:

- The harmonic rhythm is one beat unless the user sets it, and its grid starts again at each barline.
- Many paths have the fewest modulations. Among them we take the one whose chords sound longest and that
  changes mode least, and then the numerals that come first in the table.
- A column with no complete chord holds the chord before it.
- The inversion comes from the first chord tone in the bass, and a key is spelled as its notes are.
"""

from collections.abc import Sequence

import numpy as np

from tonalgraph.errors import UsageError
from tonalgraph.methods.classic import refuse_weights
from tonalgraph.methods.classic.keys import KEYS, forbidden, pinned_keys, spell
from tonalgraph.methods.classic.labels import NamedChord, analysis, inverted
from tonalgraph.model import Analysis, Pin, Score
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.support import limits
from tonalgraph.support.files import FilePath
from tonalgraph.support.paths import cheapest_states
from tonalgraph.support.ranges import expand
from tonalgraph.surface import Surface
from tonalgraph.surface.slices import Slices
from tonalgraph.theory import Key, Numeral

# Table 3.1 by mode, with the primary triads first.
FIGURES = (
    ("I", "V", "IV", "ii", "vi", "iii", "viio"),
    ("i", "V", "iv", "iio", "VI", "III", "viio", "VII", "v", "vio", "III+", "N", "Ger", "Fr", "It"),
)
_NUMERALS = [[Numeral.parse(f, minor=bool(minor)) for f in mode] for minor, mode in enumerate(FIGURES)]
_SHORTEST_RHYTHM = 1 / 16
_MOST_COLUMNS = 1_000_000
_ABSENT = 1e9


def _columns(score: Score, harmonic_rhythm: float | None) -> Slices:
    if harmonic_rhythm is not None and not _SHORTEST_RHYTHM <= harmonic_rhythm <= limits.MAX_QUARTERS:
        raise UsageError(
            f"the harmonic rhythm must be from {_SHORTEST_RHYTHM} to {limits.MAX_QUARTERS:,} quarter notes, "
            f"not {harmonic_rhythm}"
        )
    places = [(bar.start - bar.offset, bar.start, bar.end, bar.metre.beat) for bar in score.bars]
    barline, start, end, step = np.array(places).T
    if harmonic_rhythm is not None:
        step = np.full(len(step), harmonic_rhythm)
    counts = np.ceil((end - barline) / step - 0.01).astype(int)
    limits.check(counts.sum(), _MOST_COLUMNS, "steps of the harmonic rhythm")
    bar, count = expand(np.zeros_like(counts), counts)
    times = ticks(np.maximum(barline[bar] + count * step[bar], start[bar])) / TICKS
    # A harmonic rhythm of two bars or more joins whole bars, counted from the first full one.
    bars = np.maximum(1, np.floor(step / [bar.metre.length for bar in score.bars] + 1e-6))
    return Slices.cut(score, times[(bar - bool(score.bars[0].offset)) % bars[bar] == 0])


def element(numeral: Numeral) -> np.ndarray:
    """A numeral's structuring element: which semitones above the tonic it holds."""
    return np.bincount(numeral.pitch_classes(Key(0)), minlength=12) > 0


def _shifts(shape: np.ndarray) -> np.ndarray:
    """[pitch class, tonic]: a structuring element on each tonic."""
    return shape[(np.arange(12)[:, None] - np.arange(12)) % 12].astype(float)


def erode(roll: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """[columns, tonic]: where every note of ``shape`` is in the binary chroma ``roll`` (equation 3.2)."""
    return roll @ _shifts(shape) == shape.sum()


def _nodes(chroma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[columns, 24 keys]: the key's best numeral, and the share of the sound that it leaves out."""
    shares = chroma / np.maximum(chroma.sum(axis=1, keepdims=True), 1e-9)
    best, left_out = np.zeros((2, len(chroma), 12), np.int8), np.full((2, len(chroma), 12), _ABSENT)
    for minor, numerals in enumerate(_NUMERALS):
        for index, shape in enumerate(map(element, numerals)):
            rest = np.where(erode(chroma > 0, shape), 1 - shares @ _shifts(shape) + index / 1000, _ABSENT)
            best[minor][rest < left_out[minor]] = index
            np.minimum(left_out[minor], rest, out=left_out[minor])
    return np.hstack(tuple(best)), np.hstack(tuple(left_out))


def analyze(
    score: Score,
    *,
    weights: FilePath | None = None,
    pins: Sequence[Pin] = (),
    harmonic_rhythm: float | None = None,
) -> Analysis:
    """``harmonic_rhythm`` is the length of every chord in quarter notes; by default, one beat."""
    refuse_weights(weights, "erosion")
    columns = _columns(score, harmonic_rhythm)
    best, left_out = _nodes(columns.chroma)
    active = np.flatnonzero(left_out.min(axis=1) < _ABSENT)
    if not len(active):
        return analysis([], score, pins, method="erosion")

    every_pin = pinned_keys(columns, pins)
    pinned = [every_pin[column] for column in active]
    tie_break = 0.4 / len(active)  # so small that no sum of them outweighs one modulation
    present, barred = left_out[active] < _ABSENT, forbidden(pinned)
    barred *= (present & (barred == 0)).any(axis=1, keepdims=True)
    costs = np.where(present, tie_break * left_out[active], _ABSENT) + barred
    tonic = np.arange(KEYS) % 12
    change = np.where(tonic[:, None] == tonic, tie_break * (1 - np.eye(KEYS)), 1.0)
    path = cheapest_states(costs, change).tolist()

    chords = Slices(score.notes, np.concatenate(([0.0], columns.times[active[1:]], [score.end])))
    moments = Surface.of(score).moments
    labels = []
    for index, key in enumerate(spell(path, chords, pinned)):
        numeral = _NUMERALS[key.minor][best[active[index], path[index]]]
        basses = moments.spelled_bass[moments.during(*columns.times[active[index] :][:2])]
        labels.append(NamedChord(float(chords.times[index]), key, inverted(numeral, key, basses)))
    return analysis(labels, score, pins, method="erosion")
