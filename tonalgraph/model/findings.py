"""What an analysis says besides its numerals."""

from dataclasses import dataclass

CADENCE_TYPES = ("PAC", "IAC", "HC", "DC", "EC", "PC")
NON_CHORD_TONE_TYPES = (
    *("passing", "accented passing", "neighbour", "suspension", "retardation"),
    *("appoggiatura", "escape tone", "anticipation", "pedal", "unexplained"),
)


@dataclass(frozen=True)
class Cadence:
    """A cadence at its point of arrival: PAC, IAC, HC, DC (deceptive), EC (evaded) or PC (plagal)."""

    time: float
    measure: str
    offset: float
    type: str
    confidence: float | None = None
    reason: str = ""


@dataclass(frozen=True)
class NonChordTone:
    """A note, or the stretch of one, that lies outside its chord. ``note`` indexes ``Score.notes``."""

    note: int
    start: float
    end: float
    measure: str
    offset: float
    pitch: str  # such as F#4
    type: str
    figure: str = ""  # of a suspension, such as 4-3
    reason: str = ""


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
class Passage:
    """Bars in which so many notes are misspelled that an analysis of them cannot be trusted."""

    first_measure: str
    last_measure: str
    reason: str


@dataclass(frozen=True)
class Fault:
    """A fault of voice leading: parallel fifths or octaves, a doubled leading tone, an unresolved seventh."""

    time: float
    measure: str
    offset: float
    beat: float
    type: str
    voices: tuple[str, ...]
    notes: tuple[int, ...]
    reason: str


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


@dataclass(frozen=True)
class Unmarked:
    """What could not be marked. ``line`` counts from 1, and is None for a label that the score has no place for."""

    line: int | None
    reason: str
