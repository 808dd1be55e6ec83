"""Spelled pitch classes and intervals."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

LETTERS = "FCGDAEB"
_ACCIDENTALS = {"#": 1, "♯": 1, "x": 2, "b": -1, "♭": -1, "-": -1}


def alteration(signs: str) -> int:
    """Semitones by which a run of accidentals raises a note."""
    return sum(_ACCIDENTALS[sign] for sign in signs)


def accidentals(alter: int) -> str:
    """The inverse of :func:`alteration`, in ASCII."""
    return "#" * alter + "b" * -alter


def letters(low: int, high: int) -> int:
    """The steps up the scale, from 0 to 6, between two places on the line of fifths."""
    return 4 * (high - low) % 7


@dataclass(frozen=True, order=True)
class _OnFifths:
    fifths: int

    @classmethod
    def from_steps(cls, diatonic: int, chromatic: int) -> Self:
        """From letters and semitones (above C, for a pitch): a point of Z7 x Z12."""
        return cls((36 * 2 * diatonic + 49 * 7 * chromatic + 40) % 84 - 40)

    @property
    def diatonic(self) -> int:
        """Letters, from 0 to 6."""
        return 4 * self.fifths % 7

    @property
    def chromatic(self) -> int:
        """Semitones, from 0 to 11."""
        return 7 * self.fifths % 12


class Interval(_OnFifths):
    """A spelled interval within an octave.

    >>> sixth = Pitch.parse("F#") - Pitch.parse("Ab")
    >>> sixth.name, sixth.diatonic, sixth.chromatic
    ('A6', 5, 10)
    """

    @property
    def name(self) -> str:
        if abs(self.fifths) <= 5:
            quality = "P" if abs(self.fifths) <= 1 else "M" if self.fifths > 0 else "m"
        else:
            quality = ("A" if self.fifths > 0 else "d") * ((abs(self.fifths) + 1) // 7)
        return f"{quality}{self.diatonic + 1}"


class Pitch(_OnFifths):
    """A spelled pitch class.

    >>> (Pitch.parse("Eb") + Interval.from_steps(2, 3)).name
    'Gb'
    """

    @classmethod
    def parse(cls, name: str) -> Self:
        if not re.fullmatch(r"[A-Ga-g][#♯xb♭-]{0,4}", name):
            raise ValueError(f"{name!r} is not a pitch name such as C, F# or Bb")
        return cls(LETTERS.index(name[0].upper()) - 1 + 7 * alteration(name[1:]))

    @property
    def letter(self) -> str:
        return LETTERS[(self.fifths + 1) % 7]

    @property
    def alter(self) -> int:
        """Sharps, or flats if negative."""
        return (self.fifths + 1) // 7

    @property
    def name(self) -> str:
        return self.letter + accidentals(self.alter)

    def octave(self, midi: int) -> int:
        """The written octave of a MIDI note with this spelling: B#3 and C4 are both 60."""
        return (midi - self.alter) // 12 - 1

    def __add__(self, interval: Interval) -> "Pitch":
        return Pitch(self.fifths + interval.fifths)

    def __sub__(self, lower: "Pitch") -> Interval:
        return Interval(self.fifths - lower.fifths)

    def __str__(self) -> str:
        return self.name


@lru_cache(maxsize=4096)
def note_name(pitch: int, fifths: int) -> str:
    """A MIDI note with its spelling.

    >>> note_name(61, -5)
    'Db4'
    """
    spelled = Pitch(fifths)
    return f"{spelled}{spelled.octave(pitch)}"
