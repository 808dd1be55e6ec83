"""An analysis as a music21 ``Score``."""

from typing import Any

from tonalgraph.model import Analysis, Reading
from tonalgraph.model.time import fraction
from tonalgraph.notation.labels import numeral_labels


def _numeral(reading: Reading) -> Any:
    from music21 import key, roman

    cautionary = roman.Minor67Default.CAUTIONARY
    tonality = key.Key(reading.key[0] + reading.key[1:].replace("b", "-"))
    numeral = roman.RomanNumeral(reading.numeral, tonality, sixthMinor=cautionary, seventhMinor=cautionary)
    numeral.writeAsChord = True
    return numeral


def to_stream(analysis: Analysis) -> Any:
    """One part in the score's own bars, with a ``RomanNumeral`` for each chord.

    Past a barline the numeral is tied to plain chords, so that every bar adds up.
    """
    from music21 import metadata, meter, stream, tie
    from music21.chord import Chord

    part, measures, metre = stream.Part(), [], None
    for bar in analysis.bars:
        measure = stream.Measure(number=bar.number)
        measure.paddingLeft = fraction(bar.offset)
        measure.paddingRight = fraction(max(0.0, bar.metre.length - bar.offset - bar.duration))
        if bar.metre != metre:
            metre = bar.metre
            measure.timeSignature = meter.TimeSignature(f"{'slow ' * (metre.numerator == 3)}{metre}")
        measures.append(measure)
    for chord, label in zip(analysis.chords, numeral_labels(analysis), strict=True):
        numeral = _numeral(chord)
        numeral.lyric = label
        first, last = (analysis.bars.index_at(time) for time in (chord.start, chord.end - 1e-6))
        for index in range(first, last + 1):
            bar, start = analysis.bars[index], max(chord.start, analysis.bars[index].start)
            piece = numeral if index == first else Chord([pitch.nameWithOctave for pitch in numeral.pitches])
            piece.quarterLength = fraction(min(chord.end, bar.end) - start)
            if first < last:
                piece.tie = tie.Tie({first: "start", last: "stop"}.get(index, "continue"))
            measures[index].insert(fraction(start - bar.start), piece)
    for bar, measure in zip(analysis.bars, measures, strict=True):
        part.insert(fraction(bar.start), measure)
    score = stream.Score()
    score.insert(0, metadata.Metadata(title=analysis.title or None, composer=analysis.composer or None))
    score.insert(0, part)
    return score
