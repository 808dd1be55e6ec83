"""Where sections begin.

A network judges each barline by the melody's breaths, changes of texture, and the repeats that start or stop
there. A second one also reads the first's verdicts a phrase away and at the bar's repeats. The cheapest
division then weighs those verdicts against how common each length of section is.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tonalgraph.model import Score
from tonalgraph.support.paths import cheapest_states
from tonalgraph.surface.repeats.likeness import SLOTS, Profiles, along_diagonals, slots_of

LONGEST = 24  # bars in a section
_BLOCK, _MARGIN = 256, 32  # a long piece is searched for repeats in stretches of so many bars
_TWINS = 4


@dataclass(frozen=True)
class BarlineFacts:
    """A row for each bar: its ``features``, and the bars that repeat it with how closely they do."""

    features: np.ndarray
    twins: np.ndarray
    closeness: np.ndarray
    sung: np.ndarray

    def with_verdicts(self, log_odds: np.ndarray) -> np.ndarray:
        """The features, and the first network's verdicts here, around here, and at the repeats."""
        odds = log_odds.clip(-6, 6)
        weights = np.exp(6 * self.closeness - 4)
        echoed = (odds + (odds[self.twins] * weights).sum(axis=1)) / (1 + weights.sum(axis=1))
        steps = (0, -1, 1, -2, 2, -4, 4, -8, 8, -9, 9, -16, 16)
        nearby = [shifted(values, step, -3) for values in (odds, echoed) for step in steps]
        return np.column_stack([self.features, *nearby, odds[self.twins[:, 0]]])


def shifted(values: np.ndarray, step: int, beyond: float = 0) -> np.ndarray:
    """``values[i + step]`` for each i."""
    padded = np.pad(values.astype(np.float32), abs(step), constant_values=beyond)
    return padded[abs(step) + step :][: len(values)]


def _since(events: np.ndarray) -> np.ndarray:
    """Bars since the latest event, which may be this bar."""
    bars = np.arange(len(events))
    return bars - np.maximum.accumulate(np.where(events, bars, 0))


def _surface(score: Score, melody: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """What happens around each barline, and how much of each bar the melody fills."""
    count = len(score.bars)

    def per_bar(notes: np.ndarray, values: np.ndarray | None = None, parts: int = 1) -> np.ndarray:
        slot = slots_of(score, notes["onset"]).clip(0, count * SLOTS - 1)
        return np.bincount(slot * parts // SLOTS, values, count * parts).reshape(count, parts)

    tune, rest = score.notes[melody], np.delete(score.notes, melody)
    struck = per_bar(tune, parts=4)
    sung = (struck > 0).mean(axis=1)
    wait = np.diff(slots_of(score, tune["onset"]), append=(count + 2) * SLOTS)
    breaths = per_bar(tune, wait.clip(0, 2 * SLOTS) * (wait > 4) / SLOTS, 2)
    columns = [shifted(np.log1p(beat), step) for beat in struck.T for step in (-2, -1, 0)]
    columns += [shifted(half, step) for half in breaths.T for step in (-2, -1, 0, 1)]
    columns += [shifted(sung, step) for step in (-4, -3, -2, -1, 0, 1, 2, 3, 4)]
    levels = [np.log1p(per_bar(tune)[:, 0]), np.log1p(per_bar(rest)[:, 0])]
    for notes, name, unit in ((tune, "pitch", 6), (rest, "pitch", 6), (rest, "velocity", 12)):
        values = notes[name] - notes[name].sum() / max(len(notes), 1)
        levels.append((per_bar(notes, values / unit) / np.maximum(per_bar(notes), 1))[:, 0])
    for level in levels:
        for reach in (1, 2, 4):
            change = np.mean([shifted(level, k) - shifted(level, -1 - k) for k in range(reach)], axis=0)
            columns += [change, np.abs(change)]
    full, heard = sung >= 0.5, per_bar(score.notes)[:, 0] > 0
    enters = full & (shifted(full, -1) + shifted(full, -2) == 0)
    leaves = ~full & (shifted(full, 1) + shifted(full, 2) == 0) & (shifted(full, -1) > 0)
    for since in (_since(enters), _since(leaves), _since(np.roll(enters, -1)[::-1])[::-1] + 1):
        columns += [since % 2 == 0, since % 4 == 0, since % 8 == 0, since % 4 == 1, since % 4 == 3]
        columns.append(np.minimum(since, 16) / 8)
    played = np.cumsum(heard)
    return [*columns, np.minimum(played, 12) / 6, np.minimum(played[-1] - played, 12) / 6], sung


def _repeats(profiles: Profiles, bars: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Features of the repeats that start or stop at each of ``bars``, its twins, and their closeness."""
    cosines = profiles.in_best_key(bars)
    rows = np.arange(len(bars))
    distance = np.abs(rows[:, None] - rows)
    columns = []
    for matrix in cosines:
        for reach in (2, 4, 8):
            ahead, behind = (along_diagonals(matrix, *span) for span in ((0, reach), (-reach, 0)))
            columns += [
                side[rows, (rows + lag).clip(0, len(bars) - 1)]
                for side, lag in ((ahead, reach), (ahead, -reach), (behind, reach), (behind, -reach))
            ]
            ahead, behind = ahead * (distance > 3), behind * (distance > 3)
            columns += [each.max(axis=1) for each in (ahead, behind, ahead - behind, behind - ahead)]
            starts, stops = (np.maximum(side - 0.5, 0) for side in (ahead, behind))
            columns += [np.maximum(gap, 0).sum(axis=1) ** 0.5 for gap in (starts - stops, stops - starts)]
    columns += [shifted(column, step) for column in columns[14:20] for step in (-1, 1)]
    passage = along_diagonals(cosines.mean(axis=0), -2, 3) * (distance > 3)
    twins = np.argsort(-passage, axis=1, kind="stable")[:, np.arange(_TWINS) % len(bars)]
    return np.column_stack(columns), bars[twins], np.take_along_axis(passage, twins, axis=1)


def _blocks(count: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Stretches of bars with margins, each with the positions in it that are not margin."""
    for own in np.array_split(np.arange(count), -(-count // _BLOCK)):
        first = max(0, own[0] - _MARGIN)
        yield np.arange(first, min(count, own[-1] + 1 + _MARGIN)), own - first


def evidence(score: Score, melody: np.ndarray, profiles: Profiles) -> BarlineFacts:
    """What is known of every barline. ``melody`` indexes the score's notes."""
    surface, sung = _surface(score, melody)
    found = [[each[own] for each in _repeats(profiles, bars)] for bars, own in _blocks(len(sung))]
    repeats, twins, closeness = map(np.concatenate, zip(*found, strict=True))
    return BarlineFacts(
        np.column_stack([*surface, repeats, closeness]).astype(np.float32), twins, closeness, sung
    )


def divide(log_odds: np.ndarray, length_gain: np.ndarray) -> np.ndarray:
    """The first bar of each section and then the number of bars, for the division with the most gain.

    A section gains the log odds of its first barline, and ``length_gain[its length - 1]``.
    """
    # The state at a barline is how many bars its section has lasted. The first and the last barline begin one.
    costs, moves = np.zeros((len(log_odds) + 1, LONGEST)), np.full((LONGEST, LONGEST), np.inf)
    costs[:-1, 0], costs[[0, -1], 1:] = -log_odds, np.inf
    moves[:, 0] = -length_gain[:LONGEST]
    np.fill_diagonal(moves[:, 1:], 0)
    return np.flatnonzero(cheapest_states(costs, moves) == 0)
