"""A six-four that only looks cadential is a plain one, and an accompaniment's afterbeat is none at all."""

from collections.abc import Sequence
from dataclasses import replace

from tonalgraph.findings.renaming.chords import is_under, read_as
from tonalgraph.model import Analysis, Chord, Pin, Reading
from tonalgraph.surface.six_fours import could_be_cadential, is_afterbeat


def _continues(chord: Chord, before: Chord) -> bool:
    (key, numeral), (old_key, old) = chord.parsed(), before.parsed()
    return key == old_key and (numeral.root, numeral.quality) == (old.root, old.quality)


def with_six_fours(analysis: Analysis, pins: Sequence[Pin] = ()) -> Analysis:
    """The analysis with ``Cad64`` only where it is one. An afterbeat joins the chord whose bass it follows."""
    chords: list[Chord] = []
    for index, chord in enumerate(analysis.chords):
        key, numeral = chord.parsed()
        if not numeral.is_six_four or is_under(chord, pins):
            chords.append(chord)
        elif (
            chords
            and _continues(chord, chords[-1])
            and not (chord.pinned or chords[-1].pinned)
            and is_afterbeat(analysis, index)
        ):
            chords[-1] = replace(chords[-1], end=chord.end)
        elif numeral.cadential and not could_be_cadential(analysis, index):
            plain = replace(numeral, cadential=False, target=None)
            chords.append(read_as(chord, Reading.of(key, plain)))
        else:
            chords.append(chord)
    return replace(analysis, chords=tuple(chords))
