"""The melody and the bass of any score: which part has each in every bar, and which notes they are.

A part is a track and channel, and never the drums. Viterbi's algorithm picks the melody's parts, with a cost for
switching and no melody where none is likely, and the melody is their top line. A name such as "Vocal" only breaks a
tie. The bass is the part whose bottom line is lowest on average, where a switch costs four semitones. A tune heard
alone has no bass.
"""

import re
from dataclasses import dataclass

import numpy as np

from tonalgraph.model import Score
from tonalgraph.readers.scores.musicxml.expression import expression_of
from tonalgraph.song import weights as stored
from tonalgraph.song.melody import MelodyModel
from tonalgraph.song.melody.features import cells
from tonalgraph.song.melody.orchestra import OrchestraModel
from tonalgraph.song.melody.orchestra.features import desks
from tonalgraph.song.melody.orchestra.instruments import Players
from tonalgraph.song.strikes import EARLY, Strikes
from tonalgraph.support.files import FilePath
from tonalgraph.support.paths import cheapest_states
from tonalgraph.support.ranges import expand, highest

NONE = -1
MELODY_SWITCH = 0.1  # the cost of a change of part, in bars that we expect to get wrong
NO_MELODY = 0.5  # the probability below which a part is not the melody, in a piece that leaves no doubt
BASS_SWITCH = 4.0  # the cost of a change of part, in semitones
_SPARSE_BASS = 4.0  # semitones against a part that hardly sounds in the bar
_TIE = 0.02  # what a telling name is worth, as a share of the cost of switching
_MELODY_NAME = re.compile(r"vocal|voice|\bvox|melod|\blead|\bsing|sopran", re.IGNORECASE)
_BASS_NAME = re.compile(r"bass(?!oon)", re.IGNORECASE)


@dataclass(frozen=True)
class OuterLines:
    """``melody`` and ``bass`` index ``Score.notes``. The other two give each bar's part, or -1 for none."""

    melody: np.ndarray
    bass: np.ndarray
    melody_parts: np.ndarray
    bass_parts: np.ndarray


def best_parts(bar: np.ndarray, part: np.ndarray, gain: np.ndarray, bars: int, switch: float) -> np.ndarray:
    """The part for each bar that gives the most gain, less ``switch`` for each change.

    A part gains nothing in a bar for which it has no row, so the path can stay with a part while it rests.
    """
    costs = np.zeros((bars, part.max() + 1))
    costs[bar, part] = -gain
    return cheapest_states(costs, switch)


def _where_heard(path: np.ndarray, bar: np.ndarray, part: np.ndarray) -> np.ndarray:
    """Each bar's part on ``path``, or none if that part has no row in that bar."""
    return np.where(np.isin(np.arange(len(path)), bar[path[bar] == part]), path, NONE)


def _named(score: Score, pattern: re.Pattern[str]) -> np.ndarray:
    return np.array([bool(pattern.search(part.name)) for part in score.parts])


def choose_melody(
    bar: np.ndarray, part: np.ndarray, chance: np.ndarray, bars: int, *, everywhere: bool
) -> np.ndarray:
    """Each bar's melody part, given the probability of each cell."""
    # Where several parts are often plausible, a low probability means "unsure which" and not "none".
    certainty = np.quantile(highest(chance, bar), 0.6)
    gain = chance + 1 if everywhere else np.maximum(chance - NO_MELODY * min(certainty, 1) ** 8, 0)
    return _where_heard(best_parts(bar, part, gain, bars, MELODY_SWITCH), bar[gain > 0], part[gain > 0])


def _orchestras_parts(score: Score, names: bool, weights: FilePath | None) -> np.ndarray | None:
    """Each bar's melody part, or None unless the score is an orchestra's and the weights know orchestras."""
    players = Players.of(score, names=names)
    if not players.are_orchestra(score) or not (model := stored.load("melody", OrchestraModel.of, weights)):
        return None
    found = desks(score, players, expression_of(score))
    bar, part = found.cells.bar, found.cells.part
    return choose_melody(bar, part, model.probability(found), len(score.bars), everywhere=True)


def _bass_parts(
    score: Score, strikes: Strikes, line: np.ndarray, melody_parts: np.ndarray, names: bool
) -> np.ndarray:
    """The part whose bottom line is lowest on average, where a note counts in every bar that it sounds in."""
    notes, bars = score.notes[strikes.bottom[line]], len(score.bars)
    first = strikes.bar[line]
    last = score.bars.indices_at(notes["end"] - 2 * EARLY).clip(first, first + 16)
    note, bar = expand(first, last + 1)
    edges = score.bars.edges
    sounding = np.minimum(notes["end"][note], edges[bar + 1]) - np.maximum(notes["onset"][note], edges[bar])
    share = np.maximum(sounding, 1e-3) / np.diff(edges)[bar]
    keys, cell = np.unique(notes["part"][note].astype(np.int64) * bars + bar, return_inverse=True)
    part, bar = np.divmod(keys, bars)
    filled = np.bincount(cell, share)
    height = np.bincount(cell, share * notes["pitch"][note]) / filled + _SPARSE_BASS * (1 - filled.clip(0, 1))
    gain = 1000 - height + names * _TIE * BASS_SWITCH * _named(score, _BASS_NAME)[part]
    # A tune that is heard alone is not its own bass, unless its part also plays other notes.
    alone = np.bincount(strikes.part, ~line | (strikes.size > 1), len(score.parts)) == 0
    tune = (melody_parts[bar] == part) & alone[part] & (np.bincount(bar)[bar] == 1)
    return _where_heard(best_parts(bar, part, gain, bars, BASS_SWITCH), bar[~tune], part[~tune])


def find_lines(
    score: Score, *, everywhere: bool = False, names: bool = True, weights: FilePath | None = None
) -> OuterLines:
    """Find the melody and the bass.

    With ``everywhere``, every bar in which a note starts has a melody. With ``names``, a part's name such as
    "Vocal" or "Bass" breaks a tie, and names tell an orchestra's instruments.
    """
    strikes = Strikes.of(score)
    melody_parts = _orchestras_parts(score, names, weights)
    if melody_parts is None:
        found = cells(score, strikes)
        named = names & _named(score, _MELODY_NAME)[found.part]
        chance = stored.load("melody", MelodyModel.of, weights).probability(found, named)
        chance = chance + _TIE * MELODY_SWITCH * named
        solo = found.part[0] == found.part[-1]
        melody_parts = choose_melody(
            found.bar, found.part, chance, len(score.bars), everywhere=everywhere or solo
        )
    top, bottom = strikes.outer_line(score, top=True), strikes.outer_line(score, top=False)
    bass_parts = _bass_parts(score, strikes, bottom, melody_parts, names)
    melody = strikes.top[top & (strikes.part == melody_parts[strikes.bar])]
    bass = strikes.bottom[bottom & (strikes.part == bass_parts[strikes.bar])]
    return OuterLines(np.sort(melody), np.sort(bass), melody_parts, bass_parts)
