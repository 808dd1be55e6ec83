"""A ``.lab`` file: start, end and Harte label. Times are quarter notes as written, unless others are asked for."""

from bisect import bisect_left, bisect_right

import numpy as np

from tonalgraph.model import Analysis, playing
from tonalgraph.notation import harte


def _stretches(analysis: Analysis) -> list[tuple[float, float]]:
    """The stretches of written time that are played without a jump, in turn."""
    found: list[tuple[float, float]] = []
    for index in playing.order(analysis.bars, analysis.score.signs if analysis.score else ()):
        bar = analysis.bars[index]
        found.append((found.pop()[0] if found and found[-1][1] == bar.start else bar.start, bar.end))
    return found


def render(analysis: Analysis, *, seconds: bool = False, play_repeats: bool = False) -> bytes:
    chords, starts = analysis.chords, [chord.start for chord in analysis.chords]
    labels, cuts = [], []
    for start, end in _stretches(analysis) if play_repeats else [(0.0, analysis.bars.end)]:
        heard = chords[max(0, bisect_right(starts, start) - 1) : bisect_left(starts, end)]
        if not heard or heard[0].start > start:
            labels.append("N")
            cuts.append((start, heard[0].start if heard else end))
        labels += map(harte.label, heard)
        cuts += [(max(chord.start, start), min(chord.end, end)) for chord in heard]
    written = np.array(cuts)
    lengths = np.diff(playing.seconds(analysis.score, written) if seconds else written)
    times = np.append(0, np.cumsum(lengths)).tolist()
    return "".join(
        f"{start:.6f}\t{end:.6f}\t{label}\n"
        for start, end, label in zip(times, times[1:], labels, strict=False)
        if label != "N" or seconds or play_repeats
    ).encode()
