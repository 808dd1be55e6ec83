"""Suspensions: the delays that an analyst would write, with their figures and reasons."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from tonalgraph.findings.held.facts import delay_facts
from tonalgraph.findings.held.weights import Judge
from tonalgraph.model import Analysis, Chord, Reading
from tonalgraph.model.findings import NON_CHORD_TONE_NAMES
from tonalgraph.model.stretches import Suspension
from tonalgraph.support.ranges import groups
from tonalgraph.surface import Surface
from tonalgraph.surface.ornaments import Ornaments
from tonalgraph.surface.ornaments.delays import NAMED, Delays
from tonalgraph.surface.ornaments.figures import Figure
from tonalgraph.theory.changes import can_suspend, is_legible, scale_of
from tonalgraph.theory.pitch import accidentals
from tonalgraph.theory.quality import MEMBERS, NINTH, ROOT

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


@lru_cache(maxsize=4096)
def _change(reading: tuple[str, str], member: int, interval: int, fifths: int, rises: bool) -> str:
    """What DCML's brackets hold for a note that lies ``fifths`` from a member of the chord."""
    key, numeral = Reading(*reading).parsed()
    tone = numeral.root + numeral.quality.tones[member] + fifths
    alter = (tone - scale_of(numeral, minor=key.minor).above(numeral.root, interval)) // 7
    implied = member != NINTH and (alter > 0 or interval == 7)  # the standard takes these to rise
    change = ("" if rises == implied else "^" if rises else "v") + f"{accidentals(alter)}{interval}"
    return change if member == NINTH or can_suspend(numeral) else ""


def _above_root(delays: Delays, index: int, chords: Sequence[Chord], root_sounds: bool) -> tuple[int, str]:
    """The delay's interval above the root, and its change.

    A note that the numeral names has none, but for a ninth: ``V7(9)`` resolves, and ``V7(+9)`` need not.
    """
    own, note, fifths = chords[delays.own[index]], delays.note[index], delays.surface.score.notes["fifths"]
    if delays.harmony.member(delays.own[index], delays.surface.pitch[note]) == NINTH:
        return 9, _change((own.key, own.numeral), NINTH, 9, 0, False)
    member, rises = int(delays.member[index]), bool(delays.rises[index])
    interval = 2 * member + (0 if rises else 2)
    if member == ROOT:
        interval = 7 if rises else 9 if root_sounds else 2
    step = int(fifths[note]) - int(fifths[delays.resolution[index]])
    return interval, "" if delays.row[index] < 0 else _change(
        (own.key, own.numeral), member, interval, step, rises
    )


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
    waiting, spans = list(voices[::-1]), []
    for start, end in pairwise(sorted({time for voice in voices for time in (voice.start, voice.end)})):
        sounding = {interval: voice for interval, voice in sounding.items() if voice.end > start}
        while waiting and waiting[-1].start <= start:
            voice = waiting.pop()
            if voice.interval not in sounding or voice.end > sounding[voice.interval].end:
                sounding[voice.interval] = voice
        spans.append(
            (start, end, sorted(sounding.values(), key=lambda voice: voice.figure[:2], reverse=True))
        )
    for now, group in groupby(spans, key=lambda span: span[2]):
        if now and (same := list(group)):
            yield same[0][0], same[-1][1], now


def _is_one_line(delays: Delays) -> np.ndarray:
    """Whether each note can be said to go to its resolution: in its own part, or in another that takes over at once."""
    surface, note, goal = delays.surface, delays.note, delays.resolution
    notes, following = surface.score.notes, surface.neighbours.following[note]
    doubled = (following >= 0) & (surface.pitch[following] == surface.pitch[goal])
    at_once = notes["onset"][goal] <= notes["end"][note]
    return (notes["part"][goal] == notes["part"][note]) | doubled | at_once


def choose(delays: Delays, judge: Judge) -> tuple[np.ndarray, np.ndarray]:
    """The delays to report, and their chances. One takes with it those that start and end with it."""
    chances, chosen = judge.weigh(delay_facts(delays))
    spans = groups(delays.start, delays.end)
    chosen |= np.isin(spans, spans[chosen]) & (delays.is_prepared | (chances >= judge.threshold / 2))
    chosen &= _is_one_line(delays)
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
    root_sounds = delays.sounds(harmony.root[delays.chord]).tolist()
    starts, ends = delays.start.tolist(), np.minimum(delays.end, harmony.end[delays.own]).tolist()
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
        place = starts[index], ends[index], float(chance)
        heard.append(Voice(*place, *_above_root(delays, index, chords, over_root), figure, reason))
    found = []
    for start, end, voices in _together(heard):
        bar, offset = analysis.bars.locate(start)
        changes = "".join(voice.change for voice in sorted(voices, key=lambda voice: -voice.interval))
        key, numeral = analysis.chord_at(start).parsed()
        changes *= is_legible(changes, numeral, minor=key.minor)
        figures = " ".join(dict.fromkeys(str(voice.figure) for voice in voices))
        confidence = round(max(voice.chance for voice in voices), 3)
        reason = " ".join(voice.reason for voice in voices)
        found.append(Suspension(start, end, bar.number, offset, changes, figures, confidence, reason))
    return tuple(found)
