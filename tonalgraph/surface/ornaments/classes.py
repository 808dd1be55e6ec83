"""Finding the notes that lie outside their chords, and the class of each."""

from typing import NamedTuple

import numpy as np

from tonalgraph.surface import Surface
from tonalgraph.surface.chords import ChordArrays
from tonalgraph.surface.lines import HELD, LARGEST_STEP, LEAP, STEP, Lines, implied, motion, through
from tonalgraph.surface.metre import BEAT, STRONG_BEAT, metrical_levels
from tonalgraph.surface.ornaments.pedals import pedal_basses

SUSPENSIONS = ("suspension", "retardation")
HELD_OVER = (*SUSPENSIONS, "pedal", "sustained")


class Ornaments(NamedTuple):
    """One entry for each stretch of a note outside the harmony. ``before`` and ``after`` are notes, or -1."""

    note: np.ndarray
    chord: np.ndarray
    start: np.ndarray
    end: np.ndarray
    kind: np.ndarray  # one of NON_CHORD_TONE_TYPES
    before: np.ndarray
    after: np.ndarray
    approach: np.ndarray
    departure: np.ndarray
    accented: np.ndarray
    free: np.ndarray  # it neither leans on its resolution nor has a strict class in its written voice
    implied: np.ndarray  # its class is that of a line which the figuration implies
    repeats: np.ndarray  # its class is that of an earlier note, which it strikes again before it resolves


class _Stretches(NamedTuple):
    note: np.ndarray
    chord: np.ndarray
    start: np.ndarray
    end: np.ndarray
    level: np.ndarray  # the metrical level of its start
    end_level: np.ndarray
    on_pedal: np.ndarray  # a pedal point of its pitch class lasts throughout it
    is_lowest: np.ndarray  # under its chord, but for a lower neighbour


def first_class(classes: dict[str, np.ndarray], otherwise: str) -> np.ndarray:
    """For each note, the first of ``classes`` that holds of it."""
    holds = np.array(list(classes.values()))
    return np.array([*classes, otherwise]).take(np.where(holds.any(axis=0), holds.argmax(axis=0), -1))


def _stretches(surface: Surface, harmony: ChordArrays, pedals: np.ndarray) -> _Stretches:
    notes = surface.score.notes
    sounding, under = harmony.overlaps(notes)
    outside = ~harmony.has(under, surface.pitch[sounding])
    goes_on = np.append(outside[:-1] & outside[1:] & (sounding[:-1] == sounding[1:]), False)
    opens, closes = outside & ~np.roll(goes_on, 1), outside & ~goes_on
    note, chord = sounding[opens], under[opens]
    start = np.maximum(notes["onset"][note], harmony.start[chord])
    end = np.minimum(notes["end"][note], harmony.end[under[closes]])
    level, end_level = metrical_levels(surface.score.bars, np.append(start, end)).reshape(2, -1)
    pitch, pedal_point = surface.pitch[note], np.cumsum(np.diff(pedals, prepend=-1) != 0)
    on_pedal = (pedals[chord] == pitch % 12) & (pedal_point[chord] == pedal_point[under[closes]])
    lowest = np.full(len(pedals), surface.pitch.max())
    np.minimum.at(lowest, under, surface.pitch[sounding])
    return _Stretches(
        note, chord, start, end, level, end_level, on_pedal, pitch <= lowest[chord] + LARGEST_STEP
    )


class _Judge:
    """Classes stretches by how they move in some lines."""

    def __init__(self, surface: Surface, harmony: ChordArrays) -> None:
        self.surface, self.harmony, self.pitch = surface, harmony, surface.pitch
        self.onset, self.ends = surface.score.notes["onset"], surface.score.notes["end"]
        # Whether each note starts, and ends, as a chord tone.
        self.starts_in = harmony.has(harmony.at(self.onset), self.pitch)
        self.ends_in = harmony.has(harmony.at(self.ends - 1e-7), self.pitch)

    def _outermost(self, note: np.ndarray, links: np.ndarray) -> np.ndarray:
        """The repetitions of a dissonance are taken as one note: this is the first or the last of them."""
        dissonant = ~self.starts_in & ~self.ends_in
        return through(links, note, (links >= 0) & (self.pitch[links] == self.pitch) & dissonant[links])

    def _delayed_resolution(self, tones: _Stretches, after: np.ndarray) -> np.ndarray:
        """The chord tone a step below that follows one or two ornamental notes, or -1."""
        following, found, ornament = self.surface.neighbours[1], np.full(len(after), -1), after
        for _ in range(2):
            ornament = np.where(ornament >= 0, following[ornament], -1)
            kind, direction = motion(self.surface, tones.note, ornament)
            fits = (kind == STEP) & (direction < 0) & self.harmony.has(tones.chord, self.pitch[ornament])
            fits &= self.onset[ornament] < self.harmony.end[tones.chord]
            found = np.where(fits & (found < 0), ornament, found)
        return found

    def __call__(self, tones: _Stretches, lines: Lines, *, written: bool) -> Ornaments:
        surface, harmony, pitch, note = self.surface, self.harmony, self.pitch, tones.note
        previous, following = surface.neighbours
        first, last = self._outermost(note, lines.previous), self._outermost(note, lines.following)
        before = np.where(tones.start > self.onset[note], note, lines.previous[first])
        after = np.where(tones.end < self.ends[note], note, lines.following[last])
        (approach, inward), (departure, outward) = motion(surface, before, note), motion(surface, note, after)
        from_chord = (before == note) | ((before >= 0) & self.ends_in[before])
        resolves = (after >= 0) & (self.starts_in[after] | harmony.has(tones.chord, pitch[after]))
        to_chord = (after == note) | resolves

        begins = np.where(before == note, tones.start, self.onset[first])
        with_chord = begins == harmony.start[harmony.at(begins)]
        level = np.where(before == note, tones.level, surface.levels[surface.moment[first]])
        at_once = (last == note) & ((after == following[note]) | (after == note))
        next_level = np.where(at_once, tones.end_level, surface.levels[surface.moment[after]])
        leans = level < next_level  # it is on a stronger place than the note that follows
        accented = (level <= BEAT) & (leans | with_chord | ((level == next_level) & (level <= STRONG_BEAT)))

        # A suspension may be off the beat, if it leans, or if the figuration strikes it after its chord.
        prepared = (approach == HELD) & from_chord
        # A line that the figuration implies may skip a whole chord, and then nothing is carried over.
        nearest = np.where(before == note, note, lines.previous[note])
        prepared &= self.ends[before] > harmony.start[np.maximum(harmony.at(begins) - 1, 0)]
        prepared &= self.ends[nearest] > harmony.start[np.maximum(tones.chord - 1, 0)]
        suspended = prepared & (accented | (level <= next_level) | ~with_chord)
        steps_on = (departure == STEP) & to_chord
        falls = steps_on & (outward < 0)
        resolution = self._delayed_resolution(tones, after)
        settles = steps_on & (self.ends[after] - self.onset[after] >= tones.end - tones.start)
        delayed = (resolution >= 0) & (departure != HELD) & ~falls & ~settles

        # In C D B C, both D and B are neighbours of C.
        beyond, earlier = (
            np.where(after >= 0, following[after], -1),
            np.where(before >= 0, previous[before], -1),
        )
        turns = outward == -inward
        first_of_two = (approach == STEP) & turns & (departure == LEAP) & from_chord & ~to_chord
        first_of_two &= (motion(surface, after, beyond)[0] == STEP) & (pitch[beyond] == pitch[before])
        second_of_two = (approach == LEAP) & turns & steps_on & ~from_chord
        second_of_two &= (motion(surface, earlier, before)[0] == STEP) & (pitch[earlier] == pitch[after])

        steps = (approach == STEP) & (departure == STEP)
        stays = (departure == HELD) & ((after == note) | self.starts_in[after])
        # Without a step on both sides, a line is heard across one other note at most.
        soon = written | (after == following[last]) | (after == following[following[last]])
        unprepared = (approach != STEP) & ~prepared & steps_on & soon
        abandoned = (approach == STEP) & (departure == LEAP) & from_chord & ~accented & written
        in_next_chord = harmony.has(np.minimum(tones.chord + 1, len(harmony.start) - 1), pitch[note])
        classes = {
            "pedal": tones.on_pedal & ((tones.is_lowest & ~(steps & to_chord)) | (prepared & stays)),
            "sustained": prepared & stays,
            "suspension": suspended & (falls | delayed),
            "retardation": suspended & steps_on & (outward > 0),
            "anticipation": stays & ~with_chord & (level >= next_level) & written & in_next_chord,
            "accented passing": steps & ~turns & accented,
            "passing": steps & ~turns,
            "neighbour": steps | first_of_two | second_of_two,
            "appoggiatura": unprepared & accented,
            "escape tone": abandoned & turns & to_chord,
            "incomplete neighbour": unprepared | (abandoned & to_chord),
        }
        kind = first_class(classes, "unexplained")
        after = np.where(delayed & (kind == "suspension"), resolution, after)
        after = np.where(first_of_two & (kind == "neighbour"), beyond, after)
        free = (kind == "unexplained") | ((kind == "incomplete neighbour") & ~(unprepared & leans))
        motions = before, after, approach, departure, accented
        flags = free, np.full(len(note), not written), np.zeros(len(note), bool)
        return Ornaments(note, tones.chord, tones.start, tones.end, kind, *motions, *flags)


def ornaments(surface: Surface, harmony: ChordArrays, pedals: np.ndarray | None = None) -> Ornaments:
    """Find and class every stretch of a note that its chord lacks.

    Its written voice is asked first. Where that leaves it unresolved, the line that the figuration implies is.
    ``pedals`` has the pitch class of the pedal point under each chord, or -1. By default, :func:`pedal_basses`.
    """
    pedals = pedal_basses(surface, harmony) if pedals is None else pedals
    tones, judge = _stretches(surface, harmony, pedals), _Judge(surface, harmony)
    table = judge(tones, surface.neighbours, written=True)
    unresolved = (table.kind == "unexplained") | (table.free & (table.departure == LEAP))
    if len(rest := np.flatnonzero(unresolved)):
        others = _Stretches(*(column[rest] for column in tones))
        second = judge(others, implied(surface, tones.note), written=False)._replace(free=table.free[rest])
        better = second.kind != "unexplained"
        for column, values in zip(table, second, strict=True):
            column[rest[better]] = values[better]
    return table
