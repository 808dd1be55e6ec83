"""The kinds of six-four. ``theory.naming`` knows the chords of a cadential one, and this its place and its bass."""

import numpy as np

from tonalgraph.model import Analysis
from tonalgraph.surface import Surface
from tonalgraph.surface.metre import metrical_levels
from tonalgraph.theory.naming import is_cadential

_APART = 5  # semitones, at least, between an accompaniment's low note and its afterbeat


def _moments(surface: Surface, start: float, end: float) -> slice:
    return surface.moments.during(start + 1e-6, end - 1e-6)


def _struck_with(surface: Surface, note: int) -> int:
    """How many pitch classes are struck with a note in its own staff."""
    notes = surface.score.notes
    together = notes[slice(*surface.moment.searchsorted((surface.moment[note], surface.moment[note] + 1)))]
    own = (together["part"] == notes["part"][note]) & (together["staff"] == notes["staff"][note])
    near = together["pitch"] <= notes["pitch"][note] + 12
    return len(set((together["pitch"][own & near] % 12).tolist()))


def is_afterbeat(analysis: Analysis, index: int) -> bool:
    """Whether a chord's lowest note is only the bottom of an accompanying chord, as in a waltz or a march.

    A single low note was struck earlier in the bar, and the bass goes back down for the next chord.
    """
    if analysis.score is None or not 0 < index < len(analysis.chords) - 1:
        return False
    surface, (before, chord, after) = Surface.of(analysis.score), analysis.chords[index - 1 : index + 2]
    barline = analysis.bars.locate(chord.start)[0].start
    spans = (max(barline, before.start), chord.start), (chord.start, chord.end), (after.start, after.end)
    basses = [surface.bass[_moments(surface, *span)] for span in spans]
    if chord.start == barline or not all(map(len, basses)):
        return False
    low, own, following = (int(notes[surface.pitch[notes].argmin()]) for notes in basses)
    pitch = surface.pitch
    return bool(
        pitch[own] - pitch[low] >= _APART
        and pitch[own] > pitch[following]
        and _struck_with(surface, low) == 1 < _struck_with(surface, own)
    )


def is_placed_as_cadential(analysis: Analysis, index: int) -> bool:
    """Whether a six-four in the place of this chord could delay the next one.

    It is no afterbeat, and is metrically no weaker than the next. One that is held over a barline is strong.
    """
    if index + 1 >= len(analysis.chords):
        return False
    chord, bars = analysis.chords[index], analysis.bars
    strongest = max(chord.start, bars.locate(chord.end - 1e-3)[0].start)
    own, following = metrical_levels(bars, np.array([strongest, chord.end]))
    return bool(own <= following) and not is_afterbeat(analysis, index)


def _is_over_its_fifth(analysis: Analysis, index: int) -> bool:
    if analysis.score is None:
        return True
    surface, chord = Surface.of(analysis.score), analysis.chords[index]
    key, numeral = chord.parsed()
    basses = surface.pitch[surface.bass[_moments(surface, chord.start, chord.end)]].tolist()
    return not basses or numeral.pitch_classes(key)[numeral.inversion] in (basses[0] % 12, min(basses) % 12)


def could_be_cadential(analysis: Analysis, index: int) -> bool:
    """Whether this six-four has the place and the bass of a cadential one, whatever it is called."""
    return is_placed_as_cadential(analysis, index) and _is_over_its_fifth(analysis, index)


def is_cadential_at(analysis: Analysis, index: int) -> bool:
    """Whether a chord is written as a cadential six-four, or has the chords, the place and the bass of one."""
    key, numeral = analysis.chords[index].parsed()
    following = analysis.chords[index + 1].parsed() if index + 1 < len(analysis.chords) else None
    return numeral.cadential or (
        is_cadential(key, numeral, following) and could_be_cadential(analysis, index)
    )


def leads_to_its_dominant(analysis: Analysis, index: int) -> bool:
    """Whether the chord on a six-four's bass follows it, in any position.

    A tonic six-four may also go to the leading-tone chord, or reach its dominant by way of one other chord.
    """
    key, numeral = analysis.chords[index].parsed()
    later = (chord.parsed() for chord in analysis.chords[index + 1 : index + 3])
    roots = [other.tonic + chord.root - key.tonic - numeral.bass for other, chord in later]
    return roots[:1] == [0] or (numeral.root == 0 and (roots[:1] == [4] or roots[1:] == [0]))


def kind_by_bass(before: int, bass: int, after: int) -> str:
    """``pedal``, ``passing`` or nothing, from the MIDI pitches of the bass around a six-four and in it.

    >>> kind_by_bass(48, 48, 36), kind_by_bass(48, 50, 52), kind_by_bass(48, 50, 48)
    ('pedal', 'passing', '')
    """
    steps = {bass - before, after - bass}
    if not any(step % 12 for step in steps):
        return "pedal"
    return "passing" if steps <= {1, 2} or steps <= {-1, -2} else ""
