"""What checking says of a score, and marking of an analysis."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Misspelling:
    """A note written as ``pitch`` that should probably be ``proposed``. ``note`` indexes ``Score.notes``."""

    note: int
    measure: str
    offset: float
    beat: float
    part: str
    pitch: str
    proposed: str
    reason: str


@dataclass(frozen=True)
class MisspelledBars:
    """Bars in which so many notes are misspelled that an analysis of them cannot be trusted."""

    first_measure: str
    last_measure: str
    reason: str


@dataclass(frozen=True)
class FaultNote:
    """A note of a fault: its onset in quarter notes, its MIDI pitch, and its part, counted from 0."""

    onset: float
    pitch: int
    part: int


@dataclass(frozen=True)
class Fault:
    """A fault of part-writing. ``notes`` index ``Score.notes``, and ``where`` describes the same notes."""

    time: float
    measure: str
    offset: float
    beat: float
    type: str
    voices: tuple[str, ...]
    notes: tuple[int, ...]
    reason: str
    where: tuple[FaultNote, ...] = ()


@dataclass(frozen=True)
class Mark:
    """The verdict on one label: ``agrees``, ``defensible`` or ``contradicted``. ``ours`` is as ``G: V6``."""

    measure: str
    offset: float
    beat: float
    key: str
    numeral: str
    verdict: str
    ours: str
    reason: str
    time: float = 0.0
    notes: tuple[int, ...] = ()  # in Score.notes: those that contradict it
    pivot: str = ""  # the reading in the old key, as ``C: vi``
    applied: str = ""  # of an applied chord that is named by its root alone, its usual name, as ``V65/V``


@dataclass(frozen=True)
class Unlabelled:
    """A chord of an exercise that was given no label. ``notes`` index ``Score.notes``."""

    time: float
    measure: str
    offset: float
    beat: float
    notes: tuple[int, ...]
    reason: str


@dataclass(frozen=True)
class Unmarked:
    """What could not be marked. ``line`` counts from 1, and is None for a label that the score has no place for.

    A ``surplus`` label is one too many for the chords of the score, and counts as a wrong one.
    """

    line: int | None
    reason: str
    surplus: bool = False

    @property
    def text(self) -> str:
        return f"line {self.line}: {self.reason}" if self.line else self.reason
