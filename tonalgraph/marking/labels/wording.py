"""An objection as a teacher would put it, with the right label where the notes name one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from tonalgraph.model import Reading
from tonalgraph.support.lists import listed
from tonalgraph.surface.fit.outline import SHARP, Objection, Rule
from tonalgraph.surface.fit.rules import bass_of, chord_notes, has_passing_root, left_out
from tonalgraph.surface.fit.stretch import LabelledNotes, Note, classes, spelled_chord
from tonalgraph.theory import Key, Numeral, Pitch, Quality
from tonalgraph.theory import quality as q
from tonalgraph.theory.naming import numeral_in


class Remark(NamedTuple):
    """A sentence without its full stop, and the notes that it is about."""

    text: str
    notes: Sequence[Note] = ()


def _figure(key: Key, numeral: Numeral) -> str | None:
    """A numeral as a textbook prints it. One with an altered seventh is too odd to be offered to a student."""
    figure = Reading.of(key, numeral).numeral
    return None if "7]" in figure else figure


def numeral_of(notes: Sequence[Note], key: Key, target: Key | None = None) -> str | None:
    """The numeral of the chord that the notes spell. The first is the bass."""
    if not (found := spelled_chord(notes)):
        return None
    root, quality = found
    inversion = quality.tones.index(notes[0].fifths - root)
    numeral = numeral_in(key, root, quality, inversion)
    if inversion not in quality.inversions or (quality in q.AUGMENTED_SIXTHS and numeral.target):
        return None
    return _figure(key, replace(numeral, target=target or numeral.target))


def _relabelled(heard: LabelledNotes, bass: Note, quality: Quality) -> str | None:
    """The label over this bass, with this quality."""
    numeral = replace(heard.numeral, cadential=False, quality=quality)
    places = [place for place in quality.inversions if bass.is_(numeral.tones(heard.key)[place])]
    return _figure(heard.key, replace(numeral, inversion=places[0])) if places else None


def upwards(notes: Iterable[Note]) -> str:
    """Such as ``G, B and D``."""
    return listed(note.name for note in sorted(notes, key=lambda note: note.pitch))


def _but(heard: LabelledNotes, fact: str) -> str:
    """Such as ``V in C major is G B D, but there is no B``."""
    names = " ".join(Pitch(tone).name for tone in heard.tones)
    return f"{heard.label.numeral} in {heard.key.full_name} is {names}, but {fact}"


def _but_notes(heard: LabelledNotes, notes: Sequence[Note]) -> str:
    return _but(heard, f"the {'note is' if len(classes(notes)) == 1 else 'notes are'} {upwards(notes)}")


def _so(fact: str, numeral: str | None) -> str:
    return f"{fact}, so this is {numeral}" if numeral else fact


def _wrong_bass(heard: LabelledNotes, bass: Note) -> str:
    fact = f"the bass is {bass.name}"
    if not heard.has(bass):
        return _but(heard, fact)
    if heard.sounds(heard.tones[0]) and not left_out(heard, strict=True) and not has_passing_root(heard):
        return _so(fact, _relabelled(heard, bass, heard.numeral.quality))
    return f"{heard.label.numeral} has {Pitch(heard.key.tonic + heard.numeral.bass)} in the bass, but {fact}"


def _left_out(heard: LabelledNotes, extra: Sequence[Note]) -> str:
    notes, names, label = chord_notes(heard, extra), listed(note.name for note in extra), heard.label.numeral
    chord = spelled_chord(notes)
    same_root = chord is not None and chord[0] == heard.tones[0]
    numeral = numeral_of(notes, heard.key, heard.numeral.target if same_root else None)
    if len(classes(extra)) == 1 and heard.sounds(heard.tones[0]):
        twins = [
            tone for tone in heard.tones if abs(tone - extra[0].fifths) == SHARP and not heard.sounds(tone)
        ]
        if twins and same_root and heard.numeral.quality not in (*q.AUGMENTED_SIXTHS, *q.SUSPENDED):
            return _so(
                f"the {q.MEMBERS[heard.tones.index(twins[0])]} is {names}, not {Pitch(twins[0])}", numeral
            )
        if same_root and (member := {7: "seventh", 2: "ninth"}.get(heard.member(extra[0]), "")):
            return _so(f"{label} leaves out the {member}, {names}", numeral)
        if all(map(heard.sounds, heard.tones)):
            return _so(f"{label} leaves out {names}, which belongs to the chord", numeral)
    return _so(_but_notes(heard, notes), numeral)


def _missing(heard: LabelledNotes, tone: int, how: str) -> str:
    member, quality = [each % 12 for each in heard.tones].index(tone % 12), heard.numeral.quality
    if member >= q.SEVENTH and quality not in q.AUGMENTED_SIXTHS:
        simpler = q.BY_TONES.get(quality.tones[:member])
        numeral = _relabelled(heard, bass_of(heard), simpler) if simpler else None
        return _so(f"the {q.MEMBERS[member]}, {Pitch(tone)}, {how}", numeral)
    fact, one_chord = _but(heard, f"there is no {Pitch(tone)}"), heard.outline.is_one_chord
    if heard.pedal is None and (member == q.ROOT or quality in q.AUGMENTED_SIXTHS or one_chord):
        return _so(fact, numeral_of(chord_notes(heard, heard.notes if one_chord else ()), heard.key))
    return fact


def worded(heard: LabelledNotes, objection: Objection) -> Remark:
    """What to tell the writer of a label."""
    tone = objection.tone
    notes = [heard.music.notes[row] for row in objection.rows] or [n for n in heard.notes if n.is_(tone)]
    match objection.rule:
        case Rule.WRONG_BASS:
            text = _wrong_bass(heard, notes[0])
        case Rule.ALTERED_TONE if abs(tone - heard.tones[0]) == SHARP:
            text = _but(heard, f"the score has {Pitch(tone)}, not {Pitch(heard.tones[0])}")
        case Rule.LEFT_OUT | Rule.ALTERED_TONE:
            text = _left_out(heard, notes)
        case Rule.MISSING_TONE:
            text = _missing(heard, tone, "does not sound")
        case Rule.ORNAMENTAL_TONE:
            text = _missing(heard, tone, "is only an ornament")
        case Rule.PASSING_ROOT:
            accented = upwards(note for note in heard.notes if not heard.is_passing(note))
            text = _but(heard, f"{Pitch(tone)} only passes by, and the chord is {accented}")
        case Rule.MISSPELLED:
            text = _so(
                _but(heard, f"the score has {upwards(notes)}"), numeral_of(chord_notes(heard), heard.key)
            )
        case Rule.TOO_LITTLE:
            text, notes = _but_notes(heard, heard.notes), heard.foreign
        case Rule.UNEXPLAINED:
            lacking = "" if heard.sounds(heard.tones[0]) else f"there is no {Pitch(heard.tones[0])}, and "
            text = _but(heard, f"{lacking}no kind of non-chord tone accounts for {upwards(notes)}")
    return Remark(text, notes or heard.opening)
