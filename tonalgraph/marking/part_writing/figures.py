"""Faults against a figured bass: a note that the figures do not allow, or a figure that no voice has."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from tonalgraph.marking.figuring import interval_number
from tonalgraph.marking.part_writing.continuo import is_understood
from tonalgraph.marking.part_writing.realisation import FiguredNote, Realisation, among, printed_signs
from tonalgraph.marking.part_writing.texture import Ensemble
from tonalgraph.methods.printed.written import NEAR, Asked
from tonalgraph.model.printed import Figure
from tonalgraph.model.verdicts import Fault
from tonalgraph.support.lists import listed
from tonalgraph.theory import Pitch

_SIGNS = {"n": "♮", "+": "#"}
_MAJOR_THIRD, _FIFTH, _DIMINISHED_FIFTH = 4, 1, -6  # on the line of fifths


def _printed(stack: Sequence[Figure]) -> str:
    """Such as ``6/5``, or ``#`` for a raised third."""
    return "/".join(
        _SIGNS.get(sign, sign) + ("" if sign and number == 3 else str(number))
        for number, sign in stack
        if number and sign != "_"
    )


def _allowed(bass: FiguredNote) -> set[int]:
    """The notes of every chord over a bass note, since its figures may change earlier or later than is printed."""
    allowed = {tone for chord in bass.chords for tone in chord.tones}
    for chord in bass.chords:
        signs = printed_signs(chord)
        if len(chord.tones) < 3:  # a bare leading tone
            allowed.add(chord.bass + _DIMINISHED_FIFTH)
        for tone in chord.tones[1:]:
            sign = signs.get(interval_number(chord.bass, tone), "")
            if sign == "b":  # it may cancel a sharp, or mean what it says
                allowed.add((tone + 1) % 7 - 8)
            elif not sign and bass.before and bass.before.bass == chord.bass:
                # An accidental lasts while the bass is repeated.
                allowed |= {other for other in bass.before.tones if abs(other - tone) == 7}
    if not bass.after and not bass.chords[-1].stack:  # a Picardy third
        allowed.add(bass.chords[-1].bass + _MAJOR_THIRD)
    return allowed


def _bears_no_chord(notes: Realisation, chord: Asked, bass: FiguredNote) -> bool:
    """Whether a bass note with no figure only moves under a neighbouring chord."""
    if chord.stack != ():
        return chord.stack is None
    upper = [note for note in notes.sung(chord.start) if not among(notes.pitch[note], [chord.bass])]
    if all(notes.onset[note] < chord.start - NEAR for note in upper) or not notes.on_beat(chord.start):
        return True
    return not chord.firm and any(
        other and all(among(notes.pitch[note], other.tones) for note in upper)
        for other in (bass.before, bass.after)
    )


def _missing_tones(notes: Realisation, chord: Asked, allowed: set[int], end: float) -> list[int]:
    """The printed intervals that never sound over their bass note, if there are voices enough for them."""
    signs = printed_signs(chord)
    needed = signs.keys() - {1}
    if len(notes.sung(chord.start)) <= max(2, len(needed)):
        return []
    if 6 not in signs and (
        chord.bass + _FIFTH in chord.tones or not signs.get(5)
    ):  # a plain fifth may be left out
        needed -= {5}
    if 2 in signs and not signs.get(6):
        needed -= {6}
    heard = [notes.pitch[note] for note in notes.during(chord.since, end)]
    needed -= {interval_number(chord.bass, tone) for tone in allowed if any(among(p, [tone]) for p in heard)}
    return [tone for tone in chord.tones if interval_number(chord.bass, tone) in needed]


def _fault(notes: Realisation, chord: Asked, wrong: list[int], missing: list[int]) -> Fault:
    bass, voice_of = Pitch(chord.bass), notes.voice_of
    above = listed(Pitch(tone).name for tone in chord.tones if tone != chord.bass)
    asks = f"The bass {bass} has no figure, so it takes {above}"
    if chord.stack:
        asks = f"The figuring {_printed(chord.stack)} over {bass} asks for {above}"
    elif len(chord.tones) < 3:
        asks = f"The bass {bass} has no figure, so it takes a third and a fifth"
    has = [f"{voice_of[n].name if voice_of else 'the chord'} has {notes.surface.name(n)}" for n in wrong]
    has = has or [f"no voice has {' or '.join(Pitch(tone).name for tone in missing)}"]
    shown = wrong or notes.sung(chord.start)
    voices = dict.fromkeys(voice_of[note] for note in reversed(shown) if note in voice_of)
    time = max(chord.start, min(notes.onset[note] for note in shown))
    return notes.texture.fault(time, "figures", voices, shown, f"{asks}, but {listed(has)}.")


def _first_fault(notes: Realisation, bass: FiguredNote, *, continuo: bool) -> Fault | None:
    allowed = _allowed(bass)
    for chord in bass.chords:
        if _bears_no_chord(notes, chord, bass) or (continuo and not (chord.stack or chord.firm)):
            continue
        outside = [n for n in notes.sung(chord.start, chord.end) if not among(notes.pitch[n], allowed)]
        if continuo:
            outside = [note for note in outside if not is_understood(notes, note, chord, bass)]
        wrong = [note for note in outside if not notes.is_ornament(note, chord, allowed, bass.end)]
        # A continuo player supplies a figure that the voices lack, unless one of them sings against it.
        against = any(notes.onset[note] <= chord.start + NEAR for note in outside)
        missing = _missing_tones(notes, chord, allowed, bass.end) if against or not continuo else []
        if wrong or missing:
            return _fault(notes, chord, wrong, missing)
    return None


def broken_figures(texture: Ensemble, chords: Sequence[Asked], *, continuo: bool) -> Iterator[Fault]:
    """One fault at most for each bass note. The figures of a ``continuo`` part are a shorthand."""
    if not chords:
        return
    notes = Realisation(texture)
    groups = [list(group) for _, group in groupby(chords, key=lambda chord: chord.since)]
    befores, afters = [None, *(own[-1] for own in groups)], [*(own[0] for own in groups[1:]), None]
    for bass in map(FiguredNote, groups, befores, afters):
        # Where the given bass was changed, that is the fault.
        if notes.has_bass(bass.chords[0]) and (fault := _first_fault(notes, bass, continuo=continuo)):
            yield fault
