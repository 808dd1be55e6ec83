"""The suspensions that RomanText's brackets stand for."""

from dataclasses import replace

from tonalgraph.model import Analysis, Chord, Reading
from tonalgraph.model.brackets import split
from tonalgraph.readers.analyses.stretches import StretchSigns, with_stretches


def with_suspensions(analysis: Analysis) -> Analysis:
    """The analysis with the suspensions that its numerals hold. The chords stay as they were written."""
    readings = ((chord.start, Reading(chord.key, chord.numeral)) for chord in analysis.chords)
    marks = [(start, StretchSigns(harmony=True, changes=split(reading)[1])) for start, reading in readings]
    return with_stretches(analysis, marks)


def folded(analysis: Analysis) -> Analysis:
    """The analysis with plain numerals, in which a suspension and its resolution are one chord."""
    chords: list[Chord] = []
    before = ""
    for written in analysis.chords:
        plain, changes = split(Reading(written.key, written.numeral))
        chord = replace(written, numeral=plain) if changes else written
        if chords and (changes or before) and chords[-1].label == chord.label and not chord.pivot:
            chords[-1] = replace(chords[-1], end=chord.end)
        else:
            chords.append(chord)
        before = changes
    return replace(analysis, chords=tuple(chords))
