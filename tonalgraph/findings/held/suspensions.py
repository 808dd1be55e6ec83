"""Suspensions: the delays that an analyst would write, with their figures and reasons."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tonalgraph.findings.held.delay_facts import facts
from tonalgraph.findings.held.delays import NAMED, NINTH, ROOT, SEMITONES, Delays
from tonalgraph.findings.held.weights import Judge
from tonalgraph.model import Analysis, Chord
from tonalgraph.model.stretches import Suspension
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.theory import Key
from tonalgraph.theory.changes import can_suspend, scale_of
from tonalgraph.theory.pitch import accidentals
from tonalgraph.theory.quality import MEMBERS

TEXTBOOK_CHANCE = 0.8  # analysts write more than this share of the textbook cases
_INTERVALS = dict(
    enumerate(
        ("a second", "a third", "a fourth", "a fifth", "a sixth", "a seventh", "an octave", "a ninth"), 2
    )
)
_WITH_CHANGE_OF_BASS = ((9, 6), (9, 3), (7, 3), (4, 6))
_UNPREPARED = {
    "appoggiatura": "is an appoggiatura, with no preparation",
    "accented passing": "is an accented passing note",
    "passing": "is a passing note",
    "neighbour": "is a neighbour note",
    "incomplete neighbour": "is an incomplete neighbour",
}


class Voice(NamedTuple):
    """One delay, in words. ``interval`` counts from the root, and ``figure`` from the bass."""

    start: float
    end: float
    own: int
    chance: float
    interval: int
    change: str
    figure: tuple[int, int]
    reason: str


def _basses(delays: Delays) -> np.ndarray:
    """The note from which each delay is counted: the lowest with it, or its chord's bass, struck and left."""
    surface, harmony, own = delays.surface, delays.harmony, delays.own
    struck = surface.bass[surface.at(harmony.start[own])]
    named = harmony.root[own] + SEMITONES[harmony.quality[own], harmony.inversion[own]]
    left = ((surface.pitch[struck] - named) % 12 == 0) & (
        surface.pitch[struck] < surface.pitch[delays.bass] - 2
    )
    return np.where(left, struck, delays.bass)


def _change(delays: Delays, index: int, chords: Sequence[Chord], root_sounds: bool) -> tuple[int, str]:
    """The delay's interval above the root, and what DCML's brackets hold for it.

    They hold nothing for a note that the numeral names, but for a ninth: ``V7(9)`` resolves, and ``V7(+9)`` need not.
    """
    key, numeral = chords[delays.chord[index]].parsed()
    member, rises, fifths = (
        int(delays.member[index]),
        delays.rises[index],
        delays.surface.score.notes["fifths"],
    )
    interval = 2 * member + (0 if rises else 2)
    if member == ROOT:
        interval = 7 if rises else 9 if root_sounds else 2
    own_key, own = chords[delays.own[index]].parsed()
    if delays.is_ninth[index]:
        scale = scale_of(own, minor=own_key.minor)
        return 9, f"{accidentals((own.tones(Key(0))[NINTH] - scale.above(own.root, 9)) // 7)}9"
    if delays.kind[index] == NAMED or not can_suspend(numeral):
        return interval, ""
    step = int(fifths[delays.note[index]]) - int(fifths[delays.resolution[index]])
    note = numeral.root + numeral.quality.tones[member] + step
    alter = (note - scale_of(numeral, minor=key.minor).above(numeral.root, interval)) // 7
    implied = alter > 0 or interval == 7  # the standard takes these to rise
    return interval, ("" if rises == implied else "^" if rises else "v") + f"{accidentals(alter)}{interval}"


def _against_bass(delays: Delays, index: int, bass: int) -> tuple[tuple[int, int], str]:
    """The figure of an upper voice, and its words."""
    surface, note, goal = delays.surface, delays.note[index], delays.resolution[index]
    letters, step = int(surface.letter[note] - surface.letter[bass]), 1 if delays.rises[index] else -1
    held = letters % 7 + 1
    held += 7 * (min(held, held + step) <= 1)
    words = f"It is {_INTERVALS[held]} above the bass, {surface.name(bass)}"
    new = surface.bass[surface.moment[goal]]
    changes_chord = delays.end[index] >= delays.harmony.end[delays.chord[index]]
    if (
        changes_chord
        and surface.pitch[new] < surface.pitch[goal]
        and (surface.pitch[new] - surface.pitch[bass]) % 12
    ):
        reached = int(surface.letter[goal] - surface.letter[new]) % 7 + 1
        words += f", which then moves to {surface.name(new)}"
        if (held, reached) in _WITH_CHANGE_OF_BASS and step < 0:
            return (held, reached), words
    return (held, held + step), words


def _against_upper_voice(delays: Delays, index: int) -> tuple[tuple[int, int], str] | None:
    """The figure of a delay in the bass, which counts up to the voice that it clashes with, if there is one."""
    surface, (delay, other), note = delays.surface, delays.company, delays.note[index]
    company = other[slice(*np.searchsorted(delay, [index, index + 1]))]
    above = ((surface.letter[company] - surface.letter[note]) % 7 + 1).tolist()
    for held in (2, 4, 7) if not delays.rises[index] else (4, 7, 6):
        if held in above and (held, bool(delays.rises[index])) != (7, False):
            upper = surface.name(company[above.index(held)])
            return (
                held,
                held + (-1 if delays.rises[index] else 1),
            ), f"It is the bass, {_INTERVALS[held]} below {upper}"
    return None


def _arrival(delays: Delays, index: int, chords: Sequence[Chord]) -> str:
    own, kind = delays.own[index], delays.kind[index]
    if delays.is_prepared[index]:
        before = chords[own - 1].numeral if chords[own - 1].key == chords[own].key else chords[own - 1].label
        return f"is prepared in {before} and {'held over' if delays.is_tied[index] else 'struck again'}"
    if kind == NAMED:
        return f"comes with {chords[own].numeral}"
    return _UNPREPARED.get(kind, f"is not in {chords[own].numeral}")


def _voices(
    delays: Delays, chances: np.ndarray, chosen: np.ndarray, chords: Sequence[Chord]
) -> Iterator[Voice]:
    surface, harmony, basses = delays.surface, delays.harmony, _basses(delays)
    in_bass = surface.pitch[basses] == surface.pitch[delays.note]
    root_sounds = delays.sounds(harmony.root[delays.chord]) | (
        (harmony.inversion[delays.chord] == 0) & ~in_bass
    )
    ends = np.minimum(delays.end, harmony.end[delays.own])
    for index in np.flatnonzero(chosen).tolist():
        counted = (
            _against_upper_voice(delays, index)
            if in_bass[index]
            else _against_bass(delays, index, basses[index])
        )
        if counted is None:
            continue
        chord, (figure, words) = chords[delays.chord[index]], counted
        goal = f"{surface.name(delays.resolution[index])}, the {MEMBERS[delays.member[index]]} of {chord.numeral}"
        reason = (
            f"{surface.name(delays.note[index])} {_arrival(delays, index, chords)}. {words}, "
            f"and it {'rises' if delays.rises[index] else 'falls'} by step to {goal}."
        )
        place = float(delays.start[index]), float(ends[index]), int(delays.own[index]), float(chances[index])
        yield Voice(*place, *_change(delays, index, chords, root_sounds[index]), figure, reason)


def _together(voices: Sequence[Voice]) -> Iterator[tuple[float, float, list[Voice]]]:
    """Each stretch in which the same intervals are delayed, with a voice for each interval, highest figure first."""
    sounding: dict[int, Voice] = {}
    waiting, before = list(voices[::-1]), None
    for start, end in pairwise(sorted({time for voice in voices for time in (voice.start, voice.end)})):
        sounding = {interval: voice for interval, voice in sounding.items() if voice.end > start}
        while waiting and waiting[-1].start <= start:
            voice = waiting.pop()
            if voice.interval not in sounding or voice.end > sounding[voice.interval].end:
                sounding[voice.interval] = voice
        now = sorted(sounding.values(), key=lambda voice: voice.figure, reverse=True)
        if before and before[2] == now:
            before = (before[0], end, now)
            continue
        if before and before[2]:
            yield before
        before = (start, end, now)
    if before and before[2]:
        yield before


def choose(delays: Delays, judge: Judge) -> tuple[np.ndarray, np.ndarray]:
    """The chance of each delay, and whether to report it. One takes with it those that start and end with it."""
    chances = np.maximum(judge.chances(facts(delays)), TEXTBOOK_CHANCE * delays.is_textbook)
    chosen = (chances >= judge.threshold) | delays.is_textbook
    spans = delays.start + 1j * delays.end
    chosen |= np.isin(spans, spans[chosen]) & (delays.is_prepared | (chances >= judge.threshold / 2))
    return chances, chosen


def suspensions(
    analysis: Analysis, surface: Surface, harmony: ChordArrays, judge: Judge
) -> tuple[Suspension, ...]:
    """The suspensions of an analysis that has its non-chord tones, in order and without overlap."""
    delays = Delays.of(analysis, surface, harmony)
    if not len(delays.note):
        return ()
    found = []
    for start, end, voices in _together(list(_voices(delays, *choose(delays, judge), analysis.chords))):
        bar, offset = analysis.bars.locate(start)
        changes = "".join(voice.change for voice in sorted(voices, key=lambda voice: -voice.interval))
        figure = " ".join(dict.fromkeys("{}-{}".format(*voice.figure) for voice in voices))
        confidence = round(max(voice.chance for voice in voices), 3)
        reason = " ".join(voice.reason for voice in voices)
        found.append(Suspension(start, end, bar.number, offset, changes, figure, confidence, reason))
    return tuple(found)
