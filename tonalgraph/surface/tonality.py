"""Where the notes are not tonal, judged from them alone, so that the verdict is the same under every method.

Two things count for or against a key: the chord that sounds at each moment, and the scale that each short run of notes
keeps to. Each has a *doubt*, by the quarter note: above 0 where tonal music seldom has it, and below 0 where tonal
music is made of it. A passage is not tonal where the doubt mounts up, bar after bar.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from tonalgraph.model.stretches import NotTonal
from tonalgraph.support.ranges import distinct
from tonalgraph.surface import Surface

# The doubt of a chord.
TRIAD, DOMINANT, OTHER_SEVENTH = -1.5, -0.8, -0.3
CONSONANCE, DISSONANCE = -0.1, 0.5  # of two notes
FOURTHS, STEPS = 0.7, 1.2  # nothing but a stack of them
IN_A_SCALE, IN_NO_SCALE = 0.2, 1.5  # any other chord
# The doubt of a run of notes.
RUN = 8  # notes
FEW_NOTES, MAJOR_SCALE, MINOR_SCALE = -0.3, -0.7, -0.4
ONE_OUTSIDE, MORE_OUTSIDE, WHOLE_TONES = 0.3, 1.3, 1.3
SEMITONE = -0.1  # of a note that moves on by a semitone, as chromatic notes do in a key. It is in no run.

LONGEST_CHORD, LONGEST_NOTE = 2.0, 1.0  # quarter notes, beyond which holding on tells no more
REPEATED = 0.25  # the share that counts of a chord that is struck again
ALONE = 1.6  # times that a run counts where a line is alone, and so has no chords to speak for it
ALLOWED = 0.1  # the doubt of a quarter note that is let pass
PASSAGE, PIECE = 9.0, 4.0  # the doubt that it takes beyond that
FEWEST_BARS = 8  # of a passage
SHORTEST_PIECE = 12.0  # quarter notes: a few odd chords may be an exercise in a key

_MAJOR = (0, 2, 4, 5, 7, 9, 11)
_MINORS = ((0, 2, 3, 5, 7, 8, 11), (0, 2, 3, 5, 7, 9, 11))
_SEVENTHS = ((0, 4, 7, 10), (0, 3, 7, 10), (0, 3, 6, 10), (0, 3, 6, 9), (0, 4, 7, 11))
_RANGE = 256  # semitones: more than lie between any two notes


@cache
def _doubts() -> tuple[np.ndarray, np.ndarray]:
    """The doubt of each set of pitch classes as a chord, and as a run. A set has a bit for each member."""
    sets = np.arange(2**12)
    size = (sets[:, None] >> np.arange(12) & 1).sum(axis=1)

    def exactly(*shapes: tuple[int, ...]) -> np.ndarray:
        found = np.zeros(len(sets), bool)
        found[[sum(1 << (root + step) % 12 for step in shape) for shape in shapes for root in range(12)]] = 1
        return found

    def within(*shapes: tuple[int, ...], but_one: bool = False) -> np.ndarray:
        found = exactly(*shapes)
        for bit in range(12):
            without, having = found.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
            without |= having
        return found[sets & ~(1 << np.arange(12))[:, None]].any(axis=0) if but_one else found

    in_a_scale = within(_MAJOR, *_MINORS)
    steps = [(_MAJOR * 2)[first : first + count] for first in range(7) for count in (4, 5, 6)]
    chords = [
        (size < 2, 0.0),
        (exactly((0, 3), (0, 4), (0, 5)), CONSONANCE),
        (size == 2, DISSONANCE),
        (exactly((0, 4, 7), (0, 3, 7)), TRIAD),
        (exactly((0, 4, 7, 10), (0, 4, 10), (0, 3, 6), (0, 3, 6, 9)), DOMINANT),
        (within(*_SEVENTHS), OTHER_SEVENTH),
        (exactly((0, 5, 10), (0, 5, 10, 15), (0, 5, 10, 15, 20)), FOURTHS),
        (exactly(*steps), STEPS),
        (in_a_scale | within((0, 4, 7, 10, 1), (0, 4, 6, 10)), IN_A_SCALE),
        (size > 0, IN_NO_SCALE),
    ]
    runs = [
        (size < 5, FEW_NOTES),
        (within((0, 2, 4, 6, 8, 10)), WHOLE_TONES),
        (within(_MAJOR), MAJOR_SCALE),
        (in_a_scale, MINOR_SCALE),
        (within(_MAJOR, *_MINORS, but_one=True), ONE_OUTSIDE),
        (size > 0, MORE_OUTSIDE),
    ]
    as_chord, as_run = (
        np.select([test for test, _ in kinds], [d for _, d in kinds]) for kinds in (chords, runs)
    )
    return as_chord, as_run


def _doubt_of_chords(surface: Surface) -> np.ndarray:
    """[moment]. A plain chord over a bass that is foreign to it, as over a pedal point, raises none."""
    (note, at), bits, doubts = surface.sounding, 1 << surface.pitch % 12, _doubts()[0]
    sets = np.zeros(len(surface.times), np.int64)
    np.bitwise_or.at(sets, at, bits[note])
    doubt, above = doubts[sets], doubts[sets & ~bits[surface.bass]]
    doubt[(above <= DOMINANT) & (doubt > 0)] = 0
    doubt[1:][sets[1:] == sets[:-1]] *= REPEATED
    return doubt


def _doubt_of_runs(surface: Surface) -> np.ndarray:
    """[moment]: the mean over its notes, each the middle of a run. Doublings, trills and the like count once."""
    moments, moment = len(surface.times), surface.moment
    places = moment * _RANGE + surface.pitch  # in order, as the notes are
    by_semitone = np.zeros(len(places), bool)
    for goal in (places + _RANGE - 1, places + _RANGE + 1):
        by_semitone |= places.take(places.searchsorted(goal), mode="clip") == goal
    doubt = SEMITONE * np.bincount(moment, by_semitone, moments) / np.bincount(moment)
    struck = moment * 12 + surface.pitch % 12
    counted = np.zeros(12 * moments, bool)
    counted[struck] = True
    counted[struck[by_semitone]] = False
    struck = distinct(struck)
    counted, (at, pitch_class) = counted[struck], np.divmod(struck, 12)
    for ahead in (1, 2):
        counted[:-ahead] &= pitch_class[:-ahead] != pitch_class[ahead:]
    at, bits = at[counted], 1 << pitch_class[counted]
    if (count := len(at) - RUN + 1) > 0:
        runs = np.bitwise_or.reduce([bits[first : first + count] for first in range(RUN)])
        around = runs.take(np.arange(len(at)) - RUN // 2, mode="clip")
        doubt += np.bincount(at, _doubts()[1][around], moments) / np.bincount(at, minlength=moments).clip(1)
    return doubt


def _mounting(doubt: np.ndarray) -> Iterator[range]:
    """The bars over which the doubt mounts most, if that is enough for a passage, and so on to either side."""
    left = [range(len(doubt))]
    while left:
        bars = left.pop()
        total = np.append(0, doubt[bars.start : bars.stop].cumsum())
        stop = int((total - np.minimum.accumulate(total)).argmax())
        start = stop - int(total[stop::-1].argmin())
        if total[stop] - total[start] >= PASSAGE:
            yield bars[start:stop]
            left += [bars[:start], bars[stop:]]


def not_tonal(surface: Surface) -> tuple[NotTonal, ...]:
    """The whole piece or its long passages, in whole bars. Music under printed chords is taken at their word."""
    if surface.score.printed or surface.score.end < SHORTEST_PIECE:
        return ()
    bars, lengths = surface.score.bars, np.diff(surface.moments.times)
    of_chords = lengths.clip(max=LONGEST_CHORD) * (_doubt_of_chords(surface) - ALLOWED)
    alone = np.where(surface.bass == surface.top, ALONE, 1)
    of_runs = lengths.clip(max=LONGEST_NOTE) * _doubt_of_runs(surface) * alone
    doubt = np.bincount(bars.indices_at(surface.times), of_chords + of_runs, len(bars))
    passages = [passage for passage in _mounting(doubt) if len(passage) >= FEWEST_BARS]
    elsewhere = doubt.sum() - sum(doubt[passage].sum() for passage in passages)
    if doubt.sum() >= PIECE and elsewhere > -PASSAGE:
        passages = [range(len(bars))]
    edges = [(bars[passage[0]], bars[passage[-1]]) for passage in sorted(passages, key=min)]
    return tuple(NotTonal(first.start, last.end, first.number, first.offset) for first, last in edges)
