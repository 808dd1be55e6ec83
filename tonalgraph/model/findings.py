"""What an analysis says besides its numerals."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from tonalgraph.model.score import Score
from tonalgraph.model.time import snap
from tonalgraph.support.lists import with_article
from tonalgraph.theory.pitch import note_name

CADENCE_NAMES = {
    "PAC": "perfect authentic",
    "IAC": "imperfect authentic",
    "HC": "half",
    "DC": "deceptive",
    "EC": "evaded",
    "PC": "plagal",
}
CADENCE_TYPES = tuple(CADENCE_NAMES)
# Each type, and its name in a sentence. The most telling come first.
NON_CHORD_TONE_NAMES = {
    "suspension": "a suspension",
    "retardation": "a retardation",
    "pedal": "a pedal point",
    "appoggiatura": "an appoggiatura",
    "accented passing": "an accented passing note",
    "passing": "a passing note",
    "neighbour": "a neighbour note",
    "incomplete neighbour": "an incomplete neighbour",
    "escape tone": "an escape tone",
    "anticipation": "an anticipation",
    "sustained": "a sustained note",
}
NON_CHORD_TONE_TYPES = (*NON_CHORD_TONE_NAMES, "unexplained")
_MOST_HELD = 256  # notes before a moment among which we look for one that still sounds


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
    figure: str = ""  # such as 4-3, of a suspension, a retardation, or any note of a Suspension
    reason: str = ""


def a_cadence(kind: str) -> str:
    """A type of cadence as a sentence names it, such as ``an evaded cadence``."""
    return with_article(f"{CADENCE_NAMES.get(kind, '')} cadence".lstrip())


def on_notes(
    tones: Sequence[NonChordTone], starts: Sequence[float | None], score: Score
) -> tuple[NonChordTone, ...]:
    """The tones at new ``starts``, each with the note of ``score`` that has its pitch there, however spelled."""
    notes, placed = score.notes[["onset", "end", "pitch", "fifths"]].tolist() if tones else [], []
    for tone, start in zip(tones, starts, strict=True):
        if start is None:
            continue
        struck = range(bisect_right(notes, (start, inf)))
        for note in [tone.note] * (tone.note in struck) + list(struck[:-_MOST_HELD:-1]):
            _, end, pitch, fifths = notes[note]
            if end > start and tone.pitch in (note_name(pitch, fifths + shift) for shift in (0, 12, -12)):
                bar, offset = score.bars.locate(start)
                end = min(end, snap(start + tone.end - tone.start))
                placed.append(
                    replace(tone, note=note, start=start, end=end, measure=bar.number, offset=offset)
                )
                break
    return tuple(placed)
