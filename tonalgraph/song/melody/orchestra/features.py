"""What an orchestral score says of a cell beyond its notes: who plays it, who doubles it, and how it is marked."""

import re
from dataclasses import dataclass, replace

import numpy as np

from tonalgraph.model import Score
from tonalgraph.model.time import ticks
from tonalgraph.readers.scores.musicxml.expression import ORNAMENTS, STRESSES, Expression
from tonalgraph.song.melody.features import Cells, cells, hashed
from tonalgraph.song.melody.orchestra.instruments import UNKNOWN, VIOLIN, Players
from tonalgraph.song.strikes import Strikes
from tonalgraph.support.ranges import groups, highest

FEATURES = 298  # the width of Desks.features
SAME_LINE = 0.8  # the share of a cell's top notes that a part must strike to have its line
_SINGING = re.compile(r"dolc|espr|cantab|cantand|solo|marc|hervor|ausdruck", re.IGNORECASE)
_BOWING = re.compile(r"pizz|arco", re.IGNORECASE)
_WORD_LASTS = 4  # bars


@dataclass(frozen=True)
class Desks:
    """Arrays with a row for each of ``cells``.

    ``shared[cell, part]`` is the share of the cell's top notes that the part strikes too, in any octave.
    ``figures`` numbers the cells three times: by rhythm, by rhythm and contour, and by the very notes.
    """

    cells: Cells
    features: np.ndarray
    shared: np.ndarray
    figures: np.ndarray

    def table(self, values: np.ndarray, margin: int = 0) -> np.ndarray:
        """A value for each cell as a (bars, parts) array, with ``margin`` empty bars on each side."""
        table = np.zeros((self.cells.bar.max() + 1 + 2 * margin, self.shared.shape[1]), values.dtype)
        table[self.cells.bar + margin, self.cells.part] = values
        return table

    def of_line(self, chance: np.ndarray) -> np.ndarray:
        """For each cell, the sum of ``chance`` over the cells whose line it has."""
        total = np.zeros((self.cells.bar.max() + 1, self.shared.shape[1]))
        np.add.at(total, self.cells.bar, chance[:, None] * (self.shared >= SAME_LINE))
        return total[self.cells.bar, self.cells.part]


def _marks(score: Score, expression: Expression) -> list[np.ndarray]:
    """Facts of each note: its dynamic, its words, its slur and its signs."""
    notes, directions = score.notes, expression.directions

    def since(marks: list) -> np.ndarray:
        """Bars since the latest of ``marks``."""
        times = np.array([mark.time for mark in marks] + [-np.inf])[expression.latest(notes, marks)]
        return (notes["onset"] - times) / (score.end / len(score.bars))

    words = [mark for mark in directions if mark.kind == "words"]
    bowing = [mark for mark in words if _BOWING.search(mark.text)]
    plucked = np.array(["pizz" in mark.text.lower() for mark in bowing] + [False])
    slurred, signs = np.zeros(len(notes)), np.zeros((3, len(notes)))
    for slur in expression.slurs:
        slurred[slur.rows] = 1
    for row, names in expression.signs.items():
        signs[:, row] = "staccato" in names, "tremolo" in names, not set(names).isdisjoint(ORNAMENTS)
    signs[2, list(expression.graces)] = 1
    return [
        np.where(notes["velocity"] > 0, (notes["velocity"] - 72.0) / 15, expression.loudness(notes)),
        since([mark for mark in words if _SINGING.search(mark.text)]) < _WORD_LASTS,
        since([mark for mark in directions if mark.text in STRESSES]) < 1e-3,
        since([mark for mark in directions if mark.end]) < 1,
        since([mark for mark in directions if mark.kind == "dynamic"]) < 1,
        plucked[expression.latest(notes, bowing)],
        slurred,
        *signs,
    ]


def _motion(score: Score, strikes: Strikes, players: Players) -> list[np.ndarray]:
    """Facts of each strike: how it lies for its player and in the texture, and how far its motif travels."""
    notes = score.notes[strikes.top]
    pitch, part = notes["pitch"].astype(np.int64), strikes.part
    usual = (np.bincount(part, pitch) / np.maximum(np.bincount(part), 1))[part]
    moment = groups(ticks(strikes.onset))
    step = np.diff(pitch, prepend=0) * (np.diff(part, prepend=-1) == 0)
    gap = np.diff(ticks(strikes.onset), prepend=0)
    move = np.sign(step) * np.searchsorted([1, 3, 5, 8], np.abs(step), side="right")
    code = gap * 16 + move  # a motif is four notes: three of these
    motif = groups(code, np.roll(code, -1), np.roll(code, -2))
    varied = (move != 0).astype(int) + (np.roll(move, -1) != 0) + (np.roll(move, -2) != 0) >= 2
    kinds = np.bincount(np.unique(motif * 16 + players.instrument[part]) // 16)[motif]
    times = np.bincount(np.unique(motif * (moment.max() + 1) + moment) // (moment.max() + 1))[motif]
    moving = np.bincount(moment, step != 0)[moment]
    return [
        (pitch - usual) / 12,
        (pitch - 66) / 12,
        pitch == highest(pitch, moment),
        (step != 0) & (pitch == highest(pitch * (step != 0), moment)),
        (step != 0) / np.maximum(moving, 1),
        (step != 0) & (pitch != np.roll(pitch, 2)),
        np.abs(step) == 1,
        np.abs(step) == 12,
        gap > 2 * np.roll(gap, -1),
        np.log2(kinds) * varied,
        np.log2(times) * varied,
    ]


def desks(score: Score, players: Players, expression: Expression) -> Desks:
    strikes = Strikes.of(score)
    level = score.notes.copy()
    level["velocity"] = 0  # the labelled scores have none, so it counts only as a dynamic
    found = cells(replace(score, notes=level), strikes)
    part, bar, notes = found.part, found.bar, score.notes
    firsts = np.flatnonzero(np.diff(strikes.part * len(score.bars) + strikes.bar, prepend=-1))
    counts = np.diff(firsts, append=len(strikes.bar))

    def mean(values: np.ndarray) -> np.ndarray:
        return (np.add.reduceat(values.astype(np.float32), firsts).T / counts).T

    def with_parts(key: np.ndarray) -> np.ndarray:
        heard = np.zeros((key.max() + 1, len(score.parts)), bool)
        heard[key, notes["part"]] = True
        return mean(heard[key[strikes.top]])

    shared = with_parts(groups(ticks(notes["onset"]), notes["pitch"] % 12))
    in_step = with_parts(groups(ticks(notes["onset"])))
    facts = [*(mark[strikes.top] for mark in _marks(score, expression)), *_motion(score, strikes, players)]
    own = mean(np.column_stack(facts))
    total, most = np.zeros((len(score.bars), own.shape[1])), np.full((len(score.bars), own.shape[1]), -9.0)
    np.add.at(total, bar, own)
    np.maximum.at(most, bar, own)
    playing = np.bincount(bar)[bar]
    kinds = np.eye(UNKNOWN + 1, dtype=bool)[players.instrument][:, :UNKNOWN]
    leaders = players.first & (players.instrument == VIOLIN)
    roles = np.column_stack([kinds, players.first, players.solo, leaders])
    by_role = [(shared * role).max(axis=1) for role in (*kinds.T, players.solo, leaders)]
    present = np.zeros((len(score.bars), roles.shape[1]))
    np.maximum.at(present, bar, roles[part])
    features = np.column_stack(
        [
            *(found.features, own, own - total[bar] / playing[:, None], own - most[bar]),
            *(roles[part], *by_role, present[bar], (in_step * leaders).max(axis=1)),
            *((shared >= SAME_LINE).sum(axis=1) / playing, (in_step >= SAME_LINE).sum(axis=1) / playing),
        ]
    )
    pitch = notes["pitch"][strikes.top].astype(np.int64)
    place = ticks(strikes.onset - score.bars.starts[strikes.bar]).clip(0) * 512
    contour = np.sign(np.diff(pitch, prepend=0)) + 1
    contour[firsts] = 0
    figures = [
        groups(np.add.reduceat(hashed(place + x), firsts).astype(np.int64)) for x in (0, contour, pitch % 12)
    ]
    return Desks(found, features.astype(np.float32), shared, np.array(figures))
