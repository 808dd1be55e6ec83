"""What single notes have against a label: its bass, a note that it leaves out, and a note that it invents.

An analysis of real music may pass over much. An exercise is marked ``strict``: the label must have the quality,
the seventh and the inversion of its notes.
"""

from collections.abc import Sequence
from typing import NamedTuple

from tonalgraph.marking.labels.stretch import (
    NEAR,
    LabelledNotes,
    Note,
    classes,
    numeral_of,
    spelled_chord,
)
from tonalgraph.support.lists import listed
from tonalgraph.theory import ALL_QUALITIES, Pitch, Quality
from tonalgraph.theory import quality as q
from tonalgraph.theory.quality import MEMBERS

_BY_TONES = {quality.tones: quality for quality in ALL_QUALITIES if quality not in q.AUGMENTED_SIXTHS}
_DOMINANTS = (q.DOMINANT_SEVENTH, *q.NINTHS)


class Objection(NamedTuple):
    """A sentence without its full stop, and the notes that it is about."""

    text: str
    notes: Sequence[Note] = ()


def _so(fact: str, numeral: str | None, notes: Sequence[Note]) -> Objection:
    return Objection(f"{fact}, so this is {numeral}" if numeral else fact, notes)


def _bass(heard: LabelledNotes) -> Note:
    """The note that the chord stands on: the first bass or its resolution, or the foot of a broken chord."""
    first = heard.opening[0]
    lowest = min(heard.notes, key=lambda note: note.pitch)
    if lowest.pitch < first.pitch - (12 if heard.is_block else 7) and not heard.is_passing(lowest):
        first = lowest  # the bass enters after the other voices
    return first if heard.has(first) else heard.resolution(first) or first


def _chord_notes(heard: LabelledNotes, extra: Sequence[Note] = ()) -> list[Note]:
    """The bass, and then the notes that are the label's or are ``extra``."""
    return [_bass(heard), *(note for note in heard.notes if heard.has(note)), *extra]


def _ringing(heard: LabelledNotes) -> list[Note]:
    """The low note of a waltz or of an arpeggio stays in the ear until the barline."""
    bar = heard.music.bars[heard.music.bars.index_at(heard.start)]
    floor = min(note.pitch for note in heard.notes)
    return [note for note in heard.music.struck(bar.start, heard.start) if note.pitch < floor - 5]


def _basses(heard: LabelledNotes, *, strict: bool) -> list[Note]:
    """Every note that may fairly be taken for the bass."""
    bass, lowest = _bass(heard), min(heard.notes, key=lambda note: note.pitch)
    found = [bass]
    if heard.pedal is not None:
        found += sorted((n for n in heard.notes if n.pitch % 12 != heard.pedal), key=lambda n: n.pitch)[:1]
        found += [note for note in heard.opening if note.pitch % 12 != heard.pedal][:1]
    if strict and heard.is_block and heard.has(bass):
        return found + (_ringing(heard) if len(heard.opening) < 4 else [])
    found += [heard.opening[0], *_ringing(heard)] + [lowest] * (not heard.is_passing(lowest))
    if not heard.has(bass):
        found += sorted(filter(heard.has, heard.notes), key=lambda note: note.pitch)[: 0 if strict else 1]
    if not strict:  # a bass that walks or leaps through the chord, or that has not yet moved
        for time in heard.music.moments(heard.start, heard.end):
            low = heard.music.at(time)[0]
            moves_down = low.pitch < bass.pitch and not heard.is_passing(low)
            on_beat = heard.music.on_beat(time) and low.pitch <= bass.pitch + 5
            lasts = 2 * (min(low.end, heard.end) - time) >= heard.end - heard.start - NEAR
            found += [low] * (moves_down or (on_beat and lasts) or (bass.onset < heard.start and low != bass))
    return found


def wrong_bass(heard: LabelledNotes, *, strict: bool) -> Objection | None:
    """The label's bass is not the bass. A melody alone has none, and over a pedal the root may be named."""
    named, bass = heard.key.tonic + heard.numeral.bass, _bass(heard)
    if not heard.has_bass or any(note.is_(named) for note in _basses(heard, strict=strict)):
        return None
    if bass.pitch % 12 == heard.pedal and not heard.has(bass) and not (strict and heard.numeral.inversion):
        return None
    if not heard.has(bass):
        return Objection(f"{heard.spelled}, but the bass is {bass.name}", [bass])
    if heard.sounds(heard.tones[0]) and not left_out(heard, strict=True) and not _is_passing_root(heard):
        return _so(f"the bass is {bass.name}", heard.relabelled(bass), [bass])
    return Objection(
        f"{heard.label.numeral} has {Pitch(named)} in the bass, but the bass is {bass.name}", [bass]
    )


def _is_long_suspension(heard: LabelledNotes, note: Note) -> bool:
    """Whether a prepared ninth or fourth falls to its chord tone only when the next chord has come."""
    music, chord = heard.music, spelled_chord(heard.opening)
    if heard.member(note) not in (2, 4) or note == heard.opening[0] or (chord and chord[1] in q.QUALITIES):
        return False
    prepared = note.onset < heard.start or any(other.pitch == note.pitch for other in music.before(note))
    later = music.struck(note.end, heard.label.end + music.beat_at(heard.start))
    return prepared and any(note.steps_to(n) and n.pitch < note.pitch and heard.has(n) for n in later)


def _belongs(heard: LabelledNotes, note: Note, *, strict: bool) -> bool:
    """Whether a note outside the label is part of the harmony."""
    if note.onset <= heard.start + NEAR:
        resolves = heard.resolution(note) or _is_long_suspension(heard, note)
        return not resolves and (strict or heard.share(note.fifths) > 0.7)
    if not strict or heard.is_block:
        return False
    if (
        heard.member(note) == 7
    ):  # in a broken chord, a seventh lies a step from the root without being its ornament
        in_scale = any(heard.member(other) == 6 for other in heard.foreign)
        again = sum(other.pitch == note.pitch for other in heard.foreign) > 1
        rises = any(other.pitch == note.pitch + 1 for other in heard.music.after(note))
        return not (in_scale or rises) and (again or not heard.is_stepped_to(note))
    return not heard.is_ornament(note)


def left_out(heard: LabelledNotes, *, strict: bool) -> Objection | None:
    """A note plainly belongs to the chord, and the label lacks it."""
    extra = [note for note in heard.foreign if _belongs(heard, note, strict=strict)]
    if not extra:
        return None
    notes = _chord_notes(heard, extra)
    chord, names = spelled_chord(notes), listed(note.name for note in extra)
    if not strict and (not chord or len(classes(notes)) < 3 or chord[1] not in q.QUALITIES):
        return None
    same_root = chord is not None and chord[0] == heard.tones[0]
    numeral = numeral_of(notes, heard.key, heard.numeral.target if same_root else None)
    if len(classes(extra)) == 1 and heard.sounds(heard.tones[0]):
        twins = [tone for tone in heard.tones if abs(tone - extra[0].fifths) == 7 and not heard.sounds(tone)]
        if twins and same_root and heard.numeral.quality not in (*q.AUGMENTED_SIXTHS, *q.SUSPENDED):
            member = MEMBERS[heard.tones.index(twins[0])]
            return _so(f"the {member} is {names}, not {Pitch(twins[0])}", numeral, extra)
        if same_root and (member := {7: "seventh", 2: "ninth"}.get(heard.member(extra[0]), "")):
            return _so(f"{heard.label.numeral} leaves out the {member}, {names}", numeral, extra)
        if all(map(heard.sounds, heard.tones)):
            return _so(
                f"{heard.label.numeral} leaves out {names}, which belongs to the chord", numeral, extra
            )
    sounding = listed(note.name for note in sorted(notes, key=lambda note: note.pitch))
    verb = "note is" if len(classes(notes)) == 1 else "notes are"
    return _so(f"{heard.spelled}, but the {verb} {sounding}", numeral, extra)


def _is_passing_root(heard: LabelledNotes) -> bool:
    roots = [note for note in heard.notes if note.is_(heard.tones[0])]
    resolutions = [heard.resolution(note) for note in heard.opening if note in heard.foreign]
    return bool(roots) and all(heard.is_passing(note) and note not in resolutions for note in roots)


def passing_root(heard: LabelledNotes) -> Objection | None:
    """The root is only touched on the way through a scale, and the accented notes are another chord."""
    accented = [note for note in heard.notes if not heard.is_passing(note)]
    if not _is_passing_root(heard) or all(heard.has(note) for note in accented):
        return None
    if not spelled_chord(accented) or len(classes(accented)) < 3:
        return None
    names = listed(note.name for note in sorted(accented, key=lambda note: note.pitch))
    roots = [note for note in heard.notes if note.is_(heard.tones[0])]
    return Objection(f"{heard.spelled}, but {roots[0].name} only passes by, and the chord is {names}", roots)


def _without(heard: LabelledNotes, member: int) -> Quality | None:
    """The chord that is left when the label loses a seventh or a ninth."""
    if heard.numeral.quality in q.AUGMENTED_SIXTHS:
        return None
    return _BY_TONES.get(heard.numeral.quality.tones[:member])


def _is_implied(heard: LabelledNotes, tone: int) -> bool:
    """Whether a tone is still in the ear, as the low note of a waltz is."""
    return len(heard.opening) < 4 and any(note.is_(tone) for note in _ringing(heard))


def _is_light(heard: LabelledNotes, note: Note) -> bool:
    """Whether a note is an ornament off the beat, or only delays the note a semitone above it."""
    if note.onset <= heard.start:
        after = heard.music.after(note) if note.end < heard.end else []
        return any(other.pitch == note.pitch + 1 and heard.has(other) for other in after)
    return not heard.music.on_beat(note.onset) and heard.is_ornament(note)


def invented(heard: LabelledNotes) -> Objection | None:
    """The label needs a note that is not there. A plain fifth may be left out, and in thin writing more."""
    quality, scale = heard.numeral.quality, {*heard.key.scale, heard.key.tonic + 5}
    for member, tone in enumerate(heard.tones):
        there = [note for note in heard.notes if note.is_(tone)]
        in_passing = member >= 3 and quality not in (*_DOMINANTS, *q.AUGMENTED_SIXTHS) and heard.is_block
        if there and not (in_passing and all(_is_light(heard, note) for note in there)):
            continue
        plain = tone in scale or tone == heard.tones[0] + 1 or heard.numeral.target is not None
        if quality in q.AUGMENTED_SIXTHS or (member == 0 and heard.is_block and not _is_implied(heard, tone)):
            numeral = numeral_of(_chord_notes(heard), heard.key)
            return _so(f"{heard.spelled}, but there is no {Pitch(tone)}", numeral, heard.opening)
        if member >= 3 and (simpler := _without(heard, member)) and heard.has_bass:
            fact = "is only an ornament" if there else "does not sound"
            numeral = heard.relabelled(_bass(heard), simpler)
            return _so(f"the {MEMBERS[member]}, {Pitch(tone)}, {fact}", numeral, there or heard.opening)
        altered_fifth = member == 2 and (not plain or tone == heard.tones[0] + 8)
        if altered_fifth or (member == 1 and heard.is_block and tone not in scale):
            return Objection(f"{heard.spelled}, but there is no {Pitch(tone)}", heard.opening)
    return None


def misspelled(heard: LabelledNotes) -> Objection | None:
    """The label sounds right, but the notes spell another chord, as a German sixth does against V7."""
    notes = _chord_notes(heard)
    others = [note for note in notes if note.fifths not in heard.tones]
    if not others or len(others) == len(notes) or heard.numeral.quality in q.AUGMENTED_SIXTHS:
        return None
    if len(classes(notes)) < 3 or not (numeral := numeral_of(notes, heard.key)):
        return None
    return _so(f"{heard.spelled}, but the score has {listed(n.name for n in others)}", numeral, others)


def is_six_four_as_dominant(heard: LabelledNotes) -> bool:
    """Whether a cadential six-four is labelled V or V64, as many textbooks teach."""
    numeral, root = heard.numeral, heard.tones[0]
    degree = numeral.root - (numeral.target.tonic if numeral.target else 0)
    if degree != 1 or numeral.quality != q.MAJOR or numeral.inversion == 1 or not heard.notes:
        return False
    bass = _bass(heard)
    accented = heard.opening if heard.is_block else [n for n in heard.notes if not heard.is_passing(n)]
    above = {(note.pitch - bass.pitch) % 12 for note in accented} - {0}
    return bass.is_(root) and above in ({5, 8}, {5, 9})


def objection(heard: LabelledNotes, *, strict: bool, changes_key: bool = False) -> Objection | None:
    """The first thing that a note has against the label. Where the key changes, it may respell its chord."""
    if not heard.notes:
        return None
    return (
        left_out(heard, strict=strict)
        or wrong_bass(heard, strict=strict)
        or passing_root(heard)
        or (invented(heard) if strict else None)
        or (misspelled(heard) if strict and not changes_key else None)
    )
