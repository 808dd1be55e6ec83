"""Non-chord tones: the table of ornaments, in words."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter

import numpy as np

from tonalgraph.model import Analysis, NonChordTone, Score
from tonalgraph.model.time import TICKS, ticks
from tonalgraph.surface import Surface
from tonalgraph.surface.lines import HELD, LEAP, STEP
from tonalgraph.surface.ornaments import HELD_OVER, Ornaments
from tonalgraph.surface.ornaments.figures import Figure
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
    "pedal": "is the note of a pedal point, which stays while the harmony moves",
    "sustained": "begins as a chord tone, and stays while the harmony moves and comes back to it",
    "unexplained": "comes {accent} {approach} and {departure}, which fits no class",
}
_LEFT_BY_LEAP = "steps away from {before} off the accent, and leaps on to {after}"
_TURNS_ELSEWHERE = "steps away from {before} and turns back to {after}"
_APPROACHES = ("after a rest", "as a held or repeated note", "by step from {before}", "by leap from {before}")
_DEPARTURES = ("ends its line", "stays", "steps to {after}", "leaps to {after}")


@lru_cache(maxsize=4096)
def _story(kind: str, approach: int, departure: int, accented: bool, implied: bool, repeats: bool) -> str:
    """A sentence that still lacks the notes before and after."""
    story = _LEFT_BY_LEAP if (kind, departure) == ("incomplete neighbour", LEAP) else _REASONS[kind]
    if (kind, departure) == ("unexplained", HELD):
        story = story.removesuffix(", which fits no class")
    story = story.replace("{approach}", _APPROACHES[approach]).replace("{departure}", _DEPARTURES[departure])
    story = story.replace("{accent}", "on an accent" if accented else "off the accent")
    opening = "In the line that the figuration implies, it " if implied else "It "
    return opening + "repeats a note that " * repeats + story + "."


@lru_cache(maxsize=16384)
def _reason(story: str, before: str, after: str, by_step: bool) -> str:
    if by_step and before != after:
        story = story.replace(_REASONS["neighbour"], _TURNS_ELSEWHERE)
    return story.format(before=before, after=after)


def is_printed(score: Score, note: int, time: float) -> bool:
    """Whether a note is a tone of the chord symbol that holds at a time."""
    symbols = score.printed.symbols
    index = bisect_right(symbols, time + 1e-6, key=attrgetter("time")) - 1
    return index >= 0 and any((tone - score.notes["fifths"][note]) % 12 == 0 for tone in symbols[index].tones)


def non_chord_tones(
    analysis: Analysis, surface: Surface, found: Ornaments, figures: Sequence[Figure | None]
) -> tuple[NonChordTone, ...]:
    """Every note outside its chord, in order of time. The ninth of a printed Gm9 is not outside it."""
    bars, fifths = surface.score.bars, surface.score.notes["fifths"]

    def names(notes: np.ndarray) -> list[str]:
        return list(map(note_name, surface.pitch[notes].tolist(), fifths[notes].tolist()))

    of_bar = bars.indices_at(found.start)
    offsets = ticks(found.start - bars.barlines[of_bar]) / TICKS
    numbers = [bar.number for bar in bars]
    kinds = found.kind.tolist()
    motions = (found.approach, found.departure, found.accented, found.implied, found.repeats)
    stories = map(_story, kinds, *(column.tolist() for column in motions))
    reasons = map(
        _reason, stories, names(found.before), names(found.after), (found.approach == STEP).tolist()
    )
    columns = (each.tolist() for each in (found.note, found.chord, found.start, found.end, of_bar, offsets))
    rows, tones = zip(*columns, names(found.note), kinds, figures, reasons, strict=True), []
    for note, chord, start, end, bar, offset, name, kind, figure, story in rows:
        if kind not in HELD_OVER and is_printed(surface.score, note, start):
            continue
        reason = f"{name} is not in {analysis.chords[chord].numeral}. {story}"
        tones.append(
            NonChordTone(note, start, end, numbers[bar], offset, name, kind, str(figure or ""), reason)
        )
    return tuple(sorted(tones, key=attrgetter("start")))
