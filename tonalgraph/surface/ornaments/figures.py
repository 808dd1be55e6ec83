"""Giving each delay that is reported, and every suspension, its one resolution, class and figure."""

from typing import NamedTuple

import numpy as np

from tonalgraph.support.ranges import least
from tonalgraph.surface.lines import LARGEST_STEP, REST, STEP, motion
from tonalgraph.surface.ornaments.classes import SUSPENSIONS, Ornaments, first_class
from tonalgraph.surface.ornaments.delays import Delays, Strikes, lowest

_WITH_CHANGE_OF_BASS = {(9, 6), (9, 3), (7, 3), (4, 6)}
_CLASHES = {-1: (2, 4, 7), 1: (4, 6)}  # above a bass that falls or rises, the plainest first
_LEANING = (*SUSPENSIONS, "appoggiatura", "accented passing", "passing", "neighbour", "incomplete neighbour")


class Figure(NamedTuple):
    """An interval and the one that it resolves to, between the bass and an upper voice."""

    held: int
    reached: int
    against: int  # the other note of the interval
    in_bass: bool  # the bass is the voice that resolves
    new_bass: int = -1  # where the bass has gone by then, if the chord has changed

    def __str__(self) -> str:
        return f"{self.held}-{self.reached}"


def _figure(step: int, held: int, reached: int, bass: int, new_bass: int, above: list[int]) -> Figure | None:
    """``bass`` is -1 if the note is the bass itself. Then ``above`` has a note at each interval over it, or -1."""
    if abs(step) != 1:  # a change of accidental has no figure
        return None
    if bass < 0:
        return next((Figure(n, n - step, above[n], True) for n in _CLASHES[step] if above[n] >= 0), None)
    held += 7 * (min(held, held + step) <= 1)  # 9-8, not 2-1
    changed = new_bass >= 0 and step < 0 and (held, reached) in _WITH_CHANGE_OF_BASS
    return Figure(held, reached if changed else held + step, bass, False, new_bass)


def _figures(
    delays: Delays, note: np.ndarray, goal: np.ndarray, start: np.ndarray, chord: np.ndarray
) -> list[Figure | None]:
    """The figure of each note that stands, from a start, for its goal in a chord."""
    surface, harmony, pitch, letter = (
        delays.surface,
        delays.harmony,
        delays.surface.pitch,
        delays.surface.letter,
    )
    own, end = harmony.at(start), surface.score.notes["onset"][goal]
    span, other = delays.during(start, np.minimum(end, harmony.end[own]))
    # The bass is the lowest note meanwhile, unless the chord's own bass sounds with it, or was struck and left.
    bass, sounding = lowest(surface, note, span, other), surface.bass[surface.at(start)]
    struck = surface.bass[surface.at(harmony.start[own])]
    for rival, limit in ((struck, pitch[bass] - LARGEST_STEP), (sounding, pitch[note])):
        bass = np.where((pitch[rival] % 12 == harmony.bass[own]) & (pitch[rival] < limit), rival, bass)
    new = surface.bass[surface.moment[goal]]
    moves = (end >= harmony.end[chord]) & (pitch[new] < pitch[goal]) & ((pitch[new] - pitch[bass]) % 12 != 0)
    above = np.full((len(note), 8), -1)
    notes = surface.score.notes  # a later note of its own line is not above it
    against = (surface.lines[other] != surface.lines[note][span]) | (
        notes["onset"][other] < notes["end"][note][span]
    )
    span, other = span[against], other[against]
    above[span, (letter[other] - letter[note][span]) % 7 + 1] = other
    held, reached = (letter[note] - letter[bass]) % 7 + 1, (letter[goal] - letter[new]) % 7 + 1
    bass, new = np.where(pitch[bass] == pitch[note], -1, bass), np.where(moves, new, -1)
    facts = letter[goal] - letter[note], held, reached, bass, new, above
    return list(map(_figure, *(each.tolist() for each in facts)))


def _resolve(table: Ornaments, rows: np.ndarray, delays: Delays, delay: np.ndarray) -> None:
    """Class each row as its delay. That looks for a resolution in every voice, so it overrules the written one."""
    surface, goal, prepared = delays.surface, delays.resolution[delay], delays.is_prepared[delay]
    first = rows[least(surface.moment[table.note[rows]], delay, len(delays.note))[delay]]
    was = Ornaments(*(column[first] for column in table))
    agrees = np.isin(was.kind, _LEANING) & (surface.pitch[was.after] == surface.pitch[goal])
    agrees &= ~(prepared & (was.approach == REST))
    held, rises = prepared | np.isin(was.kind, SUSPENSIONS) | (was.before == was.note), delays.rises[delay]
    passes = (was.approach == STEP) & ((motion(surface, was.before, was.note)[1] > 0) == rises)
    classes = {
        "retardation": held & rises,
        "suspension": held,
        "accented passing": passes & was.accented,
        "passing": passes,
        "neighbour": (was.approach == STEP) & (surface.pitch[was.before] == surface.pitch[goal]),
        "appoggiatura": was.accented,
    }
    kind = first_class(classes, "incomplete neighbour")
    table.kind[rows], table.implied[rows] = np.where(agrees, was.kind, kind), was.implied & agrees
    table.before[rows], table.approach[rows], table.accented[rows] = was.before, was.approach, was.accented
    table.after[rows], table.departure[rows] = goal, STEP
    table.repeats[rows] = surface.moment[table.note[rows]] > surface.moment[was.note]


def figured(
    table: Ornaments, delays: Delays, chosen: np.ndarray
) -> tuple[list[Figure | None], list[Figure | None]]:
    """Write the ``chosen`` delays into the table. Gives the figure of each of them, and of each row of the table."""
    surface, delay = delays.surface, np.full(len(table.note), -1)
    if len(chosen):  # a row belongs to a delay of its pitch that goes on while it sounds
        strikes = Strikes.of(surface.pitch[delays.note[chosen]], delays.start[chosen])
        latest = strikes.last(surface.pitch[table.note], table.end)
        own, notes = delays.note[chosen[latest]], surface.score.notes
        same = (notes["part"][own] == notes["part"][table.note]) | (
            surface.moment[own] == surface.moment[table.note]
        )
        goes_on = same & (delays.end[chosen[latest]] > table.start)
        delay = np.where(goes_on & (table.kind != "pedal"), latest, -1)
    rows = np.flatnonzero(delay >= 0)
    _resolve(table, rows, delays, chosen[delay[rows]])
    others = np.flatnonzero((delay < 0) & np.isin(table.kind, SUSPENSIONS))
    delay[others] = len(chosen) + np.arange(len(others))
    of_delays = (each[chosen] for each in (delays.note, delays.resolution, delays.start, delays.chord))
    of_others = (each[others] for each in (table.note, table.after, table.start, table.chord))
    found = _figures(delays, *map(np.append, of_delays, of_others))
    return found[: len(chosen)], [found[index] if index >= 0 else None for index in delay.tolist()]
