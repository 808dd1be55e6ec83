"""Non-chord tones, classed by how they are approached and left, and by their place in the bar.
It may import the rest of ``insight``, and what that may.

================  ==========================  ===============================  ==========
class             approach                    departure                        place
================  ==========================  ===============================  ==========
pedal             held from a chord tone      held until it is one again       any
suspension        held from a chord tone      down by step to a chord tone     accented
retardation       held from a chord tone      up by step to a chord tone       accented
anticipation      any but held                held into the chord that has it  unaccented
passing           step                        step, in the same direction      unaccented
accented passing  step                        step, in the same direction      accented
neighbour         step                        step back                        any
appoggiatura      leap, or from a rest        step to a chord tone             accented
escape tone       step from a chord tone      leap back, to a chord tone       unaccented
================  ==========================  ===============================  ==========

A repeated note counts as held. A suspension may reach its resolution through two ornamental notes, and the
two notes of a double neighbour are both neighbours.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tonalgraph.graphs.metre import BEAT, metrical_levels
from tonalgraph.insight.harmony import Harmony
from tonalgraph.insight.surface import Surface
from tonalgraph.model import Analysis, NonChordTone
from tonalgraph.model.findings import NON_CHORD_TONE_TYPES as TYPES
from tonalgraph.theory.pitch import note_name

_REASONS = {
    "passing": "passes by step from {before} to {after}, off the accent",
    "accented passing": "passes by step from {before} to {after}, on an accent",
    "neighbour": "is a step from {after}, which the voice leaves and returns to",
    "suspension": "is held over from the chord before, and falls by step to {after}",
    "retardation": "is held over from the chord before, and rises by step to {after}",
    "appoggiatura": "comes on an accent {approach}, and resolves by step to {after}",
    "escape tone": "steps away from {before} off the accent, and leaps back to {after}",
    "anticipation": "belongs to the next chord, and arrives early, off the accent",
    "pedal": "begins as a chord tone, and stays while the harmony moves and comes back to it",
    "unexplained": "comes {accent} {approach} and {departure}, which fits no class",
}
_REST, _HELD, _STEP, _LEAP = range(4)
_APPROACHES = ("after a rest", "as a held or repeated note", "by step from {before}", "by leap from {before}")
_DEPARTURES = ("ends its line", "stays", "steps to {after}", "leaps to {after}")


@dataclass(frozen=True, eq=False)
class Dissonances:
    """One entry for each stretch of a note outside the harmony. ``before`` and ``after`` are notes, or -1."""

    note: np.ndarray
    chord: np.ndarray
    start: np.ndarray
    end: np.ndarray
    kind: np.ndarray  # indices into NON_CHORD_TONE_TYPES
    before: np.ndarray
    after: np.ndarray
    approach: np.ndarray
    departure: np.ndarray
    accented: np.ndarray


def _through(links: np.ndarray, joined: np.ndarray) -> np.ndarray:
    """For each note, the one reached by following ``links`` for as long as ``joined`` holds."""
    reached = np.where(joined, links, np.arange(len(links)))
    while not np.array_equal(further := reached[reached], reached):
        reached = further
    return reached


def _motion(surface: Surface, first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The kind and the direction of each move. An augmented second is a step."""
    semitones = surface.pitch[second] - surface.pitch[first]
    size, letters = np.abs(semitones), np.abs(surface.letter[second] - surface.letter[first])
    kind = np.where((size <= 2) | (letters == 1), np.where(size == 0, _HELD, _STEP), _LEAP)
    there = (first >= 0) & (second >= 0)
    return kind * there, np.sign(semitones) * there


def _bass_pedals(surface: Surface, harmony: Harmony, note: np.ndarray, chord: np.ndarray) -> np.ndarray:
    """For each chord, a bass pitch that figuration keeps under it and under chords on both sides."""
    lowest = np.full(len(harmony.start), 999)
    np.minimum.at(lowest, chord, surface.pitch[note])
    bass = np.where(lowest < 999, lowest % 12, -1)
    changes = np.diff(bass, prepend=-2) != 0
    run, chords = np.cumsum(changes) - 1, np.arange(len(bass))
    inside = harmony.has(chords, lowest)
    first, last = np.full(run[-1] + 1, len(bass)), np.full(run[-1] + 1, -1)
    np.minimum.at(first, run[inside], chords[inside])
    np.maximum.at(last, run[inside], chords[inside])
    return np.where((first[run] < chords) & (chords < last[run]), lowest, -99)


def dissonances(surface: Surface, harmony: Harmony) -> Dissonances:
    """Find and class every stretch of a note that its chord lacks."""
    notes, pitch = surface.score.notes, surface.pitch
    onset, ends = notes["onset"], notes["end"]
    sounding, under = harmony.overlaps(notes)
    outside = ~harmony.has(under, pitch[sounding])
    goes_on = np.append(outside[:-1] & outside[1:] & (sounding[:-1] == sounding[1:]), False)
    opens, closes = outside & ~np.roll(goes_on, 1), outside & ~goes_on
    note, chord = sounding[opens], under[opens]
    start = np.maximum(onset[note], harmony.start[chord])
    end = np.minimum(ends[note], harmony.end[under[closes]])

    # Whether each note starts, and ends, as a chord tone. Repetitions of a dissonance are taken as one note.
    starts_in = harmony.has(harmony.at(onset), pitch)
    ends_in = harmony.has(harmony.at(ends - 1e-7), pitch)
    previous, following = surface.neighbours
    dissonant = ~starts_in & ~ends_in
    first = _through(previous, (previous >= 0) & (pitch[previous] == pitch) & dissonant[previous])[note]
    last = _through(following, (following >= 0) & (pitch[following] == pitch) & dissonant[following])[note]
    before = np.where(start > onset[note], note, previous[first])
    after = np.where(end < ends[note], note, following[last])
    (approach, inward), (departure, outward) = _motion(surface, before, note), _motion(surface, note, after)
    from_chord = (before == note) | ((before >= 0) & ends_in[before])

    def resolves(target: np.ndarray) -> np.ndarray:
        return (target >= 0) & (starts_in[target] | harmony.has(chord, pitch[target]))

    to_chord = (after == note) | resolves(after)

    # A note is accented if it comes with its chord, or on a stronger place than the note that follows.
    begins = np.where(before == note, start, onset[first])
    level, next_level = metrical_levels(surface.score.bars, np.append(begins, end)).reshape(2, -1)
    next_level = np.where(last == note, next_level, surface.levels[surface.moment[after]])
    accented = (level < next_level) | ((level == next_level) & (level <= BEAT))
    with_chord = begins == harmony.start[harmony.at(begins)]
    accented |= with_chord & (level <= BEAT)

    prepared = (approach == _HELD) & from_chord
    falls = (departure == _STEP) & (outward < 0) & to_chord
    resolution, ornament = after, after
    for _ in range(2):
        ornament = np.where(ornament >= 0, following[ornament], -1)
        motion, direction = _motion(surface, note, ornament)
        delayed = prepared & ~falls & (departure != _HELD) & (motion == _STEP) & (direction < 0)
        delayed &= harmony.has(chord, pitch[ornament]) & (onset[ornament] < harmony.end[chord])
        delayed &= ~((departure == _STEP) & to_chord & (ends[after] - onset[after] >= end - start))
        resolution, falls = np.where(delayed, ornament, resolution), falls | delayed

    # In C D B C, both D and B are neighbours of C.
    beyond, earlier = np.where(after >= 0, following[after], -1), np.where(before >= 0, previous[before], -1)
    first_of_two = (approach == _STEP) & (outward == -inward) & (departure == _LEAP) & from_chord & ~to_chord
    first_of_two &= (_motion(surface, after, beyond)[0] == _STEP) & (pitch[beyond] == pitch[before])
    second_of_two = (departure == _STEP) & (outward == -inward) & (approach == _LEAP) & to_chord & ~from_chord
    second_of_two &= (_motion(surface, earlier, before)[0] == _STEP) & (pitch[earlier] == pitch[after])

    steps = (approach == _STEP) & (departure == _STEP)
    stays = (departure == _HELD) & ((after == note) | starts_in[after])
    suspended = prepared & (accented | (with_chord & (level <= next_level)))
    classes = {
        "pedal": (prepared & stays) | (_bass_pedals(surface, harmony, sounding, under)[chord] == pitch[note]),
        "suspension": suspended & falls,
        "retardation": suspended & (departure == _STEP) & (outward > 0) & to_chord,
        "anticipation": stays & ~with_chord & (level >= next_level),
        "accented passing": steps & (inward == outward) & accented,
        "passing": steps & (inward == outward),
        "neighbour": (steps & (inward != outward)) | first_of_two | second_of_two,
        "appoggiatura": (approach != _STEP) & ~prepared & (departure == _STEP) & to_chord & accented,
        "escape tone": (approach == _STEP)
        & (departure == _LEAP)
        & (inward != outward)
        & (from_chord & to_chord & ~accented),
    }
    kind = np.select(list(classes.values()), list(map(TYPES.index, classes)), TYPES.index("unexplained"))
    after = np.where(kind == TYPES.index("suspension"), resolution, after)
    after = np.where(first_of_two & (kind == TYPES.index("neighbour")), beyond, after)
    return Dissonances(note, chord, start, end, kind, before, after, approach, departure, accented)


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
def _reason(kind: str, approach: int, departure: int, accented: bool) -> str:
    """A sentence that still lacks its notes and its chord."""
    story = _REASONS[kind].replace("{approach}", _APPROACHES[approach])
    story = story.replace("{departure}", _DEPARTURES[departure])
    story = story.replace("{accent}", "on an accent" if accented else "off the accent")
    return "{note} is not in {chord}. It " + story + "."


def non_chord_tones(analysis: Analysis, surface: Surface) -> tuple[NonChordTone, ...]:
    """Every note outside its chord, in order of time."""
    found, bars = dissonances(surface, Harmony.of(analysis.chords)), surface.score.bars
    fifths = surface.score.notes["fifths"]

    def names(notes: np.ndarray) -> list[str]:
        return list(map(note_name, surface.pitch[notes].tolist(), fifths[notes].tolist()))

    bass = surface.bass[surface.at(found.start)]
    above = surface.letter[found.note] - surface.letter[bass]
    columns = (found.note, found.chord, found.start, found.end, found.kind, above, bass == found.note)
    motions = zip(found.approach.tolist(), found.departure.tolist(), found.accented.tolist(), strict=True)
    spelled = zip(names(found.note), names(found.before), names(found.after), strict=True)
    tones = []
    for (note, chord, start, end, code, letters, in_bass), motion, (name, before, after) in zip(
        zip(*(column.tolist() for column in columns), strict=True), motions, spelled, strict=True
    ):
        kind, (bar, offset) = TYPES[code], bars.locate(start)
        held = kind in ("suspension", "retardation")
        figure = _figure(letters, in_bass, kind == "retardation") if held else ""
        numeral = analysis.chords[chord].numeral
        reason = _reason(kind, *motion).format(note=name, chord=numeral, before=before, after=after)
        tones.append(NonChordTone(note, start, end, bar.number, offset, name, kind, figure, reason))
    return tuple(sorted(tones, key=lambda tone: tone.start))
