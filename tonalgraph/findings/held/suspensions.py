"""Suspensions: the delays that an analyst would write, with their figures and reasons."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tonalgraph.findings.held.facts import delay_facts
from tonalgraph.findings.held.weights import Judge
from tonalgraph.model import Analysis, Chord
from tonalgraph.model.findings import NON_CHORD_TONE_NAMES
from tonalgraph.model.stretches import Suspension
from tonalgraph.support.ranges import groups
from tonalgraph.surface import Surface
from tonalgraph.surface.chords import NINTH, ROOT
from tonalgraph.surface.ornaments import Ornaments
from tonalgraph.surface.ornaments.delays import NAMED, Delays
from tonalgraph.surface.ornaments.figures import Figure
from tonalgraph.theory import Key
from tonalgraph.theory.changes import can_suspend, scale_of
from tonalgraph.theory.pitch import accidentals
from tonalgraph.theory.quality import MEMBERS

_INTERVALS = ("a second", "a third", "a fourth", "a fifth", "a sixth", "a seventh", "an octave", "a ninth")


class Voice(NamedTuple):
    """One delay, in words. ``interval`` counts from the root, and ``figure`` from the bass."""

    start: float
    end: float
    chance: float
    interval: int
    change: str
    figure: Figure
    reason: str


def _change(delays: Delays, index: int, chords: Sequence[Chord], root_sounds: bool) -> tuple[int, str]:
    """The delay's interval above the root, and what DCML's brackets hold for it.

    They hold nothing for a note that the numeral names, but for a ninth: ``V7(9)`` resolves, and ``V7(+9)`` need not.
    """
    key, numeral = chords[delays.chord[index]].parsed()
    member, rises, note = int(delays.member[index]), delays.rises[index], delays.note[index]
    fifths = delays.surface.score.notes["fifths"]
    interval = 2 * member + (0 if rises else 2)
    if member == ROOT:
        interval = 7 if rises else 9 if root_sounds else 2
    own_key, own = chords[delays.own[index]].parsed()
    if delays.harmony.member(delays.own[index], delays.surface.pitch[note]) == NINTH:
        scale = scale_of(own, minor=own_key.minor)
        return 9, f"{accidentals((own.tones(Key(0))[NINTH] - scale.above(own.root, 9)) // 7)}9"
    if delays.kind[index] == NAMED or not can_suspend(numeral):
        return interval, ""
    step = int(fifths[note]) - int(fifths[delays.resolution[index]])
    tone = numeral.root + numeral.quality.tones[member] + step
    alter = (tone - scale_of(numeral, minor=key.minor).above(numeral.root, interval)) // 7
    implied = alter > 0 or interval == 7  # the standard takes these to rise
    return interval, ("" if rises == implied else "^" if rises else "v") + f"{accidentals(alter)}{interval}"


def _place(surface: Surface, figure: Figure) -> str:
    interval, other = _INTERVALS[figure.held - 2], surface.name(figure.against)
    if figure.in_bass:
        return f"It is the bass, {interval} below {other}"
    moves = "" if figure.new_bass < 0 else f", which then moves to {surface.name(figure.new_bass)}"
    return f"It is {interval} above the bass, {other}{moves}"


def _arrival(delays: Delays, index: int, chords: Sequence[Chord], table: Ornaments) -> str:
    """How the note comes, under the name that the table has for it."""
    own, row = delays.own[index], delays.row[index]
    kind = NAMED if row < 0 else str(table.kind[row])
    if delays.is_prepared[index] and kind in (NAMED, "suspension", "retardation"):
        before = chords[own - 1].numeral if chords[own - 1].key == chords[own].key else chords[own - 1].label
        name = "a retardation, " * (kind == "retardation")
        return f"is {name}prepared in {before} and {'held over' if delays.is_tied[index] else 'struck again'}"
    return f"comes with {chords[own].numeral}" if kind == NAMED else f"is {NON_CHORD_TONE_NAMES[kind]}"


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
        now = sorted(sounding.values(), key=lambda voice: voice.figure[:2], reverse=True)
        if before and before[2] == now:
            before = (before[0], end, now)
            continue
        if before and before[2]:
            yield before
        before = (start, end, now)
    if before and before[2]:
        yield before


def choose(delays: Delays, judge: Judge) -> tuple[np.ndarray, np.ndarray]:
    """The delays to report, and their chances. One takes with it those that start and end with it."""
    chances, chosen = judge.weigh(delay_facts(delays))
    spans = groups(delays.start, delays.end)
    chosen |= np.isin(spans, spans[chosen]) & (delays.is_prepared | (chances >= judge.threshold / 2))
    # A pitch delays one thing at a time. Of two claims on it, the likelier and longer stands.
    pitch, worth = delays.surface.pitch[delays.note], chances * (delays.end - delays.start)
    kept: list[int] = []
    for index in sorted(np.flatnonzero(chosen).tolist(), key=lambda index: pitch[index]):
        last = kept[-1] if kept and pitch[kept[-1]] == pitch[index] else None
        if last is None or delays.own[last] != delays.own[index] or delays.end[last] <= delays.start[index]:
            kept.append(index)
        elif worth[index] > worth[last] and delays.resolution[index] != delays.resolution[last]:
            kept[-1] = index
    indices = np.array(sorted(kept), int)
    return indices, chances[indices]


def suspensions(
    analysis: Analysis, table: Ornaments, delays: Delays, chosen: Iterable[tuple[int, float, Figure | None]]
) -> tuple[Suspension, ...]:
    """The ``chosen`` delays, each with its chance and figure, as suspensions in order and without overlap."""
    surface, harmony, chords, heard = delays.surface, delays.harmony, analysis.chords, []
    root_sounds, ends = (
        delays.sounds(harmony.root[delays.chord]),
        np.minimum(delays.end, harmony.end[delays.own]),
    )
    for index, chance, figure in chosen:
        if figure is None:
            continue
        chord = delays.chord[index]
        over_root = root_sounds[index] or (harmony.inversion[chord] == ROOT and not figure.in_bass)
        reason = (
            f"{surface.name(delays.note[index])} {_arrival(delays, index, chords, table)}. "
            f"{_place(surface, figure)}, and it {'rises' if delays.rises[index] else 'falls'} by step to "
            f"{surface.name(delays.resolution[index])}, the {MEMBERS[delays.member[index]]} of {chords[chord].numeral}."
        )
        place = float(delays.start[index]), float(ends[index]), float(chance)
        heard.append(Voice(*place, *_change(delays, index, chords, over_root), figure, reason))
    found = []
    for start, end, voices in _together(heard):
        bar, offset = analysis.bars.locate(start)
        changes = "".join(voice.change for voice in sorted(voices, key=lambda voice: -voice.interval))
        figures = " ".join(dict.fromkeys(str(voice.figure) for voice in voices))
        confidence = round(max(voice.chance for voice in voices), 3)
        reason = " ".join(voice.reason for voice in voices)
        found.append(Suspension(start, end, bar.number, offset, changes, figures, confidence, reason))
    return tuple(found)
