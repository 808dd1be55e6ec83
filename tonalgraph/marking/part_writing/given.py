"""The bass or melody that was set, and where a student has changed it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tonalgraph.marking.part_writing.texture import Ensemble, runs
from tonalgraph.marking.part_writing.voices import Voice
from tonalgraph.methods.printed import figures
from tonalgraph.methods.printed.written import Asked
from tonalgraph.model import Score
from tonalgraph.model.time import TICKS, snap, ticks
from tonalgraph.model.verdicts import Fault
from tonalgraph.support.ranges import groups
from tonalgraph.surface import Surface
from tonalgraph.theory.pitch import note_name

_MIDDLE_C = 60
_MOST_LINES = 16
_PASSAGE = 4  # this many changed notes in a row are one fault
_REST = -999


class _Match(NamedTuple):
    """A set line beside the voice that has it.

    At each of ``times``, ``given`` indexes the line and ``sung`` the score.
    """

    line: np.ndarray
    voice: Voice
    times: np.ndarray
    given: np.ndarray
    sung: np.ndarray
    distance: np.ndarray  # in semitones, or _REST

    @property
    def likeness(self) -> float:
        """A note in the wrong octave counts half. Of equals, the nearer voice is the likelier."""
        alike = (self.distance == 0).mean() + (self.distance % 12 == 0).mean()
        return float(alike / 2 - np.abs(self.distance).mean() / 1e6)


def _set_lines(given: Score) -> list[np.ndarray]:
    """The notes of each written voice. Of chords, as in a worked opening, only the outer note is the line's."""
    notes, lines = given.notes, []
    numbers = groups(notes["part"], notes["voice"])
    for number in np.unique(numbers)[:_MOST_LINES]:
        own = notes[numbers == number]
        own = own[::-1] if np.median(own["pitch"]) >= _MIDDLE_C else own
        line = own[np.unique(own["onset"], return_index=True)[1]]
        line["end"][:-1] = np.minimum(line["end"][:-1], line["onset"][1:])
        lines.append(line)
    return lines


def _outer_voices(surface: Surface) -> list[Voice]:
    return [
        Voice("the top voice", np.unique(surface.top)),
        Voice("the lowest voice", np.unique(surface.bass)),
    ]


def _beside(texture: Ensemble, line: np.ndarray, voice: Voice, shift: float) -> _Match:
    onsets, ends = (ticks(line[name] + shift) / TICKS for name in ("onset", "end"))
    times = np.union1d(onsets, texture.surface.score.notes["onset"][voice.notes])
    given = np.searchsorted(onsets, times, "right") - 1
    set_here = (given >= 0) & (times < ends[given])
    times, given = times[set_here], given[set_here]
    sung = replace(texture, voices=[voice]).singing(times)[:, 0]
    distance = np.where(sung >= 0, texture.surface.pitch[sung] - line["pitch"][given], _REST)
    return _Match(line, voice, times, given, sung, distance)


class GivenLines:
    """The lines of an exercise, each matched with a voice of a student's answer.

    The answer may number its bars otherwise, fill up a pickup with rests, or be the whole of which a part was set.
    """

    def __init__(self, texture: Ensemble, given: Score) -> None:
        self.texture, self.given = texture, given
        score, lines = texture.surface.score, _set_lines(given)
        voices = [*texture.voices, *_outer_voices(texture.surface)]
        first = given.bars[0]
        shifts = [0.0, snap(score.notes["onset"][0] - given.notes["onset"][0])]
        shifts += [
            snap(bar.start - bar.offset + first.offset) for bar in score.bars if bar.number == first.number
        ][:2]
        ways = {
            shift: [
                max(
                    (_beside(texture, line, voice, shift) for voice in voices),
                    key=lambda m: m.likeness,
                )
                for line in lines
            ]
            for shift in shifts
        }
        self.shift = max(ways, key=lambda shift: sum(match.likeness for match in ways[shift]))
        self.matches = ways[self.shift]

    def figures(self) -> list[Asked]:
        """What the exercise's own figures ask for, at the answer's times."""
        by = self.shift
        return [
            chord._replace(
                start=snap(chord.start + by), end=snap(chord.end + by), since=snap(chord.since + by)
            )
            for chord in figures.asked(self.given, None)
        ]

    def _fault(self, match: _Match, places: np.ndarray, reason: str) -> Fault:
        notes = match.sung[places]
        time = min(
            max(0.0, match.times[places[0]]), self.texture.surface.times[-1] if notes[0] < 0 else np.inf
        )
        sung = dict.fromkeys(notes[notes >= 0].tolist())
        return self.texture.fault(time, "given line", [match.voice], sung, reason)

    def _changes(self, match: _Match) -> Iterator[Fault]:
        surface, line, voice = self.texture.surface, match.line, match.voice.name
        what = "melody" if np.median(line["pitch"]) >= _MIDDLE_C else "bass"
        what = "line" if match.voice.singer in ("alto", "tenor") else what
        what = {"soprano": "melody", "bass": "bass"}.get(match.voice.singer, what)
        wrong = np.flatnonzero(match.distance != 0)
        for run in runs(np.unique(match.given[wrong])):
            for notes in [run] if len(run) >= _PASSAGE else run[:, None]:
                first, stop = match.given[wrong].searchsorted([notes[0], notes[-1] + 1])
                places = wrong[first:stop]
                name, sung = note_name(*line[["pitch", "fifths"]][notes[0]].tolist()), match.sung[places[0]]
                if match.times[places[0]] >= surface.score.notes["end"].max():
                    reason = f"The given {what} goes on with {name}, but the answer has ended."
                else:
                    has = surface.name(sung) if sung >= 0 else "a rest"
                    reason = f"The given {what} has {name} here, but {voice} has {has}."
                more = f" That is the first of {len(notes)} notes in a row that differ." * (len(notes) > 1)
                yield self._fault(match, places, reason + more)

    def faults(self) -> Iterator[Fault]:
        """Each set note that the voice does not keep for its whole length. It may be struck again, or tied."""
        for match in self.matches:
            yield from self._changes(match)
