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
