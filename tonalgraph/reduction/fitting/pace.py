"""How fast the music goes: what a hand can play depends on seconds, not on note values."""

import re

import numpy as np

from tonalgraph.model import Score, Tempo
from tonalgraph.support.ranges import distinct

_USUAL = 120.0  # quarter notes a minute, where nothing is marked
_QUICKEST_RUN = 0.12  # seconds between the notes of a score's common runs, where nothing is marked
_WORDS = {
    "grave": 40, "largo": 48, "lento": 52, "adagio": 56, "larghetto": 60, "andante": 76, "andantino": 84,
    "moderato": 100, "allegretto": 108, "menuetto": 126, "allegro": 132, "vivace": 152, "presto": 176,
    "prestissimo": 200,
}  # fmt: skip


def _speed(tempo: Tempo) -> float | None:
    if tempo.quarters_per_minute and tempo.quarters_per_minute > 0:
        return min(max(tempo.quarters_per_minute, 10.0), 1000.0)
    return next((_WORDS[word] for word in re.findall(r"\w+", tempo.text.lower()) if word in _WORDS), None)


def _unmarked_speed(score: Score) -> float:
    """The usual tempo, or a slower one if the score has many very short notes."""
    gaps = np.diff(distinct(score.notes["onset"]))
    quick = np.sort(gaps)[len(gaps) // 4] if len(gaps) else 1.0
    return float(np.clip(60 * quick / _QUICKEST_RUN, 40, _USUAL))


class Pace:
    """The map from a score's times to seconds."""

    def __init__(self, score: Score) -> None:
        marked = {tempo.time: speed for tempo in score.tempos if (speed := _speed(tempo))}
        speeds = {0.0: _unmarked_speed(score)} | {t: s for t, s in marked.items() if 0 <= t < score.end}
        starts = sorted(speeds)
        self._times = np.array([*starts, score.end])
        lengths = np.diff(self._times) * 60 / np.array([speeds[start] for start in starts])
        self._seconds = np.concatenate(([0.0], np.cumsum(lengths)))

    def seconds(self, times: np.ndarray) -> np.ndarray:
        """Seconds from the start, for times in quarter notes."""
        return np.interp(times, self._times, self._seconds)
