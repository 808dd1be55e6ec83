"""What a score from another format needs before it reads well as notation."""

from dataclasses import replace

import numpy as np

from tonalgraph.model import Analysis, BarMap, Score
from tonalgraph.model.time import TICKS, ticks


def with_key_signature(score: Score, analysis: Analysis) -> Score:
    """A score that has no key signature takes the one that the analysis spends longest in."""
    if any(bar.key_signature is not None for bar in score.bars):
        return score
    time: dict[int, float] = {}
    for chord in analysis.chords:
        sharps = chord.parsed()[0].signature
        time[sharps] = time.get(sharps, 0) + chord.end - chord.start
    signature = max(time, key=time.__getitem__, default=0)
    return replace(score, bars=BarMap(tuple(replace(bar, key_signature=signature) for bar in score.bars)))


def with_plain_releases(score: Score) -> Score:
    """Played notes end on the grid that their part strikes in that beat: sixteenths, triplets or finer.

    A player lets go at any moment, which would otherwise be written with tuplets and 64th rests.
    """
    if not score.notes["velocity"].any():
        return score
    notes = score.notes.copy()
    onsets, ends = ticks(notes["onset"]), ticks(notes["end"])
    barlines = ticks(score.bars.barlines)
    struck, released = (barlines[score.bars.indices_at(t)] for t in (notes["onset"], notes["end"] - 1e-6))

    def quarter(times: np.ndarray, barline: np.ndarray) -> np.ndarray:
        return (times - (times - barline) % TICKS) * len(score.parts) + notes["part"]

    quarters, which = np.unique([quarter(onsets, struck), quarter(ends, released)], return_inverse=True)
    which, grids = which.reshape(2, -1), np.full(len(quarters), TICKS)
    np.gcd.at(grids, which[0], onsets - struck)
    grid = np.where(grids % (TICKS // 4) == 0, TICKS // 4, grids)[which[1]]
    plain = released + np.rint((ends - released) / grid).astype(int) * grid
    notes["end"] = np.minimum(np.where(plain > onsets, plain, plain + grid) / TICKS, score.end)
    return replace(score, notes=notes)
