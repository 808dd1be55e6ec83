"""What the notes have against a label, at a given strictness.

A marker hears note by note: the bass, a note that the label leaves out, and a note that it invents. The decoder's
rules bind at every strictness, so what they rule out in a stretch, a marker does too. The exception is a label
that says more than the decoder's can, such as ``IV`` over a tonic pedal, which the decoder calls ``IV64``.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum

from tonalgraph.surface.fit.outline import Objection, Rule
from tonalgraph.surface.fit.stretch import NEAR, LabelledNotes, Note, classes, spelled_chord
from tonalgraph.surface.lines import HELD, STEP
from tonalgraph.theory import quality as q

LEAST_FIT = 0.4  # the share of the sound that must be chord tones, or tones held over
MOST_UNEXPLAINED = 0.4  # the share that may be non-chord tones of no class; half that without the root
MOST_OF_STRETCH = 0.7  # for how long an unresolved note must sound to belong to the harmony of real music
_FOURTH, _FIFTH, _OCTAVE = 5, 7, 12  # in semitones
_DOMINANTS = (q.DOMINANT_SEVENTH, *q.NINTHS)


class Strictness(IntEnum):
    DECODER = 0  # only what no one could defend
    ANALYSIS = 1  # of real music, which may pass over much
    EXERCISE = 2  # the label must have the quality, the seventh and the inversion of its notes


def _about(rule: Rule, notes: Sequence[Note]) -> Objection:
    return Objection(rule, notes[0].fifths, [note.row for note in notes])


def bass_of(heard: LabelledNotes) -> Note:
    """The note that the chord stands on: the first bass or its resolution, or the foot of a broken chord."""
    first = heard.opening[0]
    lowest = min(heard.notes, key=lambda note: note.pitch)
    if lowest.pitch < first.pitch - (_OCTAVE if heard.is_block else _FIFTH) and not heard.is_passing(lowest):
        first = lowest  # the bass enters after the other voices
    return first if heard.has(first) else heard.resolution(first) or first


def chord_notes(heard: LabelledNotes, extra: Sequence[Note] = ()) -> list[Note]:
    """The bass, and then the notes that are the label's or are ``extra``."""
    return [bass_of(heard), *(note for note in heard.notes if heard.has(note)), *extra]


def _ringing(heard: LabelledNotes) -> list[Note]:
    """The low note of a waltz or of an arpeggio stays in the ear until the barline."""
    floor = min(note.pitch for note in heard.notes)
    return [note for note in heard.earlier_in_bar if note.pitch < floor - _FOURTH]


def _basses(heard: LabelledNotes, *, strict: bool) -> list[Note]:
    """Every note that may fairly be taken for the bass."""
    bass, lowest = bass_of(heard), min(heard.notes, key=lambda note: note.pitch)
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
            on_beat = heard.music.on_beat(time) and low.pitch <= bass.pitch + _FOURTH
            lasts = 2 * (min(low.end, heard.end) - time) >= heard.end - heard.start - NEAR
            found += [low] * (moves_down or (on_beat and lasts) or (bass.onset < heard.start and low != bass))
    return found


def _wrong_bass(heard: LabelledNotes, *, strict: bool) -> Objection | None:
    """The label's bass is not the bass. A melody alone has none, and over a pedal the root may be named."""
    named, bass = heard.key.tonic + heard.numeral.bass, bass_of(heard)
    if not heard.has_bass or any(note.is_(named) for note in _basses(heard, strict=strict)):
        return None
    if bass.pitch % 12 == heard.pedal and not heard.has(bass) and not (strict and heard.numeral.inversion):
        return None
    return _about(Rule.WRONG_BASS, [bass])


def _is_long_suspension(heard: LabelledNotes, note: Note) -> bool:
    """Whether a prepared ninth or fourth falls to its chord tone only when the next chord has come."""
    music, chord = heard.music, spelled_chord(heard.opening)
    if heard.member(note) not in (2, 4) or note == heard.opening[0] or (chord and chord[1] in q.QUALITIES):
        return False
    prepared = note.onset < heard.start or note.approach == HELD
    later = music.struck(note.end, heard.label.end + music.beat_at(heard.start))
    return prepared and any(note.steps_to(n) and n.pitch < note.pitch and heard.has(n) for n in later)


def _belongs(heard: LabelledNotes, note: Note, *, strict: bool) -> bool:
    """Whether a note outside the label is part of the harmony."""
    if note.onset <= heard.start + NEAR:
        resolves = heard.resolution(note) or _is_long_suspension(heard, note)
        return not resolves and (strict or heard.share(note.fifths) > MOST_OF_STRETCH)
    if not strict or heard.is_block:
        return False
    if heard.member(note) == 7:  # in a broken chord, it lies a step from the root without being its ornament
        in_scale = any(heard.member(other) == 6 for other in heard.foreign)
        again = sum(other.pitch == note.pitch for other in heard.foreign) > 1
        return not (in_scale or note.onward == 1) and (again or note.approach != STEP)
    return not heard.is_ornament(note)


def left_out(heard: LabelledNotes, *, strict: bool) -> Objection | None:
    """A note plainly belongs to the chord, and the label lacks it."""
    extra = [note for note in heard.foreign if _belongs(heard, note, strict=strict)]
    if not extra:
        return None
    notes = chord_notes(heard, extra)
    chord = spelled_chord(notes)
    is_chord = chord and len(classes(notes)) >= 3 and chord[1] in q.QUALITIES
    return _about(Rule.LEFT_OUT, extra) if strict or is_chord else None


def has_passing_root(heard: LabelledNotes) -> bool:
    roots = [note for note in heard.notes if note.is_(heard.tones[0])]
    resolutions = [heard.resolution(note) for note in heard.opening if note in heard.foreign]
    return bool(roots) and all(heard.is_passing(note) and note not in resolutions for note in roots)


def _passing_root(heard: LabelledNotes) -> Objection | None:
    """The root is only touched on the way through a scale, and the accented notes are another chord."""
    accented = [note for note in heard.notes if not heard.is_passing(note)]
    if not has_passing_root(heard) or all(heard.has(note) for note in accented):
        return None
    if not spelled_chord(accented) or len(classes(accented)) < 3:
        return None
    return _about(Rule.PASSING_ROOT, [note for note in heard.notes if note.is_(heard.tones[0])])


def _is_light(heard: LabelledNotes, note: Note) -> bool:
    """Whether a note is an ornament off the beat, or only delays the note a semitone above it."""
    if note.onset <= heard.start:
        return (
            note.end < heard.end
            and note.onward == 1
            and (note.pitch + 1) % 12 in heard.numeral.pitch_classes(heard.key)
        )
    return not heard.music.on_beat(note.onset) and heard.is_ornament(note)


def _invented(heard: LabelledNotes) -> Objection | None:
    """The label needs a note that is not there. A plain fifth may be left out, and in thin writing more."""
    quality, scale = heard.numeral.quality, heard.key.notes
    for member, tone in enumerate(heard.tones):
        there = [note for note in heard.notes if note.is_(tone)]
        in_passing = (
            member >= q.SEVENTH and quality not in (*_DOMINANTS, *q.AUGMENTED_SIXTHS) and heard.is_block
        )
        if there and not (in_passing and all(_is_light(heard, note) for note in there)):
            continue
        plain = tone in scale or tone == heard.tones[0] + q.PERFECT_FIFTH or heard.numeral.target is not None
        rings = len(heard.opening) < 4 and any(note.is_(tone) for note in _ringing(heard))
        needed = {
            q.ROOT: heard.is_block and not rings,
            q.THIRD: heard.is_block and tone not in scale,
            q.FIFTH: not plain or quality.tones[:3] == q.AUGMENTED.tones,
        }.get(member, heard.has_bass and quality.tones[:member] in q.BY_TONES)
        if needed or quality in q.AUGMENTED_SIXTHS:
            return _about(Rule.ORNAMENTAL_TONE, there) if there else Objection(Rule.MISSING_TONE, tone)
    return None


def _misspelled(heard: LabelledNotes) -> Objection | None:
    """The label sounds right, but the notes spell another chord, as a German sixth does against V7."""
    notes = chord_notes(heard)
    others = [note for note in notes if note.fifths not in heard.tones]
    if not others or len(others) == len(notes) or heard.numeral.quality in q.AUGMENTED_SIXTHS:
        return None
    return _about(Rule.MISSPELLED, others) if len(classes(notes)) >= 3 and spelled_chord(notes) else None


def _as_a_whole(heard: LabelledNotes) -> Objection | None:
    """Too little of the sound is the chord, too much is unexplained, or the triad is there without its seventh."""
    total, rooted = heard.weight(heard.notes), heard.sounds(heard.tones[0])
    strays = [note for note in heard.foreign if note.row not in heard.held]
    unexplained = [note for note in strays if note.row in heard.unexplained]
    if heard.weight(strays) > (1 - LEAST_FIT) * total or (
        not (rooted or heard.added) and heard.weight(filter(heard.has, heard.notes)) < LEAST_FIT / 2 * total
    ):
        return Objection(Rule.TOO_LITTLE, heard.tones[0])
    if heard.weight(unexplained) > MOST_UNEXPLAINED / (1 if rooted else 2) * total:
        return _about(Rule.UNEXPLAINED, unexplained)
    _, third, _, *sevenths = heard.tones
    is_bare = rooted and heard.sounds(third) and all(heard.has(n) or n in strays for n in heard.notes)
    if sevenths and is_bare and not heard.sounds(sevenths[0]):
        return Objection(Rule.MISSING_TONE, sevenths[0])
    return None


def _in_outline(heard: LabelledNotes) -> Iterator[Objection]:
    """The decoder's objections, but for what its own labels cannot say: an added tone, a pedal, a late resolution."""
    resolutions = filter(None, map(heard.resolution, heard.foreign))
    if heard.added or any(note.onset >= heard.label.end for note in resolutions):
        return
    for objection in heard.outline.objections(heard.tones, heard.key.tonic + heard.numeral.bass):
        if 7 * objection.tone % 12 != heard.pedal:
            yield objection


def objections(heard: LabelledNotes, strictness: Strictness) -> Iterator[Objection]:
    """What speaks against a label, with the most telling first. Silence has nothing against any."""
    if not heard.notes:
        return
    strict = strictness == Strictness.EXERCISE
    if strictness >= Strictness.ANALYSIS:
        yield from filter(None, [left_out(heard, strict=strict), _wrong_bass(heard, strict=strict)])
        yield from filter(None, [_passing_root(heard)])
    if strict:
        yield from filter(None, [_invented(heard), _misspelled(heard)])
    yield from _in_outline(heard)
    if strictness >= Strictness.ANALYSIS and not (strict and heard.is_block):  # that was heard note by note
        yield from filter(None, [_as_a_whole(heard)])
