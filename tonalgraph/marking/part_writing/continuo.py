"""What figures leave unsaid when they are a continuo player's shorthand, and not the terms of an exercise."""

from tonalgraph.marking.figuring import interval_number
from tonalgraph.marking.part_writing.realisation import FiguredNote, Realisation, among, printed_signs
from tonalgraph.methods.printed.written import NEAR, Asked

# Intervals over the bass, on the line of fifths.
_MAJOR_THIRD, _FOURTH, _FIFTH, _MINOR_SIXTH, _SEVENTH = 4, -1, 1, -4, -2
_SECOND, _TRITONE, _MAJOR_SIXTH = 2, 6, 3
_NEARBY = 4  # quarter notes


def _is_the_scale_in_use(notes: Realisation, note: int, chord: Asked) -> bool:
    """Whether an unsigned interval is altered as it is all around, which an old key signature may not show."""
    own, signs = notes.surface.score.notes["fifths"][note], printed_signs(chord)
    plain = [tone for tone in chord.tones[1:] if abs(tone - own) == 7]
    if not plain or signs.get(interval_number(chord.bass, plain[0])):
        return False
    around = [notes.pitch[n] for n in notes.during(chord.start - _NEARBY, chord.end + _NEARBY) if n != note]
    altered, unaltered = (sum(among(pitch, [tone]) for pitch in around) for tone in (own, plain[0]))
    return altered > 2 * unaltered


def is_understood(notes: Realisation, note: int, chord: Asked, bass: FiguredNote) -> bool:
    """Whether a note that the figures do not ask for is one that a player needs no figure to expect."""
    above, signs = {tone - chord.bass for tone in chord.tones[1:]}, printed_signs(chord)

    def has(*intervals: int) -> bool:
        return among(notes.pitch[note], [chord.bass + interval for interval in intervals])

    if notes.onset[note] < chord.start - NEAR or _is_the_scale_in_use(notes, note, chord):
        return True
    if has(_SEVENTH) and above in ({_MAJOR_THIRD, _FIFTH}, {_FOURTH, _FIFTH}):  # of a dominant
        return notes.falls(note) and notes.end[note] <= bass.end + NEAR
    if has(_MINOR_SIXTH) and signs.keys() <= {5} and _FIFTH not in above:  # by the rule of the octave
        return True
    if has(_MAJOR_THIRD) and not chord.stack:  # at a close, or as a leading tone
        ends = (
            notes.surface.pauses[note] and bass.before is not None and abs(bass.before.bass - chord.bass) == 1
        )
        return bool(ends) or notes.departure(note) == 1
    return has(_SECOND) and above == {_TRITONE, _MAJOR_SIXTH}  # a 6/4 with a tritone is a 4/2
