"""Non-chord tones: the table of ornaments, in words.
It may import the rest of ``findings``, and what that may."""

from functools import lru_cache

import numpy as np

from tonalgraph.model import Analysis, NonChordTone
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.surface.lines import STEP
from tonalgraph.surface.ornaments import ornaments
from tonalgraph.theory.pitch import note_name

_REASONS = {
    "passing": "passes by step from {before} to {after}, off the accent",
    "accented passing": "passes by step from {before} to {after}, on an accent",
    "neighbour": "is a step from {after}, which the voice leaves and returns to",
    "suspension": "is held over from the chord before, and falls by step to {after}",
    "retardation": "is held over from the chord before, and rises by step to {after}",
    "appoggiatura": "comes on an accent {approach}, and resolves by step to {after}",
    "escape tone": "steps away from {before} off the accent, and leaps back to {after}",
    "incomplete neighbour": "comes off the accent {approach}, and resolves by step to {after}",
    "anticipation": "belongs to the next chord, and arrives early, off the accent",
    "pedal": "begins as a chord tone, and stays while the harmony moves and comes back to it",
    "unexplained": "comes {accent} {approach} and {departure}, which fits no class",
}
_LEFT_BY_LEAP = "steps away from {before} off the accent, and leaps on to {after}"
_APPROACHES = ("after a rest", "as a held or repeated note", "by step from {before}", "by leap from {before}")
_DEPARTURES = ("ends its line", "stays", "steps to {after}", "leaps to {after}")


@lru_cache(maxsize=256)
def _figure(letters: int, in_bass: bool, rises: bool) -> str:
    """The figure of a held note that lies ``letters`` lines and spaces above the bass."""
    if in_bass:
        return "" if rises else "2-3"
    number = letters % 7 + 1
    if number == 1 or (number == 2 and letters > 1):
        number += 7
    return f"{number}-{number + 1 if rises else number - 1}"


@lru_cache(maxsize=4096)
def _story(kind: str, approach: int, departure: int, accented: bool, implied: bool) -> str:
    """A sentence that still lacks the notes before and after."""
    story = _LEFT_BY_LEAP if (kind, approach) == ("incomplete neighbour", STEP) else _REASONS[kind]
    story = story.replace("{approach}", _APPROACHES[approach]).replace("{departure}", _DEPARTURES[departure])
    story = story.replace("{accent}", "on an accent" if accented else "off the accent")
    return ("In the line that the figuration implies, it " if implied else "It ") + story + "."


@lru_cache(maxsize=16384)
def _reason(story: str, before: str, after: str) -> str:
    return story.format(before=before, after=after)


def non_chord_tones(
    analysis: Analysis, surface: Surface, harmony: ChordArrays | None = None
) -> tuple[NonChordTone, ...]:
    """Every note outside its chord, in order of time. ``harmony`` is that of the analysis, if it is at hand."""
    found, bars = ornaments(surface, harmony or ChordArrays.of(analysis.chords)), surface.score.bars
    fifths = surface.score.notes["fifths"]

    def names(notes: np.ndarray) -> list[str]:
        return list(map(note_name, surface.pitch[notes].tolist(), fifths[notes].tolist()))

    bass = surface.bass[surface.at(found.start)]
    above = surface.letter[found.note] - surface.letter[bass]
    of_bar = bars.indices_at(found.start)
    offsets = ticks(found.start - bars.barlines[of_bar]) / TICKS
    numbers = [bar.number for bar in bars]
    kinds = found.kind.tolist()
    motions = (found.approach, found.departure, found.accented, found.implied)
    stories = map(_story, kinds, *(column.tolist() for column in motions))
    reasons = map(_reason, stories, names(found.before), names(found.after))
    columns = (found.note, found.chord, found.start, found.end, of_bar, offsets, above, bass == found.note)
    rows = zip(*(column.tolist() for column in columns), names(found.note), kinds, reasons, strict=True)
    tones = []
    for note, chord, start, end, bar, offset, letters, in_bass, name, kind, story in rows:
        held = kind in ("suspension", "retardation")
        figure = _figure(letters, in_bass, kind == "retardation") if held else ""
        reason = f"{name} is not in {analysis.chords[chord].numeral}. {story}"
        tones.append(NonChordTone(note, start, end, numbers[bar], offset, name, kind, figure, reason))
    return tuple(sorted(tones, key=lambda tone: tone.start))
