"""The melody by a Bayesian model and dynamic programming (chapter 4), and the bass (chapter 5).

Where the report is unclear:

- A note belongs to the bar in which it starts, and a bar has no melody if the chosen part starts none there.
- A feature that a window cannot give is left out of the product: the deviation of one note, or the velocities
  of a printed score.
- A part that is silent through the whole window is melodic with a small fixed probability.
- Inter-onset intervals are in seconds.
"""

from dataclasses import dataclass

import numpy as np

from tonalgraph.errors import InputError
from tonalgraph.model import Score, playing
from tonalgraph.song.melody.lines import NONE, OuterLines, best_parts
from tonalgraph.song.strikes import Strikes, bars_of
from tonalgraph.support import limits
from tonalgraph.support.stored import Arrays, checked

FEATURES = ("note_density", "pitch_mean", "pitch_std", "IOI_mean", "IOI_std", "vel_mean", "vel_std")
# The report's choices, from section 4.4.
CHOSEN = np.array([name != "vel_std" for name in FEATURES])
REACH = 2  # bars on each side
SWITCH = 36.0  # the penalty for a change of part, in nats

_TOGETHER = 0.075  # seconds
_SILENT = -3.0  # the log probability of a part that has no note in the window
_NARROWEST = 0.01


def _spread(count: np.ndarray, total: np.ndarray, squares: np.ndarray) -> list[np.ndarray]:
    """The mean and the sample standard deviation, or NaN where there are too few values."""
    mean = total / np.where(count > 0, count, np.nan)
    return [mean, np.sqrt((squares - total * mean).clip(0) / np.where(count > 1, count - 1, np.nan))]


def _per_bar(score: Score, notes: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
    """[bar, part]: the sum of the ``values`` of the notes that start there, or else their count."""
    shape = len(score.bars), len(score.parts)
    limits.check(shape[0] * shape[1], limits.MAX_STAFF_BARS, "bars times parts")
    cells = bars_of(score, notes["onset"]) * shape[1] + notes["part"]
    return np.bincount(cells, values, shape[0] * shape[1]).reshape(shape)


def _intervals(score: Score) -> tuple[np.ndarray, np.ndarray]:
    """Algorithm 1: each part's onsets, as their first notes, and the seconds since its onset before (0 at first)."""
    notes = score.notes[np.argsort(score.notes["part"], kind="stable")]
    seconds, opens = playing.seconds(score, notes["onset"]), np.diff(notes["part"], prepend=-1) != 0
    apart = opens | (np.diff(seconds, prepend=0) >= _TOGETHER - 1e-9)
    return notes[apart], np.diff(seconds[apart], prepend=0) * ~opens[apart]


def features(score: Score, reach: int = REACH) -> np.ndarray:
    """[bar, part, feature]: equations 4.8 to 4.12, on the bar and ``reach`` bars each side. NaN where undefined."""
    bars, notes = np.arange(len(score.bars)), score.notes
    low, high = (bars - reach).clip(0), (bars + reach + 1).clip(0, len(bars))

    def window(of: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        sums = np.pad(_per_bar(score, of, values), ((1, 0), (0, 0))).cumsum(axis=0)
        return sums[high] - sums[low]

    def moments(of: np.ndarray, values: np.ndarray) -> list[np.ndarray]:
        return [window(of), window(of, values.astype(float)), window(of, values.astype(float) ** 2)]

    edges = score.bars.edges
    density = window(notes, notes["end"] - notes["onset"]) / (edges[high] - edges[low])[:, None]
    onsets, since = _intervals(score)
    count, total, squares = moments(onsets, since)
    # The interval that ends on a window's first onset begins outside it.
    places = onsets["part"].astype(np.int64) * len(bars) + bars_of(score, onsets["onset"])
    first = np.append(since, 0)[
        np.searchsorted(places, np.arange(len(score.parts)) * len(bars) + low[:, None])
    ]
    played = notes[notes["velocity"] > 0]
    return np.dstack(
        [
            np.where(window(notes) > 0, density, np.nan),
            *_spread(*moments(notes, notes["pitch"])),
            *_spread(count - 1, total - first, squares - first**2),
            *_spread(*moments(played, played["velocity"])),
        ]
    )


@dataclass(frozen=True)
class Model:
    """Each feature's mean and deviation in other parts (row 0) and in melodies (row 1), and which are ``used``.

    ``prior`` is the log odds of a melody before any feature is seen.
    """

    mean: np.ndarray
    deviation: np.ndarray
    prior: float
    used: np.ndarray

    @classmethod
    def fit(cls, windows: np.ndarray, is_melody: np.ndarray, used: np.ndarray = CHOSEN) -> "Model":
        """Learn from rows of features. A feature that either class never has is not used."""
        if is_melody.all() or not is_melody.any():
            raise InputError("learning the melody needs both bars with a melody and parts without one")
        classes = windows[~is_melody], windows[is_melody]
        sums = [(np.isfinite(x).sum(axis=0), np.nansum(x, axis=0), np.nansum(x**2, axis=0)) for x in classes]
        mean, deviation = np.swapaxes([_spread(*each) for each in sums], 0, 1)
        prior, known = float(np.log(len(classes[1]) / len(classes[0]))), np.isfinite(deviation).all(axis=0)
        return cls(np.nan_to_num(mean), np.nan_to_num(deviation), prior, used & known)

    def evidence(self, windows: np.ndarray) -> np.ndarray:
        """For each feature, the log of its density in melodies over that in other parts (equation 4.7)."""
        deviation = np.maximum(self.deviation, _NARROWEST)
        density = -0.5 * ((windows[..., None, :] - self.mean) / deviation) ** 2 - np.log(deviation)
        return np.nan_to_num(density[..., 1, :] - density[..., 0, :]) * self.used

    def log_probability(self, windows: np.ndarray) -> np.ndarray:
        """The log of equation 4.5, for each window."""
        log_odds = self.prior + self.evidence(windows).sum(axis=-1)
        return np.where(np.isnan(windows[..., 0]), _SILENT, -np.logaddexp(0, -log_odds))

    def arrays(self) -> Arrays:
        return {f"jiang.{name}": np.asarray(value, float) for name, value in vars(self).items()}

    @classmethod
    def of(cls, arrays: Arrays) -> "Model":
        mean, deviation = (checked(arrays, f"jiang.{n}", (2, len(FEATURES))) for n in ("mean", "deviation"))
        used = checked(arrays, "jiang.used", (len(FEATURES),)) > 0
        return cls(mean, deviation, float(checked(arrays, "jiang.prior", ())), used)


def melody_parts(score: Score, model: Model) -> np.ndarray:
    """Algorithm 2: a part for every bar, whether or not it plays there."""
    playing = np.flatnonzero(np.bincount(score.notes["part"]))
    melodic = model.log_probability(features(score)[:, playing])
    bar, part = np.indices(melodic.shape).reshape(2, -1)
    return playing[best_parts(bar, part, melodic.ravel(), len(score.bars), SWITCH)]


def bass_parts(score: Score) -> np.ndarray:
    """Algorithm 3: the part with the lowest mean pitch in each bar, or none where no note starts."""
    counts, totals = _per_bar(score, score.notes), _per_bar(score, score.notes, score.notes["pitch"])
    lowest = np.where(counts > 0, totals / counts.clip(1), np.inf).argmin(axis=1)
    return np.where(counts.any(axis=1), lowest, NONE)


def find_lines(score: Score, model: Model) -> OuterLines:
    """The top line of each bar's melody part, and the bottom line of its bass part."""
    parts, strikes = melody_parts(score, model), Strikes.of(score)
    parts = np.where(_per_bar(score, score.notes)[np.arange(len(parts)), parts] > 0, parts, NONE)
    lowest = bass_parts(score)
    melody = strikes.top[strikes.outer_line(score, top=True) & (strikes.part == parts[strikes.bar])]
    bass = strikes.bottom[strikes.outer_line(score, top=False) & (strikes.part == lowest[strikes.bar])]
    return OuterLines(np.sort(melody), np.sort(bass), parts, lowest)
