"""The chords of an exercise that were given no label."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile
from typing import NamedTuple

from tonalgraph.marking.labels.colour import fits_with_colour
from tonalgraph.marking.labels.wording import numeral_of
from tonalgraph.model import Analysis, Reading
from tonalgraph.model.sound import sound
from tonalgraph.surface.fit.rules import Strictness, objections
from tonalgraph.surface.fit.stretch import NEAR, LabelledNotes, Music, Note, classes, spelled_chord
from tonalgraph.theory import QUALITIES, Key


class Gap(NamedTuple):
    """A chord without a label. Its ``notes`` are in order from the bass."""

    time: float
    notes: list[Note]
    reading: Reading


def _read(ours: Analysis, music: Music, reading: Reading, start: float, end: float) -> LabelledNotes:
    label = replace(ours.chord_at(start), key=reading.key, numeral=reading.numeral, start=start, end=end)
    return LabelledNotes(music, label, end, end)


def _is_new_block(before: LabelledNotes | None, notes: list[Note], time: float) -> bool:
    """Whether a whole chord arrives that the label before it cannot cover."""
    if before is None:
        return True
    music, struck = before.music, [note for note in notes if note.onset > time - NEAR]
    foreign = [note for note in notes if not before.has(note) and note.pitch % 12 != before.pedal]
    lasts = min(note.end for note in notes) - time > music.beat_at(time) - NEAR
    if not (music.on_beat(time) or len(struck) >= 4):
        return False
    if not foreign:
        bass = before.key.tonic + before.numeral.bass
        moved = not notes[0].is_(bass) and before.pedal is None
        settled = replace(before, end=time).sounds(bass)
        return moved and settled and len(struck) >= 2 and len(notes) >= max(4, len(before.opening))
    if all(before.member(note) == 7 for note in foreign) and notes[0].is_(before.opening[0].fifths):
        return len(struck) >= 3  # one voice may move on to the seventh with no new label
    return len(struck) >= 3 or (lasts and (len(classes(foreign)) >= 2 or notes[0] in struck))


def _gap(ours: Analysis, music: Music, before: LabelledNotes | None, key: Key, time: float) -> Gap | None:
    """A block chord speaks for itself. A broken one is proposed by our analysis, and must fit its notes."""
    notes, mine = music.at(time), ours.chord_at(time)
    chord = spelled_chord(notes) if len(notes) >= 3 else None
    if chord and chord[1] in QUALITIES and (before is None or before.is_block):
        if _is_new_block(before, notes, time) and (numeral := numeral_of(notes, key)):
            return Gap(time, notes, Reading(key.name, numeral))
        return None
    if abs(mine.start - time) > NEAR or not music.on_beat(time):
        return None
    heard = _read(ours, music, mine, time, mine.end)
    own = sorted(filter(heard.has, heard.notes), key=lambda note: note.pitch)
    if len(classes(own)) < 2 or any(objections(heard, Strictness.EXERCISE)):
        return None
    if before is not None:
        if before.tones[0] == heard.tones[0] or not heard.has_bass:
            return None
        held_on = _read(ours, music, before.label, time, min(mine.end, before.label.end))
        if not any(objections(replace(held_on, reach=before.reach, pedal=before.pedal), Strictness.EXERCISE)):
            return None
    numeral = numeral_of(own, key)
    return Gap(time, own, Reading(key.name, numeral) if numeral else mine)


def gaps(ours: Analysis, music: Music, label: LabelledNotes | None, end: float) -> Iterator[Gap]:
    """The chords between a label, or the start of the score, and ``end``."""
    key = label.key if label else ours.chords[0].parsed()[0]
    before = label
    for time in music.moments(label.start if label else -1.0, end):
        if gap := _gap(ours, music, before if before and before.notes else None, key, time):
            yield gap
            before = _read(ours, music, gap.reading, time, end)
            before = replace(before, pedal=label.pedal if label else None)


def _stands(heard: LabelledNotes, strictness: Strictness, coloured: bool) -> bool:
    return (coloured and fits_with_colour(heard)) or not any(objections(heard, strictness))


def overrun(ours: Analysis, label: LabelledNotes, *, coloured: bool) -> list[Gap]:
    """The chords of ours over which a label runs on, if it is right until then and wrong only for their notes.

    So a broken chord or a bar of melody that has no label does not spoil the label before it.
    """
    later = [
        chord for chord in ours.chords_between(label.start, label.end) if chord.start > label.start + NEAR
    ]
    later = list(dropwhile(lambda chord: sound(chord).chord == sound(label.label).chord, later))
    if not later or _stands(label, Strictness.EXERCISE, coloured):
        return []
    if not _stands(replace(label, end=later[0].start, reach=later[0].start), Strictness.EXERCISE, coloured):
        return []
    found: list[Gap] = []
    for chord in later:
        heard = _read(ours, label.music, chord, chord.start, min(chord.end, label.end))
        own = sorted(filter(heard.has, heard.notes), key=lambda note: note.pitch)
        if found and sound(found[-1].reading).root == sound(chord).root:
            continue  # one label would do for both
        is_enough = len(classes(own)) >= 2 or (
            own and chord is ours.chords[-1]
        )  # a last note may stand alone
        if is_enough and _stands(heard, Strictness.ANALYSIS, coloured):
            found.append(Gap(chord.start, own, Reading(chord.key, chord.numeral)))
    return found if found and found[0].time == later[0].start else []
