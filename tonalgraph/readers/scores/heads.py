"""Note heads that do not sound as drawn: harmonics, slashes, drums, hidden notes, and staves that copy another.

Notes are tuples with the fields of ``WrittenNote``, timed from the start of their bar.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import TYPE_CHECKING

from tonalgraph.model import Part
from tonalgraph.readers.scores import typed
from tonalgraph.readers.scores.fitting import PartStaff

if TYPE_CHECKING:
    from tonalgraph.readers.scores.draft import DraftBar

CROSSED = "notes with cross heads in {bars} were left out, as spoken or muted"
NAMED_DRUMS = "a part was taken for drums by its name, and its notes in {bars} were left out"
NOISE = "a part is set to play a MIDI drum or noise and has no tune, so its notes in {bars} were left out"
FIRST_NOISE = 115  # General MIDI's woodblock, counted from 0. After it come drums and sound effects
_TUNE = 5  # pitches, fewer than which may be a rhythm on a few drums
_B = 5  # on the line of fifths
_MIDDLE_LINES = (50, 60)  # of the bass and alto clefs
OSSIA = "the ossia in {bars} was left out"
# Semitones from a stopped note to the point touched, commonest first, and the semitones and fifths that sound.
_NODES = {5: (24, 0), 7: (19, 1), 12: (12, 0), 4: (28, 4), 3: (31, 1), 9: (28, 4), 16: (28, 4)}
_NODES |= {19: (19, 1), 24: (24, 0)}
_NEAR = 0.02  # quarter notes by which rounded tuplets may miss the barline
_LIKE_A_COPY = 0.9  # the share of two staves' notes that they have in common


def left_out_by_name(name: str) -> str:
    """The warning for a part whose name alone shows that it is no part of the harmony, or else nothing."""
    if name.lower().startswith("ossia"):
        return OSSIA
    return NAMED_DRUMS if typed.names_drums(name) else ""


def unread_harmonic(bar: "DraftBar") -> None:
    bar.unread("a harmonic or diamond head with no stopped note", "it sounds where it is written")


def drop_diamond_slashes(bars: Sequence["DraftBar"]) -> None:
    """Under chord symbols, diamonds that keep to one line of a staff, with no notes beside them, are long slashes."""
    if not any(bar.touched for bar in bars) or not any(bar.symbols for bar in bars):
        return
    alone: dict[tuple, list[tuple]] = defaultdict(list)  # by part and staff
    for bar in bars:
        played = {note[4:7] for note in bar.notes} if bar.touched else ()
        for note in bar.touched:
            if note[4:7] not in played:
                alone[note[4:6]].append(note)
    slashes: set[int] = set()
    for notes in alone.values():
        on_one_line = len({(n[3] % 7, n[2] - (n[3] + 1) // 7) for n in notes}) == 1
        if on_one_line and (len(notes) > 1 or notes[0][3] % 7 == _B or notes[0][2] in _MIDDLE_LINES):
            slashes.update(map(id, notes))
    for bar in bars:
        bar.touched = [note for note in bar.touched if id(note) not in slashes]


def settle_noises(bars: Sequence["DraftBar"], parts: Sequence[Part]) -> Sequence[Part]:
    """A MIDI drum or sound effect may be only a careless setting. The part stays, without it, if it has a tune.

    So does one that is all the music there is. Either is left out if it is named as drums.
    """
    noisy = {index for index, part in enumerate(parts) if (part.program or 0) >= FIRST_NOISE}
    if not noisy:
        return parts
    pitches: dict[int, set[int]] = defaultdict(set)
    for note in (note for bar in bars for note in bar.notes):
        pitches[note[4]].add(note[2])
    drums = {
        index
        for index in noisy
        if typed.names_drums(parts[index].name) or (len(pitches.get(index, ())) < _TUNE and len(pitches) > 1)
    }
    for bar in bars:
        if len(kept := [note for note in bar.notes if note[4] not in drums]) < len(bar.notes):
            bar.notes = kept
            bar.warn(NOISE)
    tunes = noisy - drums
    return [replace(part, program=None) if index in tunes else part for index, part in enumerate(parts)]


def sound_harmonics(bar: "DraftBar") -> None:
    """A stopped note and the diamond above it are one note, at the pitch of the harmonic."""
    place = {(note[0], note[2], *note[4:7]): index for index, note in enumerate(bar.notes)}
    gone = set()
    for touched in bar.touched:
        onset, _, pitch, _, *line = touched[:7]
        node = next((up for up in _NODES if (onset, pitch - up, *line) in place), None)
        if node is None:
            bar.notes.append(touched)
            unread_harmonic(bar)
            continue
        index = place.pop((onset, pitch - node, *line))
        stopped, (up, around) = bar.notes[index], _NODES[node]
        bar.notes[index] = (*stopped[:2], stopped[2] + up, stopped[3] + around, *stopped[4:])
        gone.add(place.pop((onset, stopped[2] + up, *line), None))  # a small head may show the result
    bar.notes = [note for index, note in enumerate(bar.notes) if index not in gone]


def settle_hidden(bars: Sequence["DraftBar"]) -> None:
    """Hidden notes spell out ornaments for playback. One counts only if it carries on a note that is shown."""
    for index, bar in enumerate(bars):
        if bar.hidden:
            ends = _tie_ends(bar.notes) | _tie_ends(bars[index - 1].notes if index else [], over_barline=True)
            heads = {(note[0], note[2], note[4]): note[1] for note in bar.notes}
            hidden, bar.hidden = sorted(bar.hidden), []
            for note in hidden:  # tied from a note, or a longer one that shares its head
                if _start(note) in ends or heads.get((note[0], note[2], note[4]), note[1]) < note[1]:
                    bar.notes.append(note)
                    ends |= _tie_ends([note])
                else:
                    bar.hidden.append(note)
    for index, bar in reversed(list(enumerate(bars))):
        if bar.hidden:
            starts = set(map(_start, bar.notes))
            following = {_start(note) for later in bars[index + 1 : index + 2] for note in later.notes}
            barline = max(note[1] for note in (*bar.notes, *bar.hidden))
            hidden, bar.hidden = bar.hidden, []
            for note in reversed(hidden):  # tied to a note
                carries = note[1] == barline and (0, note[2], note[4]) in following
                if note[10] and (carries or _tie_ends([note]) <= starts):
                    bar.notes.append(note)
                    starts.add(_start(note))
                else:
                    bar.hidden.append(note)
            if not _all_covered(bar.hidden, bar.notes):
                bar.warn("hidden notes in {bars} were left out")


def take_back_hidden_time(bar: "DraftBar", *, pickup: bool) -> None:
    """Hidden notes that were left out do not lengthen their bar, which has its metre. It may be a ``pickup``."""
    full, hidden_end = bar.bar.metre.length, max(note[1] for note in bar.hidden)
    written = max((bar.bar.duration, *bar.ends.values()))
    shown = max((note[1] for note in bar.notes), default=0.0)
    lines = {line for note in bar.hidden for line in (note[4:6], (note[4], 0))}
    others = max((end for line, end in bar.ends.items() if line not in lines), default=0.0)
    if 0 < others < full and shown < others + _NEAR and (pickup or hidden_end > full + _NEAR):
        full = others  # the other staves show that the bar is a short one
    if written < full + _NEAR:
        return
    saved = _close_up(bar, full) if shown > full + _NEAR else 0.0
    if hidden_end > written - _NEAR:
        length = max((full, *(note[1] for note in bar.notes)))
    else:
        length = max(full, written - saved)
    bar.bar.duration = min(bar.bar.duration, length)
    bar.ends = {line: min(end, length) for line, end in bar.ends.items()}
    bar.silences = [min(rest, length) for rest in bar.silences]


def _close_up(bar: "DraftBar", full: float) -> float:
    """Bring back the notes that hidden ones have pushed past the barline. Gives the time that this saves."""
    late = {note[4:7] for note in bar.notes if note[1] > full + _NEAR}
    pushed = sorted(note[:2] for note in bar.notes if note[4:7] in late)
    hidden = sorted(note[:2] for note in bar.hidden if note[4:7] in late)
    hidden_until = list(accumulate((end for _, end in hidden), max, initial=0.0))
    gaps, reached = [], 0.0  # where only hidden notes sound in these voices: the end and length of each
    for onset, end in pushed:
        first, last = bisect_left(hidden, (reached - _NEAR,)), bisect_left(hidden, (onset - _NEAR,))
        if first < last:
            gaps.append((onset, min(onset, hidden_until[last]) - hidden[first][0]))
        reached = max(reached, end)
    saved = list(accumulate((length for _, length in gaps), initial=0.0))
    saved = [min(time, reached - full) for time in saved]

    def earlier(time: float) -> float:
        return saved[bisect_left(gaps, (time + _NEAR,))]

    bar.notes = [
        (n[0] - earlier(n[0]), n[1] - earlier(n[0]), *n[2:]) if n[4:7] in late else n for n in bar.notes
    ]
    parts = {voice[0] for voice in late}
    printed: tuple[list, list] = (bar.symbols, bar.figures)
    for marks in printed:
        marks[:] = [(time - earlier(time) * (part in parts), part, mark) for time, part, mark in marks]
    return saved[-1]


def _start(note: tuple) -> tuple[float, int, int]:
    return round(note[0], 3), note[2], note[4]


def _tie_ends(notes: Sequence[tuple], *, over_barline: bool = False) -> set[tuple[float, int, int]]:
    """Where the notes start that these are tied to: in their own bar, or else in the next."""
    if not over_barline:
        return {(round(note[1], 3), note[2], note[4]) for note in notes if note[10]}
    barline = max((note[1] for note in notes), default=0)
    return {(0, note[2], note[4]) for note in notes if note[10] and note[1] > barline - 1e-3}


def _all_covered(hidden: Sequence[tuple], shown: Sequence[tuple]) -> bool:
    """Whether each hidden note sounds during one that its part shows, as an ornament does."""
    spans = sorted((note[4], note[0], note[1]) for note in shown)
    reached = list(accumulate(((part, end) for part, _, end in spans), max, initial=(-1, 0.0)))
    return all(reached[bisect_left(spans, (note[4], note[1]))] > (note[4], note[0]) for note in hidden)


def drop_copies(bars: Sequence["DraftBar"], suspects: Mapping[PartStaff, bool]) -> None:
    """Read once what two staves both show. ``suspects`` may be copies, and are true if they are tablature.

    Tablature may stand in the next part, and an octave from the notes that it doubles.
    """
    staves: dict[int, dict[int, set[tuple]]] = defaultdict(lambda: defaultdict(set))
    for index, bar in enumerate(bars):
        for note in bar.notes:
            staves[note[4]][note[5]].add((index, round(note[0], 2), note[2]))
    doubled: dict[PartStaff, set[tuple]] = {}
    for (part, staff), tablature in sorted(suspects.items(), key=lambda item: item[::-1], reverse=True):
        own = staves[part].pop(staff, set())
        beside = list(staves[part].values())[:8]
        others = [set().union(*beside), *beside]
        if tablature:
            others += [set().union(*list(staves[near].values())[:8]) for near in (part - 1, part + 1)]
        for other in filter(None, others):
            for octave in (0, 12, -12) if tablature else (0,):
                same = {note for note in own if (note[0], note[1], note[2] + octave) in other}
                whole = len(own) if other is others[0] else max(len(own), len(other))
                if (part, staff) not in doubled and len(same) >= _LIKE_A_COPY * whole:
                    doubled[part, staff] = same
        if (part, staff) not in doubled:
            staves[part][staff] = own
    for index, bar in enumerate(bars if doubled else ()):
        bar.notes = [n for n in bar.notes if (index, round(n[0], 2), n[2]) not in doubled.get(n[4:6], ())]
