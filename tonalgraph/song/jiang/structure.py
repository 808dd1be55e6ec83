"""Repeated sections, from the bright lines of a similarity matrix (chapter 7).

A row of the report's "diamond picture" compares each frame with the one a fixed *lag* before it. We scan all
rows at once, frame by frame, so the picture is never held whole. Where the report is unclear:

- It gives no numbers for the two decays or the finishing threshold. Ours were chosen on ``train``.
- Every bright point refills a line's energy, as the text suggests. The printed algorithm fills it only at the
  start, and then a decay that spares the repeats of a long song finds false ones all over a short song.
- Short lines are filtered out before the clustering, which would otherwise join the whole picture. A cluster
  takes the lag of its longest line, and one that reaches the main diagonal is no repeat.
- Two segments overlap by the share of the longer that they have in common.
- Of segments that start in the same bar, the longest stands. Each gap between segments is a section of its own.

Frames last 200 ms, and a score with no tempo is taken at 120, with a warning. A repeat must span a tenth of the song,
at the same pitch and tempo. Passages that overlap by 60% share a letter. Where repeats overlap, as in a song on one
loop, each cuts off the one before, which leaves many short sections.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tonalgraph.model import Score
from tonalgraph.model.playing import seconds
from tonalgraph.song.form import Section
from tonalgraph.song.form.letters import lettered
from tonalgraph.support import limits
from tonalgraph.support.ranges import expand

FRAME = 0.2  # seconds
WHITE, START_THRESHOLD = 255, 200
NEAR = 15  # frames of lag between two lines of a cluster
SHORTEST = 0.1  # a line's share of the whole piece
OVERLAP = 0.6
_FINISH_THRESHOLD = 20
_LINEAR_DECAY = {"sharing": 0.4, "chroma": 0.7}  # the energy lost for each level below white
_EXPONENTIAL_DECAY = 0.7  # the share of the energy that a black point leaves
_MOST_SECONDS = 3600
_BLOCK = 256


class Repeat(NamedTuple):
    """The frames ``first:last`` are like those ``lag`` frames earlier."""

    lag: int
    first: int
    last: int


def frames(score: Score) -> np.ndarray:
    """[frame, pitch]: how many notes of each pitch overlap each 200 ms. Pitch 0 is a C."""
    notes = score.notes
    onsets, ends = seconds(score, np.array([notes["onset"], notes["end"]]))
    limits.check(ends.max(), _MOST_SECONDS, "seconds of music for the method 'jiang'")
    first = (onsets / FRAME + 1e-6).astype(int)
    last = np.maximum(np.ceil(ends / FRAME - 1e-6).astype(int), first + 1)
    pitch = notes["pitch"] - notes["pitch"].min() // 12 * 12
    changes = np.zeros((last.max() + 1, pitch.max() // 12 * 12 + 12), np.float32)
    np.add.at(changes, (first, pitch), 1)
    np.add.at(changes, (last, pitch), -1)
    return changes.cumsum(axis=0)[:-1]


def similarity(ones: np.ndarray, others: np.ndarray, compare_by: str) -> np.ndarray:
    """[one, other], from 0 to 1: the maximum ``sharing`` rate of two frames, or the cosine of their ``chroma``."""
    if compare_by == "sharing":
        ones, others = ones.clip(0, 1), others.clip(0, 1)
        return ones @ others.T / np.minimum.outer(ones.sum(axis=1), others.sum(axis=1)).clip(1)
    ones, others = (each.reshape(len(each), -1, 12).sum(axis=1) for each in (ones, others))
    return ones @ others.T / np.outer(np.linalg.norm(ones, axis=1), np.linalg.norm(others, axis=1)).clip(1)


def _columns(heard: np.ndarray, compare_by: str) -> Iterator[np.ndarray]:
    """For each frame, its brightness against itself and each earlier frame, by lag."""
    for first in range(0, len(heard), _BLOCK):
        block = similarity(heard[first : first + _BLOCK], heard[: first + _BLOCK], compare_by)
        yield from (row[frame::-1] for frame, row in enumerate(np.rint(WHITE * block), start=first))


def bright_lines(heard: np.ndarray, compare_by: str) -> list[Repeat]:
    """Algorithm 4, and the filter: the lines that are long enough, each ending at its last bright point."""
    energies, (firsts, lasts) = np.zeros(len(heard)), np.zeros((2, len(heard)), int)
    lines: list[Repeat] = []

    def finish(lags: np.ndarray) -> None:
        long = lags[lasts[lags] - firsts[lags] >= SHORTEST * len(heard)]
        lines.extend(map(Repeat, long.tolist(), firsts[long].tolist(), lasts[long].tolist()))
        energies[lags] = 0

    for frame, brightness in enumerate(_columns(heard, compare_by)):
        energy, bright = energies[: frame + 1], brightness >= START_THRESHOLD
        starts = bright & (energy == 0)
        firsts[: frame + 1][starts], lasts[: frame + 1][bright] = frame, frame + 1
        energy[bright] = WHITE
        alive, dimmed = energy > 0, energy - _LINEAR_DECAY[compare_by] * (WHITE - brightness)
        energy[:] = np.where(brightness > 0, dimmed, energy * _EXPONENTIAL_DECAY) * alive
        finish(np.flatnonzero(alive & (energy < _FINISH_THRESHOLD)))
    finish(np.flatnonzero(energies))
    return lines


def _components(count: int, ones: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The connected group of each node, in a graph with an edge from each of ``ones`` to its ``other``."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    edges = coo_array((np.ones(len(ones), bool), (ones, others)), shape=(count, count))
    return connected_components(edges, directed=False)[1]


def clustered(lines: list[Repeat]) -> list[Repeat]:
    """One line for each group of lines that are near each other and overlap in time."""
    lag, first, last = np.array(sorted(lines), int).reshape(-1, 3).T
    one, other = expand(np.arange(len(lag)), np.searchsorted(lag, lag + NEAR))
    meet = (first[one] < last[other]) & (first[other] < last[one])
    group, found = _components(len(lag), one[meet], other[meet]), []
    for own in (np.flatnonzero(group == number) for number in range(group.max(initial=-1) + 1)):
        if lag[own].min() >= NEAR:
            longest = int(lag[own[(last - first)[own].argmax()]])
            found.append(Repeat(longest, max(longest, int(first[own].min())), int(last[own].max())))
    return found


def grouped(lines: list[Repeat]) -> tuple[np.ndarray, np.ndarray]:
    """Section 7.2.3: the two segments of each line, as first and last frames, and the group of each segment."""
    segments = np.array([(first - back, last - back) for lag, first, last in lines for back in (lag, 0)], int)
    first, last = segments.reshape(-1, 2).T
    shared = np.minimum.outer(last, last) - np.maximum.outer(first, first)
    line = np.arange(len(first)) // 2
    joined = (shared > OVERLAP * np.maximum.outer(last - first, last - first)) | (line[:, None] == line)
    return segments.reshape(-1, 2), _components(len(first), *np.nonzero(joined))


def find_sections(score: Score, compare_by: str) -> tuple[Section, ...]:
    """Sections that cover the score. Those of one group share a letter."""
    segments, groups = grouped(clustered(bright_lines(frames(score), compare_by)))
    barlines = seconds(score, score.bars.edges)
    spans = np.searchsorted((barlines[1:] + barlines[:-1]) / 2, segments * FRAME)
    owner = np.full(len(score.bars), -1)  # each segment cuts off those that start before it
    for index in np.lexsort((spans[:, 1], spans[:, 0])).tolist():
        first, end = spans[index]
        if end > first:
            owner[first:] = np.where(np.arange(first, len(owner)) < end, index, -1)
    firsts = np.flatnonzero(np.diff(owner, prepend=-2))
    kinds = np.where(owner[firsts] < 0, -1 - firsts, np.append(groups, 0)[owner[firsts]])
    ends = [*firsts[1:].tolist(), len(owner)]
    return tuple(
        Section.of(score.bars, first, end, label)
        for first, end, label in zip(
            firsts.tolist(), ends, lettered(kinds, np.ones(len(kinds), bool)), strict=True
        )
    )
