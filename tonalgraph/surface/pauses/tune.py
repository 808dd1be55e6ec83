"""The top line of a score, whether the score is like a hymn, and the facts that tell where a hymn pauses."""

from functools import cached_property

import numpy as np

from tonalgraph.model import BarMap
from tonalgraph.support.ranges import distinct
from tonalgraph.surface.metre import BEAT, DOWNBEAT, STRONG_BEAT, metrical_levels
from tonalgraph.surface.slices import Slices

Facts = dict[str, np.ndarray]  # for each name, a number for each note of the tune

_FEWEST_NOTES = 24  # of the tune: three short phrases
_VOICES, _MOSTLY = (3, 5), 0.9  # how many pitches sound, and in what share of the moments
_USUAL_VOICES = 4
_TOGETHER = 0.7  # the share of the tune's notes with which three voices or more are struck
_BUSIEST = 2.7  # moments for each note of the tune
_COMPASS = 50  # semitones from the lowest note to the highest
_BY_STEP = 0.4  # the share of the tune's moves
_LONGEST = 4  # pulses for which one note counts
_PITCHES = 256  # more than there are
_SETS = 2 ** np.arange(12)
_TRIADS = [sum(2 ** ((root + tone) % 12) for tone in (0, third, 7)) for root in range(12) for third in (3, 4)]
_ON_TRIADS = 0.5  # the share of the tune's notes that start or end over a major or minor triad


class Tune:
    """The ``notes`` that are highest when they are struck. Its ``pulse`` is their usual length."""

    def __init__(self, moments: Slices, bars: BarMap) -> None:
        self.moments, self.bars = moments, bars
        self.pitch = moments.notes["pitch"].astype(int)
        self.first = np.flatnonzero(moments.first[moments.top] == np.arange(len(moments)))
        self.notes = moments.top[self.first]
        self.last = np.minimum(moments.last[self.notes], np.append(self.first[1:], len(moments))) - 1
        self.onset = moments.starts[self.first]
        self.lasts = np.diff(self.onset, append=moments.notes["end"].max())  # with any rest after it
        self.pulse = float(np.sort(self.lasts)[len(self.lasts) // 2])

    def _pitches_in(self, at: np.ndarray, pitch: np.ndarray) -> np.ndarray:
        """How many of these pitches each moment has. Instruments that double the voices add none."""
        return np.bincount(
            distinct(at * _PITCHES + pitch % _PITCHES) // _PITCHES, minlength=len(self.moments)
        )

    @cached_property
    def struck(self) -> np.ndarray:
        return self._pitches_in(self.moments.first, self.pitch)

    @cached_property
    def sounding(self) -> np.ndarray:
        """[moment, pitch class]: whether it sounds."""
        note, at = self.moments.sounding
        table = np.zeros((len(self.moments), 12), bool)
        table[at, self.pitch[note] % 12] = True
        return table

    @cached_property
    def ends(self) -> np.ndarray:
        """The whole pulses that have gone by when each note is over."""
        return np.rint(np.cumsum(np.minimum(self.lasts / self.pulse, _LONGEST))).astype(int)

    @property
    def is_hymn(self) -> bool:
        """Whether about four voices move mostly together and through triads, under a tune that moves mostly by step."""
        if len(self.notes) < _FEWEST_NOTES or np.ptp(self.pitch) > _COMPASS:
            return False
        if len(self.moments) > _BUSIEST * len(self.notes):
            return False
        note, at = self.moments.sounding
        voices, moves = self._pitches_in(at, self.pitch[note]), np.abs(np.diff(self.pitch[self.notes]))
        triad = np.isin(self.sounding @ _SETS, _TRIADS)
        return bool(
            np.mean((voices >= _VOICES[0]) & (voices <= _VOICES[1])) >= _MOSTLY
            and np.mean(voices >= _USUAL_VOICES) > 0.5
            and np.mean(self.struck[self.first] >= _VOICES[0]) >= _TOGETHER
            and np.mean((moves > 0) & (moves <= 2)) >= _BY_STEP
            and np.mean(triad[self.first] | triad[self.last]) >= _ON_TRIADS
        )

    def facts(self) -> Facts:
        """None of them needs a key, a spelling or a part, so a MIDI file has the facts of its score."""
        return self._rhythm() | self._lines() | self._chords()

    def _near(self, values: np.ndarray, step: int) -> np.ndarray:
        """The value of the note so many after each one, or of the first or last."""
        return values[(np.arange(len(values)) + step).clip(0, len(values) - 1)]

    def _rhythm(self) -> Facts:
        level, lasts = metrical_levels(self.bars, self.onset), np.minimum(self.lasts / self.pulse, _LONGEST)
        own = {
            "pulses that it lasts": lasts,
            "is shorter than a pulse": lasts < 1,
            "is longer than a pulse": lasts > 1,
            "voices struck with it": self.struck[self.first],
            "other voices move under it": self.last > self.first,
        }
        facts = {f"note {s:+}: {name}": self._near(own[name], s) for s in range(-2, 3) for name in own}
        released = self.moments.notes["end"][self.notes]
        return facts | {
            "is on a downbeat": level == DOWNBEAT,
            "is on a strong beat": level <= STRONG_BEAT,
            "is on a beat": level <= BEAT,
            "a rest follows": released < self.onset + self.lasts - 1e-6,
            "the next note is as strong as the first of all": self._near(level, 1) == level[0],
            "ends a multiple of four pulses": self.ends % 4 == 0,
            "ends a multiple of eight pulses": self.ends % 8 == 0,
        }

    def _lines(self) -> Facts:
        top, bass = self.pitch[self.notes], self.pitch[self.moments.bass]
        facts: Facts = {}
        for name, step, move in (
            *(("tune", step, self._near(top, step) - self._near(top, step - 1)) for step in (-1, 0, 1, 2)),
            ("bass", 0, bass[self.first] - bass[np.maximum(self.first - 1, 0)]),
            ("bass", 1, self._near(bass[self.first], 1) - bass[self.last]),
        ):
            kinds = {
                "stays": move % 12 == 0,
                "falls a step": (move < 0) & (move >= -2),
                "rises a step": (move > 0) & (move <= 2),
                "leaps up": move > 2,
                "goes to the fourth above": move % 12 == 5,
            }
            facts |= {f"to note {step:+}: the {name} {kind}": found for kind, found in kinds.items()}
        over = (top - bass[self.last]) % 12
        return facts | {
            "the tune doubles the bass": over == 0,
            "the tune is a third over the bass": (over == 3) | (over == 4),
            "the tune is a fifth over the bass": over == 7,
            "the height of the tune": top - top.mean(),
            "the height of the bass": bass[self.last] - bass.mean(),
            "the bass is that of the last chord": (bass[self.last] - bass[-1]) % 12 == 0,
        }

    def _chords(self) -> Facts:
        bass = self.pitch[self.moments.bass[self.last]]
        moments = {
            "at its end": self.last,
            "just before it": np.maximum(self.first - 1, 0),
            "a pulse before it": np.searchsorted(self.moments.starts, self.onset - self.pulse - 1e-6),
            "two pulses before it": np.searchsorted(self.moments.starts, self.onset - 2 * self.pulse - 1e-6),
            "with the next note": self._near(self.first, 1),
        }
        return {
            f"{when}: {semitones} semitones over its bass": self.sounding[at, (bass + semitones) % 12]
            for when, at in moments.items()
            for semitones in range(12)
        }
